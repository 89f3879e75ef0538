"""Accounts for every filled cell: what no table has claimed is named as not used."""

from collections.abc import Iterable

from fl_core.files.remarks import Place
from fl_core.files.tables.numbers import is_dash, is_number
from fl_core.files.tables.sheet import Address, Cell, Sheet
from fl_core.files.tables.table import Listing, Table

_LISTED = 8


def account(sheet: Sheet, tables: list[Table]) -> list[Place]:
    """The ranges of the filled cells that are not used. Each is also part of a remark."""
    unused = {(r, c) for r, cells in sheet.filled.items() for c in cells} - sheet.used
    _note_doubtful(sheet)
    mine = [table for table in tables if table.corner.sheet is sheet]
    for table in mine:
        if table.used and isinstance(table, Listing):
            _name_columns(table, unused)
    inside: set[Address] = set()
    for table in mine:
        if table.place is not None:
            cells = {(r, c) for r, row in sheet.within(table.place).items() for c in row}
            if not table.used and (cells & unused) - sheet.told:
                sheet.leave(table.place, f"the table at {table.place}, which is not needed")
            inside |= cells
    rest = unused - sheet.told
    numbers = {(r, c) for r, c in rest - inside if is_number(sheet.filled[r][c])}
    many = f"{len(numbers):,} numbers outside the tables, in" if len(numbers) > 1 else "the number in"
    _name(sheet, numbers, f"Not read: {many}")
    _name(sheet, rest & inside, "Not used within the tables, as totals or remarks:")
    _name(sheet, rest - inside - numbers, "Not used, as titles or notes:")
    return ranges(sheet, unused)


def ranges(sheet: Sheet, cells: Iterable[Address]) -> list[Place]:
    """The cells as few rectangles: runs along each row, joined with equal runs above them."""
    runs: list[list[int]] = []
    for row, column in sorted(cells):
        if runs and runs[-1][0] == row and runs[-1][2] == column - 1:
            runs[-1][2] = column
        else:
            runs.append([row, column, column])
    tops: dict[tuple[int, int, int], int] = {}
    for row, left, right in runs:
        tops[row, left, right] = tops.pop((row - 1, left, right), row)
    return sorted(sheet.place(top, left, bottom, right) for (bottom, left, right), top in tops.items())


def listed(sheet: Sheet, places: list[Place]) -> str:
    """Such as "plant.csv, cells A1, C4:C9"."""
    if len(places) == 1:
        return str(places[0])
    more = f" and {len(places) - _LISTED:,} more ranges" if len(places) > _LISTED else ""
    return f"{sheet.name}, cells {', '.join(place.cells for place in places[:_LISTED])}{more}"


def _name(sheet: Sheet, cells: set[Address], opening: str) -> None:
    if places := ranges(sheet, cells):
        sheet.context.note(f"{opening} {listed(sheet, places)}.", places[0], kind="unused")


def _name_columns(table: Listing, unused: set[Address]) -> None:
    """The columns of a list of which nothing is used."""
    columns: dict[int, list[Cell]] = {}
    for record in (table.heads, *table.records):
        for key, cell in record.items():
            columns.setdefault(key, []).append(cell)
    sheet = table.corner.sheet
    idle = [
        cells
        for _, cells in sorted(columns.items())
        if all(cell.spot in unused and cell.spot not in sheet.told for cell in cells)
    ]
    if not idle:
        return
    sheet.told.update(cell.spot for cells in idle for cell in cells)
    spans = [sheet.place(*cells[0].spot, *cells[-1].spot) for cells in idle]
    names = ", ".join(
        f"{cells[0].text[:40]!r} ({span.cells})" for cells, span in zip(idle[:30], spans, strict=False)
    )
    text = f"Not used in the table at {table.corner.place}: {names}{', ...' * (len(idle) > 30)}."
    if table.kind in ("flows", "routings") and any(is_number(cells[-1].value) for cells in idle):
        text += (
            " A column that multiplies the amounts is a Load factor, and one that divides them a Batch size."
        )
    sheet.context.note(text, spans[0], kind="unused")


def _note_doubtful(sheet: Sheet) -> None:
    """Cells that are used, but may not mean what they are taken for."""
    missing = [
        (r, c)
        for r, cells in sheet.filled.items()
        for c, value in cells.items()
        if isinstance(value, str) and value[0] in "nN" and is_dash(value) and (r, c) in sheet.used
    ]
    if places := ranges(sheet, missing):
        sheet.context.assume(f"'n/a' counts as an empty cell, or 0, in {listed(sheet, places)}.", places[0])
    if places := [place for place in sheet.merged if (place.top, place.left) in sheet.used]:
        counts = "each of them" if sheet.context.choose("merged", "first") == "each" else "the first only"
        text = f"A number spans merged cells, and counts for {counts}: {listed(sheet, places)}."
        sheet.context.assume(text, places[0], "merged")
