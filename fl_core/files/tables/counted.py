"""Research files start with the number of departments, and label nothing. Their length tells their form.

qaplib   n; two matrices
row      n; the lengths; a matrix
full     n; ratio or side; the metric; a known cost; the floor; "full"; number, flows, area and limit of each
sparse   the same six lines, with "sparse"; number, area and limit of each; then from, to and amount
"""

import re

from fl_core.files.limits import MAX_CELLS

HEAD_WORDS = 7
_COUNT = re.compile(r"\s*+([0-9]{1,4})((?:[ \t]++[0-9]++){0,2}+)[ \t,;]*+\n")
_FIGURE = r"\d{1,15}+(?:\.\d*+)?+"
_FIGURES = re.compile(rf"(?:[\s,;]*+{_FIGURE}(?![.\d]))*+[\s,;]*+", re.ASCII)
_HEAD = re.compile(
    rf"\s*+(?:ratio|side)\s++[a-z]++\s++\S++\s++{_FIGURE}\s++{_FIGURE}\s++(full|sparse)\b", re.IGNORECASE
)


def form_of(text: str) -> str | None:
    if not (count := _COUNT.match(text)) or not (size := int(count[1])) >= 2 or size**2 > MAX_CELLS:
        return None
    head = _HEAD.match(text, count.end())
    start = (head or count).end()
    if not _FIGURES.fullmatch(text, start):
        return None
    numbers = sum(1 for _ in re.compile(r"[\d.]+").finditer(text, start))
    if head:
        fits = (
            numbers == size * (size + 3)
            if head[1].lower() == "full"
            else numbers % 3 == 0 and numbers > 3 * size
        )
        return head[1].lower() if fits else None
    if numbers == size + size**2 and not count[2]:
        return "row"
    return "qaplib" if numbers == 2 * size**2 else None
