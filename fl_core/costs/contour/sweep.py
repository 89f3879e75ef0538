"""Contour distances among separate rectangles without a network, in O(n^2) steps rather than O(n^3).

Among separate rectangles a shortest path never doubles back in both x and y. So its length is the larger of
two lower bounds: the gap in x plus the least vertical travel of any path, and the same with the axes swapped.
The least vertical travel follows from a sweep in x: a path need only move up or down when a rectangle is
in its way, and then just to that rectangle's top or bottom. Tests hold this equal to Floyd-Warshall.

Coordinates are uint16 steps of a grid, below 2**15, and may be a step off. A lane is a layout or its mirror
image in the diagonal. A rung is the line of a rectangle's bottom or top, continued until it hits others.
"""

import numpy as np

from fl_core.arrays import Array

_NONE = np.uint16(2**16 - 1)


def sweep_distances(edges: Array, first: Array, second: Array) -> Array:
    """The distances (pair, layout) between some of the rectangles (4, rectangle, layout)."""
    count, layouts = edges.shape[1:]
    edges = np.concatenate([edges, edges[[1, 0, 3, 2]]], axis=2)  # (4, rectangle, lane)
    lanes = np.arange(2 * layouts)
    keys = (edges[0] + edges[2]).T.astype(np.uint32, order="C") << 16 | np.arange(count, dtype=np.uint32)
    keys.sort()
    order = (keys.T & 0xFFFF).astype(np.intp, order="C") * len(lanes) + lanes  # from left to right, by centre
    row = np.empty(order.size, np.int32)  # where each rectangle's row of `travel` starts
    row[order.ravel()] = np.arange(0, order.size * count, count)
    row = row.reshape(order.shape)
    travel = _vertical_travel(edges.reshape(4, -1).take(order, axis=1), edges)

    a, b = edges[::2].take(first, axis=1), edges[::2].take(second, axis=1)
    start, end = np.maximum(a[0], b[0]), np.minimum(a[1], b[1])
    gap = start - np.minimum(start, end)  # (pair, lane)
    forward = row.take(second, axis=0) + first.astype(np.int32)[:, None]
    backward = row.take(first, axis=0) + second.astype(np.int32)[:, None]
    bound = gap + travel.take(forward + (backward - forward) * (b[0] < a[0])) * (gap > 1)
    return np.maximum(np.maximum(bound[:, :layouts], bound[:, layouts:]), gap[:, :layouts] + gap[:, layouts:])


def _hits(ordered: Array) -> tuple[Array, Array]:
    """The rectangle that each rung (rectangle, bottom or top, lane) hits on its left, and on its right.

    Rectangles count from 1 here, and 0 stands for none.
    """
    count = ordered.shape[1]
    y = ordered[1::2].swapaxes(0, 1).copy()
    # One unsigned comparison says whether y is more than a step inside a rectangle's span.
    inner = np.maximum(ordered[3] - ordered[1], 3) - np.uint16(3)
    in_line = y - (ordered[1] + np.uint16(2))[:, None, None] < inner[:, None, None]  # (other, rung...)
    in_line = in_line.view(np.uint8).reshape(count, count, -1)
    other, own = np.ogrid[:count, :count]
    kind = np.min_scalar_type(count + 1)
    left = (in_line * ((other + 1) * (other < own)).astype(kind)[..., None]).max(axis=0)
    right = (in_line * ((count - other) * (other > own)).astype(kind)[..., None]).max(axis=0)
    return left.reshape(y.shape), ((count + 1 - right) * (right > 0)).reshape(y.shape)


def _vertical_travel(ordered: Array, sources: Array) -> Array:
    """The least vertical travel (target, lane, source) from each source to the targets on its right."""
    count, lanes = ordered.shape[1:]
    left, right = (hit.astype(np.intp) * lanes + np.arange(lanes) for hit in _hits(ordered))
    right[:, 1] += (count + 1) * lanes  # bottoms and tops each have their own table of arrivals
    _, source_bottom, source_right, source_top = sources.transpose(0, 2, 1).copy()
    y = ordered[1::2].swapaxes(0, 1)[..., None].repeat(count, axis=3)  # (rectangle, side, lane, source)

    # A rung that runs back to the source's right side is reached directly; any other, round what it hits.
    in_the_way = np.zeros((count + 1, lanes, count), np.uint16)
    np.multiply(ordered[2, ..., None].repeat(count, axis=2) > source_right + 1, _NONE, out=in_the_way[1:])
    travel = np.maximum(y, source_bottom)
    travel -= np.minimum(y, source_top)
    travel |= in_the_way.reshape(-1, count).take(left, axis=0)

    # The travel to a rectangle's bottom less its y, and to its top plus its y: unsigned, so wrapping cancels.
    rounding = np.empty((2, count + 1, lanes, count), np.uint16)
    rounding[0, 0], rounding[1, 0] = _NONE // 2, _NONE
    arrivals = np.full((2 * (count + 1) * lanes, count), _NONE)
    arrival_rows = arrivals.view(f"V{2 * count}")[:, 0]
    for k, (here, at) in enumerate(zip(travel, y, strict=True)):
        below, above = rounding.reshape(2, -1, count).take(left[k], axis=1)
        below += at
        above -= at
        np.minimum(here, np.minimum(below, above, out=below), out=here)
        np.subtract(here[0], at[0], out=rounding[0, k + 1])
        np.add(here[1], at[1], out=rounding[1, k + 1])
        arrived = np.minimum(arrivals.take(right[k], axis=0), here, out=above)
        arrival_rows.put(right[k], arrived.view(arrival_rows.dtype))
    # A path ends on one of the target's own rungs, or on a rung that hits it.
    return np.minimum(travel.min(axis=1), arrivals.reshape(rounding.shape)[:, 1:].min(axis=0))
