"""Splits text into cells: at tabs, semicolons, commas or bars, or else at spaces."""

import csv
import io
import itertools
import re
from collections.abc import Iterator

from fl_core.errors import InputError
from fl_core.files.limits import MAX_CELLS, MAX_COLUMNS, MAX_FLOWS, MAX_ROWS, check_chart
from fl_core.files.options import Context
from fl_core.files.tables.cells.comments import without_comments
from fl_core.files.tables.cells.spaced import split_spaced
from fl_core.files.tables.counted import form_of
from fl_core.files.tables.headings import role_of
from fl_core.files.tables.numbers import is_entry, is_number
from fl_core.files.tables.sheet import Sheet

_SEPARATORS = "\t;|,"
_SAMPLE_LINES, _SAMPLE_LENGTH, _HEADING_WEIGHT = 200, 2000, 5
_RULE = re.compile(r"^(?=[^\n]*?[-=─]{3})[-=+|:─│┼ ]+$", re.MULTILINE)
_PRN = re.compile(r"\s*\d+[ \t]*\n[ \t]*\n(?=[ \t]*(?:[A-Za-z]|[\d.]+[ \t]+\d))")


def text_sheet(name: str, text: str, context: Context) -> Sheet:
    """The cells of a CSV file, of spaced text, or of what was copied from a spreadsheet."""
    if text.count("\n") > MAX_ROWS:
        raise InputError(f"{name} has more than {MAX_ROWS:,} lines, which is the limit: remove some.")
    sheet = Sheet(name, "", context)
    text, comments = without_comments(_RULE.sub("", text))
    if declared := re.match(r'"?sep=(.)"?[,;]*(?=\n)', text):
        text, separator = text[declared.end() :], declared[1]
    elif form := form_of(text):
        sheet.form = form
        text, separator = re.sub(r"[ \t,;]+", "\t", re.sub(r"(?m)^[ \t]+", "", text)), "\t"
        sheet.marks.add("point")
    elif _PRN.match(text):
        text, separator = _without_prn_frame(text), " "
        sheet.marks.add("point")
    else:
        separator = _separator(text)
    _check_size(name, text, separator)
    for first, part, own in [(1, text, separator)] if declared else _parts(text, separator):
        if own == " ":
            split_spaced(part, first, sheet)
            continue
        for number, fields in enumerate(_records(name, part, own, first), first):
            sheet.add_row(number, ((c, _unwrapped(field)) for c, field in enumerate(fields, 1) if field))
    for number, comment in comments.items():
        sheet.add_comment(number, comment)
    if separator == "," and not sheet.marks and not re.search(r'"[\d.]+,\d', text):
        sheet.marks.add("point")
    return sheet


def _check_size(name: str, text: str, separator: str) -> None:
    """Before any list of cells is made."""
    field = re.compile(r"\S+" if separator == " " else f"[^{re.escape(separator)}\n]+")
    if len(text) > MAX_CELLS and next(itertools.islice(field.finditer(text), MAX_CELLS, None), None):
        raise InputError(f"{name} passes the limit of {MAX_CELLS:,} filled cells: remove some.")
    for line in re.finditer(f"^[^\n]{{{MAX_COLUMNS},}}", text, re.MULTILINE):
        if (len(line[0].split()) if separator == " " else line[0].count(separator)) > MAX_COLUMNS:
            raise InputError(f"{name} has a line of more than {MAX_COLUMNS:,} cells, which is the limit.")
    if len(text) > 2 * MAX_FLOWS:
        lines = (line[0] for line in re.finditer(r"[^\n]+", text))
        check_chart(name, (line.split(None if separator == " " else separator) for line in lines))


def _without_prn_frame(text: str) -> str:
    """gym-flp's files start with a count, and may end with the floor as "W 10" and "H 6"."""
    text = re.sub(r"[ \t]+", " ", re.sub(r"\d+", "", text, count=1))
    floor = r'\n"Floor width" \1\n"Floor height" \2\n'
    return re.sub(r"\n *W +([\d.]+) *\n *H +([\d.]+)\s*\Z", floor, text)


