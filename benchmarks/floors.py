"""The default method on halls with a known layout, on one core: `python -m benchmarks.floors [PART]`.

`shared` takes the floors in ../shared/floors, `generated` those of `benchmarks.halls`, and `memory` one of
200 departments. Every run takes its whole time, unless `--early` is given.
"""

import argparse
import math
from collections.abc import Iterator
from statistics import median

from benchmarks.common import SHARED, peak_megabytes, read_json, row, table  # isort: skip

from benchmarks.halls import KINDS, hall
from fl_core import (
    Layout,
    Problem,
    Search,
    Stop,
    evaluate,
    layout_from_dict,
    methods,
    problem_from_dict,
    solve,
)


def shared() -> Iterator[tuple[Problem, Layout]]:
    for path in sorted((SHARED.parent / "floors").glob("*.witness.json")):
        problem = read_json(path.with_name(path.name.replace(".witness", "")))
        yield problem_from_dict(problem), layout_from_dict(read_json(path))


def generated() -> Iterator[tuple[Problem, Layout]]:
    """The method was tuned on seeds 0 and 1."""
    return (hall(kind, count, seed=7) for kind in KINDS for count in (15, 32))


def memory() -> Iterator[tuple[Problem, Layout]]:
    yield hall("marked", 200, seed=7)


def peer(problem: Problem, seconds: float, known: float) -> str:
    """Tate & Smith's method for areas, and Dunker's for machines. No paper takes both."""
    method = "dunker" if problem.fixed_size else "tate-smith"
    if method not in methods(problem):
        return "no method"
    result = solve(problem, Stop(seconds=seconds), method=method, seed=0)
    return f"{result.cost / known:.2f}" if result.feasible else "not feasible"


def measure(problem: Problem, known: Layout, seconds: float, seeds: int, early: bool) -> None:
    cost = evaluate(problem, known).cost
    first, matched, ratios = [], [], []
    for seed in range(seeds):
        feasible = below = math.inf
        for progress in Search(problem, Stop(seconds=seconds, target=cost if early else None), seed=seed):
            if progress.best.feasible:
                feasible = min(feasible, progress.seconds)
                below = min(below, progress.seconds if progress.best.cost <= cost else math.inf)
        first.append(feasible)
        matched.append(below)
        ratios.append(progress.best.cost / cost if progress.best.feasible else math.inf)
    times = (
        f"{median(times):.1f} s, {max(times):.1f} s".replace("inf s", "never") for times in (first, matched)
    )
    theirs = "" if early else peer(problem, seconds, cost)
    row(problem.name, *times, f"{median(ratios):.2f}, {max(ratios):.2f}", theirs)


def main() -> None:
    parts = {part.__name__: part for part in (shared, generated, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", nargs="?", choices=parts, default="shared" if SHARED.is_dir() else "generated"
    )
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--early", action="store_true", help="end a run at the known cost")
    options = parser.parse_args()
    print("Each cell has the median and the worst seed.")
    table("hall", "first feasible", "at the known cost", "cost over the known", "a paper's method")
    for problem, known in parts[options.part]():
        measure(problem, known, options.seconds, options.seeds, options.early)
    print(f"Peak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
