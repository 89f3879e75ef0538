"""Names every rule that one layout breaks. This is the judge of feasibility for every method."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fl_core.costs.metrics import crane_pairs, end_edges, gaps, near_pairs
from fl_core.model.layout import Layout, Placement, place_at
from fl_core.model.parts import Department
from fl_core.model.poses import posed_size
from fl_core.model.problem import Problem
from fl_core.model.result import Violation
from fl_core.model.validation import SIDES

# Lengths that differ by less than this share of the floor's longer side count as equal.
LENGTH_TOLERANCE = 1e-5
# The shares by which a shape limit may be passed, and an area missed.
SHAPE_TOLERANCE = 1e-5
AREA_TOLERANCE = 1e-3


def length_tolerance(problem: Problem) -> float:
    """The largest difference between two coordinates that count as equal."""
    if problem.floor is not None and not problem.fixed_size:
        return LENGTH_TOLERANCE * max(problem.floor.width, problem.floor.height)
    return LENGTH_TOLERANCE * math.sqrt(sum(d.footprint for d in problem.departments))


def has_moved(problem: Problem, department: Department, placement: Placement) -> bool:
    """Whether a department has left its existing site, position, pose or shape."""
    if department.existing_site is not None:
        return placement.site != department.existing_site
    if department.existing is None:
        return False
    was = place_at(department, department.existing)
    shift = max(abs(getattr(placement, key) - getattr(was, key)) for key in ("x", "y", "width", "height"))
    return shift > length_tolerance(problem) or (department.fixed_size and placement.pose != was.pose)


def violations(problem: Problem, layout: Layout) -> tuple[Violation, ...]:
    """The violations of a layout whose departments are in the problem's order."""
    checker = _Checker(problem, layout)
    found: list[Violation] = []
    for number in range(len(problem.departments)):
        found += checker.shape(number)
        found += checker.position(number)
    return (*found, *checker.overlaps(), *checker.blocked(), *checker.apart(), *checker.cranes())


