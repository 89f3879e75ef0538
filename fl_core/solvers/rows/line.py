"""A single row in which only the order matters, and annealing for it by taking one machine out and in.

That is so when docks lie beyond the ends and only the first and last machine are held. The cost is then
linear in every gap, so all spare length is best kept in one piece: one more item, without flows.
"""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array, Batch, gather
from fl_core.model.layout import Layout
from fl_core.search.annealing import Chains, Landscape, Limit
from fl_core.structures.rows import Lineup, Rows


@dataclass(frozen=True)
class Line:
    """Arrays run over the items: the `machines` that are free to move, and then perhaps the spare length.

    `left` and `right` are the flows to the two ends. An item's `reach` is how far its I/O point is off its
    centre, along the row: it is turned toward the side with more flow.
    """

    rows: Rows
    machines: Array
    first: list[int]
    last: list[int]
    pitch: Array
    reach: Array
    weight: Array
    left: Array
    right: Array

    def balance(self, order: Array) -> Array:
        """(slot, layout): each item's flow to the left of it, less that to the right."""
        side = np.sign(np.arange(len(order))[:, None] - np.arange(len(order)))
        inner = [(self.weight[column][:, column] * side).sum(axis=1) for column in order.T]
        return np.asarray(np.transpose(inner) + (self.left - self.right)[order])

    def cost(self, order: Array, balance: Array) -> Array:
        """But for what no order changes."""
        crossing = self.left.sum() - balance.cumsum(axis=0) + balance / 2
        return np.asarray((self.pitch[order] * crossing - self.reach[order] * np.abs(balance)).sum(axis=0))

    def layout(self, order: Array) -> Layout:
        rows, count = self.rows, len(self.machines)
        real = order < count
        lineup = rows.lineup(
            np.array([*self.first, *self.machines[order[real]], *self.last], np.intp)[:, None]
        )
        if not real.all() and (slot := len(self.first) + int(real.argmin())) < rows.count:
            lineup.gap[slot] = self.pitch[count]
        along = np.array([d.offsets[None][0] for d in rows.problem.departments])
        machines = self.machines[order[real]]
        balance = self.balance(order[:, None])[real, 0]
        lineup.mirror[machines, 0] = np.where(along[machines] * balance > 0, -1, 1)
        return rows.layout(rows.decode(lineup))

    def order(self, lineup: Lineup) -> Array:
        """The items in the order of a lineup, with the spare length at its widest gap."""
        item = np.full(self.rows.count, -1)
        item[self.machines] = np.arange(len(self.machines))
        order = item[lineup.order[:, 0]]
        if len(self.pitch) > len(self.machines):
            gaps = np.append(lineup.gap[:, 0], self.pitch[-1] - lineup.gap.sum())
            order = np.insert(order, gaps.argmax(), len(self.machines))
        return np.asarray(order[order >= 0])


def _is_straight(rows: Rows) -> bool:
    """Whether a flow between two machines costs its distance in x, and something that never changes."""
    if any(d.points for d in rows.problem.departments):
        return False
    across = [
        d.offsets[None][1] * sign for d, sign in zip(rows.problem.departments, rows.facing[0], strict=True)
    ]
    return set(rows.links) <= {"rectilinear"} or np.ptp(across) == 0


def line_of(rows: Rows) -> Line | None:
    """None if more than the order matters."""
    count, near = rows.count, rows.near
    spare = rows.end - rows.start - rows.pitch.sum() + rows.problem.clearance
    if rows.rows > 1 or rows.apart or rows.move_cost.any() or spare < -near or not _is_straight(rows):
        return None
    at_start, at_end = rows.high <= rows.start + near, rows.low + rows.length >= rows.end - near
    free = (rows.low <= rows.start + near) & (rows.high + rows.length >= rows.end - near)
    first, last = np.flatnonzero(at_start & ~free).tolist(), np.flatnonzero(at_end & ~free).tolist()
    if len(first) > 1 or len(last) > 1 or free.sum() + len(first + last) != count or not free.any():
        return None
    machines = np.flatnonzero(free)
    size = len(machines) + 1
    item = np.full(count + 1, size + 1)  # the left end comes after the items, and then the right one
    item[machines], item[first] = np.arange(size - 1), size
    weight = np.zeros((size + 2, size + 2))
    level = rows.decode(rows.first_lineup()).y[0, 0]
    for metric, links in rows.links.items():
        docked, (x, y) = links.ends[1] == count, links.offsets[1]
        off_line = metric != "rectilinear" and (np.abs(y - level) + np.abs(links.offsets[0, 1]))[docked].any()
        if off_line or (docked & (x > rows.start + near) & (x < rows.end - near)).any():
            return None
        other = np.where(docked & (x <= rows.start + near), size, item[links.ends[1]])
        np.add.at(weight, (item[links.ends[0]], other), links.weight)
    weight += weight.T
    reach = np.array([abs(d.offsets[None][0]) for d in rows.problem.departments])
    if (reach > rows.length / 2 + near).any() or reach[first + last][~rows.pinned[first + last]].any():
        return None
    kept = size if spare > near and weight[:size, size + 1].any() else size - 1
    pitch, reach = np.append(rows.pitch[machines], spare)[:kept], np.append(reach[machines], 0)[:kept]
    return Line(rows, machines, first, last, pitch, reach, weight[:kept, :kept].copy(), *weight[size:, :kept])


