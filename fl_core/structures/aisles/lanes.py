"""Places departments along a skeleton's aisles, one after another, each at the first place where it fits.

All is worked out in the frame of each department's lane: `along` rises in the lane's direction, and `across`
away from the aisle. With signed rectangles, that frame is a choice of rows. Arrays are (turn, layout).
"""

import numpy as np

from fl_core.arrays import Array, gather
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.spines import SIGN, Skeleton, Spines

_MOST_DODGES = 10


class Packer:
    """Call `place` for each turn. `order` says whose it is.

    taken  (4, rectangle, layout)  signed: pillars, blocked areas, those that stay, aisles and spurs, and
                                   then the departments in the order of their turns, with their clearance
    lost   (turn, layout)          the area that found no place
    """

    def __init__(self, hall: Hall, state: Spines, skeleton: Skeleton) -> None:
        self.hall, dtype, layouts = hall, skeleton.at.dtype, len(state)
        self._each = each = np.arange(layouts)
        self.order = order = hall.movable[state.rank[hall.movable].argsort(axis=0, kind="stable")]
        self.own = own = order * layouts + each  # the flat index of each turn's department
        self._collect_obstacles(state, skeleton)

        lane = gather(state.lane, own).astype(np.intp)
        slot, axis = lane >> 2, lane >> 2 & 1
        self.forward, self.facing = axis + 2 - 2 * (lane & 1), 3 - axis - (lane & 2)
        rows = np.array([self.forward, self.forward ^ 2, self.facing, self.facing ^ 2]).swapaxes(0, 1)
        self._rows = rows * self.taken[0].size  # (turn, start or end or front or back, layout)
        self._lane, self._strip = lane * layouts + each, (self.first_aisle + slot) * layouts + each
        self._half = half = gather(skeleton.half, slot * layouts + each)
        self._front = gather(skeleton.at, slot * layouts + each) * ((lane & 2) - 1).astype(dtype) + half
        walls = np.concatenate([[0, 0], hall.size]).astype(dtype)
        self._first, self._last = -walls[self.forward], walls[self.forward ^ 2]
        size = hall.size[hall.axis].repeat(2)[:, None].astype(dtype)
        origin = np.clip(skeleton.origin, 0, size)
        self.cursor = np.stack([-origin, origin], axis=1).reshape(-1, layouts)

        self._area, self._machine = hall.area.astype(dtype)[order], hall.machine[order]
        self._stays, self._lead = gather(state.stays, own), gather(state.lead, own).astype(dtype)
        wanted, room = gather(state.depth, own).astype(dtype), walls[self.facing ^ 2] - self._front
        self._least = np.where(gather(state.yields, own), hall.shallowest.astype(dtype)[order], wanted)
        squeezed = np.where(self._machine, self._least, np.maximum(room, self._least))
        self._depth = np.where(wanted <= room + hall.eps, wanted, squeezed)
        self._room, self._door = room, gather(state.door, own)
        self._one_door = hall.one_door[order] if hall.one_door.any() else None
        self._idle = np.where(hall.served[order] & ~self._stays, 0, np.inf).astype(dtype)
        self._seeks = (hall.walls.any(axis=0) | np.isfinite(hall.covers[0]))[order].any(axis=1)
        self._query = np.empty((4, layouts), dtype)
        self._query_rows = rows * layouts + each
        self.lost, self.door_along = np.zeros(order.shape, dtype), np.zeros(order.shape, dtype)

    def _collect_obstacles(self, state: Spines, skeleton: Skeleton) -> None:
        hall, layouts = self.hall, len(state)
        self._pillars = hall.pillars.shape[1] if hall.machine[hall.movable].any() else 0
        still = np.concatenate([hall.pillars[:, : self._pillars], hall.blocks, hall.narrow], axis=1)
        homes = hall.home[:, hall.homed, None] * SIGN - hall.problem.clearance
        parts = [
            np.broadcast_to(still[..., None] * SIGN, (4, still.shape[1], layouts)),
            np.where(state.stays[hall.homed], homes, np.inf),
            skeleton.strips,
            skeleton.spurs,
            np.broadcast_to(np.inf, (4, len(self.order), layouts)),
        ]
        self.taken = np.concatenate(parts, axis=1, dtype=skeleton.at.dtype)
        self._first_home, self.first_aisle, _, self.first_turn = np.cumsum([p.shape[1] for p in parts[:-1]])

    @property
    def strips(self) -> Array:
        return self.taken[:, self.first_aisle : self.first_aisle + self.hall.slots]

    def place(self, turn: int) -> None:
        """Place this turn's department in every layout, and draw its aisle out to reach it."""
        cursor, stays = self.cursor.reshape(-1), self._stays[turn]
        before = cursor[self._lane[turn]]
        start = usual = before + self._lead[turn]
        if self._seeks[turn]:
            start = self._sought(turn, usual)
        in_line = (start == usual) & ~stays  # the lane goes on from a department that kept its place in line
        start, depth, stuck = self._dodge(turn, start)
        front, length, last = self._front[turn], self._area[turn] / depth, self._last[turn]
        end, clearance = start + length, self.hall.problem.clearance
        cursor[self._lane[turn]] = np.where(in_line, end + clearance, before)
        beyond = np.maximum((end - last) / length, (depth - self._room[turn]) / depth)
        self.lost[turn] = np.maximum(beyond, stuck)

        taken, rows, half = self.taken.reshape(-1), self._rows[turn], self._half[turn]
        box = np.array([start, -end, front, -front - depth]) - clearance
        box[:, stays] = np.inf
        taken[rows + ((self.first_turn + turn) * len(start) + self._each)] = box
        if self._one_door is not None:
            door = np.clip(start + length * self._door[turn], self._first[turn] + half, last - half)
            self.door_along[turn] = door = np.clip(door, start, end)
            start, end = np.where(self._one_door[turn], door, [start, end])
        ends = np.array([np.maximum(end - half, self._first[turn]), -np.minimum(start + half, last)])
        strip = rows[:2] + self._strip[turn]
        taken[strip] = np.minimum(taken[strip], ends + self._idle[turn])

    def _sought(self, turn: int, start: Array) -> Array:
        """A department goes on along its lane to the point that it must cover, or to its wall."""
        hall, who, forward = self.hall, self.order[turn], self.forward[turn]
        length = self._area[turn] / self._depth[turn]
        point = (hall.covers[forward & 1, who] * (1 - (forward & 2))).astype(start.dtype)
        start = np.fmax(start, point - length)
        at_back = hall.walls[self.facing[turn] ^ 2, who] & (self._depth[turn] >= self._room[turn] - hall.eps)
        at_start = hall.walls[forward, who] & (start <= self._first[turn] + hall.eps)
        goes = hall.walls[forward ^ 2, who] & ~at_back & ~at_start
        return np.where(goes, np.maximum(start, self._last[turn] - length), start)

    def _dodge(self, turn: int, start: Array) -> tuple[Array, Array, Array]:
        """Its start and depth once it is clear of all obstacles, and 1 where it never got clear."""
        eps, wanted, least, area = self.hall.eps, self._depth[turn], self._least[turn], self._area[turn]
        layout, low, high, away = self._obstacles(turn, start)
        depth, stuck = wanted.copy(), np.zeros(len(start), start.dtype)
        solid = away < least[layout] - eps
        eased = np.where(self._machine[turn][layout], least[layout], np.maximum(away, least[layout]))
        low, beyond, away = low + eps, high - eps, away + eps
        for dodges in range(_MOST_DODGES + 1):
            met = (low < (start + area / depth)[layout]) & (start[layout] < beyond) & (away < depth[layout])
            hits = met.nonzero()[0]
            if not len(hits) or dodges == _MOST_DODGES:
                stuck[layout[hits]] = 1
                break
            np.minimum.at(depth, layout[hits], eased[hits])
            hits = hits[solid[hits]]
            skipping = layout[hits]
            np.maximum.at(start, skipping, high[hits])
            depth[skipping] = wanted[skipping]
        return start, depth, stuck

    def _obstacles(self, turn: int, start: Array) -> tuple[Array, Array, Array, Array]:
        """All that lies in the rest of the lane: its layout, start, end and distance from the aisle."""
        hall, front, query, rows = self.hall, self._front[turn], self._query, self._rows[turn]
        bounds = self._last[turn] + 1e3 * hall.side, -start, front + self._depth[turn], -front
        query.reshape(-1)[self._query_rows[turn]] = bounds
        query -= hall.eps
        present, margin = self.taken[:, : self.first_turn + turn], None
        if len(hall.apart):
            margin = np.zeros(present.shape[1:], present.dtype)
            margin[self._first_home : self.first_aisle] = hall.apart[hall.homed[:, None], self.order[turn]]
            margin[self.first_turn :] = hall.apart[self.order[:turn], self.order[turn]]
            present = present - margin
        inside = np.logical_and.reduce(present < query[:, None])
        if self._pillars:
            inside[: self._pillars] &= self._machine[turn]
        found = inside.reshape(-1).nonzero()[0]
        layout = found - found // len(start) * len(start)
        sides = gather(self.taken, rows[:3].take(layout, axis=1) + found)
        if margin is not None:
            sides -= gather(margin, found)
        return layout, sides[0], -sides[1], sides[2] - front[layout]

    def keep(self, layouts: Array) -> None:
        """Go on from these layouts' departments and aisles, in place of each one's own."""
        self.taken, self.cursor = self.taken.take(layouts, axis=2), self.cursor.take(layouts, axis=1)

    def edges(self, state: Spines) -> Array:
        """Left, bottom, right and top of the ends, shaped (4, end, layout), once all are placed."""
        hall = self.hall
        edges = np.empty((4, hall.ends, len(state)), self.taken.dtype)
        placed = (self.taken[:, self.first_turn :] + hall.problem.clearance) * SIGN
        for row, values in zip(edges, placed, strict=True):
            row.reshape(-1)[self.own] = values
        edges[:, hall.count :] = hall.home[:, hall.count :, None]
        if len(hall.homed):
            homes = hall.home[:, hall.homed, None]
            edges[:, hall.homed] = np.where(state.stays[hall.homed], homes, edges[:, hall.homed])
        return edges
