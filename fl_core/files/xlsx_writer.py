"""Writes tables as a workbook, through openpyxl."""

import io
from collections.abc import Mapping
from typing import Any

from fl_core.files.noise import tidy
from fl_core.files.shapes import printable

# Cells are text, numbers or None.
Rows = list[list[Any]]


def write_workbook(tables: Mapping[str, Rows], rounded: bool = False) -> bytes:
    """A sheet for each table, under its headings. Text is never a formula; `rounded` is only for show."""
    from openpyxl import Workbook
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        widths: dict[int, int] = {}
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                if isinstance(value, str):
                    text = "\n".join(map(printable, value.split("\n")))
                    sheet.cell(r, c, text).data_type = "s"
                    widths[c] = max(widths.get(c, 12), min(110, len(value) + 2))
                elif value is not None:
                    cell = sheet.cell(r, c, tidy(value) if rounded else value)
                    if rounded:
                        cell.number_format = "#,##0" if isinstance(value, int) else "#,##0.00"
        for cell in sheet[1]:
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE5F0")
        for c, width in widths.items():
            sheet.column_dimensions[get_column_letter(c)].width = width
        sheet.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