@dataclass
class Orders(Batch):
    """(slot, layout): the items, and their `Line.balance`."""

    order: Array
    balance: Array


class LineLandscape(Landscape[Orders]):
    def __init__(self, line: Line) -> None:
        self.line, self.effort = line, len(line.pitch)
        flow = line.weight.sum() + line.left.sum() + line.right.sum()
        self.scale = float(flow / len(line.pitch) * line.pitch[: len(line.machines)].mean()) or 1.0
        self._news: Array | None = None
        self._offered_at = 0

    def score(self, state: Orders, weight: float, limit: Limit | None = None) -> tuple[Array, Array]:
        cost = self.line.cost(state.order, state.balance)
        self.note(state, cost)
        return cost, np.zeros_like(cost)

    def note(self, state: Orders, cost: Array) -> None:
        best = int(cost.argmin())
        if cost[best] < self.best_cost - 1e-9 * self.scale:
            self.best_cost, self._news = float(cost[best]), state.order[:, best].copy()

    def layout(self, state: Orders, number: int) -> Layout:
        return self.line.layout(state.order[:, number])

    def news(self, chains: Chains[Orders], evaluations: int, urgent: bool) -> Layout | None:
        waited = evaluations - self._offered_at > 20 * len(self.line.rows.problem.flows)
        if self._news is None or not (urgent or waited):
            return None
        order, self._news, self._offered_at = self._news, None, evaluations
        return self.line.layout(order)


class Reinsertions(Chains[Orders]):
    """A step takes out the item in one slot, costs every place for it, and draws one as a heat bath would."""

    landscape: LineLandscape

    def __init__(self, landscape: LineLandscape, order: Array, rng: np.random.Generator) -> None:
        super().__init__(landscape, Orders(order, landscape.line.balance(order)), (), 1, rng)

    def step(self, temperature: float) -> None:
        line, state, rng = self.landscape.line, self.state, self._rng
        size, layouts = len(state.order), np.arange(len(state))
        slot = int(rng.integers(size))
        item = state.order[slot].copy()
        rest, balance = np.delete(state.order, slot, axis=0), np.delete(state.balance, slot, axis=0)
        tie = gather(line.weight, rest + item * size)
        balance[:slot] += tie[:slot]
        balance[slot:] -= tie[slot:]
        own = np.empty(state.balance.shape)  # (place, layout): the item's balance there
        own[0], own[1:] = state.balance[slot] - 2 * tie[:slot].sum(axis=0), 2 * tie
        own.cumsum(axis=0, out=own)
        cost = np.zeros_like(own)
        cost[1:] = gather(line.pitch, rest) * (own[:-1] + tie) - line.pitch[item] * balance
        if line.reach.any():
            cost[1:] += line.reach[rest] * (np.abs(balance + tie) - np.abs(balance - tie))
            cost[1:] -= line.reach[item] * np.diff(np.abs(own), axis=0)
        cost.cumsum(axis=0, out=cost)
        odds = np.maximum((cost.min(axis=0) - cost) / temperature, -50).astype(np.float32)
        np.exp(odds, out=odds).cumsum(axis=0, out=odds)
        place = (odds[:-1] < odds[-1] * rng.random(len(state), np.float32)).sum(axis=0)
        self.cost += cost[place, layouts] - cost[slot]
        before = np.arange(size - 1)[:, None] < place
        for array, others, inserted in (
            (state.order, rest, item),
            (state.balance, np.where(before, balance - tie, balance + tie), own[place, layouts]),
        ):
            array[1:] = others
            np.copyto(array[:-1], others, where=before)
            array[place, layouts] = inserted
        self.landscape.note(state, self.cost)
