"""The one annealing loop: a population of chains that cool together, whatever their structure."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from fl_core.arrays import Array, Batch
from fl_core.model.layout import Layout
from fl_core.search.protocol import Context, Step

State = TypeVar("State", bound=Batch)
Limit = Callable[[Array], Array]
"""From each layout's violation, the cost above which it is of no use."""

STAGES = 100  # how often in a cooling the chains are resampled and the penalty adapts
_SLICE = 4e5  # the work between two reports
_LEAST_WEIGHT, _MOST_WEIGHT = 0.02, 100.0  # of the penalty, in units of the landscape's scale
_MOST_GAIN = 3.0  # a move whose penalty needs a larger gain than this, in the same units, is not costed
# Points in a cooling's progress:
_MELTING = 0.1  # until here, warm chains are not resampled, lest those that have not moved take over
_APART = 0.6  # until here, families do not compete
_ROAMING = 0.75  # until here, most chains are infeasible, to cross between feasible layouts
_QUENCH = 0.85  # from here, the temperature drops steeply


class Landscape(ABC, Generic[State]):
    """A structure as annealing sees it. It scores batches, and remembers the best layout among them.

    `scale` is what a typical move changes in the cost. Temperatures and penalties are multiples of it, so no
    setting depends on the problem's units. `effort` is the work of one layout, in cells decoded.
    """

    scale: float
    effort: float
    greedy = False  # whether moves are so costly that a chain takes the best that passes, not the first
    evaluations_each = 1  # what one move counts for
    best_cost = math.inf
    best_overall = math.inf

    @abstractmethod
    def score(self, state: State, weight: float, limit: Limit | None = None) -> tuple[Array, Array]:
        """Each layout's cost, which may be infinite above the `limit`, and its violation.

        It may improve the layouts in place, toward a lower cost + `weight` x violation.
        """

    @abstractmethod
    def layout(self, state: State, number: int) -> Layout:
        """One layout of a batch."""

    @abstractmethod
    def news(self, chains: "Chains[State]", evaluations: int, urgent: bool) -> Layout | None:
        """A layout to offer as the best. Unless `urgent`, it may wait for more `evaluations`."""

    def prepare(self, chains: "Chains[State]", temperature: float) -> None:
        """Called before each step, whose batch holds copies of these chains, one after another."""

    def feasible_share(self, chains: "Chains[State]") -> float:
        return float(np.mean(chains.violation == 0))

    def weight(self, chains: "Chains[State]", progress: float, stages: int) -> float:
        """The penalty's next weight: steered so that a certain share of the chains is feasible."""
        wanted, pace = (0.15, 0.1) if progress < _ROAMING else (0.5, 0.3)
        factor = math.exp(pace * stages * (1 - min(self.feasible_share(chains) / wanted, 2)))
        return float(np.clip(chains.weight * factor / self.scale, _LEAST_WEIGHT, _MOST_WEIGHT)) * self.scale


