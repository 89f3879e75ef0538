"""What a problem says about one row of machines, or two: where they may lie, and what pulls on them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import crane_pairs
from fl_core.model.parts import Position
from fl_core.model.poses import POSES
from fl_core.model.problem import Problem

ROWS = {"row": 1, "double-row": 2}


@dataclass(frozen=True)
class Links:
    """Flows under one metric, merged. `ends` is (2, link); `offsets` is (2 ends, x and y, link).

    A dock is an offset from one more machine, which stands at the origin.
    """

    ends: Array
    offsets: Array
    weight: Array


class RowFrame:
    """Arrays run over the machines. The left edge of each must lie from `low` to `high`.

    A machine that is pinned, or costs something to move, has a home: `home_x`, `home_row` and `home_signs`,
    which say how its pose mirrors x and y. `lines` are the y of the rows' centres, where homes fix them.
    Otherwise the row, or the aisle between two, lies as near to `level` as the clear `band` allows.
    """

    def __init__(self, problem: Problem, rows: int) -> None:
        machines = problem.departments
        self.problem, self.rows, self.count = problem, rows, len(machines)
        self.near = length_tolerance(problem)
        self.length, self.width = np.array([d.sides for d in machines], dtype=float).T
        self.pitch = self.length + problem.clearance
        self.aisle = max(problem.row_aisle, problem.clearance)
        self.pinned = np.array([d.pin is not None for d in machines])
        self.move_cost = np.array([d.move_cost for d in machines], dtype=float)
        self.links = _links(problem)
        self.apart = [(problem.index[p.first], problem.index[p.second], p.distance) for p in problem.apart]
        self._find_homes()
        self._find_span()
        self._find_level()

    def _find_homes(self) -> None:
        problem = self.problem
        homes = [d.pin or (d.existing if d.move_cost else None) for d in problem.departments]
        homes = [None if home is None or home.pose % 2 else home for home in homes]
        given = [home or Position(np.nan, np.nan) for home in homes]
        self.home_x = np.array([home.x for home in given], dtype=float)
        self.home_signs = POSES[[home.pose for home in given]].diagonal(axis1=1, axis2=2).T
        level = np.array([home.y for home in given]) + self.width / 2
        on_line = np.abs(level - level[:, None]) <= self.near
        worth = on_line @ (self.move_cost + self.pinned * (1 + self.move_cost.sum()))
        found: list[float] = []
        while len(found) < self.rows and worth.any():
            found.append(float(level[worth.argmax()]))
            worth[on_line[worth.argmax()]] = 0
        self.lines: list[float | None] = [*sorted(found), *[None] * (self.rows - len(found))]
        if self.rows == 2 and len(found) == 1 and problem.floor and found[0] > problem.floor.height / 2:
            self.lines.reverse()
        self.home_row = np.full(self.count, -1)
        for row, line in enumerate(self.lines):
            self.home_row[np.abs(level - (np.nan if line is None else line)) <= self.near] = row
        # I/O points face the aisle; in a single row they face the way that those at home do.
        across = np.array([d.offsets[None][1] for d in problem.departments])
        facing = np.sum((across * self.home_signs[1])[self.home_row == 0])
        sides = np.array([1, -1] if self.rows == 2 else [1 if facing > 0 else -1])
        self.facing = np.where(across * sides[:, None] < 0, -1, 1)  # (row, machine)

    def _find_span(self) -> None:
        """On an open floor the rows start at x = 0, and end at the last dock or pin if that leaves room."""
        problem, homed = self.problem, self.home_row >= 0
        self.start, self.end = 0.0, problem.floor.width if problem.floor else 0.0
        if problem.floor is None:
            rows = np.zeros(self.rows)
            for pitch in np.sort(self.pitch)[::-1]:
                rows[rows.argmin()] += pitch
            self.start = float(self.home_x[homed].min(initial=0))
            ends = [dock.x for dock in problem.docks] + (self.home_x + self.length)[homed].tolist()
            ends += [d.covers[0] for d in problem.departments if d.covers]
            self.end = max([self.start, *ends])
            last = np.abs(self.home_x + self.length - self.end) <= self.near
            inner = homed & self.pinned & ~last & (self.home_x > self.start + self.near)
            short = self.end - self.start < rows.max() - problem.clearance - self.near
            if short or (inner.any() and not (last & self.pinned).any()):
                self.end += float(self.pitch.sum()) + sum(least for _, _, least in self.apart)
        self.low, self.high = np.full(self.count, self.start), self.end - self.length
        for k, d in enumerate(problem.departments):
            if d.pin is not None:
                self.low[k] = self.high[k] = d.pin.x
            elif d.wall in ("left", "right"):
                self.low[k] = self.high[k] = self.low[k] if d.wall == "left" else self.high[k]
            elif d.covers is not None:
                self.low[k] = max(self.low[k], d.covers[0] - self.length[k])
                self.high[k] = min(self.high[k], d.covers[0])

    def _find_level(self) -> None:
        """The height of the points to cover, else of the docks, else the middle of the floor."""
        problem, bands = self.problem, _clear_bands(self.problem)
        heights = [(d.covers[1], 1.0) for d in problem.departments if d.covers]
        for links in () if heights else self.links.values():
            docked = links.ends[1] == self.count
            heights += zip(links.offsets[1, 1, docked].tolist(), links.weight[docked].tolist(), strict=True)
        self.level = problem.floor.height / 2 if problem.floor else -np.inf
        if heights:
            values, weights = np.array(sorted(heights)).T
            self.level = float(values[np.searchsorted(weights.cumsum(), weights.sum() / 2)])
        self.band = (-np.inf if heights else 0.0, np.inf)
        if problem.floor is not None:
            needed = np.sort(self.width)[-self.rows :].sum() + self.aisle * (self.rows - 1)
            self.band = min(
                bands or [(0.0, problem.floor.height)],
                key=lambda b: (max(needed - b[1] + b[0], 0), max(b[0] - self.level, self.level - b[1])),
            )

    def heights(self, widest: Array) -> tuple[Array, Array]:
        """From each row's widest machine (row, layout): its centre's y, and the room that the rows lack."""
        bottom, top = self.band
        if self.rows == 1:
            level = np.maximum(np.minimum(self.level, top - widest / 2), bottom + widest / 2)
            return level if self.lines[0] is None else np.full_like(level, self.lines[0]), np.zeros_like(
                level[0]
            )
        below, above = widest + self.aisle / 2
        apart = (below + above + self.aisle) / 2
        lower, upper = self.lines
        if lower is not None and upper is not None:
            return np.array([lower, upper])[:, None] + 0 * widest, np.maximum(apart - upper + lower, 0)
        if lower is not None:
            first = np.full_like(apart, lower)
        elif upper is not None:
            first = upper - apart
        else:
            first = np.maximum(np.minimum(self.level, top - above), bottom + below) - below + widest[0] / 2
        lack = np.maximum(bottom - first + widest[0] / 2, 0) * (
            lower is None and self.problem.floor is not None
        )
        lack += np.maximum(first + apart + widest[1] / 2 - top, 0) * (upper is None)
        return np.array([first, first + apart]), lack


def _links(problem: Problem) -> dict[str, Links]:
    count = len(problem.departments)

    def end(name: str, point: str | None) -> tuple[float, ...]:
        k = problem.index[name]
        if k >= count:
            return count, problem.docks[k - count].x, problem.docks[k - count].y
        return k, *problem.departments[k].offsets[point]

    merged: dict[str, dict[tuple[tuple[float, ...], ...], float]] = {}
    for flow in problem.flows:
        ends = tuple(sorted((end(flow.source, flow.source_point), end(flow.target, flow.target_point))))
        if ends[0][0] != ends[1][0] and (weight := problem.weight_of(flow)):
            weights = merged.setdefault(problem.metric_of(flow), {})
            weights[ends] = weights.get(ends, 0.0) + weight
    links = {}
    for metric, weights in merged.items():
        table = np.array(list(weights), dtype=float).transpose(1, 2, 0)
        links[metric] = Links(table[:, 0].astype(np.intp), table[:, 1:], np.array(list(weights.values())))
    return links


def _clear_bands(problem: Problem) -> list[tuple[float, float]]:
    """The stretches of y in which nothing is blocked from one end of the floor to the other."""
    if problem.floor is None:
        return []
    bands, y = [], 0.0
    for area in sorted(problem.blocked, key=lambda area: area.y):
        if area.x < problem.floor.width and area.x + area.width > 0:
            bands.append((y, min(area.y, problem.floor.height)))
            y = max(y, area.y + area.height)
    return [(bottom, top) for bottom, top in [*bands, (y, problem.floor.height)] if top > bottom]


def objections(problem: Problem, rows: int) -> Iterator[str]:
    """Why the machines cannot stand in so many rows. Each reason follows a method's name in a sentence."""
    if problem.sites:
        yield "makes its own rows, and this problem has given sites"
    if problem.doors or any(problem.metric_of(flow) == "contour" for flow in problem.flows):
        yield "measures rows from point to point, without doors or contour distance"
    for d in problem.departments:
        if not d.fixed_size:
            yield f"needs a length and a width for each machine of a row, and {d.name!r} has none"
        if d.parent is not None:
            yield f"puts every machine in a row, and {d.name!r} stands inside {d.parent!r}"
        if d.wall not in (None, "left", "right"):
            yield f"holds a row only to the left or the right wall, and {d.name!r} asks for {d.wall!r}"
        if d.pin is not None and d.pin.pose % 2:
            yield f"lays each machine's length along x, and {d.name!r} is pinned across that"
    if not problem.fixed_size:
        return
    pins = [d.pin.y + d.sides[1] / 2 for d in problem.departments if d.pin is not None]
    if (lines := 1 + int((np.diff(sorted(pins)) > length_tolerance(problem)).sum())) > rows:
        yield f"gives the centres of a row one y, and the pinned machines stand on {lines} lines"
    if rows == 2 and crane_pairs(problem) is not None:
        yield "keeps no straight run for a crane across two rows: switch the crane rule off"
    widest = max(d.sides[1] for d in problem.departments)
    if problem.blocked and not pins and all(top - bottom < widest for bottom, top in _clear_bands(problem)):
        yield "needs a strip along the whole floor that is clear of blocked areas, for a row"
