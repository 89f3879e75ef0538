"""A study's plots, as SVG: every run's gap, and each case's convergence."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape

from fl_core.studies.plan import Study, digest, slug
from fl_core.studies.summary import Cells, Record, by_case, feasible_costs, reference_of

# The palette of Okabe & Ito, which people with any common colour blindness can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_WIDTH, _RIGHT, _LINE = 760, 730, 18


@dataclass(frozen=True)
class _Axis:
    """Maps values from `low` to `high` on to pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    @classmethod
    def around(cls, values: Sequence[float], start: float, end: float) -> "_Axis":
        margin = 0.05 * max(max(values) - min(values), 0.01 * abs(max(values))) or 1.0
        return cls(min(values) - margin, max(values) + margin, start, end)

    def __call__(self, value: float) -> float:
        return round(self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start), 1)

    def ticks(self) -> list[float]:
        rough = (self.high - self.low) / 7
        unit = 10 ** math.floor(math.log10(rough))
        step = next(unit * factor for factor in (1, 2, 5, 10) if unit * factor >= rough * (1 - 1e-9))
        return [k * step for k in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def plots(study: Study, records: Mapping[str, Record]) -> dict[str, str]:
    """The pictures, by file name without its extension."""
    cells = by_case(study, records)
    labels = dict.fromkeys(job.approach.label for job in study.jobs)
    colours = {label: _COLOURS[k % len(_COLOURS)] for k, label in enumerate(labels)}
    pictures = {"gaps": _gaps(study.name, cells, colours)}
    for case, methods in cells.items():
        traced = [(label, record) for label, runs in methods.items() for _, record in runs if record.trace]
        if traced:
            name = f"{slug(case.label)}-{digest(case.table + case.label)[:4]}"
            pictures[name] = _convergence(case.label, traced, reference_of(case, methods), colours)
    return pictures


def _text(x: float, y: float, words: str, anchor: str = "middle") -> str:
    shown = "".join(filter(str.isprintable, words))
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}">{escape(shown)}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, style: str = 'stroke="#ddd"') -> str:
    return f'<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {style}/>'


def _picture(title: str, marks: list[str], x: _Axis, caption: str, bottom: int, key: dict[str, str]) -> str:
    """The marks on a horizontal axis, with a title above and a key below."""
    parts = [_text(_WIDTH / 2, 20, title), _text((x.start + x.end) / 2, bottom + 36, caption)]
    for tick in x.ticks():
        parts += [_line(x(tick), 35, x(tick), bottom), _text(x(tick), bottom + 16, f"{tick:,.10g}")]
    for k, (label, colour) in enumerate(key.items()):
        y = bottom + 56 + k * _LINE
        parts += [f'<circle cx="30" cy="{y - 4}" r="5" fill="{colour}"/>', _text(42, y, label, "start")]
    height = bottom + 56 + len(key) * _LINE
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}" height="{height}" '
        f'viewBox="0 0 {_WIDTH} {height}" font-family="sans-serif" font-size="12">\n'
        '<rect width="100%" height="100%" fill="white"/>\n' + "\n".join(parts + marks) + "\n</svg>\n"
    )


def _gaps(title: str, cells: Cells, colours: dict[str, str]) -> str:
    """A row for each case and a dot for each feasible seed. Without a reference, the best run stands in."""
    dots, marks, bottom = [], [], 35
    for case, methods in cells.items():
        costs = {label: feasible_costs(runs) for label, runs in methods.items()}
        reference = reference_of(case, methods) or min(map(min, filter(None, costs.values())), default=0)
        height = 14 + 7 * len(methods)
        marks += [
            _text(240, bottom + height / 2 + 4, case.label[:38], "end"),
            _line(250, bottom, _RIGHT, bottom),
        ]
        for k, label in enumerate(methods if reference else ()):
            dots += [(100 * (cost / reference - 1), bottom + 10 + 7 * k, label) for cost in costs[label]]
        bottom += height
    x = _Axis.around([0, *(dot[0] for dot in dots)], 250, _RIGHT)
    marks.append(_line(x(0), 35, x(0), bottom, 'stroke="black"'))
    for gap, y, label in dots:
        marks.append(f'<circle cx="{x(gap)}" cy="{y}" r="4" fill="{colours[label]}" opacity="0.7"/>')
    return _picture(title, marks, x, "Gap to the reference, or else to the best run (%)", bottom, colours)


def _convergence(
    title: str, traced: list[tuple[str, Record]], reference: float | None, colours: dict[str, str]
) -> str:
    """The best feasible cost against evaluations, a line for each seed. Poor early layouts are cut off."""
    bottom = 360
    finals = [record.trace[-1][1] for _, record in traced]
    ceiling = max(
        *finals, min(max(record.trace[0][1] for _, record in traced), 1.3 * max(finals) or math.inf)
    )
    y = _Axis.around([ceiling, *finals, reference or ceiling], bottom, 35)
    x = _Axis(0, max(record.evaluations or 1 for _, record in traced), 90, _RIGHT)
    marks = []
    for tick in y.ticks():
        marks += [_line(90, y(tick), _RIGHT, y(tick)), _text(84, y(tick) + 4, f"{tick:,.10g}", "end")]
    if reference:
        marks.append(_line(90, y(reference), _RIGHT, y(reference), 'stroke="black" stroke-dasharray="6 4"'))
        marks.append(_text(94, y(reference) - 4, "reference", "start"))
    for label, record in traced:
        shown = [(x(count), y(cost)) for count, cost in record.trace if cost <= y.high]
        steps = "".join(f"H{right}V{down}" for right, down in shown)
        path = f"M{shown[0][0]} {shown[0][1]}{steps}H{x(record.evaluations or 0)}"
        marks.append(f'<path d="{path}" fill="none" stroke="{colours[label]}" stroke-width="1.5"/>')
    key = {label: colours[label] for label, _ in traced}
    return _picture(f"{title}: best feasible cost", marks, x, "Evaluations", bottom, key)
