"""Machines in one row along x, or in two on either side of an aisle. In a row, their centres share a y."""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array, Batch, scan
from fl_core.costs.metrics import POINT_METRICS
from fl_core.errors import InputError
from fl_core.model.layout import Layout, align, place
from fl_core.model.parts import Point
from fl_core.model.problem import Problem
from fl_core.model.values import check_choice
from fl_core.structures.row_frame import ROWS, Links, RowFrame, objections
from fl_core.structures.spacing import Spacing

_POSE = {(1, 1): 0, (-1, -1): 2, (-1, 1): 4, (1, -1): 6}  # by how it mirrors x and y
_KINKS = np.array([-64, -16, -4, -2, -1, -0.5, 0, 0.5, 1, 2, 4, 16, 64])[:, None]  # that stand in for a curve


@dataclass
class Lineup(Batch):
    """From left to right, each slot has a machine (`order`), its `row`, and the `gap` before it in that row.

    By machine: `mirror` is -1 if it is turned end for end, and `stays` keeps it at its home.
    """

    order: Array
    row: Array
    gap: Array
    mirror: Array
    stays: Array


@dataclass
class Stand(Batch):
    """(machine, layout): the centres, the rows, and how x and y are mirrored. `lack` is the missing room."""

    x: Array
    y: Array
    row: Array
    sign_x: Array
    sign_y: Array
    held: Array
    lack: Array


