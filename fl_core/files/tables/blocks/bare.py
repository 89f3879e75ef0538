"""Finds tables that have no headings, by the pattern of their texts and numbers."""

import itertools
from collections.abc import Collection

from fl_core.files.limits import MAX_COLUMNS
from fl_core.files.tables.blocks.contents import by_contents
from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.columns import is_header
from fl_core.files.tables.headings import is_total
from fl_core.files.tables.labels import Label, key_of
from fl_core.files.tables.numbers import grade_of, is_dash, is_entry, is_number
from fl_core.files.tables.sheet import Cell, Row, Value, text_of
from fl_core.files.tables.table import Chart, Listing, Table

Rows = list[tuple[int, Row]]


def bare_at(scan: Scan, row: int, column: int) -> list[Table]:
    """Take a square of numbers, "from, to, amount", "name, area", or a row or a column of areas."""
    cells = scan.sheet.rows[row]
    run = scan.run(row, column)
    pattern = "".join("n" if is_number(cells[c]) else "t" for c in run[:4])
    named = pattern[0] == "t" and not is_dash(cells[column])
    if named and pattern in ("tn", "ttn", "tnn") and (table := _named(scan, row, run)):
        return [table]
    if (
        len(run) > 1
        and not any(is_number(cells[c]) for c in run)
        and (tables := _under_names(scan, row, run))
    ):
        return tables
    if named and len(run) > 2 and (tables := _beside_names(scan, row, run)):
        return tables
    return _unlabelled(scan, row, column) if all(is_entry(cells[c]) for c in run) else []


def _listing(scan: Scan, block: Rows, roles: list[str], first: int) -> Listing:
    records = [scan.sheet.take(number, first, first + len(roles) - 1) for number, _ in block]
    records = [record for record in records if not is_total(next(iter(record.values())).value)]
    corner = Cell(scan.sheet, block[0][0], first, None)
    kind = "flows" if "from" in roles else "departments"
    return Listing(
        kind, corner, {}, {role: [first + k] for k, role in enumerate(roles)}, records, guessed=True
    )


def _named(scan: Scan, row: int, run: list[int]) -> Table | None:
    """One or two names and a number in each row."""
    first, last = run[0], run[-1]
    block: Rows = []
    for number, cells in scan.below(row - 1, first, last + 1):
        fits = is_number(cells.get(last)) and last + 1 not in cells and list(cells) == run
        adjoins = bool(block) and number == block[-1][0] + 1 and len(cells) > 1 and last + 1 not in cells
        if not (fits or (adjoins and not is_header(cells))):
            break
        block.append((number, cells))
    if len(block) < 2:
        return None
    roles = ["name", "area"] if len(run) == 2 else ["from", "to", "amount"]
    sample = [{c: scan.sheet.cell(number, c) for c in cells} for number, cells in block[:200]]
    if found := by_contents({}, sample, scan.known):
        table = _listing(scan, block, roles, first)
        table.kind, table.roles = found[0], {"amount" if r == "other" else r: c for r, c in found[1].items()}
        return table
    return None if is_number(block[0][1][run[1]]) and len(run) > 2 else _listing(scan, block, roles, first)


def _entries(scan: Scan, row: int, first: int, size: int) -> Rows:
    """The next rows that hold only entries: over gaps until they are `size`, and at most two more."""
    block: Rows = []
    for number, cells in itertools.islice(scan.below(row, first, first + size - 1), size + 2):
        square = len(block) == size and _has_empty_diagonal(block, first)
        if not all(map(is_entry, cells.values())) or (
            (square or len(block) > size) and number > block[-1][0] + 1
        ):
            break
        block.append((number, cells))
    return block


def _row_of_sizes(scan: Scan, row: int, first: int, last: int, names: int = 0) -> Listing:
    """Areas side by side, perhaps under the row of their `names`."""
    rows = {number: scan.sheet.take(number, first, last) for number in (names, row) if number}
    records = [{number: cells[c] for number, cells in rows.items()} for c in rows[row]]
    roles = ({"name": [names]} if names else {}) | {"area": [row]}
    return Listing("departments", records[0][names or row], {}, roles, records, across=True, guessed=True)


