"""The graph of one layout's centre lines, and the shortest ways along it, in double precision."""

import heapq
import math
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.lines import Line
from fl_core.model.parts import Point


class Port(NamedTuple):
    """The way from a door to a node, `leg` away, on a line of this `width`."""

    node: int
    leg: float
    width: float


class Network:
    """Centre lines, cut into `pieces` at their ends, where they meet, and where `doors` join them.

    A door joins every line that is at most half its width away, at the nearest point.

    nodes  each node's place
    links  for each node: (neighbour, length, piece)
    """

    def __init__(self, lines: Sequence[Line], doors: Iterable[Point], near: float) -> None:
        self.near = near
        self.nodes: list[Point] = []
        self.links: list[list[tuple[int, float, int]]] = []
        self.pieces: list[Line] = []
        self.piece_nodes: list[tuple[int, int]] = []
        self.ports: dict[Point, list[Port]] = {}
        self._numbers: dict[tuple[int, int], int] = {}
        self._fields: dict[tuple[tuple[Point, ...], float], list[float]] = {}
        lines, crossings = _joined(lines, near)
        cuts: dict[tuple[int, float], set[float]] = defaultdict(set)
        for line, crossed in zip(lines, crossings, strict=True):
            cuts[line[:2]].update((line.low, line.high, *crossed))
        centres = np.array([(*line.point(line.low), *line.point(line.high)) for line in lines]).reshape(-1, 4)
        half = np.array([line.width / 2 for line in lines])
        for door in dict.fromkeys(doors):
            offset = (np.clip(door, centres[:, :2], centres[:, 2:]) - door).T
            away = np.hypot(*offset)
            self.ports[door] = []
            for number in np.flatnonzero(within_reach(offset, half, near)).tolist():
                line = lines[number]
                foot = line.nearest(door)
                cuts[line[:2]].add(foot[line.axis])
                self.ports[door].append(Port(self._node(foot), float(away[number]), line.width))
        tracks: dict[tuple[int, float], list[Line]] = defaultdict(list)
        for line in lines:
            tracks[line[:2]].append(line)
        for key, track in tracks.items():
            for low, high in pairwise(sorted(cuts[key])):
                covering = [line.width for line in track if line.low <= low and high <= line.high]
                if covering:
                    self._add(Line(*key, low, high, max(covering)))

    def _node(self, point: Point) -> int:
        key = round(point[0] / self.near * 1e3), round(point[1] / self.near * 1e3)
        if key not in self._numbers:
            self._numbers[key] = len(self.nodes)
            self.nodes.append(point)
            self.links.append([])
        return self._numbers[key]

    def _add(self, piece: Line) -> None:
        a, b = self._node(piece.point(piece.low)), self._node(piece.point(piece.high))
        if a != b:
            self.links[a].append((b, piece.high - piece.low, len(self.pieces)))
            self.links[b].append((a, piece.high - piece.low, len(self.pieces)))
            self.pieces.append(piece)
            self.piece_nodes.append((a, b))

    def usable(self, doors: Iterable[Point], width: float) -> list[tuple[Point, Port]]:
        """The ports of these doors on lines at least so wide."""
        return [(door, p) for door in doors for p in self.ports[door] if p.width >= width - self.near]

    def spread(self, starts: Mapping[int, float], width: float) -> list[float]:
        """Dijkstra's algorithm: each node's distance from the starts, along pieces at least so wide."""
        distance = [math.inf] * len(self.nodes)
        heap = sorted((length, node) for node, length in starts.items())
        for length, node in heap:
            distance[node] = length
        while heap:
            length, node = heapq.heappop(heap)
            if length <= distance[node]:
                for other, step, piece in self.links[node]:
                    if length + step < distance[other] and self.pieces[piece].width >= width - self.near:
                        distance[other] = length + step
                        heapq.heappush(heap, (length + step, other))
        return distance

    def field(self, doors: Sequence[Point], width: float) -> list[float]:
        """Each node's distance from the nearest of these doors."""
        key = tuple(doors), width
        if key not in self._fields:
            starts: dict[int, float] = {}
            for _, port in self.usable(doors, width):
                starts[port.node] = min(port.leg, starts.get(port.node, math.inf))
            self._fields[key] = self.spread(starts, width)
        return self._fields[key]

    def distances(self, doors: Sequence[Point], others: Sequence[Point], width: float) -> Array:
        """From each of `doors` to the nearest of `others`."""
        field = self.field(others, width)
        return np.array(
            [
                min((p.leg + field[p.node] for _, p in self.usable([door], width)), default=math.inf)
                for door in doors
            ]
        )

    def descend(
        self, node: int, field: Sequence[float], width: float, liked: Container[int] = ()
    ) -> tuple[list[int], list[int]]:
        """The nodes and the pieces of a shortest way down a field, by `liked` pieces or else straight on."""
        nodes, pieces, axis = [node], [], -1
        while options := [
            (piece not in liked, self.pieces[piece].axis != axis, other, piece)
            for other, step, piece in self.links[node]
            if field[other] < field[node]
            and field[other] + step <= field[node] + 1e-6 * self.near
            and self.pieces[piece].width >= width - self.near
        ]:
            _, _, node, piece = min(options)
            axis = self.pieces[piece].axis
            nodes.append(node)
            pieces.append(piece)
        return nodes, pieces

    def way(
        self, sources: Sequence[Point], targets: Sequence[Point], width: float, liked: Container[int] = ()
    ) -> "Way | None":
        """The shortest way between two sets of doors, if there is one."""
        field = self.field(targets, width)
        starts = [(port.leg + field[port.node], door, port) for door, port in self.usable(sources, width)]
        if not starts or min(starts)[0] == math.inf:
            return None
        length, start, first = min(starts)
        nodes, pieces = self.descend(first.node, field, width, liked)
        _, end, last = min((p.leg, door, p) for door, p in self.usable(targets, width) if p.node == nodes[-1])
        return Way(length, (start, *(self.nodes[node] for node in nodes), end), pieces, (first, last))

    def components(self, width: float) -> list[int]:
        """For each node, the lowest one that pieces at least so wide join it to."""
        label = [-1] * len(self.nodes)
        for first in range(len(label)):
            waiting = [first]
            while waiting:
                if label[node := waiting.pop()] < 0:
                    label[node] = first
                    links = self.links[node]
                    waiting += [n for n, _, piece in links if self.pieces[piece].width >= width - self.near]
        return label


