"""Random changes to the aisles of a batch of spines, in place. The departments follow their lanes."""

from collections.abc import Callable

import numpy as np

from fl_core.arrays import Array
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.moves import Dice
from fl_core.structures.aisles.spines import Spines


class AisleMoves(Dice):
    def __init__(self, hall: Hall, layouts: int, rng: np.random.Generator) -> None:
        super().__init__(hall, layouts, rng)
        walls = np.concatenate([hall.size, [0, 0]])[:, None]  # as an obstacle, the floor is inside out
        self._still = np.concatenate([walls, hall.obstacles, hall.home[:, hall.homed]], axis=1)
        self._slot, self._free = np.arange(hall.slots)[:, None], ~hall.is_fixed[:, None]
        self.kinds: list[Callable[[Spines], None]] = [self.shift, self.snap, self.relink, self.loop]
        if len(hall.movable):
            self.kinds += [self.slide, self.restart, self.branch, self.translate, self.fit]
        self.kinds += [self.serve, self.adopt] * bool(len(hall.anchors))
        self.kinds += [self.widen] * (len(hall.needed_widths) > 1)

    def _built(self, state: Spines) -> Array:
        return np.asarray(state.span[0] < np.inf)

    def _half(self, state: Spines, slot: Array) -> Array:
        return self.hall.widths[state.wide[slot, self.each]] / 2

    def _put(self, state: Spines, slot: Array, at: Array, wanted: Array) -> None:
        """Move an aisle. The origins that other aisles have at their junction with it go along."""
        hall, each, half = self.hall, self.each, self._half(state, slot)
        was = state.at[slot, each]
        at = np.where(wanted & ~hall.is_fixed[slot], np.clip(at, half, hall.size[1 - slot % 2] - half), was)
        follows = (hall.axis.repeat(2)[:, None] != slot % 2) & (np.abs(state.origin - was) <= half + hall.eps)
        state.origin += follows * (at - was)
        state.at[slot, each] = at

    def _edges(self, state: Spines, axis: Array, margin: Array, count: int) -> Array:
        """Some coordinates (option, layout) at a `margin` outside an obstacle, a wall or a department."""
        shape = count, len(self.each)
        high = self.rng.integers(2, size=shape)
        still = self.rng.integers(self._still.shape[1], size=shape) * (self.rng.random(shape) < 0.7)
        moving = state.edges[axis + 2 * high, self.rng.integers(self.hall.count, size=shape), self.each]
        edge = np.where(self.chance(0.5), self._still[axis + 2 * high, still], moving)
        return np.asarray(edge + (2 * high - 1) * margin)

    def shift(self, state: Spines) -> None:
        slot, found = self.marked(self._built(state) & self._free)
        self._put(state, slot, state.at[slot, self.each] + self.step(), found)

    def snap(self, state: Spines) -> None:
        """An aisle goes flush with something near it, or in line with another aisle."""
        slot, found = self.marked(self._built(state) & self._free)
        other, _ = self.marked(self._built(state) & (self.hall.axis[:, None] == slot % 2))
        options = [*self._edges(state, 1 - slot % 2, self._half(state, slot), 4), state.at[other, self.each]]
        self._put(state, slot, self.nearest(np.array(options), state.at[slot, self.each]), found)

    def fit(self, state: Spines) -> None:
        """An aisle shifts so that the back of one of its departments touches something."""
        hall, each = self.hall, self.each
        one = self.among(hall.movable)
        slot, away = state.lane[one, each] >> 2, (state.lane[one, each] & 2) - 1
        depth = np.where(self.chance(0.3), hall.area[one] / state.depth[one, each], state.depth[one, each])
        back = (depth + self._half(state, slot)) * away
        edge = self.nearest(self._edges(state, 1 - slot % 2, 0 * back, 4), state.at[slot, each] + back)
        state.depth[one, each] = depth
        self._put(state, slot, edge - back, ~state.stays[one, each])

    def translate(self, state: Spines) -> None:
        """All that can move goes a step along one axis."""
        hall, axis, step = self.hall, self.below(2), self.step()
        half = hall.widths[state.wide] / 2
        moved = np.clip(state.at + step, half, hall.size[1 - hall.axis, None] - half)
        state.at[:] = np.where((hall.axis[:, None] != axis) & self._free, moved, state.at)
        state.origin += (hall.axis.repeat(2)[:, None] == axis) * step

    def _set_origin(self, state: Spines, row: Array, origin: Array) -> None:
        origin = np.clip(origin, 0, self.hall.size[row >> 1 & 1])
        state.origin[row, self.each] = origin
        state.origin[row ^ self.chance(0.3), self.each] = origin

    def slide(self, state: Spines) -> None:
        """A row of departments, or both rows of an aisle, slide along it."""
        row = state.lane[self.among(self.hall.movable), self.each] >> 1
        was = state.origin[row, self.each]
        edge = self.nearest(self._edges(state, row >> 1 & 1, 0 * was, 5), was)
        self._set_origin(state, row, np.where(self.chance(0.6), was + self.step(), edge))

    def restart(self, state: Spines) -> None:
        """A row gets its origin at a junction or at one of its departments, and keeps its order."""
        hall, each = self.hall, self.each
        one = self.among(hall.movable)
        row = state.lane[one, each] >> 1
        axis = row >> 1 & 1
        other, found = self.marked(self._built(state) & (hall.axis[:, None] != axis))
        origin = state.edges[axis + 2 * self.below(2), one, each]
        origin = np.where(found & self.chance(0.5), state.at[other, each], origin)
        state.origin[row, each] = np.clip(origin, 0, hall.size[axis])
        centres = (state.edges[:2, : hall.count] + state.edges[2:, : hall.count]) / 2
        ahead = np.where(axis, centres[1], centres[0]) - origin
        lanes = state.lane[: hall.count]
        fellows = (lanes >> 1 == row) & ~state.stays
        lanes += fellows * ((ahead > 0) - (lanes & 1))
        first = np.where(fellows, state.rank, np.inf).min(axis=0).clip(max=hall.count)
        state.rank[:] = np.where(fellows, first + np.abs(ahead) / hall.side, state.rank)
        state.lead *= ~fellows

    def _open(self, state: Spines, parent: Array, at: Array) -> tuple[Array, Array]:
        """A slot made ready for an aisle that leaves `parent` at a coordinate, and whether one was free."""
        hall, each = self.hall, self.each
        free = ~self._built(state) & self._free & (self._slot > parent) & (hall.axis[:, None] != parent % 2)
        slot = free.argmax(axis=0)
        found = free[slot, each]
        new, at_new, half = slot[found], each[found], self._half(state, parent)
        state.parent[new, at_new], state.wide[new, at_new] = parent[found], state.wide[parent, each][found]
        state.at[new, at_new] = np.clip(at, half, hall.size[parent % 2] - half)[found]
        state.origin[2 * new, at_new] = state.origin[2 * new + 1, at_new] = state.at[parent, each][found]
        return slot, found

    def branch(self, state: Spines) -> None:
        """The tail of a lane turns the corner into a new aisle."""
        hall, each = self.hall, self.each
        one = self.among(hall.movable)
        lane = state.lane[one, each]
        parent, high = lane >> 2, self.below(2)
        beside = state.edges[parent % 2 + 2 * high, one, each] + (2 * self.below(2) - 1) * self._half(
            state, parent
        )
        slot, found = self._open(state, parent, beside)
        lanes = state.lane[: hall.count]
        tail = (lanes == lane) & (state.rank >= state.rank[one, each]) & ~state.stays & found
        sides = np.where(self.chance(0.5), self.below(2), self.rng.integers(2, size=lanes.shape))
        direction = (lane >> 1 & 1) ^ self.chance(0.2)
        lanes += (tail * (4 * slot + 2 * sides + direction - lanes)).astype(np.int16)

    def serve(self, state: Spines) -> None:
        """An anchor is served by another aisle, or its own aisle comes to it."""
        hall, each = self.hall, self.each
        one, comes = self.among(hall.anchors), self.chance(0.4)
        slot = np.where(comes, state.lane[one, each] >> 2, self.marked(self._built(state))[0])
        state.lane[one, each] = 4 * slot + self.below(4)
        self._put(state, slot, self._past(state, one, 1 - slot % 2, slot), comes)

    def _past(self, state: Spines, end: Array, axis: Array, like: Array) -> Array:
        """The coordinate at which an aisle as wide as that in slot `like` needs no spur to an anchor."""
        hall, high = self.hall, self.below(2)
        flush = hall.home[axis + 2 * high, end] + (2 * high - 1) * self._half(state, like)
        if hall.ends == hall.count:
            return np.asarray(flush)
        dock = hall.dock_points[axis, np.maximum(end - hall.count, 0), state.wide[like, self.each]]
        return np.where(end < hall.count, flush, dock)

    def adopt(self, state: Spines) -> None:
        """An anchor gets a new aisle in place of a spur, along which departments can stand."""
        one, each = self.among(self.hall.anchors), self.each
        parent = np.where(self.chance(0.5), state.lane[one, each] >> 2, self.marked(self._built(state))[0])
        slot, found = self._open(state, parent, self._past(state, one, parent % 2, parent))
        state.lane[one, each] = np.where(found, 4 * slot + self.below(4), state.lane[one, each])

    def relink(self, state: Spines) -> None:
        """An aisle gets another parent."""
        each = self.each
        slot, _ = self.marked(self._built(state) & (self._slot > 1))
        fit = (
            (self._slot < slot)
            & (self.hall.axis[:, None] != slot % 2)
            & (self._slot != state.parent[slot, each])
        )
        parent, found = self.marked(fit & (self._built(state) | self.chance(0.2)))
        state.parent[slot, each] = np.where(found, parent, state.parent[slot, each])

    def loop(self, state: Spines) -> None:
        """A tie goes, or joins two aisles: directly, or by a new one beside a department."""
        hall, each, built = self.hall, self.each, self._built(state)
        tie = self.below(hall.ties)
        one, _ = self.marked(built)
        slot, found = self._open(state, one, self._edges(state, one % 2, self._half(state, one), 1)[0])
        one = np.where(found & self.chance(0.6), slot, one)
        other, found = self.marked(built & (hall.axis[:, None] != one % 2))
        pair = np.where(one % 2, [other, one], [one, other])
        state.tie[:, tie, each] = pair * (found & ((state.tie[1, tie, each] == 0) | self.chance(0.3)))

    def widen(self, state: Spines) -> None:
        slot, found = self.marked(self._built(state) & self._free)
        wide = self.hall.widths.searchsorted(self.among(np.array(self.hall.needed_widths)))
        state.wide[slot, self.each] = np.where(found, wide, state.wide[slot, self.each])
        self._put(state, slot, state.at[slot, self.each], found)
