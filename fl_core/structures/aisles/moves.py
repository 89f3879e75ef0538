"""Random changes to a batch of spines. One call makes the same kind of change to every layout, in place."""

from collections.abc import Callable

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.metrics import gaps, pairs_by_metric
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.spines import Spines


class Dice:
    """Random choices, one for each layout of a batch."""

    def __init__(self, hall: Hall, layouts: int, rng: np.random.Generator) -> None:
        self.hall, self.rng, self.each = hall, rng, np.arange(layouts)

    def uniform(self) -> Array:
        return self.rng.random(len(self.each))

    def chance(self, share: float) -> Array:
        return self.uniform() < share

    def below(self, bound: int) -> Array:
        return (self.uniform() * bound).astype(np.intp)

    def among(self, numbers: Array) -> Array:
        return numbers[self.below(len(numbers))]

    def marked(self, mask: Array) -> tuple[Array, Array]:
        """A row in which `mask` (row, layout) is true, and whether there is one."""
        row = (self.rng.random(mask.shape, np.float32) + mask).argmax(axis=0)
        return row, mask[row, self.each]

    def step(self) -> Array:
        """A length of either sign, from a hair to a department's side or two."""
        return self.hall.side * np.exp(self.rng.uniform(-4.5, 0.7, len(self.each))) * (2 * self.below(2) - 1)

    def nearest(self, options: Array, target: Array) -> Array:
        """Of the `options` (option, layout), the nearest to the target that is not on it."""
        away = np.abs(options - target)
        return options[np.where(away > self.hall.eps, away, np.inf).argmin(axis=0), self.each]


