"""Contour cost inside a search. Edges are shaped (4, department, layout).

Lengths are rounded to 16-bit steps of a grid, which NumPy handles several times faster than floats.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.contour.network import (
    Network,
    barriers,
    build_network,
    corners,
    on_floor,
    solid_departments,
)
from fl_core.costs.contour.paths import pair_distances
from fl_core.costs.contour.sweep import sweep_distances
from fl_core.costs.metrics import Pairs, end_edges, gaps
from fl_core.model.problem import Problem

_STEPS = 32_000  # along the floor's width plus its height, which no path among separate rectangles exceeds
_DETOUR = 4  # how many times longer a path round blocked areas may be
_MARGIN = 4  # the steps by which a barrier reaches beyond everything else
_CHUNK_ARCS = 600_000  # the arcs in one chunk, so that it stays in the cache
_CHUNK_LAYOUTS = 160  # the layouts that NumPy's inner loops need, while `_MOST_ARCS` allows
_MOST_ARCS = 8_000_000
_CHUNK_SWEEP = 150_000  # the pairs of rectangles in one chunk of the sweep
_CHUNK_PAIRS = 1 << 16
_SHRINK = np.array([1, 1, -1, -1], np.int16)[:, None, None]


class GridCost(ABC):
    """What contour and door costs share: the lower bound, the chunks and the grid."""

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        self.problem, self.pairs = problem, pairs
        self._weight = pairs.weight.astype(np.float32)
        self._barriers = barriers(problem)
        self._solid = solid_departments(problem)
        self._docks = np.array([(dock.x, dock.y) for dock in problem.docks], float).reshape(-1, 2).T
        self._blocks = on_floor(problem, self._barriers)
        self._fills = not (problem.clearance or any(d.fixed_size for d in problem.departments))
        ends = len(problem.index) + self._barriers.shape[1]
        arcs = (6 if self._fills else 20) * ends * ends
        self._chunk = max(1, _CHUNK_ARCS // arcs, min(_CHUNK_LAYOUTS, _MOST_ARCS // arcs))

    def cost(self, edges: Array, limit: Array | None = None) -> Array:
        """The cost of each layout, or infinity where it is sure to be above `limit`."""
        total = np.full(edges.shape[2], np.inf, edges.dtype)
        wanted = np.arange(len(total))
        if limit is not None:
            wanted = wanted[np.broadcast_to(limit >= 0, total.shape)]
            wanted = wanted[
                self.bound(edges.take(wanted, axis=2)) <= np.broadcast_to(limit, total.shape)[wanted]
            ]
        if len(wanted):
            # Moves from one layout often lead to the same one, or back to it. Each is routed once.
            flat = edges.take(wanted, axis=2).reshape(-1, len(wanted))
            marks = np.einsum("e,el->l", np.sqrt(np.arange(len(flat)) + np.pi), flat)
            _, first, twin = np.unique(marks, return_index=True, return_inverse=True)
            for part in np.array_split(wanted[first], -(-len(first) // self._chunk)):
                total[part] = self._chunk_cost(edges.take(part, axis=2))
            total[wanted] = total[wanted[first[twin]]]
        return total

    def bound(self, edges: Array) -> Array:
        """No path is shorter than the rectilinear gap between its two ends."""
        ends = end_edges(self.problem, edges)
        total = np.zeros(edges.shape[2], edges.dtype)
        rows = max(16, _CHUNK_PAIRS // max(1, ends[:, 0].size))
        for start in range(0, len(self._weight), rows):
            part = slice(start, start + rows)
            gap = gaps(ends.take(self.pairs.first[part], axis=1), ends.take(self.pairs.second[part], axis=1))
            gap += np.abs(gap)  # twice its positive part
            total += np.einsum("p,pl->l", self._weight[part], gap[0] + gap[1])
        return total / 2

    @abstractmethod
    def _chunk_cost(self, edges: Array) -> Array:
        """The cost of every layout of a small batch."""

    def _network(self, edges: Array, *, walls: bool, every_corner: bool) -> tuple[Network, Array, float]:
        """The network on the grid, the departments' edges on it, and the length of a step.

        The ends are the departments, if `walls`, and the docks.
        """
        to_grid, step = self._grid(edges)

        def with_fixed(batch: Array, fixed: Array) -> Array:
            return np.concatenate([batch, to_grid(fixed[:, :, None]).repeat(batch.shape[2], axis=2)], axis=1)

        fixed = np.concatenate([self._blocks, np.tile(self._docks, (2, 1))], axis=1)
        everything = _snap(with_fixed(to_grid(edges), fixed))
        count, shapes = edges.shape[1], edges.shape[1] + self._blocks.shape[1]
        departments, docks = everything[:, :count], everything[:2, shapes:]
        # Obstacles give way by a step, so that no rounding closes an aisle.
        obstacles = with_fixed(departments[:, self._solid], self._barriers) + _SHRINK
        junctions = corners(everything[:, :shapes], outermost=every_corner or fixed.size > 0)
        network = build_network(junctions, obstacles, departments[:, : count if walls else 0], docks)
        return network, departments, step

    def _grid(self, edges: Array) -> tuple[Callable[[Array], Array], float]:
        """The function that puts rectangles on a grid which holds this batch, and the length of a step."""
        floor = self.problem.floor
        points = [self._docks, self._blocks[:2], self._blocks[2:]]
        if floor is not None:
            points.append(np.array([[0, floor.width], [0, floor.height]]))
        if not self._fills:  # free placements may leave the floor
            points += [edges[:2].min(axis=2), edges[2:].max(axis=2)]
        known = np.concatenate(points, axis=1)
        low, high = known.min(axis=1), known.max(axis=1)
        step = float((high - low).sum()) / _STEPS * (_DETOUR if self._barriers.size else 1)
        origin = np.tile(low - _MARGIN * step, 2)[:, None, None].astype(edges.dtype)
        beyond = np.tile(high + _MARGIN * step, 2)[:, None, None].astype(edges.dtype)

        def to_grid(rectangles: Array) -> Array:
            steps = (np.minimum(np.maximum(rectangles, origin), beyond) - origin) / step
            return np.rint(steps, out=steps).astype(np.int16)

        return to_grid, step


def _snap(rectangles: Array) -> Array:
    """Rejoin coordinates that rounding has put a step apart."""
    values = np.concatenate([rectangles[:2], rectangles[2:]], axis=1)  # (2, coordinate, layout)
    values -= (values[:, :, None] + np.int16(1) == values[:, None]).any(axis=1)
    return np.concatenate(np.split(values, 2, axis=1))


class ContourCost(GridCost):
    """Equation 3 of Norman, Arapoglu & Smith: every flow uses the two I/O points that suit it best."""

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        super().__init__(problem, pairs)
        # The sweep needs separate rectangles: no blocked areas, nothing nested, no dock in a department.
        floor = problem.floor
        indoors = any(
            floor is None or (0 < d.x < floor.width and 0 < d.y < floor.height) for d in problem.docks
        )
        self._sweeps = not (self._barriers.size or indoors or any(d.parent for d in problem.departments))
        if self._sweeps:
            self._chunk = max(1, _CHUNK_SWEEP // len(problem.index) ** 2)

    def _chunk_cost(self, edges: Array) -> Array:
        if self._sweeps:
            to_grid, step = self._grid(edges)
            ends = to_grid(end_edges(self.problem, edges)).view(np.uint16)
            distance = sweep_distances(ends, self.pairs.first, self.pairs.second)
        else:
            network, _, step = self._network(edges, walls=True, every_corner=False)
            distance = pair_distances(network.arcs, self.pairs.first, self.pairs.second)
        return np.einsum("p,pl->l", self._weight, distance.astype(np.float32)) * step
