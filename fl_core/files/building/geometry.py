"""Plane geometry on arrays. Points are shaped (point, 2), and segments (segment, 2 ends, 2)."""

import math

import numpy as np

from fl_core.arrays import Array

_MAX_PAIRS = 2_000_000


class TangleError(Exception):
    """Too many lines lie on top of each other to be walls or columns."""


def cross(a: Array, b: Array) -> Array:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def dot(a: Array, b: Array) -> Array:
    return np.asarray(a[..., 0] * b[..., 0] + a[..., 1] * b[..., 1])


def norm(vectors: Array) -> Array:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def lengths(segments: Array) -> Array:
    return norm(segments[:, 1] - segments[:, 0])


def directions(segments: Array) -> Array:
    return np.asarray((segments[:, 1] - segments[:, 0]) / lengths(segments)[:, None])


def chain(points: Array) -> Array:
    """The segments from each point to the next."""
    return np.stack([points[:-1], points[1:]], axis=1)


def sides(polygon: Array) -> Array:
    return np.stack([polygon, np.roll(polygon, -1, axis=0)], axis=1)


def area(polygon: Array) -> float:
    """Positive if it runs anticlockwise."""
    local = polygon - polygon[0]
    return float(cross(local[:-1], local[1:]).sum() / 2)


def turned(points: Array, degrees: float) -> Array:
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.asarray(points @ np.array([[cos, sin], [-sin, cos]]))


def _batches(points: Array, others: int) -> list[Array]:
    """Few enough at a time that a table of each against all the others stays small."""
    return np.array_split(points, 1 + len(points) * others // 200_000)


def inside(points: Array, polygon: Array) -> Array:
    """Whether each point lies in the polygon."""
    (x0, y0), (x1, y1) = sides(polygon).transpose(1, 2, 0)
    slope = (x1 - x0) / np.where(y0 == y1, 1, y1 - y0)
    found = []
    for batch in _batches(points, len(polygon)):
        x, y = batch[:, :1], batch[:, 1:]
        found.append((((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * slope)).sum(axis=1) % 2 == 1)
    return np.concatenate(found)


def distances(points: Array, segments: Array) -> Array:
    """From each point to the nearest of the segments."""
    start, span = segments[:, 0], segments[:, 1] - segments[:, 0]
    found = []
    for batch in _batches(points, len(segments)):
        offset = batch[:, None] - start
        share = np.clip(dot(offset, span) / np.maximum(dot(span, span), 1e-300), 0, 1)
        found.append(norm(offset - share[..., None] * span).min(axis=1, initial=np.inf))
    return np.concatenate(found)


def neighbours(first: Array, second: Array, reach: float) -> tuple[Array, Array]:
    """The pairs of segments, or of boxes given by two corners, whose bounds come within `reach`."""
    low, high = second.min(axis=1) - reach, second.max(axis=1) + reach
    starts, ends = first.min(axis=1), first.max(axis=1)
    rows, columns = [np.zeros(0, int)], [np.zeros(0, int)]
    for batch in filter(len, _batches(starts[:, 0].argsort(), min(len(second), 2000))):
        near = np.flatnonzero((high[:, 0] >= starts[batch[0], 0]) & (low[:, 0] <= ends[batch, 0].max()))
        (x0, y0), (x1, y1) = starts[batch].T[..., None], ends[batch].T[..., None]
        (left, bottom), (right, top) = low[near].T, high[near].T
        row, column = np.nonzero((x0 <= right) & (x1 >= left) & (y0 <= top) & (y1 >= bottom))
        rows.append(batch[row])
        columns.append(near[column])
        if sum(map(len, rows)) > _MAX_PAIRS:
            raise TangleError
    return np.concatenate(rows), np.concatenate(columns)


def meeting(start: Array, way: Array, other_start: Array, other_way: Array) -> tuple[Array, Array]:
    """How far along each of two lines, given by unit vectors, they meet. NaN where they are parallel."""
    sine, offset = cross(way, other_way), other_start - start
    sine = np.where(np.abs(sine) > 0.01, sine, np.nan)
    return cross(offset, other_way) / sine, cross(offset, way) / sine


def parallel_gaps(edges: Array, segments: Array, near: float, reach: float) -> Array:
    """How far to the right and to the left of each edge's middle the next parallel segment runs.

    Shaped (2, edge); infinite where there is none between `near` and `reach`.
    """
    middle, way = edges.mean(axis=1), directions(edges)
    e, s = neighbours(middle[:, None], segments, reach)
    right = np.stack([way[e, 1], -way[e, 0]], axis=1)
    other_way = directions(segments)[s]
    away, along = meeting(middle[e], right, segments[s, 0], other_way)
    hit = (
        (np.abs(cross(way[e], other_way)) < 0.15) & (along >= -near) & (along <= lengths(segments)[s] + near)
    )
    hit &= (np.abs(away) > near) & (np.abs(away) <= reach)
    gaps = np.full((2, len(edges)), np.inf)
    np.minimum.at(gaps, ((away[hit] < 0).astype(int), e[hit]), np.abs(away[hit]))
    return gaps


def simplified(polygon: Array, near: float) -> Array:
    """Without the corners that stand less than `near` off a straight run (Douglas and Peucker)."""
    first = int(norm(polygon - polygon.mean(axis=0)).argmax())
    ring = np.concatenate([polygon[first:], polygon[: first + 1]])
    keep, open_runs = {0}, [(0, len(ring) - 1)]
    while open_runs:
        a, b = open_runs.pop()
        if b - a > 1:
            off = distances(ring[a + 1 : b], ring[None, [a, b]])
            if off.max() > near:
                keep.add(corner := a + 1 + int(off.argmax()))
                open_runs += [(a, corner), (corner, b)]
    corners = list(ring[sorted(keep)])
    for k in reversed(range(len(corners))):  # a run that is parallel to its chord may have been cut anywhere
        chord = np.array([[corners[k - 1], corners[(k + 1) % len(corners)]]])
        if len(corners) > 3 and distances(corners[k][None], chord)[0] <= near:
            del corners[k]
    return np.array(corners)


def groups(count: int, first: Array, second: Array) -> Array:
    """For each of `count` things, the lowest one that the pairs link it to."""
    label = np.arange(count)
    while (label[first] != label[second]).any():
        a, b = label[first], label[second]
        np.minimum.at(label, np.maximum(a, b), np.minimum(a, b))
        while (label[label] != label).any():
            label = label[label]
    return label
