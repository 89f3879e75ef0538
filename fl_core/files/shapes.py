"""What a drawing is made of. Positions are in floor coordinates; line widths and text sizes are in pixels."""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field

from fl_core.files.style import INK
from fl_core.model.parts import Point

LINE_SPACING = 1.15
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_NAME_SIZES = (15, 13, 12, 11, 10, 9, 8, 7)


@dataclass(frozen=True)
class Shape:
    """A line through `points`, or a closed outline. `tip` is its tooltip."""

    layer: str
    points: tuple[Point, ...]
    stroke: str | None = INK
    width: float = 1
    closed: bool = False
    fill: str | None = None
    dash: tuple[float, ...] = ()
    opacity: float = 1
    tip: str = ""


@dataclass(frozen=True)
class Text:
    """One line, centred on `at` or starting there. `upright` text runs from bottom to top.

    `plate` is the colour of a patch behind it, which keeps lines from crossing the letters.
    """

    layer: str
    at: Point
    text: str
    size: float = 12
    centred: bool = False
    upright: bool = False
    bold: bool = False
    colour: str = INK
    plate: str | None = None


@dataclass
class Drawing:
    """A page of `width` x `height` pixels, with `scale` pixels to a unit and its top left corner at `origin`.

    Shapes are painted in order, and texts over them. `points` are the exact places of markers, by layer.
    """

    title: str
    origin: Point
    scale: float
    width: float
    height: float
    shapes: list[Shape] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    points: list[tuple[str, Point]] = field(default_factory=list)

    def to_page(self, point: Point) -> Point:
        return (point[0] - self.origin[0]) * self.scale, (self.origin[1] - point[1]) * self.scale

    def to_floor(self, x: float, y: float) -> Point:
        return self.origin[0] + x / self.scale, self.origin[1] - y / self.scale

    def shifted(self, point: Point, right: float, up: float) -> Point:
        """The point, moved by so many pixels."""
        return point[0] + right / self.scale, point[1] + up / self.scale


def printable(text: str) -> str:
    """The text with a space for each character that XML, DXF or a terminal cannot take."""
    return _UNPRINTABLE.sub(" ", text)


def corners(x: float, y: float, width: float, height: float) -> tuple[Point, ...]:
    return (x, y), (x + width, y), (x + width, y + height), (x, y + height)


def hatching(x: float, y: float, width: float, height: float, gap: float) -> Iterator[tuple[Point, Point]]:
    """Diagonal strokes that fill a rectangle."""
    for k in range(1, math.ceil((width + height) / gap)):
        along = k * gap
        yield (
            (x + max(0, along - height), y + min(along, height)),
            (x + min(along, width), y + max(0, along - width)),
        )


def text_width(text: str, size: float) -> float:
    """A generous estimate, for the usual sans-serif fonts."""
    return size * sum(map(_advance, text))


def _advance(character: str) -> float:
    if character in "MWmw" or unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.34 if character in " iljtfI.,:;'!()" else 0.72 if character.isupper() else 0.63


def shortened(text: str, size: float, room: float) -> str:
    """The text, cut with an ellipsis if it is wider than `room`."""
    kept = text[: max(3, int(3 * room / size))]
    while len(kept) > 3 and text_width(kept, size) > room:
        kept = kept[:-1]
    return text if kept == text else kept[:-1].rstrip() + "…"


def fit_name(name: str, width: float, height: float) -> tuple[list[str], float, bool]:
    """The lines, size and uprightness that show a name largest in a box of so many pixels."""
    name = " ".join(printable(name[:120]).split()) or "?"
    for size in _NAME_SIZES:
        for upright, (along, across) in ((False, (width, height)), (True, (height, width))):
            columns = max(1, int(len(name) * (along - 4) / text_width(name, size)))
            lines = textwrap.wrap(name, columns, break_long_words=False)
            widest = max(text_width(line, size) for line in lines)
            if widest <= along - 4 and len(lines) * size * LINE_SPACING <= across:
                return lines, size, upright
    size = _NAME_SIZES[-1]
    return [shortened(name, size, max(width, height) - 4)], size, height > width and len(name) > 2
