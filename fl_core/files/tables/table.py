"""The two forms of table: a list, with a record for each thing, and a chart, with a cell for each pair."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from fl_core.files.choices import KINDS
from fl_core.files.remarks import Place, Refusal
from fl_core.files.tables.columns import KEYS
from fl_core.files.tables.labels import Label, keys_of
from fl_core.files.tables.sheet import Cell, text_of

Record = dict[int, Cell]
# The roles that several columns of a list may share.
_SHARED = ("name", "code", "description", "routing", "step", "amount", "aspect_bound", *"AEIOUX")
_NAMING = {
    "departments": ("name", "code", "description"),
    "sites": ("site", "name", "code"),
    "flows": ("from", "to"),
    "distance_list": ("from", "to"),
    "routings": ("routing", "step", "name", "code"),
    "pairs": tuple("AEIOUX"),
}


def use(cells: Iterable[Cell]) -> None:
    """Enter cells as having gone into the problem."""
    for cell in cells:
        cell.sheet.used.add(cell.spot)


def disuse(cells: Iterable[Cell]) -> None:
    """Enter cells as left out, which a remark of their own says."""
    for cell in cells:
        cell.sheet.used.discard(cell.spot)
        cell.sheet.told.add(cell.spot)


@dataclass(eq=False, kw_only=True)
class _Taken:
    """`place` is the range that it was taken from; a table within another has none.

    A `chosen` table is what the user says. A `guessed` one had no headings to say what it is, and is used
    only where no other serves. `more` has further cells that say how to read it.
    """

    place: Place | None = None
    chosen: bool = False
    guessed: bool = False
    used: bool = False
    more: list[Cell] = field(default_factory=list)


@dataclass(eq=False)
class Listing(_Taken):
    """`heads` and each record hold cells by column, or by row if the list runs `across`.

    `roles` gives the columns of each role, and `units` the texts of a second line of headings.
    """

    kind: str
    corner: Cell
    heads: dict[int, Cell]
    roles: dict[str, list[int]]
    records: list[dict[int, Cell]] = field(default_factory=list)
    across: bool = False
    units: dict[int, str] = field(default_factory=dict)

    def at(self, record: dict[int, Cell], key: int) -> Cell:
        """The record's cell in a column, which has an address even if it is empty."""
        if key in record:
            return record[key]
        other = next(iter(record.values()))
        return other._replace(row=key, value=None) if self.across else other._replace(column=key, value=None)

    def cell(self, record: dict[int, Cell], role: str) -> Cell:
        """The record's cell with this role; an empty one if the table has no such column."""
        if role in self.roles:
            return self.at(record, self.roles[role][0])
        return next(iter(record.values()))._replace(value=None)

    def label(self, record: dict[int, Cell]) -> Label | None:
        """The name of the department in this record, with its code and description."""
        keys = [key for role in ("name", "code", "description") for key in self.roles.get(role, ())]
        cells = [record[key] for key in keys if key in record]
        return Label(cells[0], tuple(cell.text for cell in cells)) if cells else None

    def column(self, role: str) -> list[Cell]:
        """The cells with this role that hold something."""
        keys = self.roles.get(role, [])[: None if role in _SHARED else 1]
        return [r[key] for r in self.records for key in keys if key in r and not r[key].blank]

    def heading(self, role: str) -> str:
        key = self.roles.get(role, [0])[0]
        return f"{self.heads[key].text} {self.units.get(key, '')}".strip() if key in self.heads else ""

    def rename(self, role: str, new: str) -> None:
        """Give the columns of one role another."""
        if role in self.roles:
            keys = self.roles.pop(role)
            self.roles.setdefault(new, []).extend(keys)

    def drop(self, *roles: str) -> None:
        for role in roles:
            if role not in ("other", "ignored"):
                self.rename(role, "other")

    def drop_foreign(self) -> None:
        """Drop the roles that its kind has no use for."""
        alias = {
            "systems": ("name", "system"),
            "scale": ("code", "rating"),
            "aisles": ("aisle_width", "width"),
        }
        if self.kind in alias and alias[self.kind][1] not in self.roles:
            self.rename(*alias[self.kind])
        kept = {"ignored", "other", *KINDS[self.kind].columns, *(KEYS if self.kind == "sites" else ())}
        self.drop(*(role for role in self.roles if role not in kept))

    def claim(self, only: Collection[str] | None = None) -> None:
        """Enter the cells of its columns as used: those that its kind has a use for, or `only` some."""
        self.used = True
        roles = [role for role in self.roles if role in (only or KINDS[self.kind].columns)]
        keys = {key for role in roles for key in self.roles[role][: None if role in _SHARED else 1]}
        use(cell for record in (self.heads, *self.records) for key, cell in record.items() if key in keys)
        use(self.more)

    @property
    def value_key(self) -> int:
        """The column of the values in a table of settings."""
        return self.roles.get("amount", [self.roles["setting"][0] + 1])[0]


