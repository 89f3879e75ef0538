"""Aisles for a layout that has none: the shortest ways through its gaps.

A shortest way can be pushed until it runs along obstacles, so the candidates are the lines that skirt a
department, a blocked area or a wall, and those through docks, doors and the corners of departments.
Only the pieces in use are kept.
"""

import math
from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.doors import Access
from fl_core.costs.aisles.lines import (
    Line,
    aisle_flows,
    existing_lines,
    least_width,
    merged,
    rectangles,
    width_for,
    widths,
)
from fl_core.costs.aisles.network import Network, Port
from fl_core.costs.checks import length_tolerance
from fl_core.model.layout import Layout
from fl_core.model.parts import Point
from fl_core.model.problem import Problem


def through_gaps(problem: Problem, layout: Layout) -> Layout:
    """The layout with aisles and doors. It keeps those of its own doors that an aisle can reach."""
    near = length_tolerance(problem)
    existing = existing_lines(problem, near)
    return along(problem, layout, _candidates(problem, layout, existing, near))


def along(problem: Problem, layout: Layout, candidates: list[Line]) -> Layout:
    """The layout with doors, and with the existing aisles and the parts of `candidates` that are needed."""
    near = length_tolerance(problem)
    existing = existing_lines(problem, near)
    lines = merged(existing + candidates, near)
    access = Access(problem, layout, lines)
    reached = [not p.io or all(map(access.reaches, p.io)) for p in layout.departments]
    if not all(reached):
        pairs = zip(layout.departments, layout.without_io().departments, reached, strict=True)
        layout = Layout(tuple(own if fine else bare for own, bare, fine in pairs))
        access = Access(problem, layout, lines)
    builder = _Builder(access.network, least_width(problem))
    used = set()
    for flow in sorted(aisle_flows(problem), key=lambda flow: -problem.weight_of(flow)):
        a, b = access.terminals_of(flow)
        way = access.network.way(access.chosen[a], access.chosen[b], width_for(problem, flow), builder.built)
        if way and access.terminals.owner[a] != access.terminals.owner[b]:
            builder.add(way.pieces, list(way.ports))
            used |= {a, b}
    builder.add([k for k, piece in enumerate(access.network.pieces) if _within(piece, existing, near)], [])
    builder.connect()
    for terminal, owner in enumerate(access.terminals.owner.tolist()):
        if owner in access.served and terminal not in used:
            options = [door for door in access.options[terminal] if access.reaches(door)]
            access.chosen[terminal] = builder.reach(options) or access.chosen[terminal]
    aisles = tuple(line.aisle() for line in merged(existing + builder.lines(), near))
    return replace(access.with_doors(), aisles=aisles)


def _within(piece: Line, lines: list[Line], near: float) -> bool:
    return any(
        line.axis == piece.axis
        and abs(line.at - piece.at) <= near
        and line.low - near <= piece.low <= piece.high <= line.high + near
        for line in lines
    )


def _candidates(problem: Problem, layout: Layout, existing: list[Line], near: float) -> list[Line]:
    assert problem.floor is not None
    size = problem.floor.width, problem.floor.height
    obstacles = np.concatenate([layout.edges(), rectangles(area.edges for area in problem.blocked)], axis=1)
    docks = [(dock.x, dock.y) for dock in problem.docks]
    points = docks + [door for p in layout.departments for door in p.io]
    points += [
        (p.x + dx, p.y + dy) for p in layout.departments for dx in (0, p.width) for dy in (0, p.height)
    ]
    points += [line.point(end) for line in existing for end in (line.low, line.high)]
    lines = []
    for width in widths(problem):
        half, free = width / 2, []
        for axis in (0, 1):
            low, side, high, other = (
                np.roll(obstacles.reshape(2, 2, -1), axis, axis=1).reshape(4, -1).tolist()
            )
            seeds = [(at, 0.0, size[axis]) for at in (half, size[1 - axis] - half)]
            seeds += [(at - half, a - half, b + half) for at, a, b in zip(side, low, high, strict=True)]
            seeds += [(at + half, a - half, b + half) for at, a, b in zip(other, low, high, strict=True)]
            seeds += [(p[1 - axis], p[axis] - half, p[axis] + half) for p in points]
            for at, start, end in seeds:
                free += free_stretches(obstacles, size, Line(axis, at, start, end, width), near)
        cornered = [d for d in docks if all(math.dist(d, line.nearest(d)) > half + near for line in free)]
        lines += [_drawn_out(line, cornered, near) for line in free]
    return lines


