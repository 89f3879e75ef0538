"""Describes the picture of a result once, for SVG, PNG, DXF and HTML alike."""

import itertools
import math
from collections.abc import Callable
from functools import partial

from fl_core.files.arrows import Arrow
from fl_core.files.scene import Scene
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
from fl_core.files.style import AISLE, ALARM, GREY, INK, LineStyle, figure, flow_styles
from fl_core.model.layout import Placement
from fl_core.model.parts import Point
from fl_core.model.result import Result

_MARGIN, _HEADER, _LEGEND_ROW, _LEAST_WIDTH = 40, 78, 24, 640
_LISTED_VIOLATIONS = 6
_WHITE, _BLOCKED, _PILLAR, _STRIP = "#FFFFFF", "#D5D8DC", "#3E4C59", "#FCEFD2"
_Key = dict[str, Callable[[Point], None]]
"""Each entry's words, and what paints its sample around a point."""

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


def draw(result: Result, exact: bool = True) -> Drawing:
    """The layout to scale, under its name and cost and over a legend.

    Flows follow their `exact` routes, for CAD, or else are the arrows that the page shows.
    """
    painter = _Painter(result, exact)
    painter.floor()
    painter.sites()
    painter.departments()
    painter.blocked()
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
    units = result.problem.units
    money, once = (
        f" {units.money}" * bool(units.money),
        sum(result.other_costs.values()) if units.period else 0,
    )
    cost = f"{result.cost - once:,.2f}{money}" + f" per {units.period}" * bool(units.period)
    cost += f" + {once:,.2f}{money} once" * bool(once)
    return f"Cost: {printable(cost)} ({state}{', proven optimal' if result.optimal else ''})"


def _line(arrow: Arrow) -> Shape:
    f = arrow.flow
    tip = f"{f.source} to {f.target}: {figure(f.amount)} x {figure(f.distance)}, cost {f.cost:,.2f}"
    return Shape("FLOWS", arrow.points, arrow.colour, arrow.width, dash=arrow.dash, opacity=0.62, tip=tip)


