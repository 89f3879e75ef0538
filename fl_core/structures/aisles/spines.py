"""The encoding of a layout with aisles, and the skeleton of aisles that it stands for.

Each aisle but the first is linked to its parent, which is in an earlier slot and runs the other way. Ties
close loops. An aisle is built only as far as its links and its departments need, and not at all without them.
Each side of an aisle has an origin, from which a *lane* of departments leads in either direction.
An end that stays where it is gets a straight spur to its aisle, unless it is on it already.

Rectangles here are *signed*: (left, bottom, -right, -top), shaped (4, rectangle, layout). Mirroring one then
only exchanges its rows, two overlap if each row of one is below minus the opposite row of the other, and
infinity in all rows is no rectangle.
"""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array, Batch
from fl_core.structures.aisles.hall import Hall

SIGN = np.array([1, 1, -1, -1], np.int8)[:, None, None]


@dataclass
class Spines(Batch):
    """A batch of encodings. Every array has the layout as its last axis.

    lane    (end,)          4 x its aisle's slot, + 2 if above or right of it, + 1 if it leads up or right
    door    (end,)          how far along its wall a single door or a spur is, from 0 to 1
    rank    (department,)   the lower, the sooner it is placed
    depth   (department,)   the side that it would like to have at right angles to its aisle
    yields  (department,)   whether it gets shallower to pass an obstacle, or goes further along
    lead    (department,)   the gap that it leaves before it
    stays   (department,)   whether it is at its pin or its existing place
    at      (slot,)         the coordinate of the centre line
    wide    (slot,)         the number of its width in `Hall.widths`
    parent  (slot,)
    origin  (2 x slot,)     of each side
    tie     (2, tie)        an even and an odd slot, or twice 0
    edges   (4, end)        where it was when last scored, for the moves
    span    (2, slot)       likewise, each aisle's start and end; the start is infinite if it is not built
    """

    lane: Array
    door: Array
    rank: Array
    depth: Array
    yields: Array
    lead: Array
    stays: Array
    at: Array
    wide: Array
    parent: Array
    origin: Array
    tie: Array
    edges: Array
    span: Array

    @classmethod
    def blank(cls, hall: Hall) -> "Spines":
        """One encoding, with the existing aisles in their slots and all ends on the first aisle."""
        count, slots = hall.count, hall.slots
        at, parent = hall.size[1 - hall.axis] / 2, np.maximum(np.arange(slots) - 1, 0)
        wide = np.full(slots, hall.widths.searchsorted(hall.needed_widths[-1]))
        for slot, line in hall.fixed.items():
            at[slot], wide[slot] = line.at, hall.widths.searchsorted(line.width)
        for earlier, later in hall.crossings:
            parent[later] = earlier
        ends = np.zeros(hall.ends, np.int16), np.full(hall.ends, 0.5, np.float32)
        shapes = np.arange(count, dtype=np.float32), hall.deepest, np.ones(count, bool), np.zeros(count)
        aisles = at, wide.astype(np.int8), parent.astype(np.int16), (hall.size[hall.axis] / 2).repeat(2)
        rest = (
            np.zeros((2, hall.ties), np.int16),
            hall.home.astype(np.float32),
            np.zeros((2, slots), np.float32),
        )
        return cls(*(array[..., None].copy() for array in (*ends, *shapes, hall.pinned, *aisles, *rest)))


def busy_lanes(hall: Hall, state: Spines) -> Array:
    """Whether each lane (lane, layout) has a department that needs its aisle."""
    layouts = len(state)
    busy = np.zeros((4 * hall.slots + 1, layouts), bool)
    counts = hall.served[: hall.count, None] & ~state.stays
    busy[np.where(counts, state.lane[: hall.count], -1), np.arange(layouts)] = True
    return busy[:-1]


