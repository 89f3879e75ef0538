"""Rules that cannot all hold, as far as that can be seen without a search.

Every test here is a necessary condition, so no problem that has a feasible layout is refused.
Rectangles are (left, bottom, right, top).
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from fl_core.arrays import Array
from fl_core.model.layout import Layout, place_at
from fl_core.model.parts import Department
from fl_core.model.problem import Problem
from fl_core.model.validation import SIDES

_LEEWAY = 2e-3  # areas and lengths must be off by this share, which is more than `evaluate` overlooks
_MOST_ROOMS = 400  # a floor with more free rectangles than this is not examined
_NAMED = 6


def clashes(problem: Problem) -> Iterator[str]:
    """Each clash in a sentence, with its cure."""
    return _Examination(problem).clashes()


def _gap(a: Array, b: Array) -> Array:
    """The larger of the gaps in x and in y; negative where the rectangles overlap."""
    return np.maximum(a[..., :2] - b[..., 2:], b[..., :2] - a[..., 2:]).max(axis=-1)


def _listed(departments: list[Department]) -> str:
    more = f" and {len(departments) - _NAMED} more" if len(departments) > _NAMED else ""
    return ", ".join(repr(d.name) for d in departments[:_NAMED]) + more


class _Examination:
    def __init__(self, problem: Problem) -> None:
        self.problem, floor = problem, problem.floor
        self.top = [d for d in problem.departments if d.parent is None]
        self.loose = [d for d in self.top if d.pin is None]
        self.pins = {d.name: Layout((place_at(d, d.pin),)).edges()[:, 0] for d in self.top if d.pin}
        self.room = None if floor is None else np.array([0, 0, floor.width, floor.height], float)
        extent = 0 if floor is None or problem.fixed_size else max(floor.width, floor.height)
        self.near = 2e-5 * max(extent, math.sqrt(sum(d.footprint for d in problem.departments)))

    def clashes(self) -> Iterator[str]:
        for d in self.top:
            yield from self._pin(d) if d.pin else self._point(d)
        yield from self._pairs()
        if self.room is not None:
            yield from self._clearance()
            yield from self._walls()
            yield from self._rooms()

    def _obstacles(self, d: Department) -> dict[str, Array]:
        """What a department may not overlap, by the words for it."""
        areas = (area for area in self.problem.blocked if d.fixed_size or not area.pillar)
        found = {
            f"the {'pillar' if a.pillar else 'blocked area'} {a.name!r}": np.array(a.edges) for a in areas
        }
        grown = (0 if d.pin else self.problem.clearance) * np.array([-1, -1, 1, 1])
        return found | {
            f"the pin of {name!r}": pin + grown for name, pin in self.pins.items() if name != d.name
        }

    def _lies_on(self, d: Department, box: Array) -> str | None:
        obstacles = self._obstacles(d)
        hit = _gap(box, np.reshape(list(obstacles.values()), (-1, 4))) < -self.near
        return list(obstacles)[hit.argmax()] if hit.any() else None

    def _pin(self, d: Department) -> Iterator[str]:
        box, place = self.pins[d.name], f"The pin of {d.name!r}"
        if other := self._lies_on(d, box):
            yield f"{place} lies on {other}: move one of them."
        if d.covers and _gap(box, np.array(d.covers * 2)) > self.near:
            yield f"{place} misses the point {d.covers} that it must cover: move or remove one of them."
        short, long = np.sort(box[2:] - box[:2])
        if long > d.longest_side * (1 + _LEEWAY):
            yield f"{place} is {long:g} x {short:g}, beyond its shape limit: change one of them."
        if self.room is None:
            return
        if (out := ((box - self.room) * (-1, -1, 1, 1)).max()) > self.near:
            yield f"{place} sticks out of the floor by {out:.6g}: move it, or enlarge the floor."
        away = dict(zip(SIDES, np.abs(box - self.room), strict=True))
        if d.wall and away.get(d.wall, min(away.values())) > self.near:
            wall = "any wall" if d.wall == "any" else f"the {d.wall} wall"
            yield f"{place} does not touch {wall}, as it must: move the pin, or remove 'wall'."

    def _point(self, d: Department) -> Iterator[str]:
        if d.covers and self.room is not None and _gap(self.room, np.array(d.covers * 2)) > self.near:
            yield f"Department {d.name!r} must cover {d.covers}, which is off the floor: move the point."
        if d.covers and (other := self._lies_on(d, np.array(d.covers * 2))):
            yield f"{d.name!r} must cover the point {d.covers}, which is taken by {other}: move the point."

    def _pairs(self) -> Iterator[str]:
        """Two departments are no further apart than what is known of their places lets them be."""
        problem = self.problem
        known = {d.name: np.array(d.covers * 2) for d in self.loose if d.covers} | self.pins
        for pair in problem.apart:
            names, most = (pair.first, pair.second), math.inf
            if self.room is not None:
                both = [problem.departments[problem.index[name]] for name in names]
                most = self.room.max() - sum(self._thinnest(d) for d in both)
            why = "the floor allows"
            if set(names) <= known.keys():
                most, why = float(_gap(known[pair.first], known[pair.second])), "their pins and points allow"
            if most < pair.distance - self.near or (why != "the floor allows" and most < self.near / 4):
                wanted = f"be {pair.distance:g} apart" if pair.distance else "not touch"
                yield (
                    f"{pair.first!r} and {pair.second!r} must {wanted}, but {why} a gap of at most "
                    f"{max(most, 0):.6g}: ease one of these rules."
                )
        covering = [d for d in self.loose if d.covers] if problem.clearance else []
        for a, b in combinations(covering, 2):
            if _gap(known[a.name], known[b.name]) < problem.clearance - self.near:
                yield f"{a.name!r} and {b.name!r} must cover points closer than the clearance: move one."
        cranes = (f for f in problem.flows if f.amount and problem.metric_of(f) == "chebyshev")
        ends = self.pins | {dock.name: np.array((dock.x, dock.y) * 2) for dock in problem.docks}
        for flow in cranes if problem.crane_rule else ():
            if flow.source not in ends or flow.target not in ends:
                continue
            one, other = ends[flow.source], ends[flow.target]
            if np.maximum(one[:2] - other[2:], other[:2] - one[2:]).min() > self.near:
                yield (
                    f"A crane joins {flow.source!r} and {flow.target!r}, whose fixed places are not in line: "
                    "move one, or switch the crane rule off."
                )

    def _thinnest(self, d: Department) -> float:
        assert self.room is not None
        return d.footprint / min(d.longest_side, self.room.max()) * (1 - _LEEWAY)

    def _clearance(self) -> Iterator[str]:
        """With half the clearance all round, departments still may not overlap."""
        assert self.room is not None
        gap = self.problem.clearance
        sides = (d.sides if d.fixed_size else (math.sqrt(d.footprint),) * 2 for d in self.loose)
        needed = sum((a + gap) * (b + gap) for a, b in sides) + sum(d.footprint for d in self.top if d.pin)
        offered = (self.room[2] + gap) * (self.room[3] + gap)
        if gap and needed > offered * (1 + _LEEWAY):
            yield (
                f"With a clearance of {gap:g}, the departments need at least {needed - offered:.6g} more "
                "area than the floor has: lower the clearance, or enlarge the floor."
            )

    def _walls(self) -> Iterator[str]:
        assert self.room is not None
        for side, wall in enumerate(SIDES):
            along = [d for d in self.loose if d.wall == wall]
            needed = sum(self._thinnest(d) + self.problem.clearance for d in along) - self.problem.clearance
            if needed > (length := self.room[3 - side % 2]) + self.near:
                yield (
                    f"{_listed(along)} must touch the {wall} wall, and need {needed:.6g} of its length, "
                    f"which is {length:g}: free some of them, or ease their shape limits."
                )

    def _rooms(self) -> Iterator[str]:
        """Each department needs a free rectangle, and those bound to one wing must fit in it."""
        assert self.room is not None
        rooms, reaches = {}, {}
        for d in self.loose:
            if d.fixed_size not in rooms:
                shrink = self.near * np.array([1, 1, -1, -1])
                rooms[d.fixed_size] = _free_rectangles(
                    self.room, [box + shrink for box in self._obstacles(d).values()]
                )
            if (free := rooms[d.fixed_size]) is None:
                return
            reaches[d.name] = self._reach(d, free)
            if not len(reaches[d.name]):
                rules = [f"touch {'a' if d.wall == 'any' else f'the {d.wall}'} wall"] * bool(d.wall)
                rules += [f"cover the point {d.covers}"] * bool(d.covers)
                where = f" where it can {' and '.join(rules)}" if rules else ""
                pillars = any(
                    not a.pillar and a.width * a.height < d.footprint / 20 for a in self.problem.blocked
                )
                marking = ", or mark the pillars that may stand inside it" * (pillars and not d.fixed_size)
                yield (
                    f"Among the blocked areas and pins, the floor has no room for {d.name!r}{where}: "
                    f"shrink it, ease its rules{marking}."
                )
                return
        yield from self._wings(reaches)

    def _reach(self, d: Department, rooms: Array) -> Array:
        """The parts of these free rectangles that a department could stand on."""
        assert self.room is not None
        longest = d.longest_side * (1 + _LEEWAY)
        if d.covers:
            point = np.array(d.covers * 2)
            rooms = _within(
                rooms[_gap(rooms, point) <= self.near], point + longest * np.array([-1, -1, 1, 1])
            )
        if d.wall:
            parts = []
            for side in (k for k, name in enumerate(SIDES) if d.wall in (name, "any")):
                band = self.room.copy()
                band[side ^ 2] = self.room[side] + (longest if side < 2 else -longest)
                parts.append(_within(rooms[np.abs(rooms[:, side] - self.room[side]) <= 2 * self.near], band))
            rooms = np.concatenate(parts)
        short, long = np.sort(rooms[:, 2:] - rooms[:, :2], axis=1).T * (1 + _LEEWAY)
        if d.fixed_size:
            return rooms[(short >= min(d.sides)) & (long >= max(d.sides))]
        return rooms[short * np.minimum(long, longest) >= d.footprint]

    def _wings(self, reaches: dict[str, Array]) -> Iterator[str]:
        kinds = {boxes.tobytes(): boxes for boxes in reaches.values()}
        if not kinds or len(kinds) > _MOST_ROOMS // 4:
            return
        corners = np.concatenate(list(kinds.values()))
        xs, ys = np.unique(corners[:, ::2]), np.unique(corners[:, 1::2])
        masks = {key: np.zeros((len(xs) - 1, len(ys) - 1), bool) for key in kinds}
        for key, boxes in kinds.items():
            for (x0, x1), (y0, y1) in zip(
                xs.searchsorted(boxes[:, ::2]), ys.searchsorted(boxes[:, 1::2]), strict=True
            ):
                masks[key][x0:x1, y0:y1] = True
        cells = np.outer(np.diff(xs), np.diff(ys))
        for wing in sorted([*masks.values(), np.any(list(masks.values()), axis=0)], key=np.sum):
            inside = {key for key, mask in masks.items() if not (mask & ~wing).any()}
            bound = [d for d in self.loose if reaches[d.name].tobytes() in inside]
            needed, offered = sum(d.footprint for d in bound), cells[wing].sum()
            if needed > offered * (1 + _LEEWAY):
                x, y = (
                    xs[np.flatnonzero(wing.any(axis=1))[[0, -1]] + (0, 1)],
                    ys[np.flatnonzero(wing.any(axis=0))[[0, -1]] + (0, 1)],
                )
                yield (
                    f"{_listed(bound)} can stand only between x = {x[0]:.4g} and {x[1]:.4g}, "
                    f"and y = {y[0]:.4g} and {y[1]:.4g}. There they need an area of {needed:.6g}, "
                    f"and have {offered:.4g}: shrink them, or ease their rules."
                )
                return


def _within(boxes: Array, limits: Array) -> Array:
    return np.hstack([np.maximum(boxes[:, :2], limits[:2]), np.minimum(boxes[:, 2:], limits[2:])])


def _free_rectangles(floor: Array, obstacles: list[Array]) -> Array | None:
    """The largest rectangles that overlap no obstacle, or None if there are too many."""
    rooms = floor[None]
    for obstacle in obstacles:
        hit = _gap(rooms, obstacle) < 0
        parts = [rooms[~hit]]
        for side in range(4):
            parts.append(rooms[hit])
            parts[-1][:, side ^ 2] = obstacle[side]
        rooms = np.unique(np.concatenate(parts), axis=0)
        rooms = rooms[(rooms[:, 2:] > rooms[:, :2]).all(axis=1)]
        outward = rooms * (-1, -1, 1, 1)
        rooms = rooms[(outward[:, None] <= outward).all(axis=2).sum(axis=1) == 1]
        if len(rooms) > _MOST_ROOMS:
            return None
    return rooms