@dataclass(eq=False)
class Chart(_Taken):
    """`cells` holds the filled cells by the numbers of their row and column labels.

    `titles` are the texts that may say what it holds, nearest first. Without labels it is `numbered`.
    """

    corner: Cell
    rows: list[Label]
    columns: list[Label]
    cells: dict[tuple[int, int], Cell]
    titles: list[str]
    numbered: bool = False
    kind: str = "chart"

    def claim(self) -> None:
        self.used = True
        labels = () if self.numbered else (label.cell for label in (*self.rows, *self.columns))
        use([self.corner, *labels, *self.more])
        use(self.cells.values())

    def keep(self, rows: list[int], columns: list[int]) -> None:
        """Leave it with these rows and columns."""
        down, along = ({old: new for new, old in enumerate(kept)} for kept in (rows, columns))
        self.rows, self.columns = [self.rows[i] for i in rows], [self.columns[j] for j in columns]
        self.cells = {(down[i], along[j]): c for (i, j), c in self.cells.items() if i in down and j in along}


@dataclass(eq=False)
class Faulty(_Taken):
    """Cells that began like a table but could not be taken as one. It matters only if it is needed."""

    corner: Cell
    error: Refusal
    titles: list[str]
    kind: str = "ignore"

    def texts(self) -> Iterator[str]:
        rows = self.corner.sheet.within(self.place or self.corner.place)
        return (text_of(value) for cells in rows.values() for value in cells.values())


Table = Listing | Chart | Faulty


def lists_of(tables: Iterable[Table], *kinds: str) -> list[Listing]:
    """The lists of these kinds, or of any."""
    return [table for table in tables if isinstance(table, Listing) and (not kinds or table.kind in kinds)]


def charts_of(tables: Iterable[Table], *kinds: str) -> list[Chart]:
    return [table for table in tables if isinstance(table, Chart) and (not kinds or table.kind in kinds)]


def mentions(table: Table) -> set[str]:
    """The keys of all in a table that may name a department. Tables that share none are unrelated."""
    if isinstance(table, Faulty):
        texts = set(table.texts())
    elif isinstance(table, Chart):
        texts = {
            text for label in (*table.rows, *table.columns) for text in label.texts if not table.numbered
        }
    else:
        texts = {cell.text for role in _NAMING.get(table.kind, ()) for cell in table.column(role)}
        if table.kind in ("routings", "pairs"):
            texts |= {step for text in texts for step in steps_in(text)}
    return {key for text in texts for key in keys_of(text)}


def steps_in(text: str) -> Iterator[str]:
    """Whatever may be a step of a routing, however its steps are set apart."""
    for pattern in (r"[-=]{0,2}>|[→⇒➔»;|,&↔()]| [-–—] ", r"[-=]{0,2}>|[-–—→⇒➔»;|,/&↔()]", r"\W"):
        yield from (step.strip() for step in re.split(pattern, text[:2000]))
    if text.isalnum() and (text.isupper() or text.isdigit()):
        yield from text[:200]