class _Checker:
    def __init__(self, problem: Problem, layout: Layout) -> None:
        self.problem, self.placed = problem, layout.departments
        self.edges = layout.edges()
        self._boxes: list[list[float]] = self.edges.T.tolist()
        self.names = list(problem.index)
        self.near = length_tolerance(problem)
        self.unit = math.sqrt(sum(d.footprint for d in problem.departments) / len(problem.departments))

    def _violation(self, kind: str, numbers: tuple[int, ...], text: str, length: float) -> Violation:
        names = tuple(self.names[number] for number in numbers)
        return Violation(kind, names, f"{' and '.join(map(repr, names))} {text}", float(length) / self.unit)

    def shape(self, number: int) -> Iterator[Violation]:
        d, p = self.problem.departments[number], self.placed[number]
        short, long = sorted((p.width, p.height))
        if d.area is None:
            width, height = posed_size(d, p.pose or 0)
            if (error := math.dist((p.width, p.height), (width, height))) > 10 * self.near:
                text = f"is {p.width:g} x {p.height:g}, not {width:g} x {height:g}"
                yield self._violation("size", (number,), text, error)
            return
        if not math.isclose(short * long, d.area, rel_tol=AREA_TOLERANCE):
            text = f"has an area of {short * long:.6g}, not {d.area:g}"
            yield self._violation("area", (number,), text, abs(short - d.area / long))
        if d.max_aspect and long > short * d.max_aspect * (1 + SHAPE_TOLERANCE):
            text = f"has an aspect ratio of {long / short:.6g}, above its limit of {d.max_aspect:g}"
            yield self._violation("aspect", (number,), text, long - math.sqrt(short * long * d.max_aspect))
        if d.min_side and short < d.min_side * (1 - SHAPE_TOLERANCE):
            text = f"has a side of {short:.6g}, below its limit of {d.min_side:g}"
            yield self._violation("min_side", (number,), text, d.min_side - short)

    def position(self, number: int) -> Iterator[Violation]:
        d, p, floor = self.problem.departments[number], self.placed[number], self.problem.floor
        edges = self._boxes[number]
        parent = None if d.parent is None else self.problem.index[d.parent]
        if parent is not None and (out := _protrusion(edges, self._boxes[parent])) > self.near:
            yield self._violation("parent", (number,), f"sticks out of {d.parent!r} by {out:.6g}", out)
        if floor is not None:
            room = (0, 0, floor.width, floor.height)
            if parent is None and (out := _protrusion(edges, room)) > self.near:
                yield self._violation("floor", (number,), f"sticks out of the floor by {out:.6g}", out)
            to_wall = {side: abs(a - b) for side, a, b in zip(SIDES, edges, room, strict=True)}
            if d.wall and (away := to_wall.get(d.wall, min(to_wall.values()))) > self.near:
                wall = "the nearest" if d.wall == "any" else f"the {d.wall}"
                yield self._violation("wall", (number,), f"is {away:.6g} away from {wall} wall", away)
        if d.covers and (away := _protrusion(d.covers * 2, edges)) > self.near:
            yield self._violation("pin", (number,), f"misses the point {d.covers} by {away:.6g}", away)
        if d.pin:
            pin = place_at(d, d.pin, None if parent is None else self.placed[parent])
            away = np.abs(Layout((pin,)).edges()[:, 0] - edges).max()
            if away > self.near:
                yield self._violation("pin", (number,), f"is {away:.6g} away from its pin", away)
            elif pin.pose is not None and pin.pose != p.pose:
                yield self._violation(
                    "pin", (number,), f"has pose {p.pose}, not its pin's {pin.pose}", self.unit
                )

    def overlaps(self) -> Iterator[Violation]:
        """Departments with the same parent may not overlap. The clearance binds unless both are pinned."""
        departments = self.problem.departments
        parent = np.array([self.problem.index.get(d.parent or "", -1) for d in departments])
        pinned = np.array([d.pin is not None for d in departments])
        first, second = near_pairs(self.edges, self.problem.clearance)
        between = gaps(self.edges[:, first], self.edges[:, second]).max(axis=0)
        wanted = self.problem.clearance * ~(pinned[first] & pinned[second])
        close = (between < wanted - self.near) & (parent[first] == parent[second])
        found = (column[close].tolist() for column in (first, second, between, wanted))
        for a, b, gap, needed in sorted(zip(*found, strict=True)):
            if gap < -self.near:
                yield self._violation("overlap", (a, b), f"overlap by {-gap:.6g}", needed - gap)
            else:
                text = f"are {max(gap, 0):.6g} apart, less than the clearance of {needed:g}"
                yield self._violation("clearance", (a, b), text, needed - gap)

    def blocked(self) -> Iterator[Violation]:
        machine = np.array([d.fixed_size for d in self.problem.departments])
        for area in self.problem.blocked:
            depth = -gaps(self.edges, np.array(area.edges)[:, None]).max(axis=0)
            for number in np.flatnonzero((depth > self.near) & (machine | (not area.pillar))).tolist():
                kind = "pillar" if area.pillar else "blocked area"
                text = f"reaches {depth[number]:.6g} into the {kind} {area.name!r}"
                yield self._violation("blocked", (number,), text, depth[number])

    def apart(self) -> Iterator[Violation]:
        for pair in self.problem.apart:
            a, b = self.problem.index[pair.first], self.problem.index[pair.second]
            gap = gaps(self.edges[:, a], self.edges[:, b]).max()
            if gap <= self.near or gap < pair.distance - self.near:
                text = f"are {max(gap, 0):.6g} apart, not {pair.distance:g}" if pair.distance else "touch"
                yield self._violation("apart", (a, b), text, pair.distance - gap)

    def cranes(self) -> Iterator[Violation]:
        """A crane needs its two ends to overlap by a positive length in x or in y; a dock may just touch."""
        pairs = crane_pairs(self.problem)
        if pairs is None:
            return
        edges = end_edges(self.problem, self.edges)
        offset = gaps(edges[:, pairs.first], edges[:, pairs.second]).min(axis=0)
        limit = np.where(pairs.second < len(self.placed), -self.near, self.near)
        for k in np.flatnonzero(offset > limit):
            miss = (
                f"are offset by {offset[k]:.6g}" if offset[k] > self.near else "overlap neither in x nor in y"
            )
            text = f"have no straight run for a crane: they {miss}"
            yield self._violation("crane", (pairs.first[k], pairs.second[k]), text, max(offset[k], 0))


def _protrusion(inner: Sequence[float], outer: Sequence[float]) -> float:
    """How far one rectangle reaches out of another."""
    return max(outer[0] - inner[0], outer[1] - inner[1], inner[2] - outer[2], inner[3] - outer[3])
