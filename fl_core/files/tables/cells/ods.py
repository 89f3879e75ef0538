"""Reads an OpenDocument spreadsheet, in which runs of equal cells and rows are stored once.

It is streamed through expat, so that the limits hold before a run is written out.
"""

from fl_core.files import limits
from fl_core.files.options import Context
from fl_core.files.tables.cells.pages import Page, sheets_of
from fl_core.files.tables.cells.xml import Walker
from fl_core.files.tables.sheet import Row, Sheet, Value

_CELLS = ("table-cell", "covered-table-cell")
_MAX_HIDDEN_RUNS = 1000


def ods_sheets(name: str, content: bytes | str, context: Context) -> list[Sheet]:
    """The sheets in the XML of a document's content."""
    reader = _Reader(name)
    if not reader.walk(content) or not reader.pages:
        raise ValueError("no tables")
    return sheets_of(name, reader.pages, context)


def _count(attributes: dict[str, str], key: str) -> int:
    return max(1, int(attributes.get(f"number-{key}", 1)))


class _Reader(Walker):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.pages: list[Page] = []
        self._rows: list[tuple[int, Row]] = []
        self._cells: Row = {}
        self._open: dict[str, dict[str, str]] = {}
        self._texts: list[str] = []
        self._hidden_styles: set[str] = set()
        self._row = self._column = self._filled = self._hidden_runs = 0
        self._inner = 0  # the depth of a comment, a drawing or a table within a cell

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if self._inner or ("cell" in self._open and "p" not in self._open and tag != "p"):
            self._inner = self._inner or self.depth
            return
        given = {key.rpartition(":")[2]: value for key, value in reversed(attributes.items())}
        self._open["cell" if tag in _CELLS else tag] = given
        if tag == "table-properties" and given.get("display") == "false":
            self._hidden_styles.add(self._open.get("style", {}).get("name", ""))
        elif tag == "table":
            self._rows, self._row, self._column = [], 0, 0
            hidden = given.get("style-name") in self._hidden_styles
            self.pages.append(Page(given.get("name") or f"Sheet{len(self.pages) + 1}", self._rows, hidden))
        elif tag == "table-column":
            first, self._column = self._column + 1, self._column + _count(given, "columns-repeated")
            if given.get("visibility", "visible") != "visible":
                self._hide_columns(range(first, min(self._column, limits.MAX_COLUMNS) + 1))
        elif tag == "table-row":
            self._cells, self._column = {}, 0
        elif tag in _CELLS:
            self._texts = []
        elif tag in ("s", "tab", "line-break", "p"):
            self._texts.append(" " if tag in ("s", "tab") else "\n")

    def text(self, text: str) -> None:
        if "p" in self._open and not self._inner:
            self._texts.append(text)

    def end(self, tag: str) -> None:
        if self._inner:
            self._inner = self._inner if self.depth >= self._inner else 0
            return
        given = self._open.pop("cell" if tag in _CELLS else tag, {})
        if tag in _CELLS:
            self._add_cells(given, None if tag == "covered-table-cell" else self._value(given))
        elif tag == "table-row":
            self._add_rows(given)

    def _hide_columns(self, columns: range) -> None:
        self._hidden_runs += len(columns) > 100
        if self._hidden_runs > _MAX_HIDDEN_RUNS:
            self.refuse("reaches too far")
        self.pages[-1].hidden_columns.update(columns)

    def _value(self, given: dict[str, str]) -> Value | None:
        kind, text = given.get("value-type"), "".join(self._texts).strip()
        if kind in ("float", "percentage", "currency") and "value" in given:
            return float(given["value"])
        if kind in ("date", "time"):
            return f"the date {given.get(f'{kind}-value', text)}"
        if "formula" in given and not text and kind is None and '""' not in given["formula"]:
            return "=" + given["formula"].partition("=")[2][:200]
        return text or given.get("string-value")

    def _add_cells(self, given: dict[str, str], value: Value | None) -> None:
        first, self._column = self._column + 1, self._column + _count(given, "columns-repeated")
        if value is None or value == "":
            return
        if self._column > limits.MAX_COLUMNS:
            self.refuse("reaches too far")
        self._cells.update(dict.fromkeys(range(first, self._column + 1), value))
        rows, columns = _count(given, "rows-spanned"), _count(given, "columns-spanned")
        if rows * columns > 1:
            self.pages[-1].merged.append((self._row + 1, first, self._row + rows, first + columns - 1))

    def _add_rows(self, given: dict[str, str]) -> None:
        first, self._row = self._row + 1, self._row + _count(given, "rows-repeated")
        if not self._cells:
            return
        self._filled += len(self._cells) * (self._row - first + 1)
        if self._filled > limits.MAX_CELLS:
            self.refuse(f"passes the limit of {limits.MAX_CELLS:,} filled cells")
        if self._row > limits.MAX_ROWS:
            self.refuse("reaches too far")
        self._rows.extend((number, self._cells) for number in range(first, self._row + 1))
        if given.get("visibility", "visible") != "visible":
            self.pages[-1].hidden_rows.update(range(first, self._row + 1))
