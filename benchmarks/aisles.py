"""Aisles with a width, against their targets: `python -m benchmarks.aisles`.

The baseline solves with a clearance as wide as the aisle, and then routes aisles through the gaps.
"""

import argparse
import json
import statistics
import sys
from dataclasses import replace
from pathlib import Path

from benchmarks.common import SHARED, peak_megabytes  # isort: skip

from benchmarks.aisle_halls import KINDS, aisle_hall
from fl_core import (
    Department,
    InputError,
    Layout,
    Position,
    Problem,
    Result,
    Search,
    Stop,
    evaluate,
    problem_from_dict,
    solve,
)
from fl_core.files import to_svg

NAMES = "aisles-12", "aisles-28"
SPECK = 0.001


def shared_floor(name: str) -> Problem:
    path = SHARED.parent / "floors" / f"{name}.json"
    if not path.exists():
        sys.exit("Skipped: the reference folder ../shared/floors is absent.")
    return problem_from_dict(json.loads(path.read_text()))


def first_feasible(problem: Problem, seed: int, seconds: float) -> float:
    """The seconds until a search with this budget has a feasible layout; infinite if it never has."""
    for progress in Search(problem, Stop(seconds=seconds), seed=seed):
        if progress.best.feasible:
            return progress.seconds
    return float("inf")


def baseline(problem: Problem, stop: Stop, seed: int, clear_docks: bool) -> Result | None:
    """`None` if the departments cannot fit with that clearance.

    With `clear_docks`, a pinned speck on each dock keeps departments from walling it in.
    """
    assert problem.aisles is not None
    spaced = replace(problem, aisles=None, clearance=max(problem.clearance, problem.aisles.width))
    assert problem.floor is not None
    far = problem.floor.width - SPECK, problem.floor.height - SPECK
    corners = {f"{dock.name} apron": (min(dock.x, far[0]), min(dock.y, far[1])) for dock in problem.docks}
    specks = (Department(name, length=SPECK, width=SPECK, pin=Position(*at)) for name, at in corners.items())
    try:
        spaced = replace(spaced, departments=(*spaced.departments, *specks)) if clear_docks else spaced
        layout = solve(spaced, stop, seed=seed).layout
    except InputError:
        return None
    return evaluate(problem, Layout(layout.without_io().departments[: len(problem.departments)]))


def feasibility(arguments: argparse.Namespace) -> None:
    for name in NAMES:
        slowest = max(first_feasible(shared_floor(name), seed, 10) for seed in range(5))
        print(f"{name}: the slowest of 5 seeds is feasible after {slowest:.2f} s (target: 10)", flush=True)


def _summary(results: list[Result]) -> str:
    cost, share = (statistics.median(getattr(r, key) for r in results) for key in ("cost", "aisle_share"))
    lines = statistics.median(len(r.layout.aisles) for r in results)
    feasible = f"{sum(r.feasible for r in results)} of {len(results)} feasible"
    return f"{cost:,.0f} ({feasible}, {lines:g} aisles on {share:.0%} of the floor)"


def cost(arguments: argparse.Namespace) -> None:
    """Medians. Where the baseline leaves a flow without a way, that flow counts as rectilinear."""
    stop, seeds = Stop(seconds=arguments.time), range(arguments.seeds)
    ours = {name: [solve(shared_floor(name), stop, seed=seed) for seed in seeds] for name in NAMES}
    print(f"peak memory before the baseline: {peak_megabytes():.0f} MB (target: below 300)", flush=True)
    for name, results in ours.items():
        print(f"{name} at {arguments.time:g} s: {_summary(results)}", flush=True)
        _draw(arguments, results[0])
        tried = (baseline(results[0].problem, stop, seed, arguments.clear_docks) for seed in seeds)
        if theirs := [result for result in tried if result]:
            ratio = statistics.median(r.cost for r in results) / statistics.median(r.cost for r in theirs)
            print(f"  baseline: {_summary(theirs)}; ours is {1 - ratio:.0%} lower (target: 10%)", flush=True)


def generated(arguments: argparse.Namespace) -> None:
    """Halls of every kind that played no part in tuning, on a budget of evaluations."""
    for kind in KINDS:
        result = solve(aisle_hall(kind, 24, seed=100), Stop(evaluations=100_000), seed=0)
        print(f"{result.problem.name}: {_summary([result])}", flush=True)
        _draw(arguments, result)


def _draw(arguments: argparse.Namespace, result: Result) -> None:
    if arguments.pictures:
        arguments.pictures.mkdir(parents=True, exist_ok=True)
        (arguments.pictures / f"{result.problem.name}.svg").write_text(to_svg(result), encoding="utf-8")


def main() -> None:
    parts = {"feasibility": feasibility, "cost": cost, "generated": generated}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--time", type=float, default=30, help="seconds for each run of the part 'cost'")
    parser.add_argument("--seeds", type=int, default=3, help="for the part 'cost'")
    parser.add_argument("--clear-docks", action="store_true", help="the baseline keeps the docks clear")
    parser.add_argument("--pictures", type=Path, help="a folder for the layouts, as SVG")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments)


if __name__ == "__main__":
    main()
