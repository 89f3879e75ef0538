"""Today's layout: as a problem states it, and written into a problem."""

from dataclasses import replace

from fl_core.model.layout import Layout, Placement, align, place_at
from fl_core.model.parts import Department, Position
from fl_core.model.problem import Problem
from fl_core.model.values import check_number
from fl_core.structures.sites import layout_from_sites


def is_new(department: Department) -> bool:
    """Whether nothing says where it stands today. One that is pinned stands at its pin."""
    d = department
    return d.existing is None and d.existing_site is None and d.pin is None and len(d.sites) != 1


def knows_today(problem: Problem) -> bool:
    return any(d.existing or d.existing_site for d in problem.departments)


def todays_layout(problem: Problem, new: Layout | None = None) -> Layout | None:
    """The departments at their `existing` positions or sites, or else at their pins.

    Those that have neither stand as in the layout `new`. None if that leaves any without a place.
    """
    if not knows_today(problem) or (new is None and any(map(is_new, problem.departments))):
        return None
    later = {p.name: p for p in align(problem, new).departments} if new else {}
    if problem.sites:
        return layout_from_sites(problem)
    placed: dict[str, Placement] = {}

    def place(d: Department) -> Placement:
        if d.name not in placed:
            if d.existing:
                placed[d.name] = place_at(d, d.existing)
            elif d.pin:
                parent = None if d.parent is None else place(problem.departments[problem.index[d.parent]])
                placed[d.name] = place_at(d, d.pin, parent)
            else:
                placed[d.name] = later[d.name]
        return placed[d.name]

    return Layout(tuple(map(place, problem.departments))).without_io()


def with_today(problem: Problem, today: Layout | None = None, move_cost: float | None = None) -> Problem:
    """The problem with its departments `existing` as in `today`, which may lack those that are new.

    `move_cost` is for each department that exists and has no cost of its own.
    """
    departments = list(problem.departments)
    if today is not None:
        given = {p.name for p in today.departments}
        absent = tuple(Placement(d.name, 0, 0, 1, 1) for d in departments if d.name not in given)
        whole = replace(today, departments=today.departments + absent)
        for k, p in enumerate(align(problem, whole).departments):
            departments[k] = _standing(problem, departments[k], p) if p.name in given else departments[k]
    if move_cost is not None:
        check_number("The cost of moving a department", move_cost, 0)
        departments = [
            replace(d, move_cost=d.move_cost or move_cost) if d.existing or d.existing_site else d
            for d in departments
        ]
    return replace(problem, departments=tuple(departments))


def _standing(problem: Problem, d: Department, p: Placement) -> Department:
    if problem.sites:
        return replace(d, existing_site=p.site)
    at = Position(p.x, p.y, pose=p.pose or 0) if d.fixed_size else Position(p.x, p.y, p.width, p.height)
    return replace(d, existing=at)