class Skeleton:
    """The aisles before any department is placed, in the precision of `dtype`.

    strips   (4, slot, layout)    signed, with half a width more at both ends
    links    (2, link, layout)    the even and the odd slot that meet; `linked` says whether they do
    spurs    (4, anchor, layout)  signed
    held     (anchor, layout)     whether it stays
    foot     (2, anchor, layout)  where its spur leaves its aisle; `tip` is where the spur ends
    facing   (anchor, layout)     the side of the anchor that the tip faces, numbered as its edges
    """

    def __init__(self, hall: Hall, state: Spines, busy: Array, dtype: type[np.floating]) -> None:
        self._hall, self._state, self._each = hall, state, np.arange(len(state))
        self.at, self.half = state.at.astype(dtype), (hall.widths / 2).astype(dtype)[state.wide]
        self.origin = state.origin.astype(dtype)
        slots, layouts = self.at.shape
        # Each aisle's start, and minus its end. A lane in use keeps the mouth of its aisle open.
        mouth = self.origin.reshape(slots, 2, 1, layouts) + self.half[:, None, None] * SIGN[2:0:-1, 0]
        mouth, busy = mouth.reshape(slots, 4, layouts), busy.reshape(slots, 4, layouts)
        self._span = np.where(busy, np.array([mouth, -mouth]), np.inf).min(axis=2)
        for slot, core in hall.cores.items():
            self._span[:, slot] = np.minimum(self._span[:, slot], [[core.low], [-core.high]])
        self._anchor(dtype)
        self._link()
        across = np.where(self._span[0] < np.inf, np.array([self.at, -self.at]), np.inf)
        self.strips = np.empty((4, slots, layouts), dtype)
        self.strips[0::2, 0::2], self.strips[1::2, 0::2] = self._span[:, 0::2], across[:, 0::2]
        self.strips[1::2, 1::2], self.strips[0::2, 1::2] = self._span[:, 1::2], across[:, 1::2]
        self.strips -= self.half

    def _reach(self, slot: Array, along: Array, wanted: Array) -> None:
        """Draw aisles out to these coordinates, where `wanted`."""
        flat, along = (slot.astype(np.intp) * len(self._each) + self._each)[wanted], along[wanted]
        np.minimum.at(self._span[0].reshape(-1), flat, along)
        np.minimum.at(self._span[1].reshape(-1), flat, -along)

    def _anchor(self, dtype: type[np.floating]) -> None:
        """An aisle passes beside an anchor, or heads for it and ends half a width before its wall."""
        hall, state, each = self._hall, self._state, self._each
        lane, first_dock = state.lane[hall.anchors], hall.anchors.searchsorted(hall.count)
        slot, upright = lane >> 2, (lane & 4) > 0
        at, half = self.at[slot, each], self.half[slot, each]
        home = hall.home[:, hall.anchors, None].astype(dtype)
        start, near, end, far = np.where(upright, home[[1, 0, 3, 2]], home)
        off = at - np.clip(at, near, far)
        beside = np.abs(off) >= half - hall.eps
        ahead = np.where(lane & 1, end + half, start - half)
        along = np.where(beside, start + (end - start) * state.door[hall.anchors], ahead)
        across = at - off + beside * np.sign(off) * half
        self.facing = np.where(beside, ~upright + 2 * (off > 0), upright + 2 * (lane & 1))
        docks = np.arange(hall.ends - hall.count)[:, None]
        points = hall.dock_points.astype(dtype)[:, docks, state.wide[slot[first_dock:], each]]
        along[first_dock:], across[first_dock:] = np.where(upright[first_dock:], points[::-1], points)
        self.held = np.ones(lane.shape, bool)
        self.held[:first_dock] = state.stays[hall.anchors[:first_dock]]
        self.spur_length = np.abs(across - at) * self.held
        self.flush = beside & (self.spur_length <= hall.eps)
        self.foot, self.tip = (np.where(upright, [c, along], [along, c]) for c in (at, across))
        spurs = np.concatenate([np.minimum(self.foot, self.tip), -np.maximum(self.foot, self.tip)]) - half
        self.spurs = np.where(self.spur_length > hall.eps, spurs, np.inf)
        self._reach(slot, along, self.held)

    def _link(self) -> None:
        """A link to a parent is needed if there are aisles in use on both sides of it."""
        hall, state, each = self._hall, self._state, self._each
        tied = state.tie[1] > 0
        used = (self._span[0] < np.inf).astype(np.int8)
        used[state.tie[:, tied], np.nonzero(tied)[1]] = 1
        below, flat = used.reshape(-1), state.parent.astype(np.intp) * len(each) + each
        for slot in range(hall.slots - 1, 0, -1):
            below[flat[slot]] += used[slot]
        own = np.broadcast_to(np.arange(hall.slots, dtype=np.int16)[:, None], used.shape)
        tree = np.where(hall.axis[:, None], [state.parent, own], [own, state.parent])
        crossings = np.array([sorted(pair, key=lambda slot: slot % 2) for pair in hall.crossings], np.int16)
        crossings = crossings.reshape(-1, 2).T[..., None].repeat(len(each), axis=2)
        linked = np.concatenate([(used > 0) & (used < used[0]), tied, crossings[1] > 0])
        rows = linked.any(axis=1)
        self.links, self.linked = np.concatenate([tree, state.tie, crossings], axis=1)[:, rows], linked[rows]
        self.junctions = self.at[self.links[::-1], each]
        self._reach(self.links, self.junctions, np.array([self.linked] * 2))
