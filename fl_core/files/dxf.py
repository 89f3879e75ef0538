"""The drawing as DXF, through ezdxf: in floor coordinates, with a layer for each kind of thing."""

import io
from typing import Any

from fl_core.files.drawing import draw
from fl_core.files.shapes import Drawing, Shape
from fl_core.files.style import INK
from fl_core.model.result import Result

# AutoCAD's colour numbers; 7, for all other layers, is black on white and white on black.
_LAYER_COLOURS = {"FLOWS": 5, "AISLES": 30, "VIOLATIONS": 1, "BLOCKED": 8, "HATCHING": 8, "IO_POINTS": 3}
_WIDE_LAYERS = ("FLOWS", "AISLES", "LEGEND")
_CAPITAL_HEIGHT = 0.68


def to_dxf(result: Result) -> bytes:
    """The picture of a result. One drawing unit is one unit of the problem."""
    import ezdxf
    from ezdxf.enums import TextEntityAlignment as Align

    page = draw(result)
    document = ezdxf.new("R2010", units=0)
    space = document.modelspace()
    for layer in sorted({shape.layer for shape in page.shapes} | {text.layer for text in page.texts}):
        document.layers.add(layer, color=_LAYER_COLOURS.get(layer, 7))
    for shape in page.shapes:
        _add_shape(document, page, shape)
    for layer, point in page.points:
        space.add_point(point, dxfattribs={"layer": layer})
    for text in page.texts:
        height = _CAPITAL_HEIGHT * text.size / page.scale
        entity = space.add_text(
            _literal(text.text), height=height, rotation=90 * text.upright, dxfattribs={"layer": text.layer}
        )
        entity.set_placement(text.at, align=Align.MIDDLE_CENTER if text.centred else Align.MIDDLE_LEFT)
    document.set_modelspace_vport(page.height / page.scale, page.to_floor(page.width / 2, page.height / 2))
    stream = io.StringIO()
    document.write(stream)
    return document.encode(stream.getvalue())


def _add_shape(document: Any, page: Drawing, shape: Shape) -> None:
    attributes: dict[str, Any] = {"layer": shape.layer}
    if (colour := shape.stroke or shape.fill) and colour != INK:
        attributes["true_color"] = int(colour[1:], 16)
    if shape.layer in _WIDE_LAYERS and not shape.closed:
        attributes["const_width"] = shape.width / page.scale
    if shape.dash:
        name = attributes["linetype"] = "DASH_" + "_".join(f"{length:.0f}" for length in shape.dash)
        if name not in document.linetypes:
            lengths = [(-1) ** k * length / page.scale for k, length in enumerate(shape.dash)]
            document.linetypes.add(name, [sum(map(abs, lengths)), *lengths])
    document.modelspace().add_lwpolyline(shape.points, "xy", close=shape.closed, dxfattribs=attributes)


def _literal(text: str) -> str:
    """Disarm what CAD programs would take for a control code: %%u, a field %<...>%, \\U+..., and ^J."""
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%%")
    return text.replace("\\", "\\U+005C").replace("^", "^ ")
