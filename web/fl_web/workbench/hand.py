"""Changes to the layout by hand. Each takes a state and returns the next."""

import math
from dataclasses import replace

import fl_core
from fl_core import Department, InputError, Layout, Placement, Position, Problem
from fl_core.files import Scene
from fl_web.workbench.document import State
from fl_web.workbench.starting import judged, mended, scored

Box = tuple[float, float, float, float]
"""Left, bottom, width and height."""


def swap(state: State, first: str, second: str) -> State:
    layout = fl_core.swap_departments(state.problem, state.result.layout, first, second, rows=True)
    free = Scene(state.result).arrangement == "free"
    return _with_layout(state, _with_room(state, state.problem, layout) if free else _around(state, layout))


def move(state: State, name: str, x: float, y: float, new_bay: bool = False) -> State:
    """Put a department's centre at this point, or as near as its bays, rows or sites allow."""
    layout = fl_core.move_department(state.problem, state.result.layout, name, (x, y), new_bay, rows=True)
    return _with_layout(state, _around(state, layout))


def place(state: State, name: str, box: Box) -> State:
    """Give a department this rectangle. Its pin goes along, and another size is an edit of the problem.

    Others make room for a new size, a new shape or a moved pin. If they cannot, a department of a new size
    gives way too. A plain move changes nothing else.
    """
    x, y, width, height = box
    if min(width, height) <= 0:
        raise InputError(f"{name!r} cannot get any smaller.")
    number = state.problem.index[name]
    old, was = state.base.departments[number], state.result.layout.departments[number]
    department = _resized(old, was, width, height)
    own = fl_core.place(department, x, y, was.pose or 0) if old.fixed_size else Placement(name, *box)
    layout = _with_placement(state, own)
    reshaped = not (math.isclose(width, was.width) and math.isclose(height, was.height))
    if not reshaped and not old.pin:
        return _with_layout(state, layout)
    position = _position(state.problem, layout, number)
    base = with_department(state.base, replace(department, pin=old.pin and position))
    if base == replace(state.base, references=()):
        base = state.base
    problem = state.settings.apply(base)
    held = with_department(problem, replace(problem.departments[number], pin=position))
    if department != old and not old.pin and Scene(state.result).arrangement == "rows":
        return with_base(state, base)
    roomy = _with_room(state, held, layout)
    if not _breaks_more(state, problem, roomy):
        layout = roomy
    elif department != old:
        layout = mended(problem, layout)
    if base is state.base:
        return _with_layout(state, layout)
    return with_base(state.with_result(scored(problem, layout), "hand"), base)


def set_area(state: State, name: str, area: float) -> State:
    department = state.base.departments[state.base.index[name]]
    if not department.pin:
        return with_base(state, with_department(state.base, replace(department, area=area)))
    p = state.result.layout.departments[state.base.index[name]]
    stretch = math.sqrt(area / (p.width * p.height))
    return place(state, name, (p.x, p.y, p.width * stretch, p.height * stretch))


def make_room(state: State) -> State:
    """Mend overlaps and sizes, and keep the arrangement."""
    layout = mended(state.problem, state.result.layout)
    if layout is state.result.layout:
        raise InputError("Small shifts cannot mend this layout: press Improve.")
    return _with_layout(state, layout)


def turn(state: State, name: str, mirror: bool = False) -> State:
    """Turn a fixed-size department a quarter about its centre, or mirror it, with all that it holds."""
    problem, old = state.problem, state.result.layout.departments
    department = problem.departments[problem.index[name]]
    if department.pin:
        raise InputError(f"Department {name!r} is pinned: unpin it to turn it.")
    if problem.sites or not department.fixed_size:
        raise InputError("Only departments of fixed size can be turned.")
    was = old[problem.index[name]]
    pose = (was.pose or 0) ^ 4 if mirror else (was.pose or 0) // 4 * 4 + ((was.pose or 0) + 1) % 4
    width, height = (was.width, was.height) if mirror else (was.height, was.width)
    x, y = was.centre[0] - width / 2, was.centre[1] - height / 2
    return _with_layout(state, _with_placement(state, fl_core.place(department, x, y, pose)))


