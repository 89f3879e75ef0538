"""The two forms of table: a list, with a record for each thing, and a chart, with a cell for each pair."""

from dataclasses import dataclass, field

from fl_core.files.tables.labels import Label
from fl_core.files.tables.sheet import Cell


@dataclass
class Listing:
    """`heads` and each record hold cells by column, or by row if the list runs `across`.

    `roles` gives the columns of each role. A `guessed` table had no headings to say what it is, and is used
    only where no other table serves.
    """

    kind: str
    corner: Cell
    heads: dict[int, Cell]
    roles: dict[str, list[int]]
    records: list[dict[int, Cell]] = field(default_factory=list)
    across: bool = False
    guessed: bool = False

    def at(self, record: dict[int, Cell], key: int) -> Cell:
        """The record's cell in a column, which has an address even if it is empty."""
        if key in record:
            return record[key]
        other = next(iter(record.values()))
        return other._replace(row=key, value=None) if self.across else other._replace(column=key, value=None)

    def cell(self, record: dict[int, Cell], role: str) -> Cell:
        """The record's cell with this role; an empty one if the table has no such column."""
        if role in self.roles:
            return self.at(record, self.roles[role][0])
        return next(iter(record.values()))._replace(value=None)

    def label(self, record: dict[int, Cell]) -> Label | None:
        """The name of the department in this record, with its code and description."""
        keys = [key for role in ("name", "code", "description") for key in self.roles.get(role, ())]
        cells = [record[key] for key in keys if key in record]
        return Label(cells[0], tuple(cell.text for cell in cells)) if cells else None


@dataclass
class Chart:
    """`cells` holds the filled cells by the numbers of their row and column labels.

    `titles` are the texts that may say what it holds, nearest first. Without labels it is `numbered`.
    """

    corner: Cell
    rows: list[Label]
    columns: list[Label]
    cells: dict[tuple[int, int], Cell]
    titles: list[str]
    numbered: bool = False
    guessed: bool = False


Table = Listing | Chart
