"""Writes a problem as a workbook that reads back as the same problem. The template is one such workbook."""

import math
from collections.abc import Collection
from typing import Any

from fl_core.errors import InputError
from fl_core.files.problem_json import problem_to_dict
from fl_core.files.reader import read
from fl_core.files.tables.meaning.fields import DEPARTMENT, PLAIN_LISTS, POINT, SETTINGS, SITE, Field
from fl_core.files.xlsx_writer import Rows, write_workbook
from fl_core.model.parts import Department, Floor, Flow
from fl_core.model.problem import Problem

_FLOW_HEADINGS = {
    "from": "From",
    "to": "To",
    "amount": "Amount",
    "system": "System",
    "unit_cost": "Unit cost",
    "metric": "Metric",
    "fixed_cost": "Fixed cost",
    "from_point": "From point",
    "to_point": "To point",
}
_TITLES = {"docks": "Docks", "blocked": "Blocked", "apart": "Apart", "references": "Known costs"}
_USUAL_SETTINGS = (
    "Floor width",
    "Floor height",
    "Clearance",
    "Length unit",
    "Money",
    "Period",
    "Aisle width",
)
_HELP = (
    "How to fill in this workbook",
    "Replace the example. Only the sheets Departments and Flows are needed; empty cells and sheets are fine.",
    "Departments: give each an area, or a length and a width. The two kinds may be mixed.",
    "Max aspect is the longest side divided by the shortest, at most. Min side is the shortest side allowed.",
    "Flows: one a row, at amount x unit cost x distance. A from-to chart may replace the list.",
    "Settings: the floor, and the metric: rectilinear, euclidean, chebyshev or contour. Keep Format.",
    "Length unit, Money and Period say what the numbers mean, such as m, EUR and year.",
    "For real aisles, give an Aisle width and the metric contour. The sheet Aisles lists those that exist.",
    "Systems: forklifts, cranes and the like, each with its metric and its unit cost. Flows name them.",
    "Docks are fixed points that flows may start or end at. Blocked areas are kept free.",
    "A blocked area with yes under Pillar may stand inside a department that is given by area.",
    "Sites: fill it in only if each department takes one of some given places. Sizes are then optional.",
    "Apart lists departments that must not touch, or must keep a distance.",
    "Positions are lower left corners, with y upward. Sites and aisles go by their centres.",
)


def template() -> bytes:
    """A workbook to fill in, with a small example."""
    areas = {
        "Receiving": 120,
        "Cutting": 90,
        "Machining": 150,
        "Assembly": 110,
        "Painting": 70,
        "Shipping": 60,
    }
    names = list(areas)
    moves = (0, 1, 40), (0, 2, 15), (1, 2, 30), (1, 3, 10), (2, 3, 45), (3, 4, 35), (3, 5, 20), (4, 5, 35)
    departments = tuple(Department(name, area, max_aspect=4) for name, area in areas.items())
    flows = tuple(Flow(names[a], names[b], amount) for a, b, amount in moves)
    return problem_workbook(Problem(departments, flows, Floor(30, 20), name="My plant"))


def problem_workbook(problem: Problem) -> bytes:
    """Raises `InputError`, and says why, if the workbook would not give the problem back."""
    data = problem_to_dict(problem)
    content = write_workbook(_tables(data))
    try:
        lost = _difference(data, problem_to_dict(read([("the workbook", content)]).problem), "the problem")
    except InputError as error:
        lost = str(error)
    if lost:
        raise InputError(
            f"A workbook cannot hold this problem as it is, so write it as .json. Read back, {lost}"
        )
    return content


def _tables(data: dict[str, Any]) -> dict[str, Rows]:
    departments, flows = data["departments"], data["flows"]
    settings = [(f.heading, _value(data, f)) for f in SETTINGS]
    usual = ("Area", "Length", "Width", "Max aspect", "Min side")
    named = Field("Department", ("name",), str)
    points = [point | {"of": d["name"]} for d in departments for point in d.get("points", ())]
    flow_fields = tuple(Field(heading, (key,), str) for key, heading in _FLOW_HEADINGS.items())
    systems = (
        [s["name"], s.get("metric", "rectilinear"), s.get("unit_cost", 1), s.get("aisle_width")]
        for s in data.get("systems", ())
    )
    tables: dict[str, Rows] = {
        "Read me": [[line] for line in _HELP],
        "Settings": [
            ["Setting", "Value"],
            *([key, value] for key, value in settings if value is not None or key in _USUAL_SETTINGS),
        ],
        "Departments": _rows(departments, (named, *DEPARTMENT), ("Department", *usual)),
        "Flows": _rows(flows, flow_fields, ("From", "To", "Amount", "System", "Unit cost")),
        "Systems": [["System", "Metric", "Unit cost", "Aisle width"], *systems],
    }
    for kind, fields in PLAIN_LISTS.items():
        if kind != "references" or kind in data:
            tables[_TITLES[kind]] = _rows(data.get(kind, []), fields, [field.heading for field in fields])
    aisles = data.get("aisles", {}).get("existing", ())
    tables["Aisles"] = [
        ["Start x", "Start y", "End x", "End y", "Width"],
        *([*aisle["start"], *aisle["end"], aisle.get("width")] for aisle in aisles),
    ]
    sites = data.get("sites", [])
    tables["Sites"] = _rows(sites, (Field("Site", ("name",), str), *SITE), ("Site", "x", "y", "Area"))
    if "distances" in data:
        names = [site["name"] for site in sites]
        rows = ([name, *row] for name, row in zip(names, data["distances"], strict=True))
        tables["Distances"] = [["Distance from \\ to", *names], *rows]
    if points:
        tables["Points"] = _rows(points, (named._replace(path=("of",)), *POINT), ())
    return tables


def _rows(entries: list[dict[str, Any]], fields: tuple[Field, ...], usual: Collection[str]) -> Rows:
    """With the usual columns, and any other that has a value."""
    used = [f for f in fields if f.heading in usual or any(_value(entry, f) is not None for entry in entries)]
    return [
        [field.heading for field in used],
        *([_value(entry, field) for field in used] for entry in entries),
    ]


def _value(entry: Any, field: Field) -> str | float | None:
    for key in field.path:
        if (entry := entry[key] if isinstance(key, int) else entry.get(key)) is None:
            return None
    if isinstance(entry, bool):
        return "yes" if entry else "no"
    if isinstance(entry, list):
        return "; ".join(entry) + ";" if any("," in item for item in entry) else ", ".join(entry)
    return entry


def _difference(old: Any, new: Any, place: str) -> str | None:
    """The first one. A workbook keeps 16 digits of a number."""
    if isinstance(old, dict) and isinstance(new, dict):
        parts = ((old.get(key), new.get(key), f"{place}: {key}") for key in old | new)
    elif isinstance(old, list) and isinstance(new, list):
        if len(old) != len(new):
            return f"{place} would have {len(new)} entries, not {len(old)}."
        parts = ((a, b, f"{place}, entry {k}") for k, (a, b) in enumerate(zip(old, new, strict=True), 1))
    elif (
        isinstance(old, int | float)
        and isinstance(new, int | float)
        and math.isclose(old, new, rel_tol=1e-14)
    ):
        return None
    else:
        return None if old == new else f"{place} would be {new!r:.60}, not {old!r:.60}."
    return next(filter(None, (_difference(*part) for part in parts)), None)
