"""The units that a heading or a cell names: "Area (m2)", "w [mm]", "Trips per week", "Cost (EUR/m)"."""

import functools
import re

from fl_core.files.tables.headings import words_of
from fl_core.model.units import length_unit

_SQUARE = re.compile(
    r"(?<![a-z])(?:(?:sq\.?|square)[ _]?([a-z]+)|([a-zм]+)\.? ?(?:\^?2(?!\d)|²|sq\b))|\b(qm|sf)\b"
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,20})[)\]]")
_LAST = re.compile(r"(?:[\s_/,]|(?<=\d))([^\W\d_]+|['\"])\.?:?$")
_PER = re.compile(r"(?:/|\b(?:per|pro|por|par|je) )\s*([^\W\d_]+)")
_MONEY = re.compile(
    r"[$€£¥₹]|\b(?:EUR|USD|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|CZK|BRL|MXN|TRY|IDR|VND)\b"
)
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR"}
_PERIODS = {
    "year": "year yr a annum annual annually yearly jahr ano an anual",
    "quarter": "quarter quarterly quartal",
    "month": "month mo monthly monat mes mois mensual",
    "week": "week wk weekly woche semana semaine semanal",
    "day": "day d daily tag dia jour diario",
    "shift": "shift schicht turno",
    "hour": "hour hr h hourly stunde hora heure",
}
_PERIOD_OF = {word: period for period, words in _PERIODS.items() for word in words.split()}
IN_A_YEAR = {"year": 1, "quarter": 4, "month": 12, "week": 52}
"""How many days, shifts or hours a year has is for the plant to say."""


@functools.lru_cache(maxsize=1 << 12)
def length_in(text: str) -> str | None:
    """The unit of length that a length or an area is given in."""
    text = text[:100].casefold()
    if square := _square(text):
        return square
    words = [*_BRACKETS.findall(text), *(word for word in _LAST.findall(text) if word != "in")]
    return next(filter(None, (length_unit(word.strip().removeprefix("in ")) for word in words)), None)


def names_area(text: str) -> bool:
    return _square(text[:100].casefold()) is not None


def _square(text: str) -> str | None:
    for match in _SQUARE.finditer(text):
        if unit := length_unit({"qm": "m", "sf": "ft"}.get(match[3]) or match[1] or match[2]):
            return unit
    return None


def per_length_in(text: str) -> str | None:
    """The unit of length that a cost is for."""
    return next(filter(None, map(length_unit, _PER.findall(text[:100].casefold()))), None)


def money_in(text: str) -> str | None:
    return _SIGNS.get(match[0], match[0]) if (match := _MONEY.search(text[:100])) else None


def period_in(text: str) -> str | None:
    """After "per" or a slash; or as an adjective, such as "Weekly"."""
    after = [" ".join(words_of(word)) for word in _PER.findall(text[:100].casefold().replace("_", " "))]
    adjectives = [word for word in words_of(text[:100]) if word.endswith(("ly", "al"))]
    return next(filter(None, map(_PERIOD_OF.get, after + adjectives)), None)
