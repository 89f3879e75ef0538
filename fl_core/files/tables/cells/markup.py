"""Reads the tables of a web page, or of Excel's XML of 2003. Many systems export either as .xls."""

import re
from html import unescape

from fl_core.errors import InputError
from fl_core.files import limits
from fl_core.files.options import Context
from fl_core.files.tables.cells.pages import Page, check_reach, sheets_of
from fl_core.files.tables.numbers import is_number
from fl_core.files.tables.sheet import Row, Sheet

_TOKEN = re.compile(r"<(/?)(?:\w{1,9}+:)?(\w++)([^<>]*+)>|<[^<>]*+>?|([^<]++)")
_ATTRIBUTE = re.compile(r"""\b(\w++)\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\w++))""")
_CELLS, _ROWS = ("td", "th", "cell"), ("tr", "row")


def has_tables(text: str) -> bool:
    return (
        text.lstrip().startswith("<") and re.search(r"<(?:\w{1,9}:)?table\b", text, re.IGNORECASE) is not None
    )


def markup_sheets(name: str, text: str, context: Context) -> list[Sheet]:
    """A sheet for each table."""
    tables = _Tables(name, context)
    for token in _TOKEN.finditer(text):
        closing, tag, attributes, words = token.groups("")
        if words:
            tables.words.append(words)
        elif closing:
            tables.end(tag.casefold())
        elif tag:
            given = {key.casefold(): "".join(value) for key, *value in _ATTRIBUTE.findall(attributes)}
            tables.start(tag.casefold(), given)
    tables.end("table")
    return sheets_of(name, tables.pages, context)


def _whole(given: dict[str, str], key: str, default: int) -> int:
    return int(given[key]) if re.fullmatch(r"[0-9]{1,7}", given.get(key, "")) else default


class _Tables:
    def __init__(self, name: str, context: Context) -> None:
        self.name, self.context = name, context
        self.pages: list[Page] = []
        self.words: list[str] = []
        self._rows: dict[int, Row] = {}
        self._spanned: dict[int, int] = {}  # the last row that each column is taken up to
        self._title, self._row, self._next = "", 0, 1
        self._column, self._numeric = 0, False

    def start(self, tag: str, given: dict[str, str]) -> None:
        self.end(tag)
        if tag == "worksheet":
            self._title = unescape(given.get("name", ""))
        elif tag == "table":
            if len(self.pages) >= limits.MAX_TABLES:
                raise InputError(f"{self.name} has over {limits.MAX_TABLES:,} tables, which is the limit.")
            self._rows, self._spanned, self._row = {}, {}, 0
            self.pages.append(Page(self._title or f"Table {len(self.pages) + 1}", self._rows.items()))
        elif tag in _ROWS and self.pages:
            self._row, self._next = max(_whole(given, "index", 0), self._row + 1), 1
            if given.get("hidden") == "1":
                self.pages[-1].hidden_rows.add(self._row)
        elif tag in _CELLS and self._row:
            self._open_cell(given)
        elif tag == "data":
            self._numeric = given.get("type") == "Number"
        elif tag in ("br", "p", "div"):
            self.words.append(" ")

    def _open_cell(self, given: dict[str, str]) -> None:
        column = max(_whole(given, "index", 0), self._next)
        while self._spanned.get(column, 0) >= self._row:
            column += 1
        wide = max(1, _whole(given, "colspan", 1 + _whole(given, "mergeacross", 0)))
        bottom = self._row + max(1, _whole(given, "rowspan", 1 + _whole(given, "mergedown", 0))) - 1
        check_reach(self.name, bottom, 4 * (column + wide - self._next), self.context)
        if bottom > self._row:
            self._spanned.update(dict.fromkeys(range(column, column + wide), bottom))
        if bottom > self._row or wide > 1:
            self.pages[-1].merged.append((self._row, column, bottom, column + wide - 1))
        self._column, self._next, self._numeric, self.words = column, column + wide, False, []

    def end(self, tag: str) -> None:
        """A cell's text ends at a comment too, and HTML may leave its closing tag out."""
        if self._column and tag in (*_CELLS, *_ROWS, "table", "comment"):
            text = " ".join(unescape("".join(self.words)).split())
            plain = self._numeric and is_number(text) and re.fullmatch(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", text)
            self._rows.setdefault(self._row, {})[self._column] = float(text) if plain else text
            self._column = 0
