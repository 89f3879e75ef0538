"""The aisles of one layout, in double precision: distances, routes and loads."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import length_tolerance
from fl_core.costs.contour.network import (
    barriers,
    build_network,
    corners,
    on_floor,
    solid_departments,
)
from fl_core.costs.contour.paths import sparse_distances
from fl_core.model.layout import Layout
from fl_core.model.parts import Aisle, Point
from fl_core.model.problem import Problem
from fl_core.model.result import FlowCost

Route = tuple[Point, ...]


class AisleMap:
    """The network of one layout. Its sites are the departments' walls, then `points`, then the nodes.

    `every_corner` keeps the outermost four corners even if no route can need them. `facing` adds the places
    on a wall that face a corner or a point across empty floor. Both are for doors.

    edges     (4, department)  snapped
    places    (2, site)        where each site is; for a wall, its lower left corner
    distance  (site, site)     infinite where no path exists
    """

    def __init__(
        self,
        problem: Problem,
        layout: Layout,
        points: Sequence[Point] = (),
        *,
        every_corner: bool = False,
        facing: bool = False,
    ) -> None:
        self._near = length_tolerance(problem)
        blocked = barriers(problem, layout)
        given = np.array(points, float).reshape(-1, 2).T
        parts = [layout.edges(), on_floor(problem, blocked), blocked, np.tile(given, (2, 1))]
        snapped = _snap(np.concatenate(parts, axis=1), self._near)[:, :, None]
        edges, blocks, blocked, given = np.split(snapped, np.cumsum([p.shape[1] for p in parts[:-1]]), axis=1)
        given = given[:2]
        obstacles = np.concatenate([edges[:, solid_departments(problem)], blocked], axis=1)
        outermost = every_corner or given.size + blocks.size > 0
        junctions = corners(np.concatenate([edges, blocks], axis=1), outermost=outermost)
        network = build_network(junctions, obstacles, edges, given)
        if facing:
            faced = _facing(network.nodes[..., 0], network.reach[..., 0], edges[..., 0])
            network = build_network(np.concatenate([junctions, faced[..., None]], 1), obstacles, edges, given)
        self.edges = edges[..., 0]
        self._first_node = network.ends.shape[1]
        self.places = np.concatenate([network.ends[:2], network.nodes], axis=1)[..., 0]
        self._arcs = network.arcs[..., 0]
        self.distance = sparse_distances(self._arcs)
        self._nodes, self._reach, self._ends, self._regions = (
            part[..., 0].T.tolist() for part in (network.nodes, network.reach, network.ends, network.regions)
        )
        self._steps: dict[tuple[int, int], int | None] = {}
        # Of equally short routes, those from a node that many ends share need the fewest I/O points.
        self._sharing = (self._arcs[:, : self._first_node] == 0).sum(axis=1)

    def route(self, start: int, end: int) -> Route:
        """The bends of a shortest path between two ends, which must exist. It is the same both ways."""
        if start > end:
            return self.route(end, start)[::-1]
        length = self._arcs[:, start] + self.distance[end, self._first_node :]
        node = int(((length <= length.min() + 1e-6 * self._near) * (1 + self._sharing)).argmax())
        path = self._leg(node, start)[::-1]
        while (following := self._step(node, end)) is not None:
            path += self._link(node, following)
            node = following
        return straighten(path + self._leg(node, end))

    def _step(self, node: int, end: int) -> int | None:
        """The next node on the way to an end, unless this is the last."""
        if (node, end) not in self._steps:
            left = self.distance[end, self._first_node :]
            onward = self._arcs[node, self._first_node :] + left
            onward[node] = np.inf
            arrived = self._arcs[node, end] <= left[node] + 1e-6 * self._near
            self._steps[node, end] = None if arrived else int(onward.argmin())
        return self._steps[node, end]

    def _link(self, a: int, b: int) -> list[Point]:
        (xa, ya), (xb, yb) = self._nodes[a], self._nodes[b]
        across_first = (
            self._reach[a][0] <= xb <= self._reach[a][2] and self._reach[b][1] <= ya <= self._reach[b][3]
        )
        return [(xb, ya) if across_first else (xa, yb), (xb, yb)]

    def _leg(self, node: int, end: int) -> list[Point]:
        """From a node straight to an end's region, and within that to the end."""
        x, y = self._nodes[node]
        entry, goal = (
            (min(max(x, left), right), min(max(y, bottom), top))
            for left, bottom, right, top in (self._regions[end], self._ends[end])
        )
        return [(x, y), entry, (goal[0], entry[1]), goal]


def _snap(rectangles: Array, near: float) -> Array:
    """Give coordinates that differ by at most `near` the lowest of their values."""
    snapped = rectangles.copy()
    for values in (snapped[0::2], snapped[1::2]):
        finite = np.isfinite(values)
        known = np.sort(values[finite])
        lowest = known[np.diff(known, prepend=-np.inf) > near]
        values[finite] = lowest[np.searchsorted(lowest, values[finite], side="right") - 1]
    return snapped + 0.0  # no negative zero


def _facing(nodes: Array, reach: Array, edges: Array) -> Array:
    """The points (2, point) where the nodes' rays meet walls head-on."""
    found = []
    for side, wall in enumerate(edges):
        across, along = side % 2, 1 - side % 2
        at = nodes[along, :, None]
        meets = (reach[across, :, None] <= wall) & (wall <= reach[across + 2, :, None])
        node, department = np.nonzero(meets & (edges[along] < at) & (at < edges[along + 2]))
        points = nodes[:, node]
        points[across] = wall[department]
        found.append(points)
    return np.concatenate(found, axis=1)


def straighten(points: Sequence[Point]) -> Route:
    """A path of axis-parallel steps, with only its two ends and its bends."""
    kept = [points[0]]
    for point in points[1:]:
        if len(kept) > 1 and any(kept[-2][k] == kept[-1][k] == point[k] for k in (0, 1)):
            kept[-1] = point
        elif point != kept[-1]:
            kept.append(point)
    return tuple(kept) if len(kept) > 1 else (kept[0], kept[0])


def route_length(route: Route) -> float:
    return math.fsum(math.dist(a, b) for a, b in pairwise(route))


def aisle_loads(flows: Iterable[FlowCost]) -> tuple[Aisle, ...]:
    """The pieces of aisle that these flows use, cut wherever one of them joins or leaves."""
    lines: dict[tuple[int, float], list[tuple[float, float, float]]] = defaultdict(list)
    for flow in flows:
        for a, b in pairwise(flow.route):
            if a != b and flow.amount > 0:
                along = int(a[0] == b[0])
                lines[along, a[1 - along]].append(
                    (min(a[along], b[along]), max(a[along], b[along]), flow.amount)
                )
    aisles = []
    for (along, at), runs in sorted(lines.items()):
        start, end, amount = np.array(runs).T
        cuts = np.union1d(start, end)
        loads = ((start <= cuts[:-1, None]) & (cuts[1:, None] <= end)) @ amount
        points = [(at, cut) if along else (cut, at) for cut in cuts.tolist()]
        aisles += [
            Aisle(a, b, load) for (a, b), load in zip(pairwise(points), loads.tolist(), strict=True) if load
        ]
    return tuple(aisles)
