"""A plain layout to look at, edit and compare against before any search."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

import fl_core
from fl_core import Blocked, Department, Floor, InputError, Layout, Placement, Position, Problem


def starting_layout(problem: Problem, like: Layout | None = None) -> Layout:
    """Where the departments stand now, if the problem says so, and otherwise in the order of its list.

    Fixed-size departments keep the places that they have in `like`, and the others their order.
    """
    known = {p.name: p for p in like.departments} if like else {}
    return _rows(problem, known) if problem.fixed_size else _bays(problem, known)


def _bays(problem: Problem, known: Mapping[str, Placement]) -> Layout:
    """Of a few ways to split that order into bays, the one that breaks the fewest rules."""
    assert problem.floor is not None
    corners = {name: (round(p.x, 6), p.y) for name, p in known.items()}
    order = sorted(problem.departments, key=lambda d: corners.get(d.name, (math.inf, 0)))
    areas = np.array([d.footprint for d in order])
    middles = (areas.cumsum() - areas / 2) / areas.sum()
    rules = replace(problem, flows=(), doors=False)
    try:
        fl_core.check_fit(problem)
    except InputError:
        # What cannot fit is drawn all the same, without its rules and past the end of the floor.
        width = max(problem.floor.width, float(areas.sum()) / problem.floor.height)
        bare = tuple(Department(d.name, d.area) for d in problem.departments)
        rules = Problem(bare, floor=Floor(width, problem.floor.height))
    square = math.sqrt(len(order) * problem.floor.width / problem.floor.height)
    tried = []
    for more, turned in itertools.product((0, 1, -1), (False, True)):
        bays = max(1, round(len(order) / square if turned else square) + more)
        breakpoints = (np.flatnonzero(np.diff((middles * bays).astype(int))) + 1).tolist()
        layout = fl_core.layout_from_bays(rules, [d.name for d in order], breakpoints, turned)
        tried.append(fl_core.evaluate(rules, layout))
        if tried[-1].feasible:
            break
    return min(tried, key=lambda result: result.rank).layout


def _rows(problem: Problem, known: Mapping[str, Placement]) -> Layout:
    """Each department without a place takes the lowest corner that is free."""
    gap = problem.clearance
    room = 1.3 * math.sqrt(sum((d.sides[0] + gap) * (d.sides[1] + gap) for d in problem.departments))
    placed: dict[str, Placement] = {}
    for d in problem.departments:
        position = d.pin or (known.get(d.name) if d.parent is None else None) or d.existing
        if position is not None:
            placed[d.name] = fl_core.place(d, position.x, position.y, position.pose or 0)
        elif d.parent is not None:
            placed[d.name] = fl_core.place(d, 0, 0)
    standing = [placed[d.name] for d in problem.departments if d.name in placed and d.parent is None]
    obstacles: list[Placement | Blocked] = [*standing, *problem.blocked]
    taken = [(r.x, r.y, r.x + r.width + gap, r.y + r.height + gap) for r in obstacles]
    for d in problem.departments:
        if d.name not in placed:
            length, width = d.sides
            most_x = (problem.floor.width if problem.floor else room) - length
            x, y = _free_corner(taken, length + gap, width + gap, max(0, most_x))
            placed[d.name] = fl_core.place(d, x, y)
            taken.append((x, y, x + length + gap, y + width + gap))
    ordered = [placed[d.name] for d in problem.departments]
    return Layout(tuple(_into_parent(problem, ordered, number) for number in range(len(ordered))))


def _free_corner(
    taken: list[tuple[float, float, float, float]], length: float, width: float, most_x: float
) -> tuple[float, float]:
    """Among the corners beside or above the rectangles `taken` (left, bottom, right, top)."""
    left, bottom, right, top = np.array([(0, 0, 0, 0), *taken], dtype=float).T
    x, y = np.concatenate([right, left, 0 * top])[:, None], np.concatenate([bottom, top, top])[:, None]
    hits = (x < right) & (x + length > left) & (y < top) & (y + width > bottom)  # (corner, rectangle)
    free = ~hits.any(axis=1) & (x[:, 0] <= most_x)
    lowest, leftmost = min(zip(y[free, 0].tolist(), x[free, 0].tolist(), strict=True))
    return leftmost, lowest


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
