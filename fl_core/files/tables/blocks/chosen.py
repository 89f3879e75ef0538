"""From a `Block` to its tables, and back. Within a chosen range, the usual finders do the work."""

import itertools
import math
from collections.abc import Callable
from functools import partial

from fl_core.files.choices import KINDS, Block
from fl_core.files.remarks import Refusal
from fl_core.files.tables.blocks.bare import bare_at, numbered_chart
from fl_core.files.tables.blocks.chart_frames import Frame
from fl_core.files.tables.blocks.charts import chart_at, take_chart
from fl_core.files.tables.blocks.contents import by_contents
from fl_core.files.tables.blocks.records import is_record
from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.blocks.settings import floor_of, setting_at, settings
from fl_core.files.tables.columns import roles_of
from fl_core.files.tables.headings import floor_setting
from fl_core.files.tables.numbers import SIDES, is_number
from fl_core.files.tables.sheet import Address, Cell
from fl_core.files.tables.table import Chart, Faulty, Listing, Record, Table

_FINDERS: tuple[Callable[[Scan, int, int], list[Table]], ...] = (
    chart_at,
    bare_at,
    partial(chart_at, guess=True),
)
# What a list must have: one of the roles in each word.
_NEEDS = {
    "flows": "from to",
    "routings": "routing|step",
    "products": "product",
    "departments": "name|code|area|length|width|dimensions|x|centre_x",
    "distance_list": "from to distance",
    "sites": "site",
    "systems": "system|name",
    "pairs": "A|E|I|O|U|X",
    "scale": "rating amount",
    "docks": "dock x y",
    "blocked": "x|centre_x y|centre_y",
    "aisles": "start_x start_y end_x end_y",
    "apart": "keep apart_from",
    "points": "name point_name io_length io_width",
    "references": "known_cost description",
    "settings": "setting amount",
}


def take_chosen(scan: Scan, block: Block) -> list[Table]:
    """Take the block's cells from the sheet, as what the user says they are."""
    sheet, place = scan.sheet, block.place
    corner = sheet.cell(place.top, place.left)
    titles = scan.titles(corner, place.right)
    rows = {row: sheet.take(row, place.left, place.right) for row in sheet.within(place) if row in sheet.rows}
    if block.kind == "ignore":
        sheet.leave(place, f"{place}, as chosen")
        return [Listing("ignore", corner, {}, {}, place=place, chosen=True)]
    outside = sheet.rows
    sheet.rows = {
        r: {c: cell.value for c, cell in cells.items() if cell.value is not None}
        for r, cells in rows.items()
        if cells
    }
    try:
        if not sheet.rows:
            raise Refusal(f"There is nothing in {place}, or another range has it: choose other cells.", place)
        inner = Scan(sheet, titles, bounded=True)
        take = _list if KINDS[block.kind].columns else _floor if block.kind == "floor" else _chart
        tables = take(inner, block)
    except Refusal as error:
        tables = [Faulty(corner, error, titles)]
    finally:
        sheet.rows = outside
    for table in tables:
        table.chosen, table.guessed = True, False
    tables[0].place = place
    return tables


def block_of(table: Table) -> Block | None:
    """The block that gives this table; None for one that lies within another."""
    if (place := table.place) is None:
        return None
    where = place.cells, place.file, place.sheet
    if not isinstance(table, Listing) or table.kind == "ignore":
        return Block(table.kind, *where)
    if table.kind == "settings" and table.roles["setting"] == [0]:
        return Block("floor" if floor_setting(table.records[0][0].text) else "settings", *where)
    roles = {
        key: role for role, keys in table.roles.items() for key in keys if role in KINDS[table.kind].columns
    }
    keys = range(place.top, place.bottom + 1) if table.across else range(place.left, place.right + 1)
    return Block(
        table.kind, *where, tuple(roles.get(key, "") for key in keys), bool(table.heads), table.across
    )


def _floor(scan: Scan, block: Block) -> list[Table]:
    sheet = scan.sheet
    cells = [sheet.cell(row, column) for row in scan.order for column in sheet.rows[row]]
    if named := [
        t for c in cells if c.column in sheet.rows[c.row] for t in setting_at(scan, c.row, c.column)
    ]:
        return named
    for cell in cells:
        if size := SIDES.search(cell.text[:100]):
            return [settings([(cell._replace(value="Floor"), cell._replace(value=size[0]))])]
    numbers = [cell for cell in cells if is_number(cell.value)]
    if len(numbers) != 2:
        place = block.place
        raise Refusal(
            f"The floor needs two numbers, its width and its height, but {place} has {len(numbers)}.", place
        )
    return [floor_of(numbers[0], numbers[1], " ".join(cell.text for cell in cells[:4]))]


