"""A layout: a rectangle for each department."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fl_core.errors import InputError, suggest
from fl_core.model.parts import Aisle, Department, Point, Position
from fl_core.model.poses import compose, posed_point, posed_size
from fl_core.model.problem import Problem
from fl_core.model.site_plan import SitePlan, site_plan
from fl_core.model.validation import check_aisle
from fl_core.model.values import MIN_SIZE, check_choice, check_names, check_number

IO_ROLES = ("both", "in", "out")


@dataclass(frozen=True)
class Placement:
    """One department's rectangle, by its lower left corner, with its I/O points in floor coordinates.

    `io_roles` is empty if every point serves both ways. `pose` is for fixed-size departments, and
    `site` for problems with given sites.
    """

    name: str
    x: float
    y: float
    width: float
    height: float
    io: tuple[Point, ...] = ()
    io_roles: tuple[str, ...] = ()
    pose: int | None = None
    site: str | None = None

    @property
    def centre(self) -> Point:
        return self.x + self.width / 2, self.y + self.height / 2


@dataclass(frozen=True)
class Layout:
    """Where each department stands, and the `aisles` that have a width."""

    departments: tuple[Placement, ...]
    aisles: tuple[Aisle, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "departments", tuple(self.departments))
        object.__setattr__(self, "aisles", tuple(self.aisles))

    def edges(self) -> NDArray[np.float64]:
        """Left, bottom, right and top of each rectangle, shaped (4, department)."""
        return np.array([(p.x, p.y, p.x + p.width, p.y + p.height) for p in self.departments], dtype=float).T

    def without_io(self) -> Layout:
        """The same rectangles without their I/O points, so that scoring finds them afresh."""
        return replace(self, departments=tuple(replace(p, io=(), io_roles=()) for p in self.departments))


def place(department: Department, x: float, y: float, pose: int = 0) -> Placement:
    """A fixed-size department with its lower left corner at (x, y), and its I/O points."""
    width, height = posed_size(department, pose)
    centre = x + width / 2, y + height / 2
    io = tuple(posed_point(centre, offset, pose) for offset in department.offsets.values())
    return Placement(department.name, x, y, width, height, io, pose=pose)


def place_at(department: Department, position: Position, parent: Placement | None = None) -> Placement:
    """The department at a position on the floor, or in the frame of its parent."""
    if position.width is not None and position.height is not None:
        return Placement(department.name, position.x, position.y, position.width, position.height)
    placed = place(department, position.x, position.y, position.pose)
    if parent is None:
        return placed
    outer = parent.pose or 0
    length, width = (parent.height, parent.width) if outer % 2 else (parent.width, parent.height)
    x, y = posed_point(parent.centre, (placed.centre[0] - length / 2, placed.centre[1] - width / 2), outer)
    pose = compose(outer, position.pose)
    extent = posed_size(department, pose)
    return place(department, x - extent[0] / 2, y - extent[1] / 2, pose)


def on_site(problem: Problem, plan: SitePlan, d: Department, site: int) -> Placement:
    """A department centred on a site: in its own size if that is known and has room, else in the site's."""
    (x, y), side = plan.centre[site].tolist(), float(plan.side[site])
    width, height = d.sides if d.fixed_size else (math.sqrt(d.footprint),) * 2
    to_scale = not problem.sites or problem.sites[0].x is not None
    if not to_scale or not 0 < max(width, height) <= plan.room[site] * (1 + 1e-5):
        width = height = side
    x, y = x - width / 2, y - height / 2
    if d.fixed_size and not problem.sites:
        known = d.pin or d.existing
        return replace(place(d, x, y, known.pose if known else 0), site=plan.names[site])
    return Placement(d.name, x, y, width, height, site=plan.names[site])


