"""A plain layout to look at, edit and compare against before any search."""

import math
from dataclasses import replace

import numpy as np

import fl_core
from fl_core import Department, Floor, InputError, Layout, Placement, Position, Problem


def starting_layout(problem: Problem, like: Layout | None = None) -> Layout:
    """Where the departments stand now, if the problem says so, and otherwise in the order of its list.

    Departments given by area keep the order that they have in `like`, from left to right.
    """
    return _rows(problem) if problem.fixed_size else _bays(problem, like)


def _bays(problem: Problem, like: Layout | None) -> Layout:
    assert problem.floor is not None
    corners = {p.name: (round(p.x, 6), p.y) for p in like.departments} if like else {}
    order = sorted(problem.departments, key=lambda d: corners.get(d.name, (math.inf, 0)))
    areas = np.array([d.footprint for d in order])
    bays = max(1, round(math.sqrt(len(order) * problem.floor.width / problem.floor.height)))
    bay = ((areas.cumsum() - areas / 2) * bays / areas.sum()).astype(int)
    breakpoints = (np.flatnonzero(np.diff(bay)) + 1).tolist()
    names = [d.name for d in order]
    try:
        return fl_core.layout_from_bays(problem, names, breakpoints)
    except InputError:
        # What cannot fit is drawn all the same, without its rules and past the end of the floor.
        floor = Floor(
            max(problem.floor.width, float(areas.sum()) / problem.floor.height), problem.floor.height
        )
        bare = Problem(tuple(Department(d.name, d.area) for d in problem.departments), floor=floor)
        return fl_core.layout_from_bays(bare, names, breakpoints)


def _rows(problem: Problem) -> Layout:
    gap = problem.clearance
    room = 1.3 * math.sqrt(sum((d.sides[0] + gap) * (d.sides[1] + gap) for d in problem.departments))
    width = problem.floor.width if problem.floor else room
    x = y = top = 0.0
    placed = []
    for department in problem.departments:
        position = department.pin or department.existing
        if position is None and department.parent is None:
            if x and x + department.sides[0] > width:
                x, y = 0.0, top
            position = Position(x, y)
            x, top = x + department.sides[0] + gap, max(top, y + department.sides[1] + gap)
        position = position or Position(0, 0)
        placed.append(fl_core.place(department, position.x, position.y, position.pose))
    return Layout(tuple(_into_parent(problem, placed, number) for number in range(len(placed))))


def _into_parent(problem: Problem, placed: list[Placement], number: int) -> Placement:
    """A nested department's position counts from its parent's corner."""
    department, own = problem.departments[number], placed[number]
    if department.parent is None:
        return own
    parent = _into_parent(problem, placed, problem.index[department.parent])
    return fl_core.place_at(department, Position(own.x, own.y, pose=own.pose or 0), parent)


def carried_over(old: Problem, layout: Layout, new: Problem) -> Layout | None:
    """The layout under the new names, if an edit of the problem has left every size as it was."""

    def sizes(problem: Problem) -> list[tuple[float | None, ...]]:
        return [(d.area, d.length, d.width) for d in problem.departments]

    if sizes(old) != sizes(new) or (old.floor != new.floor and not new.fixed_size):
        return None
    pairs = zip(new.departments, layout.departments, strict=True)
    if new.fixed_size and not new.doors:
        return Layout(tuple(fl_core.place(d, p.x, p.y, p.pose or 0) for d, p in pairs))
    return Layout(tuple(replace(p, name=d.name) for d, p in pairs))
