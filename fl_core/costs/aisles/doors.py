"""Doors on aisles: where they may stand, and which of those places to take."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.lines import Line, aisle_flows, host, least_width, served_ends, width_for
from fl_core.costs.aisles.network import Network, within_reach
from fl_core.costs.checks import length_tolerance
from fl_core.costs.contour.flows import doors_for
from fl_core.costs.doors.terminals import Terminals
from fl_core.model.layout import Layout
from fl_core.model.parts import Department, DoorRules, Flow, Point
from fl_core.model.problem import Problem

_SWEEPS = 6


def is_ruled(problem: Problem, department: Department) -> bool:
    """Whether door rules bind it. Otherwise it has as many doors as its flows can use."""
    return problem.doors or department.doors != DoorRules()


class Access:
    """The network on some lines, with every door that the layout has or could have on them.

    chosen  each terminal's doors: those of the layout, or else the best that a descent finds
    main    whether each node is in the part of the network that reaches the most ends
    """

    def __init__(self, problem: Problem, layout: Layout, lines: Sequence[Line]) -> None:
        self.problem, self.layout = problem, layout
        self.terminals = terminals = Terminals(problem)
        self.served = served_ends(problem)
        near, count = length_tolerance(problem), len(layout.departments)
        given = [
            doors_for(layout.departments[k], role) if k < count else [_place_of_dock(problem, k)]
            for k, role in zip(terminals.owner.tolist(), terminals.role, strict=True)
        ]
        lacking = {k for k, doors in zip(terminals.owner.tolist(), given, strict=True) if not doors}
        known = [door for doors in given for door in doors]
        places = self._places(lines, sorted(lacking & set(self.served)), known, near)
        self.options = [
            doors or places.get(k, []) for k, doors in zip(terminals.owner.tolist(), given, strict=True)
        ]
        self.network = Network(lines, (door for doors in self.options for door in doors), near)
        self.chosen = list(self.options)
        self._open = [t for t, doors in enumerate(given) if not doors and self.options[t]]
        self.main = self._main()
        self._choose()

    def terminals_of(self, flow: Flow) -> tuple[int, int]:
        """The output of the flow's source, and the input of its target."""
        owner = self.terminals.owner
        source, target = host(self.problem, flow.source), host(self.problem, flow.target)
        return int(owner.searchsorted(source, "right")) - 1, int(owner.searchsorted(target))

    def reaches(self, door: Point) -> bool:
        """Whether the main network does."""
        return any(self.main[port.node] for _, port in self.network.usable([door], least_width(self.problem)))

    def with_doors(self) -> Layout:
        """The layout with its own doors and the chosen ones."""
        placed = list(self.layout.departments)
        for terminal in self._open:
            p, doors = placed[self.terminals.owner[terminal]], self.chosen[terminal]
            roles = (p.io_roles or ("both",) * len(p.io)) + (str(self.terminals.role[terminal]),) * len(doors)
            placed[self.terminals.owner[terminal]] = replace(
                p, io=(*p.io, *doors), io_roles=() if set(roles) == {"both"} else roles
            )
        return replace(self.layout, departments=tuple(placed))

    def _places(
        self, lines: Sequence[Line], departments: list[int], known: list[Point], near: float
    ) -> dict[int, list[Point]]:
        """Where these departments could best have doors.

        That is ahead of a line's end, at either end of a stretch of wall along a line, and on such a stretch
        wherever something else joins the line.
        """
        edges = self.layout.edges()
        own, doors = edges[:, departments], np.array(known, float).reshape(-1, 2).T
        axes, ats, lows, highs, _ = np.array(lines, float).reshape(-1, 5).T
        found: dict[int, dict[Point, None]] = defaultdict(dict)
        for line in lines:
            along, across, reach = line.axis, 1 - line.axis, line.width / 2 + near
            wall = np.clip(line.at, own[across], own[across + 2])
            start, end = np.maximum(own[along], line.low), np.minimum(own[along + 2], line.high)
            beside = (np.abs(wall - line.at) <= reach) & (wall != line.at) & (start <= end + near)
            crossing = ats[(axes != along) & (lows - near <= line.at) & (line.at <= highs + near)]
            joining = doors[along, np.abs(doors[across] - line.at) <= reach]
            marks = np.unique(np.concatenate([start[beside], end[beside], crossing, joining]))
            for k in np.flatnonzero(beside).tolist():
                for mark in marks[(start[k] - near <= marks) & (marks <= end[k] + near)]:
                    on_wall = float(min(max(mark, own[along, k]), own[along + 2, k]))
                    found[departments[k]][line._replace(at=float(wall[k])).point(on_wall)] = None
            for tip in (np.array(line.point(line.low)), np.array(line.point(line.high))):
                nearest = np.clip(tip[:, None], own[:2], own[2:])
                for k in np.flatnonzero(within_reach(nearest - tip[:, None], line.width / 2, near)).tolist():
                    found[departments[k]][tuple(nearest[:, k].tolist())] = None
        places = {}
        for number, points in found.items():
            at = np.array(list(points)).T[..., None]
            is_open = self.terminals.on_open_side(edges[:, number, None, None], at, 2 * near, [number])
            places[number] = [point for point, fine in zip(points, is_open.ravel(), strict=True) if fine]
        return places

    def _main(self) -> list[bool]:
        width = least_width(self.problem)
        label = self.network.components(width)
        reached = {
            (label[port.node], int(owner))
            for owner, doors in zip(self.terminals.owner, self.options, strict=True)
            for _, port in self.network.usable(doors, width)
        }
        ends = Counter(part for part, _ in sorted(reached))
        largest = max(ends, key=lambda part: ends[part], default=0)
        return [part == largest for part in label]

    def _choose(self) -> None:
        """At first each terminal has all its doors. Then each in turn, the busiest first, takes the best.

        Without limits on their number, no flow is any longer for it.
        """
        problem = self.problem
        partners: dict[int, dict[tuple[int, float], float]] = defaultdict(lambda: defaultdict(float))
        for flow in aisle_flows(problem):
            a, b = self.terminals_of(flow)
            if self.terminals.owner[a] != self.terminals.owner[b]:
                for one, other in ((a, b), (b, a)):  # even a flow that costs nothing needs its way
                    partners[one][other, width_for(problem, flow)] += problem.weight_of(flow) or 1e-9
        order = sorted(self._open, key=lambda terminal: -sum(partners[terminal].values()))
        ruled = [t for t in order if is_ruled(problem, problem.departments[self.terminals.owner[t]])]
        for turn in [ruled] * _SWEEPS + [[t for t in order if t not in ruled]]:
            for terminal in turn:
                limit = int(self.terminals.limit[terminal]) if turn is ruled else math.inf
                self.chosen[terminal] = self._best(terminal, partners[terminal], limit)

    def _best(self, terminal: int, partners: dict[tuple[int, float], float], limit: float) -> list[Point]:
        """The best door, and further ones while they pay."""
        doors = [door for door in self.options[terminal] if self.reaches(door)] or self.options[terminal]
        weight, near = np.array(list(partners.values())), self.network.near
        away: Array = np.array(
            [self.network.distances(doors, self.chosen[other], width) for other, width in partners]
        ).reshape(-1, len(doors))
        away = np.minimum(away, 1e9 * near)
        taken = [int((weight @ away).argmin())]
        while len(taken) < limit:
            gain = away[:, taken].min(axis=1, keepdims=True) - away
            saving = weight @ (gain * (gain > 1e-6 * near))
            if saving.max() <= self.terminals.price[terminal]:
                break
            taken.append(int(saving.argmax()))
        for door in taken[:-1]:  # a later door may have made an earlier one idle
            rest = [other for other in taken if other != door]
            if (away[:, rest].min(axis=1) <= away[:, door] + 1e-6 * near).all():
                taken = rest
        return sorted(doors[k] for k in taken)


def _place_of_dock(problem: Problem, end: int) -> Point:
    dock = problem.docks[end - len(problem.departments)]
    return dock.x, dock.y
