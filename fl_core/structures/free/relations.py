"""Every rule of a layout as inequalities between edges, which both the relaxation and the LP work with.

Where a rule leaves a choice (which side of another a department lies on, which wall it touches, which way a
crane runs), the layout itself makes it: the relation that is nearest to holding is the one that must hold.
"""

from typing import NamedTuple

import numpy as np

from fl_core.arrays import Array, gather
from fl_core.costs.metrics import gaps, near_pairs
from fl_core.model.poses import POSES
from fl_core.model.validation import SIDES
from fl_core.structures.free.placings import Frame

_SWEPT = 400  # with more items, near pairs are found by a sweep


class Inequalities(NamedTuple):
    """edges[`below`] + `gap` <= edges[`above`], by flat indices into edges shaped (4, row, layout).

    The first `separations` of them keep two items apart.
    """

    below: Array
    above: Array
    gap: Array
    separations: int

    def excess(self, edges: Array) -> Array:
        """By how much each fails; negative where it holds."""
        excess = gather(edges, self.below)
        excess -= gather(edges, self.above)
        excess += self.gap
        return excess


class Relations:
    """Finds the inequalities of a batch. A *line* is an edge of a row: side x rows + row."""

    def __init__(self, frame: Frame) -> None:
        self.frame, scene, self._rows = frame, frame.scene, frame.rows
        pairs = np.triu(np.isfinite(scene.gap), 1)
        self._gap = np.where(pairs, scene.gap / frame.unit, -np.inf).astype(np.float32)[: scene.departments]
        self._exact_gap = scene.gap / frame.unit
        self._usual_gap = scene.problem.clearance / frame.unit
        self._wide_pairs = np.array(np.nonzero(np.triu(self._exact_gap > self._usual_gap)))
        self._any_wall = np.array([item for item, wall in scene.walls.items() if wall == "any"], int)
        self._fixed = np.array(self._fixed_lines(), float).reshape(-1, 3).T
        ends = np.array(scene.cranes, int).reshape(-1, 2)
        ends = ends[scene.owner[ends[:, 0]] != scene.owner[ends[:, 1]]].T
        self._crane_rows = scene.owner[ends]  # (end, crane)
        docks = self._crane_rows == frame.ground
        at = (scene.offset[ends, 0] - frame.origin) / frame.unit * docks[..., None]
        self._crane_shift = (at[0] - at[1]).T  # (axis, crane)
        self._crane_overlap = 3 * scene.near / frame.unit * ~docks.any(axis=0)

    def _fixed_lines(self) -> list[tuple[int, int, float]]:
        """(below, above, gap) of the rules that leave no choice: floor, parents, named walls, `covers`."""
        frame, scene, lines = self.frame, self.frame.scene, []

        def within(inner: int, outer: int, side: int, shift: float) -> None:
            """On this side, the edge of `inner` lies within that of `outer` moved by `shift`."""
            a, b = side * self._rows + inner, side * self._rows + outer
            lines.append((b, a, shift) if side < 2 else (a, b, -shift))

        for item, d in enumerate(scene.problem.departments):
            for side in range(0 if frame.pinned[item] else 4):
                wall = frame.room.ravel()[side]
                if d.parent is not None:
                    within(item, scene.parent[item], side, 0)
                elif scene.problem.floor is not None:
                    within(item, frame.ground, side, wall)
                if d.wall == SIDES[side]:
                    within(frame.ground, item, side, -wall)
                if d.covers:
                    within(
                        frame.ground, item, side, (frame.origin[side % 2] - d.covers[side % 2]) / frame.unit
                    )
        return lines

    def find(self, edges: Array, pose: Array, reach: float) -> Inequalities:
        """Those that fail, or hold by less than `reach`."""
        layouts = edges.shape[2]
        each = np.arange(layouts)
        apart = self._separations(edges, reach)
        below, above = self._fixed[:2].astype(int)
        lines = edges.reshape(-1, layouts)
        close = lines.take(below, axis=0) - lines.take(above, axis=0) > -reach - self._fixed[2, :, None]
        rule, layout = np.divmod(np.flatnonzero(close), layouts)
        parts = [
            apart,
            (below[rule] * layouts + layout, above[rule] * layouts + layout, self._fixed[2, rule]),
        ]
        for below, above, gap in (*self._walls(edges), *self._cranes(edges), *self._pins(pose)):
            below, above, gap = np.broadcast_arrays(below * layouts + each, above * layouts + each, gap)
            parts.append((below.ravel(), above.ravel(), gap.ravel()))
        below, above, gap = (np.concatenate(column) for column in zip(*parts, strict=True))
        return Inequalities(below, above, gap.astype(edges.dtype), len(apart[0]))

    def _separations(self, edges: Array, reach: float) -> tuple[Array, Array, Array]:
        """Each near pair keeps the relation with the widest gap."""
        rows, layouts = edges.shape[1:]
        a, b, layout = self._near_pairs(edges, reach)
        first, second = a * layouts + layout, b * layouts + layout
        flat = edges.reshape(4, -1)
        one, other = flat.take(first, axis=1), flat.take(second, axis=1)
        forward, backward = other[:2] - one[2:], one[:2] - other[2:]
        widest = np.maximum(forward, backward)
        upright = widest[1] > widest[0]
        reverse = np.where(upright, backward[1] > forward[1], backward[0] > forward[0])
        swap, axis = (second - first) * reverse, upright * (rows * layouts)
        return first + swap + axis + 2 * rows * layouts, second - swap + axis, self._exact_gap[a, b]

    def _near_pairs(self, edges: Array, reach: float) -> tuple[Array, Array, Array]:
        """The two items and the layout of each pair that has less than `reach` to spare."""
        count, items = self._gap.shape
        layouts = edges.shape[2]
        box = edges[:, :items].astype(np.float32)
        if items > _SWEPT:
            return self._swept_pairs(box, reach)
        if layouts >= items:  # NumPy's inner loops run along the longer of the two
            one, other, gap = box[:, :count, None], box[:, None], self._gap[..., None]
        else:
            box = np.ascontiguousarray(box.swapaxes(1, 2))
            one, other, gap = box[:, :, :count, None], box[:, :, None], self._gap
        widest = other[0] - one[2]
        for low, high in ((one[0], other[2]), (other[1], one[3]), (one[1], other[3])):
            np.maximum(widest, low - high, out=widest)
        found = np.flatnonzero(widest < gap + np.float32(min(reach, 1e30)))
        if layouts >= items:
            pair, layout = np.divmod(found, layouts)
        else:
            layout, pair = np.divmod(found, count * items)
        return *np.divmod(pair, items), layout

    def _swept_pairs(self, box: Array, reach: float) -> tuple[Array, Array, Array]:
        """The same for many items, in less than quadratic time."""
        found = []
        for layout in range(box.shape[2]):
            own = box[..., layout]
            a, b = np.hstack([near_pairs(own, reach + self._usual_gap), self._wide_pairs])
            gap = self._exact_gap[a, b]
            once = (gap <= self._usual_gap) | (np.arange(len(a)) >= len(a) - self._wide_pairs.shape[1])
            keep = once & (gaps(own[:, a], own[:, b]).max(axis=0) < gap + min(reach, 1e30))
            found.append((a[keep], b[keep], np.full(keep.sum(), layout)))
        a, b, layouts = np.hstack(found)
        return a, b, layouts

    def _walls(self, edges: Array) -> list[tuple[Array, Array, Array]]:
        """Each department that must touch any wall takes the nearest."""
        if not len(self._any_wall):
            return []
        walls = self.frame.room.ravel()
        side = np.abs(edges[:, self._any_wall] - walls[:, None, None]).argmin(axis=0)
        own, ground = side * self._rows + self._any_wall[:, None], side * self._rows + self.frame.ground
        low = side < 2
        return [(np.where(low, own, ground), np.where(low, ground, own), walls[side] * (1 - 2 * low))]

    def _cranes(self, edges: Array) -> list[tuple[Array, Array, Array]]:
        """The two ends of a crane overlap along the axis on which they are nearer to doing so."""
        a, b = self._crane_rows
        if not len(a):
            return []
        one, other, shift = edges[:, a], edges[:, b], self._crane_shift[..., None]
        axis = np.maximum(one[:2] + shift - other[2:], other[:2] - one[2:] - shift).argmin(axis=0)
        shift, overlap = np.where(axis, shift[1], shift[0]), self._crane_overlap[:, None]
        low, high = axis * self._rows, (axis + 2) * self._rows
        a, b = a[:, None], b[:, None]
        return [(low + a, high + b, overlap + shift), (low + b, high + a, overlap - shift)]

    def _pins(self, pose: Array) -> list[tuple[Array, Array, Array]]:
        """A department that is pinned inside its parent keeps its distance from the parent's edges."""
        scene, found = self.frame.scene, []
        for item in self.frame.followers:
            parent = scene.parent[item]
            offset = POSES[pose[parent]] @ scene.pin.centre[item]  # (layout, axis)
            gap = (offset - scene.half[item, pose[item]] + scene.half[parent, pose[parent]]).T / scene.unit
            own, outer = (self._rows * np.arange(2)[:, None] + row for row in (item, parent))
            found += [(outer, own, gap), (own, outer, -gap)]
        return found
