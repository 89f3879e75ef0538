"""Cost against time as SVG: a panel for each problem, and the median run of each version."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import median

import numpy as np

from benchmarks.release import Trace

_COLOURS = ("#888888", "#0b6bcb")
_WIDTH, _HEIGHT, _MARGIN, _TOP = 150, 150, 46, 50
_SECONDS = (0.2, 20.0)


def plot(traces: Mapping[str, Sequence[Sequence[Trace]]], labels: Sequence[str]) -> str:
    """Costs are shown above the lowest median that either version ends with."""
    width = len(traces) * (_WIDTH + _MARGIN) + 20
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {_TOP + _HEIGHT + 26}" '
        'font-family="sans-serif" font-size="11"><rect width="100%" height="100%" fill="white"/>',
        f'<text x="{_MARGIN}" y="16">Cost above the better final one, against time:</text>',
    ]
    for k, (label, colour) in enumerate(zip(labels, _COLOURS, strict=True)):
        parts.append(f'<text x="{330 + 50 * k}" y="16" fill="{colour}" font-weight="bold">{label}</text>')
    for k, (name, versions) in enumerate(traces.items()):
        parts += [
            f'<g transform="translate({_MARGIN + k * (_WIDTH + _MARGIN)} {_TOP})">',
            *_panel(name, versions),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"])


def _x(seconds: float) -> float:
    return _WIDTH * math.log(seconds / _SECONDS[0]) / math.log(_SECONDS[1] / _SECONDS[0])


def _panel(name: str, versions: Sequence[Sequence[Trace]]) -> Iterator[str]:
    best = min(median(trace.cost for trace in runs) for runs in versions)
    curves = []
    for runs in versions:
        end = max((trace.points[-1][0] for trace in runs if trace.points), default=_SECONDS[0])
        times = np.geomspace(_SECONDS[0], end, 60).tolist()
        curve = [(at, median(trace.cost_at(at) for trace in runs) / best - 1) for at in times]
        curves.append([point for point in curve if math.isfinite(point[1])])
    top = math.ceil(10 * max(excess for curve in curves for _, excess in curve) + 1e-9) / 10
    yield f'<text x="{_WIDTH / 2}" y="-8" text-anchor="middle" font-weight="bold">{name}</text>'
    for share in (0, 0.5, 1):
        y = _HEIGHT * (1 - share)
        yield f'<path d="M0 {y}h{_WIDTH}" stroke="#ddd"/>'
        yield f'<text x="-4" y="{y + 4}" text-anchor="end">{share * top:.0%}</text>'
    for seconds in (0.2, 1, 4, 20):
        yield f'<text x="{_x(seconds):.0f}" y="{_HEIGHT + 16}" text-anchor="middle">{seconds:g} s</text>'
    for curve, colour in zip(curves, _COLOURS, strict=True):
        points = " ".join(f"{_x(at):.1f},{_HEIGHT * (1 - excess / top):.1f}" for at, excess in curve)
        yield f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>'
