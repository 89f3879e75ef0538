"""In the tab "Your data": what was taken from a drawing, and the choice of its layers and its unit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from fl_web.app.markup import Html, checkbox, field, hint, section, table, tag
from fl_web.workbench.session import Session
from fl_web.workbench.text import short

if TYPE_CHECKING:
    from fl_core.files import Building

OPTIONS = ("layers", "pillars", "outline", "drawing_unit")
_SIZE, _MAX_LAYERS = 1000, 200
_FLOOR, _PILLAR, _WALL, _OTHER = "#CFE6F7", "#B2182B", "#12304D", "#9AA6B2"


def view(session: Session) -> Html:
    building = session.intake.understood.building
    if building is None or not building.lines:
        return Html()
    chosen = {
        name: session.intake.answers.get(name) or value for name, (value, _) in building.choices.items()
    }
    selects = (
        field(f"offer-{name}", label, chosen[name], "answer", name, choices=dict(choices))
        for name, label in (("drawing_unit", "Unit of the drawing"), ("outline", "The hall is outline"))
        if len(choices := building.choices.get(name, ("", ()))[1]) > 1
    )
    walls, pillars = (set(chosen[name].split(",")) for name in ("layers", "pillars"))
    return section(
        "The building",
        _picture(building, walls),
        hint(
            "Blue is the floor, and red are pillars. Grey lines were not taken." if building.floor else None
        ),
        tag("div.pairs", selects),
        _layers(building, walls, pillars),
    )


def _layers(building: Building, walls: set[str], pillars: set[str]) -> Html:
    def tick(option: str, now: set[str], layer: str, role: str) -> Html:
        kept = sorted(now & building.layers.keys() - {layer})
        return checkbox("", layer in now, "tick_layer", option, kept, layer, aria_label=f"{role} on {layer}")

    listed = sorted(building.layers, key=lambda k: (k not in walls | pillars, -building.layers[k]))[
        :_MAX_LAYERS
    ]
    rows = (
        (
            k,
            tick("layers", walls, k, "Walls"),
            tick("pillars", pillars, k, "Columns"),
            f"{building.layers[k]:,}",
        )
        for k in sorted(listed)
    )
    return table("Layers", ("Layer", "Walls", "Columns", "Lines"), rows, words=3)


def _picture(building: Building, walls: set[str]) -> Html:
    """The floor over the drawing's lines, with as much around it as shows a frame that was left out."""
    floor = building.floor
    if floor:
        size = np.array([floor.width, floor.height])
        low, high = -0.2 * size.max() * np.array([1, 0.6]), size + 0.2 * size.max() * np.array([1, 0.6])
    else:
        low, high = np.quantile(
            np.concatenate([points for _, points in building.lines]), (0.02, 0.98), axis=0
        )
        low, high = low - (high - low).max() / 10, high + (high - low).max() / 10
    scale = _SIZE / ((high - low).max() or 1)

    def path(lines: Iterable[np.ndarray], fill: str = "none", stroke: str = "none", width: float = 1) -> Html:
        pixels = ((points - (low[0], high[1])) * (scale, -scale) for points in lines)
        route = "".join(
            "M" + " ".join(f"{value:.1f}" for value in points.ravel().tolist()) for points in pixels
        )
        return tag("path", d=route, fill=fill, stroke=stroke, stroke_width=width)

    def boxes(edges: Iterable[tuple[float, float, float, float]]) -> list[np.ndarray]:
        return [np.array([(a, b), (c, b), (c, d), (a, d), (a, b)]) for a, b, c, d in edges]

    label = (
        f"The floor, {short(floor.width)} x {short(floor.height)} {building.unit}" if floor else building.name
    )
    width, height = (high - low) * scale
    return tag(
        "svg",
        floor and path(boxes([(0, 0, floor.width, floor.height)]), _FLOOR),
        path(boxes(b.edges for b in building.blocked if not b.pillar), "#FFFFFF", "#FFFFFF"),
        path((points for layer, points in building.lines if layer not in walls), stroke=_OTHER, width=1.2),
        path((points for layer, points in building.lines if layer in walls), stroke=_WALL, width=1.5),
        path(boxes(b.edges for b in building.blocked if b.pillar), _PILLAR, _PILLAR, 4),
        floor and tag("text", label, x=14, y=30, font_size=22, fill=_WALL),
        viewBox=f"0 0 {width:.0f} {height:.0f}",
        role="img",
        aria_label=label,
        style="width:100%;max-height:420px;margin-top:10px;background:#fff;border:1px solid var(--line)",
    )
