"""The search for sites: a population of layouts, each the best of a tabu walk.

Walks start from the relaxation, or from what two members have in common. When the population has stopped
improving, a new one begins.
"""

from collections.abc import Iterator

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.sites.assignment import Assignment
from fl_core.solvers.sites.relaxed import Relaxed
from fl_core.solvers.sites.tabu import Tabu

K = dict(  # noqa: C408
    batch=200_000,
    most=96,
    walk=4.0,
    ten=0.4,
    its=100,
    fresh=0.15,
    soft=0.15,
    near=0.15,
    pat=6,
    pop=1.0,
    mut=0.15,
    sharp=5.0,
)


class Memetic:
    """`best` is the best layout so far, as a permutation."""

    def __init__(self, model: Assignment, rng: np.random.Generator, start: Array) -> None:
        self.model, self.rng, self.tabu = model, rng, Tabu(model, rng)
        self.best, self.best_cost = start, model.cost(start)
        self.members: list[Array] = []
        self.costs: list[float] = []
        self._arrivals = [start]
        self._walkers = int(np.clip(K["batch"] // model.size**2, 1, K["most"]))
        self._places = max(int(self._walkers * K["pop"]), 12)

    def welcome(self, sites: Array) -> None:
        """A layout from elsewhere joins the next walks."""
        self._arrivals = [sites]
        self._note(sites, self.model.cost(sites))

    def work(self) -> Iterator[tuple[int, int]]:
        """Without end. After each step: how many layouts it scored, and its work in entries of a table."""
        size = self.model.size
        yield from self._walk([], size)
        walkers, stale = 1, 0
        while True:
            full = len(self.members) >= self._places // 2 and walkers == self._walkers
            fresh = int(walkers * K["fresh"] + self.rng.random()) if full else walkers
            soft = int(walkers * K["soft"] + self.rng.random()) if full else 0
            starts: list[Array] = []
            if fresh + soft:
                logs = self.rng.standard_normal((fresh + soft, size, size), np.float32)
                sharpness = np.exp(self.rng.uniform(-0.5, 1.5, fresh + soft))
                for k in range(soft):
                    sharpness[k] = K["sharp"] * np.exp(self.rng.uniform(-0.7, 0.7))
                    for parent in self._parents():
                        logs[k, np.arange(size), parent] += np.log(size)
                relaxed = Relaxed(self.tabu.terms, self.tabu.linear, logs, sharpness)
                steps = int(K["its"])
                for step in range(steps):
                    relaxed.step(step / steps)
                    yield len(logs), len(logs) * size**2 * (5 + size // 40) + 60_000
                starts = [self.model.completed(sites, self.rng) for sites in relaxed.sites()]
            starts += [self._child() for _ in range(walkers - len(starts))]
            before = min(self.costs, default=np.inf)
            yield from self._walk(starts, int(size * (K["walk"] if full else 2)))
            stale = 0 if min(self.costs) < before - 1e-9 * abs(before) else stale + 1
            if stale * walkers >= K["pat"] * self._places:
                self.members, self.costs, stale = [], [], 0
            walkers = min(4 * walkers, self._walkers)

    def _walk(self, starts: list[Array], steps: int) -> Iterator[tuple[int, int]]:
        tabu, size = self.tabu, self.model.size
        starts, self._arrivals = starts + self._arrivals, []
        tabu.start(np.array(starts), max(2, int(size * K["ten"] * np.exp(self.rng.uniform(-0.5, 0.5)))))
        yield len(starts), len(starts) * (size**2 * 20 + 50_000)
        for _ in range(steps):
            tabu.step()
            lowest = tabu.best_cost.argmin()
            self._note(tabu.best[lowest], tabu.best_cost[lowest] * tabu.unit)
            yield len(starts), len(starts) * size * (size + 50) * len(tabu.terms) + 100_000
        for sites in tabu.best:
            self._admit(sites, self.model.cost(sites))

    def _note(self, sites: Array, estimate: float) -> None:
        if (
            estimate < self.best_cost - 1e-6 * self.tabu.unit
            and (cost := self.model.cost(sites)) < self.best_cost
        ):
            self.best, self.best_cost = sites.copy(), cost

    def _admit(self, sites: Array, cost: float) -> None:
        """A layout competes with the member most like it, if they are close; otherwise with the worst."""
        self._note(sites, -np.inf if cost < self.best_cost else cost)
        if self.members:
            count = self.model.count
            unlike = (np.array(self.members)[:, :count] != sites[:count]).sum(axis=1)
            unlike[np.array(self.costs) == cost] = 0  # most likely a mirror image
            close = unlike.min() <= K["near"] * count
            if close or len(self.members) == self._places:
                rival = int(unlike.argmin() if close else np.argmax(self.costs))
                if cost <= self.costs[rival]:
                    self.members[rival], self.costs[rival] = sites, cost
                return
        self.members.append(sites)
        self.costs.append(cost)

    def _parents(self) -> tuple[Array, Array]:
        """A good member, and of a few others the one most like it, lest they be mirror images."""
        drawn = self.rng.permutation(len(self.members))[:5].tolist()
        first = self.members[min(drawn[:2], key=self.costs.__getitem__)]
        others = [self.members[k] for k in drawn[2:] or drawn]
        return first, max(others, key=lambda sites: (sites == first).sum())

    def _child(self) -> Array:
        """Each department takes its site in one parent; a few take any."""
        first, second = self._parents()
        draw = self.rng.random(len(first))
        wish = np.where(draw < 0.5, first, second)
        wish[self.rng.random(len(first)) < K["mut"] * 2 * self.rng.random()] = -1
        return self.model.completed(wish, self.rng)
