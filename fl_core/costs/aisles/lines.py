"""Aisles as geometry, and what a problem asks of them. Rectangles are shaped (4 edges, rectangle)."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fl_core.arrays import Array
from fl_core.model.parts import Aisle, Flow, Point
from fl_core.model.problem import Problem


class Line(NamedTuple):
    """A centre line along `axis` (0 for x) from `low` to `high`, with the other coordinate `at`."""

    axis: int
    at: float
    low: float
    high: float
    width: float

    @classmethod
    def of(cls, aisle: Aisle, width: float) -> "Line":
        """`width` holds for an aisle that states none."""
        (xa, ya), (xb, yb) = aisle.start, aisle.end
        axis = int(abs(ya - yb) > abs(xa - xb))
        low, high = sorted((aisle.start[axis], aisle.end[axis]))
        return cls(axis, aisle.start[1 - axis], low, high, aisle.width or width)

    def point(self, along: float) -> Point:
        return (self.at, along) if self.axis else (along, self.at)

    def nearest(self, point: Point) -> Point:
        return self.point(min(max(point[self.axis], self.low), self.high))

    def aisle(self, load: float = 0.0) -> Aisle:
        return Aisle(self.point(self.low), self.point(self.high), load, self.width)

    def strip(self, before: float = 0.0, after: float = 0.0) -> tuple[float, float, float, float]:
        """The edges of its floor, drawn out by so much at either end."""
        half = self.width / 2
        low, high = (self.low - before, self.at - half), (self.high + after, self.at + half)
        return (low[1], low[0], high[1], high[0]) if self.axis else (*low, *high)

    def describe(self) -> str:
        start, end = ("({:g}, {:g})".format(*self.point(along)) for along in (self.low, self.high))
        return f"from {start} to {end}"


def merged(lines: Iterable[Line], near: float) -> list[Line]:
    """Lines of one width that continue each other become one. Those in line get the very same `at`."""
    aligned: list[Line] = []
    for line in sorted(lines):
        in_line = aligned and aligned[-1].axis == line.axis and line.at - aligned[-1].at <= near
        aligned.append(line._replace(at=aligned[-1].at) if in_line else line)
    whole: list[Line] = []
    for line in sorted(aligned, key=lambda line: (line.axis, line.at, line.width, line.low)):
        last = whole[-1] if whole else None
        if last and (last[:2], last.width) == (line[:2], line.width) and line.low <= last.high + near:
            whole[-1] = last._replace(high=max(last.high, line.high))
        else:
            whole.append(line)
    return whole


def rectangles(edges: Iterable[tuple[float, float, float, float]]) -> Array:
    return np.array(list(edges), float).reshape(-1, 4).T


def covered_area(edges: Array) -> float:
    """The area of the union of rectangles."""
    left, bottom, right, top = edges[:, np.argsort(edges[1])]
    cuts, area = np.union1d(left, right).tolist(), 0.0
    for start, end in pairwise(cuts):
        inside = (left <= start) & (end <= right)
        reached = np.maximum.accumulate(np.concatenate([[-np.inf], top[inside]]))
        area += (end - start) * float((reached[1:] - np.maximum(reached[:-1], bottom[inside])).sum())
    return area


def least_width(problem: Problem) -> float:
    assert problem.aisles is not None
    return problem.aisles.width


def width_for(problem: Problem, flow: Flow) -> float:
    """The narrowest aisle that this flow can use."""
    needs = [s.aisle_width or 0.0 for s in problem.systems if s.name == flow.system]
    return max([least_width(problem), *needs])


def aisle_flows(problem: Problem) -> list[Flow]:
    """The flows that move something along the aisles."""
    return [f for f in problem.flows if f.amount > 0 and problem.metric_of(f) == "contour"]


def widths(problem: Problem) -> list[float]:
    """The widths that flows need, narrowest first."""
    return sorted({least_width(problem), *(width_for(problem, flow) for flow in aisle_flows(problem))})


def existing_lines(problem: Problem, near: float) -> list[Line]:
    assert problem.aisles is not None
    return merged((Line.of(aisle, problem.aisles.width) for aisle in problem.aisles.existing), near)


def host(problem: Problem, name: str) -> int:
    """The number of the end whose doors serve `name`: a department inside another uses the outermost's."""
    number = problem.index[name]
    while number < len(problem.departments) and (parent := problem.departments[number].parent):
        number = problem.index[parent]
    return number


def served_ends(problem: Problem) -> list[int]:
    """The numbers of the ends that aisles must reach: departments with flows, and all docks."""
    busy = {host(problem, name) for f in problem.flows if f.amount > 0 for name in (f.source, f.target)}
    return sorted(busy | set(range(len(problem.departments), len(problem.index))))
