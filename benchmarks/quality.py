"""The default method against reference costs, on one core: `python -m benchmarks.quality [PART ...]`.

A run ends once it has reached its target, unless `--full` is given. A layout that beats its reference, and
the one kept so far, is written to benchmarks/records/ with the command that found it.
"""

import argparse
import json
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from benchmarks.common import shared_problem  # isort: skip

from fl_core import Result, Stop, layout_to_dict, solve
from fl_core.files.records import dump_json

RECORDS = Path(__file__).parent / "records"
_ROUNDING = 1e-5  # references are printed to a few digits


@dataclass(frozen=True)
class Case:
    """Reach `reference` x (1 + `within`) in `seconds`."""

    problem: str
    reference: float
    seconds: float
    aspect: float | None = None
    within: float = 0.0
    structure: str | None = None
    metric: str | None = None
    seeds: int = 5

    @property
    def flags(self) -> str:
        flags = {"max-aspect": self.aspect, "metric": self.metric, "structure": self.structure}
        return "".join(f" --{key} {value}" for key, value in flags.items() if value)


_BAYS: list[tuple[str, float | None, float]] = [
    ("vc10", None, 18823.74),
    ("ba12-padded", None, 8587.05),
    ("ba14-padded", None, 4969.14),
    ("ab20", 10, 4440.68),
    ("ab20", 5, 5297.61),
    ("ab20", 3, 5594.30),
    ("ab20", 1.70667, 5845.33),
]
_VC = (20320.52, 23470.60, 18975.52, 19901.17, 21995.89, 20279.22)
_AB = {1: 483.52, 2: 563.04, 4: 532.07, 5: 554.41, 6: 539.07}
# For each aspect limit: the best cost of Norman, Arapoglu & Smith, and the reference.
_CONTOUR = {
    10: (757.1, 499.6),
    7: (785.8, 499.6),
    5: (949.4, 607.4),
    4: (1025.7, 654.8),
    3: (942.6, 654.8),
    2: (1244.1, 962.9),
}

PARTS = {
    "classic": [Case(name, cost, 5, aspect, seeds=10) for name, aspect, cost in _BAYS],
    "mixed": [Case(f"vc{k}", cost, 5) for k, cost in enumerate(_VC, 1)]
    + [Case(f"ab{k}", cost, 20) for k, cost in _AB.items()],
    "contour-paper": [
        Case("ab20", costs[0], 20, a, -2 * _ROUNDING, metric="contour") for a, costs in _CONTOUR.items()
    ],
    "contour": [Case("ab20", costs[1], 120, a, 0.05, metric="contour") for a, costs in _CONTOUR.items()],
    "slicing": [
        Case("vc10ra-lit", 18520.82, 30, structure="slicing"),
        Case("ba14-lit", 4576.72, 60, within=0.01, structure="slicing"),
        Case("ab20-lit", 5189.31, 60, 3, 0.01, "slicing"),
        Case("ab20-lit", 4751.69, 60, 5, 0.01, "slicing"),
    ],
    "free": [Case("sc30", 3373.3, 60), Case("ba14-lit", 4576.72, 60)],
    "bays": [
        Case("du62", 3615914, 60, within=0.0025, structure="bay"),
        Case("sc30-lit", 3559.15, 60, within=0.03, structure="bay"),
    ],
    "long": [
        Case("nug12", 578, 300),
        Case("sko100a", 152002, 300, within=0.01),
        Case("sc30-lit", 3431.08, 300, within=0.02),
        Case("sc30", 3431.08, 300, within=0.02),
        Case("du62", 3605514, 300, within=0.002),
    ],
}


def measure(case: Case, seeds: int, full: bool, keep: bool) -> str:
    """One row of a Markdown table."""
    problem = shared_problem(case.problem, case.aspect, case.metric)
    goal = case.reference * (1 + case.within + _ROUNDING)
    stop = Stop(seconds=case.seconds, target=None if full else goal)
    results = [solve(problem, stop, structure=case.structure, seed=seed) for seed in range(seeds)]
    best = min(results, key=lambda result: result.rank)
    if keep and best.feasible and best.cost < case.reference * (1 - 10 * _ROUNDING):
        _keep(case, best)
    costs = [result.cost if result.feasible else float("inf") for result in results]
    seconds = [result.run.seconds for result in results if result.run]
    cells = (
        f"{case.problem}{case.flags}",
        f"{case.reference:,.2f}" + (f" + {100 * case.within:g}%" if case.within > 0 else ""),
        f"{case.seconds:g} s",
        f"{sum(cost <= goal for cost in costs)} of {seeds}",
        f"{median(costs):,.2f} ({round(median(costs) / case.reference - 1, 4) + 0:+.2%})",
        f"{median(seconds):.1f} s",
    )
    return f"| {' | '.join(cells)} |"


def _keep(case: Case, result: Result) -> None:
    name = "-".join(
        filter(
            None, (case.problem, f"a{case.aspect:g}" if case.aspect else None, case.metric, case.structure)
        )
    )
    path = RECORDS / f"{name}.json"
    if path.exists() and json.loads(path.read_text())["cost"] <= result.cost * (1 + 1e-9):
        return
    assert result.run is not None
    limits = "".join(
        f" --{key.replace('seconds', 'time')} {value:.10g}" for key, value in result.run.budget.items()
    )
    command = (
        f"facility-layout solve {case.problem}.json{case.flags}{limits} --seed {result.run.seed} --workers 1"
    )
    RECORDS.mkdir(exist_ok=True)
    facts = {"format": 1, "cost": result.cost, "reference": case.reference, "command": command}
    path.write_text(dump_json(facts | layout_to_dict(result.layout)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--only", nargs="+", metavar="PROBLEM", help="leave out the other problems")
    parser.add_argument("--seeds", type=int, help="default: 10 for classic, else 5")
    parser.add_argument("--full", action="store_true", help="use the whole time")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()!r}")
    print(
        "| problem | target | limit | seeds that reach it | median cost | median time |\n"
        + "| --- " * 6
        + "|"
    )
    for part in options.parts or PARTS:
        for case in PARTS[part]:
            if not options.only or case.problem in options.only:
                print(
                    measure(case, options.seeds or case.seeds, options.full, part != "contour-paper"),
                    flush=True,
                )


if __name__ == "__main__":
    main()
