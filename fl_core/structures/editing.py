"""Changes to a layout that a user makes by hand."""

import numpy as np

from fl_core.errors import InputError
from fl_core.model.layout import Layout, align, place
from fl_core.model.parts import Point
from fl_core.model.problem import Problem
from fl_core.model.values import check_choice
from fl_core.structures.cuts import OUTER, Cuts
from fl_core.structures.encode import encode, plan_for
from fl_core.structures.floorplan import Floorplan


def swap_departments(problem: Problem, layout: Layout, first: str, second: str) -> Layout:
    """The two change places. Area-based neighbours make room; fixed-size ones exchange their centres."""
    layout = align(problem, layout)
    a, b = _movable(problem, first), _movable(problem, second)
    if problem.fixed_size:
        centres = layout.departments[a].centre, layout.departments[b].centre
        return _shifted(problem, _shifted(problem, layout, a, centres[1]), b, centres[0])
    plan = plan_for(Floorplan(problem), layout)
    cuts = encode(plan, layout)
    cuts.order = np.where(cuts.order == a, b, np.where(cuts.order == b, a, cuts.order))
    return plan.layout(cuts)


def move_department(
    problem: Problem, layout: Layout, name: str, point: Point, new_bay: bool = False
) -> Layout:
    """A fixed-size department gets its centre at `point`, and takes along what is inside it.

    An area-based one joins the bay at `point`, on the nearer side of the cell there, or opens a `new_bay`
    on the nearer side of that bay.
    """
    layout = align(problem, layout)
    number = _movable(problem, name)
    if problem.fixed_size:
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
        placed[k] = place(problem.departments[k], placed[k].x + dx, placed[k].y + dy, placed[k].pose or 0)
        moving += [child for child, d in enumerate(problem.departments) if d.parent == placed[k].name]
    return Layout(tuple(placed))
