"""Takes a chart from a sheet, and sorts its rows and columns into flows, sizes, totals and notes."""

import itertools
import math
import string

from fl_core.files.tables.blocks.chart_frames import (
    ATTRIBUTES,
    Frame,
    caption_of,
    frame_at,
    is_extra,
    label_keys,
    side_labels,
)
from fl_core.files.tables.blocks.lists import UNEVEN, has_header
from fl_core.files.tables.blocks.scan import Scan
from fl_core.files.tables.headings import is_total, role_of
from fl_core.files.tables.labels import Label, key_of, keys_of
from fl_core.files.tables.numbers import is_dash, is_entry, is_number
from fl_core.files.tables.sheet import Cell, Row, Value
from fl_core.files.tables.table import Chart, Listing, Table


def chart_at(scan: Scan, row: int, column: int, guess: bool = False) -> list[Table]:
    """Take the chart whose header starts at this cell, and any sizes beside it.

    With `guess`, the labels of rows and columns need not match, if they are texts around numbers.
    """
    frame = frame_at(scan, row, column, guess)
    return take_chart(scan, frame, column, guess) if frame else []


def take_chart(scan: Scan, frame: Frame, start: int, guessed: bool) -> list[Table]:
    return _Taker(scan, frame, start, guessed).take()


class _Taker:
    """One chart that is being taken. `twin` is a second column of labels, and `left` the first of entries."""

    def __init__(self, scan: Scan, frame: Frame, start: int, guessed: bool) -> None:
        self.scan, self.sheet, self.frame, self.guessed = scan, scan.sheet, frame, guessed
        self._extend_header()
        self.first, self.last = min(start, frame.side), max(frame.columns[-1], frame.side)
        self.left = min(frame.side + 1, frame.columns[0])
        self.corner = self.sheet.cell(frame.row, frame.side)
        self.titles = [self.corner.text, *scan.titles(self.corner, self.last)]
        self.heads = {c: self.sheet.cell(frame.row, c) for c in frame.columns}
        self.both = set(side_labels(scan, frame)) & {cell.value for cell in self.heads.values()}
        self.keys = {
            key
            for cell in self.heads.values()
            if not self._is_extra(cell.value)
            for key in label_keys(cell.value)
        }
        self.twin = self._twin_column()
        self.heads.pop(self.twin, None)
        self.rows: list[dict[int, Cell]] = []

    def _extend_header(self) -> None:
        """A heading such as "Area" may be merged over two rows, so that it stands in the one above."""
        row, columns = self.frame.row, self.frame.columns
        while is_extra((cell := self.sheet.cell(row - 1, columns[-1] + 1)).value):
            if cell.column in self.sheet.rows[row]:
                return
            self.sheet.move({(row - 1, cell.column): (row, cell.column)})
            columns.append(cell.column)

    def _is_extra(self, value: Value | None) -> bool:
        """A department may be called "Machine area": then it labels both a row and a column."""
        return is_total(value) or (is_extra(value) and value not in self.both)

    def _is_size(self, value: Value | None) -> bool:
        return role_of(value) in ATTRIBUTES and value not in self.both

    def _twin_column(self) -> int:
        """The column of names beside codes, or of codes beside names; 0 if there is none."""
        side, row = self.frame.side, self.frame.row
        rows = [cells for _, cells in itertools.islice(self.scan.below(row, side - 1, side + 1), 5)]
        rows = [cells for cells in rows if side in cells][: max(2, len(self.heads) - 1)]
        for column in (side + 1, side - 1):
            head = self.sheet.rows[row].get(column)
            values = {cells.get(column) for cells in rows}
            free = head is None or role_of(head) in ("name", "code", "description")
            labels = column < side or head is not None or not any(map(is_number, values))
            if free and labels and None not in values and len(values) == len(rows) > 1:
                self.first = min(self.first, column)
                return column
        return 0

    def take(self) -> list[Table]:
        header = self.sheet.take(self.frame.row, self.first, self.last)
        self._take_rows()
        side = self.frame.side
        rows = [row for row in self.rows if not self._is_extra(row[side].value)]
        labels = [self._label(row) for row in rows]
        columns = self._columns(rows, labels)
        index = {c: j for j, c in enumerate(columns)}
        cells = {(i, index[c]): cell for i, row in enumerate(rows) for c, cell in row.items() if c in index}
        chart = Chart(self.corner, labels, list(columns.values()), cells, self.titles, guessed=self.guessed)
        chart.more = [row[self.twin] for row in (header, *rows) if self.twin in row]
        return [chart, *self._sizes(rows, columns)]

    def _take_rows(self) -> None:
        side, previous, seen = self.frame.side, self.frame.row, set[str]()
        for number, cells in self.scan.below(self.frame.row, self.first, self.last):
            if (
                side not in cells
                and seen.isdisjoint(self.keys)
                and (caption := caption_of(self.scan, number, side))
            ):
                if not self._is_size(self.sheet.rows[number][caption]):
                    previous = number
                    self.sheet.take(number, self.first, self.last)
                    continue
                self.sheet.move({(number, caption): (number, side)})
                cells = self.sheet.span(number, self.first, self.last)
            label, after_gap = cells.get(side), number > previous + 1
            values = {c: value for c, value in cells.items() if c >= self.left and c not in (side, self.twin)}
            keys = {*label_keys(label), *label_keys(cells.get(self.twin))}
            known = not keys.isdisjoint(self.keys)
            if not known and not self.rows and (label is None or role_of(label) in ("from", "name", "code")):
                entries = all(map(is_entry, values.values())) and not all(map(is_dash, values.values()))
                if label is None and entries and not self._counts(values):
                    raise self.sheet.cell(number, side).refusal(": name the department of this row.")
                previous = number
                self.sheet.take(number, self.first, self.last)
                continue
            if self.rows and not known and self._ends(number, cells, values, after_gap, self.keys <= seen):
                break
            awaited = not after_gap and seen.isdisjoint(self.keys) and len(self.rows) == len(self.heads) - 1
            if not (known or values or awaited):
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
        if self.scan.bounded:
            return False
        label = cells.get(self.frame.side)
        repeats = len(values) > 1 and all(
            self.keys.intersection(label_keys(value)) for value in values.values()
        )
        if has_header(self.scan, number, cells) or (
            repeats and self._counts(values) and (after_gap or not is_number(label))
        ):
            return not is_total(label)
        if self._is_extra(label) or not values:
            return False
        wordy = not any(map(is_entry, values.values()))
        return (after_gap and (complete or label is None or wordy)) or (wordy and complete)

    def _check_sums(self, row: dict[int, Cell]) -> None:
        """A row without a label must be one of totals."""
        for c, cell in row.items():
            counts = c in self.heads and not self._is_extra(self.heads[c].value) and is_number(cell.value)
            if counts and not _sums(cell, [other[c] for other in self.rows if c in other]):
                raise cell.refusal(", in a row without a label: name its department, or call it Total.")

    def _check_unheaded(self, row: dict[int, Cell]) -> None:
        """A number in a column without a label must be a total."""
        label = row[self.frame.side]
        beside = self.sheet.cell(label.row, self.last + 1)
        stray = [
            cell
            for c, cell in row.items()
            if c >= self.left and c not in (label.column, self.twin) and c not in self.heads
        ]
        if self.last + 1 not in self.sheet.rows[self.frame.row] and is_number(beside.value):
            stray += self.sheet.take(label.row, beside.column, beside.column).values()
        for cell in stray:
            parts = [
                part for c, part in row.items() if c in self.heads and not self._is_extra(self.heads[c].value)
            ]
            if is_number(cell.value) and not self._is_extra(label.value) and not _sums(cell, parts):
                raise cell.refusal(", in a column without a label: name its department, or call it Total.")

    def _place_loose_rows(self) -> None:
        """Rows of spaced text must be full, or form a triangle; an upper one is moved to the right."""
        side, size = self.frame.side, len(self.heads)
        rows = [row for row in self.rows if not self._is_extra(row[side].value)]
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
        elif set(counts) == {size - 1} and len(rows) == size:  # the diagonal is left out
            for k, row in enumerate(rows):
                places = [c for j, c in enumerate(self.heads) if j != k]
                row.update(zip(places, [row.pop(c) for c in self.heads if c in row], strict=True))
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
        heads = {c: cell for c, cell in self.heads.items() if not self._is_extra(cell.value)}
        keys = [key_of(cell.text) for cell in heads.values()]
        counting = _stand_for(keys, labels)
        if counting:
            self.corner.assume(f"The columns of the chart at {self.corner.place} follow its rows' order.")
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
        return columns

    def _sizes(self, rows: list[dict[int, Cell]], columns: dict[int, Label]) -> list[Listing]:
        """The departments' sizes, from more columns or more rows."""
        side, tables = self.frame.side, []
        heads = {c: cell for c, cell in self.heads.items() if self._is_size(cell.value)}
        if heads and rows:
            names = sorted(
                {side, self.twin} - {0},
                key=lambda c: rows[0].get(c, self.corner).text != self._label(rows[0]).texts[0],
            )
            roles = {"name": names} | {role_of(cell.value) or "": [c] for c, cell in heads.items()}
            tops = {label.texts[0] for label in columns.values()}
            records = [row for row in rows if self._label(row).texts[0] in tops or row.keys() & heads.keys()]
            tables.append(Listing("departments", next(iter(heads.values())), heads, roles, records))
        if extra := {row[side].row: row for row in self.rows if self._is_size(row[side].value)}:
            heads = {number: row[side] for number, row in extra.items()}
            roles = {"name": [self.frame.row]} | {role_of(cell.value) or "": [r] for r, cell in heads.items()}
            sides = {key for row in rows for key in label_keys(self._label(row).texts[0])}
            records = [
                {self.frame.row: label.cell._replace(value=label.texts[0])}
                | {number: row[c] for number, row in extra.items() if c in row}
                for c, label in columns.items()
                if sides & set(label_keys(label.texts[0])) or any(c in row for row in extra.values())
            ]
            tables.append(
                Listing("departments", next(iter(heads.values())), heads, roles, records, across=True)
            )
        return tables


def _stand_for(keys: list[str], labels: list[Label]) -> bool:
    """Whether column labels only count the rows (1, 2, 3 or A, B, C), or shorten their names in order."""
    own = {key for label in labels for text in label.texts for key in keys_of(text)}
    if len(keys) != len(labels) or all(own.intersection(keys_of(key)) for key in keys):
        return False
    if keys in ([str(k + 1) for k in range(len(keys))], list(string.ascii_lowercase[: len(keys)])):
        return own.isdisjoint(keys)
    names = [key_of(label.texts[0]) for label in labels]
    return all(
        key == name or (key not in own and _shortens(key, name))
        for key, name in zip(keys, names, strict=True)
    )


def _shortens(short: str, name: str) -> bool:
    letters = iter(name)
    return short[:1] == name[:1] and all(letter in letters for letter in short if letter.isalnum())


def _sums(total: Cell, parts: list[Cell]) -> bool:
    expected = sum(part.number() for part in parts if is_number(part.value))
    return math.isclose(total.number(), expected, rel_tol=1e-3)
