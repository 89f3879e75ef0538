"""The method `exact`: a short run of the default method, then branch and bound below its cost."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.layout import Layout
from fl_core.model.values import check_number
from fl_core.search.processes import has_processes
from fl_core.search.protocol import Context, Step
from fl_core.search.worker import Worker
from fl_core.solvers.default.packing import burst
from fl_core.solvers.exact.full import FullModel, check_binaries
from fl_core.solvers.exact.highs import Answer, Program, solve_program
from fl_core.solvers.exact.model import require_linear
from fl_core.solvers.exact.reduced import Reduced
from fl_core.structures.free.scene import Scene

_TOLERANCE = 1e-6  # a cost within this share of the bound is optimal
_FIRST_NODES = 30  # searched in this process, for a first bound; tiny problems need no more
_MAX_PAIRS = 20_000  # beyond this many, the model would only fill the memory
_RESERVE = 1.5  # seconds kept back for starting the child process and hearing from it


@dataclass(frozen=True)
class Params:
    """`binaries` for each pair of departments, 2 or 3; whether to break `symmetry`; the `gap` that will do.

    Without the `heuristic`, HiGHS starts with no cost to beat. An evaluation is a node of its tree.
    """

    binaries: int = 2
    symmetry: bool = True
    gap: float = 0.0
    heuristic: bool = True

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
    def __init__(self, context: Context, scene: Scene) -> None:
        self.context, self.scene, self.bound = context, scene, scene.fixed_cost

    def steps(self) -> Iterator[Step]:
        context = self.context
        yield from self._heuristic()
        full = FullModel(self.scene, context.params.binaries, context.params.symmetry)
        self.bound = min(full.least_cost, self._cost)
        if self.scene.departments <= 6 and context.params.heuristic:
            step = self._report(full, solve_program(full.program, self._options(0, _FIRST_NODES)))
            yield step
            if step.stopped:
                return
        answer = yield from self._search(full.program)
        step = self._report(full, answer)
        limit = "time" if context.stop.seconds and not context.stop.evaluations else "solver limit"
        yield replace(step, stopped=step.stopped or limit)

    def _heuristic(self) -> Iterator[Step]:
        """Anneal, for at most a quarter of the time. Without the heuristic, one step gives a layout."""
        evaluations = min(60 * self.scene.items**4, 1_000_000) if self.context.params.heuristic else 1
        for step in burst(self.context, evaluations, 0.25):
            yield replace(step, bound=self.bound, optimal=False)

    @property
    def _cost(self) -> float:
        best = self.context.best
        return best.cost if best is not None and best.feasible else math.inf

    def _options(self, reserve: float, nodes: float = math.inf) -> dict[str, Any]:
        context = self.context
        options: dict[str, Any] = {"mip_rel_gap": max(context.params.gap, _TOLERANCE / 10)}
        if (seconds := context.seconds_left) is not None:
            options["time_limit"] = max(seconds * 0.98 - reserve, seconds / 3, 0.01)
        if context.stop.evaluations:
            nodes = min(nodes, context.stop.evaluations - context.evaluations)
        if nodes < 2**31:
            options["node_limit"] = max(1, int(nodes))
        if context.params.heuristic and self._cost < math.inf:
            options["objective_bound"] = self._cost * (1 + _TOLERANCE) + 1e-9
        return options

    def _search(self, program: Program) -> Generator[Step, None, Answer]:
        """In a child process where there are any, so that the search can be stopped."""
        if not has_processes():
            yield Step(bound=self.bound, optimal=False)
            return solve_program(program, self._options(0))
        with closing(Worker()) as worker:
            worker.submit(solve_program, program, self._options(_RESERVE))
            while (answer := worker.result(0.1)) is None:
                left = self.context.seconds_left
                if left is not None and left < 0.3:  # the next step would be the last: wait for the bound
                    return worker.result(left + 2 * _RESERVE) or Answer(None, -math.inf, False, 0)
                yield Step(bound=self.bound, optimal=False)
            return answer

    def _layout(self, full: FullModel, answer: Answer) -> Layout | None:
        """The answer's layout, solved again with whole binaries, since big Ms magnify their rounding."""
        if answer.values is None:
            return None
        plan = full.model.plan(answer.values[: len(full.model.names)])
        reduced = Reduced(self.scene)
        *_, plan = plan, *(found.plan for found in reduced.polish(plan, reduced.solve_positions))
        return self.scene.layout(plan)

    def _report(self, full: FullModel, answer: Answer) -> Step:
        """HiGHS's bound holds only for layouts below the cost that it was given, so that cost caps it."""
        self.context.evaluations += answer.nodes
        cost, layout = self._cost, self._layout(full, answer)
        if layout is not None and (found := evaluate(self.scene.problem, layout)).feasible:
            cost = min(cost, found.cost)
        stats = {"nodes": float(answer.nodes)}
        if cost == math.inf:
            if answer.complete and answer.values is None:
                return Step(layout, stats, optimal=False, stopped="proven infeasible")
            self.bound = max(self.bound, answer.bound)
            return Step(layout, stats, bound=self.bound, optimal=False)
        self.bound = min(cost, max(self.bound, answer.bound))
        optimal = cost - self.bound <= _TOLERANCE * cost + 1e-6
        stopped = "optimal" if optimal else "gap" if answer.complete else None
        return Step(layout, stats, bound=self.bound, optimal=optimal, stopped=stopped)
