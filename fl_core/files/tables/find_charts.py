"""Finds a chart by its labels: the same departments head its rows and its columns."""

import itertools
import math
from dataclasses import dataclass

from fl_core.files.tables.find_lists import SIZES, UNEVEN, has_header, is_header
from fl_core.files.tables.headings import ends_of, is_total, role_of
from fl_core.files.tables.labels import Label, key_of, keys_of
from fl_core.files.tables.numbers import is_dash, is_entry, is_number
from fl_core.files.tables.scan import Scan
from fl_core.files.tables.sheet import Cell, Row, Value, text_of
from fl_core.files.tables.table import Chart, Listing, Table

_ATTRIBUTES = SIZES | {"max_aspect", "min_side"}


@dataclass
class _Frame:
    """The header's row, the column of the row labels, the columns of the header, and how well they match."""

    row: int
    side: int
    columns: list[int]
    shared: int


def _keys(value: Value | None) -> tuple[str, ...]:
    return () if value is None or is_dash(value) else keys_of(text_of(value))


def _is_extra(value: Value | None) -> bool:
    """The heading of a row or a column that belongs to a chart, but is no department."""
    return is_total(value) or role_of(value) in (*_ATTRIBUTES, "note")


def chart_at(scan: Scan, row: int, column: int, guess: bool = False) -> list[Table]:
    """Take the chart whose header starts at this cell, and any sizes beside it.

    With `guess`, the labels of rows and columns need not match, if they are texts around numbers.
    """
    run = scan.run(row, column)
    frame = None if guess else _short_header(scan, row, run)
    frame = frame or _best_frame(scan, row, run, guess)
    return _Taker(scan, frame, column, guess).take() if frame else []


def starts_chart(scan: Scan, row: int, run: list[int]) -> bool:
    """Whether this run is a chart's header."""
    return _best_frame(scan, row, run, guess=False) is not None


def _best_frame(scan: Scan, row: int, run: list[int], guess: bool) -> _Frame | None:
    cells, column = scan.sheet.rows[row], run[0]
    if all(role_of(cells[c]) for c in run) and len(run) > 2 and is_header({c: cells[c] for c in run}):
        return None
    sides = (column - 1, column) if guess else range(max(1, column - 3), min(column + 3, run[-1] + 1))
    frames = [_frame(scan, row, side, run) for side in sides if side >= column or side not in cells]
    for frame in sorted(frames, key=lambda frame: -frame.shared):
        if frame.columns and (_may_be_chart(scan, frame) if guess else _is_chart(scan, frame)):
            return frame
    return None


def _side_labels(scan: Scan, frame: _Frame) -> list[Value]:
    """What stands in the column of row labels, if that starts with the rows under the header."""
    nearest = itertools.islice(scan.below(frame.row, frame.side, frame.columns[0] + 2), 2)
    if not any(frame.side in cells for _, cells in nearest):
        return []
    rows = itertools.islice(scan.below(frame.row, frame.side, frame.side), len(frame.columns) + 3)
    return [cells[frame.side] for _, cells in rows]


def _frame(scan: Scan, row: int, side: int, run: list[int]) -> _Frame:
    cells = scan.sheet.rows[row]
    frame = _Frame(row, side, [c for c in run if c > side] or scan.next_run(row, run[-1]), 0)
    known: set[str] = set()
    while frame.columns:
        known = {key for value in _side_labels(scan, frame) for key in _keys(value)}
        more = scan.next_run(row, frame.columns[-1])
        mine = {key for c in frame.columns for key in _keys(cells[c])}
        if not more or not (set(_keys(cells[more[0]])) & (known - mine) or _is_extra(cells[more[0]])):
            break
        frame.columns += more
        if len(frame.columns) > 50:  # a gap after every column would make this quadratic
            while (more := scan.next_run(row, frame.columns[-1])) and len(more) == 1:
                frame.columns += more
    frame.shared = len({_keys(cells[c])[:1] for c in frame.columns if known.intersection(_keys(cells[c]))})
    return frame