def _parts(text: str, separator: str) -> list[tuple[int, str, str]]:
    """Stretches of lines, each with its first line's number and its separator.

    Tables that were pasted from different places may have different separators.
    """
    lines = text.split("\n")
    if '"' in text and any(line.count('"') % 2 for line in lines):
        return [(1, text, separator)]
    owns: list[str] = []
    for (filled, _), group in itertools.groupby(lines, lambda line: _look(line, separator)):
        run = list(group)
        alone = not (owns and lines[len(owns) - 1].strip()) and not "".join(
            lines[(end := len(owns) + len(run)) : end + 1]
        )
        own = _own_separator(run, separator) if filled and len(run) > 2 - alone else separator
        owns += [own if filled or not owns else owns[-1]] * len(run)
    parts, first = [], 1
    for own, same in itertools.groupby(owns):
        count = len(list(same))
        parts.append((first, "\n".join(lines[first - 1 : first - 1 + count]), own))
        first += count
    return parts


def _look(line: str, separator: str) -> tuple[bool, bool]:
    """Whether it is filled, and whether it has the sign of a table with another separator."""
    if separator in " ,":
        return bool(line.strip()), any(sign in line for sign in ";\t|") or (separator == ",") != ("," in line)
    return bool(line.strip()), separator not in line


def _own_separator(lines: list[str], usual: str) -> str:
    """Another than the `usual` one only if it makes a table of these lines."""
    if not _look(lines[0], usual)[1] or (own := _separator("\n".join(lines))) == usual:
        return usual
    rows = [line.split(None if own == " " else own) for line in lines[:_SAMPLE_LINES]]
    tabular = sum(len(row) > 1 and any(is_entry(cell.strip()) for cell in row) for row in rows)
    return own if 2 * tabular >= len(rows) else usual


def _unwrapped(field: str) -> str:
    """Exports write ="007" to keep text from becoming a number."""
    return field[2:-1] if field.startswith('="') and field.endswith('"') else field


def _records(name: str, text: str, separator: str, first: int) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if reader.line_num > line and any(f.count("\n") and f.count(separator) > 1 for f in fields):
                opened = "\n".join(text.split("\n", reader.line_num)[line - 1 : reader.line_num])
                if opened.count('"') % 2:
                    raise InputError(
                        f"{name}, line {line + first - 1} opens a quotation mark that is never closed."
                    )
            line = reader.line_num + 1
            yield fields
    except csv.Error:
        raise InputError(
            f"{name}, line {line + first - 1} has a cell of over 131,072 characters: check its quotes."
        ) from None


def _separator(text: str) -> str:
    """The one that yields most numbers and headings. Names hold spaces too, so those must yield far more."""
    found = itertools.islice(re.finditer(r"[^\n]+", text), 20 * _SAMPLE_LINES)
    lines = [line[0][:_SAMPLE_LENGTH] for line in found if line[0].strip(" " + _SEPARATORS)][:_SAMPLE_LINES]
    if all(is_number(line.strip()) or not re.search(r"\d[,;\t|]|[,;\t|] ?\d", line) for line in lines):
        headings = [line for line in lines if not is_number(line.strip())]
        if len(headings) < len(lines) and headings and not re.search("[,;\t|]", headings[-1]):
            return " "
    scores = {
        separator: sum(_score(next(csv.reader([line], delimiter=separator))) for line in lines)
        for separator in _SEPARATORS
        if any(separator in line for line in lines)
    }
    spaced = sum(
        _score(line.split(), 0 if set(line) & set(_SEPARATORS) else _HEADING_WEIGHT) for line in lines
    )
    best = max(scores, key=lambda separator: scores[separator], default=" ")
    everywhere = best != "," and 2 * sum(best in line for line in lines) > len(lines)
    if len(lines) > 1 and len({line.count(best) for line in lines}) == 1:
        everywhere = everywhere or not any(re.search(r"\d,\d| \d+$", line) for line in lines)
    return best if scores and scores[best] >= (0 if everywhere else 0.45 * spaced) else " "


def _score(fields: list[str], heading_weight: int = _HEADING_WEIGHT) -> int:
    if len(fields) < 2:
        return 0
    score = 0
    for field in (field.strip(' "') for field in fields):
        if is_entry(field):
            score += 1
        elif role_of(field) and not any(separator in field for separator in _SEPARATORS):
            score += heading_weight
        elif len(words := field.split()) > 1 and all(map(is_number, words)):
            score -= 1
    return score
