"""Branch and bound in short calls of HiGHS, so that solutions and bounds come out as the work goes on.

SciPy hands them over only when a call ends, and no bound without a solution. So the tree is kept here.
A *part* is the program with some binaries fixed, and its bound is that of its relaxation. The part with the
lowest bound is split (see `splits`). HiGHS's own search gets the parts that need no split, and now and then
another, for its cuts and heuristics. It returns at its first better solution, so it never holds one that is
not known here.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.exact.full import FullModel
from fl_core.solvers.exact.highs import QUICK, Answer, Program
from fl_core.solvers.exact.splits import Fixings, Splits

_NODES = 200  # in a search by HiGHS
_SPLITS = 500  # between two such searches; a tenth of that until some layout is feasible
_TRIALS = 2  # of splits that are still unknown, at each part
_KNOWN = 2  # the tries after which a split is known
_FIRST_GAIN: dict[str, Any] = {"mip_rel_gap": 0.0, "mip_max_improving_sols": 1, "node_limit": _NODES}

# `solve_program`, with pauses.
Solver = Callable[[Program, dict[str, Any], float, bool], Generator[None, None, Answer]]
Steps = Generator[Array | None, None, None]


@dataclass(order=True, slots=True)
class _Part:
    bound: float
    age: int  # of equals, the newest comes first
    fixed: Fixings = field(compare=False)
    needed: tuple[Array, Array] | None = field(compare=False)  # its splits; None if nothing can be done


class Tree:
    """`cutoff` gives the cost from which a layout is of no interest. `bound` holds at every pause."""

    def __init__(self, full: FullModel, solve: Solver, cutoff: Callable[[], float]) -> None:
        self._full, self._solve, self._cutoff = full, solve, cutoff
        self._open: list[_Part] = []
        self._ages = itertools.count(0, -1)
        self._present, self._closed = full.least_cost, math.inf  # the lowest bounds of the other parts
        self._splits = Splits(full)
        entries = abs(full.program.rows)
        self._separations = slice(full.first_separation, len(full.model.names))
        self._switched = entries[:, self._separations]
        self._on_positions = entries[:, 1 : full.model.first_binary].sum(axis=1) > 0

    @property
    def bound(self) -> float:
        return min(self._present, self._closed, self._open[0].bound if self._open else math.inf)

    def steps(self) -> Steps:
        """Pause after each call, with the values of a solution if it gave one. Ends when no part is left."""
        self._keep([(yield from self._relax(()))])
        count = 0 if self._cutoff() < math.inf else _SPLITS  # of splits since the last search
        while self._open and self._open[0].bound < self._cutoff():
            yield None
            part = heapq.heappop(self._open)
            assert part.needed is not None
            self._present, values, whole = part.bound, None, not len(part.needed[0])
            if whole:
                values = yield from self._search(part, _FIRST_GAIN | QUICK)
            elif count >= (_SPLITS if self._cutoff() < math.inf else _SPLITS // 10):
                count = 0
                yield from self._search(part, _FIRST_GAIN)
            pieces = []
            if part.bound < self._cutoff():
                pieces = yield from (self._mend(part, values) if whole else self._split(part, *part.needed))
            self._keep(pieces or [replace(part, needed=None)])
            count += 1

    def whole(self, options: dict[str, Any]) -> Steps:
        """In place of `steps`: the relaxation, then all the rest in one call."""
        self._keep([(yield from self._relax(()))])
        for part in self._open:
            yield None
            answer = yield from self._solve(self._full.program, options, self._cutoff(), False)
            part.bound = max(part.bound, answer.bound)
            yield answer.values

    def _program(self, fixed: Fixings) -> Program:
        program = self._full.program
        lower, upper = program.lower.copy(), program.upper.copy()
        for binary, value in fixed:
            lower[binary] = upper[binary] = value
        return replace(program, lower=lower, upper=upper)

    def _keep(self, parts: list[_Part]) -> None:
        """They take the place of the present part. One that cannot be worked on keeps its bound for good."""
        for part in parts:
            if part.needed is None or part.bound >= self._cutoff():
                self._closed = min(self._closed, part.bound)
            else:
                heapq.heappush(self._open, part)
        self._present = math.inf

    def _relax(self, fixed: Fixings) -> Generator[None, None, _Part]:
        program = self._program(fixed)
        if fixed:  # a big M with a free binary adds much to the work, and next to nothing to the bound
            loose = self._switched @ (program.lower < program.upper)[self._separations] > 0
            program = replace(program, rows=program.rows[np.flatnonzero(~(loose & self._on_positions))])
        answer = yield from self._solve(program, {"presolve": False}, math.inf, True)
        needed = None if answer.values is None else self._splits.needed(program, answer.values)
        return _Part(max(self._present, answer.bound), next(self._ages), fixed, needed)

    def _relax_all(self, part: _Part, pieces: list[Fixings]) -> Generator[None, None, list[_Part]]:
        parts = []
        for piece in pieces:
            yield
            parts.append((yield from self._relax(part.fixed + piece)))
        return parts

    def _split(self, part: _Part, splits: Array, amounts: Array) -> Generator[None, None, list[_Part]]:
        """Try a few splits that are still unknown, then take the one that promises the most."""
        program, tried = self._program(part.fixed), {}

        def attempt(place: int) -> Generator[None, None, list[_Part]]:
            parts = yield from self._relax_all(part, self._splits.pieces(splits[place], program))
            ceiling = min(self._cutoff(), 2 * max(p.bound for p in (part, *parts) if p.bound < math.inf))
            self._splits.learn(
                splits[place], amounts[place], [min(p.bound, ceiling) - part.bound for p in parts]
            )
            return parts

        for place in np.flatnonzero(self._splits.tries[splits] < _KNOWN)[:_TRIALS].tolist():
            tried[place] = yield from attempt(place)
        best = self._splits.best(splits, amounts)
        return tried[best] if best in tried else (yield from attempt(best))

    def _search(self, part: _Part, options: dict[str, Any]) -> Generator[Array | None, None, Array | None]:
        """Call HiGHS, and again after each solution that lowers the cutoff. Returns its last solution."""
        program, cutoff, values = self._program(part.fixed), math.nan, None
        while cutoff != self._cutoff() and part.bound < self._cutoff():
            cutoff = self._cutoff()
            answer = yield from self._solve(program, options, cutoff, False)
            self._present = part.bound = max(part.bound, answer.bound)
            values = answer.values
            yield values if values is not None and program.objective @ values < cutoff else None
        return values

    def _mend(self, part: _Part, values: Array | None) -> Generator[None, None, list[_Part]]:
        """Split a part that HiGHS did not settle: it ran out of nodes, or slipped through a big M."""
        program = self._program(part.fixed)
        free = program.binary & (program.lower < program.upper)
        if values is not None:  # first the binaries of the constraint that it breaks the most
            row = program.rows[[(program.rows @ np.where(program.binary, values.round(), values)).argmax()]]
            guilty = free & (row.toarray().ravel() != 0)
            free = guilty if guilty.any() else free
        pieces: list[Fixings] = [((int(binary), v),) for binary in np.flatnonzero(free)[:1] for v in (0, 1)]
        return (yield from self._relax_all(part, pieces))
