"""What the genetic algorithms minimize. Edges are shaped (4, cell, layout)."""

from collections.abc import Callable

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.batch import CostModel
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
