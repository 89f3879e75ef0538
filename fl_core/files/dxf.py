"""The drawing as DXF, through ezdxf, with a layer for each kind of thing.

If the floor came from a CAD drawing, it is written in that drawing's coordinates and unit, to lie over it.
"""

import io
from functools import partial
from typing import Any

import numpy as np

from fl_core.files.building.figures import HEADER_UNITS
from fl_core.files.building.geometry import turned
from fl_core.files.drawing import draw
from fl_core.files.noise import tidy
from fl_core.files.shapes import Shape
from fl_core.files.style import INK
from fl_core.model.parts import DrawingFrame, Point
from fl_core.model.result import Result
from fl_core.model.units import length_unit

# AutoCAD's colour numbers; 7, for all other layers, is black on white and white on black.
_LAYER_COLOURS = {"FLOWS": 5, "AISLES": 30, "VIOLATIONS": 1, "BLOCKED": 8, "HATCHING": 8, "IO_POINTS": 3}
_WIDE_LAYERS = ("FLOWS", "AISLES", "LEGEND")
_CAPITAL_HEIGHT = 0.68


def to_dxf(result: Result) -> bytes:
    """The picture of a result."""
    import ezdxf
    from ezdxf.enums import TextEntityAlignment as Align

    page, problem = draw(result), result.problem
    frame = problem.drawing or DrawingFrame(0, 0, 1, problem.units.length)
    pixel, unit = frame.scale / page.scale, length_unit(frame.unit)
    placed = partial(_placed, frame, page.width * pixel)
    document = ezdxf.new("R2010", units=next((code for code, u in HEADER_UNITS.items() if u == unit), 0))
    space = document.modelspace()
    for layer in sorted({shape.layer for shape in page.shapes} | {text.layer for text in page.texts}):
        document.layers.add(layer, color=_LAYER_COLOURS.get(layer, 7))
    for shape in page.shapes:
        points = list(map(placed, shape.points))
        space.add_lwpolyline(points, "xy", close=shape.closed, dxfattribs=_style(document, shape, pixel))
    for layer, point in page.points:
        space.add_point(placed(point), dxfattribs={"layer": layer})
    for text in page.texts:
        entity = space.add_text(
            _literal(text.text),
            height=tidy(_CAPITAL_HEIGHT * text.size * pixel),
            rotation=90 * text.upright + frame.angle,
            dxfattribs={"layer": text.layer},
        )
        align = Align.MIDDLE_CENTER if text.centred else Align.MIDDLE_LEFT
        entity.set_placement(placed(text.at), align=align)
    middle = placed(page.to_floor(page.width / 2, page.height / 2))
    document.set_modelspace_vport(page.height * pixel, middle)
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _placed(frame: DrawingFrame, size: float, point: Point) -> Point:
    x, y = (frame.scale * turned(np.array(point, float), frame.angle)).tolist()
    return tidy(frame.x + x, size), tidy(frame.y + y, size)


def _style(document: Any, shape: Shape, pixel: float) -> dict[str, Any]:
    attributes: dict[str, Any] = {"layer": shape.layer}
    if (colour := shape.stroke or shape.fill) and colour != INK:
        attributes["true_color"] = int(colour[1:], 16)
    if shape.layer in _WIDE_LAYERS and not shape.closed:
        attributes["const_width"] = tidy(shape.width * pixel)
    if shape.dash:
        name = attributes["linetype"] = "DASH_" + "_".join(f"{length:.0f}" for length in shape.dash)
        if name not in document.linetypes:
            lengths = [(-1) ** k * length * pixel for k, length in enumerate(shape.dash)]
            document.linetypes.add(name, [sum(map(abs, lengths)), *lengths])
    return attributes


def _literal(text: str) -> str:
    """Disarm what CAD programs would take for a control code: %%u, a field %<...>%, \\U+..., and ^J."""
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%%")
    return text.replace("\\", "\\U+005C").replace("^", "^ ")
