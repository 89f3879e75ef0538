"""The case for a move as tables, and the plot of its alternatives."""

import io
import math
from collections.abc import Callable, Sequence
from html import escape

from fl_core.files.shapes import printable
from fl_core.files.style import GREY, INK, figure
from fl_core.files.xlsx_writer import Rows
from fl_core.model.layout import Placement
from fl_core.model.units import headed, per_period
from fl_core.planning import Case, case_lines, payback_text

_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BOTTOM = 560, 330, 84, 28, 22, 52
_BLUE = "#0B63A5"


def case_tables(case: Case) -> dict[str, Rows]:
    """Each table by its title, with the headings in its first row."""
    units = case.result.problem.units
    figures = {
        headed("Distance", per_period(units.length, units)): case.distance,
        headed("Handling cost", per_period(units.money, units)): case.handling,
    }
    return {
        "The move": [["Against today", case.label or "This layout"], *map(list, case_lines(case))],
        "Savings": [
            ["Each period", "Today", "After the move", "Saved", "Saved (%)"],
            *([name, a, b, a - b, 100 * (1 - b / a) if a else None] for name, (a, b) in figures.items()),
        ],
        "What moves": [
            [
                "Moves",
                headed("Stands today at", units.length),
                headed("Goes to", units.length),
                _moving(case),
            ],
            *(
                [m.name, _place(m.before), _place(m.after), m.cost if case.priced else None]
                for m in case.moves
            ),
        ],
        "Alternatives": _alternatives(case),
    }


def _place(p: Placement) -> str:
    if p.site is not None:
        return p.site
    pose = f", pose {p.pose}" if p.pose else ""
    digits = 3 - math.floor(math.log10(max(p.width, p.height)))
    x, y = (figure(round(value, digits) + 0.0) for value in (p.x, p.y))
    return f"({x}, {y}), {figure(p.width)} x {figure(p.height)}{pose}"


def _moving(case: Case) -> str:
    return headed("Moving cost", case.result.problem.units.money)


def _axes(case: Case) -> tuple[str, str]:
    units = case.result.problem.units
    saving = headed("Saving", per_period(units.money, units) or "per period")
    return _moving(case) if case.priced else "Departments that move", saving


def _alternatives(case: Case) -> Rows:
    units = case.result.problem.units
    distance = headed("Distance saved", per_period(units.length, units))
    rows: Rows = [["Alternative", *_axes(case), distance, "Payback", "What moves"]]
    for k, other in enumerate(case.alternatives):
        title = f"{k + 1}. {other.label}" + " (this report)" * (k == picked(case))
        saved, names = other.distance[0] - other.distance[1], ", ".join(move.name for move in other.moves)
        rows.append([title, other.effort, other.saving, saved, payback_text(other), names])
    return rows


def picked(case: Case) -> int | None:
    """Which of its alternatives a case is."""
    same = (
        k
        for k, other in enumerate(case.alternatives)
        if (other.moves, other.saving) == (case.moves, case.saving)
    )
    return next(same, None)


