"""Good layouts that differ from each other, and their children. Axes are (layout, department)."""

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.sites.assignment import Assignment

_CLOSE = 0.22  # layouts that differ in no more than this share of the departments are rivals
_LOOSE = 0.3  # at most this share of a child's departments goes anywhere


class Population:
    def __init__(self, model: Assignment, places: int, rng: np.random.Generator) -> None:
        self.model, self.rng = model, rng
        self.sites, self.costs = np.zeros((places, model.size), np.intp), np.full(places, np.inf)
        ties, self._away = model.whole[0] if model.whole else (np.zeros_like(model.linear),) * 2
        ties = ties + ties.T
        self._spread = (ties / np.maximum(ties.sum(axis=0), 1e-300) + np.eye(model.size)) / 2

    def __len__(self) -> int:
        return int(np.isfinite(self.costs).sum())

    def best(self, count: int) -> Array:
        return self.sites[self.costs.argsort()[: min(count, len(self))]]

    @property
    def level(self) -> float:
        """The mean cost of the best few."""
        return float(np.sort(self.costs)[: len(self.costs) // 12].mean())

    def admit(self, layouts: Array, costs: Array) -> None:
        """Each competes with the member most like it, if they are close; otherwise with the worst."""
        count = self.model.count
        for k in costs.argsort(kind="stable").tolist():
            rival = self.costs.argmax()
            if costs[k] > self.costs[rival]:
                return
            unlike = (self.sites[:, :count] != layouts[k, :count]).sum(axis=1)
            unlike[self.costs == np.inf] = count
            unlike[self.costs == costs[k]] = 0  # most likely a mirror image
            if unlike.min() <= _CLOSE * count:
                rival = unlike.argmin()
            if costs[k] <= self.costs[rival]:
                self.sites[rival], self.costs[rival] = layouts[k], costs[k]

    def parents(self, count: int) -> tuple[Array, Array]:
        """The better of two members, and of two more the one most like it, lest they be mirror images."""
        drawn = self.rng.choice(np.flatnonzero(self.costs < np.inf), (4, count))
        pair, others, child = drawn[:2], drawn[2:], np.arange(count)
        first = self.sites[pair[self.costs[pair].argmin(axis=0), child]]
        alike = (self.sites[others] == first).sum(axis=2) % self.model.size
        return first, self.sites[others[alike.argmax(axis=0), child]]

    def children(self, count: int) -> Array:
        """Departments that belong together, by flows or by sites, come from one parent; a few go anywhere."""
        rng, size, child = self.rng, self.model.size, np.arange(count)[:, None]
        first, second = self.parents(count)
        closeness = rng.random((count, size))
        for _ in range(4):
            closeness = closeness @ self._spread
        closeness[::2] = self._away[rng.integers(size, size=(count, 1)), first][::2]
        rank = closeness.argsort(axis=1).argsort(axis=1)
        kept = rng.random((count, size)) >= _LOOSE * rng.random((count, 1))
        sites, taken = np.full((count, size), -1), np.zeros((count, size), bool)
        for parent, given in (
            (first, rank < size * rng.uniform(0.3, 0.7, (count, 1))),
            (second, kept),
            (first, kept),
        ):
            given = given & kept & (sites < 0) & ~taken[child, parent]
            sites[given] = parent[given]
            taken[child, parent] |= given
        if self.model.limited:
            return np.array([self.model.completed(wish, rng) for wish in sites]).reshape(count, size)
        vacant = (rng.random((count, size)) + taken).argsort(axis=1)
        sites[sites < 0] = vacant[~taken[child, vacant]]
        return sites
