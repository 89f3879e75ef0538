"""Given sites and rows: the default method beside SciPy's restarted FAQ, listed costs and enumeration.

    python -m benchmarks.sites qaplib --seconds 2 10 --seeds 3
    python -m benchmarks.sites rows
    python -m benchmarks.sites double-rows

The files come from ../shared/benchmarks. Every cost is checked against a plain sum of its own.
"""

import argparse
import itertools
import statistics
import sys
import time

from benchmarks.common import SHARED, peak_megabytes  # first, since it sets the number of threads

# isort: split
import numpy as np

from fl_core import Department, Flow, Problem, Stop, solve
from fl_core.arrays import Array
from fl_core.files import load_problem

QAPLIB = {
    "els19": 17212548, "had20": 6922, "tai20b": 122455319, "chr25a": 3796, "kra30a": 88900, "ste36a": 9526,
    "tai50a": 4938796, "sko100a": 152002,
}  # fmt: skip
ROWS = {"S11": 6933.5, "P17": 9254, "H30": 44965, "ste36_1": 10287, "AKV60_1": 1477834, "sko100_1": 378234}


def restarted_faq(first: Array, second: Array, seconds: float, seed: int) -> float:
    """SciPy's `quadratic_assignment` from its own start, and then from random ones until the time is up."""
    from scipy.optimize import quadratic_assignment

    rng, end = np.random.default_rng(seed), time.perf_counter() + seconds
    best = quadratic_assignment(first, second, options={"rng": rng}).fun
    while time.perf_counter() < end:
        best = min(best, quadratic_assignment(first, second, options={"P0": "randomized", "rng": rng}).fun)
    return float(best)


def _gaps(costs: list[float], known: float) -> str:
    mean, worst = (100 * (cost / known - 1) for cost in (statistics.mean(costs), max(costs)))
    return f"{mean:.3f}% | {worst:.3f}%"


def qaplib(names: list[str], budgets: list[float], seeds: range) -> None:
    print(
        "| problem | best known | seconds | mean | worst | SciPy, mean | SciPy, worst |\n"
        + "| --- " * 7
        + "|"
    )
    for name, seconds in itertools.product(names or QAPLIB, budgets):
        path, known = SHARED / "sites" / f"{name}.dat", QAPLIB[name]
        words = path.read_text().split()
        size = int(words[0])
        first, second = np.array(words[-2 * size**2 :], dtype=float).reshape(2, size, size)
        problem, ours = load_problem(path), []
        for seed in seeds:
            result = solve(problem, Stop(seconds=seconds, target=known), seed=seed)
            sites = np.array([int(p.site or 0) - 1 for p in result.layout.departments])
            assert result.cost in [
                (a * b[sites][:, sites]).sum() for a, b in ((first, second), (second, first))
            ]
            ours.append(result.cost)
        theirs = [restarted_faq(first, second, seconds, seed) for seed in seeds]
        print(
            f"| {name} | {known:,} | {seconds:g} | {_gaps(ours, known)} | {_gaps(theirs, known)} |",
            flush=True,
        )


def rows(names: list[str], budgets: list[float], seeds: range) -> None:
    print("| problem | listed | seconds | mean | worst | longest run | proof |\n" + "| --- " * 7 + "|")
    for name, seconds in itertools.product(names or ROWS, budgets):
        path, known = SHARED / "rows" / f"{name}.txt", ROWS[name]
        numbers = np.array(path.read_text().replace(",", " ").split(), dtype=float)
        size = int(numbers[0])
        problem, chart = load_problem(path, pairs="once"), np.triu(numbers[1 + size :].reshape(size, size))
        results = [
            solve(problem, Stop(seconds=seconds, target=known), structure="row", seed=s) for s in seeds
        ]
        for result in results:
            x = np.array([p.centre[0] for p in result.layout.departments])
            assert result.feasible and np.isclose(result.cost, (chart * np.abs(x - x[:, None])).sum())
        proof = ""
        if size <= 20:
            proven = solve(problem, method="exact", structure="row")
            assert proven.optimal and proven.run is not None
            proof = f"{proven.cost:,g} in {proven.run.seconds:.2f} s"
        longest = max(result.run.seconds for result in results if result.run)
        gaps = _gaps([result.cost for result in results], known)
        print(f"| {name} | {known:,} | {seconds:g} | {gaps} | {longest:.1f} s | {proof} |", flush=True)


def enumerated(lengths: Array, chart: Array, clearance: float, across: float) -> float:
    """The least cost of a double row: every two orders, each with a linear program in HiGHS."""
    from scipy.optimize import linprog

    count, (a, b) = len(lengths), np.nonzero(chart)
    unit, least = np.eye(count + len(a)), np.inf
    spans = np.vstack([unit[a] - unit[b] - unit[count:], unit[b] - unit[a] - unit[count:]])
    for order, split in itertools.product(itertools.permutations(range(count)), range(count // 2 + 1)):
        if order[split] > order[-1]:  # a mirror image
            continue
        upper = np.isin(np.arange(count), order[:split])
        left, right = np.array([*itertools.pairwise(order[:split]), *itertools.pairwise(order[split:])]).T
        limits = np.append(np.zeros(len(spans)), -(lengths[left] + lengths[right]) / 2 - clearance)
        along = linprog(chart[a, b] @ unit[count:], np.vstack([spans, unit[left] - unit[right]]), limits).fun
        least = min(least, along + across * chart[a, b] @ (upper[a] != upper[b]))
    return float(least)


def double_rows(names: list[str], budgets: list[float], seeds: range) -> None:
    """Random problems, whose sizes are the `names`."""
    print("| machines | seed | enumeration | found | after |\n" + "| --- " * 5 + "|")
    for count, seed in itertools.product(map(int, names or ("5", "6")), seeds):
        rng = np.random.default_rng([count, seed])
        lengths, chart = rng.integers(2, 15, count), np.triu(rng.integers(-3, 11, (count, count)).clip(0), 1)
        machines = tuple(Department(str(k), length=float(a), width=2) for k, a in enumerate(lengths))
        flows = tuple(Flow(str(a), str(b), float(chart[a, b])) for a, b in np.argwhere(chart))
        least, problem = enumerated(lengths, chart, 1, 5), Problem(machines, flows, clearance=1, row_aisle=3)
        result = solve(
            problem, Stop(seconds=budgets[0], target=least + 1e-6), structure="double-row", seed=seed
        )
        assert result.feasible and result.run is not None
        print(
            f"| {count} | {seed} | {least:,.2f} | {result.cost:,.2f} | {result.run.seconds:.2f} s |",
            flush=True,
        )


def main() -> None:
    parts = {"qaplib": qaplib, "rows": rows, "double-rows": double_rows}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("names", nargs="*", help="by default, all")
    parser.add_argument("--seconds", type=float, nargs="+", default=[10.0])
    parser.add_argument("--seeds", type=int, default=1, help="how many, from 1 on")
    arguments = parser.parse_args()
    if arguments.part != "double-rows" and not SHARED.is_dir():
        sys.exit("Skipped: the reference folder ../shared/benchmarks is absent.")
    parts[arguments.part](arguments.names, arguments.seconds, range(1, arguments.seeds + 1))
    print(f"\nPeak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
