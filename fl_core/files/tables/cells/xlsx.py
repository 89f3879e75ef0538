"""Reads an xlsx workbook through openpyxl, after a pass for its size and for what openpyxl skips."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from fl_core.files import limits
from fl_core.files.options import Context
from fl_core.files.remarks import Place
from fl_core.files.tables.cells.formulas import value_of
from fl_core.files.tables.cells.pages import Page, check_reach, sheets_of
from fl_core.files.tables.cells.xml import Walker
from fl_core.files.tables.sheet import Address, Row, Sheet

# XML elements. openpyxl streams cells and their texts, but holds everything else in memory at once.
_MAX_HELD = 500_000
_STREAMED = {"row", "c", "v", "f", "is", "si", "t"}
_NUMBER = re.compile(r'(?<!t="s")><v>([^<]*)')


def xlsx_sheets(name: str, data: bytes, archive: zipfile.ZipFile, context: Context) -> list[Sheet]:
    """The sheets, with the values that were stored for formulas."""
    import openpyxl

    survey = _Survey(name)
    for part in archive.infolist():
        with archive.open(part) as stream:
            content = stream.read(part.file_size)
        if content.count(b"<v>") > limits.MAX_FLOWS:
            rows = re.finditer(rb"<row\b.*?(?:</row>|\Z)", content, re.DOTALL)
            limits.check_chart(name, (_NUMBER.findall(row[0].decode("latin-1")) for row in rows))
        survey.part(part.filename, content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        pages = []
        for source in book.worksheets:
            page, formulas = survey.parts[source._worksheet_path]
            page.title, page.hidden = source.title, source.sheet_state != "visible"
            page.rows = _rows(name, source, formulas, survey.uncalculated, context)
            pages.append(page)
        return sheets_of(name, pages, context)


class _Survey(Walker):
    """For each part: what is hidden and merged, and the formulas whose stored value is nothing or 0."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.parts: dict[str, tuple[Page, dict[Address, str]]] = {}
        self._held = self._in_row = self._row = self._after = 0
        self._stale = self._calculated = False
        self._named, self._texts, self._tag = "", dict[str, str](), ""

    @property
    def uncalculated(self) -> bool:
        """Programs that cannot calculate store 0 for every formula, and ask for a calculation on loading."""
        return self._stale and not self._calculated

    def part(self, path: str, content: bytes) -> None:
        self._page, self._formulas = self.parts[path] = Page(), {}
        self._row = 0
        self.walk(content)  # it may be a picture, or damage that openpyxl meets at the same place

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        self._in_row = 0 if tag in ("row", "si") or self.depth < 3 else self._in_row + 1
        self._held += tag not in _STREAMED
        if self._held > _MAX_HELD or self._in_row > _MAX_HELD:
            self.refuse("has too many cells or styles")
        if tag == "c":
            self._named, self._after = (
                (attributes["r"], 0) if "r" in attributes else (self._named, self._after + 1)
            )
            self._texts = {}
        elif tag in ("f", "v"):
            self._texts[tag] = ""
        elif tag == "row":
            self._row, self._named, self._after = int(float(attributes.get("r", self._row + 1))), "", 0
            if attributes.get("hidden") in ("1", "true"):
                self._page.hidden_rows.add(self._row)
        elif tag == "col" and attributes.get("hidden") in ("1", "true"):
            columns = range(
                max(1, int(attributes["min"])), min(int(attributes["max"]), limits.MAX_COLUMNS) + 1
            )
            self._page.hidden_columns.update(columns)
            self._held += len(columns) // 100
        elif tag == "mergeCell":
            self._page.merged.append(Place.parse(attributes["ref"])[2:])
        elif tag == "calcPr":
            self._stale = attributes.get("fullCalcOnLoad") in ("1", "true")

    def text(self, text: str) -> None:
        if self._tag in self._texts and len(self._texts[self._tag]) < 200:
            self._texts[self._tag] += text

    def end(self, tag: str) -> None:
        self._tag = ""
        if tag == "c" and "f" in self._texts:
            if self._texts.get("v", "").strip("0. "):
                self._calculated = True
            else:
                column = (Place.parse(self._named).left if self._named else 0) + self._after
                self._formulas[self._row, column] = self._texts["f"] or "{...}"


def _rows(
    name: str, source: Any, formulas: dict[Address, str], uncalculated: bool, context: Context
) -> Iterator[tuple[int, Row]]:
    source.reset_dimensions()
    for number, cells in enumerate(source.iter_rows(), 1):
        check_reach(f"{name}, sheet {source.title!r}", number, 1 + len(cells), context)
        row: Row = {}
        for column, cell in enumerate(cells, 1):
            value = cell.value
            if formulas and (formula := formulas.get((number, column))):
                stored = "" if value is None and cell.data_type == "str" else value
                value = value_of(formula, stored, uncalculated)
            if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
                row[column] = f"the date {str(value).removesuffix(' 00:00:00')}"
            elif value is not None:
                row[column] = str(value) if isinstance(value, bool | str) else float(value)
        yield number, row
