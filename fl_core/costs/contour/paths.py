"""Shortest paths in a batch of networks, whose `arcs` are shaped (node, end + node, layout).

A path passes through nodes only. It never enters a department at one point to leave it at another.
"""

import numpy as np

from fl_core.costs.contour.network import GRID_FAR
from fl_core.costs.metrics import Array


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
