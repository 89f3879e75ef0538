"""Describes the picture of a result once, for SVG, PNG, DXF and HTML alike."""

import itertools
import math
from collections.abc import Callable
from functools import partial

from fl_core.files.shapes import (
    LINE_SPACING,
    Drawing,
    Shape,
    Text,
    corners,
    fit_name,
    hatching,
    printable,
    shortened,
    text_width,
)
from fl_core.files.style import AISLE, ALARM, GREY, INK, PALETTE, LineStyle, flow_styles
from fl_core.model.layout import Placement
from fl_core.model.parts import Point
from fl_core.model.result import FlowCost, Result

_MARGIN, _HEADER, _LEGEND_ROW, _LEAST_WIDTH = 40, 78, 24, 640
_FLOWS_PER_DEPARTMENT, _LEAST_FLOWS, _LISTED_VIOLATIONS = 1.5, 45, 6
_WHITE, _BLOCKED = "#FFFFFF", "#D5D8DC"

# kind: outline in pixels around the point, fill, and legend entry
_MARKERS: dict[str, tuple[tuple[Point, ...], str, str]] = {
    "both": (
        tuple((5 * math.cos(k * math.pi / 8), 5 * math.sin(k * math.pi / 8)) for k in range(16)),
        _WHITE,
        "I/O point",
    ),
    "in": (((-6, 4), (6, 4), (0, -7)), _WHITE, "Input"),
    "out": (((-6, -4), (6, -4), (0, 7)), INK, "Output"),
    "dock": (((-8, 0), (0, 8), (8, 0), (0, -8)), "#F0E442", "Dock"),
    "pin": (((0, -7), (4.5, 2), (3.5, 5.5), (0, 7), (-3.5, 5.5), (-4.5, 2)), INK, "Pinned"),
}


def draw(result: Result) -> Drawing:
    """The layout to scale, under its name and cost and over a legend."""
    painter = _Painter(result)
    painter.floor()
    painter.departments()
    painter.violations()
    painter.aisles()
    painter.flows()
    painter.markers()
    painter.heading()
    painter.footer()
    return painter.page


def verdict(result: Result) -> str:
    """The cost and the feasibility, in a line."""
    broken = len(result.violations)
    state = f"INFEASIBLE: {broken} violation{'s' * (broken > 1)}" if broken else "feasible"
    return f"Cost: {result.cost:,.2f} ({state}{', proven optimal' if result.optimal else ''})"


def _extent(result: Result) -> tuple[float, float, float, float]:
    """Left, bottom, right and top of all that is drawn."""
    problem = result.problem
    points = [(dock.x, dock.y) for dock in problem.docks]
    for p in result.layout.departments:
        points += [*corners(p.x, p.y, p.width, p.height), *p.io]
    for b in problem.blocked:
        points += corners(b.x, b.y, b.width, b.height)
    if problem.floor:
        points += corners(0, 0, problem.floor.width, problem.floor.height)
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


