"""The method `exact` for a single row: dynamic programming over the sets of machines at its left end.

This is the recursion of Picard and Queyranne (1981). Where only the order matters it gives the optimum.
Otherwise it gives bounds, for a search through the orders. An evaluation is a set, or a node of that search.
"""

from collections.abc import Callable, Iterator

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.evaluation import evaluate
from fl_core.costs.metrics import POINT_METRICS
from fl_core.errors import InputError
from fl_core.search.protocol import Context, Step
from fl_core.solvers.proof import TOLERANCE, Params, verdict
from fl_core.solvers.rows.line import Line, line_of
from fl_core.solvers.rows.method import rows_of, starting_lineup
from fl_core.structures.rows import Rows

__all__ = ["Params", "run"]

_SLICE = 400_000  # sets between two reports
_Own = Callable[[int, Array, Array], Array | float]
"""What an item adds by itself: from the length before it, and its flow to the left less that to the right."""


def run(context: Context) -> Iterator[Step]:
    rows = rows_of(context)
    line = line_of(rows)
    if line is None and any(d.points or d.offsets[None][0] for d in rows.problem.departments):
        raise InputError(
            "Method 'exact' cannot prove a row with these I/O points: it takes one for each machine, and one "
            "off the middle only if flows are rectilinear and docks and pins lie at the ends. Use 'default'."
        )
    return _prove(context, rows, line)


def _prove(context: Context, rows: Rows, line: Line | None) -> Iterator[Step]:
    yield Step(rows.layout(rows.spaced(starting_lineup(context, rows))), bound=0.0, optimal=False)
    if line is None:
        yield from _Orders(context, rows).steps()
    else:
        sets = _Sets(
            line.pitch, line.weight, line.left, line.right, lambda k, _, b: -line.reach[k] * np.abs(b)
        )
        yield from sets.fill(context)
        order: list[int] = []
        while len(order) < len(line.pitch):
            order.append(sets.choices(sum(1 << k for k in order))[0][1])
        yield Step(line.layout(np.array(order)), bound=0.0, optimal=False)
    last = verdict(context, np.inf)
    yield last if last.stopped else Step(optimal=False, stopped="proven infeasible")


class _Sets:
    """A set of items is a number, with a bit for each. `to_go` is the least that all the others add."""

    def __init__(self, pitch: Array, weight: Array, left: Array, right: Array, own: _Own) -> None:
        self.pitch, self.own = pitch, own
        self.length = _sums(pitch)
        self.crossing = np.array([left.sum()])  # the flow that leaves a set to the right
        for k in range(len(pitch)):
            change = weight[k].sum() + right[k] - left[k] - 2 * _sums(weight[k, :k])
            self.crossing = np.concatenate([self.crossing, self.crossing + change])
        self.to_go = np.full(len(self.length), np.inf)
        self.to_go[-1] = 0

    def cost(self, sets: Array, item: int) -> Array:
        """What the item adds as the next after each set."""
        before, after = self.crossing[sets], self.crossing[sets | 1 << item]
        return np.asarray(
            self.pitch[item] * (before + after) / 2 + self.own(item, self.length[sets], before - after)
        )

    def fill(self, context: Context) -> Iterator[Step]:
        count, work = len(self.pitch), 0
        sizes = _sums(np.ones(count, np.int8))
        for size in reversed(range(count)):
            layer = np.flatnonzero(sizes == size)
            for item in range(count):
                sets = layer[layer & 1 << item == 0]
                self.to_go[sets] = np.minimum(
                    self.to_go[sets], self.cost(sets, item) + self.to_go[sets | 1 << item]
                )
                if (work := work + len(sets)) > _SLICE:
                    work = 0
                    yield Step(stats={"done": 1 - size / count}, bound=0.0, optimal=False)
            context.evaluations += len(layer)

    def choices(self, placed: int) -> list[tuple[float, int]]:
        """The least that is yet to come with each item as the next, from the lowest."""
        others = [k for k in range(len(self.pitch)) if not placed >> k & 1]
        return sorted(
            (float(self.cost(np.array([placed]), k)[0] + self.to_go[placed | 1 << k]), k) for k in others
        )


def _sums(values: Array) -> Array:
    """The sum over each subset."""
    sums = np.zeros(1, values.dtype)
    for value in values:
        sums = np.concatenate([sums, sums + value])
    return sums


