"""From a batch of encodings to rectangles, aisles and doors, and from one of them to a `Layout`."""

import math
from dataclasses import replace

import numpy as np

from fl_core.arrays import Array, gather
from fl_core.costs.aisles.batch import Ports
from fl_core.costs.aisles.lines import Line, merged
from fl_core.costs.metrics import gaps
from fl_core.model.layout import Layout, Placement
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.lanes import Packer
from fl_core.structures.aisles.spines import SIGN, Skeleton, Spines, busy_lanes

_LEAST_MISS = 0.1  # what the least miss counts for, in typical departments


class Plan:
    """A decoded batch, in the precision of `dtype`. The layout is the last axis.

    edges  (4, end)   left, bottom, right and top
    turns  (turn,)    the flat index of the department that was placed then
    span   (2, slot)  where each centre line starts and ends; it starts at infinity if it is not built
    """

    def __init__(self, hall: Hall, state: Spines, dtype: type[np.floating] = np.float32) -> None:
        self.hall, self.state, self._each = hall, state, np.arange(len(state))
        self.skeleton = skeleton = Skeleton(hall, state, busy_lanes(hall, state), dtype)
        self._packer = packer = Packer(hall, state, skeleton)
        for turn in range(len(packer.order)):
            packer.place(turn)
        self.edges, self.turns = packer.edges(state), packer.own
        ends = np.where(hall.axis[:, None], packer.strips[1::2], packer.strips[0::2])
        self.span = (ends + skeleton.half) * SIGN[1:3]
        self.built = self.span[0] < np.inf
        self._facing = np.zeros(state.lane.shape, np.int8)
        self._facing.reshape(-1)[packer.own] = packer.facing
        self._facing[hall.anchors] = np.where(skeleton.held, skeleton.facing, self._facing[hall.anchors])

    def aisle_length(self) -> tuple[Array, Array]:
        """The length of all aisles and spurs, weighted by their width, and their number."""
        spurs, skeleton = self.skeleton.spur_length, self.skeleton
        length = np.where(self.built, self.span[1] - self.span[0], 0)
        paved = (length * skeleton.half).sum(axis=0) * (2 / self.hall.needed_widths[0]) + spurs.sum(axis=0)
        return paved, (length > self.hall.eps).sum(axis=0) + (spurs > self.hall.eps).sum(axis=0)

    def misfit(self) -> Array:
        """What is off the floor or on something else, in typical departments, and doors on closed sides."""
        hall, packer, state = self.hall, self._packer, self.state
        unit, area = hall.side**2, hall.area.astype(self.edges.dtype)[packer.order]
        counts = (packer.lost * area > hall.eps * hall.deepest[packer.order]) & ~gather(
            state.stays, packer.own
        )
        total = ((np.minimum(packer.lost, 1) * area / unit + _LEAST_MISS) * counts).sum(axis=0)
        paved = np.concatenate([packer.strips, self.skeleton.spurs], axis=1)
        paved = paved[:, (paved[0] < np.inf).any(axis=1)]
        still = np.concatenate([hall.blocks, hall.pillars], axis=1)[..., None].astype(paved.dtype)
        own = self.edges[:, : hall.count]
        for things in (own * SIGN, still * SIGN):
            total += _overlaps(paved, things, hall.eps, unit)
        walls = np.concatenate([[0, 0], -hall.size])[:, None, None].astype(paved.dtype)
        out = (walls - paved).max(axis=0)
        total += np.where(out > hall.eps, out / hall.side + _LEAST_MISS, 0).sum(axis=0)
        if (hall.may_stay & ~hall.pinned).any():
            total += self._clashes()
        if not hall.open_sides.all():
            width, height = own[2:] - own[:2]
            shape = np.where(abs(width - height) <= 2 * hall.near, 2, width < height)
            is_open = hall.open_sides[np.arange(hall.count)[:, None], shape, self._facing[: hall.count]]
            total += (~is_open & hall.served[: hall.count, None]).sum(axis=0) * (3 * _LEAST_MISS)
        return total

    def _clashes(self) -> Array:
        """Existing places may be too close to each other, or lie on a narrow existing aisle."""
        hall, homes = self.hall, self.hall.home[:, self.hall.homed]
        stays, pinned = self.state.stays[hall.homed].astype(np.float32), hall.pinned[hall.homed]
        close = gaps(homes[:, :, None], homes[:, None]).max(axis=0) < hall.problem.clearance - hall.near
        close = np.triu(close & ~(pinned[:, None] & pinned), 1)
        on_aisle = (gaps(homes[:, :, None], hall.narrow[:, None]).max(axis=0) < -hall.near).any(axis=1)
        return ((close @ stays + (on_aisle & ~pinned)[:, None]) * stays).sum(axis=0) / 2

    def ports(self) -> Ports:
        """Where each end meets the aisles: anywhere that it touches one, or at one point of its own aisle."""
        hall, skeleton, state, each = self.hall, self.skeleton, self.state, self._each
        kind = np.min_scalar_type(2**hall.slots - 1)
        bits = np.ones(hall.slots, kind) << np.arange(hall.slots, dtype=kind)
        touched = np.zeros(state.lane.shape, kind)
        for k in np.flatnonzero(self.built.any(axis=1)).tolist():
            start, end = self.edges[k % 2 :: 2]
            near, far = self.edges[1 - k % 2 :: 2]
            at, (low, high) = skeleton.at[k], self.span[:, k]
            flush = np.abs(np.maximum(near - at, at - far) - skeleton.half[k]) <= hall.eps
            touched |= (flush & (start <= high + hall.eps) & (low - hall.eps <= end)) * bits[k]
        own, edges, extra = bits[state.lane >> 2], self.edges.copy(), np.zeros_like(self.edges[0])
        ruled = np.flatnonzero(hall.ruled)
        touched[ruled] &= own[ruled]
        if hall.one_door.any():
            single = np.flatnonzero(hall.one_door)
            edges[:, single] = np.tile(self._lane_doors()[:, single], (2, 1, 1))
        anchors, slot = hall.anchors, state.lane[hall.anchors] >> 2
        single = np.append(hall.one_door, np.ones(hall.ends - hall.count, bool))[anchors, None]
        pointed = skeleton.held & (single | ~skeleton.flush)
        at_edge = skeleton.foot + skeleton.half[slot, each] * np.array([slot & 1, 1 - (slot & 1)], np.int8)
        edges[:, anchors] = np.where(pointed, np.tile(at_edge, (2, 1, 1)), edges[:, anchors])
        touched[anchors] = np.where(pointed, own[anchors], touched[anchors])
        extra[anchors] = skeleton.spur_length
        meeting = (bits[skeleton.links[0]] | bits[skeleton.links[1]]) * skeleton.linked
        return Ports(edges, touched, extra, skeleton.junctions, meeting, bits, 2 * skeleton.half)

    def _lane_doors(self) -> Array:
        """The point (2, end, layout) of each department's single door, were it in its lane."""
        packer, facing = self._packer, self._facing
        along = np.zeros_like(self.edges[0])
        along.reshape(-1)[packer.own] = packer.door_along * (1 - (packer.forward & 2))
        wall = np.take_along_axis(self.edges, facing[None].astype(np.intp), axis=0)[0]
        return np.where(facing & 1, [along, wall], [wall, along])

    def layout(self, number: int = 0) -> Layout:
        """One layout with all its aisles. Only departments that may have a single door get it."""
        hall, state, skeleton = self.hall, self.state, self.skeleton
        edges, doors = self.edges[:, :, number].astype(float), self._lane_doors()[:, :, number].astype(float)
        lines = [
            Line(slot % 2, float(state.at[slot, number]), low, max(low, high), float(hall.widths[wide]))
            for slot, (low, high, wide) in enumerate(
                zip(*self.span[..., number].tolist(), state.wide[:, number], strict=True)
            )
            if low < math.inf
        ]
        for k, end in enumerate(hall.anchors.tolist()):
            if skeleton.held[k, number]:
                slot, tip = int(state.lane[end, number]) >> 2, skeleton.tip[:, k, number].astype(float)
                doors[:, end] = np.clip(tip, edges[:2, end], edges[2:, end])
                width = float(hall.widths[state.wide[slot, number]])
                lines += _spur(slot % 2, skeleton.foot[:, k, number], tip, doors[:, end], width, hall.eps)
        placed = []
        for k, (d, (left, bottom, right, top)) in enumerate(
            zip(hall.problem.departments, edges.T.tolist(), strict=False)
        ):
            p = Placement(d.name, left, bottom, right - left, top - bottom)
            if state.stays[k, number]:
                p = hall.placements[k]
            elif d.fixed_size:
                pose = int(abs(p.width - d.sides[0]) > abs(p.width - d.sides[1]))
                p = replace(p, width=d.sides[pose], height=d.sides[1 - pose], pose=pose)
            single = hall.one_door[k] and hall.served[k] and not d.doors.separate
            placed.append(replace(p, io=(tuple(doors[:, k].tolist()),) if single else ()))
        return Layout(tuple(placed), tuple(line.aisle() for line in merged(hall.existing + lines, hall.eps)))


