"""A problem as the editor holds it: rows of text, which stay as typed until they make a problem again."""

import itertools
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from fl_core import Department, InputError, Problem, Site, problem_from_dict, problem_to_dict
from fl_web.workbench import cells
from fl_web.workbench.cells import MORE, NAMED_IN, Record, Row
from fl_web.workbench.sheets import COLUMNS, Column, Sheet
from fl_web.workbench.text import exact, read_number

Cell = tuple[str, int, str]
"""A list's name, a row's number and a column's path."""

MISSING = "Fill this in."
SIZES = ("area", "length", "width")
_TITLE = ("problem", 0, "name")
_FLAGS = dict.fromkeys(("true", "yes", "y", "x", "1"), "true") | dict.fromkeys(("false", "no", "n", "0"), "")


def blank_problem(kind: str) -> Problem:
    """The least that can be edited into anything: two departments by "area", "fixed" or with "sites"."""
    sizes: dict[str, dict[str, Any]] = {
        "area": {"area": 100, "max_aspect": 4},
        "fixed": {"length": 6, "width": 4},
    }
    departments = tuple(Department(f"Department {number}", **sizes.get(kind, {})) for number in (1, 2))
    sites = (Site("Site 1", 0, 0), Site("Site 2", 10, 0)) if kind == "sites" else ()
    floor = cells.snug_floor({"departments": [sizes[kind]] * 2}) if kind == "area" else None
    return Problem(departments, (), floor, name="My layout", sites=sites)


def kind_of(row: Row) -> str:
    """Whether a department's row is by "area" or "fixed". Empty while it has no size."""
    return "area" if row["area"] else "fixed" if row["length"] or row["width"] else ""


def applies(column: Column, name: str, row: Row) -> bool:
    """Whether the cell means something for this row: a machine has no aspect limit."""
    return name != "departments" or {column.only, kind_of(row)} != {"area", "fixed"}