class Way(NamedTuple):
    """From door to door: the points passed, the pieces used, and the ports at both ends."""

    length: float
    points: tuple[Point, ...]
    pieces: list[int]
    ports: tuple[Port, Port]


def within_reach(offset: Array, half: Array | float, near: float) -> Array:
    """Whether offsets (2, point) are at most `half` long.

    Only one along an axis may be a hair longer: on a slant, a hair would go a long way past a line's end.
    """
    return np.asarray(np.hypot(*offset) <= half + near * (np.abs(offset).min(axis=0) <= near))


def _joined(lines: Sequence[Line], near: float) -> tuple[list[Line], list[list[float]]]:
    """The lines, drawn out to those that they miss by a hair, and where others cross each."""
    axis, at, low, high, _ = np.array(lines, float).reshape(-1, 5).T
    joined, crossings = [], []
    for line in lines:
        spans = (line.low - near <= at) & (at <= line.high + near)
        crossed = at[
            (axis != line.axis) & spans & (low - near <= line.at) & (line.at <= high + near)
        ].tolist()
        ahead = (axis == line.axis) & (at == line.at) & (line.high < low) & (low <= line.high + near)
        ends = [line.low, line.high, *crossed, *low[ahead].tolist()]
        joined.append(line._replace(low=min(ends), high=max(ends)))
        crossings.append(crossed)
    return joined, crossings
