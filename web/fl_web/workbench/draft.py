"""A problem as the editor holds it: rows of text, which stay as typed until they make a problem again."""

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fl_core import Department, Floor, Flow, InputError, Problem, problem_from_dict, problem_to_dict
from fl_web.workbench.sheets import SHEETS, Column
from fl_web.workbench.text import exact, read_number

Row = dict[str, str]
Cell = tuple[str, int, str]
"""A list's name, a row's number and a column's path."""

LISTS = tuple(dict.fromkeys(sheet.rows for sheet in SHEETS.values()))
_NUMBERS: dict[str, dict[str, Any]] = {
    "number": {},
    "size": {"least": 0, "above": True},
    "amount": {"least": 0},
    "ratio": {"least": 1},
    "whole": {"least": 0, "whole": True},
}
_NAMED_IN = {"department": ("departments",), "end": ("departments", "docks"), "system": ("systems",)}


def blank_problem(fixed_size: bool) -> Problem:
    """The least that can be edited into anything: two departments and a flow."""
    size: dict[str, Any] = {"length": 6, "width": 4} if fixed_size else {"area": 100, "max_aspect": 4}
    departments = tuple(Department(f"Department {number}", **size) for number in (1, 2))
    flows = (Flow("Department 1", "Department 2", 10),)
    return Problem(departments, flows, None if fixed_size else Floor(30, 20), name="My layout")


