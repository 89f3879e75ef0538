"""Given sites and rows: the default method beside SciPy's restarted FAQ, listed costs and enumeration.

    python -m benchmarks.sites qaplib --seconds 2 10 --seeds 3
    python -m benchmarks.sites rows
    python -m benchmarks.sites double-rows

The files come from ../shared/benchmarks. Without that folder, or under names such as sites-30 and row-15,
problems are generated. Every cost is checked against a plain sum of its own.
"""

import argparse
import itertools
import statistics
import time

from benchmarks.common import SHARED, peak_megabytes, row, table  # first, since it sets the number of threads

# isort: split
import numpy as np

from fl_core import Department, Flow, Problem, Stop, solve
from fl_core.arrays import Array
from fl_core.files import read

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


def _generated(name: str) -> str:
    """The text of a file that stands in where ../shared is absent: `sites-N` or `row-N`."""
    kind, _, count = name.partition("-")
    size = int(count)
    rng = np.random.default_rng(size)
    first, second = (
        np.triu(chart, 1) + np.triu(chart, 1).T for chart in rng.integers(100, size=(2, size, size))
    )
    rows = [*first, *second] if kind == "sites" else [rng.integers(1, 20, size), *first]
    return "\n".join([count, *(" ".join(map(str, numbers)) for numbers in rows)])


def _text(name: str, file: str) -> str:
    return (SHARED / file).read_text() if name in QAPLIB or name in ROWS else _generated(name)


def qaplib(names: list[str], budgets: list[float], seeds: range) -> None:
    """For a generated problem, the best known cost is the least in its row."""
    table("problem", "best known", "seconds", "mean", "worst", "SciPy, mean", "SciPy, worst")
    names = names or (list(QAPLIB) if SHARED.is_dir() else ["sites-20", "sites-50"])
    for name, seconds in itertools.product(names, budgets):
        text = _text(name, f"sites/{name}.dat")
        words = text.split()
        size = int(words[0])
        first, second = np.array(words[-2 * size**2 :], dtype=float).reshape(2, size, size)
        problem, ours = read([(f"{name}.dat", text)]).problem, []
        for seed in seeds:
            result = solve(problem, Stop(seconds=seconds), seed=seed)
            sites = np.array([int(p.site or 0) - 1 for p in result.layout.departments])
            assert result.cost in [
                (a * b[sites][:, sites]).sum() for a, b in ((first, second), (second, first))
            ]
            ours.append(result.cost)
        theirs = [restarted_faq(first, second, seconds, seed) for seed in seeds]
        known = QAPLIB.get(name, min(ours + theirs))
        row(name, f"{known:,.0f}", f"{seconds:g}", _gaps(ours, known), _gaps(theirs, known))


def rows(names: list[str], budgets: list[float], seeds: range) -> None:
    """For a generated problem, the best known cost is the proven one, or else the least in its row."""
    table("problem", "best known", "seconds", "mean", "worst", "proven in")
    names = names or (list(ROWS) if SHARED.is_dir() else ["row-12", "row-18"])
    for name, seconds in itertools.product(names, budgets):
        text = _text(name, f"rows/{name}.txt")
        numbers = np.array(text.replace(",", " ").split(), dtype=float)
        size = int(numbers[0])
        problem = read([(f"{name}.txt", text)], {"pairs": "once"}).problem
        chart = np.triu(numbers[1 + size :].reshape(size, size))
        results = [solve(problem, Stop(seconds=seconds), structure="row", seed=seed) for seed in seeds]
        for result in results:
            x = np.array([p.centre[0] for p in result.layout.departments])
            assert result.feasible and np.isclose(result.cost, (chart * np.abs(x - x[:, None])).sum())
        costs, proof = [result.cost for result in results], ""
        known = ROWS.get(name, min(costs))
        if size <= 20:
            proven = solve(problem, method="exact", structure="row")
            assert proven.optimal and proven.run is not None and proven.cost <= known + 1e-6
            known, proof = proven.cost, f"{proven.run.seconds:.2f} s"
        row(name, f"{known:,.1f}", f"{seconds:g}", _gaps(costs, known), proof)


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
    table("machines", "seed", "enumeration", "found")
    for count, seed in itertools.product(map(int, names or ("5", "6")), seeds):
        rng = np.random.default_rng([count, seed])
        lengths, chart = rng.integers(2, 15, count), np.triu(rng.integers(-3, 11, (count, count)).clip(0), 1)
        machines = tuple(Department(str(k), length=float(a), width=2) for k, a in enumerate(lengths))
        flows = tuple(Flow(str(a), str(b), float(chart[a, b])) for a, b in np.argwhere(chart))
        least, problem = enumerated(lengths, chart, 1, 5), Problem(machines, flows, clearance=1, row_aisle=3)
        result = solve(problem, Stop(seconds=budgets[0]), structure="double-row", seed=seed)
        assert result.feasible
        row(count, seed, f"{least:,.2f}", f"{result.cost:,.2f}")


def main() -> None:
    parts = {"qaplib": qaplib, "rows": rows, "double-rows": double_rows}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("names", nargs="*", help="by default, all")
    parser.add_argument("--seconds", type=float, nargs="+", default=[10.0])
    parser.add_argument("--seeds", type=int, default=1, help="how many, from 1 on")
    arguments = parser.parse_args()
    parts[arguments.part](arguments.names, arguments.seconds, range(1, arguments.seeds + 1))
    print(f"\nPeak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
