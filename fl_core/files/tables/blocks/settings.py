"""Finds the floor, and other single values, wherever they stand."""

import re
from collections.abc import Iterable

from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.headings import floor_setting, role_of
from fl_core.files.tables.numbers import SIDES, is_number
from fl_core.files.tables.sheet import Cell
from fl_core.files.tables.table import Listing, Table


def settings(pairs: Iterable[tuple[Cell, Cell]]) -> Listing:
    """A table of settings, from each one's name and value."""
    records = [{0: name, -1: value} for name, value in pairs]
    return Listing("settings", records[0][0], {}, {"setting": [0], "amount": [-1]}, records)


def floor_of(width: Cell, height: Cell, caption: str = "") -> Listing:
    """A unit in the `caption` holds for both sides."""
    unit = "".join(re.findall(r"[(\[].{1,20}[)\]]", caption[:80]))
    sides = ("width", width), ("height", height)
    return settings((cell._replace(value=f"Floor {side} {unit}"), cell) for side, cell in sides)


def setting_at(scan: Scan, row: int, column: int) -> list[Table]:
    """The floor may be given anywhere: "Building: 30 x 20 m", or "Floor width" beside or over a number.

    So may one aspect limit for all departments, and the width of aisles.
    """
    sheet = scan.sheet
    name = sheet.cell(row, column)
    beside, under = sheet.cell(row, column + 1), sheet.cell(row + 1, column)
    value: Cell | None
    if role_of(name.value) in ("max_aspect", "aisle_width"):
        value = beside if is_number(beside.value) and column + 2 not in sheet.rows[row] else None
    elif not isinstance(name.value, str) or (setting := floor_setting(name.text)) is None:
        return []
    elif re.match(r"(?:floor|building) (?:area|space)", name.text.casefold()) and is_number(beside.value):
        if column + 2 not in sheet.rows[row]:
            sheet.take(row, column, column + 1)
            what = f"the floor's area in {beside.place}, which does not give its sides"
            sheet.leave(sheet.place(row, column, row, column + 1), what)
        return []
    elif setting != "floor":
        value = next((cell for cell in (beside, under) if is_number(cell.value)), None)
    elif size := SIDES.search(name.text[:100]):
        value = name._replace(value=size[0])
    else:
        value = beside if SIDES.fullmatch(beside.text[:100]) else None
    if value is None:
        return []
    for cell in (name, value):
        sheet.take(cell.row, cell.column, cell.column)
    return [settings([(name, value)])]


def sides_at(scan: Scan, row: int, column: int) -> list[Table]:
    """A line such as "Building, 30, 20" that belongs to no table."""
    sheet = scan.sheet
    name, width, height, beyond = (sheet.cell(row, column + k) for k in range(4))
    if not (is_number(width.value) and is_number(height.value)) or is_number(beyond.value):
        return []
    if not isinstance(name.value, str) or floor_setting(name.text) != "floor":
        return []
    sheet.take(row, column, column + 2)
    table = floor_of(width, height, name.text)
    table.more.append(name)
    return [table]
