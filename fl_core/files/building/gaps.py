"""Turns figures into the strokes that may be walls, and closes the gaps between them.

No unit is known yet, so every length here is a share of the drawing's `size`.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.files.building.figures import Figure
from fl_core.files.building.geometry import (
    chain,
    cross,
    directions,
    distances,
    dot,
    groups,
    lengths,
    meeting,
    neighbours,
    norm,
)

NEAR = 1e-4  # points that count as one
_SLIP = 4e-3  # by which a line may miss its corner
_SHORT = 0.03  # a jamb, or a column
_SYMBOL = 0.15  # a door, a vehicle or a machine
_CORNER_GAP, _GATE = 0.2, 0.35
_MAX_STROKES = 2000


@dataclass(frozen=True)
class Strokes:
    """Segments, with the layer of each."""

    segments: Array
    layers: Array


def drawing_size(figures: list[Figure]) -> float:
    """The span of the bulk of the lines, whatever strays far from them."""
    boxes = np.array([f.box for f in figures])
    weight = np.repeat(norm(boxes[:, 1] - boxes[:, 0]), 2)
    weight = np.minimum(weight, np.sort(weight)[-min(8, len(weight))])
    spans = []
    for values in boxes.reshape(-1, 2).T:
        order = values.argsort()
        share = np.cumsum(weight[order]) / weight.sum()
        low, high = values[order][np.searchsorted(share, (0.1, 0.9))]
        spans.append(high - low)
    return float(max(*spans, weight.max()))


def wall_strokes(figures: list[Figure], size: float) -> Strokes:
    """Without symbols, columns, the swings of doors, dimensions and the grid. Of many, the longest."""
    symbols: dict[int, list[Array]] = defaultdict(list)
    for f in figures:
        if f.symbol:
            symbols[f.symbol].append(f.box)
    small = {k for k, boxes in symbols.items() if _squat(np.concatenate(boxes), _SYMBOL * size)}
    kept = sorted((f for f in figures if f.symbol not in small), key=lambda f: -f.extent)
    kept = _without_swings(_without_columns(kept[: 2 * _MAX_STROKES], size)[:_MAX_STROKES], size)
    if not kept:
        return Strokes(np.zeros((0, 2, 2)), np.zeros(0, str))
    segments = np.concatenate([chain(f.points) for f in kept])
    layers = np.repeat([f.layer for f in kept], [len(f.points) - 1 for f in kept])
    use = np.flatnonzero(lengths(segments) > 1e-3 * NEAR * size)[: 2 * _MAX_STROKES]
    use = use[~_axes(segments[use], size) & ~_dimensions(segments[use], size)]
    return Strokes(segments[use], layers[use])


def _squat(points: Array, most: float) -> bool:
    short, long = sorted(np.ptp(points, axis=0))
    return bool(long <= most and long <= 4 * short)


def _without_columns(figures: list[Figure], size: float) -> list[Figure]:
    """Small closed figures stay only where they join up, as the panels of a curved wall do."""
    small = [f for f in figures if f.closed and _squat(f.box, _SHORT * size)]
    boxes = np.array([f.box for f in small]).reshape(-1, 2, 2)
    group = groups(len(small), *neighbours(boxes, boxes, NEAR * size))
    alone = {g for g in set(group.tolist()) if _squat(boxes[group == g].reshape(-1, 2), _SHORT * size)}
    dropped = {id(f) for f, g in zip(small, group.tolist(), strict=True) if g in alone}
    return [f for f in figures if id(f) not in dropped]


def _without_swings(figures: list[Figure], size: float) -> list[Figure]:
    """A door is an arc around the end of a line. Its leaf is the radius that stands off the wall."""
    straight = [f for f in figures if f.centre is None]
    if len(straight) in (0, len(figures)):
        return figures
    ends, boxes = np.array([f.points[[0, -1]] for f in straight]), np.array([f.box for f in straight])
    corners = np.concatenate([f.points for f in straight])
    dropped = set()
    for arc in figures:
        if arc.centre is None or (radius := math.dist(arc.centre, arc.points[0])) > _SYMBOL * size:
            continue
        if norm(corners - arc.centre).min() < 0.2 * radius:
            dropped.add(id(arc))
            hinged = norm(ends - arc.centre).min(axis=1) < 0.2 * radius
            for k in np.flatnonzero(hinged & (np.abs(lengths(boxes) - radius) < 0.1 * radius)):
                if distances(arc.points[[0, -1]], chain(straight[k].points)).min() < 0.1 * radius:
                    dropped.add(id(straight[k]))
    return [f for f in figures if id(f) not in dropped]


def _axes(segments: Array, size: float) -> Array:
    """Long lines that cross others and stand out at both ends, where no wall carries them on."""
    length, way = lengths(segments), directions(segments)
    found = np.zeros(len(segments), bool)
    for k in np.flatnonzero(length > 0.15 * size):
        along, other = meeting(segments[k, 0], way[k], segments[:, 0], way)
        slip = _SLIP * size
        met = along[(other > -slip) & (other < length + slip) & (length > _SHORT * size)]
        met = met[(met > -slip) & (met < length[k] + slip)]
        if len(met) > 1 and min(met.min(), length[k] - met.max()) > 2 * slip:
            offset = segments - segments[k, 0]
            in_line = np.abs(cross(offset, way[k])).max(axis=1) < slip / 4
            middle = dot(offset.mean(axis=1), way[k])
            joined = np.sort(norm(segments.reshape(-1, 1, 2) - segments[k]), axis=0)[1].min() < slip
            found[k] = not joined and not (in_line & ((middle < 0) | (middle > length[k]))).any()
    return found


def _dimensions(segments: Array, size: float) -> Array:
    """Lines that end on two extension lines, which stand out a little on one side; and those two."""
    length, way, near = lengths(segments), directions(segments), NEAR * size
    found = np.zeros(len(segments), bool)
    for k in np.flatnonzero(length > 2 * _SHORT * size):
        along, other = meeting(segments[k, 0], way[k], segments[:, 0], way)
        little, much = np.minimum(other, length - other), np.maximum(other, length - other)
        ticks = (
            (little > np.maximum(2 * near, much / 30))
            & (much > 2 * little)
            & (much > _SLIP * size)
            & (much < length[k] / 2)
        )
        ends = [np.flatnonzero(ticks & (np.abs(along - end) < _SLIP * size)) for end in (0, length[k])]
        if all(len(end) == 1 for end in ends):
            pair = np.concatenate(ends)
            others = np.delete(segments, [k, *pair], axis=0)
            tips = segments[pair, (other[pair] > length[pair] / 2).astype(int)]
            if (much[pair] < _SYMBOL * size).all() and distances(tips, others).min() > _SLIP * size / 2:
                found[[k, *pair]] = True
    return found


def bridges(segments: Array, size: float) -> Iterator[tuple[Array, Array]]:
    """Ever bolder ways to close the gaps: the segments to add, and those of them that are doorways."""
    nothing = segments[:0]
    yield nothing, nothing
    at, way, missed, free = _open_ends(segments, size)
    stubs = np.stack([at, at + _SLIP * size * way], axis=1)
    first, second = (np.flatnonzero(~missed)[ends] for ends in _facing(at[~missed], way[~missed], size, 0.0))
    spans = np.stack([at[first], at[second]], axis=1)
    doors = spans[lengths(spans) > 2 * _SLIP * size]
    if len(added := np.concatenate([spans, stubs[missed]])):
        yield added, doors
    free[first] = free[second] = False
    if (free := free & ~missed).any():
        at, way, added = at[free], way[free], np.concatenate([added, stubs[free]])
        yield added, doors
        first, second = _facing(at, way, size, 0.4)
        bent = np.stack([at[first], at[second]], axis=1)
        at, way = (np.delete(values, [*first, *second], axis=0) for values in (at, way))
        yield np.concatenate([added, bent, _prolonged(at, way, segments, size)]), doors


def _open_ends(segments: Array, size: float) -> tuple[Array, Array, Array, Array]:
    """The ends that no line carries on, and which way they point.

    Also whether each just misses a corner, and whether it abuts on no wall.
    A short line across an end is a jamb and leaves it open, unless it is a step after which the wall goes on.
    """
    near, slip, length, along = NEAR * size, _SLIP * size, lengths(segments), directions(segments)
    at, way = segments.reshape(-1, 2), np.stack([-along, along], axis=1).reshape(-1, 2)
    e, s = neighbours(at[:, None], segments, slip)
    e, s = e[s != e // 2], s[s != e // 2]
    offset = at[e] - segments[s, 0]
    place = dot(offset, along[s])
    touch = (np.abs(cross(offset, along[s])) <= near) & (place >= -near) & (place <= length[s] + near)
    ahead = dot(segments[s] - at[e, None], way[e, None]).max(axis=1)
    sine, apart = np.abs(cross(way[e], along[s])), norm(segments[s] - at[e, None]).min(axis=1)
    wall = (sine > 0.5) & (length[s] > np.minimum(_SHORT * size, 0.7 * length[e // 2]))
    meets = apart <= near
    far_end = 2 * s + (norm(segments[s, 0] - at[e]) <= near)
    leads = np.zeros_like(at)  # from each end, along the lines that start there
    np.add.at(leads, e[meets], way[far_end[meets]])
    wall |= (sine > 0.5) & meets & (dot(leads[far_end], way[e]) > 0.5)
    onward = (sine < 0.8) & (ahead > 0.1 * np.minimum(near, length[s]))
    joined, missed, abuts = np.zeros((3, len(at)), bool)
    joined[e[(wall & meets) | (touch & onward)]] = True
    missed[e[wall & (apart <= slip / 2) & (length[s] > _SHORT * size)]] = True
    abuts[e[wall & touch]] = True
    use = np.flatnonzero(~joined)
    use = use[np.argsort(-length[use // 2], kind="stable")[:_MAX_STROKES]]
    use = use[(length[use // 2] > _SHORT * size) | ~abuts[use]]
    return at[use], way[use], missed[use], ~abuts[use]


def _facing(at: Array, way: Array, size: float, bend: float) -> tuple[Array, Array]:
    """The pairs of ends that point at each other, straight or within the angle `bend`."""
    first, second = [], []
    for k in range(len(at)):
        offset = at - at[k]
        ahead, aside = (
            dot(offset, way[k]),
            np.maximum(np.abs(cross(offset, way[k])), np.abs(cross(offset, way))),
        )
        fits = (dot(way, way[k]) < -math.cos(0.05 + 2 * bend)) & (ahead > -_SLIP * size)
        fits &= aside <= _SLIP * size / 4 + (0.01 + bend) * ahead
        cost = np.where(fits & (ahead < (_SYMBOL if bend else _GATE) * size), ahead + 20 * aside, np.inf)
        if np.isfinite(cost.min()):
            first.append(k)
            second.append(int(cost.argmin()))
    return np.array(first, int), np.array(second, int)


def _prolonged(at: Array, way: Array, segments: Array, size: float) -> Array:
    """Each end carried on to the next wall, or else to where it meets another end at a corner."""
    length, along = lengths(segments), directions(segments)
    slip, most, found = _SLIP * size, _CORNER_GAP * size, []
    for start, ray in zip(at, way, strict=True):
        ahead, place = meeting(start, ray, segments[:, 0], along)
        walls = ahead[(ahead > slip) & (place > -slip) & (place < length + slip)]
        ahead, place = meeting(start, ray, at, way)
        corners = ahead[(ahead > slip) & (place > slip) & (place < most)]
        if (reach := min(walls.min(initial=np.inf), corners.min(initial=np.inf))) < most:
            found.append((start, start + (reach + 2 * slip) * ray))
    return np.array(found).reshape(-1, 2, 2)
