"""A study's tables, as CSV and as Markdown."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

from fl_core.studies.plan import Case, Study
from fl_core.studies.summary import Record, Summary, by_case, gap, reference_of

_RUN_COLUMNS = (
    *("table", "case", "method", "seed", "cost", "feasible", "gap", "bound", "seconds", "evaluations"),
    *(
        "stopped",
        "error",
        "runs",
        "runs_feasible",
        "runs_mean",
        "runs_median",
        "runs_worst",
        "runs_deviation",
    ),
    *("problem", "structure", "params", "budget", "version", "problem_file", "layout_file"),
)
_LEGEND = (
    "Each method's cell has its best cost, that cost's gap to the reference, the mean and the worst where "
    "runs differ, and the time for one seed."
)


def _csv(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def runs_csv(study: Study, records: Mapping[str, Record]) -> str:
    """A row for each seed that is over, in the study's order."""
    rows = []
    for case, methods in by_case(study, records).items():
        reference = reference_of(case, methods)
        for job, record in (run for runs in methods.values() for run in runs):
            row = {
                "table": case.table,
                "case": case.label,
                "method": job.approach.label,
                "seed": job.seed,
                "gap": gap(record.cost, reference) if record.feasible else None,
                "problem": case.problem.name,
                "structure": job.approach.structure,
                "params": json.dumps(job.approach.params),
                "budget": json.dumps(job.stop.limits()),
            }
            rows.append(row | vars(record) | dict(record.stats))
    return _csv(_RUN_COLUMNS, rows)


def summary_csv(summaries: Sequence[Summary]) -> str:
    columns = [field.name for field in fields(Summary) if field.name != "errors"]
    return _csv([*columns, "failed"], (asdict(row) | {"failed": len(row.errors)} for row in summaries))


def markdown(study: Study, summaries: Sequence[Summary]) -> str:
    """The printed figures and each method side by side: a row for each case, a table for each `table`."""
    cases = dict.fromkeys(job.case for job in study.jobs)
    parts = [f"## {study.name}", study.notes, _LEGEND]
    for title in dict.fromkeys(case.table for case in cases):
        members = [case for case in cases if case.table == title]
        cells = {(row.case, row.method): row for row in summaries if row.table == title}
        notes = "\n".join(f"- {case.label}: {case.note}" for case in members if case.note)
        parts += [title and f"### {title}", _side_by_side(members, cells), notes]
    return "\n\n".join(filter(None, parts)) + "\n"


def _side_by_side(cases: list[Case], cells: dict[tuple[str, str], Summary]) -> str:
    references = {label: row.reference for (label, _), row in cells.items()}
    columns = [("case", [case.label for case in cases])]
    for key in dict.fromkeys(key for case in cases for key in case.printed):
        columns.append((f"printed {key}", [_printed(case.printed.get(key, "")) for case in cases]))
    if any(references[case.label] != next(iter(case.printed.values()), None) for case in cases):
        columns.append(("reference", [_cost(references[case.label]) for case in cases]))
    for method in dict.fromkeys(method for _, method in cells):
        columns.append((method, [_cell(cells.get((case.label, method))) for case in cases]))
    rows = zip(*([title, "---", *texts] for title, texts in columns), strict=True)
    return "\n".join("| " + " | ".join(text.replace("|", r"\|") for text in row) + " |" for row in rows)


def _printed(value: Any) -> str:
    return f"{value:,}" if isinstance(value, int | float) else str(value)


def _cost(value: float | None) -> str:
    return "" if value is None else f"{value:,.2f}"


def _cell(row: Summary | None) -> str:
    if row is None:
        return ""
    parts = []
    if row.best is not None:
        parts.append(_cost(row.best) + ("" if row.gap is None else f" ({round(row.gap, 3) + 0:+.1%})"))
        if (row.worst or 0) > row.best * (1 + 1e-5):
            parts.append(f"mean {_cost(row.mean)}, worst {_cost(row.worst)}")
    if row.feasible_share is not None and row.feasible_share < 1:
        feasible = round(row.feasible_share * row.runs)
        parts.append(f"{feasible} of {row.runs} feasible" if feasible else "none feasible")
    if row.errors:
        parts.append(f"{len(row.errors)} failed")
    if row.seconds is not None:
        parts.append(f"{row.seconds:.{2 if row.seconds < 1 else 1}f} s")
    return "; ".join(parts) or "not run"
