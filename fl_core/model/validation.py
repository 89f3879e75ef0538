"""Checks that a problem is consistent. Whether it can fit its floor is a matter for `model.fit`."""

import math

from fl_core.errors import InputError
from fl_core.model.parts import Aisle, Department, Flow, Position, Statement
from fl_core.model.sites import validate_sites
from fl_core.model.values import MIN_SIZE, check_choice, check_names, check_number

METRICS = ("rectilinear", "euclidean", "chebyshev", "contour")
SIDES = ("left", "bottom", "right", "top")  # in the order of a rectangle's edges
WALLS = (*SIDES, "any")
DOOR_SIDES = (*SIDES, "long", "short")
MAX_DEPARTMENTS = 2000


def validate(problem: Statement) -> None:
    """Raise `InputError` at the first inconsistency."""
    if not problem.departments:
        raise InputError("The problem has no departments: list at least one.")
    if len(problem.departments) > MAX_DEPARTMENTS:
        raise InputError(
            f"The problem has {len(problem.departments)} departments, and the limit is {MAX_DEPARTMENTS}: "
            "merge some, or split the problem."
        )
    check_choice("The metric", problem.metric, METRICS)
    check_names("Department", (d.name for d in problem.departments))
    check_names("Department or dock", [d.name for d in problem.departments] + [d.name for d in problem.docks])
    check_names("Handling system", (system.name for system in problem.systems))
    departments = {d.name: d for d in problem.departments}
    validate_sites(problem)
    for department in problem.departments:
        _check_department(problem, department, departments)
    _check_floor(problem)
    _check_aisles(problem)
    for system in problem.systems:
        check_choice(f"Handling system {system.name!r}: metric", system.metric, METRICS)
        check_number(f"Handling system {system.name!r}: unit_cost", system.unit_cost, 0)
    systems = {system.name for system in problem.systems}
    for number, flow in enumerate(problem.flows, 1):
        _check_flow(problem, f"Flow {number} ({flow.source} to {flow.target})", flow, systems)
    for number, pair in enumerate(problem.apart, 1):
        for name in (pair.first, pair.second):
            check_choice(f"Pair {number} to keep apart: the department", name, departments)
        if pair.first == pair.second:
            raise InputError(f"Pair {number} to keep apart names {pair.first!r} twice: name two departments.")
        check_number(f"Pair {number} to keep apart: distance", pair.distance, 0)
    for reference in problem.references:
        check_number(f"Reference {reference.label!r}: cost", reference.cost, 0)


def _check_floor(problem: Statement) -> None:
    if problem.floor is not None:
        check_number("The floor's width", problem.floor.width, MIN_SIZE)
        check_number("The floor's height", problem.floor.height, MIN_SIZE)
    elif not problem.sites and not all(d.fixed_size for d in problem.departments):
        side = math.ceil(math.sqrt(sum(d.footprint for d in problem.departments)))
        raise InputError(f"Departments given by area need a floor: add one, such as {side} x {side}.")
    check_number("The clearance", problem.clearance, 0)
    check_number("The row_aisle", problem.row_aisle, 0)
    if problem.drawing is not None:
        _check_point("The drawing", (problem.drawing.x, problem.drawing.y))
        check_number("The drawing: scale", problem.drawing.scale, MIN_SIZE)
    for dock in problem.docks:
        _check_point(f"Dock {dock.name!r}", (dock.x, dock.y))
    for area in problem.blocked:
        _check_point(f"Blocked area {area.name!r}", (area.x, area.y))
        check_number(f"Blocked area {area.name!r}: width", area.width, MIN_SIZE)
        check_number(f"Blocked area {area.name!r}: height", area.height, MIN_SIZE)


def _check_aisles(problem: Statement) -> None:
    for system in problem.systems:
        if system.aisle_width is not None:
            check_number(f"Handling system {system.name!r}: aisle_width", system.aisle_width, MIN_SIZE)
    if problem.aisles is None:
        return
    check_number("The aisles' width", problem.aisles.width, MIN_SIZE)
    if problem.floor is None:
        raise InputError("Aisles need a floor to lie on: add one.")
    for number, aisle in enumerate(problem.aisles.existing, 1):
        check_aisle(f"Existing aisle {number}", aisle)


def check_aisle(place: str, aisle: Aisle) -> None:
    """Refuse an aisle that is not parallel to an axis."""
    _check_point(f"{place}: start", aisle.start)
    _check_point(f"{place}: end", aisle.end)
    check_number(f"{place}: width", aisle.width, 0)
    across, along = sorted(abs(a - b) for a, b in zip(aisle.start, aisle.end, strict=True))
    if across > 1e-6 * max(along, aisle.width):
        raise InputError(
            f"{place} runs from {aisle.start} to {aisle.end}: give both ends the same x or the same y."
        )


def _check_point(place: str, point: tuple[float, float]) -> None:
    check_number(f"{place}: x", point[0])
    check_number(f"{place}: y", point[1])


