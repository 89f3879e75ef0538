"""Explains, before any search, why a problem cannot fit its floor."""

import math

import numpy as np

from fl_core.errors import InputError
from fl_core.model.clashes import clashes
from fl_core.model.parts import Department, Floor
from fl_core.model.problem import Problem
from fl_core.model.sites import check_sites_fit

# Published floors are rounded, so areas may exceed them by this share.
FLOOR_TOLERANCE = 1e-5


def blocked_cells(problem: Problem) -> list[tuple[float, float, float, float]]:
    """What is blocked for every department, as disjoint (left, bottom, right, top) rectangles."""
    assert problem.floor is not None
    cells: list[tuple[float, float, float, float]] = []
    for area in (a for a in problem.blocked if problem.fixed_size or not a.pillar):
        right, top = (
            min(area.x + area.width, problem.floor.width),
            min(area.y + area.height, problem.floor.height),
        )
        pieces = [(max(area.x, 0), max(area.y, 0), right, top)]
        for cell in cells:
            pieces = [rest for piece in pieces for rest in _without(piece, cell)]
        cells += [p for p in pieces if p[0] < p[2] and p[1] < p[3]]
    return cells


def _without(
    piece: tuple[float, float, float, float], hole: tuple[float, float, float, float]
) -> list[tuple[float, float, float, float]]:
    left, bottom, right, top = piece
    (x0, y0), (x1, y1) = np.maximum(piece[:2], hole[:2]).tolist(), np.minimum(piece[2:], hole[2:]).tolist()
    if x0 >= x1 or y0 >= y1:
        return [piece]
    rests = [(left, bottom, x0, top), (x1, bottom, right, top), (x0, bottom, x1, y0), (x0, y1, x1, top)]
    return [r for r in rests if r[0] < r[2] and r[1] < r[3]]


def spare_area(problem: Problem) -> float:
    """Floor area that is neither blocked nor needed by a department. Negative if there is too little."""
    assert problem.floor is not None
    blocked = sum((right - left) * (top - bottom) for left, bottom, right, top in blocked_cells(problem))
    needed = sum(d.footprint for d in problem.departments if d.parent is None)
    return problem.floor.width * problem.floor.height - blocked - needed


def check_fit(problem: Problem) -> None:
    """Raise `InputError` if the areas exceed the floor, or if rules can be seen to clash."""
    if problem.sites:
        check_sites_fit(problem)
        return
    _check_nesting(problem)
    if problem.floor is not None:
        _check_floor(problem, problem.floor)
    for clash in clashes(problem):
        raise InputError(clash)


def _check_floor(problem: Problem, floor: Floor) -> None:
    missing = -spare_area(problem)
    if missing > FLOOR_TOLERANCE * floor.width * floor.height:
        needed = sum(d.footprint for d in problem.departments if d.parent is None)
        raise InputError(
            f"The departments need an area of {needed:g}, but the {floor.width:g} x {floor.height:g} floor "
            f"offers {needed - missing:g}: enlarge the floor or shrink the departments by {missing:g}."
        )
    for department in problem.departments:
        if department.area is None:
            _check_inside(department, (floor.width, floor.height), "the floor")
        else:
            _check_shape(department, floor)


def _check_inside(d: Department, room: tuple[float, float], name: str) -> None:
    if any(side > limit * (1 + 1e-9) for side, limit in zip(sorted(d.sides), sorted(room), strict=True)):
        raise InputError(
            f"Department {d.name!r} ({d.length:g} x {d.width:g}) does not fit in {name} "
            f"({room[0]:g} x {room[1]:g}) in any pose: enlarge {name} or shrink the department."
        )


def _check_nesting(problem: Problem) -> None:
    used: dict[str, float] = {}
    for d in problem.departments:
        if d.parent is not None:
            parent = problem.departments[problem.index[d.parent]]
            _check_inside(d, parent.sides, repr(parent.name))
            used[d.parent] = used.get(d.parent, 0) + d.footprint
            if used[d.parent] > parent.footprint * (1 + 1e-9):
                raise InputError(
                    f"The departments inside {d.parent!r} need more area than it has: enlarge it."
                )


def _check_shape(d: Department, floor: Floor) -> None:
    narrow = min(floor.width, floor.height)
    widest = min(math.sqrt(d.footprint), narrow)  # its short side, at best
    if d.min_side and d.min_side > widest * (1 + 1e-9):
        cause = "the floor" if widest == narrow else f"its area of {d.area:g}"
        raise InputError(
            f"Department {d.name!r} has a min_side of {d.min_side:g}, but {cause} allows at most "
            f"{widest:.6g}: lower min_side."
        )
    if d.max_aspect and d.footprint / widest**2 > d.max_aspect * (1 + 1e-9):
        raise InputError(
            f"Department {d.name!r} (area {d.area:g}) needs an aspect ratio of at least "
            f"{d.footprint / widest**2:.6g} on a floor only {narrow:g} across: "
            "raise max_aspect or widen the floor."
        )
