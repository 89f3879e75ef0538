"""Reads the sheets of an xlsx workbook through openpyxl, after checking that it is of a safe size."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any
from xml.parsers import expat

from fl_core.errors import InputError
from fl_core.files import limits
from fl_core.files.options import Context
from fl_core.files.tables.sheet import Sheet, Value

_UNSAVED_FORMULA = re.compile(rb"(?:</f>|<f\b[^<>]{0,200}/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_MAX_PARTS, _MAX_BLANKS = 5000, 20 * limits.MAX_CELLS
# XML elements. openpyxl streams cells and their texts, but holds everything else in memory at once.
_MAX_STREAMED, _MAX_HELD = 5 * limits.MAX_CELLS, 500_000
_STREAMED = {"row", "c", "v", "f", "is", "si", "t"}


def workbook_sheets(name: str, data: bytes, context: Context) -> list[Sheet]:
    """The visible sheets, with the values that were stored for formulas."""
    import openpyxl

    try:
        unsaved = _inspect(name, data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            books = [
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=stored, keep_links=False)
                for stored in (True, False)[: 1 + unsaved]
            ]
            sheets = []
            for pages in zip(*(book.worksheets for book in books), strict=True):
                if pages[0].sheet_state == "visible":
                    sheets.append(_sheet(name, pages, context))
                else:
                    context.note(f"Not read: the hidden sheet {pages[0].title!r} of {name}.")
            return sheets
    except (InputError, ImportError):
        raise
    except Exception as error:  # openpyxl and zipfile raise every kind for a damaged file
        raise InputError(
            f"{name} is damaged, or is not an xlsx workbook: open it in a spreadsheet, and save it as xlsx."
        ) from error


def _inspect(name: str, data: bytes) -> bool:
    """Refuse a workbook beyond the limits, and say whether it has formulas without stored values."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > limits.MAX_UNPACKED_BYTES or len(parts) > _MAX_PARTS:
            raise InputError(
                f"{name} unpacks to more than {limits.MAX_UNPACKED_BYTES >> 20} MB or {_MAX_PARTS:,} parts, "
                "which is the limit: copy its tables to a new workbook."
            )
        if "content.xml" in archive.namelist():
            raise InputError(f"{name} is an OpenDocument file: save it as xlsx or CSV.")
        guard, unsaved = _Guard(name), False
        for part in parts:
            with archive.open(part) as stream:
                content = stream.read(part.file_size)
            guard.check(content)
            unsaved = unsaved or _UNSAVED_FORMULA.search(content) is not None
    return unsaved


class _Guard:
    """Walks XML without keeping it, and stops at entities, deep nesting, and too many elements."""

    def __init__(self, name: str) -> None:
        self.name, self.depth, self.streamed, self.held, self.in_row = name, 0, 0, 0, 0

    def check(self, content: bytes) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler = lambda *_: self._refuse("declares XML entities")
        self.depth = 0
        try:
            parser.Parse(content, True)
        except expat.ExpatError:
            return  # a picture, or damage that openpyxl meets at the same place

    def _start(self, tag: str, _: object) -> None:
        tag = tag.rpartition(":")[2]
        self.depth += 1
        self.in_row = 0 if tag in ("row", "si") or self.depth < 3 else self.in_row + 1
        self.streamed += 1
        self.held += tag not in _STREAMED
        if self.depth > limits.MAX_NESTING:
            self._refuse(f"is nested more than {limits.MAX_NESTING} deep")
        if self.streamed > _MAX_STREAMED or max(self.held, self.in_row) > _MAX_HELD:
            self._refuse("has too many cells or styles")

    def _end(self, _: str) -> None:
        self.depth -= 1

    def _refuse(self, complaint: str) -> None:
        raise InputError(f"{self.name} {complaint}: copy its tables to a new workbook.")


def _sheet(name: str, pages: tuple[Any, ...], context: Context) -> Sheet:
    """`pages` is the sheet with stored values, and then perhaps with formulas."""
    sheet = Sheet(f"{name}, sheet {pages[0].title!r}", (pages[0].title, PurePath(name).stem), context)
    for page in pages:
        page.reset_dimensions()
    for number, rows in enumerate(zip(*(page.iter_rows() for page in pages), strict=True), 1):
        context.blanks += 1 + len(rows[0])
        if number > limits.MAX_ROWS or context.blanks > _MAX_BLANKS:
            raise InputError(f"{sheet.name} reaches too far: copy its tables to a new workbook.")
        if rows[0]:
            sheet.add_row(number, _values(rows[0], rows[-1]))
    return sheet


def _values(stored: tuple[Any, ...], formulas: tuple[Any, ...]) -> Iterator[tuple[int, Value]]:
    for column, (cell, formula) in enumerate(zip(stored, formulas, strict=True), 1):
        value = cell.value
        if value is None:
            if formula.data_type == "f" and cell.data_type != "str":
                yield column, formula.value if isinstance(formula.value, str) else "={...}"
        elif isinstance(value, datetime.date | datetime.time | datetime.timedelta):
            yield column, f"the date {str(value).removesuffix(' 00:00:00')}"
        else:
            yield column, str(value) if isinstance(value, bool | str) else float(value)
