"""Departments on sites, given ones or the cells of a grid. The encoding is each one's site, by number."""

from collections.abc import Mapping

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import length_tolerance
from fl_core.errors import InputError
from fl_core.model.layout import Layout, Placement, align, on_site, place_at
from fl_core.model.parts import Position
from fl_core.model.problem import Problem
from fl_core.model.site_plan import SitePlan, site_plan
from fl_core.model.sites import allowed_sites, match
from fl_core.model.validation import SIDES
from fl_core.model.values import check_choice


def plan_of(problem: Problem) -> SitePlan:
    plan = site_plan(problem)
    if plan is None:
        raise InputError("The problem has no sites: add 'sites', with coordinates or 'distances'.")
    return plan


def site_boxes(problem: Problem) -> tuple[Placement, ...]:
    """A square for every site, named after it; none if the problem has no sites and is no grid.

    Sites without coordinates are placed so that the picture resembles their distances.
    """
    plan = site_plan(problem)
    if plan is None:
        return ()
    squares = zip(plan.names, plan.centre.tolist(), plan.side.tolist(), strict=True)
    return tuple(Placement(name, x - a / 2, y - a / 2, a, a, site=name) for name, (x, y), a in squares)


def decode(problem: Problem, sites: Array) -> Layout:
    """The layout with each department on its site. Further entries stand for empty sites."""
    plan = plan_of(problem)
    pairs = zip(problem.departments, sites.tolist(), strict=False)
    return Layout(tuple(on_site(problem, plan, d, site) for d, site in pairs))


def encode(problem: Problem, layout: Layout) -> Array:
    """Each department's site; on a grid, the nearest cell."""
    plan = plan_of(problem)
    placed = align(problem, layout).departments
    return np.array([plan.number[p.site] if p.site else plan.nearest(p.centre)[0] for p in placed])


def todays_sites(problem: Problem) -> Array:
    """Each department's site today, or -1."""
    plan = plan_of(problem)
    today = [plan.number.get(d.existing_site or "", -1) for d in problem.departments]
    for k, d in enumerate(problem.departments):
        if d.existing is not None:
            today[k] = _cell_at(problem, k, d.existing)
    return np.array(today)


def _cell_at(problem: Problem, number: int, position: Position) -> int:
    plan, was = plan_of(problem), place_at(problem.departments[number], position)
    cell, away = plan.nearest(was.centre)
    return cell if away < 1e-4 and np.allclose((was.width, was.height), plan.side[cell], rtol=1e-4) else -1


def allowed(problem: Problem) -> Array:
    """(department, site): whether it may stand there. On a grid, pins, walls and points to cover decide."""
    if problem.sites:
        return allowed_sites(problem)
    plan, floor, near = plan_of(problem), problem.floor, length_tolerance(problem)
    assert floor is not None
    half = plan.side[0] / 2
    to_wall = np.abs(np.tile(plan.centre, 2) - (0, 0, floor.width, floor.height)) - half
    free = np.ones((len(problem.departments), len(plan.names)), bool)
    for k, d in enumerate(problem.departments):
        if d.pin is not None:
            free[k] &= np.arange(len(plan.names)) == _cell_at(problem, k, d.pin)
        if d.covers is not None:
            free[k] &= np.abs(plan.centre - d.covers).max(axis=1) <= half + near
        if d.wall is not None:
            free[k] &= (to_wall.min(axis=1) if d.wall == "any" else to_wall[:, SIDES.index(d.wall)]) <= near
    return free


def layout_from_sites(problem: Problem, sites: Mapping[str, str] | None = None) -> Layout:
    """The layout with these departments on these sites, by name, whatever rules that breaks.

    Any others stand where they do today, or else take the first free sites that they may.
    """
    plan, names = plan_of(problem), [d.name for d in problem.departments]
    given = np.full(len(names), -1)
    for name, site in (sites or {}).items():
        check_choice("The department", name, names)
        check_choice(f"The site of {name!r}", site, plan.number)
        given[problem.index[name]] = plan.number[site]
    rest, vacant = given < 0, ~np.isin(np.arange(len(plan.names)), given)
    found, _ = match(allowed(problem)[rest] & vacant, todays_sites(problem)[rest])
    given[rest], _ = match(np.tile(vacant, (len(found), 1)), found)
    return decode(problem, given)


def move_to_site(problem: Problem, layout: Layout, name: str, site: str) -> Layout:
    """The department takes this site, and changes places with whoever stands there."""
    plan, sites = plan_of(problem), encode(problem, layout)
    check_choice("The department", name, [d.name for d in problem.departments])
    check_choice("The site", site, plan.number)
    mover, target = problem.index[name], plan.number[site]
    for k in (mover, *np.flatnonzero(sites == target)[:1]):
        d = problem.departments[k]
        if sites[mover] != target and (d.pin or d.sites == (plan.names[sites[k]],)):
            raise InputError(f"Department {d.name!r} is pinned: unpin it to move it.")
        if k != mover:
            sites[k] = sites[mover]
    sites[mover] = target
    return decode(problem, sites)