class DepartmentMoves(Dice):
    """Changes to the lanes, the order and the shapes."""

    def __init__(self, hall: Hall, layouts: int, rng: np.random.Generator) -> None:
        super().__init__(hall, layouts, rng)
        pairs = list(pairs_by_metric(hall.problem).values())
        one = np.concatenate([hall.movable, *(ends for p in pairs for ends in (p.first, p.second))])
        other = np.concatenate([hall.movable, *(ends for p in pairs for ends in (p.second, p.first))])
        weight = np.concatenate([np.zeros(len(hall.movable)), *(p.weight for p in pairs for _ in "12")])
        moves = np.isin(one, hall.movable)
        self._flows, self._odds = np.array([one, other])[:, moves], np.cumsum(weight[moves] ** 0.5 + 1e-12)
        self._optional = np.flatnonzero(hall.may_stay & ~hall.pinned)
        self._with_door = np.union1d(np.flatnonzero(hall.one_door), hall.anchors[hall.anchors < hall.count])
        self.kinds: list[Callable[[Spines], None]] = []
        if len(hall.movable):
            self.kinds += [self.swap, self.swap_near, self.swap_toward, self.join, self.relane, self.reshape]
            self.kinds += [self.swap_tails, self.reverse, self.hurry, self.space, self.move_and_shape]
        self.kinds += [self.move_door] * bool(len(self._with_door)) + [self.stay] * bool(len(self._optional))

    def _partners(self) -> Array:
        """A department that can move, and an end that it has flow with."""
        return self._flows[:, self._odds.searchsorted(self.uniform() * self._odds[-1])]

    def _close_to(self, state: Spines, end: Array, but: Array) -> Array:
        """The nearest to an end of a few departments."""
        few = np.array([self.among(self.hall.movable) for _ in range(2 + min(self.hall.count // 8, 10))])
        gap = gaps(state.edges[:, few, self.each], state.edges[:, None, end, self.each])
        away = np.where((few == but) | (few == end), np.inf, np.maximum(gap, 0).sum(axis=0))
        return few[away.argmin(axis=0), self.each]

    def _exchange(self, state: Spines, a: Array, b: Array) -> None:
        each = self.each
        for genes in (state.lane, state.rank, state.lead):
            genes[a, each], genes[b, each] = genes[b, each], genes[a, each]
        for one in (a, b):
            state.stays[one, each] = False
            self._deepen(state, one, self.chance(0.3))

    def _deepen(self, state: Spines, who: Array, wanted: Array) -> None:
        """Let them be as deep as their place allows."""
        state.depth[who[wanted], self.each[wanted]] = self.hall.deepest[who[wanted]]
        state.yields[who[wanted], self.each[wanted]] = True

    def swap(self, state: Spines) -> None:
        """Two departments change places."""
        self._exchange(state, self.among(self.hall.movable), self.among(self.hall.movable))

    def swap_near(self, state: Spines) -> None:
        one = self.among(self.hall.movable)
        self._exchange(state, one, self._close_to(state, one, one))

    def swap_toward(self, state: Spines) -> None:
        """A department changes places with one near its partner."""
        one, partner = self._partners()
        self._exchange(state, one, self._close_to(state, partner, one))

    def _insert(self, state: Spines, who: Array, lane: Array, rank: Array) -> None:
        each = self.each
        state.lane[who, each], state.rank[who, each] = lane, rank
        state.lead[who, each], state.stays[who, each] = 0, False
        self._deepen(state, who, self.chance(0.4))

    def join(self, state: Spines) -> None:
        self._join(state)

    def _join(self, state: Spines) -> Array:
        """A department goes just before or after its partner or a neighbour, or across the aisle from it."""
        one, partner = self._partners()
        near = self._close_to(state, np.where(self.chance(0.5), partner, one), one)
        other = np.where(self.chance(0.4) & (partner < self.hall.count), partner, near)
        lane = state.lane[other, self.each] ^ 2 * self.chance(0.3)
        self._insert(state, one, lane, state.rank[other, self.each] + self.below(2) - 0.5)
        return np.asarray(one)

    def relane(self, state: Spines) -> None:
        """A department goes to any lane of an aisle that is built: first, last, or in between."""
        slot, _ = self.marked(state.span[0] < np.inf)
        rank = (2 * self.uniform() - 0.5) * self.hall.count
        self._insert(state, self.among(self.hall.movable), 4 * slot + self.below(4), rank)

    def reshape(self, state: Spines, who: Array | None = None) -> None:
        """A machine turns. An area gets another depth, at times so as to end in line with another."""
        hall, each = self.hall, self.each
        who = self.among(hall.movable) if who is None else who
        own, across = state.edges[:, who, each], 1 - (state.lane[who, each] >> 2 & 1)
        depth = own[across + 2, each] - own[across, each]
        other = state.edges[:, self._close_to(state, who, who), each]
        high = (state.lane[who, each] & 2) > 0
        front = np.where(high, own[across, each], own[across + 2, each])
        in_line = np.abs(other[across + 2 * self.below(2), each] - front)
        anywhere = hall.shallowest[who] * (hall.deepest[who] / hall.shallowest[who]) ** (1.3 * self.uniform())
        kind = self.below(4)
        new = np.where(kind == 0, in_line, np.where(kind == 1, anywhere, depth + self.step()))
        turned = np.where(depth**2 > hall.area[who], 0, np.inf)
        new = np.clip(np.where(hall.machine[who], turned, new), hall.shallowest[who], hall.deepest[who])
        state.depth[who, each], state.yields[who, each] = new, self.chance(0.7)

    def move_and_shape(self, state: Spines) -> None:
        self.reshape(state, self._join(state))

    def swap_tails(self, state: Spines) -> None:
        """Two lanes exchange all from some department on; or one's tail goes to another lane."""
        a, b, each = self.among(self.hall.movable), self.among(self.hall.movable), self.each
        lanes, rank = state.lane[: self.hall.count], state.rank
        first, second = lanes[a, each], lanes[b, each] ^ (self.below(4) * self.chance(0.3)).astype(np.int16)
        whole, gives = self.chance(0.25) * 1e6, self.chance(0.75)
        from_a, from_b = rank[a, each], np.where(gives, rank[b, each], self.hall.count)
        going = (lanes == first) & (rank >= from_a - whole) & ~state.stays
        coming = (lanes == second) & (rank >= from_b - whole) & gives & ~state.stays
        way = going.astype(np.int8) - coming
        lanes += way * (second - first)
        rank += way * (from_b - from_a)

    def reverse(self, state: Spines) -> None:
        """A run of a lane is reversed."""
        one, each = self.among(self.hall.movable), self.each
        fellows = state.lane[: self.hall.count] == state.lane[one, each]
        low, high = np.sort([state.rank[one, each], state.rank[self.marked(fellows)[0], each]], axis=0)
        run = fellows & (low <= state.rank) & (state.rank <= high)
        state.rank += run * (low + high - 2 * state.rank)

    def hurry(self, state: Spines) -> None:
        """The head of a lane is placed sooner, or its tail later, which decides who gets a corner."""
        one, each = self.among(self.hall.movable), self.each
        shift = (2 * self.uniform() - 1) * self.hall.count
        run = (state.rank - state.rank[one, each]) * shift >= 0
        state.rank += (run & (state.lane[: self.hall.count] == state.lane[one, each])) * shift

    def space(self, state: Spines) -> None:
        """The gap before a department closes, or changes."""
        one, spaced = self.marked(state.lead > 0)
        closes = spaced & self.chance(0.7)
        one = np.where(closes | self.chance(0.3), one, self.among(self.hall.movable))
        state.lead[one, self.each] = np.maximum(state.lead[one, self.each] + self.step(), 0) * ~closes

    def move_door(self, state: Spines) -> None:
        one = self.among(self._with_door)
        nearby = state.door[one, self.each] + self.step() / self.hall.side
        state.door[one, self.each] = np.where(self.chance(0.5), nearby, 3 * self.uniform() - 1).clip(0, 1)

    def stay(self, state: Spines) -> None:
        """A department goes back to its existing place, and is served by one of the nearest aisles."""
        hall, each = self.hall, self.each
        one, _ = self.marked(~state.stays[self._optional])
        one = self._optional[one]
        state.stays[one, each] = True
        home = hall.home[:, one]
        along, across = hall.axis, 1 - hall.axis
        away = np.maximum(home[across] - state.at, state.at - home[across + 2]).clip(0)
        away += np.maximum(home[along] - state.span[1], state.span[0] - home[along + 2]).clip(0)
        slot = (away + hall.side * self.rng.random(away.shape)).argmin(axis=0)
        state.lane[one, each] = 4 * slot + self.below(4)
