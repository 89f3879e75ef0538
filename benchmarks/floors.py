"""The default method on halls with a known layout, on one core: `python -m benchmarks.floors [PART]`.

`shared` takes the floors in ../shared/floors, `generated` those of `benchmarks.halls`, and `memory` one of
200 departments. A run ends once it is at or below the known layout's cost, unless `--full` is given.
"""

import argparse
import json
import math
from collections.abc import Iterator
from statistics import median

from benchmarks.common import SHARED, peak_megabytes  # isort: skip

from benchmarks.halls import KINDS, hall
from fl_core import Layout, Problem, Search, Stop, evaluate, layout_from_dict, problem_from_dict


def shared() -> Iterator[tuple[Problem, Layout]]:
    for path in sorted((SHARED.parent / "floors").glob("*.witness.json")):
        problem = json.loads(path.with_name(path.name.replace(".witness", "")).read_text())
        yield problem_from_dict(problem), layout_from_dict(json.loads(path.read_text()))


def generated() -> Iterator[tuple[Problem, Layout]]:
    """The method was tuned on seeds 0 and 1."""
    return (hall(kind, count, seed=7) for kind in KINDS for count in (15, 32))


def memory() -> Iterator[tuple[Problem, Layout]]:
    yield hall("marked", 200, seed=7)


def measure(problem: Problem, known: Layout, seconds: float, seeds: int, full: bool) -> str:
    """One row of a Markdown table."""
    cost = evaluate(problem, known).cost
    first, matched, ratios = [], [], []
    for seed in range(seeds):
        feasible = below = math.inf
        for progress in Search(problem, Stop(seconds=seconds, target=None if full else cost), seed=seed):
            if progress.best.feasible:
                feasible = min(feasible, progress.seconds)
                below = min(below, progress.seconds if progress.best.cost <= cost else math.inf)
        first.append(feasible)
        matched.append(below)
        ratios.append(progress.best.cost / cost if progress.best.feasible else math.inf)
    times = (f"{median(times):.1f} s, {max(times):.1f} s" for times in (first, matched))
    return f"| {' | '.join((problem.name, *times))} | {median(ratios):.3f}, {max(ratios):.3f} |"


def main() -> None:
    parts = {part.__name__: part for part in (shared, generated, memory)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "part", nargs="?", choices=parts, default="shared" if SHARED.is_dir() else "generated"
    )
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--full", action="store_true", help="use the whole time")
    options = parser.parse_args()
    print("Each cell has the median and the worst seed.")
    print("| hall | first feasible | at the known cost | cost over the known |\n" + "| --- " * 4 + "|")
    for problem, known in parts[options.part]():
        print(measure(problem, known, options.seconds, options.seeds, options.full), flush=True)
    print(f"Peak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