class Chains(Generic[State]):
    """Each step tries `tries` moves from every chain in one batch, and each chain takes one that passes.

    When few moves pass, this goes as far as `tries` steps of one move each, in far fewer NumPy calls.
    A chain's energy is its cost plus `weight` x its violation. A move changes a whole batch in place.
    """

    def __init__(
        self,
        landscape: Landscape[State],
        start: State,
        moves: Sequence[Callable[[State], None]],
        tries: int,
        rng: np.random.Generator,
        weight: float | None = None,
    ) -> None:
        self.landscape, self.state, self._moves, self._tries, self._rng = landscape, start, moves, tries, rng
        self.batch_size = len(start) * tries
        self._success = np.ones(len(moves))
        self._uses = np.ones(len(moves))
        self.weight = weight or landscape.scale
        self.cost, self.violation = landscape.score(start, self.weight)

    @property
    def energy(self) -> Array:
        return self.cost + self.weight * self.violation

    def step(self, temperature: float) -> None:
        """One batch of moves of one kind. Kinds that lately changed the energy more are drawn more often."""
        odds = np.cumsum(np.sqrt(self._success / self._uses) + 1e-3)
        kind = int(odds.searchsorted(self._rng.random() * odds[-1]))
        landscape, shape = self.landscape, (self._tries, len(self.state))
        landscape.prepare(self, temperature)
        trial = self.state.repeated(self._tries)
        self._moves[kind](trial)

        # Drawing the Metropolis threshold first tells the landscape which layouts it need not finish.
        energy = self.energy
        threshold = energy + temperature * self._rng.standard_exponential(shape, dtype=np.float32)

        def limit(violation: Array) -> Array:
            allowed = threshold - self.weight * violation.reshape(shape)
            if landscape.greedy:
                return allowed.ravel()
            hopeless = allowed < self.cost - _MOST_GAIN * landscape.scale
            recorded = np.maximum(allowed, landscape.best_cost)
            return np.where(violation.reshape(shape) == 0, recorded, np.where(hopeless, -1, allowed)).ravel()

        cost, violation = landscape.score(trial, self.weight, limit)
        reached = (cost + self.weight * violation).reshape(shape)
        passed = reached < threshold
        change = np.abs((reached - energy)[passed]) / temperature
        if landscape.greedy:
            merit = threshold - reached
        else:
            merit = passed.astype(np.int8)
            merit[passed] += change > 1e-3  # a move that changes something goes before one that does not
        moved = np.flatnonzero(passed.any(axis=0))
        taken = merit.argmax(axis=0)[moved] * shape[1] + moved
        self.state.put(moved, trial.take(taken))
        self.cost[moved], self.violation[moved] = cost[taken], violation[taken]
        self._success[kind] = 0.9 * self._success[kind] + np.minimum(change, 2).sum() / self.batch_size
        self._uses[kind] = 0.9 * self._uses[kind] + 1

    def resample(self, share: float, families: int) -> None:
        """In each family of chains, copies of the better half replace about this share: the worst."""
        size = len(self.state) // families
        ranked = self.energy.reshape(families, size).argsort(axis=1) + size * np.arange(families)[:, None]
        count = min(int(share * size + self._rng.random()), size // 2)
        if count:
            worst = ranked[:, -count:].ravel()
            copied = ranked[:, self._rng.integers(size // 2, size=count)].ravel()
            self.state.put(worst, self.state.take(copied))
            self.cost[worst], self.violation[worst] = self.cost[copied], self.violation[copied]

    def sample(self, count: int = 8) -> list[Layout]:
        """A few of the chains' layouts, from the best to the worst."""
        ranked = self.energy.argsort()
        spread = np.unique(np.linspace(0, len(ranked) - 1, count).astype(int))
        return [self.landscape.layout(self.state, int(ranked[k])) for k in spread]


@dataclass(frozen=True, kw_only=True)
class Cooling:
    """From `hot` to `cold`, in units of the landscape's scale, and then a quench.

    It takes `length` evaluations, unless it reaches the share `until` of the budget first; if it `fills` the
    budget up to there, `length` plays no part. At each stage the share `selection` of the chains is replaced,
    at first only within each of `families` equal runs of chains. `warm` chains start from a good layout.
    """

    hot: float
    cold: float
    length: float
    until: float = 1.0
    fills: bool = False
    selection: float = 0.1
    families: int = 1
    warm: bool = False

    def temperature(self, progress: float) -> float:
        if progress < _QUENCH:
            return float(self.hot * (self.cold / self.hot) ** (progress / _QUENCH))
        return float(self.cold * 0.05 ** ((progress - _QUENCH) / (1 - _QUENCH)))


def anneal(context: Context, chains: Chains[State], cooling: Cooling) -> Iterator[Step]:
    """One cooling, with a report after each slice of work."""
    landscape, began, done_before = chains.landscape, context.evaluations, context.done
    progress, stage = 0.0, 0
    while progress < 1:
        for _ in range(min(25, math.ceil(_SLICE / (chains.batch_size * landscape.effort)))):
            temperature = landscape.scale * cooling.temperature(progress)
            chains.step(temperature)
            context.evaluations += chains.batch_size * landscape.evaluations_each
            progress = (context.done - done_before) / max(cooling.until - done_before, 1e-9)
            progress = max(progress, context.done // 1)
            if not cooling.fills:
                progress = max(progress, (context.evaluations - began) / cooling.length)
            if (reached := int(min(progress, 1) * STAGES)) > stage:
                chains.weight = landscape.weight(chains, min(progress, 1), min(reached - stage, 5))
                if progress > _MELTING or not cooling.warm:
                    chains.resample(cooling.selection, cooling.families if progress < _APART else 1)
                stage = reached
            if progress >= 1:
                break
        if context.done > done_before:
            context.pace = (context.evaluations - began) / (context.done - done_before)
        stats = {
            "best_overall": landscape.best_overall,
            "penalty": chains.weight,
            "feasible_share": landscape.feasible_share(chains),
            "temperature": temperature,
        }
        urgent = progress >= 1 or context.done >= 1 or context.stop.stagnation is not None
        yield Step(landscape.news(chains, context.evaluations, urgent), stats, chains.sample)
