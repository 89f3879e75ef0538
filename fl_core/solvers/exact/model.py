"""The linear model of Dunker, Radons & Westkämper (2003, section 2), without the non-overlap binaries.

An *expression* is a sparse row over the variables, of which number 0 is the constant 1. A constraint is an
expression that must be at most 0, and is always a length, so that one tolerance suits all. A *choice* among k
options has k - 1 binaries, at most one of them set; with none set, the first option holds. An item's pose is
a choice among those poses that differ in effect.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError
from fl_core.model.poses import POSES
from fl_core.model.problem import Problem
from fl_core.model.validation import SIDES
from fl_core.solvers.exact.highs import Sparse
from fl_core.solvers.exact.room import tight_room
from fl_core.structures.free.scene import COMPOSE, Plan, Scene

_ANGLES = np.arange(8) * np.pi / 8
# A distance as a sum of |direction . difference|. The Euclidean one is within 1.3%, and only polishes.
_DIRECTIONS = {
    "rectilinear": np.eye(2),
    "chebyshev": np.array([(0.5, 0.5), (0.5, -0.5)]),
    "euclidean": np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1).round(12) * np.pi / 16,
}


def require_linear(problem: Problem, user: str) -> None:
    """Refuse the metrics that a linear model cannot express."""
    for flow in problem.flows:
        if flow.amount > 0 and (metric := problem.metric_of(flow)) not in ("rectilinear", "chebyshev"):
            raise InputError(
                f"{user} needs linear distances, but the flow from {flow.source!r} to {flow.target!r} is "
                f"{metric}: solve with the default method, or use the rectilinear or chebyshev metric."
            )


@dataclass(frozen=True)
class Switch:
    """A choice other than a pose. Each option has constraints that hold if it is chosen."""

    binaries: Array
    options: list[Sparse]


class Model:
    """Variables, constraints (`rows`) and the objective: `linear`, plus `weights` x |`terms`|."""

    def __init__(self, scene: Scene, more_binaries: Sequence[str] = ()) -> None:
        from scipy import sparse

        self.scene, self.room = scene, tight_room(scene)
        self.names = ["one"] + [f"{axis}{item + 1}" for item in range(scene.items) for axis in "xy"]
        self.first_binary = len(self.names)
        self._attach()
        self.poses = [self._distinct_poses(item) for item in range(scene.items)]
        self.pose_binaries = [
            self._add([f"pose{item + 1}_{pose}" for pose in poses[1:]])
            for item, poses in enumerate(self.poses)
        ]
        movers = np.flatnonzero(scene.move_cost > 0).tolist()
        moved = self._add([f"moved{item + 1}" for item in movers])
        walls = {
            item: self._add([f"wall{item + 1}_{side}" for side in SIDES[1:]])
            for item, wall in scene.walls.items()
            if wall == "any"
        }
        cranes = self._add([f"crane{number + 1}" for number in range(len(scene.cranes))])
        self.names += more_binaries
        self._set_bounds()

        items = np.arange(scene.items)
        self.centre = self._placed(items, np.zeros((scene.items, 8, 2)))  # row 2 * item + axis
        self.low, self.high = (self._placed(items, side * scene.half) for side in (-1, 1))
        self.points = self._placed(scene.owner, scene.offset)
        self.switches = [
            *(self._stay_or_move(item, binary) for item, binary in zip(movers, moved, strict=True)),
            *(Switch(b, [self._at_wall(item, side) for side in SIDES]) for item, b in walls.items()),
            *(self._straight_run(pair, binary) for pair, binary in zip(scene.cranes, cranes, strict=True)),
        ]
        rows = sparse.vstack(self._constraints(), format="csr")
        self.rows = rows[np.flatnonzero(self.extremes(rows)[1] > scene.near / 2)]  # those that can bind
        self.linear = np.zeros(len(self.names))
        self.linear[0], self.linear[moved] = scene.fixed_cost, scene.move_cost[movers]
        self._add_distances()

    def _add(self, names: list[str]) -> Array:
        self.names += names
        return np.arange(len(self.names) - len(names), len(self.names))

    def _attach(self) -> None:
        """A pinned child follows its `leader`, whose pose decides its own pose and its `shift`."""
        scene = self.scene
        self.leader = np.arange(scene.items)
        self.pose_under = np.tile(np.arange(8), (scene.items, 1))  # (item, leader's pose)
        self.shift = np.zeros((scene.items, 8, 2))
        for item in scene.nested:
            if scene.pinned[item]:
                parent = scene.parent[item]
                self.leader[item] = self.leader[parent]
                self.pose_under[item] = COMPOSE[self.pose_under[parent], scene.pin.pose[item]]
                self.shift[item] = (
                    self.shift[parent] + POSES[self.pose_under[parent]] @ scene.pin.centre[item]
                )

    def _effect(self, item: int, pose: int) -> tuple[float, ...]:
        """All that a leader's pose changes."""
        scene, parts = self.scene, []
        for member in np.flatnonzero(self.leader == item):
            own = self.pose_under[member, pose]
            stays = scene.move_cost[member] > 0 and own == scene.existing.pose[member]
            points = scene.offset[scene.owner == member, own].ravel()
            parts += [*scene.half[member, own], *self.shift[member, pose], *points, stays]
        return tuple(parts)

    def _distinct_poses(self, item: int) -> list[int]:
        if self.scene.pinned[item]:
            return [int(self.scene.pin.pose[item])]
        distinct: dict[tuple[float, ...], int] = {}
        for pose in COMPOSE[self.scene.existing.pose[item]].tolist():
            distinct.setdefault(self._effect(item, pose), pose)
        return list(distinct.values())

    def _set_bounds(self) -> None:
        scene, count = self.scene, len(self.names) - self.first_binary
        margin = scene.half.min(axis=(1, 2))[:, None]
        root = scene.root[:-1]
        box = scene.pin.centre + np.array([-1, 1])[:, None, None] * scene.half_of(scene.pin.pose)
        room = np.where(scene.pinned[root, None], box[:, root], self.room[:, None])
        low = np.where(scene.pinned[:, None], scene.pin.centre, room[0] + margin)
        high = np.where(scene.pinned[:, None], scene.pin.centre, room[1] - margin)
        self.lower = np.concatenate([[1], low.ravel(), np.zeros(count)])
        self.upper = np.concatenate([[1], np.maximum(low, high).ravel(), np.ones(count)])

    def _by_pose(self, items: Array, table: Array, with_centre: bool) -> Sparse:
        """Expressions for values shaped (row, pose of the row's item, k), in rows k * row + column."""
        from scipy import sparse

        entries: list[tuple[int, int, float]] = []
        width = table.shape[2]
        for row, item in enumerate(items):
            if item == self.scene.items:
                entries += [(width * row + k, 0, table[row, 0, k]) for k in range(width)]
                continue
            leader = self.leader[item]
            poses = self.poses[leader]
            values = table[row, self.pose_under[item, poses]] + (
                self.shift[item, poses] if with_centre else 0
            )
            for k in range(width):
                entries.append((width * row + k, 0, values[0, k]))
                changes = zip(self.pose_binaries[leader], values[1:, k] - values[0, k], strict=True)
                entries += [(width * row + k, binary, change) for binary, change in changes]
                if with_centre:
                    entries.append((width * row + k, 1 + 2 * leader + k, 1.0))
        rows, columns, data = zip(*entries, strict=True)
        matrix = sparse.csr_array((data, (rows, columns)), shape=(width * len(items), len(self.names)))
        matrix.eliminate_zeros()
        return matrix

    def _placed(self, items: Array, offsets: Array) -> Sparse:
        return self._by_pose(items, offsets, with_centre=True)

    def constant(self, values: Sequence[float] | Array) -> Sparse:
        """An expression for each number."""
        return self.multiple(0, values)

    def multiple(self, variable: int | Array, values: Sequence[float] | Array) -> Sparse:
        """An expression for each multiple of one variable, or of as many."""
        from scipy import sparse

        count = len(values)
        data = np.asarray(values, float), np.full(count, variable), np.arange(count + 1)
        return sparse.csr_array(data, shape=(count, len(self.names)))

    def extremes(self, expressions: Sparse) -> tuple[Array, Array]:
        """The least and the most that the variables' bounds allow."""
        middle = expressions @ ((self.lower + self.upper) / 2)
        spread = abs(expressions) @ ((self.upper - self.lower) / 2)
        return middle - spread, middle + spread

    def _stay_or_move(self, item: int, binary: int) -> Switch:
        """Equations 30 to 37."""
        from scipy import sparse

        was = self.scene.existing
        shift = self.centre[[2 * item, 2 * item + 1]] - self.constant(was.centre[item])
        other = self.scene.unit * (np.arange(8) != was.pose[item])
        turned = self._by_pose(np.array([item]), other[None, :, None], False)
        return Switch(np.array([binary]), [sparse.vstack([shift, -shift, turned]).tocsr(), self.constant([])])

    def _at_wall(self, item: int, wall: str) -> Sparse:
        upper, axis = divmod(SIDES.index(wall), 2)
        at = self.constant([self.room[upper, axis]])
        return at - self.high[[2 * item + axis]] if upper else self.low[[2 * item + axis]] - at

    def _straight_run(self, points: tuple[int, int], binary: int) -> Switch:
        """A crane's two ends overlap in x, or in y."""
        from scipy import sparse

        scene, edges = self.scene, []
        for point in points:
            item, rows = scene.owner[point], np.arange(2)
            dock = self.points[2 * point + rows]
            real = item < scene.items
            edges.append((self.low[2 * item + rows], self.high[2 * item + rows]) if real else (dock, dock))
        overlap = self.constant([2 * scene.near * (scene.owner[list(points)] < scene.items).all()] * 2)
        (low_a, high_a), (low_b, high_b) = edges
        both = sparse.vstack([low_a - high_b + overlap, low_b - high_a + overlap]).tocsr()
        return Switch(np.array([binary]), [both[[0, 2]], both[[1, 3]]])

    def _constraints(self) -> list[Sparse]:
        """Containment (equations 11 to 14), walls, points to cover, and the choices."""
        scene, rows = self.scene, []
        parent = scene.parent.repeat(2)
        inner = np.flatnonzero(parent >= 0)
        outer = 2 * parent[inner] + inner % 2
        rows += [self.low[outer] - self.low[inner], self.high[inner] - self.high[outer]]
        top = np.flatnonzero(parent[: 2 * scene.departments] < 0)
        low, high = (self.constant(edge[top % 2]) for edge in self.room)
        rows += [low - self.low[top], self.high[top] - high]
        rows += [self._at_wall(item, wall) for item, wall in scene.walls.items() if wall != "any"]
        for item, d in enumerate(scene.problem.departments):
            if d.covers:
                point, both = self.constant(d.covers), [2 * item, 2 * item + 1]
                rows += [self.low[both] - point, point - self.high[both]]
        one = self.constant([scene.unit])
        for binaries in (*self.pose_binaries, *(switch.binaries for switch in self.switches)):
            if len(binaries) > 1:
                rows.append(sum((self.multiple(binary, [scene.unit]) for binary in binaries), -one))
        for switch in self.switches:
            for number, option in enumerate(switch.options):
                big = np.maximum(self.extremes(option)[1], 0)
                if number == 0:
                    rows.append(sum((self.multiple(binary, -big) for binary in switch.binaries), option))
                else:
                    rows.append(option + self.multiple(switch.binaries[number - 1], big) - self.constant(big))
        return rows

    def _add_distances(self) -> None:
        """Equations 25 to 29. The terms run by metric, then by direction, then by link."""
        from scipy import sparse

        terms, weights = [self.constant([])], [np.zeros(0)]
        for metric, links in self.scene.links.items():
            dx, dy = (self.points[2 * links.first + k] - self.points[2 * links.second + k] for k in range(2))
            for along_x, along_y in _DIRECTIONS[metric]:
                terms.append(along_x * dx + along_y * dy)
                weights.append(links.weight)
        self.terms = sparse.vstack(terms, format="csr")
        self.terms.eliminate_zeros()
        self.weights = np.concatenate(weights)

    def cost(self, values: Array) -> float:
        """The objective at these values of the variables."""
        return float(self.linear @ values + self.weights @ np.abs(self.terms @ values))

    def values(self, plan: Plan) -> Array:
        """The variables for a plan. Each switch takes the first option that the plan comes nearest to."""
        values = self.lower.copy()
        values[1 : self.first_binary] = plan.centre.ravel()
        for item, poses in enumerate(self.poses):
            if len(poses) > 1:
                pose = int(plan.pose[item])
                if pose not in poses:
                    pose = next(p for p in poses if self._effect(item, p) == self._effect(item, pose))
                values[self.pose_binaries[item]] = np.equal(poses[1:], pose)
        for switch in self.switches:
            misses = [(option @ values).max(initial=self.scene.near) for option in switch.options]
            values[switch.binaries] = np.arange(1, len(misses)) == np.argmin(misses)
        return values

    def plan(self, values: Array) -> Plan:
        """The plan at these values. A fractional pose becomes the one with the largest share."""
        chosen = np.array([poses[0] for poses in self.poses])
        for item, binaries in enumerate(self.pose_binaries):
            if len(binaries):
                shares = values[binaries].tolist()
                shares.insert(0, 1 - sum(shares))
                chosen[item] = self.poses[item][shares.index(max(shares))]
        pose = self.pose_under[np.arange(len(chosen)), chosen[self.leader]]
        return Plan((self.centre @ values).reshape(-1, 2), pose)
