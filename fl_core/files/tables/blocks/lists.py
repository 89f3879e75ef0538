"""Finds a list by its headings, whether it runs down or across."""

import itertools
import re
from collections.abc import Callable

from fl_core.files.tables.blocks.records import is_record, is_unit
from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.columns import KEYS, MAX_FIELDS, SIZES, grades_of, is_header, kind_of, roles_of
from fl_core.files.tables.headings import is_total, role_of
from fl_core.files.tables.numbers import is_dash, is_number
from fl_core.files.tables.sheet import Cell, Row, text_of
from fl_core.files.tables.table import Listing

_PAIR = re.compile(r"\w ?(?:[-–—&/↔]|<?->) ?\w|\(\w+, ?\w+\)")
_YEAR = re.compile(r"(?:19|20)\d\d")
_LEADS = {"name", "from", "product", "system", "dock", "blocked", "keep", "setting", "rating"}
ChartTest = Callable[[Scan, int, list[int]], bool]
UNEVEN = (
    ", in a line that has not one entry for each heading: put a dash for an empty cell, "
    "and quotes around a name with spaces."
)


def has_header(scan: Scan, row: int, cells: Row) -> bool:
    """Whether some of these cells are among the headings of a list."""
    whole = scan.sheet.rows[row]
    return any(is_header({c: whole[c] for c in run}) for run in scan.runs_through(row, cells))


def list_at(scan: Scan, row: int, column: int, starts_chart: ChartTest) -> Listing | None:
    """Take the list whose headings start at this cell, if there is one."""
    if _join_headings(scan, row, column):
        return _down(scan, row + 1, column, starts_chart)
    return _pairs(scan, row, column) or _across(scan, row, column) or _down(scan, row, column, starts_chart)


def _join_headings(scan: Scan, row: int, column: int) -> bool:
    """Of headings in two rows, such as "Size" over "Length" and "Width", those that tell move down."""
    sheet, last = scan.sheet, column
    while last < column + MAX_FIELDS and any(last + 1 in sheet.rows.get(r, ()) for r in (row, row + 1)):
        last += 1
    upper, lower = sheet.span(row, column, last), sheet.span(row + 1, column, last)
    if (
        len(upper) < 2
        or len(lower) < 2
        or any(map(is_number, upper.values()))
        or not any(map(role_of, upper.values()))
    ):
        return False
    if column - 1 in sheet.rows[row + 1] or (lower.keys() == upper.keys() and is_header(upper)):
        return False
    counts = column not in lower and [text_of(v) for v in lower.values()] == [
        str(k + 1) for k in range(len(lower))
    ]
    telling = {
        c for c, value in lower.items() if role_of(value) and len(str(value)) > 1 and not is_unit(str(value))
    }
    if not counts and (any(map(is_number, lower.values())) or len(telling) < 2 or set(lower) <= set(upper)):
        return False
    down = [c for c, value in upper.items() if c not in telling or role_of(value) == "product"]
    joined = dict(sorted((lower | {c: upper[c] for c in down}).items()))
    if kind_of(roles_of(joined.values())) not in (
        ("routings",) if counts else ("departments", "flows", "routings", "products")
    ):
        return False
    sheet.move({(row, c): (row + 1, c) for c in down})
    sheet.rows[row + 1] = dict(sorted(sheet.rows[row + 1].items()))
    sheet.take(row, column, last)
    return True


def _pairs(scan: Scan, row: int, column: int) -> Listing | None:
    """Pairs of departments, in a column under each rating or in a row after it."""
    sheet, run = scan.sheet, scan.run(row, column)[:7]
    if (letters := grades_of(sheet.rows[row][c] for c in run)) and _lists_pairs(
        sheet.span(row + 1, column, run[-1])
    ):
        heads = sheet.take(row, column, run[-1])
        table = Listing("pairs", heads[column], heads, {g: [c] for g, c in zip(letters, run, strict=True)})
        for number, cells in scan.below(row, column, run[-1]):
            if number > row + len(table.records) + 1 or is_header(cells):
                break
            table.records.append(sheet.take(number, column, run[-1]))
        return table
    if len(run) < 2 or not _lists_pairs({c: sheet.rows[row][c] for c in run[1:]}):
        return None
    rows = list(
        itertools.takewhile(
            lambda r: _lists_pairs(sheet.span(r, column + 1, column + 1)), range(row, row + 7)
        )
    )
    if not (letters := grades_of(sheet.cell(r, column).value for r in rows)):
        return None
    taken = {r: sheet.take(r, column, scan.run(r, column)[-1]) for r in rows}
    last = max(max(cells) for cells in taken.values())
    heads, *records = (
        {r: cells[c] for r, cells in taken.items() if c in cells} for c in range(column, last + 1)
    )
    return Listing(
        "pairs", heads[row], heads, {g: [r] for g, r in zip(letters, rows, strict=True)}, records, True
    )