def _is_chart(scan: Scan, frame: _Frame) -> bool:
    cells = scan.sheet.rows[frame.row]
    corner = cells.get(frame.side)
    heads = [cells[c] for c in frame.columns if not _is_extra(cells[c])]
    if not heads or is_number(corner) or is_dash(corner) or any(map(is_dash, heads)):
        return False
    if len(set(ends_of(text_of(corner)))) == 2 and len(text_of(corner)) < 30 and len(heads) > 1:
        return _has_entries(scan, frame) or frame.shared > 1
    sides = [value for value in _side_labels(scan, frame) if not _is_extra(value)][: len(heads) + 1]
    if all(map(is_number, heads)):
        return _has_number_labels(scan, frame, heads, sides)
    if 2 * frame.shared < min(len(heads), len(sides)) or not frame.shared:
        return False
    if frame.shared >= max(2, len(heads) - 1):
        return not all(map(is_entry, heads)) or len(set(heads)) == len(heads)
    return sum(map(is_number, heads)) <= frame.shared - 1 and _has_entries(scan, frame)


def _has_entries(scan: Scan, frame: _Frame) -> bool:
    """Whether the first rows hold mostly numbers or ratings."""
    rows = itertools.islice(scan.below(frame.row, frame.columns[0], frame.columns[-1]), 3)
    values = [value for _, cells in rows for value in cells.values()]
    return 3 * sum(map(is_entry, values)) > 2 * len(values)


def _has_number_labels(scan: Scan, frame: _Frame, heads: list[Value], sides: list[Value]) -> bool:
    """Tells numeric labels from the first row of a chart that has none."""
    keys = [key_of(text_of(head)) for head in heads]
    if len(set(keys)) < len(keys) or len(keys) < 2 or not _has_entries(scan, frame):
        return False
    counting = keys == [str(k) for k in range(1, len(keys) + 1)]
    if counting and len(sides) >= len(keys) and not any(map(is_number, sides[: len(keys)])):
        return True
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
    return scan.sheet.context.ask("labels", doubt) == "yes"


def _may_be_chart(scan: Scan, frame: _Frame) -> bool:
    heads = [scan.sheet.rows[frame.row][c] for c in frame.columns]
    sides = _side_labels(scan, frame)[:2]
    if len(heads) < 2 or len(sides) < 2 or any(map(is_number, [*heads, *sides])):
        return False
    _, first = next(scan.below(frame.row, frame.side, frame.columns[-1]), (0, {}))
    return frame.side in first and _has_entries(scan, frame) and frame.row not in scan.sheet.loose


def _short_header(scan: Scan, row: int, run: list[int]) -> _Frame | None:
    """A header without a corner, which stands one column too far left, is moved to the right."""
    cells = scan.sheet.rows[row]
    rows = list(itertools.islice(scan.below(row, run[0], run[0]), len(run)))
    heads = [_keys(cells[c])[:1] for c in run]
    if len(run) < 2 or len(set(heads)) < len(run) or heads != [_keys(r.get(run[0]))[:1] for _, r in rows]:
        return None
    if row not in scan.sheet.loose and not any(run[-1] + 1 in scan.sheet.rows[r] for r, _ in rows):
        return None
    cells.update({c + 1: cells.pop(c) for c in run})
    return _Frame(row, run[0], [c + 1 for c in run], len(run))


