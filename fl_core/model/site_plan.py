"""Where sites lie on the plan: given ones, and the cells of a grid that equal squares fill."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fl_core.arrays import Array
from fl_core.model.parts import Department, Position, Statement

_FILL = 0.8  # of the room between two sites, where no area says more
_NEAR = 1e-6  # lengths that differ by less than this share of a cell count as equal


@dataclass(frozen=True)
class SitePlan:
    """A square for each site: `centre` (site, 2) and `side`. Within `room` it overlaps no other."""

    names: tuple[str, ...]
    centre: Array
    side: Array
    room: Array

    @cached_property
    def number(self) -> dict[str, int]:
        return {name: k for k, name in enumerate(self.names)}

    def nearest(self, point: tuple[float, float]) -> tuple[int, float]:
        """The site nearest to a point, and how far off it is, as a share of its side."""
        away = np.abs(self.centre - point).max(axis=1)
        k = int(away.argmin())
        return k, float(away[k] / self.side[k])


def site_plan(problem: Statement) -> SitePlan | None:
    """The given sites; or the free cells, if the departments are equal squares on a grid; or None."""
    kept = vars(problem)  # as `cached_property` does
    if "_site_plan" not in kept:
        kept["_site_plan"] = _given(problem) if problem.sites else _grid(problem)
    plan: SitePlan | None = kept["_site_plan"]
    return plan


def _given(problem: Statement) -> SitePlan:
    located = problem.sites[0].x is not None
    if located:
        centre = _side_by_side(np.array([(site.x, site.y) for site in problem.sites], dtype=float))
    else:
        centre = _drawn(np.array(problem.distances, dtype=float))
    room = _room(centre)
    side = np.full(len(room), np.nan)
    if located:
        side = np.sqrt([site.area or np.nan for site in problem.sites])
    plain = _FILL * np.minimum(room, np.median(room))
    side = np.where(np.isnan(side), plain, np.minimum(side, room))
    return SitePlan(tuple(site.name for site in problem.sites), centre, side, room)


def _room(centre: Array) -> Array:
    """How far each point is from the nearest other one, in x or in y."""
    if len(centre) == 1:
        return np.ones(1)
    x, y = centre.T
    away = np.maximum(np.abs(x - x[:, None]), np.abs(y - y[:, None]))
    np.fill_diagonal(away, np.inf)
    return np.asarray(away.min(axis=1))


def _side_by_side(centre: Array) -> Array:
    """Sites with the same x and y, as on several storeys, share the room around that point."""
    points, group, counts = np.unique(centre, axis=0, return_inverse=True, return_counts=True)
    room = _room(points)
    for k in np.flatnonzero(counts > 1):
        columns = math.ceil(math.sqrt(counts[k]))
        offset = np.stack(np.divmod(np.arange(counts[k]), columns)[::-1], axis=1)
        centre[group.ravel() == k] += (offset - offset.max(axis=0) / 2) * _FILL * room[k] / columns
    return centre


def _drawn(distances: Array) -> Array:
    """Points whose distances resemble these: Torgerson's classical scaling, turned to lie along the axes."""
    count = len(distances)
    both = (distances + distances.T) / 2
    np.fill_diagonal(both, 0)
    if count == 1 or not both.any():
        return _side_by_side(np.zeros((count, 2)))
    unit = both.max()
    squares = (both / unit) ** 2
    values, vectors = np.linalg.eigh(squares.mean(0) + squares.mean(1)[:, None] - squares.mean() - squares)
    points = (vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0) / 2)) @ np.array([1, 1j])

    def misfit(degrees: int) -> float:
        span = (points[:60] - points[:60, None]) * np.exp(1j * np.radians(degrees))
        walk = np.abs(span.real) + np.abs(span.imag)
        return round(-float((walk * both[:60, :60]).sum() / unit / (np.linalg.norm(walk) or 1)), 9)

    points *= unit * np.exp(1j * np.radians(min(range(90), key=misfit)))
    centre = np.stack([points.real, points.imag], axis=1)
    centre = centre[:, ::-1] if np.ptp(centre[:, 1]) > np.ptp(centre[:, 0]) * (1 + _NEAR) else centre
    centre = centre * np.where(centre[0] > 0, -1, 1)  # the first site is toward the lower left
    centre -= centre.min(axis=0)
    cell = max(centre.max() / (1.5 * count), math.sqrt(centre.max(axis=0).prod() / (5 * count)))
    if _room(centre).min() < cell:
        centre = _on_lattice(centre / cell) * cell
    return np.asarray(np.round(centre + _room(centre).max() / 2, 6 - math.floor(math.log10(unit))))


