"""The default method for aisles with a width: sketch many skeletons, then anneal fewer and fewer of them.

docs/aisles.md explains the design. Nothing here depends on the instance but through its size.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.space import check_room
from fl_core.costs.evaluation import evaluate
from fl_core.model.layout import Layout, place_at
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.annealing import Chains, Cooling, anneal
from fl_core.search.protocol import Context, Step
from fl_core.solvers.aisles.landscape import AisleLandscape
from fl_core.structures.aisles.encode import encode
from fl_core.structures.aisles.mixture import KINDS_AT_ONCE, Mixture
from fl_core.structures.aisles.sketch import RandomSketch
from fl_core.structures.aisles.spines import Spines
from fl_core.structures.aisles.start import fill, flow_matrix

_SKETCHING = 0.06  # the share of a round that goes to sketches
_SKETCH_WORK = 100  # what one counts for, in evaluations
_FIRST_WEIGHT = 3.0  # of the penalty, in units of the landscape's scale
_BATCH = 256


@dataclass(frozen=True)
class Params:
    """It has none."""


@dataclass(frozen=True)
class Stage:
    """The best so many `chains` cool from `hot` to `cold`, `until` this share of the round is spent."""

    until: float
    chains: int
    hot: float
    cold: float


_STAGES = Stage(0.35, 21, 0.3, 0.1), Stage(0.75, 7, 0.2, 0.06), Stage(1.0, 3, 0.1, 0.02)


def run(context: Context) -> Iterator[Step]:
    """Anneal until the search loop stops asking."""
    check_room(context.problem)
    return _Rounds(context).run()


def _today(problem: Problem) -> list[Result]:
    """The layout as it stands, with aisles through its gaps, if all departments have a place."""
    placed = tuple(
        place_at(d, at) for d in problem.departments if (at := d.pin or d.existing) and not d.parent
    )
    return [evaluate(problem, Layout(placed))] if len(placed) == len(problem.departments) else []


class _Rounds:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._given = ([context.best] if context.best else []) + _today(context.problem)
        lines = max((len(result.layout.aisles) for result in self._given), default=0)
        self._landscape = AisleLandscape(context.problem, lines)
        self._hall = hall = self._landscape.hall
        self._flows = flow_matrix(hall)
        self._batch = int(np.clip(_BATCH * 60 / hall.count, 32, _BATCH)) // 32 * 32
        self._own: Result | None = None  # the last best layout that came from this search

    def run(self) -> Iterator[Step]:
        context, given = self._context, self._given
        if given and given[-1].feasible:
            yield Step(given[-1].layout)
        length = min(1500 * self._hall.count**2 + 20_000, context.stop.stagnation or np.inf)
        while True:
            for step in self._round(length, given):
                before = context.best
                yield step
                if context.best is not before and step.layout is not None:
                    self._own = context.best
            given = []

    def _round(self, length: float, given: list[Result]) -> Iterator[Step]:
        """It takes `length` evaluations, or the rest of the budget if that is less."""
        context, landscape = self._context, self._landscape
        began, done = context.evaluations, context.done
        weight, energies = _FIRST_WEIGHT * landscape.scale, []
        pool: list[Spines] = []
        while not pool or (
            context.evaluations - began < _SKETCHING * length
            and context.done - done <= _SKETCHING * (1 - done)
        ):
            pool.append(self._sketched())
            cost, violation = landscape.score(pool[-1], weight)
            energies.append(cost + weight * violation)
            context.evaluations += len(cost) * _SKETCH_WORK
            yield Step(landscape.news(None, context.evaluations, context.done >= 1))
        state, energy = Spines.join(pool), np.concatenate(energies)
        for stage in _STAGES:
            count = min(stage.chains, self._batch // 4)
            known = [start for result in given for start in self._encoded(result)]
            if stage is _STAGES[-1]:
                known = self._best_known()
            chains = self._chains(Spines.join([*known[: count // 2], state]), energy, count, weight)
            rest = max(began + stage.until * length - context.evaluations, 1)
            until = done + stage.until * (1 - done)
            yield from anneal(
                context,
                chains,
                Cooling(hot=stage.hot, cold=stage.cold, length=rest, until=until, selection=0.02),
            )
            state, energy, weight = chains.state, chains.energy, chains.weight

    def _chains(self, state: Spines, energy: Array, count: int, weight: float) -> Chains[Spines]:
        """From those at the head of `state`, which have no `energy` yet, and the best of the others."""
        order = np.append(np.full(len(state) - len(energy), -np.inf), energy).argsort(kind="stable")
        tries, rng = max(1, self._batch // count // KINDS_AT_ONCE) * KINDS_AT_ONCE, self._context.rng
        start = state.take(np.resize(order[:count], count))
        return Chains(self._landscape, start, [Mixture(self._hall, count * tries, rng)], tries, rng, weight)

    def _sketched(self) -> Spines:
        """Some first layouts. In each, a random share of the departments that cost money to move stay."""
        hall, rng = self._hall, self._context.rng
        rooted = hall.may_stay & (hall.move_cost > 0)
        sketches = [
            RandomSketch(
                hall, rng, hall.pinned | (rooted & (rng.random(hall.count) < rng.uniform(-0.5, 1.2)))
            )
            for _ in range(int(np.clip(600 // hall.count, 1, 16)))
        ]
        return fill(hall, sketches, self._flows, rng)

    def _encoded(self, result: Result) -> list[Spines]:
        """A layout as it is, and with its gaps closed."""
        names = self._hall.problem.index
        outer = tuple(p for p in result.layout.departments if p.name in names)
        exact = encode(self._hall, Layout(outer, result.layout.aisles))
        closed = exact.take([0])
        closed.lead[:], closed.yields[:] = 0, True
        return [exact, closed]

    def _best_known(self) -> list[Spines]:
        """The best layout so far, which may be another island's."""
        best, own = self._context.best, self._landscape.best
        if best is not None and best is not self._own:
            return self._encoded(best)
        return [] if own is None else [own]
