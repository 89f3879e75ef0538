"""A problem on sites as matrices, in the form of Koopmans and Beckmann.

Empty sites get departments without flows, so a layout is a permutation: the site of each department.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from fl_core.arrays import Array, gather
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import crane_pairs
from fl_core.costs.sites import TABLE, point_distances
from fl_core.model.problem import Problem
from fl_core.model.sites import match
from fl_core.structures.sites import allowed, plan_of, todays_sites

Term = tuple[Array, Array]
"""Weights (department, department), and distances (site, site)."""


class Assignment:
    """The cost is `constant` + `linear` (department, site) + the sum over the terms of weight x distance.

    The terms have no diagonals, and the two matrices of each are both symmetric, with a `sign` of 1, or both
    antisymmetric, with -1. `whole` has the same sum, without negative numbers. Only the first `count`
    departments are real.
    """

    def __init__(
        self, terms: Sequence[Term], linear: Array, free: Array, count: int, constant: float = 0.0
    ) -> None:
        self.size, self.count, self.constant, self.allowed = len(linear), count, constant, free
        self.limited = not free.all()
        self.linear = linear + sum(np.outer(f.diagonal(), d.diagonal()) for f, d in terms)
        off = 1 - np.eye(self.size)
        self.terms: list[Term] = []
        self.signs: list[int] = []
        self.whole: list[Term] = []
        for f, d in ((off * f, off * d) for f, d in terms):
            parts = {sign: ((f + sign * f.T) / 2, (d + sign * d.T) / 2) for sign in (1, -1)}
            parts = {sign: part for sign, part in parts.items() if part[0].any() and part[1].any()}
            self.terms += parts.values()
            self.signs += parts
            self.whole += [(f, d)] if -1 in parts else parts.values()
        numbers = [linear, np.array(constant), *(matrix for term in terms for matrix in term)]
        self.integral = not any((array % 1).any() for array in numbers)

    def cost(self, sites: Array) -> Array:
        """Of one layout, or of each in (layout, department)."""
        total = self.constant + self.linear[np.arange(self.size), sites].sum(axis=-1)
        pairs = sites[..., :, None] * self.size + sites[..., None, :]
        return np.asarray(total + sum((f * gather(d, pairs)).sum(axis=(-2, -1)) for f, d in self.whole))

    def exchanges(self, sites: Array) -> Array:
        """(department, department): what exchanging the two would add to the cost; infinite if forbidden."""
        there = np.where(self.allowed, self.linear, np.inf)[:, sites]
        here, mutual = self.linear[np.arange(self.size), sites], np.zeros(there.shape)
        for (f, d), sign in zip(self.terms, self.signs, strict=True):
            between = d[sites][:, sites]
            pull = 2 * f @ between.T
            there, here = there + pull, here + pull.diagonal()
            mutual += 4 * (sign > 0) * f * between
        return np.asarray(there + there.T - here - here[:, None] + mutual)

    def completed(self, wish: Array, rng: np.random.Generator | None = None) -> Array:
        """A permutation that keeps the rules, and as many of these sites as it can; -1 stands for any."""
        wish = np.concatenate([wish, np.full(self.size - len(wish), -1)])
        if rng is None:
            return match(self.allowed, wish)[0]
        rows, columns = rng.permutation(self.size), rng.permutation(self.size)
        if self.limited:
            shuffled = np.where(wish < 0, -1, columns.argsort()[wish])[rows]
            wish[rows] = columns[match(self.allowed[rows][:, columns], shuffled)[0]]
            return wish
        holder = np.full(self.size + 1, -1)
        holder[wish[rows]] = rows
        open_ = (wish < 0) | (holder[wish] != np.arange(self.size))
        wish[open_] = columns[holder[columns] < 0]
        return wish


def assignment_of(problem: Problem) -> Assignment:
    """Rules between two departments become terms so dear that no saving outweighs one."""
    plan, count = plan_of(problem), len(problem.departments)
    size = len(plan.names)
    points = plan.centre
    if problem.sites and problem.sites[0].x is not None:
        points = np.array([(site.x, site.y) for site in problem.sites], dtype=float)
    ends = size + len(problem.docks)
    end = {name: k if k < count else k - count + size for name, k in problem.index.items()}
    weights: dict[str, Array] = {}
    for flow in problem.flows:
        a, b = end[flow.source], end[flow.target]
        metric = TABLE if problem.distances and max(a, b) < size else problem.metric_of(flow)
        if metric not in weights:
            weights[metric] = np.zeros((ends, ends))
        weights[metric][a, b] += problem.weight_of(flow)

    def distances(metric: str) -> Array:
        if metric == TABLE:
            return np.array(problem.distances, dtype=float)
        return point_distances(metric, points, points)

    docks = np.array([(dock.x, dock.y) for dock in problem.docks]).reshape(-1, 2)
    terms, linear = [], np.zeros((size, size))
    constant = sum(flow.fixed_cost for flow in problem.flows)
    for metric, weight in weights.items():
        terms.append((weight[:size, :size], distances(metric)))
        if metric != TABLE and len(docks):
            linear += (weight[:size, size:] + weight[size:, :size].T) @ point_distances(metric, docks, points)
            constant += float((weight[size:, size:] * point_distances(metric, docks, docks)).sum())
    for k, (d, today) in enumerate(zip(problem.departments, todays_sites(problem), strict=True)):
        linear[k] += d.move_cost * (np.arange(size) != today)
    free = np.ones((size, size), bool)
    free[:count] = allowed(problem)
    dear = 1 + sum(f.sum() * d.max() for f, d in terms) + linear.max(axis=1).sum()
    if match(free, np.full(size, -1))[1]:  # the least infeasible layout is wanted
        linear, free = linear + dear * ~free, np.ones_like(free)
    if problem.sites:
        table = distances(TABLE if problem.distances else problem.metric) if problem.apart else points
        rules = _too_close(problem, np.minimum(table, table.T)) if problem.apart else iter(())
    else:
        rules = _on_a_grid(problem)
    for pairs, broken in rules:
        weight = np.zeros((size, size))
        for a, b in pairs:
            if b < count:
                weight[a, b] = dear
            else:
                linear[a] += dear * broken[:, b - count + size]
        terms.append((weight, broken[:, :size] * (1 - np.eye(size))))
    return Assignment(terms, linear, free, count, constant)


_Rule = tuple[list[tuple[int, int]], Array]
"""Pairs of ends, and where a pair breaks the rule: (site, site or dock)."""


def _too_close(problem: Problem, away: Array, near: float = 0.0) -> Iterator[_Rule]:
    for least in sorted({pair.distance for pair in problem.apart}):
        pairs = [
            (problem.index[p.first], problem.index[p.second]) for p in problem.apart if p.distance == least
        ]
        yield pairs, (away <= near) | (away < least * (1 - 1e-9) - near)


def _on_a_grid(problem: Problem) -> Iterator[_Rule]:
    plan, near = plan_of(problem), length_tolerance(problem)
    side = plan.side[0]
    yield from _too_close(problem, point_distances("chebyshev", plan.centre, plan.centre) - side, near)
    if (cranes := crane_pairs(problem)) is not None:
        ends = np.concatenate([plan.centre, np.reshape([(d.x, d.y) for d in problem.docks], (-1, 2))])
        pairs = zip(cranes.first.tolist(), cranes.second.tolist(), strict=True)
        offset = np.abs(plan.centre[:, None] - ends).min(axis=2)
        yield [(a, b) for a, b in pairs if a < len(problem.departments)], offset > side / 2 + near
