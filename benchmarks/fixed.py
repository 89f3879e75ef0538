"""The fixed-size methods against their targets: `python -m benchmarks.fixed [PART ...] [--seeds N]`.

A run ends as soon as it reaches its target, except in the part `p62-full`, which is not run unless named.
"""

import argparse
import statistics
from collections.abc import Callable
from pathlib import Path

from benchmarks.common import peak_megabytes, shared_problem
from fl_core import Result, Stop, solve
from fl_core.files import load_problem

SIX_DEPARTMENTS = Path(__file__).parents[1] / "studies/problems/das8-first-six.json"
DAS8_OPTIMUM = 8778.3
P62_PAPER = 3_939_362
P62_TARGET = 3_760_000


def report(label: str, figure: str, target: str, met: bool) -> None:
    print(f"{label}: {figure} (target: {target}) {'met' if met else 'MISSED'}", flush=True)


def seconds(result: Result) -> float:
    assert result.run is not None
    return result.run.seconds


def reach(
    name: str, method: str, target: float, limit: float | None, seeds: int, **params: int
) -> list[Result]:
    """The runs that reach the target."""
    problem, results = shared_problem(name), []
    for seed in range(seeds):
        result = solve(problem, Stop(seconds=limit, target=target), method=method, seed=seed, params=params)
        print(f"  {name}, {method}, seed {seed}: {result.cost:,.1f} in {seconds(result):.1f} s", flush=True)
        if result.feasible and result.cost <= target:
            results.append(result)
    return results


def tally(label: str, reached: list[Result], seeds: int, share: float = 1.0) -> None:
    median = f", median {statistics.median(map(seconds, reached)):.1f} s" if reached else ""
    needed = share * seeds
    report(label, f"{len(reached)} of {seeds} seeds{median}", f"{needed:g}", len(reached) >= needed)


def das8(seeds: int | None) -> None:
    seeds = seeds or 10
    tally(
        "default reaches 8778.3 on das8 in 20 s",
        reach("das8", "default", DAS8_OPTIMUM + 0.01, 20, seeds),
        seeds,
        0.8,
    )


def p62(seeds: int | None) -> None:
    seeds = seeds or 1
    for target, limit in ((P62_PAPER, 30), (P62_TARGET, 300)):
        tally(
            f"default reaches {target:,} on p62 in {limit} s",
            reach("p62", "default", target, limit, seeds),
            seeds,
        )
    report("peak memory", f"{peak_megabytes():.0f} MB", "under 500 MB", peak_megabytes() < 500)


def p62_full(seeds: int | None) -> None:
    for limit, target in ((30, P62_PAPER), (300, P62_TARGET)):
        for seed in range(seeds or 1):
            cost = solve(shared_problem("p62"), Stop(seconds=limit), seed=seed).cost
            report(
                f"default on p62 after {limit} s, seed {seed}", f"{cost:,.0f}", f"{target:,}", cost <= target
            )


def proof(result: Result) -> str:
    assert result.run is not None
    figures = f"cost {result.cost:,.1f}, gap {result.gap or 0:.2%}"
    return f"{figures}, {result.run.evaluations:,} nodes, {seconds(result):.1f} s"


def exact(seeds: int | None) -> None:
    result = solve(load_problem(SIX_DEPARTMENTS), Stop(seconds=120), method="exact", seed=0)
    report("exact, six departments", proof(result), "proven in 120 s", bool(result.optimal))


def dunker(seeds: int | None) -> None:
    seeds = seeds or 3
    tally("dunker within 3.7% on das8", reach("das8", "dunker", DAS8_OPTIMUM * 1.037, None, seeds), seeds)


def coevolution(seeds: int | None) -> None:
    seeds = seeds or 1
    reached = reach("p62", "coevolution", P62_PAPER * 1.03, 1800, seeds, groups=4)
    tally("coevolution, four groups, within 3% of the paper on p62 in 30 minutes", reached, seeds)


PARTS: dict[str, Callable[[int | None], None]] = {
    "das8": das8,
    "p62": p62,
    "exact": exact,
    "dunker": dunker,
    "coevolution": coevolution,
    "p62-full": p62_full,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--seeds", type=int, help="replaces each part's own number of seeds")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)!r}: use {', '.join(PARTS)}")
    for part in arguments.parts or list(PARTS)[:-1]:
        PARTS[part](arguments.seeds)


if __name__ == "__main__":
    main()
