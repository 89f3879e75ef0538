"""The default method beside known costs and a paper's method: `python -m benchmarks.quality [NAME ...]`.

Every run takes its whole time, on one core. A layout that beats its record replaces it.
"""

import argparse
import math
from statistics import median

from benchmarks.common import available, peak_megabytes, row, table  # isort: skip

from benchmarks.records import CASES, Case, keep
from fl_core import Result, Stop, solve

PEERS = {
    **dict.fromkeys(("vc10", "ba12-padded", "ba14-padded", "ab20-a5", "ab20-a3", "du62"), "tate-smith"),
    **dict.fromkeys(("vc4", "ab5"), "ozdemir"),
    "ab20-a5-contour": "norman",
    "das8": "dunker",
    "p62": "coevolution",
    **dict.fromkeys(("ab20-lit-a5", "sc30"), "tate-smith"),
}


def _cost(result: Result) -> float:
    return result.cost if result.feasible else math.inf


def measure(case: Case, peer: str, seconds: float, seeds: int, structure: str | None) -> None:
    problem, stop = case.load(), Stop(seconds=seconds)
    results = [solve(problem, stop, structure=structure, seed=seed) for seed in range(seeds)]
    theirs = _cost(solve(problem, stop, method=peer, seed=0))
    for result in results:
        keep(case, result.layout)
    published, costs = case.best_published(), list(map(_cost, results))
    best = min(case.record(), published)

    def above(cost: float) -> str:
        return f"{round(cost / best - 1, 4) + 0:.2%}" if math.isfinite(cost) else "none"

    cells = f"{best:,.1f}", above(published), above(median(costs)), above(max(costs)), above(theirs)
    row(case.problem + case.flags, *cells, f"`{peer}`")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--structure", help="for the default method")
    options = parser.parse_args()
    if unknown := set(options.names) - set(CASES):
        parser.error(f"there is no case {min(unknown)!r}")
    table("problem", "best known", "best published", "default, median", "worst", "peer", "its method")
    for name in options.names or PEERS:
        if available(CASES[name].problem):
            peer = PEERS.get(name, "tate-smith")
            measure(CASES[name], peer, options.seconds, options.seeds, options.structure)
    print(f"\nPeak memory: {peak_megabytes():.0f} MB")


if __name__ == "__main__":
    main()
