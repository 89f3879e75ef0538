"""Matches labels to departments, whatever their case and spacing, and by code or by name."""

import functools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fl_core.errors import suggest
from fl_core.files.remarks import Refusal
from fl_core.files.tables.sheet import Cell
from fl_core.model.validation import MAX_DEPARTMENTS

_CODE = r"[a-z]{0,2}\d{1,4}|[a-z]"
_CODE_FIRST = re.compile(rf"\(?({_CODE})(?:[.):] ?| [-–—=] |(?<=\d)[- ])(\D.*)")
_CODE_LAST = re.compile(r"(.+?) ?\((\w{1,6})\)")
_NUMBERED = re.compile(r"(?:d|dep|dept|department|abt|depto)\.? ?#?(\d+|(?<= )[a-z])")


def key_of(text: str) -> str:
    """What is left of a label without its case, its spacing, and zeros before or after a whole number."""
    key = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    whole = re.fullmatch(r"0*(\d{1,20}?)(?:[.,]0{1,2})?", key) if len(key) < 30 else None
    return whole[1] if whole else key


@functools.lru_cache(maxsize=1 << 14)
def keys_of(text: str) -> tuple[str, ...]:
    """Its key, and then those of its parts, as in "1. Receiving", "Receiving (R)" and "Dept 1"."""
    key = key_of(text)
    match = len(key) < 200 and (
        _NUMBERED.fullmatch(key) or _CODE_FIRST.fullmatch(key) or _CODE_LAST.fullmatch(key)
    )
    return (key, *map(key_of, match.groups())) if match else (key,)


@dataclass(frozen=True)
class Label:
    """What a row or a column is called: by one text, or by a name and a code."""

    cell: Cell
    texts: tuple[str, ...]

    @staticmethod
    def of(cell: Cell) -> "Label":
        return Label(cell, (cell.text,))


class Names:
    """The names of a set of things, and the other labels by which each goes."""

    def __init__(self, kind: str = "department") -> None:
        self.kind = kind
        self.cells: dict[str, Cell] = {}
        self.docks: set[str] = set()
        self.closed = False
        self._whole: dict[str, str] = {}
        self._other: dict[str, str | None] = {}
        self._parts: dict[str, str | None] = {}

    def add(self, label: Label) -> str:
        """A new name, which is the label's first text."""
        name, *others = label.texts
        if not name:
            raise label.cell.refusal(f": name the {self.kind}.")
        if (twin := self._whole.get(key_of(name))) is not None:
            raise label.cell.refusal(f", as {self.cells[twin].address} does: rename or remove one of them.")
        if len(self.cells) >= MAX_DEPARTMENTS:
            raise label.cell.refusal(f", which passes the limit of {MAX_DEPARTMENTS:,} {self.kind}s.")
        self.cells[name], self._whole[key_of(name)] = label.cell, name
        _enter(self._parts, keys_of(name)[1:], name)
        self.also(name, others)
        return name

    def also(self, name: str, texts: Iterable[str]) -> None:
        _enter(self._other, map(key_of, texts), name)

    def find(self, texts: Sequence[str]) -> str | None:
        """A whole label may match a part of another, but a part never matches a part."""
        keys = [keys_of(text) for text in texts]
        for known in (self._whole, self._other, self._parts):
            for key, *_ in keys:
                if name := known.get(key):
                    return name
        found = {self._whole.get(part) or self._other.get(part) for _, *parts in keys for part in parts} - {
            None
        }
        return found.pop() if len(found) == 1 else None

    def resolve(self, label: Label) -> str:
        """The name that a label stands for. Unless the set is closed, an unknown label joins it."""
        if not self.closed:
            return self._whole.get(key_of(label.texts[0])) or self.add(label)
        if name := self.find(label.texts):
            return name
        raise self.unknown(label.cell, label.texts[0])

    def unknown(self, cell: Cell, text: str) -> Refusal:
        if not text:
            return cell.refusal(f": name a {self.kind}.")
        return Refusal(
            f"{cell.place} names {text[:60]!r}, which is not among the {self.kind}s: "
            f"correct it, or add it to them. {suggest(text, self.cells)}",
            cell.place,
        )


def _enter(known: dict[str, str | None], keys: Iterable[str], name: str) -> None:
    """A key that two names share stands for neither."""
    for key in keys:
        known[key] = name if known.get(key, name) == name else None
