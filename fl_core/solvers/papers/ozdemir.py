"""Ozdemir, Smith & Norman (2003), Incorporating heterogeneous distance metrics within block layout design."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

from fl_core.costs.metrics import pairs_by_metric
from fl_core.search.parameters import check_range
from fl_core.search.protocol import Context, Step
from fl_core.solvers.papers.evolution import Evolution, GeneticParams, Renewal, floorplan
from fl_core.solvers.papers.objectives import CraneObjective, Objective
from fl_core.structures.cuts import Cuts
from fl_core.structures.floorplan import Floorplan

_SEEDING_METRICS = ("euclidean", "rectilinear")


@dataclass(frozen=True)
class Params(GeneticParams):
    """In a search with no other limit, a run ends when its best layout is `stall` generations old.

    Each of the two seeding searches gives `seeds` layouts, and gets at most `seeding_share` of a budget.
    """

    population: int = 200
    children: int = 200
    max_replaced: float = 0.8
    stall: int = 20_000
    seeds: int = 2
    seeding_share: float = 0.25

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range(self, "max_replaced", 0 if self.children else 1 / self.population, 1)
        check_range(self, "stall", 1)
        check_range(self, "seeds", 0)
        check_range(self, "seeding_share", 0.01, 0.45)

    @property
    def renewal(self) -> Renewal:
        return Renewal(pooled=True, max_replaced=self.max_replaced)


def run(context: Context) -> Iterator[Step]:
    """Problems with cranes or with several metrics start from the best layouts under two single metrics."""
    return _evolve(context, floorplan(context))


def _evolve(context: Context, plan: Floorplan) -> Iterator[Step]:
    problem, params = context.problem, context.params
    metrics = pairs_by_metric(problem).keys()
    seeds: list[Cuts] = []
    if params.seeds and (len(metrics) > 1 or "chebyshev" in metrics):
        for metric in _SEEDING_METRICS:
            seeds.append((yield from _seeding(context, plan, metric)))
    objective = CraneObjective if "chebyshev" in metrics and problem.crane_rule else Objective
    evolution = Evolution(context, plan, objective(problem, plan), params.renewal, tuple(seeds))
    while context.stop.bounded:
        yield evolution.step()
        evolution.advance()
    while not evolution.retire(params.stall):
        yield evolution.step()
        evolution.advance(evolution.next_stall(params.stall))
    yield evolution.step("stall")


def _seeding(context: Context, plan: Floorplan, metric: str) -> Generator[Step, None, Cuts]:
    """Search with every flow under one metric, and return the best layouts."""
    params, stop = context.params, context.stop
    until = context.done + params.seeding_share
    budget = min(stop.evaluations or math.inf, stop.stagnation or math.inf)
    solutions = params.seeding_share * budget / params.runs
    surrogate = Objective(context.problem.with_settings(metric=metric), plan)
    evolution = Evolution(context, plan, surrogate, params.renewal)
    while True:
        step = evolution.step()  # its costs are not the problem's, so they are left out
        yield replace(step, stats={key: step.stats[key] for key in ("generation", "feasible_share")})
        spent = context.done >= until or evolution.solutions >= solutions
        if spent or evolution.retire(params.stall):
            return evolution.top(params.seeds)
        evolution.advance(evolution.next_stall(params.stall), solutions)