def _are_sizes(values: Collection[Value | None], size: int) -> bool:
    return len(values) == size and all(is_number(value) and not _is_nothing(value) for value in values)


def _with_sizes(scan: Scan, block: Rows, first: int, size: int, names: int = 0) -> list[Table]:
    """A square with one more row, over or under it, which holds the areas."""
    for (row, cells), square in ((block[0], block[1:]), (block[-1], block[:-1])):
        if len(square) == size and _are_sizes(cells.values(), size) and _has_empty_diagonal(square, first):
            sizes = _row_of_sizes(scan, row, first, first + size - 1, names)
            labels = [Label.of(record[names]) for record in sizes.records] if names else None
            return [numbered_chart(scan, square, first, size, labels), sizes]
    return []


def numbered_chart(
    scan: Scan, block: Rows, first: int, size: int, labels: list[Label] | None = None
) -> Chart:
    corner = Cell(scan.sheet, block[0][0], first, None)
    titles = scan.titles(corner, first + size - 1)
    cells = {
        (i, c - first): cell
        for i, (number, _) in enumerate(block)
        for c, cell in scan.sheet.take(number, first, first + size - 1).items()
    }
    numbers = [Label(corner._replace(row=corner.row + k), (str(k + 1),)) for k in range(size)]
    return Chart(corner, labels or numbers, labels or numbers, cells, titles, numbered=labels is None)


def _has_empty_diagonal(block: Rows, first: int) -> bool:
    return all(_is_nothing(cells.get(first + k)) for k, (_, cells) in enumerate(block))


def _is_nothing(value: Value | None) -> bool:
    return value is None or is_dash(value) or grade_of(value) == "X" or not str(value).strip("0.,")


def _under_names(scan: Scan, row: int, run: list[int]) -> list[Table]:
    """Names side by side, over a chart, over their areas, or over both."""
    sheet, first, size = scan.sheet, run[0], len(run)
    heads = [sheet.rows[row][c] for c in run]
    if any(map(is_dash, heads)) or len(set(heads)) < size or (size > 2 and all(map(is_entry, heads))):
        return []
    block = _entries(scan, row, first, size)
    if not block or first - 1 in sheet.rows[block[0][0]]:
        return []
    if len(block) == size and _has_empty_diagonal(block, first):
        labels = [Label.of(cell) for cell in sheet.take(row, first, run[-1]).values()]
        return [numbered_chart(scan, block, first, size, labels)]
    if tables := _with_sizes(scan, block, first, size, row):
        return tables
    alone = len(block) == 1 or block[1][0] > block[0][0] + 1
    if size > 2 and alone and block[0][0] == row + 1 and _are_sizes(block[0][1].values(), size):
        return [_row_of_sizes(scan, row + 1, first, run[-1], row)]
    return []


def _beside_names(scan: Scan, row: int, run: list[int]) -> list[Table]:
    """A chart whose labels stand only before its rows."""
    if not all(is_entry(scan.sheet.rows[row][c]) for c in run[1:]):
        return []
    block = _entries(scan, row - 1, run[1], len(run) - 1)
    labels = [Label.of(scan.sheet.cell(number, run[0])) for number, _ in block]
    if len({label.texts for label in labels} - {("",)}) < len(labels):
        return []
    square = len(block) == len(run) - 1 and _has_empty_diagonal(block, run[1])
    tables: list[Table] = [numbered_chart(scan, block, run[1], len(block), labels)] if square else []
    if tables := tables or _with_column(scan, block, run[1], run[-1], labels):
        for number, _ in block:
            scan.sheet.take(number, run[0], run[0])
    return tables


