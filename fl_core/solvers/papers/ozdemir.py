"""Ozdemir, Smith & Norman (2003), Incorporating heterogeneous distance metrics within block layout design."""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.batch import CostModel
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import end_edges, gaps, pairs_by_metric
from fl_core.model.problem import Problem
from fl_core.search.parameters import check_range
from fl_core.search.protocol import Context, Step
from fl_core.solvers.papers.evolution import Evolution, GeneticParams, Renewal, floorplan
from fl_core.solvers.papers.objectives import BROKEN, PENALIZED, VALUE, Limit, Objective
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


class CraneObjective(Objective):
    """Equation 3: cranes that lack a straight run inflate the cost."""

    def __init__(self, problem: Problem, plan: Floorplan) -> None:
        super().__init__(problem, plan)
        self._cranes = pairs_by_metric(problem)["chebyshev"]
        self._touching = 10 * length_tolerance(problem)
        used = (flow for flow in problem.flows if problem.weight_of(flow) > 0)
        unit_flows = tuple(replace(flow, amount=1, unit_cost=1, fixed_cost=0) for flow in used)
        self._distances = CostModel(replace(problem, flows=unit_flows))

    def score(self, edges: Array, limit: Limit | None = None) -> Array:
        scores = np.empty((3, edges.shape[2]))
        cranes = self.rules.cranes(edges)
        misses = np.concatenate([self.rules.shapes(edges), self.rules.places(edges)])
        scores[PENALIZED] = (misses > 0).sum(axis=0)
        scores[BROKEN] = self._broken(np.concatenate([misses, cranes]))
        scores[VALUE] = self._value(edges, scores, limit)
        offset = (self._offsets(edges) * (cranes > 0)).sum(axis=0)
        inflated = np.flatnonzero((offset > 0) & np.isfinite(scores[VALUE]))
        if len(inflated):
            distance = self._distances.cost(edges.take(inflated, axis=2))
            scores[VALUE, inflated] *= 1 + offset[inflated] / np.maximum(distance, self._touching)
        return scores

    def _offsets(self, edges: Array) -> Array:
        """The gap to close for a straight run, shaped (pair, layout).

        Neighbouring bays touch in x but can never overlap in x, so there the gap in y counts.
        """
        problem = self.model.problem
        ends = end_edges(problem, edges[:, : len(problem.departments)])
        x, y = gaps(ends.take(self._cranes.first, axis=1), ends.take(self._cranes.second, axis=1))
        smaller = np.minimum(x, y)
        return np.where(smaller > self._touching, smaller, np.maximum(x, y))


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
