"""What the finders of tables share: a sheet's rows in order, and what stands around a cell."""

import bisect
from collections.abc import Iterable, Iterator

from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.sheet import Cell, Row, Sheet

# A table ends after so many rows that are filled only beside it.
_MAX_ROWS_BESIDE = 20
_MAX_GAP = 2


class Scan:
    """A sheet from which tables are being taken. If it is `bounded`, all its cells belong to one table.

    `known` has the keys of the names in tables with headings, and `count` the number of departments there.
    """

    def __init__(self, sheet: Sheet, titles: list[str] | None = None, bounded: bool = False) -> None:
        self.sheet, self.order, self.bounded = sheet, sorted(sheet.rows), bounded
        self._titles = titles or list(sheet.titles)
        self.known: set[str] = set()
        self.count = 0

    def below(self, row: int, first: int, last: int) -> Iterator[tuple[int, Row]]:
        """The rows under `row` that have cells in these columns."""
        missed = 0
        for k in range(bisect.bisect_right(self.order, row), len(self.order)):
            if cells := self.sheet.span(self.order[k], first, last):
                missed = 0
                yield self.order[k], cells
            elif (missed := missed + 1) > _MAX_ROWS_BESIDE:
                return

    def above(self, row: int) -> int:
        """The filled row before this one, which is not the first."""
        return self.order[bisect.bisect_left(self.order, row) - 1]

    def run(self, row: int, first: int) -> list[int]:
        """The columns that are filled without a break from `first` on."""
        cells, last = self.sheet.rows[row], first
        while last in cells:
            last += 1
        return list(range(first, last))

    def runs_through(self, row: int, columns: Iterable[int]) -> Iterator[list[int]]:
        """The whole runs that these filled columns are part of."""
        last = 0
        for first in sorted(columns):
            if first > last:
                while first - 1 in self.sheet.rows[row]:
                    first -= 1
                yield (run := self.run(row, first))
                last = run[-1]

    def next_run(self, row: int, last: int) -> list[int]:
        """The run that follows column `last` after a narrow gap, if any."""
        return next(filter(None, (self.run(row, last + 1 + gap) for gap in range(1, _MAX_GAP + 1))), [])

    def titles(self, corner: Cell, last: int) -> list[str]:
        """The texts over a table, nearest first, and then the names of its sheet and file."""
        end = bisect.bisect_left(self.order, corner.row)
        texts = [self.sheet.comments[row] for row in (corner.row - 1,) if row in self.sheet.comments]
        for row in reversed(self.order[max(0, end - 3) : end]):
            if not self.sheet.rows[row]:
                break
            cells = self.sheet.span(row, corner.column - 2, last).values()
            if words := " ".join(cell for cell in cells if isinstance(cell, str) and not is_number(cell)):
                texts.append(words)
        return [*texts, *self._titles]
