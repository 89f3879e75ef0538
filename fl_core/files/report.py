"""The tables of a report on a result, and their forms as CSV and as a workbook."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from fl_core.costs.evaluation import cost_by_metric
from fl_core.files.shapes import printable
from fl_core.files.xlsx_writer import Rows, write_workbook
from fl_core.model.result import Result

_FORMULA = re.compile(r"'*\s*[=+\-@]")


def report_tables(result: Result) -> dict[str, Rows]:
    """Each table by its title, with the headings in its first row. Empty ones are left out."""
    by_system = result.cost_by_system() | dict(result.other_costs)
    by_metric = cost_by_metric(result.problem, result.layout)
    flows = sorted(result.flows, key=lambda f: -f.cost)
    total = result.cost or 1
    tables: dict[str, Rows] = {
        "Summary": _summary(result),
        "Violations": [["Rule", "Violation"], *([v.kind, v.message] for v in result.violations)],
        "Rectangles": _rectangles(result),
        "IO points": [["Department", "Role", "Point x", "Point y"], *_points(result)],
        "Cost by system": [
            ["System", "Cost", "Share (%)"],
            *([name, cost, 100 * cost / total] for name, cost in by_system.items()),
        ],
        "Cost by metric": [["Every flow measured as", "Cost"], *([m, c] for m, c in by_metric.items())],
        "Cost by flow": [
            ["From", "To", "Amount", "System", "Metric", "Distance", "Cost", "Share (%)"],
            *(
                [f.source, f.target, f.amount, f.system, f.metric, f.distance, f.cost, 100 * f.cost / total]
                for f in flows
            ),
        ],
        "Aisles": [
            ["Start x", "Start y", "End x", "End y", "Load"],
            *([*aisle.start, *aisle.end, aisle.load] for aisle in result.aisles),
        ],
    }
    return {title: rows for title, rows in tables.items() if len(rows) > 1}


def _summary(result: Result) -> Rows:
    problem, run = result.problem, result.run
    rows: Rows = [
        ["Result", "Value"],
        ["Problem", problem.name],
        ["Cost", result.cost],
        ["Feasible", "yes" if result.feasible else "NO"],
        ["Departments", len(problem.departments)],
        ["Flows", len(problem.flows)],
        ["Floor", f"{problem.floor.width:g} x {problem.floor.height:g}" if problem.floor else "open"],
        ["Lower bound", result.bound],
        ["Proven optimal", None if result.optimal is None else "yes" if result.optimal else "no"],
    ]
    if run is not None:
        rows += [["Method", run.method], ["Seed", None if run.seed is None else str(run.seed)]]
        rows += [["Evaluations", run.evaluations], ["Stopped", run.stopped], ["Version", run.version]]
    return [row for row in rows if row[1] is not None]


def _rectangles(result: Result) -> Rows:
    """With the I/O points in one cell, so that the table alone gives the layout back."""
    rows: Rows = [["Department", "x", "y", "Width", "Height", "Area", "Aspect", "Pose", "I/O points"]]
    for p in result.layout.departments:
        roles = p.io_roles or ("",) * len(p.io)
        io_points = " ".join(f"{role}({x} {y})" for role, (x, y) in zip(roles, p.io, strict=True))
        aspect = max(p.width, p.height) / min(p.width, p.height)
        rows.append(
            [p.name, p.x, p.y, p.width, p.height, p.width * p.height, aspect, p.pose, io_points or None]
        )
    used = [k for k in range(len(rows[0])) if any(row[k] is not None for row in rows[1:])]
    return [[row[k] for k in used] for row in rows]


def _points(result: Result) -> Rows:
    return [
        [p.name, role, *point]
        for p in result.layout.departments
        for point, role in zip(p.io, p.io_roles or ("both",) * len(p.io), strict=True)
    ]


def to_xlsx(result: Result) -> bytes:
    """A sheet for each table."""
    return write_workbook(report_tables(result), rounded=True)


def to_csv(result: Result) -> bytes:
    """One table: a row for each rectangle."""
    rows = _rectangles(result)
    if not result.feasible:
        broken = {name: v.message for v in result.violations for name in v.departments}
        rows = [[*rows[0], "Violation"], *([*row, broken.get(str(row[0]))] for row in rows[1:])]
    return table_to_csv(rows)


def table_to_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """The byte-order mark tells Excel that it is UTF-8."""
    stream = io.StringIO()
    csv.writer(stream).writerows(map(_defused, rows))
    return stream.getvalue().encode("utf-8-sig")


def _defused(row: Sequence[object]) -> list[object]:
    """An apostrophe before text that a spreadsheet would run as a formula. The reader takes it off again."""
    texts = [printable(cell) if isinstance(cell, str) else cell for cell in row]
    return [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in texts]
