"""Branch and bound in short calls of HiGHS, so that solutions and bounds come out as the work goes on.

SciPy hands them over only when a call ends, and no bound without a solution. So the tree is kept here.
A *part* is the program with some binaries fixed, and its bound is that of its relaxation. The part with the
lowest bound is split, by the four ways to separate the pair whose overlap saves the most. HiGHS's own search
gets the parts in which nothing overlaps, and now and then another, for its cuts and heuristics. It returns
at its first better solution, so it never holds one that is not known here.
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

_NODES = 200  # in a search by HiGHS
_SPLITS = 500  # between two such searches; a tenth of that until some layout is feasible
_FIRST_GAIN: dict[str, Any] = {"mip_rel_gap": 0.0, "mip_max_improving_sols": 1, "node_limit": _NODES}

Fixings = tuple[tuple[int, int], ...]  # binaries, and their values
# `solve_program`, with pauses.
Solver = Callable[[Program, dict[str, Any], float, bool], Generator[None, None, Answer]]
Steps = Generator[Array | None, None, None]


@dataclass(order=True, slots=True)
class _Part:
    bound: float
    age: int  # of equals, the newest comes first
    fixed: Fixings = field(compare=False)
    pair: int | None = field(compare=False)  # to split on


class Tree:
    """`cutoff` gives the cost from which a layout is of no interest. `bound` holds at every pause."""

    def __init__(self, full: FullModel, solve: Solver, cutoff: Callable[[], float]) -> None:
        self._full, self._solve, self._cutoff = full, solve, cutoff
        self._open: list[_Part] = []
        self._ages = itertools.count(0, -1)
        self._present, self._closed = full.least_cost, math.inf  # the lowest bounds of the other parts
        entries = abs(full.program.rows)
        self._separations = slice(full.first_separation, len(full.model.names))
        self._switched = entries[:, self._separations]
        self._on_positions = entries[:, 1 : full.model.first_binary].sum(axis=1) > 0

    @property
    def bound(self) -> float:
        return min(self._present, self._closed, self._open[0].bound if self._open else math.inf)

    def steps(self) -> Steps:
        """Pause after each call, with the values of a solution if it gave one. Ends when no part is left."""
        yield from self._add(())
        splits = _SPLITS
        while self._open and self._open[0].bound < self._cutoff():
            part = heapq.heappop(self._open)
            self._present, values = part.bound, None
            if part.pair is None:
                values = yield from self._search(part, _FIRST_GAIN | QUICK)
            elif splits >= (_SPLITS if self._cutoff() < math.inf else _SPLITS // 10):
                splits = 0
                yield from self._search(part, _FIRST_GAIN)
            pieces = self._pieces(part, values) if part.bound < self._cutoff() else []
            if not pieces:
                self._closed = min(self._closed, part.bound)
            for piece in pieces:
                yield from self._add(part.fixed + piece)
            splits += 1
        self._present = math.inf

    def whole(self, options: dict[str, Any]) -> Steps:
        """In place of `steps`: the relaxation, then all the rest in one call."""
        yield from self._add(())
        for part in self._open:
            answer = yield from self._solve(self._full.program, options, self._cutoff(), False)
            part.bound = max(part.bound, answer.bound)
            self._present = math.inf
            yield answer.values
        self._present = math.inf

    def _program(self, fixed: Fixings) -> Program:
        program = self._full.program
        lower, upper = program.lower.copy(), program.upper.copy()
        for binary, value in fixed:
            lower[binary] = upper[binary] = value
        return replace(program, lower=lower, upper=upper)

    def _add(self, fixed: Fixings) -> Generator[None, None, None]:
        """A part whose relaxation fails keeps the bound that it was born with, for good."""
        program = self._program(fixed)
        if fixed:  # a big M with a free binary adds much to the work, and next to nothing to the bound
            loose = self._switched @ (program.lower < program.upper)[self._separations] > 0
            program = replace(program, rows=program.rows[np.flatnonzero(~(loose & self._on_positions))])
        answer = yield from self._solve(program, {"presolve": False}, math.inf, True)
        bound = max(self._present, answer.bound)
        if answer.values is None or bound >= self._cutoff():
            self._closed = min(self._closed, bound)
        else:
            pair = self._worst_pair(program, answer.values)
            heapq.heappush(self._open, _Part(bound, next(self._ages), fixed, pair))
        yield None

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

    def _worst_pair(self, program: Program, values: Array) -> int | None:
        """Of those that overlap and are not settled."""
        full, model, free = self._full, self._full.model, program.lower < program.upper
        low, high = ((edge @ values[: len(model.names)]).reshape(-1, 2) for edge in (model.low, model.high))
        apart = np.maximum(low[full.first] - high[full.second], low[full.second] - high[full.first])
        order = np.where(program.lower[full.axis] > 0, full.order[1], full.order[0])
        overlap = (full.gap - apart.max(axis=1)) * (free[full.axis] | free[order])
        if overlap.max(initial=0) <= full.scene.near / 100:
            return None
        return int(np.argmax(overlap * (full.flow + (full.flow.mean() or 1) / 10)))

    def _pieces(self, part: _Part, values: Array | None) -> list[Fixings]:
        """If nothing overlapped, HiGHS ran out of nodes, or its solution slipped through a big M."""
        full, program, pair = self._full, self._program(part.fixed), part.pair
        if pair is None and values is not None:
            pair = self._worst_pair(program, values)
        if pair is not None:
            ways = [
                ((int(full.axis[pair]), a), (int(full.order[a][pair]), o)) for a in (0, 1) for o in (0, 1)
            ]
            return [way for way in ways if all(program.lower[b] <= v <= program.upper[b] for b, v in way)]
        free = program.binary & (program.lower < program.upper)
        if values is not None:  # first those of the constraint that it breaks the most
            row = program.rows[[(program.rows @ np.where(program.binary, values.round(), values)).argmax()]]
            guilty = free & (row.toarray().ravel() != 0)
            free = guilty if guilty.any() else free
        return [((int(binary), value),) for binary in np.flatnonzero(free)[:1] for value in (0, 1)]