def _lists_pairs(cells: Row) -> bool:
    return bool(cells) and all(
        _PAIR.search(str(v)[:200]) and not is_number(v) and not is_dash(v) for v in cells.values()
    )


def _listing(heads: dict[int, Cell], across: bool) -> Listing | None:
    found = roles_of(cell.value for cell in heads.values())
    if found[:1] == ["product"] and all(_YEAR.fullmatch(cell.text) for cell in list(heads.values())[1:]):
        found[1:] = ["amount"] * (len(found) - 1)
    if (kind := kind_of(found)) is None:
        return None
    roles: dict[str, list[int]] = {}
    for key, role in zip(heads, found, strict=True):
        roles.setdefault(role or "other", []).append(key)
    if "distance" in roles and "unit_cost" in roles and " " not in heads[roles["unit_cost"][0]].text:
        roles.setdefault("other", []).extend(roles.pop("unit_cost"))  # a cost that was worked out by hand
    return Listing(kind, next(iter(heads.values())), heads, roles, across=across)


def _header_columns(scan: Scan, row: int, column: int) -> list[int]:
    """The headings go on after an empty column, unless another table starts there."""
    cells, columns = scan.sheet.rows[row], scan.run(row, column)
    while len(columns) <= MAX_FIELDS and (more := scan.next_run(row, columns[-1])):
        mine, theirs = roles_of(cells[c] for c in columns), roles_of(cells[c] for c in more)
        stands_alone = kind_of(mine) and (theirs[0] in _LEADS or None in theirs)
        if stands_alone or set(theirs) & set(mine) - {None} or not any(mine) or not any(theirs):
            break
        columns += more
    for k in range(2, min(len(columns) - 1, MAX_FIELDS)):
        if role_of(cells[columns[k]]) in ("name", "from"):
            left, right = (kind_of(roles_of(cells[c] for c in part)) for part in (columns[:k], columns[k:]))
            if {left, right} <= {"flows", "departments"} and KEYS & set(
                roles_of([cells[columns[0]], cells[columns[k]]])
            ):
                return columns[:k]
    return columns


def _down(scan: Scan, row: int, column: int, starts_chart: ChartTest) -> Listing | None:
    sheet, columns = scan.sheet, _header_columns(scan, row, column)
    heads = {c: sheet.cell(row, c) for c in columns}
    if len(columns) > 10 * MAX_FIELDS or (table := _listing(heads, across=False)) is None:
        return None
    if table.kind not in ("routings", "products") and any(is_number(cell.value) for cell in heads.values()):
        return None
    first, last = columns[0], columns[-1]
    body = [cells for _, cells in itertools.islice(scan.below(row, first - 1, last), 3)]
    if table.kind == "flows" and body and not any(table.roles["from"][0] in cells for cells in body[:2]):
        return None  # the banners "From" and "To" of a chart
    if len(columns) == 1 and not any(is_number(cells.get(first)) for cells in body):
        return None  # a title
    if len(columns) == 1 and first not in body[0] and len(sheet.span(row + 1, first - 3, first)) > 2:
        return None  # the last heading of a chart, merged over two rows
    if table.kind == "departments" and not KEYS & set(table.roles):
        first = _name_unheaded(table, first, body)
    if table.kind == "routings":
        last = _steps_unheaded(scan, table, row, last)
    sheet.take(row, first, last)
    _take_records(scan, table, first, last, starts_chart)
    return table


def _name_unheaded(table: Listing, first: int, body: list[Row]) -> int:
    """Names stand in the first column, if its heading is unknown or missing. Returns the first column."""
    if first in (*table.roles.get("site", ()), *table.roles.get("pillar", ())):
        table.rename("site" if first in table.roles.get("site", ()) else "pillar", "name")
    elif table.roles.get("other", [0])[0] == first:
        table.roles["name"] = [table.roles["other"].pop(0)]
    elif len(table.roles.get("area", ())) > 1 and not all(is_number(cells.get(first)) for cells in body):
        table.roles["name"] = [table.roles["area"].pop(0)]
    elif body and all(first - 1 in cells for cells in body[:2]):
        table.roles["name"] = [first - 1]
        return first - 1
    return first


def _steps_unheaded(scan: Scan, table: Listing, row: int, last: int) -> int:
    """Steps may fill the columns after "Routing", unheaded or numbered. Returns the last column."""
    if "routing" not in table.roles:
        return last
    column = table.roles["routing"][0] + 1
    below = [number for number, _ in itertools.islice(scan.below(row, column - 1, column - 1), 200)]
    while is_number(scan.sheet.cell(row, column).value) or (
        column not in scan.sheet.rows[row] and any(column in scan.sheet.rows[number] for number in below)
    ):
        table.roles["routing"].append(column)
        if column in table.roles.get("other", ()):
            table.roles["other"].remove(column)
        column += 1
    if column - 1 > last:
        for more in scan.run(row, column):
            table.heads[more] = scan.sheet.cell(row, more)
            table.roles.setdefault(role_of(table.heads[more].value) or "other", []).append(more)
    return max(column - 1, *table.heads)