class _Taker:
    """Takes a chart's rows from the sheet, and sorts them into flows, sizes, totals and notes."""

    def __init__(self, scan: Scan, frame: _Frame, start: int, guessed: bool) -> None:
        self.scan, self.sheet, self.frame, self.guessed = scan, scan.sheet, frame, guessed
        self.first, self.last = min(start, frame.side), frame.columns[-1]
        self.corner = self.sheet.cell(frame.row, frame.side)
        self.titles = [self.corner.text, *scan.titles(self.corner, self.last)]
        self.heads = {c: self.sheet.cell(frame.row, c) for c in frame.columns}
        self.keys = {
            key for cell in self.heads.values() if not _is_extra(cell.value) for key in _keys(cell.value)
        }
        self.twin = self._twin_column()
        self.heads.pop(self.twin, None)
        self.rows: list[dict[int, Cell]] = []

    def _twin_column(self) -> int:
        """The column of names beside codes, or of codes beside names; 0 if there is none."""
        side, row = self.frame.side, self.frame.row
        rows = [cells for _, cells in itertools.islice(self.scan.below(row, side - 1, side + 1), 5)]
        rows = [cells for cells in rows if side in cells][: max(2, len(self.heads) - 1)]
        for column in (side + 1, side - 1):
            head = self.sheet.rows[row].get(column)
            values = {cells.get(column) for cells in rows}
            free = head is None or role_of(head) in ("name", "code", "description")
            if free and column > 0 and None not in values and len(values) == len(rows) > 1:
                if column < side or head is not None or not any(map(is_number, values)):
                    self.first = min(self.first, column)
                    return column
        return 0

    def take(self) -> list[Table]:
        self.sheet.take(self.frame.row, self.first, self.last)
        self._take_rows()
        side = self.frame.side
        rows = [row for row in self.rows if not _is_extra(row[side].value)]
        labels = [self._label(row) for row in rows]
        columns = self._columns(rows, labels)
        index = {c: j for j, c in enumerate(columns)}
        cells = {(i, index[c]): cell for i, row in enumerate(rows) for c, cell in row.items() if c in index}
        chart = Chart(self.corner, labels, list(columns.values()), cells, self.titles, guessed=self.guessed)
        return [chart, *self._sizes(rows, columns)]

    def _take_rows(self) -> None:
        side, previous, seen = self.frame.side, self.frame.row, set[str]()
        for number, cells in self.scan.below(self.frame.row, self.first, self.last):
            label, after_gap = cells.get(side), number > previous + 1
            values = {c: value for c, value in cells.items() if c > side and c != self.twin}
            keys = {*_keys(label), *_keys(cells.get(self.twin))}
            known = not keys.isdisjoint(self.keys)
            if not known and not self.rows and (label is None or role_of(label) in ("from", "name", "code")):
                if (
                    label is None
                    and values
                    and all(map(is_entry, values.values()))
                    and not self._counts(values)
                ):
                    raise self.sheet.cell(number, side).refusal(": name the department of this row.")
                previous = number
                self.sheet.take(number, self.first, self.last)
                continue
            if self.rows and not known and self._ends(number, cells, values, after_gap, self.keys <= seen):
                break
            if not known and not values:
                continue
            previous, row = number, self.sheet.take(number, self.first, self.last)
            if side not in row:
                if not is_total(cells.get(self.twin)):
                    self._check_sums(row)
                continue
            seen |= keys
            self.rows.append(row)
        self._place_loose_rows()
        for row in self.rows:
            self._check_unheaded(row)

    def _counts(self, values: Row) -> bool:
        """Whether they may be the codes under a header of names."""
        return len(set(values.values())) == len(values) >= len(self.heads) - 2

    def _ends(self, number: int, cells: Row, values: Row, after_gap: bool, complete: bool) -> bool:
        """Whether a row that is labelled like no column belongs to something else."""
        label = cells.get(self.frame.side)
        repeats = len(values) > 1 and all(self.keys.intersection(_keys(value)) for value in values.values())
        if has_header(self.scan, number, cells) or (
            repeats and self._counts(values) and (after_gap or not is_number(label))
        ):
            return not is_total(label)
        if _is_extra(label) or not values:
            return False
        wordy = not any(map(is_entry, values.values()))
        return (after_gap and (complete or label is None or wordy)) or (wordy and complete)

    def _check_sums(self, row: dict[int, Cell]) -> None:
        """A row without a label must be one of totals."""
        for c, cell in row.items():
            if c in self.heads and not _is_extra(self.heads[c].value) and is_number(cell.value):
                if not _sums(cell, [other[c] for other in self.rows if c in other]):
                    raise cell.refusal(", in a row without a label: name its department, or call it Total.")

    def _check_unheaded(self, row: dict[int, Cell]) -> None:
        """A number in a column without a label must be a total."""
        label = row[self.frame.side]
        beside = self.sheet.cell(label.row, self.last + 1)
        stray = [
            cell for c, cell in row.items() if c > label.column and c != self.twin and c not in self.heads
        ]
        if self.last + 1 not in self.sheet.rows[self.frame.row] and is_number(beside.value):
            stray += self.sheet.take(label.row, beside.column, beside.column).values()
        for cell in stray:
            parts = [
                part for c, part in row.items() if c in self.heads and not _is_extra(self.heads[c].value)
            ]
            if is_number(cell.value) and not _is_extra(label.value) and not _sums(cell, parts):
                raise cell.refusal(", in a column without a label: name its department, or call it Total.")

    def _place_loose_rows(self) -> None:
        """Rows of spaced text must be full, or form a triangle; an upper one is moved to the right."""
        side, size = self.frame.side, len(self.heads)
        rows = [row for row in self.rows if not _is_extra(row[side].value)]
        if not self.sheet.loose.intersection(
            [self.frame.row, *(row[side].row for row in rows if len(row) > 1)]
        ):
            return
        counts = [sum(c in self.heads for c in row) for row in rows]
        steps = {after - before for before, after in itertools.pairwise(counts)}
        if steps == {-1} and counts[0] >= size - 1:
            for row, count in zip(rows, counts, strict=True):
                row.update(
                    zip(
                        list(self.heads)[size - count :],
                        [row.pop(c) for c in self.heads if c in row],
                        strict=True,
                    )
                )
        elif not (steps == {1} and counts[0] <= 1):
            for row, count in zip(rows, counts, strict=True):
                if 0 < count < size:
                    raise row[side].refusal(UNEVEN)

    def _label(self, row: dict[int, Cell]) -> Label:
        """Of a name and a code, the longer is the name."""
        texts = [row[c].text for c in (self.frame.side, self.twin) if c in row]
        return Label(
            row[self.frame.side], tuple(sorted(texts, key=lambda text: (is_number(text), -len(text))))
        )

    def _columns(self, rows: list[dict[int, Cell]], labels: list[Label]) -> dict[int, Label]:
        """Each column of flows, with the label of its own row where it has one."""
        whole = {key_of(text): label for label in labels for text in label.texts}
        parts = {key: label for label in labels for key in keys_of(label.texts[0])[1:]}
        heads = {c: cell for c, cell in self.heads.items() if not _is_extra(cell.value)}
        keys = [key_of(cell.text) for cell in heads.values()]
        counting = keys == [str(k) for k in range(1, len(labels) + 1)] and not self.frame.shared
        filled = {c for row in rows for c, cell in row.items() if is_entry(cell.value)}
        worded = {c for row in rows for c in row} - filled
        columns = {}
        for k, (c, cell) in enumerate(heads.items()):
            twin = labels[k] if counting else whole.get(keys[k]) or parts.get(keys[k])
            twin = twin or next((whole[key] for key in keys_of(cell.text) if key in whole), None)
            if (
                twin
                or c in filled
                or (c in worded and len(worded) > len(filled))
                or c < max(filled, default=0)
            ):
                columns[c] = Label(cell, (*twin.texts, cell.text) if twin else (cell.text,))
            elif c in worded:
                self.sheet.context.note(f"Not read: the column {cell.text[:60]!r} at {cell.place}.")
        return columns

    def _sizes(self, rows: list[dict[int, Cell]], columns: dict[int, Label]) -> list[Listing]:
        """The departments' sizes, from more columns or more rows."""
        side, tables = self.frame.side, []
        heads = {c: cell for c, cell in self.heads.items() if role_of(cell.value) in _ATTRIBUTES}
        if heads and rows:
            names = sorted(
                {side, self.twin} - {0},
                key=lambda c: rows[0].get(c, self.corner).text != self._label(rows[0]).texts[0],
            )
            roles = {"name": names} | {role_of(cell.value) or "": [c] for c, cell in heads.items()}
            tables.append(Listing("departments", next(iter(heads.values())), heads, roles, rows))
        if extra := {row[side].row: row for row in self.rows if role_of(row[side].value) in _ATTRIBUTES}:
            heads = {number: row[side] for number, row in extra.items()}
            roles = {"name": [self.frame.row]} | {role_of(cell.value) or "": [r] for r, cell in heads.items()}
            records = [
                {self.frame.row: label.cell._replace(value=label.texts[0])}
                | {number: row[c] for number, row in extra.items() if c in row}
                for c, label in columns.items()
            ]
            tables.append(
                Listing("departments", next(iter(heads.values())), heads, roles, records, across=True)
            )
        return tables


def _sums(total: Cell, parts: list[Cell]) -> bool:
    expected = sum(part.number() for part in parts if is_number(part.value))
    return math.isclose(total.number(), expected, rel_tol=1e-3)
