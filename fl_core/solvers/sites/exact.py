"""The method `exact` for sites: a short run of the search, then branch and bound below its cost.

The bound is that of Gilmore (1962) and Lawler (1963). Departments get their sites in a fixed order, and a
whole batch of nodes of one depth is bounded at once. An evaluation is a node, or a step of the first search.
"""

from collections.abc import Iterator

import numpy as np

from fl_core.arrays import Array
from fl_core.search.protocol import Context, Step
from fl_core.solvers.proof import TOLERANCE, Params, verdict
from fl_core.solvers.sites.assignment import Assignment, assignment_of
from fl_core.solvers.sites.method import search
from fl_core.structures.sites import decode

__all__ = ["Params", "run"]

_BATCH = 150_000  # distances in a batch of nodes


def run(context: Context) -> Iterator[Step]:
    """Every step carries the bound so far."""
    model = assignment_of(context.problem)
    tree = _Tree(model)
    for step in search(context, model):
        yield Step(step.layout, bound=0.0, optimal=False)
        if context.evaluations > 8 * model.count**3 or context.done > 0.3:
            break
    while True:
        assert context.best is not None
        if context.best.feasible:
            tree.cost = min(tree.cost, context.best.cost)
        if not tree.open:
            break
        context.evaluations += tree.grow()
        found, tree.found = tree.found, None
        yield verdict(context, tree.bound, None if found is None else decode(context.problem, found))
    last = verdict(context, tree.cost)
    yield last if last.stopped else Step(optimal=False, stopped="proven infeasible")


class _Tree:
    """`open` holds batches of nodes: the sites of the first departments (node, depth), and their bounds."""

    def __init__(self, model: Assignment) -> None:
        self.model, self.order = model, _branching_order(model)
        self.terms = [(f[self.order][:, self.order], d) for f, d in model.whole]
        self.never = 1 + sum(f.sum() * d.max() for f, d in self.terms) + model.linear.max(axis=1).sum()
        self.linear = np.where(model.allowed, model.linear, self.never)[self.order]
        self.open = [(np.zeros((1, 0), np.intp), np.array([model.constant]))]
        self.cost = self.never + model.constant
        self.found: Array | None = None

    @property
    def bound(self) -> float:
        return min([self.cost, *(float(bounds.min()) for _, bounds in self.open)])

    @property
    def _limit(self) -> float:
        """A node whose bound is this high holds nothing better."""
        return self.cost * (1 - TOLERANCE) - 0.999 * self.model.integral

    def grow(self) -> int:
        """Branch on the last batch, and say how many nodes it had."""
        nodes, bounds = self.open.pop()
        depth, size = nodes.shape[1], self.model.size
        most = max(1, _BATCH // (size - depth) ** 2)
        if len(nodes) > most:
            self.open.append((nodes[most:], bounds[most:]))
        alive = np.flatnonzero(bounds[:most] < self._limit)
        if not len(alive):
            return 0
        nodes, bounds = nodes[alive], bounds[alive]
        taken = np.zeros((len(nodes), size), bool)
        np.put_along_axis(taken, nodes, True, axis=1)
        vacant = np.nonzero(~taken)[1].reshape(len(nodes), -1)
        fixed, costs = self._costs(nodes, vacant)
        rows, columns = duals(costs)
        least = fixed + rows.sum(axis=1) + columns.sum(axis=1)
        reached = np.maximum(least[:, None] + costs[:, 0] - rows[:, :1] - columns, bounds[:, None])
        parent, choice = np.nonzero(reached < self._limit)
        ranked = reached[parent, choice].argsort(kind="stable")
        parent, choice = parent[ranked], choice[ranked]
        children = np.column_stack([nodes[parent], vacant[parent, choice]])
        if len(children) and depth + 1 < self.model.count:
            self.open.append((children, reached[parent, choice]))
        elif len(children):
            self.cost, self.found = float(reached[parent[0], choice[0]]), children[0][self.order.argsort()]
        return len(nodes)

    def _costs(self, nodes: Array, vacant: Array) -> tuple[Array, Array]:
        """The cost among the placed; and (node, department, vacant site) the least that each other adds."""
        depth, rest = nodes.shape[1], self.model.count - nodes.shape[1]
        fixed = self.model.constant + self.linear[np.arange(depth), nodes].sum(axis=1)
        costs = self.linear[depth:][:, vacant].transpose(1, 0, 2).copy()
        for f, d in self.terms:
            fixed += (f[:depth, :depth] * d[nodes[:, :, None], nodes[:, None]]).sum(axis=(1, 2))
            costs += f[depth:, :depth] @ d[vacant[:, None], nodes[:, :, None]]
            costs += f[:depth, depth:].T @ d[nodes[:, :, None], vacant[:, None]]
            # At best, a department's heaviest flows go to the nearest sites. Each row's own 0 is left out.
            nearest = np.sort(d[vacant[:, :, None], vacant[:, None]], axis=2)[:, :, 1:rest]
            costs += np.sort(f[depth:, depth:], axis=1)[:, :0:-1] @ nearest.transpose(0, 2, 1)
        return fixed, costs


def _branching_order(model: Assignment) -> Array:
    """First those with one site; then always the one with the most flow to those before it."""
    count = model.count
    ties = sum(((f + f.T) * d.mean() for f, d in model.whole), np.zeros(model.linear.shape))[:count, :count]
    urge = ties.sum(axis=1) / 2 + (model.allowed[:count].sum(axis=1) == 1) * (1 + 2 * ties.sum())
    order = []
    for _ in range(count):
        order.append(int(urge.argmax()))
        urge = urge + ties[order[-1]]
        urge[order[-1]] = -np.inf
    return np.array(order)


def duals(costs: Array) -> tuple[Array, Array]:
    """Optimal prices of the rows and columns of linear assignments (problem, row, column).

    They add up to the least cost. This is the Hungarian method, by shortest paths, for all problems at once.
    """
    count, height, width = costs.shape
    rows, columns = np.zeros((count, height)), np.zeros((count, width))
    holder, every = np.full((count, width), -1), np.arange(count)
    for first in range(height):
        away = costs[:, first] - columns
        before, done = np.full((count, width), -1), np.zeros((count, width), bool)
        end, active = np.zeros(count, np.intp), every
        while len(active):
            end[active] = column = np.where(done[active], np.inf, away[active]).argmin(axis=1)
            done[active, column] = True
            row = holder[active, column]
            active, column, row = active[row >= 0], column[row >= 0], row[row >= 0]
            via = costs[active, row] - columns[active] + (away[active, column] - rows[active, row])[:, None]
            shorter = (via < away[active]) & ~done[active]
            away[active] = np.where(shorter, via, away[active])
            before[active] = np.where(shorter, column[:, None], before[active])
        rows[:, first] = length = away[every, end]
        change = np.where(done, length[:, None] - away, 0)
        columns -= change
        problem, column = np.nonzero(done & (holder >= 0))
        rows[problem, holder[problem, column]] += change[problem, column]
        active = every
        while len(active):
            previous = before[active, end]
            holder[active, end] = np.where(previous < 0, first, holder[active, previous])
            active, end = active[previous >= 0], previous[previous >= 0]
    return rows, columns
