"""Door placement against its targets: `python -m benchmarks.doors`."""

import argparse
import csv
import statistics
from collections.abc import Iterator

from benchmarks.common import SHARED, shared_layout, shared_problem
from fl_core import Layout, Problem, Stop, solve
from fl_core.doors import place_io

RUNS = 5


def cases() -> Iterator[tuple[str, Problem, Layout, float]]:
    """Each reference layout that has a known optimum."""
    shared_problem("ab20")  # exits, with the reason, without the reference folder
    with (SHARED / "layouts.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["single_io_optimum"]]
    for row in rows:
        problem = shared_problem(row["problem"], float(row["max_aspect"]) if row["max_aspect"] else None)
        yield row["layout"], problem, shared_layout(row["layout"]), float(row["single_io_optimum"])


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def exact() -> None:
    """Times cover the network, the program and the routes, but not the import of SciPy."""
    for name, problem, layout, optimum in cases():
        result = place_io(problem, layout)
        assert result.run is not None
        count, seconds = len(problem.departments), result.run.seconds
        limit = 1 if count <= 35 else 10
        met = bool(result.optimal) and abs(result.cost / optimum - 1) < 1e-4 and seconds < limit
        print(
            f"exact {name}: {result.cost:,.2f} in {seconds:.3f} s (target {limit} s) {verdict(met)}",
            flush=True,
        )


def genetic() -> None:
    for name, problem, layout, optimum in cases():
        gaps = [round(place_io(problem, layout, "ga", seed=s).cost / optimum - 1, 5) + 0 for s in range(RUNS)]
        text = f"best of {RUNS} {min(gaps):+.2%}, median {statistics.median(gaps):+.2%}"
        print(f"ga {name}: {text} (target: best within 1%) {verdict(min(gaps) <= 0.01)}", flush=True)


def integrated(seconds: float, seeds: int) -> None:
    """It takes its whole budget, since the margin is what is asked for."""
    problem = shared_problem("ab20", max_aspect=3)
    afterwards = place_io(problem, shared_layout("ab20-a3-bay")).cost
    for seed in range(seeds):
        result = solve(problem.with_settings(doors=True), Stop(seconds=seconds), seed=seed)
        text = f"{result.cost:,.2f}, {1 - result.cost / afterwards:.1%} below placing doors afterwards"
        met = result.feasible and result.cost < afterwards
        print(
            f"integrated ab20, {seconds:g} s, seed {seed}: {text} ({afterwards:,.2f}) {verdict(met)}",
            flush=True,
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["exact", "ga", "integrated"]
    parser.add_argument("--parts", nargs="+", choices=names, default=names)
    parser.add_argument("--seconds", type=float, default=60, help="of each integrated search")
    parser.add_argument("--seeds", type=int, default=1, help="the number of integrated searches")
    arguments = parser.parse_args()
    parts = {
        "exact": exact,
        "ga": genetic,
        "integrated": lambda: integrated(arguments.seconds, arguments.seeds),
    }
    for name in arguments.parts:
        parts[name]()


if __name__ == "__main__":
    main()
