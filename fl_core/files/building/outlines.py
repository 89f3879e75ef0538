"""Finds every closed outline in a drawing, and tells the hall from frames, plots and rooms."""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fl_core.arrays import Array
from fl_core.files.building import geometry
from fl_core.files.building.faces import THICKEST, Faces
from fl_core.files.building.figures import Figure
from fl_core.files.building.gaps import NEAR, Strokes, bridges, drawing_size, wall_strokes
from fl_core.files.building.geometry import (
    TangleError,
    distances,
    inside,
    lengths,
    parallel_gaps,
    sides,
    simplified,
)
from fl_core.files.building.names import hint

_MAX_LAYERS, _MAX_OUTLINES, _SAMPLES = 10, 12, 120


@dataclass(frozen=True, eq=False)
class Outline:
    """A polygon, anticlockwise, with the signs that it is a wall.

    `double` is the share of it that has a second line outside, at `thickness`; `lined` has one on either
    side. `doors` are the gaps closed. A `room` is part of another outline, and is only offered.
    """

    corners: Array
    layers: tuple[str, ...]
    double: float
    thickness: float
    lined: float
    doors: Array
    room: bool = False

    @cached_property
    def area(self) -> float:
        return geometry.area(self.corners)

    @property
    def side(self) -> float:
        return math.sqrt(self.area)

    @property
    def evidence(self) -> float:
        named = sum(hint(layer) == "wall" for layer in self.layers) / max(1, len(self.layers))
        return 3 * named + 2 * self.lined + 2 * bool(len(self.doors))

    def holds(self, other: "Outline") -> bool:
        off = distances(other.corners, sides(self.corners))
        return other.area < self.area and bool(
            (inside(other.corners, self.corners) | (off < self.side / 300)).all()
        )


def find_outlines(figures: list[Figure], columns: Array, texts: Array, by_layer: bool) -> list[Outline]:
    """The likeliest hall first, then the others by size. `columns` and `texts` are where those stand.

    With `by_layer`, each layer is also tried alone, so that the lines of another cannot mislead.
    """
    found: list[Outline] = []
    for chosen in _layer_sets(figures) if by_layer else [figures] * bool(figures):
        with suppress(TangleError):
            for outline in _outlines(chosen):
                twin = next((k for k, other in enumerate(found) if _same(outline, other)), None)
                if twin is None:
                    found.append(outline)
                elif (not outline.room, outline.evidence) > (
                    not found[twin].room,
                    found[twin].evidence + 0.1,
                ):
                    found[twin] = outline
    found.sort(key=lambda outline: -outline.area)
    whole = [outline for outline in found if not outline.room][: 5 * _MAX_OUTLINES]
    outermost = [o for o in whole if not any(other.holds(o) for other in whole)]
    halls = [_hall_in(outline, whole, columns, texts) for outline in outermost]
    if not halls:
        return []
    best = max(
        halls, key=lambda o: o.area * (1 + o.evidence + 3 * (inside(columns, o.corners).sum() > 1)) ** 2
    )
    return [best, *(o for o in found if o is not best and o.area > best.area / 20)][:_MAX_OUTLINES]


def _layer_sets(figures: list[Figure]) -> Iterator[list[Figure]]:
    drawn: Counter[str] = Counter()
    for f in figures:
        drawn[f.layer] += f.extent  # type: ignore[assignment]
    walls = frozenset(layer for layer in drawn if hint(layer) == "wall")
    alone = [frozenset([layer]) for layer, _ in drawn.most_common(_MAX_LAYERS)]
    for layers in dict.fromkeys([walls, *alone, frozenset(drawn)]):
        if layers:
            yield [f for f in figures if f.layer in layers]


