"""Finds a chart by its labels: the same departments head its rows and its columns."""

import itertools
from dataclasses import dataclass

from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.columns import SIZES, is_header
from fl_core.files.tables.headings import ends_of, is_total, role_of
from fl_core.files.tables.labels import key_of, keys_of
from fl_core.files.tables.numbers import grade_of, is_dash, is_entry, is_number
from fl_core.files.tables.sheet import Value, text_of

ATTRIBUTES = SIZES | {"max_aspect", "min_side"}
_MAX_ROWS_BETWEEN = 8


@dataclass
class Frame:
    """The header's row, the column of the row labels, the columns of the header, and how well they match."""

    row: int
    side: int
    columns: list[int]
    shared: int


def label_keys(value: Value | None) -> tuple[str, ...]:
    return () if value is None or is_dash(value) else keys_of(text_of(value))


def _is_corner(value: Value | None) -> bool:
    """Such as "From/To"."""
    return isinstance(value, str) and 4 < len(text_of(value)) < 30 and len(set(ends_of(value))) == 2


def is_extra(value: Value | None) -> bool:
    """The heading of a row or a column that belongs to a chart, but is no department."""
    return is_total(value) or role_of(value) in (*ATTRIBUTES, "note")


def frame_at(scan: Scan, row: int, column: int, guess: bool) -> Frame | None:
    """The frame of the chart whose header starts at this cell, if there is one."""
    run = scan.run(row, column)
    if _are_ratings(scan, row, run):
        return None
    if guess:
        return _best_frame(scan, row, run, guess)
    return (
        _short_header(scan, row, run)
        or _best_frame(scan, row, run, guess)
        or _labels_at_right(scan, row, run)
    )


def _are_ratings(scan: Scan, row: int, run: list[int]) -> bool:
    """Letters such as A and E over more of them are the entries of a chart, and not its labels."""
    cells = scan.sheet.rows[row]
    under = (
        next(scan.below(row, run[0], run[-1]), (0, {}))[1] if any(grade_of(cells[c]) for c in run) else None
    )
    values = [*(cells[c] for c in run), *(under or {}).values()]
    rated = sum(bool(grade_of(value) or is_dash(value)) for value in values)
    return under is not None and rated + min(2, sum(text_of(value) == "0" for value in values)) == len(values)


def starts_chart(scan: Scan, row: int, run: list[int]) -> bool:
    """Whether this run is a chart's header."""
    frame = _best_frame(scan, row, run, guess=False)
    if frame is None or len(frame.columns) < 2:
        return False
    corner = scan.sheet.cell(row, frame.side)
    return frame.shared > 1 or corner.value is None or bool(ends_of(corner.text))


def _best_frame(scan: Scan, row: int, run: list[int], guess: bool) -> Frame | None:
    cells, column = scan.sheet.rows[row], run[0]
    if all(role_of(cells[c]) for c in run) and len(run) > 2 and is_header({c: cells[c] for c in run}):
        return None
    sides = (column - 1, column) if guess else range(max(1, column - 3), min(column + 3, run[-1] + 1))
    frames = [_frame(scan, row, side, run) for side in sides if side >= column or side not in cells]
    for frame in sorted(frames, key=lambda frame: -frame.shared):
        if frame.columns and (_may_be_chart(scan, frame) if guess else _is_chart(scan, frame)):
            return frame
    return None


def caption_of(scan: Scan, row: int, side: int) -> int:
    """The column of a text just left of the row labels, such as "Areas:"; 0 if there is none."""
    cells = scan.sheet.rows[row]
    return next(
        (c for c in (side - 1, side - 2) if isinstance(cells.get(c), str) and not is_entry(cells[c])), 0
    )


def side_labels(scan: Scan, frame: Frame) -> list[Value]:
    """What stands in the column of row labels, if that starts with the rows under the header."""
    near = itertools.islice(scan.below(frame.row, frame.side, frame.columns[0] + 2), _MAX_ROWS_BETWEEN)
    own = (cells for row, cells in near if frame.side in cells or not caption_of(scan, row, frame.side))
    if not any(frame.side in cells for cells in itertools.islice(own, 2)):
        return []
    rows = itertools.islice(scan.below(frame.row, frame.side, frame.side), len(frame.columns) + 3)
    return [cells[frame.side] for _, cells in rows]


def _frame(scan: Scan, row: int, side: int, run: list[int]) -> Frame:
    cells = scan.sheet.rows[row]
    frame = Frame(row, side, [c for c in run if c > side] or scan.next_run(row, run[-1]), 0)
    known: set[str] = set()
    while frame.columns:
        known = {key for value in side_labels(scan, frame) for key in label_keys(value)}
        more = scan.next_run(row, frame.columns[-1])
        mine = {key for c in frame.columns for key in label_keys(cells[c])}
        if not more or not (set(label_keys(cells[more[0]])) & (known - mine) or is_extra(cells[more[0]])):
            break
        frame.columns += more
        if len(frame.columns) > 50:  # a gap after every column would make this quadratic
            while (more := scan.next_run(row, frame.columns[-1])) and len(more) == 1:
                frame.columns += more
    frame.shared = len(
        {label_keys(cells[c])[:1] for c in frame.columns if known.intersection(label_keys(cells[c]))}
    )
    return frame


