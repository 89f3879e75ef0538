"""What a drawing shows of a hall, in the drawing's own unit: its outline, blocked parts and columns."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError, suggest
from fl_core.files.building.columns import Mark, find_marks, likely_columns
from fl_core.files.building.figures import Figure, Sheet
from fl_core.files.building.gaps import drawing_size
from fl_core.files.building.geometry import distances, inside, lengths, neighbours, sides, turned
from fl_core.files.building.names import hint
from fl_core.files.building.outlines import Outline, find_outlines
from fl_core.files.building.scale import Clues, drawing_unit, written_unit
from fl_core.files.building.steps import bearing, blocked_boxes, squared
from fl_core.model.units import METRES

_LARGEST_COLUMN = 0.08  # of the hall's side
_MAX_CORNERS, _MAX_PILLARS, _SKETCH_POINTS = 600, 2000, 12_000


@dataclass(frozen=True, eq=False)
class Survey:
    """Coordinates count from the hall's lower left corner, which lies at `origin`, turned by `angle`.

    `others` has the width, height and layers of each outline that was found; the hall is `number` among them.
    `lost` is the area that steps take. `inner` counts the figures inside that were not taken.
    """

    origin: Array
    angle: float
    corners: Array
    outline: Outline
    number: int
    others: tuple[tuple[float, float, tuple[str, ...]], ...]
    blocked: Array
    lost: float
    columns: tuple[Mark, ...]
    inner: int
    clues: Clues


def chosen_layers(name: str, sheet: Sheet, text: str | None) -> set[str] | None:
    """The layers in a list with commas. Case does not matter."""
    if not text:
        return None
    known = {layer.casefold(): layer for layer in sorted({f.layer for f in sheet.figures})}
    if text.casefold() in known:
        return {known[text.casefold()]}
    wanted = [] if text.casefold() == "none" else [part.strip() for part in re.split("[,;]", text)]
    for layer in filter(None, wanted):
        if layer.casefold() not in known:
            raise InputError(
                f"{name} draws nothing on a layer {layer!r:.60}. {suggest(layer, known.values())}"
            )
    return {known[layer.casefold()] for layer in wanted if layer}


def survey(name: str, sheet: Sheet, options: Mapping[str, str]) -> Survey | None:
    """None if no lines enclose a floor."""
    walls, pillars = (chosen_layers(name, sheet, options.get(key)) for key in ("layers", "pillars"))
    shown = [f for f in sheet.figures if f.layer not in sheet.hidden and not f.dashed]
    if not (outlines := _outlines(sheet, shown, walls)):
        return None
    number = options.get("outline") or "1"
    if number not in map(str, range(1, len(outlines) + 1)):
        raise InputError(f"{name} has no outline {number!r:.20}: give a number from 1 to {len(outlines)}.")
    outline = outlines[int(number) - 1]
    if len(outline.corners) > _MAX_CORNERS:
        raise InputError(
            f"The outline in {name} has {len(outline.corners):,} corners, and the limit is {_MAX_CORNERS}: "
            "draw the floor as one polyline on a layer of its own, and choose that layer."
        )
    angle = bearing(outline.corners)
    corners = squared(turned(outline.corners - outline.corners[0], -angle))
    origin = outline.corners[0] + turned(corners.min(axis=0), angle)
    corners -= corners.min(axis=0)

    drawn = shown if pillars is None else [f for f in sheet.figures if f.layer in pillars]
    figures = _within(drawn, outline, origin, angle)
    if pillars is not None and not pillars & set(outline.layers):
        marks = columns = _on_floor(find_marks(figures, outline.side / 2), corners)
        clues = _clues(sheet, outline, marks)
    else:
        marks = _on_floor(find_marks(figures, _LARGEST_COLUMN * outline.side), corners)
        unit = options.get("drawing_unit") or drawing_unit(_clues(sheet, outline, marks))
        columns = likely_columns(marks, figures, 1 / METRES[unit])
        clues = _clues(sheet, outline, columns or marks)
    if len(columns) > _MAX_PILLARS:
        raise InputError(
            f"{name} shows {len(columns):,} columns, and the limit is {_MAX_PILLARS:,}: choose their layers."
        )
    sizes = (np.ptp(turned(o.corners, -bearing(o.corners)), axis=0) for o in outlines)
    others = tuple((float(w), float(h), o.layers) for (w, h), o in zip(sizes, outlines, strict=True))
    inner = _left_inside(figures, corners, columns, 0.04 * outline.side)
    blocked, lost = blocked_boxes(corners)
    return Survey(
        origin, angle, corners, outline, int(number), others, blocked, lost, tuple(columns), inner, clues
    )


def _outlines(sheet: Sheet, shown: list[Figure], walls: set[str] | None) -> list[Outline]:
    """Among the likely figures; failing that, among all."""
    if not sheet.figures:
        return []
    marks = find_marks([f for f in shown if hint(f.layer) != "other"], 0.03 * drawing_size(sheet.figures))
    marks = _without_bubbles(marks, shown)
    sizes = Counter(f"{m.size:.2g}" for m in marks)
    columns = np.array([m.box.mean(axis=0) for m in marks if m.named or sizes[f"{m.size:.2g}"] > 1])
    texts = np.array([at for _, at in sheet.texts])
    if walls is None:
        tries = [f for f in shown if hint(f.layer) not in ("other", "pillar")], shown, sheet.figures
    else:
        chosen = [f for f in sheet.figures if f.layer in walls]
        tries = [f for f in chosen if not f.dashed], chosen, []
    for figures in {len(figures): figures for figures in tries}.values():
        if found := find_outlines(figures, columns.reshape(-1, 2), texts.reshape(-1, 2), walls is None):
            return found
    return []


def _without_bubbles(marks: list[Mark], figures: list[Figure]) -> list[Mark]:
    """The axes of a grid end in circles, which stand outside the hall."""
    ends = np.array([f.points[[0, -1]] for f in figures if not f.closed]).reshape(-1, 2, 2)
    if not marks or not len(ends):
        return marks
    ends = ends[lengths(ends) > 10 * np.median([m.size for m in marks])].reshape(-1, 1, 2)
    reached = set(neighbours(np.array([m.box for m in marks]), ends, marks[0].size / 20)[0].tolist())
    return [m for k, m in enumerate(marks) if k not in reached or m.named]


def _within(figures: list[Figure], outline: Outline, origin: Array, angle: float) -> list[Figure]:
    """The figures at the hall, in its coordinates."""
    margin = _LARGEST_COLUMN * outline.side
    low, high = outline.corners.min(axis=0) - margin, outline.corners.max(axis=0) + margin
    boxes = np.array([f.box for f in figures]).reshape(-1, 2, 2)
    near = np.flatnonzero(((boxes[:, 1] > low) & (boxes[:, 0] < high)).all(axis=1))
    turn = turned(np.eye(2), -angle)
    return [replace(figures[k], points=(figures[k].points - origin) @ turn) for k in near]


def _on_floor(marks: list[Mark], corners: Array) -> list[Mark]:
    """Those that stand in the hall, or stick out of its walls; from the lower left."""
    shares = np.array([(a, b) for a in (0.1, 0.5, 0.9) for b in (0.1, 0.5, 0.9)])
    found = [m for m in marks if inside(m.box[0] + shares * (m.box[1] - m.box[0]), corners).any()]
    grain = float(np.ptp(corners)) / 100
    return sorted(found, key=lambda m: tuple(np.round(m.box.mean(axis=0)[::-1] / grain)))


def _clues(sheet: Sheet, outline: Outline, columns: list[Mark]) -> Clues:
    return Clues(
        outline.area,
        outline.thickness if outline.double > 0.5 else 0.0,
        float(np.median([m.size for m in columns])) if columns else 0.0,
        float(np.median(lengths(outline.doors))) if len(outline.doors) else 0.0,
        sheet.unit,
        written_unit(text for text, _ in sheet.texts),
    )


def _left_inside(figures: list[Figure], corners: Array, columns: list[Mark], margin: float) -> int:
    least = 2 * max((m.size for m in columns), default=0)
    most = 0.9 * math.hypot(*np.ptp(corners, axis=0))
    rest = [f for f in figures if least < f.extent < most and hint(f.layer) != "other"]
    middles = np.array([f.points.mean(axis=0) for f in rest]).reshape(-1, 2)
    return int((inside(middles, corners) & (distances(middles, sides(corners)) > margin)).sum())


def sketch(sheet: Sheet, origin: Array, angle: float) -> tuple[tuple[str, Array], ...]:
    """The longest lines of the drawing, each with its layer, for a picture."""
    found, room = [], _SKETCH_POINTS
    for f in sorted(sheet.figures, key=lambda f: -f.extent):
        points = (
            f.points if len(f.points) < 200 else f.points[np.linspace(0, len(f.points) - 1, 200, dtype=int)]
        )
        if (room := room - len(points)) < 0:
            break
        found.append((f.layer, turned(points - origin, -angle)))
    return tuple(found)
