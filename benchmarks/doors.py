"""Door placement, on the layouts in benchmarks/records: `python -m benchmarks.doors`."""

import argparse
import statistics
from collections.abc import Iterator

from benchmarks.common import read_json, row, table  # isort: skip

from benchmarks.records import CASES
from fl_core import Layout, Problem, Stop, layout_from_dict, solve
from fl_core.doors import place_io

RUNS = 5
NAMES = "vc10", "ba12-padded", "ba14-padded", "ab20-a3", "tam30", "du62"


def cases() -> Iterator[tuple[str, Problem, Layout]]:
    for name in NAMES:
        yield name, CASES[name].load(), layout_from_dict(read_json(CASES[name].path))


def methods() -> None:
    """Times cover the network, the program and the routes, but not the import of SciPy."""
    table("layout", "`exact`", "proven in", f"`ga`, best of {RUNS}", "median")
    for name, problem, layout in cases():
        exact = place_io(problem, layout)
        assert exact.optimal and exact.run is not None
        costs = [place_io(problem, layout, "ga", seed=seed).cost for seed in range(RUNS)]
        gaps = (
            f"{round(cost / exact.cost - 1, 4) + 0:.2%}" for cost in (min(costs), statistics.median(costs))
        )
        row(name, f"{exact.cost:,.1f}", f"{exact.run.seconds:.2f} s", *gaps)


def integrated(seconds: float, seeds: int) -> None:
    """Layout and doors together, beside doors placed in the best layout for centroids."""
    case = CASES["ab20-a3"]
    afterwards = place_io(case.load(), layout_from_dict(read_json(case.path))).cost
    problem, stop = case.load().with_settings(doors=True), Stop(seconds=seconds)
    results = [solve(problem, stop, seed=seed) for seed in range(seeds)]
    assert all(result.feasible for result in results)
    cost = statistics.median(result.cost for result in results)
    print(f"{case.name}, {seconds:g} s: {cost:,.1f}, {1 - cost / afterwards:.1%} below {afterwards:,.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["methods", "integrated"]
    parser.add_argument("--parts", nargs="+", choices=names, default=names)
    parser.add_argument("--seconds", type=float, default=10, help="of each integrated search")
    parser.add_argument("--seeds", type=int, default=3, help="the number of integrated searches")
    arguments = parser.parse_args()
    if "methods" in arguments.parts:
        methods()
    if "integrated" in arguments.parts:
        integrated(arguments.seconds, arguments.seeds)


if __name__ == "__main__":
    main()
