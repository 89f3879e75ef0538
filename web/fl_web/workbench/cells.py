"""From a problem to rows of text and back, one cell at a time."""

import csv
import json
import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from fl_core import Floor, InputError, Problem, problem_to_dict
from fl_web.workbench.sheets import COLUMNS, Column
from fl_web.workbench.text import exact, read_number

Row = dict[str, str]
Record = dict[str, Any]

MORE = "more"
"""In a row, the JSON of the fields that no column shows."""
NAMED_IN = {
    "department": ("departments",),
    "end": ("departments", "docks"),
    "system": ("systems",),
    "site": ("sites",),
    "sites": ("sites",),
}
NUMBERS: dict[str, dict[str, Any]] = {
    "number": {},
    "size": {"least": 0, "above": True},
    "amount": {"least": 0},
    "ratio": {"least": 1},
    "whole": {"least": 0, "whole": True},
}


def rows_of(problem: Problem) -> dict[str, list[Row]]:
    """Each list of the editor. Known costs do not hold for an edited problem, and are left out."""
    data = problem_to_dict(problem)
    data.pop("references", None)
    names = [site.name for site in problem.sites]
    records = {
        "points": [{"department": d["name"], **p} for d in data["departments"] for p in d.pop("points", ())],
        "aisles": data.get("aisles", {}).pop("existing", []),
        "distances": [
            {"from": source, "to": target, "amount": distance}
            for source, row in zip(names, data.pop("distances", ()), strict=False)
            for target, distance in zip(names, row, strict=True)
            if distance or source != target
        ],
        "problem": [data],
    }
    records |= {name: data.pop(name, []) for name in COLUMNS if name not in records}
    return {name: [_row(record, COLUMNS[name]) for record in records[name]] for name in COLUMNS}


def _row(record: Record, columns: Sequence[Column]) -> Row:
    row = {column.path: _text(record, column) for column in columns}
    for column in columns:
        outer, _, inner = column.path.partition(".")
        if inner and isinstance(record.get(outer), dict):
            record[outer].pop(inner, None)
        if not (inner and isinstance(record.get(outer), dict) and record[outer]):
            record.pop(outer, None)
    return row | {MORE: json.dumps(record)} if record else row


def _text(value: Any, column: Column) -> str:
    for key in column.path.split("."):
        value = value[int(key)] if key.isdigit() else value.get(key)
        if value is None:
            return ""
    if column.kind in NUMBERS:
        return exact(value)
    return "true" if column.kind == "flag" else listed(value) if isinstance(value, list) else value


def listed(names: Sequence[str]) -> str:
    """Names with commas between. One that holds a comma is quoted."""
    return ", ".join('"' + n.replace('"', '""') + '"' if {*n} & {*',"'} else n for n in names)


def unlisted(text: str) -> list[str]:
    return [name.strip() for row in csv.reader([text], skipinitialspace=True) for name in row if name.strip()]


def read_cell(record: Record, column: Column, text: str, known: Mapping[str, Collection[str]]) -> None:
    """Put what the text means into the record."""
    value: Any = text
    if column.kind in NUMBERS:
        value = read_number(text, **NUMBERS[column.kind])
    elif column.kind == "sites":
        value = unlisted(text)
        for name in value:
            if name not in known["sites"]:
                raise InputError(f"No site is called {name!r}: list names from “Sites”, with commas between.")
    elif column.kind in known and text not in known[column.kind]:
        what = "department or dock" if column.kind == "end" else column.kind
        raise InputError(f"No {what} has this name: pick one from the list.")
    elif column.kind == "choice" and text not in column.choices:
        raise InputError(f"{text!r:.40} is unknown. Choose one of: {', '.join(column.choices)}.")
    elif column.kind == "words":
        value = text.lower().replace(",", " ").split()
    elif column.kind == "flag":
        if text not in ("true", "false"):
            raise InputError(f"{text!r:.40} is neither yes nor no: tick the box, or leave it empty.")
        value = text == "true"
    outer, _, inner = column.path.partition(".")
    if inner.isdigit():
        record.setdefault(outer, [0, 0])[int(inner)] = value
    elif inner:
        record.setdefault(outer, {})[inner] = value
    else:
        record[outer] = value


def assembled(records: dict[str, list[Record]]) -> Record:
    """The problem file that holds these lists."""
    (data,) = records.pop("problem")
    departments = {d["name"]: d for d in records["departments"]}
    for point in records.pop("points"):
        departments[point.pop("department")].setdefault("points", []).append(point)
    if existing := records.pop("aisles"):
        if "aisles" not in data:
            raise InputError("Existing aisles need the width of aisles: give it, or remove them first.")
        data["aisles"]["existing"] = existing
    if given := {(r["from"], r["to"]): r["amount"] for r in records.pop("distances")}:
        names = [site["name"] for site in records["sites"]]
        data["distances"] = [[_distance(given, source, target) for target in names] for source in names]
    return data | records


def _distance(given: Mapping[tuple[str, str], float], source: str, target: str) -> float:
    distance = given.get((source, target), given.get((target, source), 0 if source == target else None))
    if distance is None:
        raise InputError(f"The distance from {source} to {target} is missing: fill it in under “Distances”.")
    return distance


def snug_floor(data: Record) -> Floor:
    """A floor of about 3 to 2 that holds the departments of this problem file, in round numbers."""
    gap = data.get("clearance", 0) + data.get("aisles", {}).get("width", 0)
    sides = [
        (d["length"], d["width"]) if "length" in d else (math.sqrt(d["area"]),) * 2
        for d in data["departments"]
    ]
    machines = [max(d["length"], d["width"]) for d in data["departments"] if "length" in d]
    area = sum((a + gap) * (b + gap) for a, b in sides) * (1.3 if machines or gap else 1)
    height = _rounded_up(max(math.sqrt(area / 1.5), *machines, 0))
    return Floor(_rounded_up(max(area / height, height)), height)


def _rounded_up(number: float) -> float:
    """To two digits."""
    step = 10 ** (math.floor(math.log10(number)) - 1)
    return float(f"{math.ceil(number / step - 1e-9) * step:.3g}")
