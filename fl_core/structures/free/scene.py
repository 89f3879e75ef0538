"""A problem as arrays, for every method that places rectangles freely.

An *item* is a department or, after the departments, a blocked area. One more row, the *ground*, holds the
docks: it stands at the origin in pose 0. Positions are centres. A rectangle's *stretch* is half the logarithm
of its width over its height.
"""

import math
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import AREA_TOLERANCE, SHAPE_TOLERANCE, length_tolerance
from fl_core.costs.metrics import Pairs
from fl_core.model.layout import Layout, Placement, place, place_at
from fl_core.model.parts import Department, Point, Position
from fl_core.model.poses import POSES, compose
from fl_core.model.problem import Problem

COMPOSE = np.array([[compose(outer, inner) for inner in range(8)] for outer in range(8)])
INVERSE = (COMPOSE == 0).argmax(axis=1)


@dataclass(frozen=True)
class Plan:
    """Each item's centre, shaped (item, axis), and its pose, both on the floor.

    The `stretch` is needed where departments are given by area.
    """

    centre: Array
    pose: Array
    stretch: Array | None = None


class Scene:
    """The items, the gaps that they must keep, and the flows between their points."""

    def __init__(self, problem: Problem) -> None:
        departments, blocked = problem.departments, problem.blocked
        self.problem, self.departments = problem, len(departments)
        self.items = self.departments + len(blocked)
        self.near = length_tolerance(problem)
        self.unit = math.sqrt(sum(d.footprint for d in departments) / len(departments))
        half = np.array([_sides(d) for d in departments] + [(b.width, b.height) for b in blocked]) / 2
        self.half = np.stack([half, half[:, ::-1]] * 4, axis=1)  # (item, pose, axis)
        self.radius = np.sqrt(half.prod(axis=1))  # half the side of a square of its area
        self.by_area = np.array([not d.fixed_size for d in departments] + [False] * len(blocked))
        self.parent = np.full(self.items, -1)
        self.parent[: self.departments] = [problem.index.get(d.parent or "", -1) for d in departments]
        self.nested = sorted(np.flatnonzero(self.parent >= 0).tolist(), key=lambda i: len(self.lineage(i)))
        self.root = np.array([self.lineage(item)[-1] for item in range(self.items)] + [self.items])
        self.pinned, self.pin = self._positions(
            [d.pin for d in departments] + [Position(b.x, b.y) for b in blocked]
        )
        self.pin.centre[self.nested] -= half[self.parent[self.nested]]  # relative to the parent's centre
        self.exists, self.existing = self._positions([d.existing for d in departments])
        self.move_cost = np.array([d.move_cost for d in departments] + [0.0] * len(blocked))
        self.walls = {item: d.wall for item, d in enumerate(departments) if d.wall}
        self._read_shapes()
        self._read_flows()
        self._read_gaps()
        self._find_room()

    def lineage(self, item: int) -> list[int]:
        """The item, its parent, and so on."""
        return [item] if self.parent[item] < 0 else [item, *self.lineage(int(self.parent[item]))]

    def _positions(self, positions: list[Position | None]) -> tuple[Array, Plan]:
        given = np.zeros(self.items, bool)
        centre, pose, stretch = np.zeros((self.items, 2)), np.zeros(self.items, int), np.zeros(self.items)
        for item, at in enumerate(positions):
            if at is not None:
                given[item], pose[item] = True, 0 if self.by_area[item] else at.pose
                half = np.array((at.width, at.height)) / 2 if self.by_area[item] else self.half[item, at.pose]
                centre[item], stretch[item] = np.add(half, (at.x, at.y)), math.log(half[0] / half[1]) / 2
        return given, Plan(centre, pose, stretch)

    def _read_shapes(self) -> None:
        """`stretches` (least or most, item). A fixed size has only these two, in even and in odd poses.

        A department `may_stay` if moving costs something, and its existing rectangle is one that it may have.
        """
        self.own_stretch = np.log(self.half[:, 0, 0] / self.half[:, 0, 1]) / 2
        self.stretches = np.outer((-1, 1), np.abs(self.own_stretch))
        self.may_stay = self.exists & (self.move_cost > 0) & ~self.pinned
        floor = self.problem.floor
        for item in np.flatnonzero(self.by_area):
            assert floor is not None
            d = self.problem.departments[item]
            longest = np.minimum(d.longest_side, (floor.height, floor.width))
            self.stretches[:, item] = np.sort(np.log(longest / (2 * self.radius[item])) * (-1, 1))
            if d.pin:
                self.stretches[:, item] = self.own_stretch[item]
            if d.existing and d.existing.width and d.existing.height:
                was = d.existing.width, d.existing.height
                same_area = math.isclose(was[0] * was[1], d.footprint, rel_tol=AREA_TOLERANCE)
                self.may_stay[item] &= same_area and max(was) <= d.longest_side * (1 + SHAPE_TOLERANCE)

    def _read_flows(self) -> None:
        """Number the points in use, and merge the flows between them."""
        problem = self.problem
        known: dict[tuple[str, str | None], tuple[int, tuple[float, float]]] = {
            (dock.name, None): (self.items, (dock.x, dock.y)) for dock in problem.docks
        }
        for item, d in enumerate(problem.departments):
            known.update({(d.name, name): (item, offset) for name, offset in d.offsets.items()})
        points = {known[d.name, None]: item for item, d in enumerate(problem.departments)}
        merged: dict[str, dict[tuple[int, int], float]] = {}
        cranes = set()
        for flow in problem.flows:
            if flow.amount > 0:
                ends = known[flow.source, flow.source_point], known[flow.target, flow.target_point]
                a, b = sorted(points.setdefault(end, len(points)) for end in ends)
                metric = problem.metric_of(flow)
                weights = merged.setdefault(metric, {})
                weights[a, b] = weights.get((a, b), 0.0) + problem.weight_of(flow)
                if metric == "chebyshev" and problem.crane_rule:
                    cranes.add((a, b))
        self.owner = np.array([item for item, _ in points])
        self.offset = np.einsum("pab,kb->kpa", POSES, np.array([at for _, at in points], float))
        self.links = {
            metric: Pairs(np.array(list(w))[:, 0], np.array(list(w))[:, 1], np.array(list(w.values())))
            for metric, w in merged.items()
        }
        self.cranes = sorted(cranes)  # pairs of points
        self.fixed_cost = math.fsum(flow.fixed_cost for flow in problem.flows)

    def _read_gaps(self) -> None:
        """`gap[a, b]` is what two items must keep between them in x or in y; -inf if they may overlap."""
        real = np.arange(self.items) < self.departments
        gap = np.where(real[:, None] & real, float(self.problem.clearance), 0.0)
        gap[(self.parent[:, None] != self.parent) | (self.pinned[:, None] & self.pinned)] = -np.inf
        pillar = np.array([False] * self.departments + [area.pillar for area in self.problem.blocked])
        gap[(self.by_area[:, None] & pillar) | (pillar[:, None] & self.by_area)] = -np.inf
        for pair in self.problem.apart:
            a, b = self.problem.index[pair.first], self.problem.index[pair.second]
            gap[a, b] = gap[b, a] = max(gap[a, b], pair.distance, 3 * self.near)
        np.fill_diagonal(gap, -np.inf)
        self.gap = gap

    def _find_room(self) -> None:
        """A box, (low or high, axis), that holds an optimal layout, and the `span` of that layout.

        On an open floor, an empty strip wider than the largest gap can be closed at no cost. So all
        departments lie within one row of them all from whatever is fixed.
        """
        top, floor = self.parent < 0, self.problem.floor
        anchors = [self.offset[self.owner == self.items, 0]]
        for given, plan in ((self.pinned & top, self.pin), (self.move_cost > 0, self.existing)):
            anchors += [(plan.centre + side * self.half_of(plan.pose))[given] for side in (-1, 1)]
        anchors += [np.array([d.covers]) for d in self.problem.departments if d.covers]
        fixed = np.concatenate(anchors)
        self.anchored = bool(len(fixed) or self.walls)
        self.floating = floor is None and not self.anchored
        reach = self.half.max(axis=(1, 2))
        for item, offset in zip(self.owner, np.abs(self.offset).max(axis=(1, 2)), strict=True):
            if item < self.items:
                reach[item] = max(reach[item], offset)
        row = float((2 * reach[: self.departments] + max(self.gap.max(), 0)).sum())
        if floor is not None:
            self.room = np.array([(0, 0), (floor.width, floor.height)], float)
        elif self.anchored:
            self.room = np.array([fixed.min(axis=0) - row, fixed.max(axis=0) + row])
        else:
            self.room = np.array([(-row, -row), (row, row)])
        self.span = np.full(2, row) if self.floating else np.ptp(np.vstack([self.room, fixed]), axis=0)
        self.middle = fixed.mean(axis=0) if len(fixed) else self.room.mean(axis=0)

    def half_of(self, pose: Array) -> Array:
        """Half of each item's extent in these poses, shaped (item, axis)."""
        return self.half[np.arange(self.items), pose]

    def extent(self, plan: Plan) -> Array:
        """Half of each item's extent in a plan, shaped (item, axis)."""
        half = self.half_of(plan.pose)
        if plan.stretch is None:
            return half
        shaped = self.radius[:, None] * np.exp(np.outer(plan.stretch, (1, -1)))
        return np.where(self.by_area[:, None], shaped, half)

    def gaps_of(self, plan: Plan) -> Array:
        """How far item b begins after item a ends, shaped (a, b, axis)."""
        half = self.extent(plan)
        return (plan.centre - half)[None] - (plan.centre + half)[:, None]

    def plan(self, layout: Layout) -> Plan:
        """The plan of a layout that is in the problem's order."""
        centre, pose = self.pin.centre.copy(), self.pin.pose.copy()
        centre[: self.departments] = [p.centre for p in layout.departments]
        pose[: self.departments] = [p.pose or 0 for p in layout.departments]
        stretch = self.own_stretch.copy()
        stretch[: self.departments] = [math.log(p.width / p.height) / 2 for p in layout.departments]
        return Plan(centre, pose * ~self.by_area, stretch)

    def layout(self, plan: Plan) -> Layout:
        """The layout of a plan. Where nothing ties it to a place, its lower left corner is the origin."""
        half = self.extent(plan)
        corner = plan.centre - half
        if self.floating:
            corner = corner - corner.min(axis=0)
        elif self.problem.floor is not None:  # what is a hair off a wall touches it
            for wall in (self.room[1] - 2 * half, self.room[0]):
                corner = np.where(np.abs(corner - wall) < self.near / 2, wall, corner)
        corner = np.round(corner, 10 - math.floor(math.log10(self.unit))) + 0.0
        placed = []
        for item, (d, (x, y)) in enumerate(zip(self.problem.departments, corner.tolist(), strict=False)):
            if d.fixed_size:
                placed.append(place(d, x, y, int(plan.pose[item])))
                continue
            own = Placement(d.name, x, y, *(2 * half[item]).tolist())
            known = d.pin or (d.existing if self.may_stay[item] and self.stands(plan, item) else None)
            placed.append(place_at(d, known) if known else own)
        return Layout(tuple(placed))

    def stands(self, plan: Plan, item: int) -> bool:
        """Whether the item is at its existing position, in its existing pose and shape."""
        was = self.existing
        shift = np.abs(plan.centre[item] - was.centre[item]).max()
        if self.by_area[item] and plan.stretch is not None and was.stretch is not None:
            shift += abs(plan.stretch[item] - was.stretch[item]) * self.radius[item]
        return bool(shift <= self.near and plan.pose[item] == was.pose[item])


def _sides(d: Department) -> Point:
    """In pose 0. One that is given by area is a square, unless it is pinned."""
    if d.fixed_size:
        return d.sides
    if d.pin and d.pin.width and d.pin.height:
        return d.pin.width, d.pin.height
    return math.sqrt(d.footprint), math.sqrt(d.footprint)
