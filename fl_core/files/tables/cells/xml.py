"""Walks the XML of a workbook without keeping it, within limits."""

from typing import NoReturn
from xml.parsers import expat

from fl_core.errors import InputError
from fl_core.files import limits

_MAX_ELEMENTS = 5 * limits.MAX_CELLS


class Walker:
    """Stops at entities, deep nesting, and too many elements. Tags come without their prefixes."""

    def __init__(self, name: str) -> None:
        self.name, self.depth, self._elements = name, 0, 0

    def walk(self, content: bytes | str) -> bool:
        """Whether it was well-formed."""
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self.text
        parser.StartDoctypeDeclHandler = lambda *_: self.refuse("declares XML entities")
        self.depth = 0
        try:
            parser.Parse(content, True)
        except expat.ExpatError:
            return False
        return True

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        raise NotImplementedError

    def text(self, text: str) -> None:
        raise NotImplementedError

    def end(self, tag: str) -> None:
        raise NotImplementedError

    def refuse(self, complaint: str) -> NoReturn:
        raise InputError(f"{self.name} {complaint}: copy its tables to a new workbook.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        self._elements += 1
        if self.depth > limits.MAX_NESTING:
            self.refuse(f"is nested more than {limits.MAX_NESTING} deep")
        if self._elements > _MAX_ELEMENTS:
            self.refuse("has too many cells or styles")
        self.start(tag.rpartition(":")[2], attributes)

    def _end(self, tag: str) -> None:
        self.depth -= 1
        self.end(tag.rpartition(":")[2])