class _Painter:
    def __init__(self, result: Result, exact: bool) -> None:
        self.result, self.problem, self.placed = result, result.problem, result.layout.departments
        self.scene = Scene(result)
        self.io = {
            p.name: p.io if exact else io for p, io in zip(self.placed, self.scene.points, strict=True)
        }
        self.stubs = [] if exact else self.scene.stubs
        self.arrows = self.scene.arrows(exact=exact)
        extent = self.scene.extent
        points = [extent[:2], extent[2:], *(point for arrow in self.arrows.drawn for point in arrow.points)]
        (left, right), (bottom, top) = ((min(axis), max(axis)) for axis in zip(*points, strict=True))
        self.span = max(right - left, top - bottom, 1e-9)
        room = min(1500, max(800, 140 * math.sqrt(len(self.placed))))
        scale = min(room / self.span, 0.8 * room / max(top - bottom, 1e-9))
        width = max(_LEAST_WIDTH, (right - left) * scale + 2 * _MARGIN)
        origin = (left + right - width / scale) / 2, top + _HEADER / scale
        height = _HEADER + (top - bottom) * scale
        self.page = Drawing(printable(self.problem.name), origin, scale, width, height)
        self.legend: _Key = {}
        self.keys: dict[str, _Key] = {}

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
            width, height = (printable(self.scene.length(side)) for side in (floor.width, floor.height))
            page.texts.append(Text("LEGEND", below, width, 11, True, colour=GREY))
            page.texts.append(Text("LEGEND", beside, height, 11, True, True, colour=GREY))
        for strip in self.scene.strips:
            page.shapes.append(Shape("AISLES", corners(*strip), None, 0, True, _STRIP))
        if self.scene.strips:
            self.legend[self.scene.strip_title] = partial(self._patch, _STRIP)

    def sites(self) -> None:
        page = self.page
        for site in self.scene.sites:
            x, y, width, height = site.box
            self._site("SITES", *site.box)
            size = min(11, (width * page.scale - 4) / text_width(site.name, 1), height * page.scale / 4.2)
            at = x + width / 2, y + (height / 2 if site.empty else height - 0.75 * size / page.scale)
            if size >= 6:
                page.texts.append(Text("SITES", at, printable(site.name), round(size, 1), True))
            if site.empty:
                self.legend["Empty site"] = lambda at: self._site("LEGEND", *self._swatch(at))

    def _site(self, layer: str, *box: float) -> None:
        self.page.shapes.append(Shape(layer, corners(*box), GREY, 1, True, _WHITE, (5, 4)))

    def blocked(self) -> None:
        """Over the departments, in which a pillar may stand."""
        for b in self.problem.blocked:
            box = b.x, b.y, b.width, b.height
            if b.pillar:
                self.page.shapes.append(
                    Shape("PILLARS", corners(*box), _PILLAR, 1, True, _PILLAR, tip=b.name)
                )
                self.legend["Pillar"] = partial(self._patch, _PILLAR, side=8)
                continue
            self._blocked("BLOCKED", *box)
            self.legend["Blocked"] = lambda at: self._blocked("LEGEND", *self._swatch(at))
            size = fit_name(b.name, b.width * self.page.scale, b.height * self.page.scale)[1]
            if size > 7 and self.scene.caption(b.name):
                self._name(Placement(b.name, *box), _BLOCKED)

    def _patch(self, colour: str, at: Point, side: float = 14) -> None:
        box = *self.page.shifted(at, 12 - side, -side / 2), side / self.page.scale, side / self.page.scale
        self.page.shapes.append(Shape("LEGEND", corners(*box), GREY, 1, True, colour))

    def _swatch(self, at: Point) -> tuple[float, float, float, float]:
        return *self.page.shifted(at, -12, -7), 24 / self.page.scale, 14 / self.page.scale

    def _blocked(self, layer: str, *box: float) -> None:
        x, y, width, height = box
        fill = GREY if min(width, height) * self.page.scale < 12 else _BLOCKED  # too small for hatching
        self.page.shapes.append(Shape(layer, corners(*box), GREY, 1, True, fill, opacity=0.8))
        strokes = hatching(x, y, width, height, 7 / self.page.scale)
        self.page.shapes += [Shape("HATCHING", stroke, GREY, 0.8) for stroke in strokes]

    def _broken(self, *box: float) -> None:
        x, y, width, height = box
        strokes = hatching(x, y, width, height, 14 / self.page.scale)
        self.page.shapes += [Shape("HATCHING", stroke, ALARM, 1, opacity=0.45) for stroke in strokes]
        self.page.shapes.append(Shape("VIOLATIONS", corners(*box), ALARM, 2.5, True, dash=(7, 4)))

    def departments(self) -> None:
        parents = {d.parent for d in self.problem.departments}
        colouring = self.scene.colouring()
        self.keys[colouring.title] = {label: partial(self._patch, colour) for colour, label in colouring.key}
        for number in sorted(range(len(self.placed)), key=self.scene.depths.__getitem__):
            p = self.placed[number]
            size = f"{figure(p.width)} x {self.scene.length(p.height)}, area {figure(p.width * p.height)}"
            tip = f"{p.name}: {size if p.site is None else f'at {p.site}'}"
            outline, fill = corners(p.x, p.y, p.width, p.height), colouring.fills[number]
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
        if any(math.dist(point, p.centre) * scale < 1.5 * size for point in self.io.get(p.name, ())):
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
        """Each is as wide as its load, which is written along it where it has a strip and room."""
        page, loads = self.page, self.scene.loads
        page.shapes += [Shape("STUBS", stub, AISLE, 1.5) for stub in self.stubs]
        for load in reversed(loads):
            (x0, y0), (x1, y1) = ends = load.start, load.end
            page.shapes.append(Shape("AISLES", ends, AISLE, load.width, tip=f"Aisle load {load.label}"))
            if self.scene.strips and math.dist(*ends) * page.scale > text_width(load.label, 10) + 10:
                middle, upright = ((x0 + x1) / 2, (y0 + y1) / 2), abs(y1 - y0) > abs(x1 - x0)
                page.texts.append(Text("AISLES", middle, load.label, 10, True, upright, plate=_STRIP))
        if loads:
            self.keys["Aisle load"] = {
                load.label: partial(self._sample, LineStyle(AISLE, ()), load.width)
                for load in (loads[-1], loads[0])
            }

    def flows(self) -> None:
        """The heads come last, so that no line hides one."""
        page, drawn = self.page, self.arrows.drawn
        page.shapes += map(_line, drawn)
        for arrow in reversed(drawn):
            head = tuple(page.shifted(arrow.points[-1], *corner) for corner in arrow.head)
            page.shapes.append(Shape("ARROWS", head, _WHITE, 0.7, True, arrow.colour))
        styles = flow_styles(self.problem)
        for key, cost in itertools.islice(self.result.cost_by_system().items(), 12):
            if any(key == (arrow.flow.system or arrow.flow.metric) for arrow in drawn):
                label = f"{shortened(printable(key), 12, 200)}: {cost:,.2f}"
                self.legend[label] = partial(self._sample, styles.get(key, LineStyle(INK, ())), 2.5)
        if drawn:
            self.keys[self.scene.amount_title] = {
                label: partial(self._sample, LineStyle(GREY, ()), width) for width, label in self.arrows.key
            }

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
            for point, role in zip(self.io[p.name], p.io_roles or ("both",) * len(p.io), strict=False):
                self._mark(role, "IO_POINTS", point)
            if d.pin or d.covers or len(d.sites) == 1:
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
        line = verdict(self.result)
        size = min(14, round((page.width - _MARGIN) / text_width(line, 1), 1))
        page.texts.append(Text("LEGEND", page.to_floor(_MARGIN, 47), line, size, colour=colour))

    def _scale_bar(self, y: float) -> float:
        """Returns where the next thing may start."""
        page = self.page
        unit = 10 ** math.floor(math.log10(100 / page.scale))
        length = max(step * unit for step in (1, 2, 5) if step == 1 or step * unit * page.scale <= 100)
        end, label = _MARGIN + length * page.scale, printable(self.scene.length(length))
        bar = (_MARGIN, y - 4), (_MARGIN, y + 2), (end, y + 2), (end, y - 4)
        page.shapes.append(Shape("LEGEND", tuple(page.to_floor(*point) for point in bar), INK, 1.5))
        page.texts.append(Text("LEGEND", page.to_floor(end + 7, y), label))
        return end + 30 + text_width(label, 12)

    def _key(self, entries: _Key, x: float, y: float) -> float:
        """Returns the height on the page of its last row."""
        page = self.page
        for words, paint in entries.items():
            label = shortened(printable(words), 12, 320)
            width = 44 + text_width(label, 12)
            if x + width > page.width - _MARGIN / 2:
                x, y = _MARGIN, y + _LEGEND_ROW
            paint(page.to_floor(x + 15, y))
            page.texts.append(Text("LEGEND", page.to_floor(x + 35, y), label))
            x += width
        return y

    def footer(self) -> None:
        """The scale bar, the legend, a row for each key, and the first violations."""
        page = self.page
        y = page.height + 46
        y = self._key(self.legend, self._scale_bar(y) if self.scene.to_scale else _MARGIN, y)
        indent = _MARGIN + max(text_width(title, 12) for title in self.keys) + 8
        for title, entries in self.keys.items():
            y += _LEGEND_ROW
            page.texts.append(Text("LEGEND", page.to_floor(_MARGIN, y), printable(title), colour=GREY))
            y = self._key(entries, indent, y)
        lines = [(remark, GREY) for remark in (self.arrows.remark, *self.scene.remarks) if remark]
        lines += [(f"! {v.message}", ALARM) for v in self.result.violations[:_LISTED_VIOLATIONS]]
        if (more := len(self.result.violations) - _LISTED_VIOLATIONS) > 0:
            lines.append((f"and {more} more", ALARM))
        y += 6
        for line, colour in lines:
            y += 18
            line = shortened(printable(line), 12, page.width - 1.2 * _MARGIN)
            page.texts.append(Text("LEGEND", page.to_floor(_MARGIN, y), line, colour=colour))
        page.height = y + 22
