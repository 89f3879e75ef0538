"""Aisles with a width, beside a baseline: `python -m benchmarks.aisles`.

The baseline solves with a clearance as wide as the aisle, and then routes aisles through the gaps.
The two halls are those of ../shared/floors, or generated ones where that folder is absent.
"""

import argparse
import statistics
from dataclasses import replace
from pathlib import Path

from benchmarks.common import SHARED, peak_megabytes, read_json  # isort: skip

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

SPECK = 0.001


def halls() -> list[Problem]:
    if not SHARED.is_dir():
        return [aisle_hall("box", 12, seed=100), aisle_hall("l-hall", 28, seed=100)]
    return [problem_from_dict(read_json(SHARED.parent / "floors" / f"aisles-{n}.json")) for n in (12, 28)]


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
    for problem in halls():
        slowest = max(first_feasible(problem, seed, 10) for seed in range(5))
        print(f"{problem.name}: the slowest of 5 seeds is feasible after {slowest:.2f} s", flush=True)


def _summary(results: list[Result]) -> str:
    cost, share = (statistics.median(getattr(r, key) for r in results) for key in ("cost", "aisle_share"))
    lines = statistics.median(len(r.layout.aisles) for r in results)
    feasible = f"{sum(r.feasible for r in results)} of {len(results)} feasible"
    return f"{cost:,.0f} ({feasible}, {lines:g} aisles on {share:.0%} of the floor)"


def cost(arguments: argparse.Namespace) -> None:
    """Medians. Where the baseline leaves a flow without a way, that flow counts as rectilinear."""
    stop, seeds = Stop(seconds=arguments.time), range(arguments.seeds)
    ours = {problem.name: [solve(problem, stop, seed=seed) for seed in seeds] for problem in halls()}
    print(f"peak memory before the baseline: {peak_megabytes():.0f} MB", flush=True)
    for name, results in ours.items():
        print(f"{name} at {arguments.time:g} s: {_summary(results)}", flush=True)
        _draw(arguments, results[0])
        for label, clear_docks in (("baseline", False), ("with clear docks", True)):
            tried = (baseline(results[0].problem, stop, seed, clear_docks) for seed in seeds)
            if theirs := [result for result in tried if result]:
                print(f"  {label}: {_summary(theirs)}", flush=True)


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
    parser.add_argument("--time", type=float, default=10, help="seconds for each run of the part 'cost'")
    parser.add_argument("--seeds", type=int, default=3, help="for the part 'cost'")
    parser.add_argument("--pictures", type=Path, help="a folder for the layouts, as SVG")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments)


if __name__ == "__main__":
    main()
