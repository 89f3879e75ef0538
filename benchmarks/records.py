"""The best layouts found so far: `python -m benchmarks.records [NAME ...]` searches for better ones.

Each is a layout file in benchmarks/records/, with the command that scores it again. The record of a shipped
problem is also one of the known costs in its file in instances/, and `keep` holds the two equal.
"""

import argparse
import math
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import ROOT, available, load, read_json  # isort: skip

from fl_core import InputError, Layout, Problem, Stop, evaluate, layout_from_dict, layout_to_dict, solve
from fl_core.files.records import dump_json
from fl_core.instances import instance_names

OURS = "Best found by this program"


@dataclass(frozen=True)
class Case:
    """A problem under some settings. `published` is for one that is not shipped with its known costs."""

    problem: str
    aspect: float | None = None
    metric: str | None = None
    published: float | None = None

    @property
    def name(self) -> str:
        aspect = f"a{self.aspect:g}" if self.aspect else None
        return "-".join(filter(None, (self.problem, aspect, self.metric)))

    @property
    def path(self) -> Path:
        return ROOT / "benchmarks" / "records" / f"{self.name}.json"

    @property
    def flags(self) -> str:
        flags = {"max-aspect": self.aspect, "metric": self.metric}
        return "".join(f" --{key} {value}" for key, value in flags.items() if value)

    def load(self) -> Problem:
        return load(self.problem, self.aspect, self.metric)

    def record(self) -> float:
        return float(read_json(self.path)["cost"]) if self.path.exists() else math.inf

    def best_published(self) -> float:
        costs = (known.cost for known in self.load().known_costs() if known.published)
        return self.published or min(costs, default=math.inf)


CASES = {
    case.name: case
    for case in (
        *(Case(name) for name in ("vc10", "ba12", "ba14", "ba12-padded", "ba14-padded", "tam30", "du62")),
        *(Case(name) for name in ("ab20", "das8", "p62", "ab1", "ab2", "ab4", "ab5", "ab6")),
        *(Case(f"vc{number}") for number in range(1, 7)),
        *(Case("ab20", aspect) for aspect in (1000, 50, 25, 15, 10, 7, 5, 4, 3, 2, 1.75, 1.70667)),
        *(Case("ab20", aspect, "contour") for aspect in (10, 7, 5, 4, 3, 2)),
        Case("ba14-padded", metric="contour"),
        # Published slicing trees, scored again: see docs/benchmarks.md.
        Case("vc10ra-lit", published=18520.82),
        Case("ba14-lit", published=4576.72),
        Case("ab20-lit", 5, published=4751.69),
        Case("ab20-lit", 3, published=5189.31),
        Case("sc30", published=3431.08),
    )
}


def keep(case: Case, layout: Layout) -> bool:
    """Makes the layout the case's record if it is feasible and the best so far, and says whether it is."""
    result = evaluate(case.load(), layout.without_io())
    if not result.feasible or result.cost >= case.record() * (1 - 1e-7):
        return False
    shipped = case.problem in instance_names()
    problem = case.problem if shipped else f"../shared/benchmarks/problems/{case.problem}.json"
    command = f"facility-layout evaluate {problem} {case.path.relative_to(ROOT).as_posix()}{case.flags}"
    facts = {"format": 1, "cost": result.cost, "command": command}
    case.path.parent.mkdir(exist_ok=True)
    case.path.write_text(dump_json(facts | layout_to_dict(result.layout.without_io())), encoding="utf-8")
    if shipped:
        _list(case, round(result.cost, 2))
    return True


def _list(case: Case, cost: float) -> None:
    """Among the problem's known costs, unless it only equals a published one."""
    path = ROOT / "instances" / f"{case.problem}.json"
    data, published = read_json(path), case.best_published()
    settings = {"max_aspect": case.aspect, "metric": case.metric}
    known = [
        entry
        for entry in data.get("references", [])
        if entry["label"] != OURS or any(entry.get(key) != value for key, value in settings.items())
    ]
    if not math.isclose(cost, published, rel_tol=1e-5):
        entry = {"cost": cost, "label": OURS, **settings}
        known.append({key: value for key, value in entry.items() if value is not None})
    lists = {key: data.pop(key) for key in ("departments", "flows")}
    path.write_text(dump_json(data | {"references": known} | lists), encoding="utf-8")


def share(layout: Layout) -> None:
    """Offer a layout to every case of its size: many differ only in their shape limits or metrics."""
    for case in CASES.values():
        if available(case.problem) and len(case.load().departments) == len(layout.departments):
            with suppress(InputError):
                if keep(case, layout):
                    print(f"{case.name}: {case.record():,.2f}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(CASES)} (default: all)")
    parser.add_argument(
        "--seconds", type=float, default=60, help="of a search; a third more go to the record"
    )
    parser.add_argument("--workers", type=int, default=1)
    options = parser.parse_args()
    if unknown := set(options.names) - set(CASES):
        parser.error(f"there is no case {min(unknown)!r}")
    for case in (CASES[name] for name in options.names or CASES if available(CASES[name].problem)):
        share(solve(case.load(), Stop(seconds=options.seconds), workers=options.workers).layout)
        if case.path.exists():
            start, stop = layout_from_dict(read_json(case.path)), Stop(seconds=options.seconds / 3)
            share(solve(case.load(), stop, initial=start, workers=options.workers).layout)


if __name__ == "__main__":
    main()
