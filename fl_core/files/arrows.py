"""Flows as arrows: which are drawn, how wide, and along which line.

An arrow bows to its right, the more the longer it is. So flows between departments that stand in one line
lie apart, and so do the two ways between a pair. Its head lies in the department that the flow goes to.
"""

import itertools
import math
from dataclasses import dataclass

from fl_core.files.style import INK, LineStyle, figure, flow_styles
from fl_core.model.layout import Placement
from fl_core.model.parts import Point
from fl_core.model.result import FlowCost, Result

ALL_UP_TO, SHOWN = 45, 30
"""Of more than `ALL_UP_TO` flows, `SHOWN` are drawn."""
FEW = 6
"""So many flows of one department can follow their routes without hiding each other."""
_THINNEST, _STEPS = 1.2, 16
_BOW, _LANE, _CLEAR = 0.145, 0.06, 0.1  # in sides of an average department
_WAYS = (
    *((1, 0.85, 0.4), (1, 0.55, 0.55), (1.45, 0.85, 0.7), (1.45, 0.55, 0.85)),
    *((2, 0.85, 0.48), (0.5, 0.85, 0.62), (2.8, 0.85, 0.78), (-0.7, 0.85, 0.4)),
)
"""How far an arrow bows, how near to its target's wall it ends, and how far aside it passes in a strip."""


@dataclass(frozen=True)
class Arrow:
    """A line through `points` on the floor. The rest is in pixels: `head` counts from the last point."""

    flow: FlowCost
    points: tuple[Point, ...]
    head: tuple[Point, ...]
    width: float
    colour: str
    dash: tuple[float, ...]


@dataclass(frozen=True)
class Arrows:
    """`key` has some widths, each with its amount. `remark` says what is left out."""

    drawn: tuple[Arrow, ...]
    key: tuple[tuple[float, str], ...]
    remark: str