def _outlines(figures: list[Figure], frames: int = 2) -> Iterator[Outline]:
    """Lengths are judged by the drawing's size, so what stands well inside a frame gets a second look."""
    size = drawing_size(figures)
    strokes = wall_strokes(figures, size)
    if len(strokes.segments) < 3:
        return
    found = []
    for added, doors in bridges(strokes.segments, size):
        faces = Faces(np.concatenate([strokes.segments, added]), NEAR * size)
        for floor, room in faces.floors((size / 15) ** 2):
            found.append(whole := _judged(floor, strokes, doors, NEAR * size))
            if 0.3 * whole.area < geometry.area(room) < 0.97 * whole.area:
                found.append(replace(_judged(room, strokes, doors, NEAR * size), room=True))
    frame = max(found, key=lambda outline: outline.area, default=None)
    if frame and frames and not len(frame.doors):
        ends = np.array([f.points[[0, len(f.points) // 2, -1]] for f in figures]).reshape(-1, 2)
        clear = inside(ends, frame.corners) & (distances(ends, sides(frame.corners)) > THICKEST * frame.side)
        held = [figures[k] for k in np.flatnonzero(clear.reshape(-1, 3).all(axis=1))]
        if held and size / 30 < drawing_size(held) < 0.8 * size:
            yield from _outlines(held, frames - 1)
    yield from found


def _judged(polygon: Array, strokes: Strokes, doors: Array, near: float) -> Outline:
    side = math.sqrt(geometry.area(polygon))
    corners = _on_inner_face(simplified(polygon, max(near, side / 1500)), strokes.segments, near)
    probes = _probes(corners)
    beside = parallel_gaps(probes, strokes.segments, max(near, side / 1000), THICKEST * side)
    gaps, lined = beside[0][np.isfinite(beside[0])], float(np.isfinite(beside).any(axis=0).mean())
    at, on = probes.mean(axis=1), side / 500
    shares = {
        str(layer): float((distances(at, strokes.segments[strokes.layers == layer]) < on).mean())
        for layer in np.unique(strokes.layers)
    }
    layers = tuple(layer for layer, share in shares.items() if share > 0.15 * max(shares.values()))
    doors = doors[distances(doors.mean(axis=1), sides(corners)) < on]
    doors = doors[np.unique(np.round(doors.mean(axis=1) / on), axis=0, return_index=True)[1]]
    thickness = float(np.median(gaps)) if len(gaps) else 0.0
    return Outline(corners, layers, len(gaps) / _SAMPLES, thickness, lined, doors)


def _on_inner_face(corners: Array, segments: Array, near: float) -> Array:
    """Where the inner line of a double wall stayed open, the outline has followed the outer: take it back."""
    side = math.sqrt(geometry.area(corners))
    least, edges = max(near, side / 1000), sides(corners)
    around = parallel_gaps(_probes(corners), segments, least, THICKEST * side)[0]
    if np.isfinite(around).mean() < 0.4:
        return corners
    thickness, length, way = (
        np.median(around[np.isfinite(around)]),
        lengths(edges),
        geometry.directions(edges),
    )
    before, after = (
        geometry.cross(np.roll(way, 1, axis=0), way),
        geometry.cross(way, np.roll(way, -1, axis=0)),
    )
    jogs = np.abs(length - thickness) < 0.2 * thickness
    moved = corners.copy()
    for k in np.flatnonzero(~jogs & (np.abs(before) > 0.5) & (np.abs(after) > 0.5)):
        at = edges[k, 0] + np.linspace(0.05, 0.95, 10)[:, None] * length[k] * way[k]
        out, within = parallel_gaps(
            np.stack([at, at + near * way[k]], axis=1), segments, least, 1.2 * thickness
        )
        recess = (jogs[k - 1] and before[k] > 0) and (jogs[(k + 1) % len(jogs)] and after[k] > 0)
        if np.isinf(out).all() and (
            recess or (np.isfinite(within).mean() > 0.4 and within.min() > 0.8 * thickness)
        ):
            depth = length[k - 1] if recess else within.min()
            moved[k] -= depth / before[k] * way[k - 1]
            moved[(k + 1) % len(moved)] += depth / after[k] * way[(k + 1) % len(way)]
    return simplified(moved, max(near, side / 1500))


def _probes(corners: Array) -> Array:
    """Tiny pieces of the outline, evenly spaced."""
    edges = sides(corners)
    ends = np.cumsum(lengths(edges))
    places = (np.arange(_SAMPLES) + 0.5) * ends[-1] / _SAMPLES
    k = np.searchsorted(ends, places)
    way = geometry.directions(edges)[k]
    at = edges[k, 1] - (ends[k] - places)[:, None] * way
    return np.stack([at, at + 1e-6 * ends[-1] * way], axis=1)


def _same(a: Outline, b: Outline) -> bool:
    return (
        abs(a.area - b.area) < 2e-3 * a.area and distances(a.corners, sides(b.corners)).max() < a.side / 500
    )


def _hall_in(outer: Outline, outlines: list[Outline], columns: Array, texts: Array) -> Outline:
    """Works inward for as long as what is outside looks less like a hall than something in it."""
    for inner in outlines:
        if outer.holds(inner) and _gives_way(outer, inner, columns, texts):
            outer = inner
    return outer


def _gives_way(outer: Outline, inner: Outline, columns: Array, texts: Array) -> bool:
    share, gain = inner.area / outer.area, inner.evidence - outer.evidence
    off = distances(_probes(inner.corners)[:, 0], sides(outer.corners))
    thickest = THICKEST * outer.side
    if off.max() < 1.5 * thickest and share > 1 - 6 * THICKEST:  # two faces of one wall
        return gain > -2.1 and (outer.double < 0.5 or float(np.median(off)) < thickest / 3)
    columns = columns[inside(columns, outer.corners) & (distances(columns, sides(outer.corners)) > thickest)]
    within = int(
        (inside(columns, inner.corners) | (distances(columns, sides(inner.corners)) < thickest)).sum()
    )
    if len(columns) - within > max(1, 2 * within):
        return False
    if off.min() < thickest / 2:  # the rest is built on
        bare = outer.double < 0.9 and len(columns) - within < 2 and set(inner.layers) <= set(outer.layers)
        return bare and share > 0.5 and gain > -0.05
    if len(outer.doors) and outer.double > 0.5:
        return False
    cornered, written = _title_block(outer, inner, texts)
    if cornered >= max(2, written / 2) and outer.evidence < 3:
        return True
    signs = gain + 2 * (within > 1) + 2 * (cornered >= max(1, written / 4)) + (len(inner.corners) > 4)
    return signs > (-0.1 if share > 0.5 else 0.9 if share > 0.15 else 3.9)


def _title_block(frame: Outline, inner: Outline, texts: Array) -> tuple[int, int]:
    """How many texts around the inner outline stand where a sheet has its title, and how many there are."""
    low, high = frame.corners.min(axis=0), frame.corners.max(axis=0)
    places = (texts[~inside(texts, inner.corners)] - low) / (high - low)
    x, y = places[((places > 0) & (places < 1)).all(axis=1)].T
    sheet = not len(frame.doors) and len(frame.corners) <= 8
    return int(((x > 0.5) & (y < 0.25)).sum()) * sheet, len(x)