class _Painter:
    def __init__(self, result: Result) -> None:
        self.result, self.problem, self.placed = result, result.problem, result.layout.departments
        left, bottom, right, top = _extent(result)
        self.span = max(right - left, top - bottom, 1e-9)
        room = min(1500, max(800, 140 * math.sqrt(len(self.placed))))
        scale = min(room / self.span, 0.8 * room / max(top - bottom, 1e-9))
        width = max(_LEAST_WIDTH, (right - left) * scale + 2 * _MARGIN)
        origin = (left + right - width / scale) / 2, top + _HEADER / scale
        height = _HEADER + (top - bottom) * scale
        self.page = Drawing(printable(self.problem.name), origin, scale, width, height)
        self.legend: dict[str, Callable[[Point], None]] = {}
        self.remarks: list[str] = []

    def floor(self) -> None:
        page, floor = self.page, self.problem.floor
        if floor:
            page.shapes.append(
                Shape("FLOOR", corners(0, 0, floor.width, floor.height), INK, 3, True, "#F7F7F5")
            )
            below, beside = (
                page.shifted((floor.width / 2, 0), 0, -17),
                page.shifted((0, floor.height / 2), -17, 0),
            )
            page.texts.append(Text("LEGEND", below, _number(floor.width), 11, True, colour=GREY))
            page.texts.append(Text("LEGEND", beside, _number(floor.height), 11, True, True, colour=GREY))
        for b in self.problem.blocked:
            self._blocked("BLOCKED", b.x, b.y, b.width, b.height)
            self._name(Placement(b.name, b.x, b.y, b.width, b.height), _BLOCKED)
            self.legend["Blocked"] = lambda at: self._blocked("LEGEND", *self._swatch(at))

    def _swatch(self, at: Point) -> tuple[float, float, float, float]:
        return *self.page.shifted(at, -12, -7), 24 / self.page.scale, 14 / self.page.scale

    def _blocked(self, layer: str, *box: float) -> None:
        x, y, width, height = box
        self.page.shapes.append(Shape(layer, corners(*box), GREY, 1, True, _BLOCKED))
        strokes = hatching(x, y, width, height, 7 / self.page.scale)
        self.page.shapes += [Shape("HATCHING", stroke, GREY, 0.8) for stroke in strokes]

    def _broken(self, *box: float) -> None:
        x, y, width, height = box
        strokes = hatching(x, y, width, height, 14 / self.page.scale)
        self.page.shapes += [Shape("HATCHING", stroke, ALARM, 1, opacity=0.45) for stroke in strokes]
        self.page.shapes.append(Shape("VIOLATIONS", corners(*box), ALARM, 2.5, True, dash=(7, 4)))

    def _depth(self, number: int) -> int:
        depth, departments = 0, self.problem.departments
        while (parent := departments[number].parent) is not None:
            depth, number = depth + 1, self.problem.index[parent]
        return depth

    def departments(self) -> None:
        parents = {d.parent for d in self.problem.departments}
        for number in sorted(range(len(self.placed)), key=self._depth):
            p = self.placed[number]
            tip = f"{p.name}: {_number(p.width)} x {_number(p.height)}, area {_number(p.width * p.height)}"
            outline, fill = corners(p.x, p.y, p.width, p.height), PALETTE[number % len(PALETTE)]
            self.page.shapes.append(Shape("DEPARTMENTS", outline, INK, 1.2, True, fill, tip=tip))
            if p.name in parents:
                name = shortened(printable(p.name), 12, p.width * self.page.scale - 8)
                at = self.page.shifted((p.x, p.y + p.height), 5, -10)
                self.page.texts.append(Text("NAMES", at, name, 12, bold=True, plate=fill))
            else:
                self._name(p, fill)

    def _name(self, p: Placement, plate: str) -> None:
        """In the middle; above a marker that stands there, if there is room."""
        scale = self.page.scale
        lines, size, upright = fit_name(p.name, p.width * scale, p.height * scale)
        step, lift = size * LINE_SPACING, 0.0
        if any(math.dist(point, p.centre) * scale < 1.5 * size for point in p.io):
            tall = max(text_width(line, size) for line in lines) if upright else step * len(lines)
            lift = max(0, min(tall / 2 + 6, (p.height * scale - tall) / 2))
        for k, line in enumerate(lines):
            offset = (k - (len(lines) - 1) / 2) * step
            at = self.page.shifted(p.centre, *((offset, lift) if upright else (0, lift - offset)))
            self.page.texts.append(Text("NAMES", at, line, size, True, upright, plate=plate))

    def violations(self) -> None:
        names = {name for violation in self.result.violations for name in violation.departments}
        for p in self.placed:
            if p.name in names:
                self._broken(p.x, p.y, p.width, p.height)
                self.legend["Breaks a rule"] = lambda at: self._broken(*self._swatch(at))

    def _sample(self, style: LineStyle, width: float, at: Point) -> None:
        ends = self.page.shifted(at, -15, 0), self.page.shifted(at, 15, 0)
        self.page.shapes.append(Shape("LEGEND", ends, style.colour, width, dash=style.dash))

    def aisles(self) -> None:
        most = max((aisle.load for aisle in self.result.aisles), default=0)
        for aisle in self.result.aisles:
            if aisle.load > 0:
                width, tip = 3 + 11 * aisle.load / most, f"Aisle load {_number(aisle.load)}"
                self.page.shapes.append(Shape("AISLES", (aisle.start, aisle.end), AISLE, width, tip=tip))
        if most > 0:
            self.legend[f"Aisle, width by load (up to {_number(most)})"] = partial(
                self._sample, LineStyle(AISLE, ()), 9
            )

    def flows(self) -> None:
        """The largest flows only, where all would hide the layout. Those in aisles are drawn thinner."""
        moving = [f for f in self.result.flows if f.amount > 0]
        flows = sorted((f for f in moving if len(set(f.route)) > 1), key=lambda f: -f.amount)
        shown = flows[: max(_LEAST_FLOWS, int(_FLOWS_PER_DEPARTMENT * len(self.placed)))]
        styles = flow_styles(self.problem)
        for f in shown:
            style = styles.get(f.system or f.metric, LineStyle(INK, ()))
            widest = 2 if f.metric == "contour" else 6 if len(shown) <= _LEAST_FLOWS else 3.5
            self._flow(f, style, 0.8 + widest * f.amount / shown[0].amount)
        for key, cost in itertools.islice(self.result.cost_by_system().items(), 12):
            label = f"{shortened(printable(key), 12, 200)}: {cost:,.2f}"
            self.legend[label] = partial(self._sample, styles.get(key, LineStyle(INK, ())), 2.5)
        if shown:
            some = f" The largest {len(shown)} of {len(flows):,} flows are drawn." * (len(shown) < len(flows))
            self.remarks.append(f"Line width shows the amount, up to {_number(shown[0].amount)}.{some}")
        if len(flows) < len(moving):
            self.remarks.append(f"Flows that have no distance to go: {len(moving) - len(flows):,}.")

    def _flow(self, f: FlowCost, style: LineStyle, width: float) -> None:
        legs = [(a, b) for a, b in itertools.pairwise(f.route) if a != b]
        tip = f"{f.source} to {f.target}: {_number(f.amount)} x {_number(f.distance)}, cost {f.cost:,.2f}"
        dash = tuple(length * max(1, width / 2.5) for length in style.dash)
        self.page.shapes.append(
            Shape("FLOWS", f.route, style.colour, width, dash=dash, opacity=0.55, tip=tip)
        )
        (x0, y0), (x1, y1) = leg = max(legs, key=lambda leg: math.dist(*leg))
        length, half = math.dist(*leg), 2.5 + 0.8 * width
        if length * self.page.scale > 6 * half:
            dx, dy = half * (x1 - x0) / length, half * (y1 - y0) / length
            at = x0 + 0.62 * (x1 - x0), y0 + 0.62 * (y1 - y0)
            offsets = (1.2 * dx, 1.2 * dy), (-dx - dy, -dy + dx), (-dx + dy, -dy - dx)
            arrow = tuple(self.page.shifted(at, *offset) for offset in offsets)
            self.page.shapes.append(Shape("ARROWS", arrow, None, 0, True, style.colour, opacity=0.8))

    def _symbol(self, kind: str, layer: str, at: Point) -> None:
        outline, fill, _ = _MARKERS[kind]
        points = tuple(self.page.shifted(at, *offset) for offset in outline)
        self.page.shapes.append(Shape(layer, points, INK, 1.3, True, fill))

    def _mark(self, kind: str, layer: str, at: Point) -> None:
        self._symbol(kind, layer, at)
        self.page.points.append((layer, at))
        self.legend[_MARKERS[kind][2]] = partial(self._symbol, kind, "LEGEND")

    def markers(self) -> None:
        page = self.page
        for d, p in zip(self.problem.departments, self.placed, strict=True):
            for point, role in zip(p.io, p.io_roles or ("both",) * len(p.io), strict=True):
                self._mark(role, "IO_POINTS", point)
            if d.pin or d.covers:
                self._mark("pin", "PINS", d.covers or page.shifted((p.x + p.width, p.y + p.height), -9, -11))
        for dock in self.problem.docks:
            self._mark("dock", "DOCKS", (dock.x, dock.y))
            name = shortened(printable(dock.name), 11, 160)
            x, half = page.to_page((dock.x, dock.y))[0], text_width(name, 11) / 2 + 4
            inward = min(max(x, half), page.width - half) - x
            page.texts.append(
                Text(
                    "NAMES",
                    page.shifted((dock.x, dock.y), inward, 17),
                    name,
                    11,
                    True,
                    bold=True,
                    plate=_WHITE,
                )
            )

    def heading(self) -> None:
        page, colour = self.page, INK if self.result.feasible else ALARM
        title = shortened(page.title, 19, page.width - 2 * _MARGIN)
        page.texts.append(Text("LEGEND", page.to_floor(_MARGIN, 24), title, 18, bold=True))
        page.texts.append(Text("LEGEND", page.to_floor(_MARGIN, 47), verdict(self.result), 14, colour=colour))

    def footer(self) -> None:
        """The legend, with a scale bar, and the first violations."""
        page = self.page
        x, y = float(_MARGIN), page.height + 46
        unit = 10 ** math.floor(math.log10(100 / page.scale))
        length = max(step * unit for step in (1, 2, 5) if step == 1 or step * unit * page.scale <= 100)
        end = x + length * page.scale
        bar = (x, y - 4), (x, y + 2), (end, y + 2), (end, y - 4)
        page.shapes.append(Shape("LEGEND", tuple(page.to_floor(*point) for point in bar), INK, 1.5))
        page.texts.append(Text("LEGEND", page.to_floor(end + 7, y), _number(length)))
        x = end + 30 + text_width(_number(length), 12)
        for label, paint in self.legend.items():
            width = 52 + text_width(label, 12)
            if x + width > page.width - _MARGIN / 2:
                x, y = _MARGIN, y + _LEGEND_ROW
            paint(page.to_floor(x + 15, y))
            page.texts.append(Text("LEGEND", page.to_floor(x + 36, y), label))
            x += width
        lines = [(remark, GREY) for remark in self.remarks]
        lines += [(f"! {v.message}", ALARM) for v in self.result.violations[:_LISTED_VIOLATIONS]]
        if (more := len(self.result.violations) - _LISTED_VIOLATIONS) > 0:
            lines.append((f"and {more} more", ALARM))
        y += 6
        for line, colour in lines:
            y += 18
            line = shortened(printable(line), 12, page.width - 1.2 * _MARGIN)
            page.texts.append(Text("LEGEND", page.to_floor(_MARGIN, y), line, colour=colour))
        page.height = y + 22