def overview(result: Result, by: str = "cost", exact: bool = False) -> Arrows:
    """The flows that matter, `by` their "cost" or "amount". Loads on the aisles stand for contour flows.

    With `exact`, every line is the flow's route as it is, for CAD.
    """
    by_system = not result.aisle_strips  # In a strip, these lines would hide the load.
    flows = [f for f in _moving(result) if exact or f.metric != "contour" or (f.system and by_system)]
    flows.sort(key=lambda f: -(f.amount if by == "amount" else f.cost))
    shown, remark = flows, ""
    if len(flows) > ALL_UP_TO:
        shown = flows[: max(ALL_UP_TO, len(result.layout.departments) * 3 // 2) if exact else SHOWN]
    if len(shown) < len(flows):
        share = sum(f.cost for f in shown) / (sum(f.cost for f in result.flows) or 1)
        kind = "largest" if by == "amount" else "costliest"
        remark = f"The {len(shown)} {kind} of {len(flows):,} flows are drawn: {share:.0%} of the cost."
    return _Pen(result, exact).arrows(shown, remark, routes=False)


def of_department(result: Result, name: str) -> Arrows:
    """Every flow from and to a department or a dock, the costliest first."""
    flows = sorted((f for f in _moving(result) if name in (f.source, f.target)), key=lambda f: -f.cost)
    return _Pen(result).arrows(flows, "", routes=len(flows) <= FEW)


def _moving(result: Result) -> list[FlowCost]:
    return [f for f in result.flows if f.amount > 0 and len(set(f.route)) > 1]


class _Pen:
    def __init__(self, result: Result, exact: bool = False) -> None:
        self.exact, self.styles = exact, flow_styles(result.problem)
        self.placed = {p.name: p for p in result.layout.departments}
        self.side = math.sqrt(sum(p.width * p.height for p in self.placed.values()) / len(self.placed))
        self.largest = max((f.amount for f in result.flows), default=0)
        self.floor = result.problem.floor
        self.taken: list[Point] = []
        self.widest = 6.5 if len(result.flows) <= SHOWN else 4.5

    def arrows(self, flows: list[FlowCost], remark: str, routes: bool) -> Arrows:
        drawn = []
        for number, flow in enumerate(flows):
            ends = flow.route[0], flow.route[-1]
            route = [point for point, _ in itertools.groupby(flow.route)]
            if self.exact:
                line = list(flow.route)
            elif routes or flow.metric == "contour" or ends[0] == ends[1]:
                lane = _LANE * self.side * (0.4 + (number if routes else number % 3))
                line = self._trimmed(flow, _beside(route, lane / (2 if flow.metric == "contour" else 1)))
            else:
                line = self._clear_bow(flow)
            drawn.append(self._arrow(flow, line))
        return Arrows(tuple(drawn), self._key(flows), remark)

    def _clear_bow(self, flow: FlowCost) -> list[Point]:
        """The first way whose head and middle stay on the floor and clear of others, or else the clearest."""
        start, end = flow.route[0], flow.route[-1]
        bow = _BOW * self.side * max((math.dist(start, end) / self.side) ** 0.85 - 0.45, 0.3)
        dx, dy = _direction(start, end)
        centred = self._centred(flow)
        # A strip that lies across the way is all name in its middle, and has room to the side.
        # Elsewhere names run along x, so a way along x passes a little beside them.
        rooms = [_to_wall(p, p.centre, (dy, -dx)) if p else 0.0 for p in centred]
        spare = max(
            room - _to_wall(p, p.centre, (dx, dy)) if p else 0.0
            for p, room in zip(centred, rooms, strict=True)
        )
        best, clearest = [start, end], -1.0
        for bend, depth, aside in _WAYS:
            shifts = (max(aside * min(spare, room), 0.35 * room * dx**8) for room in rooms)
            a, b = ((x + by * dy, y - by * dx) for (x, y), by in zip((start, end), shifts, strict=True))
            line = self._trimmed(flow, _bowed(a, b, bend * bow), depth)
            spots = line[-1], line[len(line) // 2]
            clear = min((math.dist(a, b) for a in spots for b in self.taken), default=math.inf)
            if self.floor and not (
                0 <= spots[1][0] <= self.floor.width and 0 <= spots[1][1] <= self.floor.height
            ):
                clear = 0.0
            if clear > clearest:
                best, clearest = line, clear
            if clear >= _CLEAR * self.side:
                break
        self.taken += best[-1], best[len(best) // 2]
        return best

    def _width(self, amount: float) -> float:
        return round(_THINNEST + (self.widest - _THINNEST) * amount / self.largest, 2)

    def _key(self, flows: list[FlowCost]) -> tuple[tuple[float, str], ...]:
        amounts = {f.amount for f in flows} and {min(f.amount for f in flows), self.largest}
        return tuple((self._width(amount), figure(amount)) for amount in sorted(amounts))

    def _arrow(self, flow: FlowCost, line: list[Point]) -> Arrow:
        style = self.styles.get(flow.system or flow.metric, LineStyle(INK, ()))
        width = self._width(flow.amount)
        dx, dy = _direction(next(point for point in reversed(line) if point != line[-1]), line[-1])
        half = 2.8 + 0.75 * width
        back, tip = (-2 * half, 0.0) if self.exact else (-0.3, 2 * half)
        corners = (tip, 0.0), (back, half), (back, -half)
        head = tuple((along * dx - aside * dy, along * dy + aside * dx) for along, aside in corners)
        dash = tuple(length * max(1, width / 2.5) for length in style.dash)
        return Arrow(flow, tuple(line), head, width, style.colour, dash)

    def _centred(self, flow: FlowCost) -> list[Placement | None]:
        """Its source and its target, each if the flow ends at its centre, and not at a door or a dock."""
        ends = (self.placed.get(flow.source), flow.route[0]), (self.placed.get(flow.target), flow.route[-1])
        return [p if p and math.dist(point, p.centre) < 1e-6 * p.width else None for p, point in ends]

    def _trimmed(self, flow: FlowCost, line: list[Point], depth: float = 0.85) -> list[Point]:
        """Without the ends, where the names stand and all of a department's flows would meet."""
        most = 0.42 * sum(itertools.starmap(math.dist, itertools.pairwise(line)))
        source, target = self._centred(flow)
        start = 0.5 * _to_wall(source, line[0], _direction(line[0], line[1])) if source else 0.0
        end = (
            depth * _to_wall(target, line[-1], _direction(line[-1], line[-2])) if target else 0.14 * self.side
        )
        return _shortened(_shortened(line[::-1], min(start, most))[::-1], min(end, most))


def _direction(start: Point, end: Point) -> Point:
    length = math.dist(start, end) or 1
    return (end[0] - start[0]) / length, (end[1] - start[1]) / length


def _to_wall(p: Placement, start: Point, direction: Point) -> float:
    """How far it is from a point in a department to its wall."""
    axes = zip(start, direction, p.centre, (p.width, p.height), strict=True)
    ways = ((middle + math.copysign(size / 2, d) - at) / d for at, d, middle, size in axes if abs(d) > 1e-9)
    return max(min(ways, default=0.0), 0.0)


def _bowed(start: Point, end: Point, bow: float) -> list[Point]:
    """A parabola whose middle lies `bow` to the right of the straight line."""
    (x0, y0), (x1, y1), (dx, dy) = start, end, _direction(start, end)
    steps = ((k / _STEPS, 4 * bow * k * (_STEPS - k) / _STEPS**2) for k in range(_STEPS + 1))
    return [(x0 + t * (x1 - x0) + aside * dy, y0 + t * (y1 - y0) - aside * dx) for t, aside in steps]


def _beside(route: list[Point], gap: float) -> list[Point]:
    """The line that keeps this gap to the right of a route."""
    legs = list(itertools.starmap(_direction, itertools.pairwise(route)))
    line = []
    for (x, y), (ax, ay), (bx, by) in zip(route, legs[:1] + legs, legs + legs[-1:], strict=True):
        mitre = gap / max(1 + ax * bx + ay * by, 0.5)
        line.append((x + mitre * (ay + by), y - mitre * (ax + bx)))
    return line


def _shortened(line: list[Point], by: float) -> list[Point]:
    """The line without so much of its end."""
    line = list(line)
    while len(line) > 2 and (last := math.dist(*line[-2:])) <= by * (1 + 1e-9):
        by -= last
        line.pop()
    dx, dy = _direction(*line[-2:])
    return [*line[:-1], (line[-1][0] - by * dx, line[-1][1] - by * dy)]
