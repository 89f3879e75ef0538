"""What the genetic algorithms minimize. Edges are shaped (4, cell, layout)."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.batch import CostModel
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import end_edges, gaps, pairs_by_metric
from fl_core.costs.rules import Rules
from fl_core.model.problem import Problem
from fl_core.structures.floorplan import Floorplan

# The rows of a score: the value before the adaptive penalty, the count that this penalty is based on, and the
# number of all the rules that the layout breaks, plus a fraction that grows with how far it misses them.
# A feasible layout's value is its cost.
VALUE, PENALIZED, BROKEN = range(3)

# From the rows PENALIZED and BROKEN, the value above which a layout is of no interest.
Limit = Callable[[Array, Array], Array]


class Objective:
    """Tate & Smith's: the cost, with every broken rule counted like a department of bad shape."""

    def __init__(self, problem: Problem, plan: Floorplan) -> None:
        self.rules = Rules(problem, plan.reserved, plan.reserved_edges)
        self.model = CostModel(problem)
        self._extent = plan.width + plan.height

    def score(self, edges: Array, limit: Limit | None = None) -> Array:
        """Scores, shaped (3, layout). A value that is sure to be above the limit may be infinite."""
        scores = np.empty((3, edges.shape[2]))
        scores[BROKEN] = self._broken(self.rules.misses(edges))
        np.floor(scores[BROKEN], out=scores[PENALIZED])
        scores[VALUE] = self._value(edges, scores, limit)
        return scores

    def _broken(self, misses: Array) -> Array:
        total = misses.sum(axis=0)
        return (misses > 0).sum(axis=0) + total / (total + self._extent)

    def _value(self, edges: Array, scores: Array, limit: Limit | None) -> Array:
        if limit is None or self.model.routed is None:
            return self.model.cost(edges)
        return self.model.cost(edges, limit(scores[PENALIZED], scores[BROKEN]))


class CraneObjective(Objective):
    """Equation 3 of Ozdemir, Smith & Norman: cranes that lack a straight run inflate the cost."""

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


class AspectObjective(Objective):
    """The largest aspect ratio of any department that is not pinned, in place of the cost."""

    def __init__(self, problem: Problem, plan: Floorplan) -> None:
        super().__init__(problem, plan)
        self._free = [k for k, department in enumerate(problem.departments) if not department.pin]

    def _value(self, edges: Array, scores: Array, limit: Limit | None) -> Array:
        return self.largest_aspect(edges)

    def largest_aspect(self, edges: Array) -> Array:
        width, height = (edges[2:] - edges[:2]).take(self._free, axis=1)
        shorter = np.maximum(np.minimum(width, height), 1e-20)
        return (np.maximum(width, height) / shorter).max(axis=0, initial=1)
