"""Splits text whose columns are set off by spaces. Names may hold spaces, and aligned cells may be empty."""

import bisect
import itertools
import re

from fl_core.files.tables.headings import role_of
from fl_core.files.tables.numbers import is_dash, is_entry, is_number
from fl_core.files.tables.sheet import Sheet

_WORD = re.compile(r'"[^"]{0,200}"|\S+')
_ASSIGNMENT = re.compile(r"(?<=\w)(?::| =)(?= +\d)")
_MAX_TITLE_LINES, _MAX_NAME_WORDS = 4, 5
Span = tuple[int, int]


def split_spaced(text: str, first: int, sheet: Sheet) -> None:
    """Fill the sheet, a paragraph at a time. In double-spaced text, every other line is passed over."""
    text = _ASSIGNMENT.sub(lambda sign: " " * len(sign[0]), text)
    lines = list(enumerate((line.expandtabs().rstrip() for line in text.split("\n")), first))
    if not re.search(r"\S[ \t]*\n[ \t]*\S", text):
        lines = [(number, line) for number, line in lines if line]
    for filled, group in itertools.groupby(lines, lambda item: bool(item[1])):
        if filled:
            numbers, paragraph = zip(*group, strict=True)
            _add_paragraph(list(numbers), list(paragraph), sheet)


def _add_paragraph(numbers: list[int], lines: list[str], sheet: Sheet) -> None:
    rows = _counted(lines)
    loose = set(numbers)
    last = max((k for k, line in enumerate(lines) if "  " in line), default=-1) + 1
    if len({len(row) for row in rows}) > 1 or any(not is_entry(cell) for row in rows for cell in row):
        for first in range(min(_MAX_TITLE_LINES + 1, last - 1)):
            if aligned := _aligned(lines[first:last]):
                rows[first:last] = aligned
                loose -= set(numbers[first:last])
                break
    sheet.loose |= loose
    for number, row in zip(numbers, rows, strict=True):
        sheet.add_row(number, enumerate((cell.strip('"') for cell in row), 1))


def _is_figure(word: str) -> bool:
    return is_number(word) or is_dash(word)


def _aligned(lines: list[str]) -> list[list[str]] | None:
    """The cells, if the words stand in columns with a gutter of spaces between them."""
    words = [[word.span() for word in _WORD.finditer(line)] for line in lines]
    starts, reach = [], -1
    for start, end in sorted({span for spans in words for span in spans}):
        if start > reach:
            starts.append(start)
        reach = max(reach, end)
    # columns[k][line]: the stretch of that line in column k
    columns: list[dict[int, Span]] = [{} for _ in starts]
    for k, spans in enumerate(words):
        for start, end in spans:
            column = columns[bisect.bisect_right(starts, start) - 1]
            column[k] = column.get(k, (start, end))[0], end
    joined = columns[:1]
    for column in columns[1:]:
        if _continues(joined[-1], column, lines):
            for k, (start, end) in column.items():
                joined[-1][k] = joined[-1].get(k, (start, end))[0], end
        else:
            joined.append(column)
    if len(joined) < 2 or len(joined) * len(lines) > sum(map(len, lines)) + 1000:
        return None
    rows = [[line[slice(*column.get(k, (0, 0)))] for column in joined] for k, line in enumerate(lines)]
    crowded = (c for row in rows for c in row if "  " in c or (" " in c and all(map(_is_figure, c.split()))))
    return None if any(not is_number(cell) or len(joined) < 3 for cell in crowded) else rows


def _continues(left: dict[int, Span], right: dict[int, Span], lines: list[str]) -> bool:
    """Whether a gutter is only the space inside a name or a heading."""
    both = [k for k in right if k in left]
    if not both or any(right[k][0] - left[k][1] > 1 or is_entry(lines[k][slice(*left[k])]) for k in both):
        return False
    if any(_is_figure(lines[k][slice(*right[k])]) for k in right):
        return set(left) == {0} or (0 not in right and not all(map(_has_single_gaps, lines[1:])))
    return set(left) == {0} or set(right) == {0} or 0 not in right


def _has_single_gaps(line: str) -> bool:
    return "  " not in line.strip()


def _counted(lines: list[str]) -> list[list[str]]:
    """The cells of each line, one after the other."""
    rows = [_pieces(line) for line in lines]
    for row, following in itertools.pairwise(rows):
        if row[0] == "#" and len(row) == len(following) + 1:
            del row[0]  # headings in a comment
    leads = [next((k for k, cell in enumerate(row) if is_entry(cell)), None) for row in rows]
    names: set[str] = set()
    if min(filter(None, leads), default=0) == 1 or (rows and len(_headings(rows[0], names)) == 2):
        for row, lead in zip(rows, leads, strict=True):
            if lead and all(map(_is_figure, row[lead:])):
                row[:lead] = [" ".join(row[:lead])]
                names.add(row[0].casefold())
    rows = [row if any(map(_is_figure, row)) else _headings(row, names) for row in rows]
    for k in range(min(_MAX_TITLE_LINES, len(rows) - 2)):
        _join_corner(rows[k], [row[0] for row in rows[k + 1 : k + 3]], len(rows[k + 1]))
    return rows


def _join_corner(heads: list[str], labels: list[str], width: int) -> None:
    """The words before the labels of a chart's first rows, as in "From To Saw Mill", are one caption."""
    extra = len(heads) - width
    if extra > 0 and set(labels) <= set(heads[extra + 1 :]) and not any(map(is_number, heads[: extra + 1])):
        heads[: extra + 1] = [" ".join(heads[: extra + 1])]


def _pieces(line: str) -> list[str]:
    """Wide gaps, where a line has them, mean that single spaces are within cells, unless between figures."""
    if '"' in line or _has_single_gaps(line):
        return _WORD.findall(line)
    pieces = (piece.split() for piece in re.split(r" {2,}", line.strip()))
    return [cell for words in pieces for cell in (words if all(map(is_entry, words)) else [" ".join(words)])]


def _headings(words: list[str], names: set[str]) -> list[str]:
    """Join the words that make a known name or heading, and a unit in brackets to its heading."""
    cells: list[str] = []
    k = 0
    while k < len(words):
        size = next((n for n in range(_MAX_NAME_WORDS, 1, -1) if _is_phrase(words[k : k + n], n, names)), 1)
        phrase = " ".join(words[k : k + size])
        if (
            cells
            and (phrase[0] in "([" or cells[-1].count("(") > cells[-1].count(")"))
            and len(cells[-1]) < 80
        ):
            cells[-1] += f" {phrase}"
        else:
            cells.append(phrase)
        k += size
    return cells


def _is_phrase(words: list[str], size: int, names: set[str]) -> bool:
    phrase = " ".join(words)
    if len(words) < size:
        return False
    if phrase.casefold() in names or (size == 3 and words[1] in ("\\", "/")):
        return True
    return size == 2 and role_of(phrase) is not None and not all(map(role_of, words))
