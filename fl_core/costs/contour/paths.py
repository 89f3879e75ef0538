"""Shortest paths in a batch of networks, whose `arcs` are shaped (node, end + node, layout).

A path passes through nodes only. It never enters a department at one point to leave it at another.
"""

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.contour.network import GRID_FAR


def floyd_warshall(arcs: Array) -> Array:
    """All distances, shaped (end + node, end + node, layout). This is the papers' way, and the reference."""
    nodes, size, layouts = arcs.shape
    ends = size - nodes
    distance = np.full((size, size, layouts), np.inf if arcs.dtype.kind == "f" else GRID_FAR, arcs.dtype)
    distance[ends:] = arcs
    distance[:, ends:] = arcs.swapaxes(0, 1)
    through = np.empty_like(distance)
    for node in range(ends, size):
        np.add(distance[node, :, None], distance[node], out=through)
        np.minimum(distance, through, out=distance)
    return distance


def all_distances(arcs: Array) -> Array:
    """What `floyd_warshall` gives, with 0 from an end to itself, for less work.

    Nodes are removed as in `pair_distances`, and put back in the opposite order. Then the ends join them.
    """
    nodes, size, layouts = arcs.shape
    ends, far = size - nodes, np.inf if arcs.dtype.kind == "f" else int(GRID_FAR)
    distance = np.empty((size, size, layouts), arcs.dtype)
    inner, spare = distance[ends:, ends:], np.empty(size * size * layouts, arcs.dtype)
    inner[:] = arcs[:, ends:]
    for node in range(nodes - 1, 0, -1):
        links, rest = inner[node, :node], inner[:node, :node]
        np.minimum(rest, np.add(links[:, None], links, out=spare[: rest.size].reshape(rest.shape)), out=rest)
    for node in range(1, nodes):
        rest = inner[:node, :node]
        onward = np.add(inner[node, :node, None], rest, out=spare[: rest.size].reshape(rest.shape))
        inner[node, :node] = inner[:node, node] = onward.min(axis=0, initial=far)
    for end in range(ends):
        distance[end, ends:] = distance[ends:, end] = (arcs[:, end, None] + inner).min(axis=0, initial=far)
    for end in range(ends):
        distance[end, :ends] = (arcs[:, end, None] + distance[ends:, :ends]).min(axis=0, initial=far)
        distance[end, end] = 0
    return distance


def pair_distances(arcs: Array, first: Array, second: Array) -> Array:
    """The distances (pair, layout) between some ends, for a sixth of the work. Overwrites `arcs`.

    Nodes are removed from last to first, and the paths through each become links between those that remain.
    The two halves of a shortest path, on either side of its lowest node, are then both direct links.
    """
    nodes, size, layouts = arcs.shape
    ends = size - nodes
    spare = np.empty(arcs.size, arcs.dtype)
    for node in range(nodes - 1, 0, -1):
        links, rest = arcs[node, : ends + node], arcs[:node, : ends + node]
        through = spare[: rest.size].reshape(node, ends + node, layouts)
        np.add(links[ends:, None], links, out=through)
        np.minimum(rest, through, out=rest)
    halves = arcs[:, :ends].swapaxes(0, 1).copy()  # (end, node, layout)
    whole = halves.take(first, axis=0)
    whole += halves.take(second, axis=0)
    distance = whole.min(axis=1)
    return distance if arcs.dtype.kind == "f" else np.minimum(distance, arcs.dtype.type(GRID_FAR))


def sparse_distances(arcs: Array) -> Array:
    """What `floyd_warshall` gives, for one layout's float `arcs` (node, end + node), by real links only.

    Nodes are removed as in `pair_distances`, and put back in the opposite order. Large layouts need this.
    """
    nodes, size = arcs.shape
    ends = size - nodes
    distance = np.full((size, size), np.inf)
    inner = distance[ends:, ends:]
    inner[:] = arcs[:, ends:]
    linked = []
    for node in range(nodes - 1, -1, -1):
        near = np.flatnonzero(inner[node, :node] < np.inf)
        block = near[:, None], near
        inner[block] = np.minimum(inner[block], inner[node, near, None] + inner[node, near])
        linked.append(near)
    for node, near in enumerate(reversed(linked)):
        onward = inner[node, near, None] + inner[near, :node]
        inner[node, :node] = inner[:node, node] = onward.min(axis=0, initial=np.inf)
    for end in range(ends):  # each end reaches the nodes, and the ends up to itself, through its own links
        near = np.flatnonzero(arcs[:, end] < np.inf)
        distance[end] = (arcs[near, end, None] + distance[ends + near]).min(axis=0, initial=np.inf)
        distance[:, end] = distance[end]
        distance[end, end] = (arcs[near, end] + distance[end, ends + near]).min(initial=np.inf)
    return distance
