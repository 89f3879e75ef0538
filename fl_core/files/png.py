"""The drawing as PNG, through Pillow."""

import functools
import io
import itertools
import math
import unicodedata
from collections.abc import Iterator
from typing import Any

from fl_core.files.drawing import draw
from fl_core.files.shapes import LINE_SPACING, Drawing, Shape, Text
from fl_core.model.problem import Point
from fl_core.model.result import Result

# Pillow does not smooth edges, so the page is painted at `_ZOOM` times its size, and then halved.
_ZOOM = 3
_FONTS = {
    False: ("DejaVuSans.ttf", "arial.ttf", "Arial.ttf", "LiberationSans-Regular.ttf"),
    True: ("DejaVuSans-Bold.ttf", "arialbd.ttf", "Arial Bold.ttf", "LiberationSans-Bold.ttf"),
}
_PLAIN = str.maketrans({"ß": "ss", "ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "æ": "ae", "Æ": "AE", "ı": "i"})


def to_png(result: Result) -> bytes:
    """The picture of a result."""
    from PIL import Image, ImageDraw

    page = draw(result)
    image = Image.new("RGB", (round(page.width * _ZOOM), round(page.height * _ZOOM)), "white")
    pen = ImageDraw.Draw(image, "RGBA")
    for shape in page.shapes:
        _paint(pen, page, shape)
    for text in page.texts:
        _write(image, page, text)
    stream = io.BytesIO()
    image.reduce(2).save(stream, "PNG", dpi=(48 * _ZOOM, 48 * _ZOOM))
    return stream.getvalue()


def _paint(pen: Any, page: Drawing, shape: Shape) -> None:
    points = [(x * _ZOOM, y * _ZOOM) for x, y in map(page.to_page, shape.points)]
    alpha = f"{round(255 * shape.opacity):02X}"
    if shape.fill:
        pen.polygon(points, fill=shape.fill + alpha)
    if shape.stroke:
        points += points[:2] * shape.closed
        pieces = _dashes(points, [length * _ZOOM for length in shape.dash]) if shape.dash else [points]
        for piece in pieces:
            joint = "curve" if shape.opacity == 1 else None
            pen.line(piece, shape.stroke + alpha, max(1, round(shape.width * _ZOOM)), joint)


def _dashes(points: list[Point], pattern: list[float]) -> Iterator[list[Point]]:
    for (x0, y0), (x1, y1) in itertools.pairwise(points):
        length, done = math.hypot(x1 - x0, y1 - y0), 0.0
        for k, step in enumerate(itertools.cycle(pattern)):
            if done >= length:
                break
            if k % 2 == 0:
                shares = done / length, min(1, (done + step) / length)
                yield [(x0 + share * (x1 - x0), y0 + share * (y1 - y0)) for share in shares]
            done += step


@functools.cache
def _font(size: float, bold: bool) -> tuple[Any, bool]:
    """A font of the system, or else Pillow's own, which has only ASCII; and whether it is the latter."""
    from PIL import ImageFont

    for name in _FONTS[bold]:
        try:
            return ImageFont.truetype(name, size), False
        except (OSError, ImportError):
            continue
    return ImageFont.load_default(size), True


def _write(image: Any, page: Drawing, text: Text) -> None:
    from PIL import Image, ImageDraw

    font, ascii_only = _font(0.95 * text.size * _ZOOM, text.bold)
    words = text.text
    if ascii_only:
        letters = unicodedata.normalize("NFKD", words.translate(_PLAIN))
        words = "".join(c if c.isascii() else "?" for c in letters if not unicodedata.combining(c))
    size = round(font.getlength(words)) + 4 * _ZOOM, round(1.8 * text.size * _ZOOM)
    label = Image.new("RGBA", size, "#FFFFFF00")
    pen, half = ImageDraw.Draw(label), LINE_SPACING * text.size * _ZOOM / 2
    if text.plate:
        pen.rounded_rectangle(
            (0, size[1] / 2 - half, size[0], size[1] / 2 + half), 3 * _ZOOM, text.plate + "EB"
        )
    pen.text((size[0] / 2, size[1] / 2), words, text.colour, font, "mm")
    if text.upright:
        label = label.transpose(Image.Transpose.ROTATE_90)
    x, y = page.to_page(text.at)
    left = x * _ZOOM - (label.width / 2 if text.centred else 2 * _ZOOM)
    image.paste(label, (round(left), round(y * _ZOOM - label.height / 2)), label)
