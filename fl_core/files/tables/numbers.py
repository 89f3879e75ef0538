"""Numbers as people type them: with either decimal mark, thousands separators, a currency or a unit."""

import functools
import re
from typing import NamedTuple

_DASH = re.compile(r"[-‐‑‒–—―−_.·]{1,4}|[nN][/.][aA]\.?")
_GRADE = re.compile(r"([AEIOU]|XX?)[-\s/(\d,;.)]*")
_SPACES = " '’\u00a0\u202f\u2009"
_NUMBER = re.compile(
    rf"[$€£¥]? ?([-+−]?) ?([\d.,][\d.,{_SPACES}]*?)([eE][-+]?\d{{1,3}})?"
    r" ?([$€£¥%]|(?:[cm]?m|ft)\^?[2²]?|sq\.? ?(?:m|ft)\.?|qm|sf)?"
)
SIDES = re.compile(
    r"([\d.,]+) ?(?:[cm]?m|ft|')? ?(?:[x×*]|by) ?([\d.,]+) ?(?:[cm]?m|ft|'|feet|met[er]{2}s)?\.?",
    re.IGNORECASE,
)
"""Such as "30 x 20 m"."""
_FULL_WIDTH = str.maketrans("．，－", ".,-")
_UNITS = {"sqm": "m2", "qm": "m2", "sqft": "ft2", "sf": "ft2"}


class Number(NamedTuple):
    """Its value if the decimal mark is a point, and if it is a comma; `None` where it cannot be that."""

    point: float | None
    comma: float | None
    unit: str


def _pattern(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?:[{group}{_SPACES}]\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    return re.compile(rf"({whole})(?:{mark}(\d*))?")


_PATTERNS = _pattern(r"\.", ","), _pattern(",", r"\.")


@functools.lru_cache(maxsize=1 << 14)
def _parse(text: str) -> Number | None:
    if not (match := _NUMBER.fullmatch(text.translate(_FULL_WIDTH))):
        return None
    sign, digits, exponent, unit = match.groups("")
    values: list[float | None] = []
    for pattern in _PATTERNS:
        parts = pattern.fullmatch(digits)
        if parts and (parts[1] or parts[2]):
            value = float(re.sub(r"\D", "", parts[1]) + "." + (parts[2] or "") + exponent)
            values.append((-value if sign in ("-", "−") else value) / (100 if unit == "%" else 1))
        else:
            values.append(None)
    unit = re.sub(r"[ .^%]", "", unit).replace("²", "2")
    return None if values == [None, None] else Number(values[0], values[1], _UNITS.get(unit, unit))


def parse_number(text: str) -> Number | None:
    return _parse(text) if len(text) <= 60 else None


def rough(value: str | float | None) -> float:
    """Its value, without asking which decimal mark is meant; 0 if it is no number."""
    if not isinstance(value, str):
        return value or 0.0
    number = parse_number(value)
    return (number.point or number.comma or 0.0) if number else 0.0


def is_number(value: str | float | None) -> bool:
    return parse_number(value) is not None if isinstance(value, str) else value is not None


def is_dash(value: str | float | None) -> bool:
    """A dash, or "n/a", stands for nothing."""
    return isinstance(value, str) and _DASH.fullmatch(value) is not None


def grade_of(value: str | float | None) -> str | None:
    """The letter of a closeness rating, which may have reason codes after it, as in "A/1,2"."""
    match = isinstance(value, str) and _GRADE.fullmatch(value.upper())
    return match[1] if match else None


def is_entry(value: str | float | None) -> bool:
    """Whether a chart of flows or ratings might hold it."""
    return is_number(value) or is_dash(value) or grade_of(value) is not None