def _with_column(
    scan: Scan, block: Rows, first: int, last: int, labels: list[Label] | None = None
) -> list[Table]:
    """A square with one more column, after or before it, which holds the areas or only counts the rows."""
    for column, start in ((last, first), (first, first + 1)):
        values = [cells.get(column) for _, cells in block]
        if (
            last - first == len(block) > 2
            and _are_sizes(values, len(block))
            and _has_empty_diagonal(block, start)
        ):
            chart = numbered_chart(scan, block, start, len(block), labels)
            records = [scan.sheet.take(number, column, column) for number, _ in block]
            if [record[column].text for record in records] == [str(k + 1) for k in range(len(block))]:
                return [chart]
            return [
                chart,
                Listing("departments", records[0][column], {}, {"area": [column]}, records, guessed=True),
            ]
    return []


def _numbers_from(scan: Scan, row: int, column: int) -> tuple[Rows, int, int]:
    """The rows of entries from here down, and their first and last columns.

    They go on over an empty row while they are still too few for a square, or are a list of the same width.
    """
    block: Rows = []
    left, right = column, column
    for number, cells in scan.below(row - 1, 1, MAX_COLUMNS):
        if 2 * sum(map(is_entry, cells.values())) <= len(cells):
            break
        if block and number > block[-1][0] + 1:
            width = right - left + 1
            same = (min(cells), max(cells)) == (left, right)
            square = len(block) == width and _has_empty_diagonal(block, left)
            if square or (len(block) >= width and not (same and width < 4)):
                break
        entries = [c for c, value in cells.items() if is_entry(value)]
        left, right = min(left, *entries), max(right, *entries)
        block.append((number, cells))
    return block, left, right


def _unlabelled(scan: Scan, row: int, column: int) -> list[Table]:
    block, first, last = _numbers_from(scan, row, column)
    width, sheet = last - first + 1, scan.sheet
    if not block or (len(block) == 1 and width < 3):
        return []
    if width > 1 and 2 * sum(not all(map(is_entry, cells.values())) for _, cells in block) > len(block) > 1:
        return []  # it has labels, so its order must not be guessed
    counts = [len(cells) for _, cells in block]
    if (
        width > 2
        and counts[:2] == [1, width]
        and sheet.cell(row, column).text in (str(width), str(width - 1))
    ):
        return []  # the count of the departments, over their table
    if block[0][0] in sheet.loose and len(set(counts)) > 1:
        return _triangle(scan, block, counts)
    square = len(block) == width > 1 and (width > 3 or _has_empty_diagonal(block, first))
    if square and not _is_strict(block, first):
        if _counts_as_labels(scan, block, first):
            return [numbered_chart(scan, block[1:], first + 1, width - 1)]
        return [numbered_chart(scan, block, first, width)]
    full = set(counts) == {width}
    unsized = not scan.count and width > 2
    if unsized and (
        tables := _with_sizes(scan, block, first, width) or _with_column(scan, block, first, last)
    ):
        return tables
    if full and len(block) == width + 1 > 2 and not _is_list(scan, block):
        return _with_empty_edges(scan, block, first, last, max(scan.count, len(block))) or [
            _without_diagonal(scan, block, first, last)
        ]
    if width == 1 or (width < 4 and full and len(block) > 1):
        return [
            _listing(scan, block, [["area"], ["name", "area"], ["from", "to", "amount"]][width - 1], first)
        ]
    if len(block) == 1:
        return [_row_of_sizes(scan, row, first, last)]
    return _with_empty_edges(scan, block, first, last) or _formless(scan, block, first, last)


def _is_list(scan: Scan, block: Rows) -> bool:
    """Whether two or three columns are "name, area" or "from, to, amount": all but the last hold names."""
    rows = [[key_of(text_of(value)) for value in cells.values()][:-1] for _, cells in block]
    if len(rows[0]) > 2 or len(set(map(tuple, rows))) < len(rows) or any(len(set(r)) < len(r) for r in rows):
        return False
    names = {name for row in rows for name in row}
    if scan.known and not scan.bounded:
        return names <= scan.known
    return all(name.isdigit() for name in names) and (len(rows[0]) == 1 or len(names) <= len(rows) + 1)