def _chart(scan: Scan, block: Block) -> list[Table]:
    """With `headed`, the first row and column are its labels; with `headed=False` it has none."""
    place, top = block.place, scan.order[0]
    tables = _recognized(scan) if block.headed is None else []
    if not tables and block.headed is not False:
        side = min(min(cells) for cells in scan.sheet.rows.values())
        if len(scan.order) > 1 and (columns := [c for c in scan.sheet.rows[top] if c > side]):
            tables = take_chart(scan, Frame(top, side, columns, 0), side, guessed=False)
    if not tables and block.headed is False and place.bottom - place.top == place.right - place.left < 2000:
        rows = [(row, scan.sheet.rows.get(row, {})) for row in range(place.top, place.bottom + 1)]
        tables = [numbered_chart(scan, rows, place.left, len(rows))]
    if not tables:
        raise Refusal(
            f"There is no chart in {place}: it needs labels along its top and side, or a square.", place
        )
    tables[0].kind = block.kind
    return tables


def _recognized(scan: Scan) -> list[Table]:
    """Of the charts that the finders see in the first rows, the one that leaves the fewest cells over."""
    sheet, rows, origins = scan.sheet, scan.sheet.rows, scan.sheet.origins
    starts = [(row, run[0]) for row in scan.order[:4] for run in list(scan.runs_through(row, rows[row]))[:3]]
    best: tuple[float, list[Table], dict[Address, Address]] = math.inf, [], origins
    for finder, (row, column) in itertools.product(_FINDERS, starts):
        sheet.rows, sheet.origins = {number: dict(cells) for number, cells in rows.items()}, dict(origins)
        try:
            tables = finder(scan, row, column)
        except Refusal:
            if best[1]:
                continue
            raise
        left = sum(map(len, sheet.rows.values()))
        if tables and isinstance(tables[0], Chart) and left < best[0]:
            best = left, tables, sheet.origins
        if best[0] < len(scan.order) / 2:
            break
    sheet.rows, sheet.origins = rows, best[2]
    return best[1]


def _list(scan: Scan, block: Block) -> list[Table]:
    sheet, place = scan.sheet, block.place
    lines: dict[int, Record] = {}
    for row in scan.order:
        for column, cell in sheet.take(row, place.left, place.right).items():
            line, key = (column, row) if block.across else (row, column)
            lines.setdefault(line, {})[key] = cell
    records = [lines[line] for line in sorted(lines)]
    corner = next(iter(records[0].values()))
    headed = _is_heading(records, block) if block.headed is None else block.headed
    heads = records.pop(0) if headed else {}
    table = Listing(block.kind, corner, heads, _roles(block, heads, records), across=block.across)
    for needed in _NEEDS[block.kind].split():
        if set(needed.split("|")).isdisjoint(table.roles):
            label = KINDS[block.kind].columns[needed.partition("|")[0]]
            raise Refusal(f"The table in {place} has no column {label}: say what its columns mean.", place)
    for record in records:
        if is_record(table, record):
            table.records.append(record)
    return [table]


def _is_heading(records: list[Record], block: Block) -> bool:
    """A first line without numbers, or with text where the next has a number."""
    first, second = records[0], records[1] if len(records) > 1 else {}
    if block.kind == "settings":
        return "setting" in roles_of(cell.value for cell in first.values())
    return not any(is_number(cell.value) for cell in first.values()) or any(
        is_number(cell.value) and key in first and not first[key].blank and not is_number(first[key].value)
        for key, cell in second.items()
    )


def _roles(block: Block, heads: dict[int, Cell], records: list[Record]) -> dict[str, list[int]]:
    """As the user says; or by the headings, by the contents, or in the kind's usual order."""
    start = block.place.top if block.across else block.place.left
    needs = [needed.split("|") for needed in _NEEDS[block.kind].split()]
    roles: dict[str, list[int]] = {}
    if block.columns:
        for key, role in enumerate(block.columns, start):
            roles.setdefault(role or "ignored", []).append(key)
        return roles
    for key, found in zip(heads, roles_of(cell.value for cell in heads.values()), strict=True):
        roles.setdefault(found or "other", []).append(key)
    if len(roles.keys() - {"other"}) > 1 and all(not roles.keys().isdisjoint(options) for options in needs):
        return roles
    if (guess := by_contents(heads, records, ())) and guess[0] == block.kind:
        return guess[1]
    keys = sorted({key for record in records[:50] for key in record})
    usual = (
        ["name", "area"] if len(keys) == 2 else ["area"] if len(keys) == 1 else ["name", "length", "width"]
    )
    order = usual if block.kind == "departments" else list(KINDS[block.kind].columns)[:3]
    return {role: [key] for role, key in zip(order, keys, strict=False)}
