"""Colours and line styles. The hues follow Paul Tol's and Okabe and Ito's, made for colour blindness."""

from dataclasses import dataclass

from fl_core.model.problem import Problem

PALETTE = ("#BBCCEE", "#EEEEBB", "#CCDDAA", "#FFCCCC", "#CCEEFF", "#F6D9B0", "#B5E0D4", "#DDCCE8")
COST_SHADES = ("#F3FAF5", "#D9F0E3", "#B7E2D2", "#90D0C3", "#69BBB9")
NEUTRAL = "#ECEFF2"
INK = "#1F2933"
GREY = "#66717D"
ALARM = "#B2182B"
AISLE = "#E69F00"
_LINE_COLOURS = ("#004488", "#D55E00", "#007A5A", "#882255", "#333333")
_DASHES = ((), (10, 5), (2, 4), (12, 4, 2, 4), (5, 5), (18, 6))


@dataclass(frozen=True)
class LineStyle:
    """A colour, and the lengths of dashes and gaps in pixels; none for a solid line."""

    colour: str
    dash: tuple[int, ...]


def flow_styles(problem: Problem) -> dict[str, LineStyle]:
    """A style for each handling system in use. Flows without one go by their metric."""
    table = "table" if problem.distances else None
    keys = dict.fromkeys(flow.system or table or problem.metric_of(flow) for flow in problem.flows)
    return {
        key: LineStyle(_LINE_COLOURS[k % len(_LINE_COLOURS)], _DASHES[k % len(_DASHES)])
        for k, key in enumerate(keys)
    }


def figure(value: float) -> str:
    """A length or an amount, as short as a picture needs it."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
