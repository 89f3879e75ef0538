"""Turns an outline into a rectangle with blocked parts. Slanted and curved walls are stepped inward."""

import itertools
import math

import numpy as np

from fl_core.arrays import Array
from fl_core.files.building.geometry import area, directions, inside, lengths, sides

_SQUARE = 1.5e-3  # of the hall's side: a wall whose ends differ by less is parallel to an axis
_DEPTH = 0.02  # of the hall's side: the most that a step stands off its wall
_MAX_STEPS = 40


def bearing(corners: Array) -> float:
    """The angle in degrees at which most walls stand; 0 if enough of them are parallel to the axes."""
    edges = sides(corners)
    way, length = directions(edges), lengths(edges)
    angle = (np.degrees(np.arctan2(way[:, 1], way[:, 0])) + 45) % 90 - 45

    def share(degrees: float) -> float:
        return float(length[np.abs((angle - degrees + 45) % 90 - 45) < 0.15].sum() / length.sum())

    best = float(max(angle[np.argsort(-length)[:8]], key=share))
    return round(best, 6) if share(best) > max(0.35, 3 * share(0)) else 0.0


def squared(corners: Array) -> Array:
    """With one x, or one y, for corners that differ by a slip of the hand: that of the longest wall."""
    near, edges = _SQUARE * math.sqrt(area(corners)), sides(corners)
    found = corners.copy()
    span = np.abs(edges[:, 1] - edges[:, 0])
    for axis in (0, 1):
        walls = np.flatnonzero((span[:, axis] < near) & (span[:, axis] < 0.05 * span[:, 1 - axis]))
        for k in walls[np.argsort(span[walls, 1 - axis])]:
            value = edges[k, :, axis].mean()
            found[np.abs(corners[:, axis] - value) < near, axis] = value
    return found[lengths(sides(found)) > 0]


def blocked_boxes(corners: Array) -> tuple[Array, float]:
    """The boxes that the outline leaves of its bounds, and the area that is lost to steps."""
    depth = _DEPTH * math.sqrt(area(corners))
    while len(steps := _steps(corners, depth)) > _MAX_STEPS and depth < np.ptp(corners):
        depth *= 1.3
    edges = sides(corners)
    square = edges[(edges[:, 0] == edges[:, 1]).any(axis=1)]
    xs, ys = map(np.unique, np.concatenate([square, steps]).reshape(-1, 2).T)
    centres = np.stack(np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2, indexing="ij"), axis=-1)
    free = inside(centres.reshape(-1, 2), corners).reshape(centres.shape[:2])
    for low, high in steps:
        free &= ~((centres > low) & (centres < high)).all(axis=-1)
    lost = area(corners) - float(np.diff(xs) @ free @ np.diff(ys)) if len(steps) else 0.0
    return min(_boxes(~free, xs, ys), _boxes(~free.T, ys, xs)[..., ::-1], key=len), lost


def _steps(corners: Array, depth: float) -> Array:
    """Boxes that cover the walls that are parallel to neither axis."""
    edges, found = sides(corners), []
    for way, run in itertools.groupby(edges, lambda edge: tuple(np.sign(edge[1] - edge[0]))):
        if all(way):
            legs = np.array(list(run))
            points, along = np.concatenate([legs[:1, 0], legs[:, 1]]), np.cumsum([0, *lengths(legs)])
            dx, dy = np.abs(legs[:, 1] - legs[:, 0]).T
            bulk = np.cumsum([0, *np.maximum(dx * dy / np.diff(along), 1e-9 * depth)])
            cuts = np.linspace(0, bulk[-1], 1 + math.ceil(bulk[-1] / depth))
            stops = np.stack([np.interp(cuts, bulk, points[:, axis]) for axis in (0, 1)], axis=1)
            found += [np.sort(pair, axis=0) for pair in itertools.pairwise(stops)]
    return np.array(found).reshape(-1, 2, 2)


def _boxes(cells: Array, xs: Array, ys: Array) -> Array:
    """The marked cells, joined along y and then along x."""
    found: list[list[list[float]]] = []
    growing: dict[tuple[int, int], list[list[float]]] = {}
    for i, column in enumerate(cells):
        runs = np.flatnonzero(np.diff(column, prepend=False, append=False)).reshape(-1, 2).tolist()
        before, growing = growing, {}
        for low, high in runs:
            if (low, high) not in before:
                found.append([[xs[i], ys[low]], [xs[i], ys[high]]])
            growing[low, high] = box = before.get((low, high), found[-1])
            box[1][0] = xs[i + 1]
    return np.array(found).reshape(-1, 2, 2)
