"""Finds tables that have no headings, by the pattern of their texts and numbers."""

import itertools

from fl_core.files.limits import MAX_COLUMNS
from fl_core.files.tables.find_lists import is_header
from fl_core.files.tables.headings import is_total
from fl_core.files.tables.labels import Label
from fl_core.files.tables.numbers import grade_of, is_dash, is_entry, is_number
from fl_core.files.tables.scan import Scan
from fl_core.files.tables.sheet import Cell, Row, Value
from fl_core.files.tables.table import Chart, Listing, Table

Block = list[tuple[int, Row]]


def bare_at(scan: Scan, row: int, column: int) -> Table | None:
    """Take a square of numbers, "from, to, amount", "name, area", or a row or a column of areas."""
    cells = scan.sheet.rows[row]
    run = scan.run(row, column)
    pattern = "".join("n" if is_number(cells[c]) else "t" for c in run[:4])
    if pattern in ("tn", "ttn") and not is_dash(cells[column]) and (table := _named(scan, row, run)):
        return table
    if len(run) > 1 and not any(is_number(cells[c]) for c in run) and (table := _under_names(scan, row, run)):
        return table
    if (
        len(run) > 2
        and not is_dash(cells[column])
        and pattern[0] == "t"
        and (table := _beside_names(scan, row, run))
    ):
        return table
    return _unlabelled(scan, row, column) if all(is_entry(cells[c]) for c in run) else None


def _listing(scan: Scan, block: Block, roles: list[str], first: int) -> Listing:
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
    block: Block = []
    for number, cells in scan.below(row - 1, first, last + 1):
        fits = is_number(cells.get(last)) and last + 1 not in cells and list(cells) == run
        adjoins = bool(block) and number == block[-1][0] + 1 and len(cells) > 1 and last + 1 not in cells
        if not (fits or (adjoins and not is_header(cells))):
            break
        block.append((number, cells))
    if len(block) < 2:
        return None
    return _listing(scan, block, ["name", "area"] if len(run) == 2 else ["from", "to", "amount"], first)


def _square(scan: Scan, row: int, first: int, size: int) -> Block | None:
    """The next `size` rows, if they hold only entries and the row after them does not."""
    block: Block = []
    for number, cells in itertools.islice(scan.below(row, first, first + size - 1), size + 1):
        if not all(map(is_entry, cells.values())) or (len(block) == size and number > block[-1][0] + 1):
            break
        block.append((number, cells))
    return block if len(block) == size else None


def _chart(scan: Scan, block: Block, first: int, size: int, labels: list[Label] | None = None) -> Chart:
    corner = Cell(scan.sheet, block[0][0], first, None)
    titles = scan.titles(corner, first + size - 1)
    cells = {
        (i, c - first): cell
        for i, (number, _) in enumerate(block)
        for c, cell in scan.sheet.take(number, first, first + size - 1).items()
    }
    numbers = [Label(corner._replace(row=corner.row + k), (str(k + 1),)) for k in range(size)]
    return Chart(corner, labels or numbers, labels or numbers, cells, titles, numbered=labels is None)


def _has_empty_diagonal(block: Block, first: int) -> bool:
    return all(_is_nothing(cells.get(first + k)) for k, (_, cells) in enumerate(block))


def _is_nothing(value: Value | None) -> bool:
    return value is None or is_dash(value) or grade_of(value) == "X" or not str(value).strip("0.,")


def _under_names(scan: Scan, row: int, run: list[int]) -> Chart | None:
    """A chart whose labels stand only over its columns."""
    heads = [scan.sheet.rows[row][c] for c in run]
    if (
        any(map(is_dash, heads))
        or len(set(heads)) < len(heads)
        or (len(run) > 2 and all(map(is_entry, heads)))
    ):
        return None
    block = _square(scan, row, run[0], len(run))
    if not block or not _has_empty_diagonal(block, run[0]) or run[0] - 1 in scan.sheet.rows[block[0][0]]:
        return None
    labels = [Label.of(cell) for cell in scan.sheet.take(row, run[0], run[-1]).values()]
    return _chart(scan, block, run[0], len(run), labels)


def _beside_names(scan: Scan, row: int, run: list[int]) -> Chart | None:
    """A chart whose labels stand only before its rows."""
    if not all(is_entry(scan.sheet.rows[row][c]) for c in run[1:]):
        return None
    block = _square(scan, row - 1, run[1], len(run) - 1)
    if not block or not _has_empty_diagonal(block, run[1]):
        return None
    labels = [Label.of(scan.sheet.cell(number, run[0])) for number, _ in block]
    if len({label.texts for label in labels} - {("",)}) < len(labels):
        return None
    for number, _ in block:
        scan.sheet.take(number, run[0], run[0])
    return _chart(scan, block, run[1], len(run) - 1, labels)