class Rows(RowFrame):
    """Decodes, scores and encodes lineups."""

    def lineup(self, order: Array, row: Array | None = None) -> Lineup:
        """Closely packed, from orders shaped (slot, layout). Without `row`, the rows take turns."""
        if row is None:
            row = np.arange(self.count)[:, None] % self.rows + 0 * order
        return Lineup(order, row, np.zeros(order.shape), np.ones(order.shape), np.zeros(order.shape, bool))

    def decode(self, lineup: Lineup) -> Stand:
        """Gaps give way to pins and to the floor's ends. The lineup gets the gaps and rows that result."""
        order, layouts = lineup.order, np.arange(len(lineup))
        held = (lineup.stays | self.pinned[:, None]) & (self.home_row >= 0)[:, None]
        at_home = held[order, layouts]
        lineup.row[:] = np.where(at_home, self.home_row[order], lineup.row)
        low, high = (np.where(at_home, self.home_x[order], edge[order]) for edge in (self.low, self.high))
        left, lack, widest = np.zeros(order.shape), np.zeros(len(lineup)), []
        for row in range(self.rows):
            here = lineup.row == row
            pitch = self.pitch[order] * here
            packed = scan(np.add, pitch.copy()) - pitch
            least = scan(np.maximum, np.where(here, low - packed, -np.inf))
            most = scan(np.minimum, np.where(here, high - packed, np.inf)[::-1])[::-1]
            shift = np.maximum(np.minimum(self.start + scan(np.add, lineup.gap * here), most), least)
            shift = scan(np.maximum, np.where(here, shift, self.start))
            lack += np.maximum(least - most, 0).max(axis=0)
            np.copyto(lineup.gap, np.diff(shift, axis=0, prepend=self.start), where=here)
            np.copyto(left, packed + shift, where=here)
            widest.append((self.width[order] * here).max(axis=0))
        lines, cramped = self.heights(np.array(widest))
        x, rows = np.empty_like(left), np.empty_like(order)
        x[order, layouts], rows[order, layouts] = left + self.length[order] / 2, lineup.row
        facing = self.facing[rows, np.arange(self.count)[:, None]]
        sign_x, sign_y = np.where(held, self.home_signs[:, :, None], [lineup.mirror, facing])
        return Stand(x, lines[rows, layouts], rows, sign_x, sign_y, held, lack + cramped)

    def score(self, stand: Stand) -> tuple[Array, Array]:
        """The cost, but for what no layout changes; and the length by which rules are broken."""
        cost, miss = self.move_cost @ ~stand.held, stand.lack.copy()
        for metric, links in self.links.items():
            dx, dy = _across(links, 0, stand.x, stand.sign_x), _across(links, 1, stand.y, stand.sign_y)
            cost = cost + links.weight @ POINT_METRICS[metric](np.abs(dx, out=dx), np.abs(dy, out=dy))
        for a, b, least in self.apart:
            gap_x = np.abs(stand.x[a] - stand.x[b]) - self.length[[a, b]].mean()
            gap_y = np.abs(stand.y[a] - stand.y[b]) - self.width[[a, b]].mean()
            miss += np.maximum(max(least, 3 * self.near) - np.maximum(gap_x, gap_y), 0)
        return cost, np.where(miss > self.near / 2, miss, 0)

    def spaced(self, lineup: Lineup) -> Stand:
        """One lineup, with the cheapest positions for its order."""
        stand = self.decode(lineup)
        if "euclidean" not in self.links:
            stand.x[:, 0] = self._spacing(lineup, stand, 0).solve(stand.x[:, 0])
            return stand
        for scale in self.length.mean() * 0.25 ** np.arange(7):  # ever closer around the positions so far
            stand.x[:, 0] = self._spacing(lineup, stand, scale).solve(stand.x[:, 0])
        return stand

    def _spacing(self, lineup: Lineup, stand: Stand, scale: float) -> Spacing:
        count, half, x = self.count, self.length / 2, np.append(stand.x[:, 0], 0)
        spacing, every = Spacing(count), np.arange(count)
        low, high = (np.where(stand.held[:, 0], self.home_x, edge) + half for edge in (self.low, self.high))
        leftward = 1e-9 * (sum(links.weight.sum() for links in self.links.values()) or 1)  # settles ties
        spacing.add(every, count, low, leftward, np.inf)
        spacing.add(every, count, high, np.inf, 0)
        for row in range(self.rows):
            order = lineup.order[lineup.row == row]
            a, b = order[1:], order[:-1]
            spacing.add(a, b, half[a] + half[b] + self.problem.clearance, 0, np.inf)
        for one, other, least in self.apart:
            pair, least = sorted([one, other], key=x.__getitem__), max(least, 3 * self.near)
            if np.ptp(stand.y[pair]) - self.width[pair].mean() < least - self.near / 2:
                spacing.add(pair[1], pair[0], half[pair].sum() + least, 0, np.inf)
        for metric, links in self.links.items():
            (a, b), weight = links.ends, links.weight
            dx = _across(links, 0, stand.x, stand.sign_x)[:, 0]
            dy = _across(links, 1, stand.y, stand.sign_y)[:, 0]
            kinks, share = np.zeros((1, 1)), np.ones((1, 1))
            if metric == "chebyshev":  # max(|u|, |v|) = |u + v| / 2 + |u - v| / 2
                kinks, share = np.array([dy, -dy]), np.full((1, 1), 0.5)
            elif metric == "euclidean":
                kinks = np.sort(np.vstack([dx + scale * _KINKS, np.full(len(dx), 1e-9 * scale)]), axis=0)
                slopes = np.diff(np.hypot(kinks, dy), axis=0) / np.maximum(np.diff(kinks, axis=0), 1e-300)
                slopes = np.maximum.accumulate(np.clip(slopes, -1, 1), axis=0)
                share = np.diff(slopes, axis=0, prepend=-1, append=1) / 2
            spacing.add(a, b, x[a] - x[b] - dx + kinks, weight * share, weight * share)
        return spacing

    def layout(self, stand: Stand, number: int = 0) -> Layout:
        corners = (
            np.round([stand.x[:, number] - self.length / 2, stand.y[:, number] - self.width / 2], 10) + 0
        )
        signs = zip(stand.sign_x[:, number].tolist(), stand.sign_y[:, number].tolist(), strict=True)
        machines = zip(self.problem.departments, corners.T.tolist(), signs, strict=True)
        return Layout(tuple(place(d, x, y, _POSE[sign]) for d, (x, y), sign in machines))

    def encode(self, layout: Layout) -> Lineup:
        """The lineup nearest to any layout."""
        placed = align(self.problem, layout).departments
        x, y = np.array([p.centre for p in placed]).T
        row = (y > (y.min() + y.max()) / 2 + self.near) * (self.rows - 1)
        order = x.argsort(kind="stable")
        lineup = self.lineup(order[:, None], row[order, None])
        lineup.mirror[:, 0] = [-1 if p.pose in (2, 4) else 1 for p in placed]
        lineup.stays[:, 0] = (np.abs(x - self.length / 2 - self.home_x) <= self.near) & (row == self.home_row)
        for number in range(self.rows):
            slots = np.flatnonzero(lineup.row == number)
            left = (x - self.length / 2)[order[slots]]
            before = np.append(self.start, (left + self.pitch[order[slots]])[:-1])
            lineup.gap[slots, 0] = np.maximum(left - before, 0)
        return lineup

    def first_lineup(self) -> Lineup:
        """Today's order, or that of the list, around the machines that have their places."""
        x = self.start + (self.pitch.cumsum() - self.pitch / 2) / self.rows
        today = np.array([np.nan if d.existing is None else d.existing.x for d in self.problem.departments])
        x = np.where(np.isnan(today), x, today + self.length / 2)
        x = np.clip(x, self.low + self.length / 2, self.high + self.length / 2)
        x = np.where(
            self.high <= self.start, -np.inf, np.where(self.low + self.length >= self.end, np.inf, x)
        )
        lineup = self.lineup(x.argsort(kind="stable")[:, None])
        lineup.stays[:] = True
        return lineup


