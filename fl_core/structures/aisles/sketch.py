"""Random skeletons that suit a hall: clear of its obstacles, spread over its floor and near its docks."""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.lines import Line
from fl_core.structures.aisles.hall import Hall, crosses
from fl_core.structures.aisles.spines import Spines

_SAMPLES = 24  # the points along each side of the floor by which its cover is measured
_TRIALS = 6


class Sketch:
    """One encoding's aisles, drawn one at a time. `rays` says how far the aisle in each slot could run."""

    def __init__(self, hall: Hall) -> None:
        self.hall, self.state = hall, Spines.blank(hall)
        self.rays: dict[int, Line] = dict(hall.fixed)

    def add(self, ray: Line, parent: int | None, slot: int | None = None) -> int | None:
        """Put an aisle into the first free slot that suits its parent, if there is one."""
        first = ray.axis if parent is None else parent + 1
        free = [k for k in range(first, self.hall.slots, 2) if k not in self.rays]
        if slot is None and not free:
            return None
        slot, state = free[0] if slot is None else slot, self.state
        self.rays[slot], state.at[slot] = ray, ray.at
        state.wide[slot] = min(
            self.hall.widths.searchsorted(ray.width - self.hall.near), len(self.hall.widths) - 1
        )
        if parent is not None:
            state.parent[slot], state.origin[2 * slot : 2 * slot + 2] = parent, self.rays[parent].at
        return slot

    def open_lanes(self) -> Array:
        """Whether each lane (lane, 1) has room to start."""
        hall, lanes = self.hall, np.zeros((self.hall.slots, 2, 2), bool)
        for slot, ray in self.rays.items():
            origin, half = self.state.origin[2 * slot, 0], ray.width / 2
            sides = np.array([ray.at, hall.size[1 - ray.axis] - ray.at]) - half >= hall.shallowest.min()
            lanes[slot] = sides[:, None] & [
                ray.low <= origin - half <= ray.high,
                ray.low <= origin + half <= ray.high,
            ]
        return lanes.reshape(-1, 1)