def toggle_pin(state: State, name: str) -> State:
    """Pin a department where it stands, or free it."""
    number = state.base.index[name]
    department, layout = state.base.departments[number], state.result.layout
    if state.base.sites and (site := layout.departments[number].site):
        department = replace(department, sites=() if department.sites == (site,) else (site,))
    else:
        department = replace(
            department, pin=None if department.pin else _position(state.problem, layout, number)
        )
    return with_base(state, with_department(state.base, department))


def with_department(problem: Problem, department: Department) -> Problem:
    """The problem with this department in the place of its namesake. Known costs no longer hold."""
    departments = tuple(department if d.name == department.name else d for d in problem.departments)
    return replace(problem, departments=departments, references=())


def with_base(state: State, base: Problem) -> State:
    """After an edit of the problem, which must not replace what is typed in its tables."""
    if state.draft:
        raise InputError("Correct the marked field under “Edit” first.")
    return state.with_problem(replace(base, references=()))


def _resized(d: Department, was: Placement, width: float, height: float) -> Department:
    """A machine's I/O points keep their place on it."""
    if not d.fixed_size:
        same = math.isclose(width * height, d.footprint, rel_tol=1e-3)
        return d if same else replace(d, area=float(f"{width * height:.6g}"))
    length, across = (float(f"{side:.10g}") for side in (width, height)[:: -1 if (was.pose or 0) % 2 else 1])
    if math.isclose(length, d.sides[0]) and math.isclose(across, d.sides[1]):
        return d

    def stretched(offset: tuple[float, float]) -> tuple[float, float]:
        return offset[0] / d.sides[0] * length, offset[1] / d.sides[1] * across

    points = tuple(replace(point, offset=stretched(point.offset)) for point in d.points)
    return replace(d, length=length, width=across, io=d.io and stretched(d.io), points=points)


def _with_placement(state: State, own: Placement) -> Layout:
    """The layout with one department placed anew, and what is nested in it carried along."""
    problem, layout = state.problem, state.result.layout

    def placed(number: int) -> Placement:
        department = problem.departments[number]
        if department.name == own.name:
            return own
        if department.parent is None:
            return layout.departments[number]
        parent = placed(problem.index[department.parent])
        return fl_core.place_at(department, _position(problem, layout, number), parent)

    return replace(layout, departments=tuple(map(placed, range(len(problem.departments)))))


def _breaks_more(state: State, problem: Problem, layout: Layout) -> bool:
    return len(judged(problem, layout).violations) > len(
        judged(state.problem, state.result.layout).violations
    )


def _with_room(state: State, problem: Problem, layout: Layout) -> Layout:
    return mended(problem, layout) if _breaks_more(state, problem, layout) else layout


def _around(state: State, layout: Layout) -> Layout:
    """New bays take no heed of pins and blocked areas, so they are fitted around them."""
    problem = state.problem
    hindered = any(not b.pillar for b in problem.blocked) or any(d.pin for d in problem.departments)
    return (
        _with_room(state, problem, layout)
        if hindered and Scene(state.result).arrangement == "cuts"
        else layout
    )


def _position(problem: Problem, layout: Layout, number: int) -> Position:
    """Where a department stands: on the floor, or in the frame of its parent."""
    department, placed = problem.departments[number], layout.departments
    own = placed[number]
    if not department.fixed_size:
        return Position(own.x, own.y, own.width, own.height)
    if department.parent is None:
        return Position(own.x, own.y, pose=own.pose or 0)
    parent = placed[problem.index[department.parent]]

    def at(x: float, y: float, pose: int) -> Placement:
        return fl_core.place_at(department, Position(x, y, pose=pose), parent)

    pose = next(pose for pose in range(8) if at(0, 0, pose).pose == own.pose)
    origin = at(0, 0, pose)
    x, y = (
        (own.x - origin.x) * (unit.x - origin.x) + (own.y - origin.y) * (unit.y - origin.y)
        for unit in (at(1, 0, pose), at(0, 1, pose))
    )
    return Position(x, y, pose=pose)


def _with_layout(state: State, layout: Layout) -> State:
    return state.with_result(scored(state.problem, layout), "hand")