def _spur(axis: int, foot: Array, tip: Array, door: Array, width: float, eps: float) -> list[Line]:
    """From an aisle along `axis` to the tip, and on into the square round it for a dock in a corner."""
    low, high = sorted((float(foot[1 - axis]), float(tip[1 - axis])))
    lines = [Line(1 - axis, float(tip[axis]), low, high, width)] if high - low > eps else []
    if math.dist(tip, door) > width / 2 + eps:
        on = 1 - axis if lines else axis
        low, high = sorted((float(tip[on]), float(door[on])))
        lines.append(Line(on, float(tip[1 - on]), low, high, width))
    return lines


def _overlaps(first: Array, second: Array, eps: float, unit: float) -> Array:
    """The area that two sets of signed rectangles share in each layout, plus `_LEAST_MISS` a pair."""
    layouts = first.shape[2]
    meet = np.logical_and.reduce(first[:, :, None] < (-eps - second[[2, 3, 0, 1]])[:, None])
    one, other, layout = np.unravel_index(meet.reshape(-1).nonzero()[0], meet.shape)
    shared = np.maximum(first[:, one, layout], second[:, other, layout % second.shape[2]])
    area = (shared[0] + shared[2]) * (shared[1] + shared[3])
    return np.bincount(layout, area / unit + _LEAST_MISS, layouts).astype(first.dtype)
