"""Rounds of annealing over free placements: relax, hop while the overlaps harden, and finish by LP."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from fl_core.model.layout import Layout
from fl_core.search.annealing import Chains, Cooling, anneal
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.free_landscape import SOFT, SPRING, FreeLandscape
from fl_core.solvers.default.params import Params
from fl_core.structures.free.hops import Hops
from fl_core.structures.free.placings import Placings
from fl_core.structures.free.relaxation import STEPS

HOT, COLD = 0.4, 0.12
WARM_WEIGHT = 2.0
SELECTION = 0.06
DEPTH = 35
FIRST = 80
LONGEST = 60
BATCH = 5000
_SPREADING = 24  # stiffnesses on the way from a heap to a layout


class FreeRounds:
    """Keeps what one round learns for the next."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._params: Params = context.params
        self.landscape = landscape = FreeLandscape(context.problem, self._params.slides, lambda: context.seconds_left)
        self._hops = Hops(landscape.frame, landscape.relaxation.pull, context.rng).kinds
        self._count = max(1, len(landscape.frame.movable))
        self._length: float = FIRST * self._count * landscape.evaluations_each
        self._longest = max(self._length, LONGEST * self._count**2 * landscape.evaluations_each)
        rows = landscape.frame.rows
        self._batch = int(np.clip(min(BATCH / rows, 4e5 / rows**2), 1, 384))

    def run(self, until: float, most: float = math.inf) -> Iterator[Step]:
        """Fresh rounds of growing length, each followed by a warm one, up to the share `until` of the budget.

        It ends sooner once it has taken `most` evaluations.
        """
        context = self._context
        last = context.evaluations + most
        if context.initial is not None and context.evaluations == 0:
            yield from self.round(self._length, until / 4, warm=True)
        while context.done < until and context.evaluations < last:
            left = context.evaluations_until(until)
            fills = left < 3 * self._length
            end = context.done + (until - context.done) * (0.8 if fills else 0.4)
            yield from self.round(0.8 * left if fills else self._length, end, warm=False, fills=fills)
            left = context.evaluations_until(until)
            yield from self.round(left if fills else self._length / 4, until, warm=True, fills=fills)
            self._length = min(3 * self._length, self._longest, context.stop.stagnation or math.inf)

    def round(self, length: float, until: float, warm: bool, fills: bool = False) -> Iterator[Step]:
        """One cooling: from the best layout so far if `warm`, else from a relaxed start."""
        context, landscape = self._context, self.landscape
        if context.stop.evaluations:
            length = min(length, (until - context.done) * context.stop.evaluations)
        hops = max(1.0, length / landscape.evaluations_each)
        batch = int(np.clip(hops / 40, min(4, self._batch), self._batch))
        count = int(np.clip(hops / (DEPTH * self._count), min(2, batch), max(1, batch // 4)))
        landscape.softest = WARM_WEIGHT if warm else SOFT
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

    def encoded(self, layout: Layout) -> Placings:
        return self.landscape.frame.placings(self.landscape.scene.plan(layout), np.float32)

    def polish(self, state: Placings) -> Iterator[Step]:
        if self._params.polish:
            yield from map(Step, self.landscape.polish(state))

    def _spread(self, count: int, tried: int) -> Generator[Step, None, Placings]:
        """The best of some starts, in which a heap of departments unfolds as the springs stiffen."""
        context, landscape = self._context, self.landscape
        frame, relaxation = landscape.frame, landscape.relaxation
        shape = 0.3 * context.rng.standard_normal((3, frame.rows, tried), np.float32)
        if context.problem.floor is not None:
            shape[:2] += frame.room.mean(axis=0)[:, None, None]
        rows = (frame.rows, tried)
        pose = context.rng.integers(8, size=rows, dtype=np.int8) * frame.machine[:, None]
        stay = frame.may_stay[:, None] & (context.rng.random(rows) < np.linspace(1, 0, tried))
        state = Placings(shape, pose, stay, np.zeros(rows, np.float32))
        for stiffnesses in np.split(np.geomspace(0.3, SPRING * SOFT, _SPREADING), 4):
            relaxation.settle(state, stiffnesses.tolist(), turning=True)
            context.evaluations += len(stiffnesses) * STEPS * tried
        frame.turn_to_stretch(state)
        cost, violation = landscape.score(state, SOFT * landscape.scale)
        state = state.take(np.argsort(cost + SOFT * landscape.scale * violation)[:count])
        if context.best is None:
            landscape.observe(state)
            yield Step(landscape.news(None, context.evaluations, True))
        return state
