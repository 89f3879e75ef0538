"""Finds every table on a sheet, wherever it starts, and says what is left over."""

import re
from collections.abc import Callable, Sequence

from fl_core.errors import InputError
from fl_core.files.limits import MAX_TABLES
from fl_core.files.tables.chart_frames import starts_chart
from fl_core.files.tables.find_bare import bare_at
from fl_core.files.tables.find_charts import chart_at
from fl_core.files.tables.find_lists import list_at
from fl_core.files.tables.headings import role_of, words_of
from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.scan import Scan
from fl_core.files.tables.sheet import Cell, Sheet
from fl_core.files.tables.table import Listing, Table

FLOOR_SIZE = re.compile(
    r"([\d.,]+) ?(?:m|ft|')? ?(?:[x×*]|by) ?([\d.,]+) ?(?:m|ft|'|feet|met[er]{2}s)?\.?", re.IGNORECASE
)
_FLOOR_WORDS = {
    "floor",
    "building",
    "plant",
    "hall",
    "site",
    "halle",
    "gebaude",
    "planta",
    "nave",
    "batiment",
}


def find_tables(sheet: Sheet) -> list[Table]:
    """Tables with labels or headings are taken first, so that no part of one passes for a table without."""
    scan = Scan(sheet)
    tables: list[Table] = []
    _sweep(scan, tables, _setting_at)
    _sweep(scan, tables, _headed_at)
    _sweep(scan, tables, _unheaded_at)
    left = [(row, c) for row in scan.order for c, value in sheet.rows[row].items() if is_number(value)]
    if left:
        first, last = sheet.cell(*left[0]), sheet.cell(*left[-1])
        more = f"{len(left):,} numbers outside the tables, from {first.place} to {last.address}"
        sheet.context.unread(more if len(left) > 1 else f"the number in {first.place}")
    return tables


def _sweep(scan: Scan, tables: list[Table], finder: Callable[[Scan, int, int], Sequence[Table]]) -> None:
    """Try the finder at each cell that has no neighbour on its left."""
    for row in scan.order:
        for column in sorted(scan.sheet.rows[row]):
            cells = scan.sheet.rows[row]
            if column in cells and column - 1 not in cells:
                tables += finder(scan, row, column)
                if len(tables) > MAX_TABLES:
                    raise InputError(f"{scan.sheet.name} has over {MAX_TABLES:,} tables, which is the limit.")


def _headed_at(scan: Scan, row: int, column: int) -> Sequence[Table]:
    if chart := chart_at(scan, row, column):
        return chart
    return [table] if (table := list_at(scan, row, column, starts_chart)) else []


def _unheaded_at(scan: Scan, row: int, column: int) -> Sequence[Table]:
    if table := bare_at(scan, row, column):
        return [table]
    return chart_at(scan, row, column, guess=True) if column in scan.sheet.rows[row] else []


def floor_setting(text: str) -> str | None:
    """ "floor", "floor width", "floor height" or "floor length", if the text is a name for one of them."""
    words = words_of(re.split(r"[(\[:=]", text[:60])[0])
    if not _FLOOR_WORDS.intersection(words):
        return None
    rest = " ".join(word for word in words if word not in _FLOOR_WORDS)
    if (role := role_of(rest)) in ("width", "height", "length"):
        return f"floor {role}"
    return "floor" if not rest or role in ("area", "dimensions") else None


def _setting_at(scan: Scan, row: int, column: int) -> Sequence[Table]:
    """The floor may be given anywhere: "Building: 30 x 20 m", or "Floor width" beside or over a number.

    So may one aspect limit for all departments.
    """
    sheet = scan.sheet
    name = sheet.cell(row, column)
    beside, under = sheet.cell(row, column + 1), sheet.cell(row + 1, column)
    value: Cell | None
    if role_of(name.value) == "max_aspect":
        value = beside if is_number(beside.value) and column + 2 not in sheet.rows[row] else None
    elif not isinstance(name.value, str) or (setting := floor_setting(name.text)) is None:
        return []
    elif re.match(r"(?:floor|building) (?:area|space)", name.text.casefold()) and is_number(beside.value):
        if column + 2 not in sheet.rows[row]:
            sheet.take(row, column, column + 1)
            sheet.context.unread(f"the floor's area in {beside.place}, which does not give its sides")
        return []
    elif setting != "floor":
        value = next((cell for cell in (beside, under) if is_number(cell.value)), None)
    elif size := FLOOR_SIZE.search(name.text[:100]):
        value = name._replace(value=size[0])
    else:
        value = beside if FLOOR_SIZE.fullmatch(beside.text[:100]) else None
    if value is None:
        return []
    for cell in (name, value):
        sheet.take(cell.row, cell.column, cell.column)
    return [Listing("settings", name, {}, {"setting": [0], "amount": [1]}, [{0: name, 1: value}])]
