"""Comments in text, as programs and research files have them: after //, #, %, !, ; or --, and in /* */."""

import re

from fl_core.files.tables.headings import role_of
from fl_core.files.tables.numbers import is_number

_MARK = re.compile(r"//|/\*|#|%")
_WHOLE_LINE = re.compile(r"[ \t]*+(?://|/\*|[#%](?![,;|\t\d]|(?:REF|DIV|N/A|NAME|VALUE|NUM)\b))")
_AFTER_DATA = re.compile(
    r"(?<=[\d\s])(?://|/\*)|(?<=[\d-])[ \t,;]{1,40}+(?:#(?![\d,;\t|]|[A-Z/]{3,5}[!?0]?\b|$)|% ?[^\W\d])"
)
_RARE_LINE = re.compile(r"^(!|;|--) [^\W\d][^,;|\t\n\d]*+$", re.MULTILINE)
_MORE_DATA = re.compile(r"[,;|\t]|(?<=[;!]) *[\d.]+ *$|(?<=#)[A-Z/]{3}")
_WORDS = re.compile(r"[,;|\t]|\s")


def without_comments(text: str) -> tuple[str, dict[int, str]]:
    """The text with as many lines as before, and the comments by their lines, counted from 1."""
    rare = {match[1] for match in _RARE_LINE.finditer(text)}
    if not rare and not _MARK.search(text):
        return text, {}
    after_numbers = re.compile(rf"[\d.,\s-]{{0,5000}}?\d[ \t]++(?=#|{'|'.join(['//', *rare])})")
    lines, comments, enclosed, quoted = text.split("\n"), {}, False, False
    for k, line in enumerate(lines):
        if enclosed or (not quoted and _RARE_LINE.match(line)):
            start = 0
        elif (
            not quoted
            and (rare or "#" in line)
            and (numbers := after_numbers.match(line))
            and not _MORE_DATA.search(line, numbers.end() + 1)
        ):
            start = numbers.end()
        elif quoted or not _MARK.search(line):
            start = len(line)
        elif _WHOLE_LINE.match(line):
            if (headings := _headings(line, lines[k + 1 : k + 4])) is not None:
                lines[k] = headings
                continue
            start = 0
        else:
            found = _AFTER_DATA.search(line)
            start = found.start() if found and not line.count('"', 0, found.start()) % 2 else len(line)
        if comment := line[start:].strip(" \t,;"):
            lines[k], comments[k + 1] = line[:start].rstrip(" "), comment
            enclosed = (enclosed or comment.startswith("/*")) and "*/" not in comment
        quoted ^= lines[k].count('"') % 2 == 1
    return "\n".join(lines), comments


def _headings(line: str, following: list[str]) -> str | None:
    """The line as it is to be read, if it heads the lines that follow: "# from to amount", or "# A B C"."""
    bare = line.strip().lstrip("/#% ")
    separated = re.search(r"[,;|\t]", bare)
    words = [word.strip() for word in (re.split(r"[,;|\t]", bare) if separated else bare.split())]
    rows = [[word for word in _WORDS.split(row) if word] for row in following if not _WHOLE_LINE.match(row)]
    if not words or not rows or not rows[0]:
        return None
    tabular = (
        separated and line.lstrip()[0] == "#" and line.count(separated[0]) == following[0].count(separated[0])
    )
    if tabular and (not all(map(is_number, words[1:])) or words[1:3] == ["1", "2"]):
        return line if is_number(words[1]) or not role_of(words[0]) else bare
    if len(words) > 1 and len(rows) > 1 and words[:2] == [row[0] for row in rows[:2] if row]:
        return line if line.lstrip()[0] == "#" else bare  # the labels of a chart
    if (
        all(map(role_of, words))
        and len(words) == len(rows[0])
        and (len(words) > 2 or role_of(words[-1]) != "amount")
    ):
        return bare
    return line if line.lstrip()[:2] == "# " and len(words) > 1 and _counts_rows(words, rows) else None


def _counts_rows(words: list[str], rows: list[list[str]]) -> bool:
    """Whether # heads a column of numbers, or stands before headings with more words."""
    return (
        sum(map(bool, map(role_of, words))) > 1
        and len(rows[0]) >= len(words) - 1
        and not all(map(is_number, rows[0]))
    )
