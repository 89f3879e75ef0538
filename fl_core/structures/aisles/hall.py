"""All about a problem with aisles that is the same in every layout."""

import itertools
import math

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.doors import is_ruled
from fl_core.costs.aisles.gaps import free_stretches
from fl_core.costs.aisles.lines import Line, existing_lines, rectangles, served_ends, widths
from fl_core.costs.checks import length_tolerance
from fl_core.costs.doors.terminals import Terminals
from fl_core.costs.metrics import gaps
from fl_core.errors import InputError
from fl_core.model.layout import Layout, place_at
from fl_core.model.parts import Point
from fl_core.model.problem import Problem
from fl_core.model.validation import SIDES

MOST_SLOTS = 64  # a set of aisles is a bit mask
_MOST_DEPTH = 8.0  # without a limit on its shape, a department's depth in units of its square's side


class Hall:
    """Ends are the departments, then the docks. Aisles have slots: even ones along x, odd ones along y.

    `lines` asks for slots enough for so many aisles. Rectangles are shaped (4 edges, rectangle).

    deepest, shallowest  (department,)    its longest and its shortest side
    home                 (4, end)         where it stands if it stays: its pin, existing place or point
    anchors              (anchor,)        the served ends that can stay
    fixed                {slot: line}     the existing aisles; `cores` are the parts with room at the ends
    dock_points          (2, dock, width) where a centre line must pass to reach each dock
    """

    def __init__(self, problem: Problem, lines: int = 0) -> None:
        assert problem.floor is not None
        self.problem, departments = problem, problem.departments
        self.size = np.array([problem.floor.width, problem.floor.height], float)
        self.near = length_tolerance(problem)
        self.eps = max(self.near / 8, 6e-7 * float(self.size.max()))  # what rounding may add to a length
        self.count, self.ends = len(departments), len(problem.index)
        self.area = np.array([d.footprint for d in departments], float)
        self.side = math.sqrt(self.area.mean())
        self.machine = np.array([d.fixed_size for d in departments])
        limits = np.array([max(d.sides) if d.fixed_size else d.longest_side for d in departments], float)
        self.deepest = np.where(np.isfinite(limits), limits, _MOST_DEPTH * np.sqrt(self.area))
        self.shallowest = self.area / self.deepest
        self.served = np.isin(np.arange(self.ends), served_ends(problem))
        self._read_rules()
        self._read_homes()
        self._read_aisles(lines)

    def _read_rules(self) -> None:
        problem, departments = self.problem, self.problem.departments
        self.ruled = np.array([is_ruled(problem, d) for d in departments])
        self.one_door = self.ruled & [d.doors.count == 1 for d in departments]
        self.open_sides = Terminals(problem).open_sides
        self.walls = np.array([[d.wall in (side, "any") for d in departments] for side in SIDES])
        self.covers = np.array([d.covers or (np.nan, np.nan) for d in departments], float).T
        self.apart = np.zeros((self.count, self.count) if problem.apart else (0, 0), np.float32)
        for pair in problem.apart:  # what a pair needs beyond the clearance
            a, b = problem.index[pair.first], problem.index[pair.second]
            more = max(pair.distance, 4 * self.near) - problem.clearance
            self.apart[a, b] = self.apart[b, a] = max(more, self.apart[a, b])
        self.pillars = rectangles(area.edges for area in problem.blocked if area.pillar)
        self.blocks = rectangles(area.edges for area in problem.blocked if not area.pillar)

    def _read_homes(self) -> None:
        """A department may stay at its existing place only if it still fits there."""
        problem, departments = self.problem, self.problem.departments
        self.pinned = np.array([d.pin is not None for d in departments])
        self.placements = {
            k: place_at(d, position) for k, d in enumerate(departments) if (position := d.pin or d.existing)
        }
        self.home = np.zeros((4, self.ends))
        self.home[:, list(self.placements)] = Layout(tuple(self.placements.values())).edges().reshape(4, -1)
        self.home[:, self.count :] = rectangles((dock.x, dock.y) * 2 for dock in problem.docks)
        low, high = self.home[:2, : self.count], self.home[2:, : self.count]
        fits = np.isclose((high - low).prod(axis=0), self.area, rtol=9e-4, atol=0)
        fits &= ((low >= -self.near) & (high <= self.size[:, None] + self.near)).all(axis=0)
        for obstacles, bound in ((self.blocks, True), (self.pillars, self.machine)):
            clash = gaps(self.home[:, : self.count, None], obstacles[:, None]).max(axis=0) < -self.near
            fits &= ~(clash.any(axis=1) & bound)
        self.may_stay = self.pinned | fits
        self.homed = np.flatnonzero(self.may_stay)
        self.movable = np.flatnonzero(~self.pinned)
        self.anchors = np.flatnonzero(
            self.served & np.append(self.may_stay, np.ones(len(problem.docks), bool))
        )
        self.move_cost = np.array([d.move_cost for d in departments], float)
        pins = self.home[:, np.flatnonzero(self.pinned)]
        self.obstacles = np.concatenate([self.blocks, self.pillars, pins], axis=1)

    def _read_aisles(self, lines: int) -> None:
        self.needed_widths = widths(self.problem)
        self.existing = existing_lines(self.problem, self.near)
        usable = [line for line in self.existing if line.width >= self.needed_widths[0] - self.near]
        self.narrow = rectangles(line.strip() for line in self.existing if line not in usable)
        self.widths = np.array(sorted({*self.needed_widths, *(line.width for line in usable)}), float)
        self.fixed: dict[int, Line] = {}
        self.crossings: list[tuple[int, int]] = []  # of existing aisles: the earlier slot, and the later
        waiting, slot = usable + _joints(usable, self.near), -1
        while waiting:  # each comes after one that it crosses, or else after free slots that can lead to it
            joined = [a for a in waiting if any(crosses(a, b, self.near) for b in self.fixed.values())]
            line = (joined or waiting)[0]
            slot += 3 if self.fixed and not joined else 1
            slot += slot % 2 != line.axis
            self.crossings += [
                (k, slot) for k, other in self.fixed.items() if crosses(line, other, self.near)
            ]
            self.fixed[slot] = line
            waiting.remove(line)
        if slot + 5 > MOST_SLOTS:
            raise InputError(
                f"The search cannot take {len(usable)} separate existing aisles: list only the main ones."
            )
        band = 2.5 * self.side  # the floor that one aisle serves, across
        usual = 6 + len(self.problem.docks) // 2 + math.ceil(2 * self.area.sum() / band / self.size.min())
        free = max(usual + int(self.pinned.sum()) // 2, min(2 * lines, 30))
        self.slots = min(MOST_SLOTS, (slot + 2 + free) // 2 * 2)
        self.ties = 1 + self.slots // 8
        self.axis = np.arange(self.slots) % 2
        self.is_fixed = np.isin(np.arange(self.slots), list(self.fixed))
        self.cores = {slot: self._core(line) for slot, line in self.fixed.items()}
        points = [[self._dock_point((d.x, d.y), w) for w in self.widths.tolist()] for d in self.problem.docks]
        self.dock_points = np.array(points, float).reshape(-1, len(self.widths), 2).transpose(2, 0, 1)

    def is_free(self, edges: Array, obstacles: Array) -> bool:
        """Whether a rectangle is on the floor and clear of the obstacles."""
        on_floor = (edges[:2] >= -self.eps).all() and (edges[2:] <= self.size + self.eps).all()
        return bool(on_floor and (gaps(obstacles, edges[:, None]).max(axis=0) >= -self.eps).all())

    def stretches(self, seed: Line, obstacles: Array) -> list[Line]:
        return free_stretches(obstacles, (self.size[0], self.size[1]), seed, self.eps)

    def _core(self, line: Line) -> Line:
        half, taken = line.width / 2, np.concatenate([self.obstacles, self.home[:, self.homed]], axis=1)
        before = self.is_free(np.array(line._replace(high=line.low).strip(half, 0)), taken)
        after = self.is_free(np.array(line._replace(low=line.high).strip(0, half)), taken)
        low, high = line.low + half * (not before), line.high - half * (not after)
        return line._replace(low=min(low, high), high=max(low, high))

    def _dock_point(self, dock: Point, width: float) -> Point:
        """On an existing aisle that reaches it, or else the nearest point with room all round."""
        for slot, line in self.fixed.items():
            if line.width == width and math.dist(dock, line.nearest(dock)) <= width / 2 + self.near:
                return self.cores[slot].nearest(dock)
        half, options = width / 2, []
        for axis, at in enumerate(dock):
            marks = np.append(self.obstacles[axis], self.size[axis]) - half
            marks = np.concatenate([[at, half], marks, self.obstacles[axis + 2] + half])
            options.append(np.unique(marks[np.abs(marks - at) <= half + self.near]).tolist())
        for x, y in sorted(itertools.product(*options), key=lambda point: math.dist(point, dock)):
            if self.is_free(np.array([x - half, y - half, x + half, y + half]), self.obstacles):
                return x, y
        if width > self.needed_widths[0]:
            return dock
        raise InputError(
            f"No aisle {width:g} wide can reach the dock at ({dock[0]:g}, {dock[1]:g}): it is off the floor, "
            "or blocked areas and pinned departments leave no room there. Move the dock."
        )


def crosses(a: Line, b: Line, near: float) -> bool:
    return (
        a.axis != b.axis and a.low - near <= b.at <= a.high + near and b.low - near <= a.at <= b.high + near
    )


def _joints(lines: list[Line], near: float) -> list[Line]:
    """Slots only meet at right angles, so a line of no length joins two that continue each other."""
    return [
        Line(1 - a.axis, b.low, a.at, a.at, min(a.width, b.width))
        for a, b in itertools.permutations(lines, 2)
        if a[:2] == b[:2] and a.low < b.low <= a.high + near
    ]
