"""Checks the given sites of a problem, and that every department can have one."""

from collections.abc import Sequence

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError
from fl_core.model.parts import Department, Statement
from fl_core.model.values import MAX_NUMBER, MIN_SIZE, check_choice, check_names, check_number

MAX_SITES = 1000
_PIN = "To hold it to a site, name that one in 'sites'."
_ONE_POINT = "Flows run between sites, so remove it."
# What a department cannot have in a problem with sites, and the cure.
_NEEDS_A_PLAN = {
    "pin": _PIN,
    "covers": _PIN,
    "wall": "List the sites along that wall in 'sites'.",
    "existing": "Name today's site in 'existing_site'.",
    "parent": "Give it a site of its own, or merge the two.",
    "io": _ONE_POINT,
    "points": _ONE_POINT,
}


def validate_sites(problem: Statement) -> None:
    """Raise `InputError` at the first inconsistency."""
    if not problem.sites:
        if problem.distances:
            raise InputError("The problem has 'distances' but no 'sites': name a site for each row.")
        for d in problem.departments:
            if d.sites or d.existing_site is not None:
                raise InputError(
                    f"Department {d.name!r} names a site, but the problem has none: add 'sites'."
                )
        return
    _check_sites(problem)
    _check_distances(problem)
    _check_settings(problem)
    names = dict.fromkeys(site.name for site in problem.sites)
    today: dict[str, str] = {}
    for d in problem.departments:
        _check_department(d, names)
        if d.existing_site is not None and (other := today.setdefault(d.existing_site, d.name)) != d.name:
            raise InputError(
                f"Departments {other!r} and {d.name!r} both have the existing_site {d.existing_site!r}: "
                "a site holds one department, so correct one of them."
            )


def _check_sites(problem: Statement) -> None:
    count, needed = len(problem.sites), len(problem.departments)
    if count > MAX_SITES:
        raise InputError(f"The problem has {count} sites, and the limit is {MAX_SITES}: leave some out.")
    if count < needed:
        raise InputError(
            f"There are {needed} departments but only {count} site{'s' * (count > 1)}, and each department "
            f"needs its own: add {needed - count} more, or merge departments."
        )
    check_names("Site", (site.name for site in problem.sites))
    located = not problem.distances or any(s.x is not None or s.y is not None for s in problem.sites)
    for site in problem.sites:
        if located and (site.x is None or site.y is None):
            other = "to none" if problem.distances else "give a table of 'distances'"
            raise InputError(f"Site {site.name!r} lacks x or y: give both to every site, or {other}.")
        for key in ("x", "y", "area"):
            if (value := getattr(site, key)) is not None:
                check_number(f"Site {site.name!r}: {key}", value, MIN_SIZE if key == "area" else -MAX_NUMBER)


def _check_distances(problem: Statement) -> None:
    sites, table = problem.sites, problem.distances
    if not table:
        return
    if len(table) != len(sites):
        raise InputError(
            f"The table of distances has {len(table)} rows, but there are {len(sites)} sites: "
            "give it one row and one column for each site."
        )
    for number, (site, row) in enumerate(zip(sites, table, strict=True), 1):
        if len(row) != len(sites):
            raise InputError(
                f"Row {number} ({site.name}) of the table of distances has {len(row)} numbers, but there are "
                f"{len(sites)} sites: give one for each site, with 0 for its own."
            )
        for other, value in zip(sites, row, strict=True):
            if type(value) not in (int, float) or not 0 <= value <= MAX_NUMBER:
                check_number(f"The distance from {site.name!r} to {other.name!r}", value, 0)


def _check_settings(problem: Statement) -> None:
    metrics = {problem.metric, *(s.metric for s in problem.systems), *(f.metric for f in problem.flows)}
    if "contour" in metrics or problem.doors or problem.aisles is not None:
        what = "Doors" if problem.doors else "Aisles" if problem.aisles else "Contour distances"
        raise InputError(
            f"{what} need the walls of departments, and given sites have none: do without, "
            "and put the lengths of the real routes in the table of 'distances'."
        )
    if problem.clearance:
        raise InputError("Given sites stand where they are, so a clearance has no meaning: remove it.")
    if problem.docks and problem.sites[0].x is None:
        raise InputError(
            f"Dock {problem.docks[0].name!r} is a point, but the sites have no x and y: give them some, "
            "or make the dock a department that is held to a site of its own."
        )
    for pair in problem.apart:
        if not pair.distance:
            raise InputError(
                f"{pair.first!r} and {pair.second!r} are to be kept apart: "
                "give the least 'distance' between their sites."
            )


def _check_department(d: Department, names: dict[str, None]) -> None:
    for key, cure in _NEEDS_A_PLAN.items():
        if getattr(d, key):
            raise InputError(f"Department {d.name!r} has '{key}', but the problem has given sites. {cure}")
    for name in d.sites:
        check_choice(f"Department {d.name!r}: a site in 'sites'", name, names)
    check_choice(f"Department {d.name!r}: existing_site", d.existing_site, names)


def allowed_sites(problem: Statement) -> Array:
    """(department, site): whether it may take the site, and fits it."""
    number = {site.name: k for k, site in enumerate(problem.sites)}
    room = np.array([np.inf if site.area is None else site.area for site in problem.sites])
    allowed = np.array([d.footprint for d in problem.departments])[:, None] <= room * (1 + 1e-9)
    for row, d in zip(allowed, problem.departments, strict=True):
        if d.sites:
            row &= np.isin(np.arange(len(row)), [number[name] for name in d.sites])
    return allowed


def match(allowed: Array, wish: Array) -> tuple[Array, list[int]]:
    """An allowed site for each department, the one that it wishes for (-1 for none) where that can be.

    The others get theirs along shortest augmenting paths. If there is no such assignment, some stay at -1,
    and the list names departments that have too few sites between them.
    """
    site = np.full(len(allowed), -1)
    holder = np.full(allowed.shape[1], -1)
    for d, s in enumerate(wish.tolist()):
        if s >= 0 and allowed[d, s] and holder[s] < 0:
            site[d], holder[s] = s, d
    crowd: list[int] = []
    for first in np.flatnonzero(site < 0).tolist():
        reached_by, queue = np.full(len(holder), -1), [first]
        for d in queue:
            new = np.flatnonzero(allowed[d] & (reached_by < 0))
            reached_by[new] = d
            if len(free := new[holder[new] < 0]):
                s = free[0]
                while s >= 0:
                    holder[s] = mover = reached_by[s]
                    site[mover], s = s, site[mover]
                break
            queue += holder[new].tolist()
        else:
            crowd = crowd or sorted(queue)
    return site, crowd


def check_sites_fit(problem: Statement) -> None:
    """Raise `InputError` unless every department can have a site that it may take and fits."""
    allowed = allowed_sites(problem)
    _, crowd = match(allowed, np.full(len(allowed), -1))
    if len(crowd) == 1:
        d = problem.departments[crowd[0]]
        largest = max(site.area or 0 for site in problem.sites if not d.sites or site.name in d.sites)
        raise InputError(
            f"Department {d.name!r} needs an area of {d.footprint:g}, but the largest site that it may take "
            f"has {largest:g}: enlarge a site, or shrink the department."
        )
    if crowd:
        sites = [problem.sites[k].name for k in np.flatnonzero(allowed[crowd].any(axis=0))]
        raise InputError(
            f"The {len(crowd)} departments {_listed([problem.departments[k].name for k in crowd])} fit and "
            f"may take only {_listed(sites)}: allow one of them another site, or enlarge one."
        )


def _listed(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names[:10])) + ", ..." * (len(names) > 10)
