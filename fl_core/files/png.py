"""The drawing as PNG, through Pillow."""

import functools
import io
import itertools
import math
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from fl_core.files.drawing import draw
from fl_core.files.shapes import LINE_SPACING, Drawing, Shape, Text
from fl_core.model.parts import Point
from fl_core.model.result import Result

# Pillow does not smooth edges, so the page is painted at `_ZOOM` times its size, and then halved.
_ZOOM = 3
_FONT = str(Path(__file__).with_name("fonts") / "DejaVuSans.ttf")
_SYSTEM_FONTS = (
    *("NotoSansCJK-Regular.ttc", "wqy-zenhei.ttc", "DroidSansFallbackFull.ttf", "Arial Unicode.ttf"),
    *("msyh.ttc", "YuGothR.ttc", "malgun.ttf", "Nirmala.ttf", "tahoma.ttf", "FreeSerif.ttf"),
)
"""For scripts that our own font lacks."""


def to_png(result: Result) -> bytes:
    """The picture of a result."""
    from PIL import Image

    page = draw(result, exact=False)
    image = Image.new("RGB", (round(page.width * _ZOOM), round(page.height * _ZOOM)), "white")
    for shape in page.shapes:
        _paint(image, page, shape)
    for text in page.texts:
        _write(image, page, text)
    stream = io.BytesIO()
    image.reduce(2).save(stream, "PNG", dpi=(48 * _ZOOM, 48 * _ZOOM))
    return stream.getvalue()


def _paint(image: Any, page: Drawing, shape: Shape) -> None:
    """Through a mask, so that a line that lets others show through is no darker at its bends."""
    from PIL import Image, ImageDraw

    points = [(x * _ZOOM, y * _ZOOM) for x, y in map(page.to_page, shape.points)]
    width, alpha = max(1, round(shape.width * _ZOOM)), round(255 * shape.opacity)
    pen = ImageDraw.Draw(image, "RGBA")
    if shape.fill:
        pen.polygon(points, fill=f"{shape.fill}{alpha:02X}")
    if not shape.stroke:
        return
    points += points[:2] * shape.closed
    pieces = _dashes(points, [length * _ZOOM for length in shape.dash]) if shape.dash else [points]
    if alpha == 255 or len(points) == 2:
        for piece in pieces:
            pen.line(piece, f"{shape.stroke}{alpha:02X}", width, "curve")
        return
    (left, right), (top, bottom) = (
        (int(min(c)) - width, int(max(c)) + width) for c in zip(*points, strict=True)
    )
    mask = Image.new("L", (right - left, bottom - top))
    for piece in pieces:
        ImageDraw.Draw(mask).line([(x - left, y - top) for x, y in piece], alpha, width, "curve")
    image.paste(shape.stroke, (left, top), mask)


def _dashes(points: list[Point], pattern: list[float]) -> Iterator[list[Point]]:
    """The pattern runs on around bends."""
    along = [0.0, *itertools.accumulate(itertools.starmap(math.dist, itertools.pairwise(points)))]
    xs, ys = zip(*points, strict=True)
    start = 0.0
    for k, step in enumerate(itertools.cycle(pattern)):
        if start >= along[-1]:
            break
        if k % 2 == 0:
            stops = [start, *(bend for bend in along if start < bend < start + step), start + step]
            yield list(
                zip(np.interp(stops, along, xs).tolist(), np.interp(stops, along, ys).tolist(), strict=True)
            )
        start += step


@functools.cache
def _font(name: str, size: float) -> Any:
    """The font, or None if the system does not have it."""
    from PIL import ImageFont

    try:
        return ImageFont.truetype(name, size)
    except OSError:
        return None


@functools.cache
def _has_letter(name: str, letter: str) -> bool:
    """A font draws what it lacks as it draws a code that is no character."""
    font = _font(name, 24)
    return font is not None and bytes(font.getmask(letter)) != bytes(font.getmask("\uffff"))


def _write(image: Any, page: Drawing, text: Text) -> None:
    from PIL import Image, ImageDraw

    words = unicodedata.normalize("NFC", text.text)
    rare = [letter for letter in words if not letter.isascii()]
    able = (name for name in (_FONT, *_SYSTEM_FONTS) if all(_has_letter(name, letter) for letter in rare))
    font = _font(next(able, _FONT), 0.95 * text.size * _ZOOM)
    size = round(font.getlength(words)) + 4 * _ZOOM, round(1.8 * text.size * _ZOOM)
    label = Image.new("RGBA", size, "#FFFFFF00")
    pen, half = ImageDraw.Draw(label), LINE_SPACING * text.size * _ZOOM / 2
    if text.plate:
        pen.rounded_rectangle(
            (0, size[1] / 2 - half, size[0], size[1] / 2 + half), 3 * _ZOOM, text.plate + "EB"
        )
    pen.text((size[0] / 2, size[1] / 2), words, text.colour, font, "mm", stroke_width=int(text.bold))
    if text.upright:
        label = label.transpose(Image.Transpose.ROTATE_90)
    x, y = page.to_page(text.at)
    left = x * _ZOOM - (label.width / 2 if text.centred else 2 * _ZOOM)
    image.paste(label, (round(left), round(y * _ZOOM - label.height / 2)), label)