@dataclass
class Draft:
    """`last` is the cell edited last, which takes the blame for an error that has no single place.

    A draft in a state is never changed: `put` and `append` are for a `copy`.
    """

    lists: Mapping[str, list[Row]]
    errors: Mapping[Cell, str] = field(default_factory=dict)
    last: Cell = _TITLE

    @classmethod
    def of(cls, problem: Problem, snug: bool = False) -> "Draft":
        """A `snug` floor has empty cells, until something is tied to a place on it."""
        lists = cells.rows_of(problem)
        tied = (
            problem.blocked
            or problem.docks
            or any(d.pin or d.covers or d.existing for d in problem.departments)
        )
        if (
            snug
            and not (tied or lists["aisles"])
            and problem.floor == cells.snug_floor(problem_to_dict(problem))
        ):
            lists["problem"][0] |= {"floor.width": "", "floor.height": ""}
        return cls(lists)

    def restored(self, lists: Mapping[str, list[Row]], last: Cell) -> "Draft":
        """The rows that a project file holds. Columns that are newer than that file come from this draft."""
        rows: dict[str, list[Row]] = {}
        for name, mine in self.lists.items():
            namesakes = {row["name"]: row for row in mine if "name" in row}
            rows[name] = []
            for row in lists.get(name, mine):
                known = mine[0] if name == "problem" else namesakes.get(row.get("name", ""), {})
                typed = {key: str(text) for key, text in row.items()}
                rows[name].append({c.path: "" for c in COLUMNS[name]} | known | typed)
        return Draft(rows, last=last)

    @property
    def traits(self) -> set[str]:
        """What decides the sheets and columns on show: see `Column.only`."""
        if self.lists["sites"]:
            return {"", "sites"}
        aisles = self.lists["problem"][0]["aisles.width"] or self.lists["aisles"]
        return {"", "floor", "aisles" if aisles else "", *map(kind_of, self.lists["departments"])}

    @property
    def snug(self) -> bool:
        """Whether a floor is needed and none is given."""
        row = self.lists["problem"][0]
        return bool(self.traits & {"area", "aisles"}) and not (row["floor.width"] or row["floor.height"])

    def columns(self, sheet: Sheet) -> list[Column]:
        """Those on show. A list that starts with a machine has length and width first."""
        traits = self.traits
        shown = [c for c in sheet.columns if c.only in traits]
        if sheet.noun != "department":
            return shown
        if self.lists["sites"] and "fixed" not in map(kind_of, self.lists["departments"]):
            return [c for c in shown if c.path not in ("length", "width")]
        if next(filter(None, map(kind_of, self.lists["departments"])), "") == "fixed":
            shown.sort(key=lambda c: c.path not in ("name", "length", "width"))
        return shown

    def found(self, sheet: Sheet, words: str) -> list[int]:
        """The numbers of the rows that hold these words."""
        paths, words = [c.path for c in sheet.columns], words.casefold()
        rows = enumerate(self.lists[sheet.rows])
        return [k for k, row in rows if not words or any(words in row[path].casefold() for path in paths)]

    def names(self, kind: str) -> list[str]:
        """What a column of this kind may name."""
        names = (row.get("known_as", row["name"]) for name in NAMED_IN[kind] for row in self.lists[name])
        return list(filter(None, names))

    def spelled(self, kind: str, text: str) -> str:
        """The name that this text means, in whatever case it was typed."""
        names = self.names(kind)
        alike = [] if text in names else [name for name in names if name.casefold() == text.casefold()]
        return alike[0] if len(alike) == 1 else text

    def copy(self) -> "Draft":
        return Draft({name: [dict(row) for row in rows] for name, rows in self.lists.items()})

    def edited(self, cell: Cell, text: str) -> "Draft":
        draft = self.copy()
        while len(draft.lists[cell[0]]) <= cell[1]:
            draft.append(cell[0])
        draft.put(cell, text)
        return draft

    def append(self, name: str) -> int:
        """Add an empty row, and return its number. A department takes the aspect limit of the one above."""
        rows = self.lists[name]
        rows.append({column.path: "" for column in COLUMNS[name]})
        if name == "departments":
            rows[-1]["max_aspect"] = rows[-2]["max_aspect"]
        return len(rows) - 1

    def put(self, cell: Cell, text: str) -> None:
        """A new name is taken up wherever the old one was used, and a pin follows a new area."""
        name, number, path = self.last = cell
        row, text = self.lists[name][number], " ".join(text.splitlines()).strip()
        kind = next(column.kind for column in COLUMNS[name] if column.path == path)
        if path == "name" and (not text or text in self._rivals(name, number)):
            row.setdefault("known_as", row["name"])
        elif path == "name":
            self._rename(name, row.pop("known_as", row["name"]), text)
        elif kind in NAMED_IN:
            text = self.spelled(kind, text)
        elif kind == "choice":
            text = text.lower()
        elif kind == "flag":
            text = _FLAGS.get(text.lower(), text)
        elif name == "departments" and path == "area":
            _scale_pin(row, text)
        elif path == "aisles.width" and text and not row[path] and row["metric"] == "rectilinear":
            row["metric"] = "contour"  # Only contour flows take the aisles.
        row[path] = text

    def added(self, name: str, noun: str) -> "Draft":
        """A copy with a further row, filled in so that it is sound as it stands."""
        draft, taken = self.copy(), self._rivals(name, -1)
        draft.last = (name, draft.append(name), COLUMNS[name][0].path)
        titles = (f"{noun.capitalize()} {k}" for k in itertools.count(len(self.lists[name]) + 1))
        departments, row = itertools.cycle(self.names("department")), draft.lists[name][-1]
        for column in COLUMNS[name]:
            if column.path == "name":
                row["name"] = next(title for title in titles if title not in taken)
            elif name == "departments" and column.path in SIZES:
                row[column.path] = self.lists[name][-1][column.path]
            elif column.required:
                named = column.kind in NAMED_IN
                row[column.path] = next(departments, "") if named else "0" if column.kind == "number" else "1"
        return draft

    def removed(self, name: str, number: int) -> "Draft":
        """A copy without this row, and without the rows that make no sense without it."""
        if name in ("departments", "sites") and len(self.lists[name]) == 1:
            raise InputError(f"This problem needs at least one {name.removesuffix('s')}.")
        draft = self.copy()
        gone = draft.lists[name].pop(number)
        draft._rename(name, gone.get("known_as", gone.get("name", "")), "")
        return draft

    def build(self) -> "Problem | Draft":
        """The problem, or this draft with its errors."""
        errors: dict[Cell, str] = dict(self._size_errors())
        known = {kind: set(self.names(kind)) for kind in NAMED_IN}
        records = {
            name: [self._record(name, number, known, errors) for number in range(len(rows))]
            for name, rows in self.lists.items()
        }
        if not errors:
            try:
                data = cells.assembled(records)
                return problem_from_dict(
                    data | {"floor": asdict(cells.snug_floor(data))} if self.snug else data
                )
            except InputError as error:
                errors[self.last] = str(error)
            except OverflowError:
                errors[self.last] = "This number is too large: give a smaller one."
        return replace(self, errors=errors)

    def _size_errors(self) -> Iterator[tuple[Cell, str]]:
        usual = next(filter(None, map(kind_of, self.lists["departments"])), "area")
        for number, row in enumerate(self.lists["departments"]):
            given = [path for path in SIZES if row[path]]
            if "area" in given and len(given) > 1:
                yield (
                    ("departments", number, given[1]),
                    "Give an area, or a length and a width, but not both.",
                )
            elif given != ["area"] and (given or not self.lists["sites"]):
                wanted = SIZES[1:] if given or usual == "fixed" else SIZES[:1]
                yield from ((("departments", number, path), MISSING) for path in wanted if path not in given)

    def _record(
        self, name: str, number: int, known: Mapping[str, set[str]], errors: dict[Cell, str]
    ) -> Record:
        row = self.lists[name][number]
        record: Record = json.loads(row[MORE]) if MORE in row else {}
        for column in COLUMNS[name]:
            cell, text = (name, number, column.path), row[column.path]
            try:
                if not text:
                    if column.required or (column.together and _is_wanted(column, name, row)):
                        raise InputError(MISSING)
                elif column.path == "name" and "known_as" in row:
                    raise InputError("This name is taken: choose another.")
                elif applies(column, name, row):
                    cells.read_cell(record, column, text, known)
                elif cell == self.last:
                    kind = "given by area" if column.only == "area" else "of fixed size"
                    raise InputError(f"This is only for departments {kind}: leave it empty.")
            except InputError as error:
                errors[cell] = str(error)
        return record

    def _rivals(self, name: str, number: int) -> set[str]:
        """The names that this row may not take."""
        lists = (
            NAMED_IN["end"] if name in NAMED_IN["end"] else (name,) if name in ("systems", "sites") else ()
        )
        rows = (row for k in lists for at, row in enumerate(self.lists[k]) if (k, at) != (name, number))
        return {row.get("known_as", row["name"]) for row in rows}

    def _rename(self, name: str, old: str, new: str) -> None:
        """Wherever a row of that list is named. Without a new name, the rows that need it go."""
        for other, rows in self.lists.items() if old and old != new else ():
            for column in (c for c in COLUMNS[other] if name in NAMED_IN.get(c.kind, ())):
                if column.required and not new:
                    rows[:] = [row for row in rows if row[column.path] != old]
                for row in rows:
                    if column.kind == "sites":
                        names = (new if n == old else n for n in cells.unlisted(row[column.path]))
                        row[column.path] = cells.listed(list(filter(None, names)))
                    elif row[column.path] == old:
                        row[column.path] = new


def _is_wanted(column: Column, name: str, row: Row) -> bool:
    """Whether this empty cell goes together with one that is filled."""
    prefix = column.path.partition(".")[0] + "."
    sizeless = column.only == "area" and not row["area"]
    others = (c for c in COLUMNS[name] if c.path.startswith(prefix) and applies(c, name, row))
    return not sizeless and any(row[other.path] for other in others)


def _scale_pin(row: Row, area: str) -> None:
    """A pinned department keeps its corner and its proportions."""
    with suppress(InputError):
        width, height, wanted = (
            read_number(t, 0, above=True) for t in (row["pin.width"], row["pin.height"], area)
        )
        if area != row["area"]:
            factor = math.sqrt(wanted / width / height)
            row["pin.width"], row["pin.height"] = exact(width * factor), exact(height * factor)
