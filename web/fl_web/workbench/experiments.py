"""Longer jobs that run in a worker. Each yields all that it has so far."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

from fl_core import InputError, Layout, Problem, Search, Stop


@dataclass(frozen=True)
class SweepPoint:
    """The best layout under one limit on the aspect ratio, or none if the departments cannot fit under it."""

    aspect: float
    feasible: bool = False
    cost: float = 0.0
    layout: Layout | None = None


def sweep(
    problem: Problem, aspects: Sequence[float], stop: Stop, **options: Any
) -> Generator[list[SweepPoint], None, list[SweepPoint]]:
    """From the tightest limit up. Each search starts from the one before, so the cost never rises."""
    points: list[SweepPoint] = []
    for aspect in sorted(set(aspects)):
        initial = points[-1].layout if points and points[-1].feasible else None
        try:
            search = Search(problem.with_settings(max_aspect=aspect), stop, initial=initial, **options)
        except InputError:
            points.append(SweepPoint(aspect))
            continue
        for progress in search:
            yield [
                *points,
                SweepPoint(aspect, progress.best.feasible, progress.best.cost, progress.best.layout),
            ]
        best = search.result()
        points.append(SweepPoint(aspect, best.feasible, best.cost, best.layout))
    return points


def compare_doors(problem: Problem, layout: Layout, **options: Any) -> Generator[list[Any], None, list[Any]]:
    """The rows of `fl_core.doors.compare_methods`."""
    from fl_core.doors import compare_methods

    rows: list[Any] = []
    for row in compare_methods(problem, layout, **options):
        rows = [*rows, row]
        yield rows
    return rows
