"""Changes to the layout by hand. Each takes a state and returns the next."""

from dataclasses import replace

import fl_core
from fl_core import InputError, Layout, Placement, Position
from fl_web.workbench.document import State


def swap(state: State, first: str, second: str) -> State:
    return _with_layout(state, fl_core.swap_departments(state.problem, state.result.layout, first, second))


def move(state: State, name: str, x: float, y: float, new_bay: bool = False) -> State:
    """Put a department's centre at this point, or as near as the bays allow."""
    return _with_layout(
        state, fl_core.move_department(state.problem, state.result.layout, name, (x, y), new_bay)
    )


def turn(state: State, name: str, mirror: bool = False) -> State:
    """Turn a fixed-size department a quarter about its centre, or mirror it, with all that it holds."""
    problem, old = state.problem, state.result.layout.departments
    if problem.departments[problem.index[name]].pin:
        raise InputError(f"Department {name!r} is pinned: unpin it to turn it.")
    if not problem.fixed_size:
        raise InputError("Only departments of fixed size can be turned.")
    was = old[problem.index[name]]
    pose = (was.pose or 0) ^ 4 if mirror else (was.pose or 0) // 4 * 4 + ((was.pose or 0) + 1) % 4
    width, height = (was.width, was.height) if mirror else (was.height, was.width)
    x, y = was.centre[0] - width / 2, was.centre[1] - height / 2

    def placed(number: int) -> Placement:
        department = problem.departments[number]
        if department.name == name:
            return fl_core.place(department, x, y, pose)
        if department.parent is None:
            return old[number]
        return fl_core.place_at(
            department, _position(state, number), placed(problem.index[department.parent])
        )

    return _with_layout(state, Layout(tuple(map(placed, range(len(old))))))


def toggle_pin(state: State, name: str) -> State:
    """Pin a department where it stands, or free it."""
    if state.draft:
        raise InputError("Correct the marked field under “Edit” first.")
    number = state.base.index[name]
    departments = list(state.base.departments)
    pin = None if departments[number].pin else _position(state, number)
    departments[number] = replace(departments[number], pin=pin)
    return state.with_problem(replace(state.base, departments=tuple(departments), references=()))


def _position(state: State, number: int) -> Position:
    """Where a department stands: on the floor, or in the frame of its parent."""
    problem, placed = state.problem, state.result.layout.departments
    department, own = problem.departments[number], placed[number]
    if not problem.fixed_size:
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
    return state.with_result(fl_core.evaluate(state.problem, layout.without_io()), "hand")