def _numbers_from(scan: Scan, row: int, column: int) -> tuple[Block, int, int]:
    """The rows of entries from here down, and their first and last columns.

    They go on over an empty row while they are still too few for a square, or are a list of the same width.
    """
    block: Block = []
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


def _unlabelled(scan: Scan, row: int, column: int) -> Table | None:
    block, first, last = _numbers_from(scan, row, column)
    width, sheet = last - first + 1, scan.sheet
    if not block or (len(block) == 1 and width < 3):
        return None
    if width > 1 and 2 * sum(not all(map(is_entry, cells.values())) for _, cells in block) > len(block) > 1:
        return None  # it has labels, so its order must not be guessed
    counts = [len(cells) for _, cells in block]
    if block[0][0] in sheet.loose and len(set(counts)) > 1:
        return _triangle(scan, block, counts)
    if (
        len(block) == width > 1
        and (width > 3 or _has_empty_diagonal(block, first))
        and not _is_strict(block, first)
    ):
        if _counts_as_labels(scan, block, first):
            return _chart(scan, block[1:], first + 1, width - 1)
        return _chart(scan, block, first, width)
    if width == 1 or (width < 4 and set(counts) == {width} and len(block) > 1):
        roles = [["area"], ["name", "area"], ["from", "to", "amount"]][width - 1]
        return _listing(scan, block, roles, first)
    if len(block) == 1:
        records = [{row: cell} for cell in sheet.take(row, first, last).values()]
        return Listing(
            "departments", records[0][row], {}, {"area": [row]}, records, across=True, guessed=True
        )
    return _with_empty_edges(scan, block, first, last)


def _is_strict(block: Block, first: int) -> bool:
    """A triangle whose empty diagonal lies just outside the filled cells."""
    offsets = {c - first - k for k, (_, cells) in enumerate(block) for c in cells}
    one_sided = min(offsets) >= 0 or max(offsets) <= 0
    return one_sided and not _has_empty_diagonal(block, first)


def _counts_as_labels(scan: Scan, block: Block, first: int) -> bool:
    """With 0 in the corner, 1, 2, 3 along both edges may be labels. If so, they are taken away."""
    count = [str(k) for k in range(1, len(block))]
    across = [scan.sheet.cell(block[0][0], first + k).text for k in range(1, len(block))]
    if len(block) > 3 and count == across == [scan.sheet.cell(n, first).text for n, _ in block[1:]]:
        corner = scan.sheet.cell(block[0][0], first)
        doubt = f"The numbers beside and under {corner.place} may be labels or flows."
        if scan.sheet.context.ask("labels", doubt) == "yes":
            for number, _ in block:
                scan.sheet.take(number, first, first)
            scan.sheet.take(block[0][0], first, first + len(block))
            return True
    return False


def _triangle(scan: Scan, block: Block, counts: list[int]) -> Chart | None:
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
        for k, (number, cells) in enumerate(block):
            scan.sheet.rows[number] = {c + k: value for c, value in cells.items()}
        block = [(number, scan.sheet.rows[number]) for number, _ in block]
    if _has_empty_diagonal(block, 1):
        return _chart(scan, block, 1, len(block))
    return _with_empty_edges(scan, block, 1, len(block))


def _with_empty_edges(scan: Scan, block: Block, first: int, last: int) -> Chart | None:
    """Empty rows and columns of a chart do not show. Find the one square that leaves the diagonal empty."""
    sheet, top = scan.sheet, block[0][0]
    by_row = dict(block)
    ragged = top not in sheet.loose or len({len(cells) for _, cells in block}) > 1
    for up, left in ((0, 0), (0, 1), (1, 0)):
        size = max(block[-1][0] - top + 1 + up, last - first + 1 + left)
        if ragged and size <= min(block[-1][0] - top, last - first) + 3:
            rows = [(number, by_row.get(number, {})) for number in range(top - up, top - up + size)]
            if _has_empty_diagonal(rows, first - left):
                rows = [(number if cells else 0, cells) for number, cells in rows]
                chart = _chart(scan, rows, first - left, size)
                chart.corner = Cell(sheet, top, first, None)
                return chart
    corner = Cell(sheet, top, first, None)
    for number, _ in block:
        sheet.take(number, first, last)
    shape = f"{len(block)} rows of {last - first + 1} numbers"
    sheet.context.unread(f"{shape} from {corner.place}, which have no labels and form no square")
    return None
