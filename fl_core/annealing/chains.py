"""A population of annealing chains that advance together."""

import math

import numpy as np

from fl_core.annealing.landscape import Landscape
from fl_core.arrays import Array
from fl_core.model.layout import Layout
from fl_core.structures.cuts import Cuts
from fl_core.structures.moves import Moves

_LEAST_WEIGHT, _MOST_WEIGHT = 0.02, 100.0  # of the penalty, in units of the landscape's scale
_MOST_GAIN = 3.0  # a move whose penalty needs a larger gain than this, in the same units, is not costed


class Chains:
    """Each step tries `tries` moves from every chain in one batch, and each chain takes one that passes.

    When few moves pass, this goes as far as `tries` steps of one move each, in far fewer NumPy calls.
    A chain's energy is its cost plus `weight` x its violation.
    """

    def __init__(
        self, landscape: Landscape, start: Cuts, tries: int, deepest: int, rng: np.random.Generator
    ) -> None:
        self._landscape, self._state, self._tries, self._rng = landscape, start, tries, rng
        self._chain = np.arange(len(start))
        self.batch_size = len(start) * tries
        self._moves = Moves(landscape.plan, deepest, self.batch_size, rng).kinds
        self._success = np.ones(len(self._moves))
        self._uses = np.ones(len(self._moves))
        self.weight = landscape.scale
        edges = landscape.plan.decode(start)
        self._cost, self._violation = landscape.model.cost(edges), landscape.violation(edges)
        landscape.observe(start, edges, self._cost, self._violation)

    @property
    def feasible_share(self) -> float:
        return float(np.mean(self._violation == 0))

    @property
    def _energy(self) -> Array:
        return self._cost + self.weight * self._violation

    def step(self, temperature: float) -> None:
        """One batch of moves of one kind. Kinds that lately changed the energy more are drawn more often."""
        odds = np.cumsum(np.sqrt(self._success / self._uses) + 1e-3)
        kind = int(odds.searchsorted(self._rng.random() * odds[-1]))
        landscape, shape = self._landscape, (self._tries, len(self._chain))
        trial = Cuts(*(np.concatenate([array] * self._tries, axis=-1) for array in self._state.arrays()))
        self._moves[kind](trial)
        edges = landscape.plan.decode(trial)
        violation = landscape.violation(edges)

        # Drawing the Metropolis threshold first tells the cost model which layouts it need not finish.
        energy, penalty = self._energy, self.weight * violation.reshape(shape)
        allowed = energy + temperature * self._rng.standard_exponential(shape, dtype=np.float32) - penalty
        hopeless = allowed < self._cost - _MOST_GAIN * landscape.scale
        limit = np.where(
            penalty == 0, np.maximum(allowed, landscape.best_cost), np.where(hopeless, -1, allowed)
        )
        cost = landscape.model.cost(edges, limit.ravel())
        landscape.observe(trial, edges, cost, violation)

        passed = cost.reshape(shape) < allowed
        change = np.abs((cost.reshape(shape) + penalty - energy)[passed]) / temperature
        merit = passed.astype(np.int8)
        merit[passed] += change > 1e-3  # a move that changes something goes before one that does not
        moved = np.flatnonzero(passed.any(axis=0))
        taken = merit.argmax(axis=0)[moved] * shape[1] + moved
        self._state.put(moved, trial.take(taken))
        self._cost[moved], self._violation[moved] = cost[taken], violation[taken]
        self._success[kind] = 0.9 * self._success[kind] + np.minimum(change, 2).sum() / self.batch_size
        self._uses[kind] = 0.9 * self._uses[kind] + 1

    def adapt_weight(self, wanted: float, pace: float) -> None:
        """Steer the penalty toward the weight at which the share `wanted` of the chains is feasible."""
        weight = self.weight * math.exp(pace * (1 - min(self.feasible_share / wanted, 2)))
        self.weight = (
            float(np.clip(weight / self._landscape.scale, _LEAST_WEIGHT, _MOST_WEIGHT))
            * self._landscape.scale
        )

    def resample(self, share: float, families: int) -> None:
        """In each family of chains, copies of the better half replace about this share: the worst."""
        size = len(self._chain) // families
        ranked = self._energy.reshape(families, size).argsort(axis=1) + size * np.arange(families)[:, None]
        count = min(int(share * size + self._rng.random()), size // 2)
        if count:
            worst, copied = (
                ranked[:, -count:].ravel(),
                ranked[:, self._rng.integers(size // 2, size=count)].ravel(),
            )
            self._state.put(worst, self._state.take(copied))
            self._cost[worst], self._violation[worst] = self._cost[copied], self._violation[copied]

    def sample(self, count: int = 8) -> list[Layout]:
        """A few of the chains' layouts, from the best to the worst."""
        ranked = self._energy.argsort()
        spread = np.unique(np.linspace(0, len(ranked) - 1, count).astype(int))
        return [self._landscape.plan.layout(self._state, int(ranked[k])) for k in spread]
