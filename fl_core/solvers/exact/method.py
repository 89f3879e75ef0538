"""The method `exact`: a short run of the default method, then branch and bound below its cost."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.layout import Layout
from fl_core.model.values import check_number
from fl_core.search.processes import has_processes
from fl_core.search.protocol import Context, Step
from fl_core.search.worker import Worker
from fl_core.solvers.default.burst import burst
from fl_core.solvers.exact.full import FullModel, check_binaries
from fl_core.solvers.exact.highs import Answer, Program, solve_program
from fl_core.solvers.exact.model import require_linear
from fl_core.solvers.exact.reduced import Reduced
from fl_core.solvers.exact.tree import Tree
from fl_core.structures.free.scene import Scene

_TOLERANCE = 1e-6  # a cost within this share of the bound is optimal
_MAX_PAIRS = 20_000  # beyond this many, the model would only fill the memory
_BRIEF = {False: 250, True: 5000}  # a search, or a relaxation, of so many rows ends within a moment
_RESERVE = 1.5  # seconds kept back for starting the child process and hearing from it


@dataclass(frozen=True)
class Params:
    """`binaries` for each pair of departments, 2 or 3; whether to break `symmetry`; the `gap` that will do.

    Without the `heuristic`, there is at first no cost to beat. Without `split`, HiGHS gets the whole program
    in one call, as in the paper, and reports only at its end. An evaluation is a node of the tree.
    """

    binaries: int = 2
    symmetry: bool = True
    gap: float = 0.0
    heuristic: bool = True
    split: bool = True

    def __post_init__(self) -> None:
        check_binaries(self.binaries)
        check_number("Parameter 'gap'", self.gap, 0)
        if self.gap >= 1:
            raise InputError(f"Parameter 'gap' is {self.gap:g}: give a share below 1, such as 0.05.")


def run(context: Context) -> Iterator[Step]:
    """Every step carries the bound so far."""
    require_linear(context.problem, "Method 'exact'")
    scene = Scene(context.problem)
    if scene.items * (scene.items - 1) // 2 > _MAX_PAIRS:
        raise InputError(f"{scene.departments} departments are too many for 'exact': use the default method.")
    return _Proof(context, scene).steps()


class _Proof:
    """A proof has two checks. The layout is scored by `evaluate`, like any other.

    And a search that misses a layout that is known could miss a better one. So the cutoff stays just above
    the best cost until the tree has reached that cost by itself, and a tree that never does proves nothing.
    """

    def __init__(self, context: Context, scene: Scene) -> None:
        self.context, self.scene, self.params = context, scene, context.params
        # What it would cost if every flow were longer by the tolerance of `evaluate`.
        self.blur = scene.near * sum(float(links.weight.sum()) for links in scene.links.values())
        self.reached = math.inf  # the lowest true cost of the tree's own layouts
        self.stack = ExitStack()
        self.worker: Worker | None = None

    def steps(self) -> Iterator[Step]:
        yield from self._heuristic()
        full = FullModel(self.scene, self.params.binaries, self.params.symmetry)
        if self._meets(full.least_cost):
            yield self._step(full.least_cost, "optimal")
            return
        if np.spacing(np.abs(full.model.room).max()) > self.scene.near / 100:
            yield self._step(full.least_cost, "coordinates too large for a proof")
            return
        tree, reduced = Tree(full, self._solve, self._cutoff), Reduced(self.scene)
        with self.stack:
            for values in tree.steps() if self.params.split else tree.whole({"mip_rel_gap": _TOLERANCE / 10}):
                layout = None if values is None else self._layout(full, reduced, values)
                yield replace(self._step(tree.bound), layout=layout)
        yield self._verdict(tree.bound, full.least_cost)

    def _heuristic(self) -> Iterator[Step]:
        """Anneal, for at most a quarter of the time. Without the heuristic, one step gives a layout."""
        evaluations = min(60 * self.scene.items**4, 1_000_000) if self.params.heuristic else 1
        for step in burst(self.context, self.context.problem, evaluations, 0.25):
            yield replace(step, bound=self.scene.fixed_cost, optimal=False)

    @property
    def _cost(self) -> float:
        best = self.context.best
        return min(self.reached, best.cost if best is not None and best.feasible else math.inf)

    @property
    def _within_reach(self) -> float:
        """The model is stricter than `evaluate`, so it may charge this much for the best layout."""
        return self._cost * (1 + _TOLERANCE) + self.scene.items * self.blur

    def _meets(self, bound: float, share: float = _TOLERANCE) -> bool:
        return self._cost < math.inf and bound >= self._cost * (1 - share) - self.blur / 1000

    def _cutoff(self) -> float:
        if not self.params.heuristic and self.reached == math.inf:
            return math.inf
        if self.params.gap <= _TOLERANCE and self.reached > self._within_reach:
            return self._within_reach
        return self._cost * (1 - max(self.params.gap, _TOLERANCE / 2)) - self.blur / 2000

    def _verdict(self, bound: float, trivial: float) -> Step:
        """Why the search ends, when the tree has no more to do."""
        if bound == self._cost == math.inf:
            return self._step(bound, "proven infeasible")
        if self._meets(bound) and self.reached <= self._within_reach:
            return self._step(bound, "optimal")
        if self._meets(bound, max(self.params.gap, _TOLERANCE)):
            if self.params.gap > _TOLERANCE and bound <= self._within_reach:
                return self._step(bound, "gap")
            return self._step(trivial, "proof failed its check")
        stop = self.context.stop
        timed = stop.seconds and not stop.evaluations and not self.params.split  # HiGHS had the time limit
        return self._step(bound, "time" if timed else "solver limit")

    def _step(self, bound: float, stopped: str | None = None) -> Step:
        """Only a verdict may lift the bound to the cost, since that would read as a proof."""
        most = self._cost if stopped == "optimal" else self._cost * (1 - 2 * _TOLERANCE)
        bound = max(0.0, min(bound, most))
        stats = {"nodes": float(self.context.evaluations)}
        optimal = stopped == "optimal"
        return Step(None, stats, bound=bound if bound < math.inf else None, optimal=optimal, stopped=stopped)

    def _solve(
        self, program: Program, options: dict[str, Any], cutoff: float, relaxed: bool
    ) -> Generator[None, None, Answer]:
        """A long call goes to a child process where there are any, so that the search can be stopped."""
        context, options = self.context, dict(options)
        brief = relaxed or self.params.split
        here = not has_processes() or (brief and program.rows.shape[0] <= _BRIEF[relaxed])
        if (seconds := context.seconds_left) is not None:
            reserve = 0 if here else _RESERVE
            options["time_limit"] = max(seconds * 0.98 - reserve, seconds / 3, 0.01) + relaxed * seconds
        if context.stop.evaluations and not relaxed:
            left = min(context.stop.evaluations - context.evaluations, options.get("node_limit", 2**31 - 1))
            options["node_limit"] = max(1, int(left))
        if here:
            answer = solve_program(program, options, cutoff, relaxed)
        else:
            self.worker = self.worker or self.stack.enter_context(closing(Worker()))
            self.worker.submit(solve_program, program, options, cutoff, relaxed)
            while (answer := self.worker.result(0.1)) is None:
                yield
        unsaid = answer.ending == "limit" and answer.values is None  # SciPy counts nodes only with a solution
        context.evaluations += options.get("node_limit", 1) if unsaid else max(1, answer.nodes)
        return answer

    def _layout(self, full: FullModel, reduced: Reduced, values: Array) -> Layout:
        """A solution's layout, solved again with whole binaries, since big Ms magnify their rounding."""
        plan = full.model.plan(values[: len(full.model.names)])
        *_, plan = plan, *(found.plan for found in reduced.polish(plan, reduced.solve_positions))
        scored = evaluate(self.scene.problem, self.scene.layout(plan))
        if scored.feasible:
            self.reached = min(self.reached, scored.cost)
        return scored.layout