class _Orders:
    """Branch and bound over orders, and over who stays at home. Each whole order gets exact positions.

    The bound packs the row closely, and lets each machine slide by all the spare length toward its docks.
    """

    def __init__(self, context: Context, rows: Rows) -> None:
        self.context, self.rows, count = context, rows, rows.count
        self.spare = rows.end - rows.start - rows.pitch.sum() + rows.problem.clearance
        stand = rows.decode(rows.first_lineup())
        y = np.append(stand.y[:, 0], 0), np.append(stand.sign_y[:, 0], 1)
        weight = np.zeros((count, count))
        self.docks: list[list[tuple[str, float, float, float]]] = [[] for _ in range(count)]
        across = 0.0
        for metric, links in rows.links.items():
            rise = np.abs(np.subtract(*(y[0][links.ends] + y[1][links.ends] * links.offsets[:, 1])))
            for (a, b), x, dy, w in zip(links.ends.T, links.offsets[1, 0], rise, links.weight, strict=True):
                if b == count:
                    self.docks[a].append((metric, x, dy, w))
                else:
                    weight[a, b] = weight[b, a] = weight[a, b] + w
                    across += w * dy * (metric == "rectilinear")  # the others are at least the way along
        # What no layout changes: fixed costs, flows between docks, and distances across the row.
        handling = sum(flow.cost for flow in evaluate(rows.problem, rows.layout(stand)).flows)
        self.constant = handling + rows.move_cost @ ~stand.held[:, 0] - rows.score(stand)[0][0] + across
        self.sets = _Sets(rows.pitch, weight, np.zeros(count), np.zeros(count), self._own)

    def _own(self, machine: int, before: Array, _: Array) -> Array:
        rows, left = self.rows, self.rows.start + before
        low, high = np.maximum(left, rows.low[machine]), np.minimum(left + self.spare, rows.high[machine])
        cost = np.where(low <= high + rows.near, 0.0, np.inf)
        for metric, x, dy, weight in self.docks[machine]:
            edge = x - rows.length[machine] / 2
            cost += weight * POINT_METRICS[metric](np.maximum(np.maximum(low - edge, edge - high), 0), dy)
        return np.asarray(cost + rows.move_cost[machine] * ~self._may_stay(machine, low, high))

    def _may_stay(self, machine: int, low: Array | float, high: Array | float) -> Array:
        rows, home = self.rows, self.rows.home_x[machine]
        return np.asarray(
            (rows.home_row[machine] == 0) & (low - rows.near <= home) & (home <= high + rows.near)
        )

    def steps(self) -> Iterator[Step]:
        context, rows, sets = self.context, self.rows, self.sets
        yield from sets.fill(context)
        # A node: its bound, the order so far, those who stay, and the spare length that they have used.
        nodes: list[tuple[float, list[int], list[int], float]] = [
            (self.constant + sets.to_go[0], [], [], 0.0)
        ]
        while nodes:
            bound, order, staying, used = nodes.pop()
            assert context.best is not None
            if bound >= (context.best.cost * (1 - TOLERANCE) if context.best.feasible else np.inf):
                continue
            context.evaluations += 1
            found = None
            if len(order) == rows.count:
                lineup = rows.lineup(np.array(order)[:, None])
                lineup.stays[staying] = True
                found = rows.layout(rows.spaced(lineup))
            else:
                nodes += sorted(self._children(bound, order, staying, used), reverse=True)
            if found is not None or context.evaluations % 50 == 0:
                least = min([bound, *(node[0] for node in nodes)])
                yield verdict(context, least, found)

    def _children(
        self, bound: float, order: list[int], staying: list[int], used: float
    ) -> Iterator[tuple[float, list[int], list[int], float]]:
        rows, sets, placed = self.rows, self.sets, sum(1 << k for k in order)
        left = rows.start + sets.length[placed]
        for to_go, k in sets.choices(placed):
            reached = bound - sets.to_go[placed] + to_go
            low, high = max(left + used, rows.low[k]), min(left + self.spare, rows.high[k])
            if reached == np.inf or low > high + rows.near:
                continue
            if self._may_stay(k, low, high):
                yield reached, [*order, k], [*staying, k], rows.home_x[k] - left
            if not rows.pinned[k]:
                unpaid = rows.move_cost[k] * self._may_stay(k, max(left, rows.low[k]), high)
                yield reached + float(unpaid), [*order, k], staying, low - left