def free_stretches(obstacles: Array, size: Point, seed: Line, near: float) -> list[Line]:
    """The longest lines that overlap the seed and have room all round, at their ends too."""
    along, across, half = seed.axis, 1 - seed.axis, seed.width / 2
    if not half - near <= seed.at <= size[across] - half + near:
        return []
    in_line = (obstacles[across] < seed.at + half - near) & (obstacles[across + 2] > seed.at - half + near)
    spans = sorted(obstacles[along::2, in_line].T.tolist())
    found, start = [], half
    for low, high in [*spans, (size[along], math.inf)]:
        end = min(low, size[along]) - half
        if start <= end + near and start <= seed.high + near and end >= seed.low - near:
            found.append(seed._replace(low=min(start, end), high=end))
        start = max(start, high + half)
    return found


def _drawn_out(line: Line, docks: list[Point], near: float) -> Line:
    """A dock in a corner lies beside the square at a line's end, so the line goes on into that square."""
    half = line.width / 2
    beside = [
        dock[line.axis]
        for dock in docks
        if abs(dock[1 - line.axis] - line.at) <= half + near
        and line.low - half - near <= dock[line.axis] <= line.high + half + near
    ]
    return line._replace(low=min([line.low, *beside]), high=max([line.high, *beside]))


class _Builder:
    """Collects the pieces of a network that are needed."""

    def __init__(self, network: Network, width: float) -> None:
        self._network, self._width = network, width
        self.built: set[int] = set()
        self._ports: set[Port] = set()
        self._nodes: set[int] = set()

    def add(self, pieces: list[int], ports: list[Port]) -> None:
        self.built.update(pieces)
        self._ports.update(ports)
        self._nodes.update(node for piece in pieces for node in self._network.piece_nodes[piece])
        self._nodes.update(port.node for port in ports)

    def connect(self) -> None:
        """Join all that is built, the nearest part first, as far as the gaps allow."""
        network, left = self._network, set(self._nodes)
        joined: set[int] = set()
        while left:
            field = network.spread(dict.fromkeys(joined, 0.0), self._width)
            waiting = [min(left, key=lambda node: (field[node], node))]
            self.add(network.descend(waiting[0], field, self._width, self.built)[1], [])
            while waiting:
                if (node := waiting.pop()) not in joined:
                    joined.add(node)
                    waiting += [other for other, _, piece in network.links[node] if piece in self.built]
            left -= joined

    def reach(self, doors: list[Point]) -> list[Point]:
        """Build the shortest way to one of these doors, and say which."""
        network = self._network
        field = network.spread(dict.fromkeys(self._nodes, 0.0), self._width)
        ways = [(field[port.node], door, port) for door, port in network.usable(doors, self._width)]
        if not ways:
            return []
        _, door, port = min(ways)
        self.add(network.descend(port.node, field, self._width, self.built)[1], [port])
        return [door]

    def lines(self) -> list[Line]:
        """What is built. A door whose way has no length on an aisle of its own width gets a short piece."""
        network = self._network
        for port in sorted(self._ports):
            links = network.links[port.node]
            fit = [(step, piece) for _, step, piece in links if network.pieces[piece].width >= port.width]
            if fit and not any(piece in self.built for _, piece in fit):
                self.built.add(min(fit)[1])
        return [network.pieces[piece] for piece in sorted(self.built)]