def _without_diagonal(scan: Scan, block: Rows, first: int, last: int) -> Chart:
    """Each of n rows has n - 1 entries."""
    corner = scan.sheet.cell(block[0][0], first)
    scan.sheet.move(
        {(row, c): (row, c + 1) for k, (row, _) in enumerate(block) for c in range(first + k, last + 1)}
    )
    chart = numbered_chart(scan, block, first, len(block))
    chart.guessed = True
    corner.assume(
        f"The {len(block)} rows at {corner.place} are taken for a chart that leaves out its diagonal."
    )
    return chart


def _formless(scan: Scan, block: Rows, first: int, last: int) -> list[Table]:
    sheet = scan.sheet
    for number, _ in block:
        sheet.take(number, first, last)
    place = sheet.place(block[0][0], first, block[-1][0], last)
    if not scan.bounded:
        shape = f"{len(block)} rows of {last - first + 1} numbers"
        sheet.leave(place, f"{shape} in {place}, which have no labels and form no square")
    return []


def _is_strict(block: Rows, first: int) -> bool:
    """A triangle whose empty diagonal lies just outside the filled cells."""
    offsets = {c - first - k for k, (_, cells) in enumerate(block) for c in cells}
    one_sided = min(offsets) >= 0 or max(offsets) <= 0
    return one_sided and not _has_empty_diagonal(block, first)


def _counts_as_labels(scan: Scan, block: Rows, first: int) -> bool:
    """With 0 in the corner, 1, 2, 3 along both edges may be labels. If so, they are taken away."""
    count = [str(k) for k in range(1, len(block))]
    across = [scan.sheet.cell(block[0][0], first + k).text for k in range(1, len(block))]
    if len(block) > 3 and count == across == [scan.sheet.cell(n, first).text for n, _ in block[1:]]:
        corner = scan.sheet.cell(block[0][0], first)
        doubt = f"The numbers beside and under {corner.place} may be labels or flows."
        if corner.ask("labels", doubt) == "yes":
            for number, _ in block:
                scan.sheet.take(number, first, first)
            scan.sheet.take(block[0][0], first, first + len(block))
            return True
    return False


def _triangle(scan: Scan, block: Rows, counts: list[int]) -> list[Table]:
    """Lines of spaced text that grow or shrink by one entry."""
    steps = {after - before for before, after in itertools.pairwise(counts)}
    if steps not in ({1}, {-1}) or min(counts) > 1:
        usual = max(set(counts), key=counts.count)
        number = next(number for (number, _), count in zip(block, counts, strict=True) if count != usual)
        raise scan.sheet.cell(number, 1).refusal(
            f", in a line of {len(scan.sheet.rows[number])} entries where others have {usual}: "
            "write 0 or a dash for an empty cell."
        )
    if steps == {-1}:
        scan.sheet.move({(n, c): (n, c + k) for k, (n, cells) in enumerate(block) for c in cells})
        block = [(number, scan.sheet.rows[number]) for number, _ in block]
    if _has_empty_diagonal(block, 1):
        return [numbered_chart(scan, block, 1, len(block))]
    return _with_empty_edges(scan, block, 1, len(block)) or _formless(scan, block, 1, len(block))


def _with_empty_edges(scan: Scan, block: Rows, first: int, last: int, most: int = MAX_COLUMNS) -> list[Table]:
    """Empty rows and columns of a chart do not show. Find the one square that leaves the diagonal empty."""
    sheet, top = scan.sheet, block[0][0]
    by_row = dict(block)
    ragged = top not in sheet.loose or len({len(cells) for _, cells in block}) > 1
    for up, left in ((0, 0), (0, 1), (1, 0)):
        size = max(block[-1][0] - top + 1 + up, last - first + 1 + left)
        if ragged and size <= min(block[-1][0] - top + 3, last - first + 3, most):
            rows = [(number, by_row.get(number, {})) for number in range(top - up, top - up + size)]
            if _has_empty_diagonal(rows, first - left):
                rows = [(number if cells else 0, cells) for number, cells in rows]
                chart = numbered_chart(scan, rows, first - left, size)
                chart.corner = Cell(sheet, top, first, None)
                return [chart]
    return []
