"""A sheet of cells, whatever file it came from."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import NamedTuple

from fl_core.errors import InputError
from fl_core.files.limits import MAX_CELLS
from fl_core.files.options import Context
from fl_core.files.remarks import Place, Refusal
from fl_core.files.tables.numbers import is_dash, is_number, parse_number
from fl_core.model.values import MAX_NUMBER, check_number

Value = str | float
Row = dict[int, Value]
Address = tuple[int, int]
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_DEFUSED = re.compile(r"'+\s*[=+\-@]")


def text_of(value: Value | None) -> str:
    """A value as a label: with single spaces, and 1 for 1.0."""
    return " ".join(value.split()) if isinstance(value, str) else "" if value is None else f"{value:.15g}"


@dataclass(eq=False)
class Sheet:
    """The `filled` cells by row and column, both from 1. `rows` has those that no table has taken yet.

    In `loose` rows, cells were counted off between spaces, so that an empty one would shift the rest.
    `used` has the cells that went into the problem, and `told` those that a remark names as left out.
    `form` is that of a research file (see `tables.counted`).
    """

    file: str
    title: str
    context: Context
    filled: dict[int, Row] = field(default_factory=dict)
    rows: dict[int, Row] = field(default_factory=dict)
    loose: set[int] = field(default_factory=set)
    marks: set[str] = field(default_factory=set)
    units: dict[str, Cell] = field(default_factory=dict)
    comments: dict[int, str] = field(default_factory=dict)
    merged: list[Place] = field(default_factory=list)
    used: set[Address] = field(default_factory=set)
    told: set[Address] = field(default_factory=set)
    origins: dict[Address, Address] = field(default_factory=dict)
    taken: Place | None = None
    form: str | None = None

    @property
    def name(self) -> str:
        """For messages."""
        return f"{self.file}, sheet {self.title!r}" if self.title else self.file

    @property
    def titles(self) -> tuple[str, ...]:
        """The names of the sheet and its file, which hint at what it holds."""
        return *filter(None, [self.title]), PurePath(self.file).stem

    def place(self, top: int, left: int, bottom: int, right: int) -> Place:
        return Place(self.file, self.title, top, left, bottom, right)

    def add_row(self, number: int, values: Iterable[tuple[int, Value]]) -> None:
        """Store the cells that are not blank, and learn the decimal mark from them."""
        row: Row = {}
        for column, value in values:
            if isinstance(value, str):
                if not value.isascii():
                    value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value))
                if not (value := value.strip()):
                    continue
                if value[0] == "'" and (_DEFUSED.match(value) or is_number(value[1:])):
                    value = value[1:]
                if (parsed := parse_number(value)) and None in parsed:
                    self.marks.add("point" if parsed.comma is None else "comma")
            row[column] = value
        self.context.cells += len(row)
        if self.context.cells > MAX_CELLS:
            raise InputError(f"{self.name} passes the limit of {MAX_CELLS:,} filled cells: remove some.")
        if row:
            self.filled[number], self.rows[number] = row, dict(row)

    def add_comment(self, row: int, text: str) -> None:
        """It is shown after the row's cells, and is part of no table."""
        cells = self.filled.setdefault(row, {})
        if not cells:
            self.comments[row] = text
        cells[max(cells, default=0) + 1] = text

    def move(self, moves: dict[Address, Address]) -> None:
        """Put cells where their table has them. In messages they keep their own addresses."""
        lifted = {
            new: (self.rows[old[0]].pop(old[1]), self.origins.pop(old, old)) for old, new in moves.items()
        }
        for (row, column), (value, origin) in lifted.items():
            self.rows[row][column], self.origins[row, column] = value, origin

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self, row, column, self.rows.get(row, {}).get(column))

    def span(self, row: int, first: int, last: int) -> Row:
        """The filled cells of a row from one column to another."""
        cells = self.rows.get(row, {})
        columns = range(first, last + 1) if last - first < len(cells) else cells
        return {c: cells[c] for c in columns if first <= c <= last and c in cells}

    def take(self, row: int, first: int, last: int) -> dict[int, Cell]:
        """Remove those cells, as part of a table, and stretch `taken` over them."""
        cells = {c: Cell(self, row, c, self.rows[row].pop(c)) for c in self.span(row, first, last)}
        for column in cells if self.origins or not cells else (min(cells), max(cells)):
            r, c = cells[column].spot
            old = self.taken or self.place(r, c, r, c)
            self.taken = self.place(min(old.top, r), min(old.left, c), max(old.bottom, r), max(old.right, c))
        return cells

    def within(self, place: Place) -> dict[int, Row]:
        """The filled cells of a range, by row."""
        short = place.bottom - place.top < len(self.filled)
        numbers = range(place.top, place.bottom + 1) if short else sorted(self.filled)
        rows = ((r, {c: v for c, v in self.filled.get(r, {}).items() if place.holds(r, c)}) for r in numbers)
        return {number: cells for number, cells in rows if cells}

    def leave(self, place: Place, what: str, option: str = "") -> None:
        """Say that a range is not read."""
        self.context.unread(what, place, option)
        self.told.update((r, c) for r, cells in self.within(place).items() for c in cells)


