"""Rounds of annealing over free placements: relax, hop while the overlaps harden, and finish by LP."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from fl_core.model.layout import Layout
from fl_core.model.result import Result
from fl_core.search.annealing import Chains, Cooling, anneal
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.free_landscape import SOFT, SPRING, FreeLandscape
from fl_core.solvers.default.params import Params
from fl_core.structures.free.hops import Hops
from fl_core.structures.free.placings import Placings
from fl_core.structures.free.spreading import EVALUATIONS, spread

HOT, COLD = 0.4, 0.12
WARM_WEIGHT = 2.0
REPAIR_WEIGHT = 20.0
PATIENCE = 4
SELECTION = 0.06
DEPTH = 35
FIRST = 100
LONGEST = 100
GROWTH = 4
QUICK = 0.1
BATCH = 5000


class FreeRounds:
    """Keeps what one round learns for the next."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._params: Params = context.params
        self.landscape = landscape = FreeLandscape(
            context.problem, self._params.slides, lambda: context.seconds_left
        )
        self._hops = Hops(landscape.frame, landscape.relaxation.pull, context.rng).kinds
        self._count = max(1, len(landscape.frame.movable))
        self._length: float = FIRST * max(self._count, 15) * landscape.evaluations_each
        self._longest = max(self._length, LONGEST * self._count**2 * landscape.evaluations_each)
        self._begun, self._tried = False, 0
        self._reheated: Result | None = None
        rows = landscape.frame.rows
        self._batch = int(np.clip(min(BATCH / rows, 4e5 / rows**2), 1, 384))

    def run(self, until: float, most: float = math.inf) -> Iterator[Step]:
        """Fresh rounds of growing length, each followed by a warm one, up to the share `until` of the budget.

        It ends sooner once it has taken `most` evaluations. Until some layout is feasible, warm rounds repair.
        """
        context = self._context
        last = context.evaluations + most
        if context.initial is not None and not self._begun:
            yield from self.round(self._length, context.done + (until - context.done) / 2, warm=True)
        while context.done < until and context.evaluations < last:
            left = context.evaluations_until(until)
            fills = self._begun and left < 2 * self._length
            share = 0.87 if fills else 0.6 if self._begun or most < math.inf else QUICK
            end = context.done + share * (until - context.done)
            yield from self.round(share * left if fills else self._length, end, warm=False, fills=fills)
            if fills:
                yield from self.finish(until)
            elif self._is_contender():
                yield from self.round(
                    self._length / (4 if self._feasible else 1), context.done + (until - context.done) * share / 4, True
                )
            self._tried += 1
            if self._feasible or self._tried % PATIENCE == 0:
                self._length = min(GROWTH * self._length, self._longest, context.stop.stagnation or math.inf)

    def finish(self, until: float) -> Iterator[Step]:
        """One warm round takes the budget up to `until`."""
        return self.round(self._context.evaluations_until(until), until, warm=True, fills=True)

    def _is_contender(self) -> bool:
        """Whether the best layout is new since the last warm round, or is not feasible yet."""
        return self._context.best is not self._reheated or not self._feasible

    @property
    def _feasible(self) -> bool:
        return self._context.best is not None and self._context.best.feasible

    def round(self, length: float, until: float, warm: bool, fills: bool = False) -> Iterator[Step]:
        """One cooling: from the best layout so far if `warm`, else from a relaxed start."""
        context, landscape = self._context, self.landscape
        if context.stop.evaluations:
            length = min(length, (until - context.done) * context.stop.evaluations)
        hops = max(1.0, length / landscape.evaluations_each)
        batch = int(np.clip(hops / 40, min(24, self._batch, hops), self._batch))
        count = int(np.clip(hops / (DEPTH * self._count), min(2, batch), max(1, batch // 4)))
        landscape.begin(SOFT if not warm else WARM_WEIGHT if self._feasible else REPAIR_WEIGHT, hurried=not self._feasible)
        if warm and context.best is not None:
            start = self.encoded(context.best.layout).take([0] * count)
        else:
            start = yield from self._spread(count, max(count, batch // 3))
        chains = Chains(
            landscape,
            start,
            self._hops,
            max(1, batch // count),
            context.rng,
            landscape.softest * landscape.scale,
        )
        cooling = Cooling(
            hot=HOT * self._params.hot,
            cold=min(COLD * self._params.cold / Params.cold, HOT * self._params.hot),
            length=length,
            until=until - 0.05 * (until - context.done),
            fills=fills,
            selection=SELECTION,
            warm=warm,
        )
        yield from anneal(context, chains, cooling)
        landscape.observe(chains.state)
        yield Step(landscape.news(chains, context.evaluations, True))
        yield from self.polish(chains.state.take([int(chains.energy.argmin())]))
        self._begun, self._reheated = True, context.best if warm else self._reheated

    def encoded(self, layout: Layout) -> Placings:
        return self.landscape.frame.placings(self.landscape.scene.plan(layout), np.float32)

    def polish(self, state: Placings) -> Iterator[Step]:
        if self._params.polish:
            yield from map(Step, self.landscape.polish(state))

    def _spread(self, count: int, tried: int) -> Generator[Step, None, Placings]:
        """The best `count` of so many relaxed starts."""
        context, landscape = self._context, self.landscape
        state = spread(landscape.relaxation, tried, SPRING * SOFT, context.rng)
        context.evaluations += EVALUATIONS * tried
        cost, violation = landscape.score(state, SOFT * landscape.scale)
        state = state.take(np.argsort(cost + SOFT * landscape.scale * violation)[:count])
        if context.best is None:
            landscape.observe(state)
            yield Step(landscape.news(None, context.evaluations, True))
        return state