def _check_department(problem: Statement, d: Department, departments: dict[str, Department]) -> None:
    place = f"Department {d.name!r}"
    sized = d.length is not None and d.width is not None
    sizeless = d.area is None and not sized and not problem.sites
    if sizeless or (sized and d.area is not None) or (d.length is None) != (d.width is None):
        raise InputError(f"{place}: give either an area, or both a length and a width.")
    for key in ("area", "length", "width", "min_side", "max_aspect"):
        if (value := getattr(d, key)) is not None:
            check_number(f"{place}: {key}", value, {"max_aspect": 1, "min_side": 0}.get(key, MIN_SIZE))
    for key in ("max_aspect", "min_side") if sized else ("io", "points", "parent"):
        if getattr(d, key):
            kind = "given by area" if sized else "of fixed size"
            raise InputError(f"{place}: {key} is only for departments {kind}. Remove it.")
    check_choice(f"{place}: wall", d.wall, WALLS)
    if d.wall and problem.floor is None:
        raise InputError(f"{place} must touch a wall, but the floor is open: add a floor.")
    if d.covers:
        _check_point(f"{place}: covers", d.covers)
    check_names(f"{place}: point", (point.name for point in d.points))
    for name, offset in d.offsets.items():
        _check_point(f"{place}: I/O point {name or ''}".rstrip(), offset)
    for key, position in (("pin", d.pin), ("existing", d.existing)):
        if position is not None:
            _check_position(f"{place}: {key}", position, d, exact=key == "pin")
    check_number(f"{place}: move_cost", d.move_cost, 0)
    if d.move_cost and d.existing is None and d.existing_site is None:
        key = "existing_site" if problem.sites else "existing"
        raise InputError(f"{place} has a move_cost but no present position: add '{key}'.")
    _check_doors(place, d)
    _check_ancestry(place, d, departments)


def _check_position(place: str, position: Position, d: Department, exact: bool) -> None:
    """Unless it is `exact`, its area may differ: a department that is to grow must move."""
    _check_point(place, (position.x, position.y))
    if position.pose not in range(8):
        raise InputError(f"{place}: pose is {position.pose!r}: give a whole number from 0 to 7.")
    if d.area is None:
        if position.width is not None or position.height is not None:
            raise InputError(
                f"{place}: a fixed-size department takes x, y and pose. Remove width and height."
            )
        return
    if position.width is None or position.height is None:
        raise InputError(
            f"{place} needs a width and a height." + exact * " To fix only a point, use 'covers'."
        )
    check_number(f"{place}: width", position.width, MIN_SIZE)
    check_number(f"{place}: height", position.height, MIN_SIZE)
    if exact and not math.isclose(position.width * position.height, d.area, rel_tol=1e-3):
        raise InputError(
            f"{place} is {position.width:g} x {position.height:g}, but the area is {d.area:g}: "
            "make them agree."
        )


def _check_doors(place: str, d: Department) -> None:
    check_number(f"{place}: doors: count", d.doors.count, 1)
    check_number(f"{place}: doors: cost", d.doors.cost, 0)
    for side in (*d.doors.sides, *d.doors.forbidden):
        check_choice(f"{place}: doors: side", side, DOOR_SIDES)


def _check_ancestry(place: str, d: Department, departments: dict[str, Department]) -> None:
    check_choice(f"{place}: parent", d.parent, departments)
    if d.parent is not None and not departments[d.parent].fixed_size:
        raise InputError(f"{place}: its parent {d.parent!r} has no fixed size. Give it a length and a width.")
    seen, parent = {d.name}, d.parent
    while parent in departments:
        if parent in seen:
            raise InputError(f"{place}: its parents form a loop through {parent!r}. Remove one 'parent'.")
        seen.add(parent)
        parent = departments[parent].parent


def _check_flow(problem: Statement, place: str, flow: Flow, systems: set[str]) -> None:
    for key, name, point in (
        ("from", flow.source, flow.source_point),
        ("to", flow.target, flow.target_point),
    ):
        check_choice(f"{place}: '{key}'", name, problem.ends)
        if point is not None:
            number = problem.ends[name]
            points = problem.departments[number].points if number < len(problem.departments) else ()
            check_choice(f"{place}: '{key}_point'", point, [p.name for p in points])
    if (flow.source, flow.source_point) == (flow.target, flow.target_point) and not problem.sites:
        raise InputError(f"{place} starts where it ends: remove it, or correct one of the names.")
    check_number(f"{place}: amount", flow.amount, 0)
    check_number(f"{place}: fixed_cost", flow.fixed_cost, 0)
    if flow.unit_cost is not None:
        check_number(f"{place}: unit_cost", flow.unit_cost, 0)
    check_choice(f"{place}: metric", flow.metric, METRICS)
    check_choice(f"{place}: system", flow.system, systems)
