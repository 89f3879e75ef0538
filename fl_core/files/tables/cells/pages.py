"""What all workbooks share, whatever their format: hidden sheets, rows and columns, and merged cells."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from fl_core.errors import InputError
from fl_core.files import limits
from fl_core.files.options import Context
from fl_core.files.tables.ledger import listed, ranges
from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.sheet import Row, Sheet

_MAX_BLANKS = 20 * limits.MAX_CELLS


@dataclass
class Page:
    """A sheet as its file has it. Each of `merged` is a top, left, bottom and right."""

    title: str = ""
    rows: Iterable[tuple[int, Row]] = ()
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


def check_reach(name: str, row: int, blanks: int, context: Context) -> None:
    """Count empty cells that a reader has to step over."""
    context.blanks += blanks
    if row > limits.MAX_ROWS or context.blanks > _MAX_BLANKS:
        raise InputError(f"{name} reaches too far: copy its tables to a new workbook.")


def sheets_of(name: str, pages: Iterable[Page], context: Context) -> list[Sheet]:
    sheets = []
    for page in pages:
        if page.hidden and context.choose("hidden", "read") != "all":
            context.unread(f"the hidden sheet {page.title!r} of {name}", option="hidden")
            continue
        sheets.append(sheet := Sheet(name, page.title, context))
        for number, cells in page.rows:
            sheet.add_row(number, cells.items())
        _settle_merged(sheet, page)
        _settle_hidden(sheet, page)
    return sheets


def _settle_merged(sheet: Sheet, page: Page) -> None:
    for top, left, bottom, right in page.merged:
        if (
            (top, left) == (bottom, right)
            or not is_number(value := sheet.cell(top, left).value)
            or value is None
        ):
            continue
        sheet.merged.append(sheet.place(top, left, bottom, right))
        if sheet.context.options.get("merged") == "each":
            check_reach(sheet.name, bottom, 20 * (bottom - top + 1) * (right - left + 1), sheet.context)
            for row in range(top, bottom + 1):
                cells = sheet.rows.get(row, {}) | dict.fromkeys(range(left, right + 1), value)
                sheet.filled[row], sheet.rows[row] = dict(sorted(cells.items())), dict(sorted(cells.items()))


def _settle_hidden(sheet: Sheet, page: Page) -> None:
    if not page.hidden_rows and not page.hidden_columns:
        return
    hidden = [
        (r, c)
        for r, cells in sheet.rows.items()
        for c in cells
        if r in page.hidden_rows or c in page.hidden_columns
    ]
    if not (places := ranges(sheet, hidden)):
        return
    if sheet.context.choose("hidden", "read") != "skip":
        text = f"Hidden rows or columns are read like the others: {listed(sheet, places)}."
        sheet.context.assume(text, places[0], "hidden")
        return
    sheet.context.unread(f"the hidden rows or columns in {listed(sheet, places)}", places[0], "hidden")
    sheet.told.update(hidden)
    for row, column in hidden:
        del sheet.rows[row][column]
    sheet.rows = {number: cells for number, cells in sheet.rows.items() if cells}
