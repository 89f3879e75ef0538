"""Takes every table from the sheets, wherever it starts."""

import itertools
from collections.abc import Callable, Sequence

from fl_core.errors import InputError
from fl_core.files.choices import Block
from fl_core.files.limits import MAX_TABLES
from fl_core.files.remarks import Refusal
from fl_core.files.tables.blocks.bare import bare_at
from fl_core.files.tables.blocks.chart_frames import starts_chart
from fl_core.files.tables.blocks.charts import chart_at
from fl_core.files.tables.blocks.chosen import take_chosen
from fl_core.files.tables.blocks.contents import unknown_at
from fl_core.files.tables.blocks.lists import list_at
from fl_core.files.tables.blocks.research import research_tables
from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.blocks.settings import setting_at, sides_at
from fl_core.files.tables.sheet import Sheet
from fl_core.files.tables.table import Faulty, Table, lists_of, mentions

Finder = Callable[[Scan, int, int], Sequence[Table]]


def find_tables(sheets: list[Sheet], chosen: list[tuple[Sheet, Block]]) -> list[Table]:
    """The user's blocks go first. Then come tables with labels or headings, so that no part of one passes for
    a table without, and so that the names in them help to tell what the others are.
    """
    scans = {sheet: Scan(sheet) for sheet in sheets}
    found: dict[Sheet, list[Table]] = {sheet: [] for sheet in sheets}
    for sheet, block in chosen:
        found[sheet] += take_chosen(scans[sheet], block)
    for sheet, scan in scans.items():
        found[sheet] = found[sheet] or research_tables(scan)
        _sweep(scan, found[sheet], setting_at)
        _sweep(scan, found[sheet], _headed_at)
    headed = list(itertools.chain(*found.values()))
    known = set().union(*map(mentions, headed))
    count = _most_departments(headed)
    for sheet in sorted(sheets, key=lambda sheet: max(map(len, sheet.rows.values()), default=0) > 2):
        scans[sheet].known, scans[sheet].count = known, count
        _sweep(scans[sheet], found[sheet], _unheaded_at)
        if all(len(cells) < 3 for cells in sheet.filled.values()):  # a plain list of sizes
            count = count or _most_departments(found[sheet])
    return list(itertools.chain(*found.values()))


def _most_departments(tables: list[Table]) -> int:
    return max((len(table.records) for table in lists_of(tables, "departments")), default=0)


def _sweep(scan: Scan, tables: list[Table], finder: Finder) -> None:
    """Try the finder at each cell that has no neighbour on its left."""
    sheet = scan.sheet
    for row in scan.order:
        for column in sorted(cells := sheet.rows[row]):
            if column in cells and column - 1 not in cells:
                sheet.taken = None
                try:
                    new = finder(scan, row, column)
                except Refusal as error:
                    new = [_faulty(scan, row, column, error)]
                if new:
                    new[0].place = sheet.taken
                    tables += new
                if len(tables) > MAX_TABLES:
                    raise InputError(f"{sheet.name} has over {MAX_TABLES:,} tables, which is the limit.")


def _faulty(scan: Scan, row: int, column: int, error: Refusal) -> Faulty:
    """Take the rest of a table that has a fault, down to the next empty row."""
    sheet, corner = scan.sheet, scan.sheet.cell(row, column)
    titles = [corner.text, *scan.titles(corner, column + 1)]
    place = sheet.taken or sheet.place(
        row, max(1, column - 1), row, max(scan.run(row, column), default=column)
    )
    last = max(row, place.bottom)
    for number, _ in scan.below(row - 1, place.left, place.right + 1):
        if number > last + 1:
            break
        sheet.take(number, place.left, place.right + 1)
        last = max(last, number)
    return Faulty(corner, error, titles)


def _headed_at(scan: Scan, row: int, column: int) -> Sequence[Table]:
    if chart := chart_at(scan, row, column):
        return chart
    return [table] if (table := list_at(scan, row, column, starts_chart)) else []


def _unheaded_at(scan: Scan, row: int, column: int) -> Sequence[Table]:
    for finder in (sides_at, bare_at, unknown_at):
        if column in scan.sheet.rows[row] and (tables := finder(scan, row, column)):
            return tables
    return chart_at(scan, row, column, guess=True) if column in scan.sheet.rows[row] else []
