"""The faces that segments cut the plane into, and the floors that they enclose."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterator

import numpy as np

from fl_core.arrays import Array
from fl_core.files.building.geometry import (
    TangleError,
    area,
    cross,
    directions,
    distances,
    dot,
    groups,
    lengths,
    meeting,
    neighbours,
    parallel_gaps,
)

THICKEST = 0.035  # a wall, as a share of the root of the area that it encloses
_MAX_CROSSINGS = 30_000
Edge = tuple[int, int]


class Faces:
    """A face is a ring of edges that has it on the left. So the ring around a drawn figure runs clockwise."""

    def __init__(self, segments: Array, near: float) -> None:
        self.segments, self.near = segments, near
        self.nodes, edges = _graph(segments, near)
        around: dict[int, list[int]] = defaultdict(list)
        for a, b in edges:
            around[a].append(b)
            around[b].append(a)
        places = self.nodes.tolist()
        for a, others in around.items():
            x, y = places[a]
            others[:] = [
                b for _, b in sorted((math.atan2(places[b][1] - y, places[b][0] - x), b) for b in others)
            ]
        self.around = around
        self.rings = list(self._rings({(a, b) for a in around for b in around[a]}))
        self.face = {edge: k for k, ring in enumerate(self.rings) for edge in ring}
        self.areas = [area(self._corners(ring)) for ring in self.rings]
        self.part = groups(len(places), *np.array(edges, int).reshape(-1, 2).T)

    def floors(self, least: float) -> Iterator[tuple[Array, Array]]:
        """For each figure that hangs together: the inner face of its outer walls, and its largest room."""
        for outer in (k for k, size in enumerate(self.areas) if size < -least):
            part = self.part[self.rings[outer][0][0]]
            faces = {k for k, ring in enumerate(self.rings) if self.part[ring[0][0]] == part} - {outer}
            thickest = THICKEST * math.sqrt(-self.areas[outer])
            faces = self._within_walls(self._within_double_lines(faces, thickest), thickest)
            if faces and self._area(faces) > least:
                yield self._outline(faces), self._outline({max(faces, key=self.areas.__getitem__)})

    def _within_double_lines(self, faces: set[int], thickest: float) -> set[int]:
        """Where walls are double, single lines outside them are ramps, axes or dimensions."""
        edges = [edge for k in faces for edge in self.rings[k]]
        gaps = parallel_gaps(self.nodes[np.array(edges)], self.segments, self.near, thickest / 2)
        single = {edge for edge, gap in zip(edges, gaps.min(axis=0), strict=True) if gap == np.inf}
        walled = self._peeled(faces, lambda edge: edge in single and self._width(self.face[edge]) >= thickest)
        return walled if self._area(walled) > 0.4 * self._area(faces) else faces

    def _within_walls(self, faces: set[int], thickest: float) -> set[int]:
        """Strips that are much wider than the outermost are lanes or racks, unless that is mere cladding."""
        rim = self._rim(faces)
        lines, widths = self.nodes[np.array(rim)], {k: self._width(k) for k in faces}
        beyond = parallel_gaps(lines, self.segments, self.near, thickest)[0]
        outermost = np.minimum([widths[self.face[edge]] for edge in rim], beyond)
        order = outermost.argsort()
        usual = outermost[order][np.searchsorted(np.cumsum(lengths(lines)[order]), lengths(lines).sum() / 2)]
        most = min(thickest, max(2.5 * usual, thickest / 3)) if usual > thickest / 8 else thickest
        thin = [k for k in faces if widths[k] < most]
        walls = {k for k in thin if distances(self._corners(self.rings[k]), lines).max() < 1.5 * thickest}
        return self._peeled(faces, lambda edge: self.face[edge] in walls)

    def _peeled(self, faces: set[int], yields: Callable[[Edge], bool]) -> set[int]:
        """Without the faces that can be reached from outside, over edges that yield."""
        left, front = set(faces), self._rim(faces)
        while front:
            if (k := self.face[edge := front.pop()]) in left and yields(edge):
                left.remove(k)
                front += [(b, a) for a, b in self.rings[k]]
        return left

    def _width(self, k: int) -> float:
        """That of the rectangle that has the same area and perimeter."""
        ring = [edge for edge in self.rings[k] if self.face[edge[::-1]] != k]
        half = float(lengths(self.nodes[np.array(ring, int).reshape(-1, 2)]).sum()) / 4
        return half - math.sqrt(max(0, half**2 - self.areas[k]))

    def _area(self, faces: set[int]) -> float:
        return sum(self.areas[k] for k in faces)

    def _rim(self, faces: set[int]) -> list[Edge]:
        return [(a, b) for k in faces for a, b in self.rings[k] if self.face[b, a] not in faces]

    def _outline(self, faces: set[int]) -> Array:
        return max(map(self._corners, self._rings(set(self._rim(faces)))), key=area)

    def _corners(self, ring: list[Edge]) -> Array:
        return self.nodes[[a for a, _ in ring]]

    def _rings(self, edges: set[Edge]) -> Iterator[list[Edge]]:
        """Follows the edges, turning as far left as they allow."""
        seen: set[Edge] = set()
        for edge in sorted(edges):
            ring = []
            while edge not in seen:
                seen.add(edge)
                ring.append(edge)
                a, b = edge
                others, k = self.around[b], self.around[b].index(a) - 1
                while (b, others[k]) not in edges:
                    k -= 1
                edge = b, others[k]
            if ring:
                yield ring


def _graph(segments: Array, near: float) -> tuple[Array, list[Edge]]:
    """Nodes, and the edges between them: each segment is cut where another crosses it or ends on it."""
    segments = segments[lengths(segments) > 0]
    length, way = lengths(segments), directions(segments)
    a, b = neighbours(segments, segments, near)
    along, other = meeting(segments[a, 0], way[a], segments[b, 0], way[b])
    crossing = (along > 0) & (along < length[a]) & (other > 0) & (other < length[b])
    if crossing.sum() > 2 * _MAX_CROSSINGS:
        raise TangleError
    owners, points = [], []
    for end in (segments[b, 0], segments[b, 1]):
        offset = end - segments[a, 0]
        place = dot(offset, way[a])
        on = (np.abs(cross(offset, way[a])) <= near) & (place >= -near) & (place <= length[a] + near)
        owners.append(a[on])
        points.append(end[on])
    owner = np.concatenate([*owners, a[crossing]])
    point = np.concatenate([*points, (segments[a, 0] + along[:, None] * way[a])[crossing]])
    nodes, node = _merged(point, near)
    order = np.lexsort((dot(nodes[node] - segments[owner, 0], way[owner]), owner))
    stops = zip(owner[order].tolist(), node[order].tolist(), strict=True)
    pairs = itertools.pairwise(stops)
    return nodes, sorted({(min(m, n), max(m, n)) for (s, m), (t, n) in pairs if s == t and m != n})


def _merged(points: Array, near: float) -> tuple[Array, Array]:
    """One node for all the points within `near` of it, and each point's node."""
    cells: dict[tuple[int, int], int] = {}
    nodes: list[Array] = []
    found = []
    for point, (i, j) in zip(points, np.floor(points / near).astype(int).tolist(), strict=True):
        if (i, j) not in cells:
            beside = (cells.get((i + di, j + dj)) for di in (-1, 0, 1) for dj in (-1, 0, 1))
            close = [k for k in beside if k is not None and math.dist(nodes[k], point) <= 1.5 * near]
            cells[i, j] = close[0] if close else len(nodes)
            nodes += [] if close else [point]
        found.append(cells[i, j])
    return np.array(nodes).reshape(-1, 2), np.array(found, int)
