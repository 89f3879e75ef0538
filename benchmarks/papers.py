"""Holds `tate-smith`, at the paper's budget, to the paper's best of ten runs.

python -m benchmarks.papers [CASE ...] [--seed N] [--full]
"""

import argparse

from benchmarks.common import shared_problem
from fl_core import Search, Stop

TOLERANCE = 0.03
# Each case's problem, aspect limit, solutions for each run, and best of ten runs in Tables 2 and 3.
CASES = {
    "vc10": ("vc10", None, 60_000, 20472.2),
    "ba12": ("ba12-padded", None, 60_000, 8861.0),
    "ba14": ("ba14-padded", None, 60_000, 5080.1),
    "ab20-10": ("ab20", 10, 500_000, 4633.3),
    "ab20-5": ("ab20", 5, 500_000, 5524.7),
    "ab20-3": ("ab20", 3, 500_000, 5832.6),
    "ab20-1.70667": ("ab20", 1.70667, 500_000, 6662.9),
}


def measure(case: str, seed: int, full: bool) -> bool:
    name, aspect, solutions, printed = CASES[case]
    target = printed * (1 + TOLERANCE)
    stop = Stop(target=None if full else target)
    search = Search(
        shared_problem(name, aspect), stop, method="tate-smith", seed=seed, params={"solutions": solutions}
    )
    *_, progress = search
    best, stats = progress.best, progress.stats
    met = best.feasible and best.cost <= target
    print(
        f"{case:<13} best {best.cost:9.1f}, paper {printed:8.1f} ({best.cost / printed - 1:+.1%}; "
        f"target +{TOLERANCE:.0%}) {'met' if met else 'MISSED'}; mean {stats.get('runs_mean', 0):.1f} of "
        f"{stats['runs_feasible']:.0f} feasible runs; {progress.evaluations / stats['runs']:,.0f} of "
        f"{solutions:,} solutions; {progress.seconds:.1f} s",
        flush=True,
    )
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--full", action="store_true", help="spend the whole budget, even past the target")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"unknown cases: {', '.join(unknown)}")
    met = [measure(case, arguments.seed, arguments.full) for case in arguments.cases or CASES]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
