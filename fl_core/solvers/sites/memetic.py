"""The search for sites: a population of layouts, each the best of a tabu walk.

Walks start from the relaxation, or from children of the population. When that has stopped improving, a new
one begins. Walks differ in length and in tenure, since no one setting suits both sparse and dense flows.
"""

from collections.abc import Generator, Iterator

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.sites.assignment import Assignment
from fl_core.solvers.sites.population import Population
from fl_core.solvers.sites.relaxed import Relaxed
from fl_core.solvers.sites.tabu import Tabu

_ENTRIES, _MOST_WALKERS = 200_000, 96  # in all the tables of a batch, which then fit the cache
_WALK, _TENURE = (1.0, 8.0), (0.25, 2.0)  # their ranges, in steps for each department
_RELAXED = 0.06  # the share of walks that start from a fresh relaxation, and again from a blended one
_RELAXATION_STEPS = 100
_PATIENCE = 12  # walks for each member without a gain, before a new population begins

Work = tuple[int, int]
"""The layouts that a step scored, and its work in entries of a table."""


class Memetic:
    """`best` is the best layout so far, as a permutation."""

    def __init__(self, model: Assignment, rng: np.random.Generator, start: Array) -> None:
        self.model, self.rng, self.tabu = model, rng, Tabu(model, rng)
        self.best, self.best_cost = start, float(model.cost(start))
        self._arrivals = [start]
        self._walkers = int(np.clip(_ENTRIES // model.size**2, 1, _MOST_WALKERS))
        self.population = Population(model, max(self._walkers, 12), rng)

    def welcome(self, sites: Array) -> None:
        """A layout from elsewhere joins the next walks."""
        self._arrivals = [sites]
        self._note(sites)

    def work(self) -> Iterator[Work]:
        """Without end. The first batches are small, so that a short search has something to show."""
        size, population, rng = self.model.size, self.population, self.rng
        yield from self._walk([], size)
        walkers, stale = 1, 0
        while True:
            before = population.level
            if 2 * len(population) < len(population.costs) and not stale:
                starts = yield from self._relax(walkers, 0)
                yield from self._walk(starts, 2 * size)
            else:
                fresh, blended = (walkers * _RELAXED + rng.random(2)).astype(int).tolist()
                starts = yield from self._relax(fresh, blended)
                starts += list(population.children(max(1, walkers - len(starts))))
                yield from self._walk(starts, int(size * self._between(*_WALK)))
            stale = 0 if population.level < before * (1 - 1e-9) else stale + walkers
            if stale >= _PATIENCE * len(population.costs):
                population.costs[:], stale = np.inf, 0
            walkers = min(4 * walkers, self._walkers)

    def _between(self, low: float, high: float, count: int | None = None) -> Array:
        return np.asarray(low * (high / low) ** self.rng.random(count))

    def _relax(self, fresh: int, blended: int) -> Generator[Work, None, list[Array]]:
        """Layouts from the relaxation: from even shares, and from a blend of two members."""
        size, count = self.model.size, fresh + blended
        if not count:
            return []
        logs = self.rng.standard_normal((count, size, size), np.float32)
        sharpness = self._between(0.6, 4.5, count)
        if blended:
            sharpness[:blended] = self._between(2.5, 10, blended)
            for parent in self.population.parents(blended):
                logs[np.arange(blended)[:, None], np.arange(size), parent] += np.log(size)
        relaxed = Relaxed(self.tabu.terms, self.tabu.linear, logs, sharpness)
        for step in range(_RELAXATION_STEPS):
            relaxed.step(step / _RELAXATION_STEPS)
            yield count, count * size**2 * (5 + size // 40) + 60_000
        return [self.model.completed(sites, self.rng) for sites in relaxed.sites()]

    def _walk(self, starts: list[Array], steps: int) -> Iterator[Work]:
        tabu, size = self.tabu, self.model.size
        starts, self._arrivals = starts + self._arrivals, []
        tabu.start(np.array(starts), 2 + (size * self._between(*_TENURE, len(starts))).astype(np.intp))
        yield len(starts), len(starts) * (size**2 * 20 + 10_000)
        noted = np.inf
        for _ in range(steps):
            tabu.step()
            if (lowest := tabu.best_cost.min()) < min(noted, self.best_cost / tabu.unit):
                noted = lowest
                self._note(tabu.best[tabu.best_cost.argmin()])
            yield len(starts), len(starts) * size * (size + 50) * len(tabu.terms) + 100_000
        costs = self.model.cost(tabu.best)
        self._note(tabu.best[costs.argmin()])
        self.population.admit(tabu.best, costs)

    def _note(self, sites: Array) -> None:
        if (cost := float(self.model.cost(sites))) < self.best_cost:
            self.best, self.best_cost = sites.copy(), cost