class Cell(NamedTuple):
    """A value and its place. `scale` turns its number into the problem's unit."""

    sheet: Sheet
    row: int
    column: int
    value: Value | None
    scale: float = 1.0

    @property
    def spot(self) -> Address:
        """Its row and column in the file."""
        return self.sheet.origins.get((self.row, self.column), (self.row, self.column))

    @property
    def place(self) -> Place:
        return self.sheet.place(*self.spot, *self.spot)

    @property
    def address(self) -> str:
        return self.place.cells

    @property
    def text(self) -> str:
        return text_of(self.value)

    @property
    def blank(self) -> bool:
        return self.value is None or is_dash(self.value)

    def refusal(self, complaint: str) -> Refusal:
        """An error that names this cell and what it holds."""
        holds = "is empty" if self.value is None else f"holds {self.text[:60]!r}"
        return self.error(f"{self.place} {holds}{complaint}")

    def error(self, message: str) -> Refusal:
        return Refusal(message, self.place)

    def ask(self, option: str, doubt: str, choices: tuple[tuple[str, str], ...] = ()) -> str:
        """The option's value. Raises `Ambiguity`, at this cell, if it has none."""
        return self.sheet.context.ask(option, doubt, choices, self.place)

    def assume(self, text: str, option: str = "") -> None:
        self.sheet.context.assume(text, self.place, option)

    def note(self, text: str, option: str = "") -> None:
        self.sheet.context.note(text, self.place, option)

    def number(self, least: float = 0) -> float:
        """Its value; 0 for a blank or a dash."""
        value = 0.0 if self.blank else self._parsed(self.value) if isinstance(self.value, str) else self.value
        if value is None or not least <= value <= MAX_NUMBER:
            try:
                check_number(str(self.place), value, least)
            except InputError as error:
                raise Refusal(str(error), self.place) from None
        return float(value or 0) if self.scale == 1 else float(f"{(value or 0) * self.scale:.12g}")

    def _parsed(self, text: str) -> float | None:
        parsed, sheet = parse_number(text), self.sheet
        if parsed is None:
            if text.startswith("="):
                raise self.refusal(", a formula with no stored value: open it in a spreadsheet, and save it.")
            raise self.refusal(", which is not a number: write one, or leave the cell empty.")
        if parsed.unit[:1].isalpha():
            sheet.units.setdefault(parsed.unit.removesuffix("2"), self)
            if len(sheet.units) > 1:
                other = next(iter(sheet.units.values()))
                raise self.refusal(f", but {other.address} holds {other.text!r}: use one unit throughout.")
        if parsed.point is None or parsed.comma is None or parsed.point == parsed.comma:
            return parsed.comma if parsed.point is None else parsed.point
        if len(sheet.marks) == 1:
            mark = sheet.context.choose("decimal", *sheet.marks)
        else:
            doubt = f"{self.place} holds {text!r}, which may be {parsed.point:g} or {parsed.comma:g}."
            mark = self.ask("decimal", doubt)
        return parsed.point if mark == "point" else parsed.comma
