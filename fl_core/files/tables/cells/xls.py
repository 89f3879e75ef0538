"""Reads a workbook of Excel 97 to 2003, through xlrd."""

import io
from collections.abc import Iterator
from typing import Any

from fl_core.files.options import Context
from fl_core.files.tables.cells.pages import Page, check_reach, sheets_of
from fl_core.files.tables.sheet import Row, Sheet


def xls_sheets(name: str, data: bytes, context: Context) -> list[Sheet]:
    """The sheets, with the values that were stored for formulas. One sheet is in memory at a time."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )
    return sheets_of(name, _pages(name, book, context), context)


def _pages(name: str, book: Any, context: Context) -> Iterator[Page]:
    for index in range(book.nsheets):
        source = book.sheet_by_index(index)
        check_reach(name, source.nrows, sum(1 + source.row_len(r) for r in range(source.nrows)), context)
        yield Page(
            source.name,
            _rows(source, book.datemode),
            bool(source.visibility),
            {r + 1 for r, row in source.rowinfo_map.items() if row.hidden},
            {c + 1 for c, column in source.colinfo_map.items() if column.hidden},
            [(top + 1, left + 1, bottom, right) for top, bottom, left, right in source.merged_cells],
        )
        book.unload_sheet(index)


def _rows(source: Any, datemode: int) -> Iterator[tuple[int, Row]]:
    import xlrd

    for r in range(source.nrows):
        row: Row = {}
        for c, (kind, value) in enumerate(zip(source.row_types(r), source.row_values(r), strict=True), 1):
            if kind == xlrd.XL_CELL_DATE and 0 <= value < 2e6:
                row[c] = f"the date {str(xlrd.xldate_as_datetime(value, datemode)).removesuffix(' 00:00:00')}"
            elif kind == xlrd.XL_CELL_ERROR:
                row[c] = xlrd.error_text_from_code.get(value, "#ERROR")
            elif kind == xlrd.XL_CELL_BOOLEAN:
                row[c] = str(bool(value))
            elif value != "":
                row[c] = value
        yield r + 1, row
