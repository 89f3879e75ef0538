"""A sheet of cells, whatever file it came from."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from fl_core.errors import InputError
from fl_core.files.limits import MAX_CELLS
from fl_core.files.options import Context
from fl_core.files.tables.numbers import is_dash, is_number, parse_number
from fl_core.model.values import MAX_NUMBER, check_number

Value = str | float
Row = dict[int, Value]
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060\ufeff]")
_DEFUSED = re.compile(r"'+\s*[=+\-@]")


def text_of(value: Value | None) -> str:
    """A value as a label: with single spaces, and 1 for 1.0."""
    return " ".join(value.split()) if isinstance(value, str) else "" if value is None else f"{value:.15g}"


@dataclass(eq=False)
class Sheet:
    """The filled cells by row and column, both from 1. `name` is for messages; `titles` hint at the contents.

    In `loose` rows, cells were counted off between spaces, so that an empty one would shift the rest.
    """

    name: str
    titles: tuple[str, ...]
    context: Context
    rows: dict[int, Row] = field(default_factory=dict)
    loose: set[int] = field(default_factory=set)
    marks: set[str] = field(default_factory=set)
    units: dict[str, Cell] = field(default_factory=dict)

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
            self.rows[number] = row

    def cell(self, row: int, column: int) -> Cell:
        return Cell(self, row, column, self.rows.get(row, {}).get(column))

    def span(self, row: int, first: int, last: int) -> Row:
        """The filled cells of a row from one column to another."""
        cells = self.rows.get(row, {})
        columns = range(first, last + 1) if last - first < len(cells) else cells
        return {c: cells[c] for c in columns if first <= c <= last and c in cells}

    def take(self, row: int, first: int, last: int) -> dict[int, Cell]:
        """Remove those cells, as part of a table. What is left in the end is titles and notes."""
        return {c: Cell(self, row, c, self.rows[row].pop(c)) for c in self.span(row, first, last)}


class Cell(NamedTuple):
    """A value and its place."""

    sheet: Sheet
    row: int
    column: int
    value: Value | None

    @property
    def address(self) -> str:
        letters, column = "", self.column
        while column > 0:
            column, letter = divmod(column - 1, 26)
            letters = chr(65 + letter) + letters
        return f"{letters}{self.row}"

    @property
    def place(self) -> str:
        return f"{self.sheet.name}, cell {self.address}"

    @property
    def text(self) -> str:
        return text_of(self.value)

    @property
    def blank(self) -> bool:
        return self.value is None or is_dash(self.value)

    def refusal(self, complaint: str) -> InputError:
        """An error that names this cell and what it holds."""
        holds = "is empty" if self.value is None else f"holds {self.text[:60]!r}"
        return InputError(f"{self.place} {holds}{complaint}")

    def number(self, least: float = 0) -> float:
        """Its value; 0 for a blank or a dash."""
        value = 0.0 if self.blank else self._parsed(self.value) if isinstance(self.value, str) else self.value
        if value is None or not least <= value <= MAX_NUMBER:
            check_number(self.place, value, least)
        return float(value or 0)

    def _parsed(self, text: str) -> float | None:
        parsed, sheet = parse_number(text), self.sheet
        if parsed is None:
            if text.startswith("="):
                raise self.refusal(", a formula with no stored value: open it in a spreadsheet, and save it.")
            raise self.refusal(", which is not a number: write one, or leave the cell empty.")
        if parsed.unit[:1] in ("m", "f"):
            sheet.units.setdefault(parsed.unit[0], self)
            if len(sheet.units) > 1:
                other = next(iter(sheet.units.values()))
                raise self.refusal(f", but {other.address} holds {other.text!r}: use one unit throughout.")
        if parsed.point is None or parsed.comma is None or parsed.point == parsed.comma:
            return parsed.comma if parsed.point is None else parsed.point
        if len(sheet.marks) == 1:
            mark = sheet.context.choose("decimal", *sheet.marks)
        else:
            doubt = f"{self.place} holds {text!r}, which may be {parsed.point:g} or {parsed.comma:g}."
            mark = sheet.context.ask("decimal", doubt)
        return parsed.point if mark == "point" else parsed.comma
