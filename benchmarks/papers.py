"""Runs the five studies, and writes the tables of docs/papers.md: `python -m benchmarks.papers [FOLDER]`.

Runs that the folder already has are not repeated. Each table replaces the one under its marker in the page.
"""

import argparse
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from fl_core.instances import load_instance
from fl_core.papers import feasible_shares
from fl_core.search.processes import usable_cores
from fl_core.studies import Summary, run_study
from fl_core.studies.plan import Case
from fl_core.studies.study_file import load_study

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/papers.md"
# Tate & Smith's Table 1, in per cent by aspect limit, and the seconds of Dunker et al.'s Figure 8 by groups.
SHARES = {1000: 100, 50: 87.3, 25: 53.1, 15: 22.7, 10: 9.6, 7: 2.4, 5: 0.4, 4: 0.1, 3: 0.005, 2: 0}
GROUP_SECONDS = {4: 4996, 6: 6038, 8: 4651, 9: 4955}

Row = list[str]


class Results:
    """One study, run to its end."""

    def __init__(self, name: str, folder: Path) -> None:
        path = ROOT / "studies" / f"{name}.toml"
        self._jobs = load_study(path).jobs
        self._rows = run_study(path, folder / name, workers=usable_cores())
        if errors := [error for row in self._rows for error in row.errors]:
            raise SystemExit(f"A run of {name} failed: {errors[0]}")

    def cases(self, table: str = "") -> Iterator[tuple[Case, dict[str, Summary]]]:
        for case in dict.fromkeys(job.case for job in self._jobs if table in job.case.table):
            yield case, {r.method: r for r in self._rows if (r.table, r.case) == (case.table, case.label)}

    def seconds(self, row: Summary) -> str:
        """Of all its runs together."""
        key = row.table, row.case, row.method
        seeds = sum((job.case.table, job.case.label, job.approach.label) == key for job in self._jobs)
        return duration(seeds * (row.seconds or 0))

    def cells(self, row: Summary) -> Row:
        """Best, mean and time."""
        feasible = round((row.feasible_share or 0) * row.runs)
        some = f" ({feasible} of {row.runs})" if 0 < feasible < row.runs else ""
        return [best(row), cost(row.mean) + some if feasible else "", self.seconds(row)]


def cost(value: float | str | None, digits: int = 1) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return f"{value:,.{0 if value > 1e5 else digits}f}"


def percent(share: float | None, sign: str = "+") -> str:
    return format(round(share or 0, 3) + 0, f"{sign}.1%")


def best(row: Summary, printed: float | None = None) -> str:
    if row.best is None:
        return "not feasible"
    against = printed or row.reference
    return cost(row.best) + (f" ({percent(row.best / against - 1)})" if against else "")


def duration(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds:,.{0 if seconds >= 10 else 1 if seconds >= 1 else 2}f} s"


def side_by_side(results: Results, table: str, method: str, printed: tuple[str, str]) -> Iterator[Row]:
    yield [
        "problem",
        "printed best",
        printed[1].replace("seconds", "time"),
        f"`{method}` best",
        "mean",
        "time",
        "default best",
        "mean",
        "time",
    ]
    for case, rows in results.cases(table):
        first, second = (case.printed.get(key) for key in printed)
        shown = duration(second) if printed[1] == "seconds" else cost(second)
        yield [case.label, cost(first), shown, *results.cells(rows[method]), *results.cells(rows["default"])]


def random_layouts() -> Iterator[Row]:
    *_, found = feasible_shares(load_instance("ab20"), list(SHARES))
    yield ["aspect limit", *map(str, SHARES)]
    yield ["printed", *(f"{share:g}%" for share in SHARES.values())]
    yield ["ours", *(f"{100 * row.share:.3g}%" for row in found)]


def surrogates(results: Results) -> Iterator[Row]:
    yield ["design", "printed", "`ozdemir`", "time", "default", "time"]
    for case, rows in results.cases("Table 4"):
        ours = (
            cell
            for row in rows.values()
            for cell in (cost(row.best or "not feasible", 2), results.seconds(row))
        )
        yield [case.label.replace(" designed", ""), cost(case.printed["cost"], 2), *ours]


def doors(results: Results) -> Iterator[Row]:
    yield [
        "layout",
        "printed: A, B, C, GA",
        "GA time",
        "ours: A, B, C, GA",
        "GA time",
        "annealing",
        "`exact`",
        "time",
    ]
    for case, rows in results.cases():
        gaps, seconds = case.printed.values()
        ours = ", ".join(percent(rows[name].gap, "") for name in ("greedy-a", "greedy-b", "greedy-c", "ga"))
        heuristics = duration(rows["ga"].seconds), percent(rows["annealing"].gap, "")
        exact = cost(rows["exact"].best), duration(rows["exact"].seconds)
        yield [case.label, gaps, duration(seconds), ours, *heuristics, *exact]


def fixed_sizes(results: Results) -> Iterator[Row]:
    yield [
        "problem",
        "method",
        "printed best",
        "printed time",
        "our best",
        "mean",
        "runs",
        "time of a run",
    ]
    for case, rows in results.cases():
        for label, row in sorted(rows.items(), key=lambda item: (item[0] == "default", item[0])):
            variant, printed, seconds = label.partition(", ")[2], None, None
            if label.startswith("coevolution"):
                printed, seconds = case.printed[variant], GROUP_SECONDS[int(variant[0])]
            elif label.startswith("exact"):
                seconds = case.printed[f"seconds, {variant}"]
            elif label.startswith("dunker"):
                printed = case.printed["best"]
            ours = best(row, printed), cost(row.mean) * (row.runs > 1), str(row.runs), duration(row.seconds)
            yield [case.label, label, cost(printed), duration(seconds), *ours]


def markdown(rows: Iterable[Row]) -> str:
    head, *body = rows
    return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *body))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("study-results"))
    folder = parser.parse_args().folder
    names = "tate-smith", "ozdemir", "norman", "arapoglu", "dunker"
    tate, ozdemir, norman, arapoglu, dunker = (Results(name, folder) for name in names)
    tables = {
        "tate-smith": side_by_side(tate, "", "tate-smith", ("best", "mean")),
        "random layouts": random_layouts(),
        "ozdemir": side_by_side(ozdemir, "Table 3", "ozdemir", ("cost", "seconds")),
        "surrogates": surrogates(ozdemir),
        "norman": side_by_side(norman, "", "tate-smith", ("best", "median")),
        "arapoglu": doors(arapoglu),
        "dunker": fixed_sizes(dunker),
    }
    text = re.sub(
        r"(<!-- table: (.*) -->\n)\n(?:(?:\|.*\n)+\n)?",
        lambda found: f"{found[1]}\n{markdown(tables[found[2]])}\n",
        PAGE.read_text(encoding="utf-8"),
    )
    PAGE.write_text(text, encoding="utf-8")
    print(f"Wrote the tables of {PAGE.name}: check the text around them.")


if __name__ == "__main__":
    main()
