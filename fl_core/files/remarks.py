"""What the reader has to say, as data. The command line and the page each put it into their own words."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from fl_core.errors import InputError

_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})(?::([A-Z]{1,3})([1-9]\d{0,6}))?")


def column_letters(column: int) -> str:
    """A for 1, and AA for 27."""
    letters = ""
    while column > 0:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return letters


def column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(letters)))


class Place(NamedTuple):
    """A range of cells, with rows and columns counted from 1. A text file's `sheet` is empty."""

    file: str
    sheet: str
    top: int
    left: int
    bottom: int
    right: int

    @staticmethod
    def parse(cells: str, file: str = "", sheet: str = "") -> "Place":
        """The place of a range such as "B2:D9"."""
        if not (match := _RANGE.fullmatch(cells.strip().upper().replace("$", ""))):
            raise InputError(f"{cells[:40]!r} is no range of cells: write one such as B2:D9.")
        top, bottom = sorted((int(match[2]), int(match[4] or match[2])))
        left, right = sorted((column_number(match[1]), column_number(match[3] or match[1])))
        return Place(file, sheet, top, left, bottom, right)

    @property
    def cells(self) -> str:
        first, last = f"{column_letters(self.left)}{self.top}", f"{column_letters(self.right)}{self.bottom}"
        return first if first == last else f"{first}:{last}"

    def holds(self, row: int, column: int) -> bool:
        return self.top <= row <= self.bottom and self.left <= column <= self.right

    def meets(self, other: "Place") -> bool:
        """Whether the two share a cell."""
        rows = self.top <= other.bottom and other.top <= self.bottom
        return self[:2] == other[:2] and rows and self.left <= other.right and other.left <= self.right

    def __str__(self) -> str:
        sheet = f", sheet {self.sheet!r}" if self.sheet else ""
        return f"{self.file}{sheet}, cell{'s' * (':' in self.cells)} {self.cells}"


@dataclass(frozen=True)
class Offer:
    """An option of the reader. Without `choices` (value and label) it takes text; `value` is in effect."""

    name: str
    label: str
    choices: tuple[tuple[str, str], ...] = ()
    value: str = ""

    @property
    def flag(self) -> str:
        """As --outline, that option would take the short form --out away from --output."""
        return "--hall" if self.name == "outline" else f"--{self.name.replace('_', '-')}"


@dataclass(frozen=True)
class Remark:
    """`kind` is "read", "assumed", "unused", "question" or "refusal". `offer` is its option."""

    kind: str
    text: str
    place: Place | None = None
    offer: Offer | None = None

    def sentence(self) -> str:
        """In the words of the command line."""
        if (offer := self.offer) is None:
            return self.text
        ways = [
            f"{offer.flag} {value!r}" if value == label else f"{offer.flag} {value} ({label})"
            for value, label in offer.choices
            if value != offer.value
        ]
        if self.kind == "question":
            return f"{self.text} Set {' or '.join(ways) or f'{offer.flag} ({offer.label})'}."
        others = " or ".join(f"{offer.flag} {value}" for value, _ in offer.choices if value != offer.value)
        way = others if 0 < len(ways) < 3 else offer.flag + " WxH" * (offer.name == "floor")
        return f"{self.text} To change that: {way}."


class Refusal(InputError):
    """Files that cannot be read as they are. `remark` says why, and where."""

    def __init__(self, message: str, place: Place | None = None) -> None:
        super().__init__(message)
        self.remark = Remark("refusal", message, place)


class Ambiguity(Refusal):
    """The files can be read in more than one way. `offer` is the option that settles it."""

    def __init__(self, message: str, offer: Offer, remark: Remark | None = None) -> None:
        super().__init__(message)
        self.offer, self.remark = offer, remark or Remark("question", message, None, offer)

    def __reduce__(self) -> tuple[Any, ...]:
        return Ambiguity, (str(self), self.offer, self.remark)