@dataclass(frozen=True)
class Draft:
    """`last` is the cell edited last, which takes the blame for an error that has no single place."""

    lists: Mapping[str, list[Row]]
    fixed_size: bool
    rest: Mapping[str, Any] = field(default_factory=dict)
    errors: Mapping[Cell, str] = field(default_factory=dict)
    last: Cell = ("problem", 0, "name")

    @classmethod
    def of(cls, problem: Problem) -> "Draft":
        data = problem_to_dict(problem)
        data["points"] = [
            {"department": d["name"], **p} for d in data["departments"] for p in d.get("points", ())
        ]
        data["problem"] = [data]
        lists = {
            name: [
                {c.path: _text(row, c) for c in _columns(name, problem.fixed_size)}
                for row in data.get(name, ())
            ]
            for name in LISTS
        }
        rest: dict[str, Any] = {
            key: data[key] for key in ("source", "notes", "clearance", "crane_rule", "doors") if key in data
        }
        return cls(lists, problem.fixed_size, rest)

    def restored(self, lists: Mapping[str, list[Row]], last: Cell) -> "Draft":
        """This draft with the rows that a project file holds."""
        rows = {
            name: [{key: str(text) for key, text in row.items()} for row in lists[name]] for name in LISTS
        }
        return replace(self, lists=rows, last=last)

    def names(self, kind: str) -> list[str]:
        """What a column of this kind may name."""
        return [row["name"] for name in _NAMED_IN[kind] for row in self.lists[name]]

    def edited(self, cell: Cell, text: str) -> "Draft":
        """A copy with this text. A new name is taken up wherever the old one was used."""
        draft = self._copy(cell)
        name, number, path = cell
        row, text = draft.lists[name][number], text.strip()
        old = row.get("known_as", row[path])
        if path == "name" and (not text or text in self._rivals(name, number)):
            row["known_as"] = old
        elif path == "name":
            row.pop("known_as", None)
            for _, user, column in draft._uses(name, old):
                user[column.path] = text
        row[path] = text
        return draft

    def added(self, name: str, noun: str) -> "Draft":
        """A copy with a further row, filled in so that it is sound as it stands."""
        draft = self._copy((name, len(self.lists[name]), _columns(name, self.fixed_size)[0].path))
        taken = self._rivals(name, -1)
        titles = (f"{noun.capitalize()} {k}" for k in itertools.count(len(self.lists[name]) + 1))
        departments = itertools.cycle(self.names("department"))
        row = {c.path: "" for c in _columns(name, self.fixed_size)}
        for column in _columns(name, self.fixed_size):
            if column.path == "name":
                row["name"] = next(title for title in titles if title not in taken)
            elif name == "departments" and column.path in ("area", "max_aspect", "length", "width"):
                row[column.path] = self.lists[name][-1][column.path]
            elif column.required:
                named = column.kind in _NAMED_IN
                row[column.path] = next(departments) if named else "0" if column.kind == "number" else "1"
        draft.lists[name].append(row)
        return draft

    def removed(self, name: str, number: int) -> "Draft":
        """A copy without this row, and without the rows that make no sense without it."""
        if name == "departments" and len(self.lists[name]) == 1:
            raise InputError("A problem needs at least one department.")
        draft = self._copy(("problem", 0, "name"))
        gone = draft.lists[name].pop(number)
        for rows, user, column in list(draft._uses(name, gone.get("known_as", gone.get("name", "")))):
            if not column.required:
                user[column.path] = ""
            elif user in rows:
                rows.remove(user)
        return draft

    def build(self) -> "Problem | Draft":
        """The problem, or this draft with its errors. Known costs no longer hold, and are left out."""
        errors: dict[Cell, str] = {}
        known = {kind: set(self.names(kind)) for kind in _NAMED_IN}
        data: dict[str, Any] = {name: self._records(name, known, errors) for name in LISTS}
        if not errors:
            departments = {d["name"]: d for d in data["departments"]}
            for point in data.pop("points"):
                departments[point.pop("department")].setdefault("points", []).append(point)
            try:
                return problem_from_dict({**self.rest, **data.pop("problem")[0], **data})
            except InputError as error:
                errors[self.last] = str(error)
        return replace(self, errors=errors)

    def _records(
        self, name: str, known: dict[str, set[str]], errors: dict[Cell, str]
    ) -> list[dict[str, Any]]:
        records: list[dict[str, Any]] = [{} for _ in self.lists[name]]
        columns = _columns(name, self.fixed_size)
        for number, row in enumerate(self.lists[name]):
            for column in columns:
                try:
                    if column.path == "name" and row["name"] and "known_as" in row:
                        raise InputError("This name is taken: choose another.")
                    if text := row[column.path]:
                        _put(records[number], column.path, _value(column, text, known))
                    elif column.required:
                        raise InputError("Fill this in.")
                except InputError as error:
                    errors[name, number, column.path] = str(error)
        return records

    def _copy(self, last: Cell) -> "Draft":
        return replace(
            self, lists={k: [dict(row) for row in rows] for k, rows in self.lists.items()}, last=last
        )

    def _rivals(self, name: str, number: int) -> set[str]:
        """The names that this row may not take."""
        lists = _NAMED_IN["end"] if name in _NAMED_IN["end"] else (name,) if name == "systems" else ()
        rows = (row for k in lists for at, row in enumerate(self.lists[k]) if (k, at) != (name, number))
        return {row.get("known_as", row["name"]) for row in rows}

    def _uses(self, name: str, title: str) -> Iterator[tuple[list[Row], Row, Column]]:
        """Each place that names this row of that list."""
        for other, rows in self.lists.items():
            for column in _columns(other, self.fixed_size):
                if name in _NAMED_IN.get(column.kind, ()):
                    yield from ((rows, row, column) for row in rows if row[column.path] == title)


def _columns(name: str, fixed_size: bool) -> list[Column]:
    sheets = (sheet for sheet in SHEETS.values() if sheet.rows == name)
    return list(dict.fromkeys(column for sheet in sheets for column in sheet.shown(fixed_size)))


def _text(value: Any, column: Column) -> str:
    for key in column.path.split("."):
        value = value[int(key)] if key.isdigit() else value.get(key)
        if value is None:
            return ""
    if column.kind in _NUMBERS:
        return exact(value)
    return "true" if column.kind == "flag" else ", ".join(value) if column.kind == "words" else value


def _value(column: Column, text: str, known: dict[str, set[str]]) -> Any:
    if column.kind in _NUMBERS:
        return read_number(text, **_NUMBERS[column.kind])
    if column.kind in known and text not in known[column.kind]:
        what = "department or dock" if column.kind == "end" else column.kind
        raise InputError(f"No {what} has this name: pick one from the list.")
    if column.kind == "words":
        return text.lower().replace(",", " ").split()
    return text == "true" if column.kind == "flag" else text


def _put(record: dict[str, Any], path: str, value: Any) -> None:
    outer, _, inner = path.partition(".")
    if inner.isdigit():
        record.setdefault(outer, [0, 0])[int(inner)] = value
    elif inner:
        record.setdefault(outer, {})[inner] = value
    else:
        record[outer] = value