def _across(links: Links, axis: int, centre: Array, sign: Array) -> Array:
    """(link, layout): from the second end to the first, along one axis."""
    centre = np.vstack([centre, np.zeros_like(centre[0])])
    (a, b), offsets = links.ends, links.offsets[:, axis, :, None]
    span: Array = centre[a] - centre[b]
    if offsets.any():
        sign = np.vstack([sign, np.ones_like(sign[0])])
        span += offsets[0] * sign[a] - offsets[1] * sign[b]
    return span


def stands_in(rows: Rows, layout: Layout) -> bool:
    """Whether the machines lie along x on no more lines than there are rows, with the aisle between two."""
    placed = align(rows.problem, layout).departments
    y = np.array([p.centre[1] for p in placed])
    lower, upper = y <= y.min() + rows.near, y >= y.max() - rows.near
    if any(abs(p.width - length) > rows.near for p, length in zip(placed, rows.length, strict=True)):
        return False
    if lower.all() or rows.rows == 1:
        return bool(lower.all())
    aisle = np.ptp(y) - (rows.width[lower].max() + rows.width[upper].max()) / 2
    return bool((lower | upper).all() and aisle >= rows.aisle - rows.near)


def row_structure(problem: Problem, layout: Layout) -> str | None:
    """Whether a layout is a "row" or a "double-row". It takes three machines to tell a row from chance."""
    for name, count in ROWS.items():
        possible = len(problem.departments) >= 3 * count - 1 + (count == 1)
        if possible and not any(objections(problem, count)) and stands_in(Rows(problem, count), layout):
            return name
    return None


def swap_in_rows(problem: Problem, layout: Layout, first: str, second: str) -> Layout:
    """The two change places, and the others make room."""
    rows, lineup = _opened(problem, layout, first, second)
    a, b = problem.index[first], problem.index[second]
    lineup.order[:] = np.where(lineup.order == a, b, np.where(lineup.order == b, a, lineup.order))
    return _closed(rows, lineup)


def move_in_rows(problem: Problem, layout: Layout, name: str, point: Point) -> Layout:
    """The machine joins the row nearest to `point`, between its neighbours there."""
    rows, lineup = _opened(problem, layout, name)
    x, y = np.array([p.centre for p in align(problem, layout).departments]).T
    row = np.empty(rows.count, np.intp)
    row[lineup.order] = lineup.row
    mover = problem.index[name]
    x[mover], row[mover] = point[0], row[np.abs(y - point[1]).argmin()]
    lineup.order[:, 0] = x.argsort(kind="stable")
    lineup.row[:] = row[lineup.order]
    return _closed(rows, lineup)


def _opened(problem: Problem, layout: Layout, *movers: str) -> tuple[Rows, Lineup]:
    rows = Rows(problem, ROWS[row_structure(problem, layout) or "row"])
    lineup = rows.encode(layout)
    for name in movers:
        check_choice("The department", name, [d.name for d in problem.departments])
        if problem.departments[problem.index[name]].pin:
            raise InputError(f"Department {name!r} is pinned: unpin it to move it.")
        lineup.stays[problem.index[name]] = False
    return rows, lineup


def _closed(rows: Rows, lineup: Lineup) -> Layout:
    """Machines stay at home, unless that leaves no room."""
    if rows.decode(lineup).lack[0] > rows.near:
        lineup.stays[:] = False
    return rows.layout(rows.spaced(lineup))