def plot_alternatives(
    cases: Sequence[Case], chosen: int | None = None, attributes: Callable[[int], str] = lambda number: ""
) -> str:
    """Saving against the cost of moving, as SVG. `attributes` may add to the element of each point."""
    xs, ys = _ticks([c.effort for c in cases], not cases[0].priced), _ticks([c.saving for c in cases])
    right, bottom = _WIDTH - _RIGHT, _HEIGHT - _BOTTOM

    def at(x: float, y: float) -> tuple[float, float]:
        across, up = x / xs[-1], (y - ys[0]) / (ys[-1] - ys[0])
        return round(_LEFT + across * (right - _LEFT), 1), round(bottom - up * (bottom - _TOP), 1)

    def text(x: float, y: float, words: str, anchor: str = "middle", more: str = f'fill="{GREY}"') -> str:
        return f'<text x="{x}" y="{y}" text-anchor="{anchor}" {more}>{escape(printable(words))}</text>'

    across, up = _axes(cases[0])
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" width="{_WIDTH}" '
        'role="group" aria-label="Saving against the cost of moving" font-size="12" '
        'font-family="Helvetica, Arial, sans-serif" style="max-width:100%;height:auto">',
        text((_LEFT + right) / 2, _HEIGHT - 10, across, more=f'fill="{INK}"'),
        text(-(_TOP + bottom) / 2, 14, up, more=f'fill="{INK}" transform="rotate(-90)"'),
    ]
    for x, tick in ((at(tick, 0)[0], tick) for tick in xs):
        parts += [f'<path d="M{x} {_TOP}V{bottom}" stroke="#E3E7EC"/>', text(x, bottom + 22, figure(tick))]
    for y, tick in ((at(0, tick)[1], tick) for tick in ys):
        line = f'<path d="M{_LEFT} {y}H{right}" stroke="{GREY if tick == 0 else "#E3E7EC"}"/>'
        parts += [line, text(_LEFT - 14, y + 4, figure(tick), "end")]
    today, *points = at(0, 0), *(at(case.effort, case.saving) for case in cases)
    route = " ".join(f"{x},{y}" for x, y in (today, *points))
    parts += [
        f'<polyline points="{route}" fill="none" stroke="{_BLUE}" stroke-dasharray="4 4"/>',
        f'<circle cx="{today[0]}" cy="{today[1]}" r="4" fill="{GREY}"/>',
        text(today[0] + 8, today[1] + 13, "Today", "start"),
    ]
    for k, (case, (x, y)) in enumerate(zip(cases, points, strict=True)):
        fill, ink = (_BLUE, "#FFFFFF") if k == chosen else ("#FFFFFF", _BLUE)
        tip = escape(
            printable(f"{k + 1}. {case.label}: saves {figure(case.saving)}; payback: {payback_text(case)}")
        )
        parts += [
            f"<g {attributes(k)}><title>{tip}</title>",
            f'<circle cx="{x}" cy="{y}" r="11" fill="{fill}" stroke="{_BLUE}" stroke-width="2"/>',
            text(x, y + 4, str(k + 1), more=f'fill="{ink}" font-weight="bold"') + "</g>",
        ]
    return "\n".join([*parts, "</svg>"])


def _ticks(values: list[float], whole: bool = False) -> list[float]:
    """Round numbers that span the values and 0."""
    low, high = min(0, *values), max(0, *values)
    span = high - low or 1
    power = 10.0 ** math.floor(math.log10(span / 5))
    step = max(next(k * power for k in (1, 2, 5, 10) if span / (k * power) <= 6), float(whole))
    first = math.floor(low / step)
    return [k * step for k in range(first, max(first + 1, math.ceil(high / step)) + 1)]


def with_chart(workbook: bytes, case: Case) -> bytes:
    """The workbook, with a chart of saving against moving cost under the table of alternatives."""
    from openpyxl import load_workbook
    from openpyxl.chart import Reference, ScatterChart, Series

    book = load_workbook(io.BytesIO(workbook))
    sheet, chart = book["Alternatives"], ScatterChart()
    for row in range(2, sheet.max_row + 1):
        effort, saving = (Reference(sheet, min_col=column, min_row=row) for column in (2, 3))
        series = Series(saving, effort, title=sheet.cell(row, 1).value)
        series.marker.symbol, series.marker.size = "circle", 11
        chart.series.append(series)
    for axis, title in zip((chart.x_axis, chart.y_axis), _axes(case), strict=True):
        axis.title, axis.delete, axis.number_format = printable(title), False, "#,##0"
        axis.title.overlay = False
    chart.x_axis.scaling.min, chart.width, chart.height = 0, 22, 11
    sheet.add_chart(chart, f"A{sheet.max_row + 2}")
    book.save(stream := io.BytesIO())
    return stream.getvalue()
