"""The drawing as SVG."""

import itertools
from html import escape

from fl_core.files.drawing import draw, verdict
from fl_core.files.shapes import LINE_SPACING, Drawing, Shape, Text, printable, text_width
from fl_core.model.result import Result


def to_svg(result: Result) -> str:
    """The picture of a result, as the text of an SVG file. It may also stand inside HTML."""
    page = draw(result, exact=False)
    width, height = round(page.width), round(page.height)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" role="img" font-family="Helvetica, Arial, sans-serif" '
        'stroke-linejoin="round" style="max-width:100%;height:auto">',
        f"<title>{escape(page.title)}. {escape(verdict(result))}</title>",
        '<rect width="100%" height="100%" fill="#FFFFFF"/>',
    ]
    for layer, shapes in itertools.groupby(page.shapes, lambda shape: shape.layer):
        parts += [f'<g class="{layer.lower()}">', *(_shape(page, shape) for shape in shapes), "</g>"]
    parts += [_text(page, text) for text in page.texts]
    return "\n".join([*parts, "</svg>", ""])


def _shape(page: Drawing, shape: Shape) -> str:
    tag = "polygon" if shape.closed else "polyline"
    points = " ".join(f"{x:.2f},{y:.2f}" for x, y in map(page.to_page, shape.points))
    style = f'fill="{shape.fill or "none"}"'
    if shape.stroke:
        style += f' stroke="{shape.stroke}" stroke-width="{shape.width:.2f}"'
    if shape.dash:
        style += f' stroke-dasharray="{" ".join(f"{length:.1f}" for length in shape.dash)}"'
    if shape.opacity < 1:
        style += f' opacity="{shape.opacity}"'
    end = f"><title>{escape(printable(shape.tip))}</title></{tag}>" if shape.tip else "/>"
    return f'<{tag} points="{points}" {style}{end}'


def _text(page: Drawing, text: Text) -> str:
    x, y = page.to_page(text.at)
    style = f'font-size="{text.size}" fill="{text.colour}"'
    style += ' text-anchor="middle"' * text.centred + ' font-weight="bold"' * text.bold
    turn = f' transform="rotate(-90 {x:.1f} {y:.1f})"' * text.upright
    letters = f'<text x="{x:.1f}" y="{y + 0.35 * text.size:.1f}" {style}{turn}>{escape(text.text)}</text>'
    if not text.plate:
        return letters
    width, height = 0.92 * text_width(text.text, text.size) + 4, LINE_SPACING * text.size
    corner = f'x="{x - (width / 2 if text.centred else 2):.1f}" y="{y - height / 2:.1f}"'
    size = f'width="{width:.1f}" height="{height:.1f}" rx="3"'
    return f'<rect {corner} {size} fill="{text.plate}" opacity="0.92"{turn}/>{letters}'
