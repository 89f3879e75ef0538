"""Bays and slicing trees as annealing sees them."""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.batch import CostModel
from fl_core.costs.rules import Rules
from fl_core.model.layout import Layout
from fl_core.search.annealing import Chains, Landscape, Limit
from fl_core.structures.cuts import Cuts
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import Moves, random_bays

_LEAST_MISS = 0.02  # what the least miss counts for: a crane that just fails to line up misses by nothing
LARGE = 40  # from so many cells, moves keep to the neighbourhood, and a chain takes the best that passes
_ROUTED = 0.15  # the share of a batch that is routed along aisles, at most


class CutLandscape(Landscape[Cuts]):
    """`scale` is what a swap changes in the cost of a random layout, on average."""

    def __init__(self, plan: Floorplan, rng: np.random.Generator) -> None:
        self.plan = plan
        self.model = CostModel(plan.problem)
        self._rules = Rules(plan.problem, plan.reserved, plan.reserved_edges)
        self._side = math.sqrt(plan.width * plan.height / plan.departments)
        self.effort = self.model.effort(plan.cells)
        self._least_broken = math.inf
        self._refuted = math.nan
        self._next_news = 0.0
        self._fresh: Cuts | None = None

        sample = random_bays(plan, rng, np.arange(min(200, self.batch_size)) % 2 == 1)
        before = self.model.cost(plan.decode(sample))
        Moves(plan, 1, len(sample), rng).swap(sample)
        change = np.abs(self.model.cost(plan.decode(sample)) - before)
        self.scale = float(np.mean(change[np.isfinite(change)], dtype=float)) or 1.0

        self.greedy = plan.cells >= LARGE
        self._chains, self._places = sample, np.zeros(0)
        self._rough = self._true = np.zeros(1, np.float32)

    @property
    def batch_size(self) -> int:
        """Large enough to hide the cost of NumPy's calls, and small enough to stay in the cache."""
        cells = self.plan.cells
        if self.model.routed is not None:
            return int(np.clip(6e5 / cells**2, 8, 2000))
        return int(np.clip(20_000 / cells, 56, 2000))

    def score(self, state: Cuts, weight: float, limit: Limit | None = None) -> tuple[Array, Array]:
        edges = self.plan.decode(state)
        violation = self._violation(edges)
        cost = self.model.cost(edges, None if limit is None else self._culled(edges, limit(violation)))
        self._observe(state, edges, cost, violation)
        return cost, violation

    def prepare(self, chains: Chains[Cuts], temperature: float) -> None:
        self._chains, self._places = chains.state, np.zeros(0)
        if self.model.routed is not None:
            self._rough, self._true = self.model.rough(self.plan.decode(chains.state)), chains.cost

    def places(self) -> Array:
        """Twice the centres of the present chains' cells, shaped (axis, position, chain)."""
        if not self._places.size:
            edges = self.plan.decode(self._chains)
            self._places = np.take_along_axis(edges[:2] + edges[2:], self._chains.order[None], axis=1)
        return self._places

    def _culled(self, edges: Array, limit: Array) -> Array:
        """Routing is slow, so only the moves that a rough cost finds most promising get it."""
        if self.model.routed is None or len(limit) < 32:
            return limit
        shape = (-1, len(self._rough))
        guess = self.model.rough(edges).reshape(shape) - self._rough + self._true
        excess = np.where(limit < 0, np.inf, guess.ravel() - limit)
        most = int(_ROUTED * len(limit))
        return np.where(excess <= np.partition(excess, most)[most], limit, -1)

    def layout(self, state: Cuts, number: int) -> Layout:
        return self.plan.layout(state, number)

    def _violation(self, edges: Array) -> Array:
        """The sum of the misses, in units of a typical department's side."""
        misses = self._rules.misses(edges)
        return misses.sum(axis=0) / self._side + np.float32(_LEAST_MISS) * (misses > 0).sum(
            axis=0, dtype=np.int16
        )

    def _observe(self, cuts: Cuts, edges: Array, cost: Array, violation: Array) -> None:
        """Take note of the best in a scored batch."""
        self.best_overall = min(self.best_overall, float(cost.min()))
        better = np.flatnonzero((violation == 0) & (cost < self.best_cost * (1 - 1e-6)))
        if len(better):
            number = better[cost[better].argmin()]
            self._confirm(cuts.take([number]), float(cost[number]))
        if self.best_cost == math.inf:
            broken = (self._rules.misses(edges) > 0).sum(axis=0) + violation / (1 + violation)
            if broken.min() < self._least_broken:
                self._least_broken, self._fresh = broken.min(), cuts.take([broken.argmin()])

    def _confirm(self, candidate: Cuts, cost: float) -> None:
        """Single precision lets a layout pass its limits by a hair, so check again in double."""
        if math.isclose(cost, self._refuted, rel_tol=1e-6):
            return
        if self._rules.misses(self.plan.decode_exactly(candidate)).any():
            self._refuted = cost
        else:
            self.best_cost, self._fresh = cost, candidate

    def news(self, chains: Chains[Cuts] | None, evaluations: int, urgent: bool) -> Layout | None:
        """The best layout, if it has changed since it was last given.

        Scoring it exactly is slow on large problems, so unless `urgent`, enough `evaluations` must have
        passed to keep that to about a tenth of the work.
        """
        if self._fresh is None or (evaluations < self._next_news and not urgent):
            return None
        cells, problem = self.plan.cells, self.plan.problem
        scoring = 60 * len(problem.flows) + 400 * cells + (0 if self.model.routed is None else 200 * cells**2)
        self._next_news = evaluations + 10 * scoring / self.model.effort(cells)
        fresh, self._fresh = self._fresh, None
        return self.plan.layout(fresh)
