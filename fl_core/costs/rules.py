"""How far each layout of a batch is from feasible. Edges are shaped (4, cell, layout)."""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import crane_pairs, end_edges, gaps
from fl_core.model.problem import Problem
from fl_core.model.validation import SIDES

# What rounding may add to a length, as a share of the floor's longer side, in each precision.
_ROUNDING = {np.dtype(np.float32): 4e-6, np.dtype(np.float64): 2e-7}


class Rules:
    """Every method returns lengths shaped (rule, layout): by how much each rule is missed, or 0.

    The cells numbered in `reserved` must cover the rectangles `reserved_edges`, shaped (4, reserved).
    """

    def __init__(self, problem: Problem, reserved: Array, reserved_edges: Array) -> None:
        assert problem.floor is not None
        self.problem = problem
        departments, floor = problem.departments, problem.floor
        self._extent = max(floor.width, floor.height)
        self._margin = 2 * length_tolerance(problem)
        self._longest = np.array([math.inf if d.pin else d.longest_side for d in departments])[:, None]
        self._cranes = crane_pairs(problem)
        points = {k: d.covers * 2 for k, d in enumerate(departments) if d.covers and not d.pin}
        self._covering = np.array([*reserved, *points], int)
        self._covered = np.array([*reserved_edges.T, *points.values()]).reshape(-1, 4).T[:, :, None]
        walls = {k: d.wall for k, d in enumerate(departments) if d.wall and not d.pin}
        self._at_wall = np.array(list(walls), int)
        sides = zip(SIDES, (0, 0, floor.width, floor.height), strict=True)
        self._walls = np.array(
            [[at if w in (side, "any") else math.inf for w in walls.values()] for side, at in sides]
        )
        self._apart = np.array(
            [(problem.index[p.first], problem.index[p.second]) for p in problem.apart], int
        ).T
        self._distance = np.array([max(p.distance, self._margin) for p in problem.apart])[:, None]

    def _beyond(self, length: Array, allowed: Array | float = 0.0) -> Array:
        length -= np.asarray(allowed + _ROUNDING[length.dtype] * self._extent, length.dtype)
        return np.maximum(length, np.zeros(length.shape[1], length.dtype), out=length)

    def shapes(self, edges: Array) -> Array:
        """By how much each department is too long."""
        width, height = edges[2:, : len(self._longest)] - edges[:2, : len(self._longest)]
        if edges.dtype == np.float64:  # small departments get no more leeway, for their size, than large ones
            return np.maximum(np.maximum(width, height) - self._longest * (1 + _ROUNDING[edges.dtype]), 0)
        return self._beyond(np.maximum(width, height), self._longest)

    def cranes(self, edges: Array) -> Array:
        """For each pair that a crane joins, how far it is from a straight run.

        That is mostly the smaller gap. A part of the larger one counts too: departments in neighbouring bays
        have no gap across the bays, and can only come into line along them.
        """
        if self._cranes is None:
            return edges[0, :0]
        count, first, second = len(self._longest), self._cranes.first, self._cranes.second
        ends = end_edges(self.problem, edges[:, :count])
        x, y = gaps(ends.take(first, axis=1), ends.take(second, axis=1))
        offset = self._beyond(np.minimum(x, y), np.where(second < count, -self._margin, 0)[:, None])
        return offset + (offset > 0) * np.abs(np.maximum(x, y)) / 4

    def places(self, edges: Array) -> Array:
        """Pins, blocked areas, walls and pairs to keep apart."""
        misses = [edges[0, :0]]
        if len(self._covering):
            cells, covered = edges.take(self._covering, axis=1), self._covered.astype(edges.dtype)
            short = np.concatenate([cells[:2] - covered[:2], covered[2:] - cells[2:]])
            misses.append(self._beyond(np.maximum(short, 0).sum(axis=0)))
        if len(self._at_wall):
            away = np.abs(edges.take(self._at_wall, axis=1) - self._walls[:, :, None].astype(edges.dtype))
            misses.append(self._beyond(away.min(axis=0)))
        if len(self._distance):
            gap = np.maximum(*gaps(edges.take(self._apart[0], axis=1), edges.take(self._apart[1], axis=1)))
            misses.append(self._beyond(-gap, -self._distance))
        return np.concatenate(misses)

    def misses(self, edges: Array) -> Array:
        """All the rules."""
        if self._cranes is None and not (len(self._covering) or len(self._at_wall) or len(self._distance)):
            return self.shapes(edges)
        return np.concatenate([self.shapes(edges), self.cranes(edges), self.places(edges)])
