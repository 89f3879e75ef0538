"""Changes to a layout that a user makes by hand."""

import math
from dataclasses import replace

import numpy as np

from fl_core.errors import InputError
from fl_core.model.layout import Layout, align
from fl_core.model.parts import Point
from fl_core.model.problem import Problem
from fl_core.model.values import check_choice
from fl_core.structures.cuts import OUTER, Cuts
from fl_core.structures.encode import encode, plan_for
from fl_core.structures.floorplan import Floorplan, can_cut
from fl_core.structures.rows import move_in_rows, row_structure, swap_in_rows
from fl_core.structures.sites import move_to_site, site_boxes


def arrangement(problem: Problem, layout: Layout) -> str:
    """What holds a layout together: "cuts" for bays and slicing trees, "rows", "sites", or else "free"."""
    if problem.sites:
        return "sites"
    if layout.aisles or problem.aisles:
        return "free"
    if not can_cut(problem):
        return "rows" if problem.fixed_size and row_structure(problem, layout) else "free"
    plan = plan_for(Floorplan(problem), layout)
    again = plan.layout(encode(plan, layout))
    return "cuts" if np.abs(again.edges() - layout.edges()).max() <= 1e-3 * plan.width else "free"


def swap_departments(
    problem: Problem, layout: Layout, first: str, second: str, *, rows: bool = False
) -> Layout:
    """The two change places. In bays and slicing trees neighbours make room; elsewhere centres swap.

    With `rows`, machines that stand in one row or two are packed into them again.
    """
    layout = align(problem, layout)
    a, b = _movable(problem, first), _movable(problem, second)
    kind = arrangement(problem, layout)
    if kind == "sites":
        return move_to_site(problem, layout, first, layout.departments[b].site or "")
    if kind == "rows" and rows:
        return swap_in_rows(problem, layout, first, second)
    if kind != "cuts":
        centres = layout.departments[a].centre, layout.departments[b].centre
        return _shifted(problem, _shifted(problem, layout, a, centres[1]), b, centres[0])
    plan = plan_for(Floorplan(problem), layout)
    cuts = encode(plan, layout)
    cuts.order = np.where(cuts.order == a, b, np.where(cuts.order == b, a, cuts.order))
    return plan.layout(cuts)


def move_department(
    problem: Problem, layout: Layout, name: str, point: Point, new_bay: bool = False, *, rows: bool = False
) -> Layout:
    """In a free layout the department gets its centre at `point`, and takes along what is inside it.

    In bays and slicing trees it joins the bay at `point`, on the nearer side of the cell there, or opens a
    `new_bay` on the nearer side of that bay. Of given sites it takes the nearest, and swaps with whoever
    stands there. With `rows`, a machine in a row joins the nearest one, between its neighbours there.
    """
    layout = align(problem, layout)
    number = _movable(problem, name)
    kind = arrangement(problem, layout)
    if kind == "sites":
        nearest = min(site_boxes(problem), key=lambda site: math.dist(site.centre, point))
        return move_to_site(problem, layout, name, nearest.name)
    if kind == "rows" and rows:
        return move_in_rows(problem, layout, name, point)
    if kind != "cuts":
        return _shifted(problem, layout, number, point)
    if len(problem.departments) == 1:
        return layout
    plan = plan_for(Floorplan(problem), layout)
    cuts = encode(plan, layout)
    edges, at = plan.decode_exactly(cuts)[:, :, 0], np.array(point)[:, None]
    away = np.maximum(edges[:2] - at, at - edges[2:]).max(axis=0)
    away[number] = np.inf
    away[(edges[2:] - edges[:2]).min(axis=0) < 1e-6 * plan.width] = np.inf
    target = int(away.argmin())

    order, levels = cuts.order[:, 0].tolist(), cuts.level[:, 0].tolist()
    position = order.index(number)
    order.pop(position)
    levels[position : position + 2] = [min(levels[position : position + 2])]
    start = order.index(target)
    end = start + 1
    level = 0 if new_bay else max(1, levels[start], levels[end])
    while levels[start] > level:
        start -= 1
    while levels[end] > level:
        end += 1
    axis = (level + int(cuts.turned[0])) % 2
    beyond_middle = point[axis] > (edges[axis, target] + edges[axis + 2, target]) / 2
    after = beyond_middle != (axis == 1)  # sequences run to the right, but down
    order.insert(end if after else start, number)
    levels.insert(end if after else start + 1, level)
    levels[0] = levels[-1] = OUTER
    return plan.layout(
        Cuts(np.array(order)[:, None], np.array(levels, np.int8)[:, None], cuts.turned, cuts.share)
    )


def _movable(problem: Problem, name: str) -> int:
    check_choice("The department", name, [d.name for d in problem.departments])
    if problem.departments[problem.index[name]].pin:
        raise InputError(f"Department {name!r} is pinned: unpin it to move it.")
    return problem.index[name]


def _shifted(problem: Problem, layout: Layout, number: int, centre: Point) -> Layout:
    placed = list(layout.departments)
    dx, dy = np.subtract(centre, placed[number].centre).tolist()
    moving = [number]
    for k in moving:
        p = placed[k]
        placed[k] = replace(p, x=p.x + dx, y=p.y + dy, io=tuple((x + dx, y + dy) for x, y in p.io))
        moving += [child for child, d in enumerate(problem.departments) if d.parent == placed[k].name]
    return replace(layout, departments=tuple(placed))
