"""All methods on one layout, in the form of Tables 1 and 2 of Arapoglu, Norman & Smith."""

import statistics
import time
from collections.abc import Iterator
from dataclasses import dataclass

from fl_core.doors.placement import METHODS, place_io, relaxed_bound, unsupported
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.model.values import check_whole

_RANDOM = ("greedy-b", "annealing", "ga")


@dataclass(frozen=True)
class ComparisonRow:
    """The best `cost` of a method's runs, its relative `gap` to the optimum, and a run's mean `seconds`.

    `variation` is the coefficient of variation of the runs' costs. Without a cost, `note` says why.
    """

    method: str
    cost: float | None = None
    gap: float | None = None
    seconds: float = 0.0
    variation: float | None = None
    note: str = ""


def compare_methods(
    problem: Problem, layout: Layout, *, seed: int = 0, runs: int = 5, seconds: float | None = 10.0
) -> Iterator[ComparisonRow]:
    """A row for each method as it ends, `exact` first, and last the paper's relaxed bound.

    Random methods run `runs` times, from `seed` upward. Each run may take `seconds`.
    """
    check_whole("The seed", seed, 0)
    check_whole("The number of runs", runs, 1)
    exact = place_io(problem, layout, seed=seed, seconds=seconds)
    yield _row("exact", [exact], exact)
    variants: list[tuple[str, str, dict[str, bool]]] = [
        (name, name, {}) for name in METHODS if name != "exact"
    ]
    variants.insert(-1, ("ga, seeded", "ga", {"seeding": True}))
    for label, method, params in variants:
        if reason := unsupported(problem, method):
            yield ComparisonRow(label, note=reason)
            continue
        seeds = range(seed, seed + (runs if method in _RANDOM else 1))
        results = [place_io(problem, layout, method, seed=s, seconds=seconds, params=params) for s in seeds]
        yield _row(label, results, exact)
    started = time.perf_counter()
    bound = relaxed_bound(problem, layout, seconds=seconds)
    note = "out of time" if bound is None else "the paper's program, relaxed"
    yield ComparisonRow("lower bound", bound, _gap(bound, exact), time.perf_counter() - started, note=note)


def _row(label: str, results: list[Result], exact: Result) -> ComparisonRow:
    costs = [result.cost for result in results]
    seconds = statistics.fmean(result.run.seconds for result in results if result.run)
    variation, note = None, ""
    if len(costs) > 1:
        variation, note = statistics.stdev(costs) / (statistics.fmean(costs) or 1), f"best of {len(costs)}"
    elif results[0].optimal:
        note = "proven optimal"
    elif results[0].bound is not None:
        note = f"out of time, so the best found by any means; bound {results[0].bound:,.2f}"
        note += "; gaps are to this cost" if results[0] is exact else ""
    return ComparisonRow(label, min(costs), _gap(min(costs), exact), seconds, variation, note)


def _gap(cost: float | None, exact: Result) -> float | None:
    if cost is None or (cost and not exact.cost):
        return None
    return round(cost / exact.cost - 1, 9) + 0.0 if exact.cost else 0.0
