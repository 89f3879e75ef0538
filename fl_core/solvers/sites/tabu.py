"""Tabu search over exchanges, for a batch of layouts at once.

After Taillard (1991): each walker keeps a table of what every exchange would cost, and updates it in
constant time for each entry. Here that update is one product of two thin matrices. Axes are (walker,
department, department), so that each walker's table is one run of memory.
"""

from typing import Any

import numpy as np

from fl_core.arrays import Array, gather
from fl_core.solvers.sites.assignment import Assignment, Term


class Tabu:
    """Walkers take the cheapest exchange that they have not made lately, unless that one sets a record."""

    def __init__(self, model: Assignment, rng: np.random.Generator) -> None:
        self.model, self.rng = model, rng
        self.unit = sum(np.abs(f).max() * np.abs(d).max() for f, d in model.terms) + model.linear.max() or 1.0
        self.dtype: Any = np.float64 if _needs_precision(model) else np.float32
        self.terms: list[Term] = [
            ((2 * f * (far / self.unit)).astype(self.dtype), (d / far).astype(self.dtype))
            for f, d in model.terms
            for far in [np.abs(d).max()]
        ]
        self.turned = [(f.T.copy(), d.T.copy()) for f, d in self.terms]
        self.linear: Array = np.where(model.allowed, model.linear / self.unit, np.inf).astype(self.dtype)
        self.has_linear = bool(self.linear.any())
        # Exchanging two departments that are alike in every way, or two such sites, changes nothing.
        kind = _kinds(np.hstack([self.linear, *(f for f, _ in self.terms)]))
        self.idle: Array = np.where(kind == kind[:, None], np.inf, 0).astype(self.dtype)

    def start(self, sites: Array, tenure: Array) -> None:
        """Walk from these layouts, shaped (walker, department). An exchange is tabu for about `tenure`."""
        count, size = sites.shape
        self.sites, self.holders = sites.copy(), sites.argsort(axis=1)
        self.cost = self.model.cost(sites) / self.unit
        self.best, self.best_cost = sites.copy(), self.cost.copy()
        there = self.linear[:, sites].transpose(1, 0, 2).copy()
        mutual = np.zeros_like(there) + self.idle
        for (f, d), sign in zip(self.terms, self.model.signs, strict=True):
            between = gather(d, sites[:, :, None] * size + sites[:, None, :])
            there += sign * (f @ between)
            mutual += (sign + 1) * f * between
        self.here = there.diagonal(axis1=1, axis2=2).copy()
        self.table = there + there.transpose(0, 2, 1) - self.here[:, None] - self.here[:, :, None] + mutual
        self._update = there
        rank = 2 * len(self.terms) + 2
        self._left, self._right = np.ones((2, count, rank, size), self.dtype)
        self._walker, self._tenure = np.arange(count), tenure
        self._recent = np.zeros((count, tenure.max(), 2), np.intp) + (self._walker * size**2)[:, None, None]
        self._pair_rows = (np.arange(2 * count) * size).reshape(2, count, 1)

    def step(self) -> None:
        walker, size, flat = self._walker, self.model.size, self.table.reshape(-1)
        recent = self._recent.reshape(len(walker), -1)
        hidden = gather(flat, recent)
        flat[recent] = np.where(hidden < (self.best_cost - self.cost - 1e-5)[:, None], hidden, np.inf)
        chosen = self.table.reshape(len(walker), -1).argmin(axis=1)
        flat[recent] = hidden
        base = walker * size**2
        change = flat[base + chosen]
        pair = np.array(np.divmod(chosen, size))
        self.cost += np.where(change < np.inf, change, 0)  # where nothing may move, the pair is (0, 0)
        # A random one of the recent exchanges is forgotten, which keeps walkers out of cycles.
        forgotten = (self.rng.random() * self._tenure).astype(np.intp)
        self._recent[walker, forgotten] = (base + pair * size + pair[::-1]).T
        self._exchange(pair)
        better = np.flatnonzero(self.cost < self.best_cost - 1e-6)
        if len(better):
            self.best[better], self.best_cost[better] = self.sites[better], self.cost[better]

    def _exchange(self, pair: Array) -> None:
        """`pair` is (2, walker)."""
        walker, sites, left, right = self._walker, self.sites, self._left, self._right
        size, rows = self.model.size, self._pair_rows
        now = sites[walker, pair[::-1]]
        sites[walker, pair], self.holders[walker, now] = now, pair
        by_department, by_site = rows + sites, rows + self.holders
        shift = np.zeros(sites.shape, self.dtype)
        away = np.zeros((2, *sites.shape), self.dtype)  # the pair's cost on each site
        rest = self.idle[pair]
        if self.has_linear:
            away += self.linear[pair]
            rest += self.linear.T[now]
        for k, (f, d) in enumerate(self.terms):
            weight, between = f[pair], gather(d[now], by_department)
            left[:, 2 * k] = right[:, 2 * k + 1] = df = weight[0] - weight[1]
            left[:, 2 * k + 1] = right[:, 2 * k] = dd = between[0] - between[1]
            shift += df * dd
            away += (gather(weight, by_site).reshape(-1, size) @ self.turned[k][1]).reshape(away.shape)
            rest += (between.reshape(-1, size) @ self.turned[k][0]).reshape(away.shape)
            if self.model.signs[k] > 0:
                rest += 2 * weight * between
        left[:, -1] = right[:, -2] = -shift
        self.table += np.matmul(left.transpose(0, 2, 1), right, out=self._update)
        self.here += shift
        self.here[walker, pair] = own = gather(away, rows[:, :, 0] + now)
        rest += gather(away, by_department)
        rest -= self.here
        rest -= own[:, :, None]
        self.table[walker, pair] = rest
        self.table[walker, :, pair] = rest


def _kinds(rows: Array) -> Array:
    """The same number for equal rows."""
    seen: dict[bytes, int] = {}
    return np.array([seen.setdefault((row + 0).tobytes(), k) for k, row in enumerate(rows)])


def _needs_precision(model: Assignment) -> bool:
    """Whether one part of the cost, such as a rule, would drown the others in single precision."""
    sizes = [np.abs(f).max() * np.abs(d).max() for f, d in model.terms]
    return bool(sizes) and max(*sizes, model.linear.max()) > 100 * sizes[0]
