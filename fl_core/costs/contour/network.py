"""The aisle network of a batch of layouts of rectangles.

Material moves parallel to the axes, along walls and over empty floor, and never through an obstacle. A
shortest path can be pushed until it runs from corner to corner with at most one bend between them, so the
corners are the nodes. On a full floor this is the network of Norman, Arapoglu & Smith, section 2.2.

Rectangles are (left, bottom, right, top), shaped (4, rectangle, layout), and points (2, point, layout).
Coordinates are float64 and already snapped, or int16 steps of a grid.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import gaps
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem

GRID_FAR = np.int16(2**15 - 1)  # stands for "no path" on the grid; twice this still fits in 16 unsigned bits


@dataclass(frozen=True)
class Network:
    """Nodes, and the ends where flows start or stop. An end is a rectangle's wall, or a point.

    nodes    (2, node, layout)           a layout with fewer nodes than the others repeats its last
    reach    (4, node, layout)           how far one gets from each node going left, down, right and up
    ends     (4, end, layout)            a point is a rectangle of no size
    regions  (4, end, layout)            the end itself, or the obstacle that a point lies in
    arcs     (node, end + node, layout)  the length of each direct link; infinite or `GRID_FAR` without one
    """

    nodes: Array
    reach: Array
    ends: Array
    regions: Array
    arcs: Array


def barriers(problem: Problem, layout: Layout | None = None) -> Array:
    """The blocked areas as obstacles, shaped (4, barrier).

    No aisle runs between a blocked area and the outer wall, so there it reaches to infinity. Nor does one run
    between two blocked areas, so a further barrier covers each seam. A pillar counts only where it stands
    clear of the departments of a `layout`: one in a wall would close the aisle along it.
    """
    near = length_tolerance(problem)
    areas = [np.array(a.edges, float) for a in problem.blocked if not a.pillar]
    pillars = [np.array(a.edges, float) for a in problem.blocked if a.pillar]
    if layout is not None and pillars:
        placed = layout.edges()
        areas += [a for a in pillars if (gaps(placed, a[:, None]).max(axis=0) >= -near).all()]
    for a, b in permutations(areas[:], 2):
        for across, along in ((0, 1), (1, 0)):
            low, high = max(a[along], b[along]), min(a[along + 2], b[along + 2])
            if abs(a[across + 2] - b[across]) <= near < high - low:
                seam = np.concatenate([a[:2], b[2:]])
                seam[along::2] = low, high
                areas.append(seam)
    edges = np.array(areas).reshape(-1, 4).T
    if problem.floor is not None:
        size = np.array([[problem.floor.width], [problem.floor.height]])
        edges = edges[:, ((edges[:2] < size - near) & (edges[2:] > near)).all(axis=0)]
        edges[:2][edges[:2] <= near] = -np.inf
        edges[2:][edges[2:] >= size - near] = np.inf
    return edges


def on_floor(problem: Problem, rectangles: Array) -> Array:
    """The part of rectangles (4, rectangle) that is on the floor."""
    if problem.floor is None:
        return rectangles
    return np.clip(rectangles, 0, np.array([problem.floor.width, problem.floor.height] * 2)[:, None])


def solid_departments(problem: Problem) -> Array:
    """The numbers of the departments that are obstacles: all but those that hold others."""
    parents = {d.parent for d in problem.departments}
    return np.array([k for k, d in enumerate(problem.departments) if d.name not in parents])


def corners(rectangles: Array, *, outermost: bool) -> Array:
    """The corners, with or without the `outermost` four, which no path from wall to wall needs."""
    left, bottom, right, top = rectangles
    found = np.array([[left, left, right, right], [bottom, top, bottom, top]])  # (2, 4, rectangle, layout)
    if not outermost:
        low, high = rectangles[:2].min(axis=1), rectangles[2:].max(axis=1)
        outer = (found == low[:, None, None]) | (found == high[:, None, None])
        found = np.where(outer[0] & outer[1], found[:, ::-1], found)
    return found.reshape(2, -1, found.shape[-1])


def build_network(junctions: Array, obstacles: Array, walls: Array, points: Array) -> Network:
    """The network on `junctions`, which may repeat. Its ends are the `walls`, then the `points`."""
    ends = regions = walls
    if points.shape[1]:
        hosts = _hosts(points, obstacles)
        x, y = points
        exits = np.concatenate([(hosts[0], y), (hosts[2], y), (x, hosts[1]), (x, hosts[3])], axis=1)
        known = np.concatenate([junctions, points], axis=1)
        exits = np.clip(exits, known.min(axis=1, keepdims=True), known.max(axis=1, keepdims=True))
        junctions = np.concatenate([junctions, exits], axis=1)
        ends = np.concatenate([walls, np.concatenate([points, points])], axis=1)
        regions = np.concatenate([walls, hosts], axis=1)
    nodes = _distinct(junctions)
    reach = _reach(nodes, obstacles)
    arcs = np.concatenate([_access(nodes, reach, ends, regions), _links(nodes, reach)], axis=1)
    return Network(nodes, reach, ends, regions, arcs if arcs.dtype.kind == "f" else arcs.view(np.uint16))


def _far(values: Array) -> float | np.int16:
    return np.inf if values.dtype.kind == "f" else GRID_FAR


def _where(mask: Array, values: Array, other: float | np.int16) -> Array:
    """`np.where`, by arithmetic on the grid, where that is many times faster."""
    if values.dtype.kind == "f":
        return np.where(mask, values, other)
    chosen = (values - other) * mask
    chosen += other
    return chosen


def _hosts(points: Array, obstacles: Array) -> Array:
    """The obstacle that each point lies in, or else the point itself."""
    at, box = points[:, None], obstacles[:, :, None]
    inside = ((box[:2] < at) & (at < box[2:])).all(axis=0)  # (obstacle, point, layout)
    return np.concatenate(
        [np.where(inside, box[:2], at).min(axis=1), np.where(inside, box[2:], at).max(axis=1)]
    )


def _distinct(points: Array) -> Array:
    """Each layout's points without repeats. A point's two coordinates are sorted as one number."""
    pairs = np.stack([points[0].T, points[1].T], axis=-1).copy()  # (layout, point, 2)
    keys = np.sort(pairs.view(np.complex128 if points.dtype.kind == "f" else np.int32)[..., 0])
    repeated = keys[:, 1:] == keys[:, :-1]
    keys[:, 1:] = np.where(repeated, keys[:, -1:], keys[:, 1:])
    keys.sort()
    count = keys.shape[1] - repeated.sum(axis=1).min()
    return keys[:, :count, None].view(points.dtype).T.copy()


def _reach(nodes: Array, obstacles: Array) -> Array:
    """Where the four rays from each node first meet an obstacle. Inside one, they end before they start."""
    at, box = nodes[:, None], obstacles[:, :, None]
    past_start, before_end = box[:2] < at, at < box[2:]  # (2, obstacle, node, layout)
    in_line = (past_start & before_end)[::-1]
    far = _far(nodes)
    low = _where(in_line & past_start, box[2:], -far).max(axis=1)
    high = _where(in_line & before_end, box[:2], far).min(axis=1)
    return np.concatenate([low, high])


def _links(nodes: Array, reach: Array) -> Array:
    """Two nodes are linked if the horizontal ray of one meets the vertical ray of the other."""
    x, y = nodes
    left, down, right, up = reach
    free = left[:, None] <= x
    free &= x <= right[:, None]
    free &= down <= y[:, None]
    free &= y[:, None] <= up
    length = np.abs(x[:, None] - x)
    length += np.abs(y[:, None] - y)
    return _where(free | free.swapaxes(0, 1), length, _far(nodes))


def _access(nodes: Array, reach: Array, ends: Array, regions: Array) -> Array:
    """A node is linked to an end if one of its rays meets the end's region."""
    at, ray, end, region = nodes[:, :, None], reach[:, :, None], ends[:, None], regions[:, None]
    in_line = (region[:2] <= at) & (at <= region[2:])  # (2, node, end, layout)
    meets = (ray[:2] <= region[2:]) & (region[:2] <= ray[2:]) & in_line[::-1]
    gap = np.maximum(end[:2], at) - np.minimum(end[2:], at)
    return _where(meets[0] | meets[1], gap[0] + gap[1], _far(nodes))
