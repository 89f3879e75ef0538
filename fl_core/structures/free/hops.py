"""Changes to the relations between departments. One call makes the same kind in every layout, in place.

A hop leaves overlaps, which the relaxation then works off. That is costly, so most hops draw several
candidates and take a promising one.
"""

from collections.abc import Callable

import numpy as np

from fl_core.arrays import Array
from fl_core.structures.free.placings import Frame, Placings
from fl_core.structures.free.pull import Pull
from fl_core.structures.free.scene import COMPOSE

_CANDIDATES = 8
_CHANCE = 0.5  # the noise on a candidate's score, in units of the pull's scale
_UNLIKE = 2.0  # what a difference of one typical side counts against a swap
_MIRRORS = np.array([4, 6, 2])  # the poses that mirror x, y and both


class Hops:
    """Items are arrays shaped (layout,), and candidates (candidate, layout)."""

    def __init__(self, frame: Frame, pull: Pull, rng: np.random.Generator) -> None:
        self._frame, self._pull, self._rng = frame, pull, rng
        self._movable = frame.movable if len(frame.movable) else np.zeros(1, int)
        self._side = 2 * frame.radius.astype(np.float32)
        self._slim = self._side * np.abs(frame.own_stretch).astype(np.float32)
        self._clearance = frame.scene.problem.clearance / frame.unit
        self._family = np.append(frame.scene.root[:-1], frame.ground)
        self.kinds: list[Callable[[Placings], None]] = [self.turn, self.shake, self.move]
        if len(self._movable) > 1:
            self.kinds += [
                self.swap,
                self.swap_alike,
                self.swap_near,
                self.join,
                self.mirror,
                self.swap_groups,
            ]
        if frame.may_stay.any():
            self.kinds.append(self.stay)
        self._partners, self._weights = _heaviest(pull, frame)

    def _any(self, *shape: int) -> Array:
        return self._movable[(self._rng.random(shape) * len(self._movable)).astype(int)]

    def _troubled(self, p: Placings, *shape: int) -> Array:
        """Half of the time any department, and else the one of a few that breaks the rules most."""
        few = self._any(4, *shape, len(p))
        miss = p.miss[few, np.arange(len(p))] * (self._rng.random(few.shape[1:]) < 0.5)
        return np.take_along_axis(few, miss.argmax(axis=0)[None], axis=0)[0]

    def _noise(self, *shape: int) -> Array:
        return self._rng.standard_normal(shape, np.float32)

    def _choose(self, score: Array, *candidates: Array) -> list[Array]:
        """In each layout, a candidate with a low score."""
        pick = (score - _CHANCE * self._rng.gumbel(size=score.shape)).argmin(axis=0)
        return [array[..., pick, np.arange(len(pick))] for array in candidates]

    def _at(self, p: Placings, items: Array) -> Array:
        """The centres of these items: (axis, ..., layout)."""
        return p.shape[:2].reshape(2, -1).take(items * len(p) + np.arange(len(p)), axis=1)

    def _gain(self, p: Placings, items: Array, places: Array) -> Array:
        """What the flows of these items would cost more at these places, if all else stood still."""
        partners, weights = self._partners[:, items], self._weights[:, items]
        theirs = self._at(p, partners)
        change = np.abs(theirs - places[:, None]) - np.abs(theirs - self._at(p, items)[:, None])
        return ((change[0] + change[1]) * weights).sum(axis=0)

    def _put(self, p: Placings, items: Array, centre: Array) -> None:
        """Move items, with whatever is nested in them."""
        each = np.arange(len(p))
        if self._frame.scene.nested:
            inside = self._family[:, None] == items
            p.shape[:2] += (centre - self._at(p, items))[:, None] * inside
            p.stay &= ~inside
        p.shape[:2, items, each], p.stay[items, each] = centre, False

    def _swap_best(self, p: Placings, a: Array, b: Array, extra: Array | float = 0.0) -> tuple[Array, Array]:
        here, there = self._at(p, a), self._at(p, b)
        shared = 2 * self._pull.between[a, b] * np.abs(here - there).sum(axis=0)
        score = self._gain(p, a, there) + self._gain(p, b, here) + shared + extra + 1e6 * (a == b)
        a, b = self._choose(score, a, b)
        return a, b

    def _exchange(self, p: Placings, a: Array, b: Array) -> None:
        each = np.arange(len(p))
        here, there, stretch = self._at(p, a), self._at(p, b), p.shape[2]
        self._put(p, a, there)
        self._put(p, b, here)
        stretch[a, each], stretch[b, each] = stretch[b, each], stretch[a, each]
        self._frame.turn_to_stretch(p)

    def _unlike(self, a: Array, b: Array) -> Array:
        """How much two differ in size, and two machines in shape."""
        machines = self._frame.machine[a] & self._frame.machine[b]
        return np.abs(self._side[a] - self._side[b]) + machines * np.abs(self._slim[a] - self._slim[b])

    def swap(self, p: Placings) -> None:
        """Two departments change places and shapes."""
        a, b = self._troubled(p, _CANDIDATES), self._any(_CANDIDATES, len(p))
        self._exchange(p, *self._swap_best(p, a, b, _UNLIKE * self._unlike(a, b)))

    def swap_alike(self, p: Placings) -> None:
        """Two of similar area do so, which disturbs the others little."""
        a, b = self._any(2, 2 * _CANDIDATES, len(p))
        self._exchange(p, *self._swap_best(p, a, b, 6 * _UNLIKE * self._unlike(a, b)))

    def swap_near(self, p: Placings) -> None:
        """Two neighbours change places within the box that they share."""
        each, a = np.arange(len(p)), self._troubled(p)
        edges = self._frame.edges(p.shape)
        own, others = edges[:, a, each], edges[:, self._movable]
        gap = np.maximum(own[:2, None] - others[2:], others[:2] - own[2:, None]).max(axis=0)
        gap += 0.3 * self._rng.random(gap.shape) + 1e6 * (self._movable[:, None] == a)
        b = self._movable[gap.argmin(axis=0)]
        theirs = edges[:, b, each]
        ends = np.minimum(own[:2], theirs[:2]) + np.maximum(own[2:], theirs[2:])
        for item in (a, b):
            self._put(p, item, ends - self._at(p, item))

    def _crowding(self, p: Placings, items: Array, places: Array, half: Array) -> Array:
        """The area of these items that would be off the floor or under others."""
        edges = self._frame.edges(p.shape)[:, :-1, None]
        low, high = places - half, places + half
        shared = np.maximum(
            np.minimum(edges[2:], high[:, None]) - np.maximum(edges[:2], low[:, None]) + self._clearance, 0
        )
        covered = shared[0] * shared[1] * (np.arange(edges.shape[1])[:, None, None] != items)
        room = self._frame.room[..., None, None]
        inside = np.maximum(np.minimum(room[1], high) - np.maximum(room[0], low), 0)
        return covered.sum(axis=0) + 4 * half[0] * half[1] - inside[0] * inside[1]

    def _place_best(self, p: Placings, items: Array, places: Array, stretch: Array, dread: float) -> None:
        half = self._frame.radius[items].astype(np.float32) * np.exp([stretch, -stretch])
        score = self._gain(p, items, places) + dread * self._crowding(p, items, places, half)
        a, centre, stretch = self._choose(score, items, places, stretch)
        self._put(p, a, centre)
        p.shape[2, a, np.arange(len(p))] = stretch
        self._frame.turn_to_stretch(p)

    def _stretch(self, items: Array) -> Array:
        """A random shape that each may have."""
        least, most = self._frame.stretches[:, items]
        stretch = 0.4 * self._noise(*items.shape)
        return np.where(self._frame.machine[items], np.copysign(most, stretch), stretch.clip(least, most))

    def move(self, p: Placings) -> None:
        """A department moves to where there is room."""
        items = np.broadcast_to(self._troubled(p), (2 * _CANDIDATES, len(p)))
        near = self._any(*items.shape)
        places = self._at(p, near) + self._noise(2, *items.shape) * 0.6 * (
            self._side[near] + self._side[items]
        )
        self._place_best(p, items, places, self._stretch(items), dread=10)

    def join(self, p: Placings) -> None:
        """A department moves to a side of one that it has a flow with."""
        items = np.broadcast_to(self._troubled(p), (_CANDIDATES, len(p)))
        draw = self._rng.random(items.shape) * self._weights[:, items].sum(axis=0)
        which = (self._weights[:, items].cumsum(axis=0) < draw).sum(axis=0).clip(max=len(self._weights) - 1)
        partner = self._partners[which, items]
        stretch, side = self._stretch(items), self._rng.integers(4, size=items.shape)
        theirs = self._frame.half(p.shape)[:, partner, np.arange(len(p))]
        reach = theirs + 0.5 * self._frame.radius[items] * np.exp([stretch, -stretch])
        across = (side % 2 == np.arange(2)[:, None, None]) * (side // 2 * 2 - 1)
        places = self._at(p, partner) + reach * np.where(across, across, 0.3 * self._noise(2, *items.shape))
        self._place_best(p, items, places, stretch, dread=1)

    def turn(self, p: Placings) -> None:
        """A machine takes another pose, or a department another shape."""
        each, a = np.arange(len(p)), self._troubled(p)
        machine = self._frame.machine[a]
        change = self._rng.integers(1, 8, len(p)) if self._pull.posed or self._frame.followers else 1
        p.pose[a, each] ^= (change * machine).astype(np.int8)
        p.shape[2, a, each] = 0.3 * self._noise(len(p)) - p.shape[2, a, each]
        p.stay[a, each] = False

    def shake(self, p: Placings) -> None:
        """All around one department are jolted."""
        away = np.abs(p.shape[:2] - self._at(p, self._troubled(p))[:, None]).max(axis=0)
        p.shape += self._noise(*p.shape.shape) * (0.35 * (away < 2 * self._rng.random(len(p)) + 0.5))

    def _group(self, p: Placings, a: Array, b: Array) -> tuple[Array, Array]:
        """Who has their centre in the box round two departments, and the box round those."""
        each, edges = np.arange(len(p)), self._frame.edges(p.shape)
        one, other = edges[:, a, each], edges[:, b, each]
        low, high = np.minimum(one[:2], other[:2]), np.maximum(one[2:], other[2:])
        inside = ((p.shape[:2] > low[:, None]) & (p.shape[:2] < high[:, None])).all(axis=0)
        inside &= ~self._frame.pinned[:, None]
        area = inside * self._side[:, None] ** 2
        return inside, (p.shape[:2] * area).sum(axis=1) / (area.sum(axis=0) + 1e-9)

    def _close_to(self, p: Placings, a: Array, candidates: int) -> Array:
        b = self._any(candidates, len(p))
        away = np.abs(self._at(p, b) - self._at(p, a)[:, None]).sum(axis=0) + 1e6 * (b == a)
        return b[away.argmin(axis=0), np.arange(len(p))]

    def mirror(self, p: Placings) -> None:
        """A group is mirrored, or makes a half turn."""
        a = self._troubled(p)
        inside, middle = self._group(p, a, self._close_to(p, a, int(self._rng.integers(1, 6))))
        way = self._rng.integers(3, size=len(p))
        flipped = inside & np.array([way != 1, way != 0])[:, None]
        p.shape[:2] += 2 * (middle[:, None] - p.shape[:2]) * flipped
        np.copyto(p.pose, COMPOSE[_MIRRORS[way], p.pose], "unsafe", inside & self._frame.machine[:, None])
        p.stay &= ~inside

    def swap_groups(self, p: Placings) -> None:
        """A department changes places with a small group, or one small group with another."""
        a, b = self._swap_best(p, *self._any(2, _CANDIDATES // 2, len(p)))
        many = max(2, len(self._movable) // 2)
        first, here = self._group(
            p, a, np.where(self._rng.random(len(p)) < 0.5, a, self._close_to(p, a, many))
        )
        second, there = self._group(p, b, self._close_to(p, b, many))
        p.shape[:2] += (there - here)[:, None] * (first.astype(np.float32) - second)
        p.stay &= first == second

    def stay(self, p: Placings) -> None:
        """A department goes back to where it stands today, or is let go."""
        p.stay[self._rng.choice(np.flatnonzero(self._frame.may_stay), len(p)), np.arange(len(p))] ^= True


def _heaviest(pull: Pull, frame: Frame) -> tuple[Array, Array]:
    """Each row's heaviest partners and their weights, shaped (partner, row). Docks are left out."""
    between = pull.between.copy()
    between[:, frame.ground] = 0
    most = int(np.clip((between > 0).sum(axis=1).max(), 1, 64))
    partners = np.argsort(-between, axis=1, kind="stable")[:, :most]
    return partners.T.copy(), np.take_along_axis(between, partners, axis=1).T.copy()
