"""Mean-field annealing: the overall arrangement of many departments, long before any has a shape.

Each department is a cloud over a grid, and together they fill the floor evenly. A cloud is thicker where the
flows to the other clouds would cost less. As the temperature falls, each draws together into one place.
Rectilinear cost is a sum over the axes, so a cloud is a profile in x, times one in y, times a factor for each
grid cell that all share. Sinkhorn's scaling finds that factor.
"""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.metrics import pairs_by_metric
from fl_core.model.layout import Layout, place_at
from fl_core.model.parts import Department
from fl_core.model.problem import Problem

_HOT, _COLD = 0.35, 0.2  # the second is divided by the root of the number of departments
_FINE = 1.5  # grid cells to a typical department's side
_MOST_BINS = 48  # along a side of a square floor
_ROOM = 2.0  # of a larger floor, only so many times the departments' area is used
_COHESION = 0.08  # a cloud's pull on itself, as a share of the norm of its flows
_DAMPING = 0.55  # partners that jumped all the way would only change places
_STEEPEST = 100.0  # the largest exponent in a profile
_SPARSE = 40  # with fewer flows than one pair in so many, gathering beats a matrix product


class Field:
    """A problem as the clouds see it. Its rows are the departments that may move, and then the spare floor.

    Its bins are the grid's columns, and then its rows. All distances count as rectilinear between centres.
    """

    def __init__(self, problem: Problem) -> None:
        departments = problem.departments
        pins = {k: place_at(d, d.pin) for k, d in enumerate(departments) if d.pin and d.parent is None}
        self.ends = np.zeros((2, len(problem.index)))  # the places of pins and docks
        for end, at in [*((k, p.centre) for k, p in pins.items()), *_docks(problem)]:
            self.ends[:, end] = at
        self.root = np.array([_root(problem, k) for k in range(len(departments))])
        self.movers = np.setdiff1d(self.root, list(pins))
        sides = np.sqrt([departments[k].footprint for k in self.movers]) + problem.clearance
        area, count = sides**2, len(sides)
        self._lay_grid(problem, float(area.sum()) or 1.0, count, [*pins, *dict(_docks(problem))])
        taken = [(b.x, b.y, b.x + b.width, b.y + b.height) for b in problem.blocked if not b.pillar]
        self.room = self._room(np.array(taken + Layout(tuple(pins.values())).edges().T.tolist()))
        area = np.append(area, max(self.room.sum() - area.sum(), 1e-6 * self.room.sum()))
        self.area, self.room = area / area.sum(), self.room / self.room.sum()
        self._read_flows(problem)

    def _lay_grid(self, problem: Problem, area: float, count: int, fixed: list[int]) -> None:
        floor = np.array((problem.floor.width, problem.floor.height) if problem.floor else (np.inf, np.inf))
        wanted = _ROOM * area + sum(b.width * b.height for b in problem.blocked) * bool(problem.floor)
        size = np.minimum(floor, max(math.sqrt(wanted), wanted / floor.min()))
        middle = self.ends[:, fixed].mean(axis=1) if fixed else floor / 2 if problem.floor else 0 * size
        low = np.clip(middle - size / 2, 0, floor - size) if problem.floor else middle - size / 2
        side = max(math.sqrt(area / max(count, 1)) / _FINE, math.sqrt(size.prod()) / _MOST_BINS)
        bins = (size / side).round().clip(2, 4 * _MOST_BINS).astype(int)
        self.lines = [np.linspace(a, a + b, n + 1) for a, b, n in zip(low, size, bins, strict=True)]
        self.at = [(lines[1:] + lines[:-1]) / 2 for lines in self.lines]
        self.length = math.sqrt(size.prod())

    def _room(self, taken: Array) -> Array:
        """The free area of each grid cell, shaped (column, row)."""
        taken = taken.reshape(-1, 4).T[:, :, None]
        x, y = (np.diff(np.clip(self.lines[axis], taken[axis], taken[axis + 2])) for axis in (0, 1))
        whole = np.outer(*map(np.diff, self.lines))
        return np.maximum(whole - x.T @ y, 1e-3 * whole)

    def _read_flows(self, problem: Problem) -> None:
        """Flows between movers go into `_flow`, and whatever draws a mover to a place into `static`."""
        rows, count = len(self.area), len(problem.departments)
        row = np.full(len(problem.index), -1)
        row[self.movers] = np.arange(rows - 1)
        end = np.append(self.root, np.arange(count, len(row)))
        flow, self.static = np.zeros((rows, rows), np.float32), np.zeros((rows, sum(map(len, self.at))))
        squares = np.zeros(rows)
        for pairs in pairs_by_metric(problem).values():
            for one, other in ((pairs.first, pairs.second), (pairs.second, pairs.first)):
                a, b, weight = row[end[one]], row[end[other]], pairs.weight * (end[one] != end[other])
                moving, tied = (a >= 0) & (b >= 0), (a >= 0) & (b < 0)
                np.add.at(flow, (a[moving], b[moving]), weight[moving])
                np.add.at(squares, a[a >= 0], weight[a >= 0] ** 2)
                np.add.at(
                    self.static, a[tied], weight[tied, None] * self._away(self.ends[:, end[other[tied]]])
                )
        norm = np.sqrt(squares)
        self.unit = float(norm.sum() or 1) * self.length
        for mover, department in enumerate(problem.departments[k] for k in self.movers.tolist()):
            if (goal := _goal(problem, department)) is not None:
                self.static[mover] += 3 * (norm[mover] + norm.mean()) * np.nan_to_num(self._away(goal))[0]
            if department.existing and department.move_cost:
                home = np.array(place_at(department, department.existing).centre)[:, None]
                weight = department.move_cost / (2 * math.sqrt(department.footprint))
                self.static[mover] += min(weight, norm[mover] + norm.mean()) * self._away(home)[0]
        flow[np.diag_indices(rows)] = _COHESION * norm
        self.total = flow.sum(axis=1, dtype=float)
        first, second = np.nonzero(flow + np.eye(rows, dtype=bool))
        self._dense = flow if rows**2 < _SPARSE * len(first) else None
        self._links = second, flow[first, second][:, None], np.flatnonzero(np.diff(first, prepend=-1))

    def _away(self, points: Array) -> Array:
        """From points shaped (axis, point) to each bin, along the bin's axis: (point, bin)."""
        return np.hstack([np.abs(at - axis[:, None]) for at, axis in zip(self.at, points, strict=True)])

    def pull(self, distance: Array) -> Array:
        """Flows times distances. Both arrays are shaped (row, ...)."""
        flat = distance.reshape(len(distance), -1).astype(np.float32)
        if self._dense is not None:
            return (self._dense @ flat).reshape(distance.shape)
        partner, weight, starts = self._links
        return np.add.reduceat(flat.take(partner, axis=0) * weight, starts).reshape(distance.shape)