def _take_records(scan: Scan, table: Listing, first: int, last: int, starts_chart: ChartTest) -> None:
    sheet, row, previous = scan.sheet, table.corner.row, table.corner.row
    for number, cells in scan.below(row, first, last):
        beside = sheet.cell(number, last + 1)
        beyond = beside.value is not None and last + 1 not in sheet.rows[row]
        if _starts_another(scan, table, number, cells, number > previous + 1, starts_chart):
            return
        above = scan.above(number)
        if above > previous and (run := scan.run(above, last + 1)) and starts_chart(scan, above, run):
            return  # these are the row labels of a chart
        may_lack_size = table.kind in ("departments", "sites") and number == previous + 1 and last > first
        if len(cells) == 1 and not may_lack_size and _is_remark(table, cells, last > first):
            continue
        previous, record = number, sheet.take(number, first, last)
        if not is_record(table, record):
            continue
        uneven = beyond or (len(cells) <= last - first and table.kind != "routings")
        if number in sheet.loose and len(cells) > 1 and uneven:
            if not any(map(is_number, cells.values())):
                continue  # a sentence
            raise record[min(record)].refusal(UNEVEN)
        if beyond and is_number(cells.get(last)) and str(beside.value).isdigit():
            raise beside.refusal(
                ", but has no heading: give it one, or put quotes around a number with a decimal comma."
            )
        table.records.append(record)


def _is_remark(table: Listing, cells: Row, wide: bool) -> bool:
    """A lone text, unless it is the next step of a routing, or a faulty entry in a list of bare numbers."""
    ((column, value),) = cells.items()
    if is_number(value) or is_dash(value):
        return False
    return (
        column == min(table.heads)
        and table.roles.get("routing", [0])[0] != column
        and (wide or " " in str(value))
    )


def _starts_another(
    scan: Scan, table: Listing, number: int, cells: Row, after_gap: bool, starts_chart: ChartTest
) -> bool:
    """New headings, a chart's header, or after a gap a row with words where the list has numbers."""
    whole, numbers = scan.sheet.rows[number], any(map(is_number, cells.values()))
    if numbers and not after_gap and min(table.heads) in cells:
        return False
    numeric = {key for record in table.records[-1:] for key, cell in record.items() if is_number(cell.value)}
    for run in scan.runs_through(number, cells):
        lone = len(run) == 1 and not after_gap
        if is_header({c: whole[c] for c in run}) and not lone:
            return table.kind != "settings" or after_gap
        odd = (numeric and not numbers) or run[0] != min(table.heads) or run[-1] > max(table.heads)
        if odd and len(run) > 1 and table.kind != "routings" and starts_chart(scan, number, run):
            return True
    if not after_gap or not table.records or table.kind in ("settings", "routings"):
        return False
    last = max(table.heads)
    spills = last in cells and last + 1 in whole and last + 1 not in scan.sheet.rows[table.corner.row]
    worded = len(cells) > 1 and not numbers and any(not is_dash(cells[c]) for c in numeric & set(cells))
    figures = {c for c, value in cells.items() if is_number(value)}
    shifted = bool(figures and numeric) and numeric.isdisjoint(cells) and figures <= set(table.records[-1])
    return worded or shifted or (spills and is_number(whole[last + 1]) and len(scan.run(number, last)) > 2)


def _runs_down(cells: Row) -> bool:
    return is_header(cells) and sum(map(bool, roles_of(cells.values()))) > 1


def _across(scan: Scan, row: int, column: int) -> Listing | None:
    """Headings one under the other, with a record in each column to their right."""
    sheet = scan.sheet
    start = row
    if role_of(sheet.rows[row][column]) is None:
        column -= 1  # names in a row that has no heading
        if column in sheet.rows[row] or role_of(sheet.cell(row + 1, column).value) not in SIZES:
            return None
    elif _runs_down({c: sheet.rows[row][c] for c in scan.run(row, column)[:MAX_FIELDS]}):
        return None
    heads = {row: sheet.cell(row, column)}
    for number, cells in itertools.islice(scan.below(row, column, column + 1), MAX_FIELDS):
        role = role_of(cells.get(column))
        if role != "step" and any(role == role_of(head.value) for head in heads.values()):
            break
        if role is None or number > start + 2 or _runs_down(cells):
            break
        heads[start := number] = sheet.cell(number, column)
    columns = scan.run(row, column + 1)
    if not columns or (table := _listing(heads, across=True)) is None or len(heads) + len(columns) < 3:
        return None
    if table.kind == "departments" and table.roles.get("other") == [row]:
        table.roles["name"] = table.roles.pop("other")
    if len(heads) == 1 and not all(is_number(sheet.rows[row][c]) for c in columns):
        return None
    taken = {number: sheet.take(number, column, columns[-1]) for number in heads}
    for c in columns:
        if not is_total(taken[row][c].value):
            table.records.append({number: cells[c] for number, cells in taken.items() if c in cells})
    return table
