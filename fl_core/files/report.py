"""The tables of a report on a result, and their forms as CSV and as a workbook."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from fl_core.costs.evaluation import cost_by_metric
from fl_core.files.case_report import case_tables, with_chart
from fl_core.files.noise import tidy
from fl_core.files.shapes import printable
from fl_core.files.xlsx_writer import Rows, write_workbook
from fl_core.model.parts import Aisle
from fl_core.model.result import Result
from fl_core.model.units import area_unit, headed, per_period
from fl_core.planning import Case, case_for
from fl_core.planning.today import knows_today

_NOT_TO_SCALE = "Sites are drawn from their distances, not to scale."
_FORMULA = re.compile(r"'*\s*[=+\-@]")


def report_case(result: Result, case: Case | None) -> Case | None:
    """The given case, or else that against the existing places in the problem, if it has any."""
    return case or (case_for(result) if knows_today(result.problem) else None)


def report_tables(result: Result, case: Case | None = None) -> dict[str, Rows]:
    """Each table by its title, with the headings in its first row. Empty ones are left out."""
    units = result.problem.units
    cost, length = headed("Cost", per_period(units.money, units)), units.length
    once = {headed(name, "once" if units.period else None): c for name, c in result.other_costs.items()}
    by_metric = cost_by_metric(result.problem, result.layout)
    flows = sorted(result.flows, key=lambda f: -f.cost)
    total = result.cost or 1
    tables: dict[str, Rows] = {
        "Summary": _summary(result),
        **(case_tables(case) if case else {}),
        "Violations": [["Rule", "Violation"], *([v.kind, v.message] for v in result.violations)],
        "Rectangles": _rectangles(result),
        "IO points": [
            ["Department", "Role", headed("Point x", length), headed("Point y", length)],
            *_points(result),
        ],
        "Cost by system": [
            ["System", cost, "Share (%)"],
            *([name, part, 100 * part / total] for name, part in (result.cost_by_system() | once).items()),
        ],
        "Cost by metric": [["Every flow measured as", _total(result)], *map(list, by_metric.items())],
        "Cost by flow": [
            [
                *("From", "To", headed("Amount", per_period(None, units)), "System", "Metric"),
                *(headed("Distance", length), cost, "Share (%)"),
            ],
            *(
                [f.source, f.target, f.amount, f.system, f.metric, f.distance, f.cost, 100 * f.cost / total]
                for f in flows
            ),
        ],
        "Aisles": _aisles(result),
        "Sites": _sites(result),
        "Steps": [
            ["Step", "Exchange", _total(result)],
            *(
                [step["step"], " and ".join(map(str, step.get("exchange") or ())) or "start", step["cost"]]
                for step in (result.run.steps if result.run else ())
            ),
        ],
    }
    return {title: rows for title, rows in tables.items() if len(rows) > 1}


def _total(result: Result) -> str:
    """The heading of a cost that may hold what is paid once."""
    units = result.problem.units
    if units.period and any(result.other_costs.values()):
        return headed("Cost", f"{units.money + ', ' if units.money else ''}first {units.period}")
    return headed("Cost", per_period(units.money, units))


def _summary(result: Result) -> Rows:
    problem, run, length = result.problem, result.run, result.problem.units.length
    floor = f"{problem.floor.width:g} x {problem.floor.height:g}" if problem.floor else "open"
    aisles = bool(result.aisle_area)
    rows: Rows = [
        ["Result", "Value"],
        ["Problem", problem.name],
        [_total(result), result.cost],
        ["Feasible", "yes" if result.feasible else "NO"],
        ["Departments", len(problem.departments)],
        ["Flows", len(problem.flows)],
        [
            headed("Floor", length if problem.floor else None),
            None if problem.sites and not problem.floor else floor,
        ],
        ["Pillars", sum(b.pillar for b in problem.blocked) or None],
        [headed("Aisles take", area_unit(problem.units)), result.aisle_area if aisles else None],
        ["Aisles' share of the floor (%)", 100 * result.aisle_share if aisles else None],
        ["Sites", len(problem.sites) or None],
        ["Note", _NOT_TO_SCALE if problem.sites and problem.sites[0].x is None else None],
        ["Lower bound", result.bound],
        ["Proven optimal", None if result.optimal is None else "yes" if result.optimal else "no"],
    ]
    if frame := problem.drawing:
        turn = f", turned by {frame.angle:g} degrees" * bool(frame.angle)
        rows.append([headed("Corner in the drawing", frame.unit), f"({frame.x:.12g}, {frame.y:.12g}){turn}"])
    if run is not None:
        rows += [["Method", run.method], ["Seed", None if run.seed is None else str(run.seed)]]
        rows += [["Evaluations", run.evaluations], ["Stopped", run.stopped], ["Version", run.version]]
    return [row for row in rows if row[1] is not None]


def _rectangles(result: Result) -> Rows:
    """With the I/O points in one cell, so that the table alone gives the layout back."""
    units = result.problem.units
    sizes = (headed(title, units.length) for title in ("x", "y", "Width", "Height"))
    area = headed("Area", area_unit(units))
    rows: Rows = [["Department", "Site", *sizes, area, "Aspect", "Pose", "I/O points"]]
    for p in result.layout.departments:
        roles = p.io_roles or ("",) * len(p.io)
        io_points = " ".join(f"{role}({x} {y})" for role, (x, y) in zip(roles, p.io, strict=True))
        shape = p.width * p.height, max(p.width, p.height) / min(p.width, p.height)
        derived = (None, None) if result.problem.sites else tidy(shape)
        rows.append([p.name, p.site, p.x, p.y, p.width, p.height, *derived, p.pose, io_points or None])
    return _filled(rows)


def _filled(rows: Rows) -> Rows:
    """Without the columns that are empty."""
    used = [k for k in range(len(rows[0])) if any(row[k] is not None for row in rows[1:])]
    return [[row[k] for k in used] for row in rows]


def _aisles(result: Result) -> Rows:
    units = result.problem.units
    heads = (headed(title, units.length) for title in ("Start x", "Start y", "End x", "End y", "Width"))

    def row(aisle: Aisle) -> list[float | None]:
        return [*aisle.start, *aisle.end, aisle.width or None, aisle.load]

    return _filled([[*heads, headed("Load", per_period(None, units))], *map(row, result.aisles)])


def _sites(result: Result) -> Rows:
    problem = result.problem
    now = {p.site: p.name for p in result.layout.departments}
    today = {d.existing_site: d.name for d in problem.departments}
    room = headed("Room", area_unit(problem.units))
    rows: Rows = [[s.name, now.get(s.name, "(empty)"), today.get(s.name), s.area] for s in problem.sites]
    return _filled([["Site", "Taken by", "Taken today by", room], *rows])


def _points(result: Result) -> Rows:
    return [
        [p.name, role, *point]
        for p in result.layout.departments
        for point, role in zip(p.io, p.io_roles or ("both",) * len(p.io), strict=True)
    ]


def to_xlsx(result: Result, case: Case | None = None) -> bytes:
    """A sheet for each table."""
    workbook = write_workbook(report_tables(result, report_case(result, case)), rounded=True)
    return with_chart(workbook, case) if case and case.alternatives else workbook


def to_csv(result: Result) -> bytes:
    """A row for each rectangle; and after an empty line, one for each aisle that has a width."""
    rows = _rectangles(result)
    if not result.feasible:
        broken = {name: v.message for v in result.violations for name in v.departments}
        rows = [[*rows[0], "Violation"], *([*row, broken.get(str(row[0]))] for row in rows[1:])]
    return table_to_csv([*rows, [], *_aisles(result)] if result.layout.aisles else rows)


def table_to_csv(rows: Iterable[Sequence[object]]) -> bytes:
    """The byte-order mark tells Excel that it is UTF-8."""
    stream = io.StringIO()
    csv.writer(stream).writerows(map(_defused, rows))
    return stream.getvalue().encode("utf-8-sig")


def _defused(row: Sequence[object]) -> list[object]:
    """An apostrophe before text that a spreadsheet would run as a formula. The reader takes it off again."""
    texts = [printable(cell) if isinstance(cell, str) else cell for cell in row]
    return [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in texts]