class RandomSketch(Sketch):
    """Those departments stay that `stays` marks."""

    def __init__(self, hall: Hall, rng: np.random.Generator, stays: Array) -> None:
        super().__init__(hall)
        self._rng, self._width = rng, hall.needed_widths[-1]
        self.state.stays[:, 0] = stays
        self._obstacles = np.concatenate(
            [hall.blocks, hall.pillars, hall.home[:, np.flatnonzero(stays)]], axis=1
        )
        self._reach = float(np.median(hall.deepest)) * rng.uniform(0.5, 1.1) + self._width / 2
        self._reach = min(self._reach, 2.5 * hall.side + self._width)
        grid = (np.mgrid[:_SAMPLES, :_SAMPLES].reshape(2, -1) + 0.5) * hall.size[:, None] / _SAMPLES
        inside = (self._obstacles[:2, :, None] < grid[:, None]) & (
            grid[:, None] < self._obstacles[2:, :, None]
        )
        self._bare = grid[:, ~inside.all(axis=0).any(axis=0)]
        needed = 1.25 * hall.area[~stays].sum() / hall.size.prod() * _SAMPLES**2
        left = max(self._bare.shape[1] - needed, 0) * rng.uniform(0.1, 1)
        self._begin()
        anchors = [end for end in hall.anchors.tolist() if end >= hall.count or stays[end]]
        for end in rng.permutation(anchors).tolist():
            if rng.random() < 0.5 * min(1, 3 / len(anchors)):
                self._branch([self._past(end)])
        while self._bare.shape[1] > left and self._branch(
            [self._anywhere() for _ in range(_TRIALS)], least=4
        ):
            pass
        for end in anchors:
            for _ in range(_TRIALS):
                if self._serve(end):
                    break
                self._branch([self._past(end)]) or self._branch([self._anywhere()])
        self._centre()

    def _anywhere(self) -> Line:
        """A seed through the floor that is still bare, at times a lane's depth from a wall."""
        hall, rng, axis = self.hall, self._rng, int(self._rng.integers(2))
        point = (
            self._bare[:, rng.integers(self._bare.shape[1])] if self._bare.size else rng.random(2) * hall.size
        )
        at = point[1 - axis] + rng.uniform(-0.5, 0.5) * self._reach
        if rng.random() < 0.3:
            at = np.clip(at, self._reach, hall.size[1 - axis] - self._reach)
        if rng.random() < 0.5 and self._obstacles.size:  # flush with the nearest obstacle
            half = self._width / 2
            marks = np.append(self._obstacles[1 - axis] - half, self._obstacles[3 - axis] + half)
            nearest = marks[np.abs(marks - at).argmin()]
            at = nearest if abs(nearest - at) < self._reach / 2 else at
        return Line(axis, float(at), point[axis], point[axis], self._width)

    def _past(self, end: int) -> Line:
        """A seed that needs no spur to an anchor."""
        hall, (axis, high) = self.hall, self._rng.integers(2, size=2).tolist()
        if end < hall.count:
            at = hall.home[1 - axis + 2 * high, end] + (high - 0.5) * self._width
            return Line(axis, at, hall.home[axis, end], hall.home[axis + 2, end], self._width)
        point = hall.dock_points[:, end - hall.count, hall.widths.searchsorted(self._width)]
        if self._rng.random() < 0.6:  # straight in from its wall
            axis = int(np.abs(point - hall.home[:2, end]).argmax())
        return Line(axis, point[1 - axis], point[axis], point[axis], self._width)

    def _covered(self, ray: Line) -> Array:
        along, across, half = self._bare[ray.axis], self._bare[1 - ray.axis], ray.width / 2
        return np.asarray(
            (np.abs(across - ray.at) < self._reach) & (ray.low - half <= along) & (along <= ray.high + half)
        )

    def _take(self, ray: Line, parent: int | None, slot: int | None = None) -> bool:
        if self.add(ray, parent, slot) is None:
            return False
        self._bare = self._bare[:, ~self._covered(ray)]
        return True

    def _begin(self) -> None:
        """The existing aisles, joined to each other; or else a first aisle."""
        hall = self.hall
        for slot, core in hall.cores.items():
            rays = hall.stretches(core, self._obstacles)
            whole = [
                ray for ray in rays if ray.low <= core.low + hall.eps and core.high - hall.eps <= ray.high
            ]
            parent = next((earlier for earlier, later in hall.crossings if later == slot), None)
            self._take((whole or [core])[0], parent, slot)
            if parent is None:
                self.state.origin[2 * slot : 2 * slot + 2] = (core.low + core.high) / 2
                if slot > min(hall.cores):
                    self._join(slot)
        for _ in range(10 * _TRIALS):
            if not self.rays:
                docks = hall.ends > hall.count and self._rng.random() < 0.4
                seed = self._past(int(self._rng.integers(hall.count, hall.ends))) if docks else None
                self._branch([seed] if seed else [self._anywhere() for _ in range(2)])
        if not self.rays:
            self._take(Line(0, hall.size[1] / 2, 0, hall.size[0], self._width), None)

    def _join(self, slot: int) -> None:
        """Link an existing aisle to an earlier one: directly, or by a new aisle in the slot before it."""
        own, near = self.rays[slot], self.hall.near
        for trial in range(4 * _TRIALS):
            at = self._rng.uniform(own.low, own.high)
            between = self.hall.stretches(
                Line(1 - own.axis, at, own.at, own.at, self._width), self._obstacles
            )
            for ray in between if trial else [own]:
                for parent in [k for k in self.rays if k < slot - 1 and crosses(ray, self.rays[k], near)][:1]:
                    if trial:
                        self._take(ray, parent, slot - 1)
                    self.state.parent[slot] = slot - 1 if trial else parent
                    return

    def _branch(self, seeds: list[Line], least: int = 0) -> bool:
        """Add the seed that covers most bare floor, if it meets an aisle and covers at `least` so much."""
        options = []
        for seed in seeds:
            for ray in self.hall.stretches(seed, self._obstacles):
                parents = [slot for slot, other in self.rays.items() if crosses(ray, other, self.hall.eps)]
                crowded = any(
                    other.axis == ray.axis
                    and abs(other.at - ray.at) < ray.width
                    and other.low <= ray.high
                    and ray.low <= other.high
                    for other in self.rays.values()
                )
                if (parents or not self.rays) and not crowded:
                    options.append((int(self._covered(ray).sum()), ray, min(parents, default=-1)))
        if not options or max(options)[0] < least:
            return False
        _, ray, parent = max(options)
        return self._take(ray, None if parent < 0 else parent)

    def _serve(self, end: int) -> bool:
        """Give an anchor the aisle with the shortest free spur, if there is one."""
        hall, best = self.hall, (math.inf, next(iter(self.rays)), 0.5)
        for slot, ray in self.rays.items():
            axis, half = ray.axis, ray.width / 2
            home = hall.home[:, end]
            if end >= hall.count:
                home = np.tile(hall.dock_points[:, end - hall.count, self.state.wide[slot, 0]], 2)
            tip = np.clip(ray.at, *(home[1 - axis :: 2] + np.array([-half, half]) * (end < hall.count)))
            for door in (0.5, 0.0, 1.0) if end < hall.count else (0.5,):
                along = home[axis] + door * (home[axis + 2] - home[axis])
                spur = Line(1 - axis, along, min(tip, ray.at), max(tip, ray.at), ray.width)
                on_ray = ray.low - hall.eps <= along <= ray.high + hall.eps
                if on_ray and hall.is_free(np.array(spur.strip(half, half)), self._obstacles):
                    best = min(best, (spur.high - spur.low, slot, door))
        self.state.lane[end], self.state.door[end] = 4 * best[1], best[2]
        return best[0] < math.inf

    def _centre(self) -> None:
        """The first aisle's lanes start at one of its junctions, or anywhere."""
        slot = min(self.rays)
        ray = self.rays[slot]
        junctions = [
            other.at for k, other in self.rays.items() if k > slot and self.state.parent[k, 0] == slot
        ]
        origin = self._rng.choice(junctions) if junctions else self._rng.uniform(ray.low, ray.high)
        self.state.origin[2 * slot : 2 * slot + 2] = origin