class Clouds:
    """So many independent coolings. `share` is what each row has in each bin: (row, cooling, bin)."""

    def __init__(self, field: Field, count: int, rng: np.random.Generator) -> None:
        self._field, rows = field, len(field.area)
        columns = len(field.at[0])
        self._axes = slice(columns), slice(columns, None)
        self._even = np.concatenate([field.room.sum(axis=1), field.room.sum(axis=0)])
        self.share = self._even * rng.uniform(0.3, 1.7, (rows, count, len(self._even)))
        for axis in self._axes:
            self.share[..., axis] /= self.share[..., axis].sum(axis=2, keepdims=True)
        self._apart = [np.abs(at - at[:, None]) for at in field.at]
        self._factor = np.tile(field.room, (count, 1, 1))  # (cooling, column, row)
        self._cold = _COLD / math.sqrt(rows)
        self._temperature = _HOT

    def step(self, progress: float) -> None:
        """At the temperature for this `progress`, from 0 to 1."""
        field = self._field
        temperature = _HOT * (self._cold / _HOT) ** min(progress, 1)
        energy = self._energy() / (temperature * field.unit)
        x, y = (
            np.exp(np.maximum(part.min(axis=2, keepdims=True) - part, -_STEEPEST)).swapaxes(0, 1)
            for part in (energy[..., axis] for axis in self._axes)
        )  # (cooling, row, bin)
        factor = self._factor / field.room
        factor = (factor / factor.max(axis=(1, 2), keepdims=True)) ** (self._temperature / temperature)
        factor = np.maximum(factor, math.exp(-_STEEPEST)) * field.room
        thickness = field.area[:, None] / (x * (y @ factor.swapaxes(1, 2))).sum(axis=2, keepdims=True)
        factor = field.room / ((x * thickness).swapaxes(1, 2) @ y)
        self._factor, self._temperature = factor, temperature
        self.share *= 1 - _DAMPING
        for axis, new in zip(self._axes, (x * (y @ factor.swapaxes(1, 2)), y * (x @ factor)), strict=True):
            new *= _DAMPING / new.sum(axis=2, keepdims=True)
            self.share[..., axis] += new.swapaxes(0, 1)

    def _energy(self) -> Array:
        """What each row would cost in each bin, for its area.

        The scaling lags behind, and the clouds would slosh about together. So their sum is taken to be
        even, as it will be, and what all rows pay alike is left out.
        """
        field = self._field
        share = self.share + (self._even - np.einsum("r,rcb->cb", field.area, self.share))
        flat = share.reshape(-1, share.shape[2])
        distance = np.hstack([flat[:, axis] @ d for axis, d in zip(self._axes, self._apart, strict=True)])
        cost = field.pull(distance.reshape(share.shape)) + field.static[:, None]
        return cost / field.area[:, None, None] - cost.sum(axis=0)

    def centres(self) -> Array:
        """Of all departments, shaped (axis, department, cooling). A nested one has its parent's."""
        field = self._field
        centres = np.repeat(field.ends[..., None], self.share.shape[1], axis=2)
        for axis, bins, at in zip(centres, self._axes, field.at, strict=True):
            axis[field.movers] = self.share[:-1, :, bins] @ at
        return centres[:, field.root]


def _docks(problem: Problem) -> list[tuple[int, tuple[float, float]]]:
    return [(problem.index[dock.name], (dock.x, dock.y)) for dock in problem.docks]


def _root(problem: Problem, number: int) -> int:
    parent = problem.departments[number].parent
    return number if parent is None else _root(problem, problem.index[parent])


def _goal(problem: Problem, department: Department) -> Array | None:
    """The point that it must cover, or its wall, with NaN for the axis along that."""
    if department.covers:
        return np.array(department.covers, float)[:, None]
    if problem.floor is None or department.wall in (None, "any"):
        return None
    walls = {"left": 0, "bottom": 0, "right": problem.floor.width, "top": problem.floor.height}
    goal = np.full((2, 1), np.nan)
    goal[int(department.wall in ("bottom", "top"))] = walls[department.wall]
    return goal
