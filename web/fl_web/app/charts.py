"""The Bokeh charts. Each is built when it is first shown, and after that only its data change."""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import panel as pn
from bokeh import models

from fl_web.workbench.session import Session
from fl_web.workbench.watch import Watch

BLUE, ORANGE, GREEN, INK, RULE = "#0b63a5", "#c55a00", "#007a5a", "#4a5866", "#e3e8ee"
FONT = "system-ui, sans-serif"
LIVE_SECONDS = 0.6
"""While a search runs, its charts are redrawn this often: a canvas takes time from the solvers."""
MOST_DOTS = 2000


class Chart:
    """A plot over one data source, with optional horizontal marks."""

    def __init__(self, x_label: str, y_label: str, height: int, y_format: str = "0,0.[00]") -> None:
        self.source = models.ColumnDataSource()
        self.plot = models.Plot(
            height=height, sizing_mode="stretch_width", toolbar_location=None, outline_line_color=None
        )
        style: dict[str, Any] = {
            "axis_line_color": RULE,
            "major_tick_line_color": None,
            "minor_tick_line_color": None,
            "axis_label_text_font_style": "normal",
        }
        for text in ("axis_label", "major_label"):
            style |= {f"{text}_text_font": FONT, f"{text}_text_color": INK, f"{text}_text_font_size": "12px"}
        formatter: Any = models.NumeralTickFormatter(format=y_format)
        ticker = models.BasicTicker(desired_num_ticks=4)
        x_ticker = models.BasicTicker(desired_num_ticks=4)
        self.plot.add_layout(models.LinearAxis(axis_label=x_label, ticker=x_ticker, **style), "below")
        self.plot.add_layout(
            models.LinearAxis(axis_label=y_label, formatter=formatter, ticker=ticker, **style), "left"
        )
        self.plot.add_layout(models.Grid(dimension=1, ticker=ticker, grid_line_color=RULE))

    def line(self, y: str, colour: str, dash: Any = "solid", x: str = "seconds") -> None:
        self.source.data.update({x: [], y: []})
        self.plot.add_glyph(
            self.source, models.Line(x=x, y=y, line_color=colour, line_width=2, line_dash=dash)
        )

    def dots(self, x: str, y: str, tips: list[tuple[str, str]], **style: Any) -> None:
        """Bokeh shows a tooltip's values as text."""
        dots = self.plot.add_glyph(
            self.source, models.Scatter(x=x, y=y, fill_color=BLUE, line_color="white", **style)
        )
        self.plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tips))

    def fill(self, **columns: Sequence[Any]) -> None:
        self.source.data = {
            key: [math.nan if v is None else v for v in values] for key, values in columns.items()
        }


def _convergence() -> Chart:
    chart = Chart("Seconds", "", 200)
    chart.line("published", INK, "dashed")
    chart.line("known", GREEN, "dashdot")
    chart.line("best_overall", ORANGE, "dotted")
    chart.line("best", BLUE)
    return chart


def _penalty() -> Chart:
    chart = Chart("Seconds", "Penalty", 150, "0.[00]a")
    chart.line("penalty", ORANGE)
    return chart


def _share() -> Chart:
    chart = Chart("Seconds", "Feasible share", 150, "0%")
    chart.plot.y_range = models.Range1d(start=-0.04, end=1.04)
    chart.line("feasible_share", GREEN)
    return chart


def _intensity() -> Chart:
    chart = Chart("Distance", "Amount", 260)
    chart.fill(distance=[], amount=[], cost=[], flow=[], size=[])
    chart.dots(
        "distance", "amount", [("Flow", "@flow"), ("Cost", "@cost{0,0.00}")], size="size", fill_alpha=0.7
    )
    return chart


def _sweep() -> Chart:
    chart = Chart("Largest aspect ratio", "Cost", 230)
    chart.line("cost", BLUE, x="aspect")
    chart.dots("aspect", "cost", [("Aspect ratio", "@aspect"), ("Cost", "@cost{0,0.00}")], size=10)
    return chart


_BUILDERS: dict[str, Callable[[], Chart]] = {
    "convergence": _convergence,
    "penalty": _penalty,
    "share": _share,
    "intensity": _intensity,
    "sweep": _sweep,
}


class Charts:
    """`holders` are empty Panel layouts until their chart is needed."""

    def __init__(self) -> None:
        self.holders = {name: pn.Column(sizing_mode="stretch_width", margin=0) for name in _BUILDERS}
        self._charts: dict[str, Chart] = {}
        self._drawn: dict[str, object] = {}
        self._next_live = 0.0

    def update(self, session: Session) -> None:
        """Bring the charts on show up to date."""
        watch, tab = session.watch, session.view.tab
        if watch and watch.running and not watch.paused:
            if time.monotonic() < self._next_live:
                return
            self._next_live = time.monotonic() + LIVE_SECONDS
        if watch and watch.points and self._is_new("search", (id(watch), watch.points[-1], tab == "search")):
            self._draw_search(watch, with_details=tab == "search")
        if tab == "costs" and self._is_new("costs", session.shown.flows):
            self._draw_intensity(session)
        elif tab == "compare" and (task := session.tasks.get("sweep")) and task.value:
            points = [(point.aspect, point.cost) for point in task.value if point.feasible]
            if self._is_new("sweep", points):
                self._fill("sweep", aspect=[x for x, _ in points], cost=[y for _, y in points])

    def _is_new(self, name: str, content: object) -> bool:
        new, self._drawn[name] = self._drawn.get(name) != content, content
        return new

    def _fill(self, name: str, **columns: Sequence[Any]) -> None:
        chart = self._charts.get(name) or _BUILDERS[name]()
        chart.fill(**columns)
        if name not in self._charts:
            self._charts[name] = chart
            self.holders[name].append(pn.pane.Bokeh(chart.plot, sizing_mode="stretch_width", margin=0))

    def _draw_search(self, watch: Watch, with_details: bool) -> None:
        series = watch.series()
        seconds = series["seconds"]
        marks = {name: [mark and mark.cost] * len(seconds) for name, mark in watch.marks().items()}
        self._fill(
            "convergence", seconds=seconds, best=series["best"], best_overall=series["best_overall"], **marks
        )
        for name, key in (("penalty", "penalty"), ("share", "feasible_share")):
            if with_details and key in watch.latest["stats"]:
                self._fill(name, seconds=seconds, **{key: series[key]})

    def _draw_intensity(self, session: Session) -> None:
        flows = sorted(session.shown.flows, key=lambda flow: -flow.cost)[:MOST_DOTS]
        top = max((flow.cost for flow in flows), default=0) or 1
        self._fill(
            "intensity",
            distance=[flow.distance for flow in flows],
            amount=[flow.amount for flow in flows],
            cost=[flow.cost for flow in flows],
            flow=[f"{flow.source} → {flow.target}" for flow in flows],
            size=[5 + (15 if len(flows) < 100 else 5) * math.sqrt(flow.cost / top) for flow in flows],
        )