def align(problem: Problem, layout: Layout) -> Layout:
    """The layout in the problem's order, with poses and sites filled in. Names those missing or unknown."""
    check_names("In the layout, department", (p.name for p in layout.departments))
    placed = {p.name: p for p in layout.departments}
    names = [d.name for d in problem.departments]
    for name in placed:
        if problem.index.get(name, len(names)) >= len(names):
            raise InputError(
                f"The layout has a department {name!r} that the problem lacks. {suggest(name, names)}"
            )
    if missing := [name for name in names if name not in placed]:
        what = "site" if problem.sites else "rectangle"
        raise InputError(f"The layout lacks {', '.join(map(repr, missing[:20]))}: add a {what} for each.")
    for placement in layout.departments:
        _check(placement)
    for number, aisle in enumerate(layout.aisles, 1):
        check_aisle(f"In the layout, aisle {number}", aisle)
    if (plan := site_plan(problem)) is not None:
        placed = _with_sites(problem, plan, placed)
    if problem.sites:
        return Layout(tuple(placed[name] for name in names))
    doors = problem.doors or problem.aisles is not None
    ordered = (
        _with_pose(d, placed[d.name], doors) if d.fixed_size else placed[d.name] for d in problem.departments
    )
    return Layout(tuple(ordered), layout.aisles if problem.aisles else ())


def _with_sites(problem: Problem, plan: SitePlan, placed: dict[str, Placement]) -> dict[str, Placement]:
    """A given site decides the rectangle. On a grid the rectangle decides, unless only sites are stated."""
    by_site = problem.sites or (
        len({(p.x, p.y) for p in placed.values()}) == 1 and all(p.site for p in placed.values())
    )
    found = {}
    for d in problem.departments:
        p = placed[d.name]
        where = f"In the layout, department {p.name!r}"
        if by_site and p.site is not None:
            check_choice(f"{where}: site", p.site, plan.number)
            found[d.name] = on_site(problem, plan, d, plan.number[p.site])
            continue
        site, away = plan.nearest(p.centre)
        if not by_site:
            found[d.name] = replace(p, site=plan.names[site] if away < 1e-3 else None)
        elif away <= 0.5 and problem.sites[0].x is not None:
            found[d.name] = on_site(problem, plan, d, site)
        else:
            raise InputError(f"{where} is on no site: give it a 'site', such as {plan.names[site]!r}.")
    return found


def _check(p: Placement) -> None:
    where = f"In the layout, department {p.name!r}"
    for key, value in (("x", p.x), ("y", p.y), *(("io", c) for point in p.io for c in point)):
        check_number(f"{where}: {key}", value)
    check_number(f"{where}: width", p.width, MIN_SIZE)
    check_number(f"{where}: height", p.height, MIN_SIZE)
    if p.pose is not None and p.pose not in range(8):
        raise InputError(f"{where}: pose is {p.pose!r}: give a whole number from 0 to 7.")
    if p.io_roles and len(p.io_roles) != len(p.io):
        raise InputError(f"{where}: give one entry in io_roles for each point in io.")
    for role in p.io_roles:
        check_choice(f"{where}: io_roles", role, IO_ROLES)


def _with_pose(d: Department, p: Placement, doors: bool) -> Placement:
    """Without a stated pose, take the one that best fits the size, then the points, then the known pose."""
    near = 1e-4 * max(d.sides)

    def mismatch(pose: int) -> tuple[float, float, bool]:
        ideal = place(d, p.x, p.y, pose)
        size = math.dist((ideal.width, ideal.height), (p.width, p.height))
        points = 0.0 if doors else sum(map(math.dist, ideal.io, p.io))
        known = d.pin or d.existing
        return size // near, points // near, known is None or pose != known.pose

    pose = min(range(8), key=mismatch) if p.pose is None else p.pose
    size_error, point_error, _ = mismatch(pose)
    if point_error > 10 and size_error == 0:
        cure = "no pose puts them" if p.pose is None else f"pose {pose} does not put them"
        raise InputError(
            f"In the layout, department {p.name!r} has I/O points where {cure}: correct or remove 'io', "
            "or if they are doors, score it with --doors."
        )
    if doors:
        return replace(p, pose=pose)
    return replace(p, pose=pose, io=tuple(posed_point(p.centre, o, pose) for o in d.offsets.values()))