def _on_lattice(points: Array) -> Array:
    """Each point takes the nearest whole-numbered one that is still free."""
    columns, rows = np.ceil(points.max(axis=0)).astype(int) + 1
    lattice = np.stack(np.divmod(np.arange(columns * rows), rows), axis=1).astype(float)
    taken = np.zeros(len(lattice))
    for point in points:
        k = (np.round(((lattice - point) ** 2).sum(axis=1), 6) + taken).argmin()
        point[:], taken[k] = lattice[k], np.inf
    return points


def _square_side(d: Department) -> float:
    """The side of a department that can only be a plain square; otherwise NaN."""
    side = math.sqrt(d.footprint)
    if d.fixed_size:
        square = d.length == d.width and not any(d.io or ()) and not d.points and d.parent is None
    else:
        square = (d.max_aspect or math.inf) <= 1 + _NEAR or (d.min_side or 0) >= side * (1 - _NEAR)
    return side if square else math.nan


def _grid(problem: Statement) -> SitePlan | None:
    """Cells are named "1" to "n", row by row from the lower left, as in QAPLIB.

    With cells to spare, squares could stand between cells. That gains nothing only if all flows are
    rectilinear and all that is fixed lies on the grid.
    """
    floor, side = problem.floor, _square_side(problem.departments[0])
    if floor is None or problem.clearance or problem.aisles or math.isnan(side):
        return None
    if not all(math.isclose(_square_side(d), side, rel_tol=_NEAR) for d in problem.departments):
        return None
    machines = {d.fixed_size for d in problem.departments}
    if len(machines) > 1 and any(area.pillar for area in problem.blocked):
        return None
    blocked = [area.edges for area in problem.blocked if True in machines or not area.pillar]
    held: list[Position | None] = [d.existing if d.move_cost else None for d in problem.departments]
    held += [d.pin for d in problem.departments]
    lengths = [floor.width, floor.height, *(edge for edges in blocked for edge in edges)]
    lengths += [length for p in held if p for length in (p.x, p.y, p.width or side, p.height or side)]
    if any(abs(length / side - round(length / side)) > 10 * _NEAR for length in lengths):
        return None
    columns, rows = round(floor.width / side), round(floor.height / side)
    if columns * rows > min(4 * len(problem.departments), 2500):
        return None
    centre = (np.stack(np.divmod(np.arange(columns * rows), max(columns, 1))[::-1], axis=1) + 0.5) * side
    for edges in blocked:
        centre = centre[~((centre > edges[:2]) & (centre < edges[2:])).all(axis=1)]
    spare = len(centre) - len(problem.departments)
    if spare < 0 or (spare and not _gains_nothing_off_the_grid(problem)):
        return None
    sides = np.full(len(centre), side)
    return SitePlan(tuple(str(k + 1) for k in range(len(centre))), centre, sides, sides)


def _gains_nothing_off_the_grid(problem: Statement) -> bool:
    metrics = {problem.metric, *(s.metric for s in problem.systems), *(f.metric for f in problem.flows)}
    loose = problem.docks or problem.apart or problem.doors or any(d.covers for d in problem.departments)
    return metrics <= {"rectilinear", None} and not loose