def _is_chart(scan: Scan, frame: Frame) -> bool:
    cells = scan.sheet.rows[frame.row]
    corner = cells.get(frame.side)
    heads = [cells[c] for c in frame.columns if not is_extra(cells[c])]
    if not heads or is_number(corner) or is_dash(corner) or any(map(is_dash, heads)):
        return False
    if _is_corner(corner) and len(heads) > 1:
        return _has_entries(scan, frame) or frame.shared > 1
    sides = [value for value in side_labels(scan, frame) if not is_extra(value)][: len(heads) + 1]
    if all(map(is_number, heads)):
        return _has_number_labels(scan, frame, heads, sides)
    if 2 * frame.shared < min(len(heads), len(sides)) or not frame.shared:
        return False
    if frame.shared >= max(2, len(heads) - 1):
        return not all(map(is_entry, heads)) or len(set(heads)) == len(heads)
    return sum(map(is_number, heads)) <= frame.shared - 1 and _has_entries(scan, frame)


def _has_entries(scan: Scan, frame: Frame) -> bool:
    """Whether the first rows hold mostly numbers or ratings."""
    rows = itertools.islice(scan.below(frame.row, frame.columns[0], frame.columns[-1]), 3)
    values = [value for _, cells in rows for value in cells.values()]
    return 3 * sum(map(is_entry, values)) > 2 * len(values)


def _has_number_labels(scan: Scan, frame: Frame, heads: list[Value], sides: list[Value]) -> bool:
    """Tells numeric labels from the first row of a chart that has none."""
    keys = [key_of(text_of(head)) for head in heads]
    if len(set(keys)) < len(keys) or len(keys) < 2 or not _has_entries(scan, frame):
        return False
    counting = keys == [str(k) for k in range(1, len(keys) + 1)]
    if counting and len(sides) >= len(keys) and not any(map(is_number, sides[: len(keys)])):
        return True
    if sides and not (is_number(sides[0]) or role_of(sides[0]) or set(label_keys(sides[0])) & set(keys)):
        return False  # a row of a list, whose numbers happen to recur further down
    side_keys = [key_of(text_of(side)) for side in sides[: len(keys)]]
    if frame.shared < max(1, len(keys) - 2, len(keys) / 2) or len(set(side_keys)) < len(side_keys):
        return False
    corner = scan.sheet.cell(frame.row, frame.side)
    if corner.value is not None or counting or side_keys != keys:
        return all(key.isdigit() for key in keys) or frame.shared == len(keys)
    rows = list(itertools.islice(scan.below(frame.row, frame.side, frame.columns[-1]), len(keys)))
    index = {c: k for k, c in enumerate(frame.columns)}
    body = {(i, index[c]): v for i, (_, cells) in enumerate(rows) for c, v in cells.items() if c in index}
    if any(i == j or body.get((j, i)) != value for (i, j), value in body.items()):
        return True
    doubt = f"The numbers beside and under {corner.place} may be labels or flows."
    return corner.ask("labels", doubt) == "yes"


def _may_be_chart(scan: Scan, frame: Frame) -> bool:
    heads = [scan.sheet.rows[frame.row][c] for c in frame.columns]
    sides = side_labels(scan, frame)[:2]
    if len(heads) < 2 or len(sides) < 2 or any(map(is_number, [*heads, *sides])):
        return False
    _, first = next(scan.below(frame.row, frame.side, frame.columns[-1]), (0, {}))
    return frame.side in first and _has_entries(scan, frame) and frame.row not in scan.sheet.loose


def _labels_at_right(scan: Scan, row: int, run: list[int]) -> Frame | None:
    """Row labels may stand after the entries, or among them under a corner label."""
    cells = scan.sheet.rows[row]
    if len(run) < 3 or any(is_number(cells[c]) for c in run):
        return None
    for side in [*(c for c in run[1:] if _is_corner(cells[c]))][:1] or [run[-1], run[-1] + 1]:
        rows = [under for _, under in itertools.islice(scan.below(row, side, side), len(run))]
        known = {key for under in rows for key in label_keys(under[side])}
        columns = [c for c in run if c != side]
        frame = Frame(row, side, columns, sum(not known.isdisjoint(label_keys(cells[c])) for c in columns))
        first = next(scan.below(row, run[0], run[-1] + 1), (0, {}))[1]
        entries = all(is_entry(value) for c, value in first.items() if c != side)
        if frame.shared >= max(2, len(columns) / 2) and side in first and entries:
            return frame
    return None


def _short_header(scan: Scan, row: int, run: list[int]) -> Frame | None:
    """A header without a corner, which stands one column too far left, is moved to the right."""
    cells = scan.sheet.rows[row]
    rows = list(itertools.islice(scan.below(row, run[0], run[0]), len(run)))
    heads = [label_keys(cells[c])[:1] for c in run]
    if (
        len(run) < 2
        or len(set(heads)) < len(run)
        or heads != [label_keys(r.get(run[0]))[:1] for _, r in rows]
    ):
        return None
    if row not in scan.sheet.loose and not any(run[-1] + 1 in scan.sheet.rows[r] for r, _ in rows):
        return None
    scan.sheet.move({(row, c): (row, c + 1) for c in run})
    return Frame(row, run[0], [c + 1 for c in run], len(run))
