"""The cost of a batch of area-based layouts, under whatever mix of metrics the problem has.

A batch is an array of edges (left, bottom, right, top), shaped (4, department, layout).
"""

from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import as_strided

from fl_core.arrays import Array, keep_freed_memory
from fl_core.costs.checks import length_tolerance
from fl_core.costs.contour.batch import ContourCost
from fl_core.costs.doors.batch import DoorCost
from fl_core.costs.metrics import POINT_METRICS, Pairs, end_edges, pairs_by_metric
from fl_core.model.layout import Layout, place_at
from fl_core.model.problem import Problem

_CHUNK = 1 << 16  # the most values in a temporary array, so that it stays in the cache
_WORTH_SKIPPING = 8  # from this many flows a department, it pays to pick out the layouts worth costing
_DENSE = 0.4  # from this share of all pairs, it is faster to cost them all than to gather those with flow


class RoutedCost(Protocol):
    """The slow part of a cost: flows that follow aisles."""

    def cost(self, edges: Array, limit: Array | None = None) -> Array:
        """The cost of each layout. It may give infinity where the cost is sure to be above `limit`."""

    def bound(self, edges: Array) -> Array:
        """A lower bound that is quick to find."""


class CostModel:
    """Costs batches in their own precision. `evaluate` has the last word on any one layout."""

    def __init__(self, problem: Problem) -> None:
        keep_freed_memory()
        self.problem = problem
        self._fixed = sum(flow.fixed_cost for flow in problem.flows)
        homes = {
            k: place_at(d, d.existing)
            for k, d in enumerate(problem.departments)
            if d.existing and d.move_cost
        }
        self._settled, self._near = np.array(list(homes), int), length_tolerance(problem)
        self._homes = Layout(tuple(homes.values())).edges()[..., None]
        self._move_cost = np.array([problem.departments[k].move_cost for k in homes])
        pairs = pairs_by_metric(problem)
        if problem.doors and "contour" in pairs:
            self._centres = _DirectCost("rectilinear", pairs["contour"], len(problem.index))
        self.routed = _routed_cost(problem, pairs.pop("contour")) if "contour" in pairs else None
        self._direct = [_DirectCost(metric, p, len(problem.index)) for metric, p in pairs.items()]

    def cost(self, edges: Array, limit: Array | None = None) -> Array:
        """The cost of each layout, or infinity where it is sure to be above `limit`.

        Cells after the departments, such as fillers, are ignored.
        """
        edges = edges[:, : len(self.problem.departments)]
        total = np.full(edges.shape[2], self._fixed, edges.dtype)
        if len(self._settled):
            shift = np.abs(edges[:, self._settled] - self._homes).max(axis=0)
            total += self._move_cost @ (shift > self._near)
        if self._direct:
            total += self._direct_cost(end_edges(self.problem, edges), limit)
        if self.routed is not None:
            total += self.routed.cost(edges, None if limit is None else limit - total)
        return total

    def rough(self, edges: Array) -> Array:
        """A quick stand-in for the cost, whose changes mostly go the same way: nothing is routed."""
        edges = edges[:, : len(self.problem.departments)]
        ends = end_edges(self.problem, edges)
        total = self._direct_cost(ends, None) if self._direct else np.zeros(edges.shape[2], edges.dtype)
        if self.routed is None:
            return total
        if not self.problem.doors:
            return total + self.routed.bound(edges)
        return (
            total + (self.routed.bound(edges) + self._centres.cost((ends[:2] + ends[2:]).swapaxes(0, 1))) / 2
        )

    def effort(self, cells: int) -> float:
        """Roughly how much work one layout is, in units of decoding one cell."""
        return cells + len(self.problem.flows) / 20 + (0 if self.routed is None else cells**2 / 5)

    def _direct_cost(self, ends: Array, limit: Array | None) -> Array:
        twice_centre = np.empty((ends.shape[1], 2, ends.shape[2]), ends.dtype)
        np.add(ends[:2], ends[2:], out=twice_centre.swapaxes(0, 1))
        if limit is None or len(self.problem.flows) < _WORTH_SKIPPING * len(twice_centre):
            return np.sum([part.cost(twice_centre) for part in self._direct], axis=0)
        wanted = np.flatnonzero(limit >= 0)
        total = np.full(len(limit), np.inf, ends.dtype)
        if len(wanted):
            total[wanted] = sum(part.cost(twice_centre.take(wanted, axis=2)) for part in self._direct)
        return total


def _routed_cost(problem: Problem, pairs: Pairs) -> RoutedCost:
    return DoorCost(problem, pairs) if problem.doors else ContourCost(problem, pairs)


class _DirectCost:
    """The flows of one point metric. Takes centres, times two, shaped (end, x or y, layout)."""

    def __init__(self, metric: str, pairs: Pairs, ends: int) -> None:
        self._metric, self._pairs = metric, pairs
        weight = pairs.weight / 2
        self._dense = metric == "rectilinear" and len(weight) > _DENSE * ends * ends / 2
        if self._dense:
            # Every pair is (k, k + shift) round a circle, for a shift of at most half the circle.
            apart = pairs.second - pairs.first
            near = apart <= ends // 2
            table = np.zeros((ends // 2, ends))
            table[np.where(near, apart, ends - apart) - 1, np.where(near, pairs.first, pairs.second)] = weight
            degree = np.bincount(pairs.first, weight, ends) + np.bincount(pairs.second, weight, ends)
            weight = np.concatenate([2 * table.ravel(), -degree])
        self._weight = weight.astype(np.float32), weight

    def cost(self, centres: Array) -> Array:
        weight = self._weight[centres.dtype == np.float64]
        return self._all_pairs(centres, weight) if self._dense else self._listed_pairs(centres, weight)

    def _listed_pairs(self, centres: Array, weight: Array) -> Array:
        total = np.zeros(centres.shape[2], centres.dtype)
        rows = max(16, _CHUNK // max(1, centres[0].size))
        for start in range(0, len(weight), rows):
            part = slice(start, start + rows)
            apart = centres.take(self._pairs.first[part], axis=0)
            apart -= centres.take(self._pairs.second[part], axis=0)
            np.abs(apart, out=apart)
            if self._metric == "rectilinear":
                total += (
                    np.einsum("p,pc->c", weight[part], apart.reshape(len(apart), -1))
                    .reshape(2, -1)
                    .sum(axis=0)
                )
            else:
                total += np.einsum(
                    "p,pl->l", weight[part], POINT_METRICS[self._metric](apart[:, 0], apart[:, 1])
                )
        return total

    def _all_pairs(self, centres: Array, weight: Array) -> Array:
        ends, shifts = len(centres), len(centres) // 2
        twice_round = np.concatenate([centres, centres]).reshape(2 * ends, -1)
        shifted = as_strided(twice_round[1:], (shifts, centres.size), twice_round.strides, writeable=False)
        # |a - b| = 2 max(a, b) - a - b, and the last two terms add up to each end's total weight.
        total = np.einsum("e,ec->c", weight[-ends:], twice_round[:ends])
        rows = max(1, _CHUNK // max(1, centres.size))
        for start in range(0, shifts, rows):
            larger = np.maximum(shifted[start : start + rows], centres.ravel())
            part = weight[start * ends : (start + len(larger)) * ends]
            total += np.einsum("p,pc->c", part, larger.reshape(len(part), -1))
        return total.reshape(2, -1).sum(axis=0)
