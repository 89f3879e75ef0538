"""Rounds of annealing over free placements: relax, hop while the overlaps harden, and finish by LP."""

import math
from collections.abc import Generator, Iterator
from dataclasses import astuple, dataclass, replace

import numpy as np

from fl_core.arrays import Array
from fl_core.model.fit import spare_area
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.annealing import Chains, Cooling, anneal
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.condensing import condense
from fl_core.solvers.default.free_landscape import FreeLandscape, Hardening
from fl_core.solvers.default.params import Params
from fl_core.structures.clouds import Field
from fl_core.structures.free.hops import Hops
from fl_core.structures.free.placings import Placings
from fl_core.structures.free.spreading import EVALUATIONS, spread


@dataclass(frozen=True)
class Style:
    """A round's first and last temperature and penalty weight, and a chain's hops for each department."""

    hot: float
    cold: float
    soft: float
    hard: float
    depth: float

    def toward(self, other: "Style", share: float) -> "Style":
        return Style(*(a * (b / a) ** share for a, b in zip(astuple(self), astuple(other), strict=True)))


# With floor to spare, many chains find the best arrangement. On a tight floor, a few must stay hot and mobile
# until the departments fit.
LOOSE = Style(hot=0.2, cold=0.05, soft=2.2, hard=16, depth=25)
TIGHT = Style(hot=0.75, cold=0.8, soft=1.4, hard=50, depth=120)
# Under such a weight the flows count for nothing, so they hide no small overlap.
REPAIR = Style(hot=350, cold=170, soft=1e4, hard=1e4, depth=3000)
_WARM_WEIGHT = 0.1  # a warm round starts at this share of the last weight
_SELECTION = 0.08
_FIRST, _LONGEST = 100, 400  # hops in a round: for each department, and for each pair
_GROWTH = 4
_CONDENSING = 0.2  # the share of a fresh round that clouds take
_CLOUDY = 24  # clouds say less about fewer departments, so these start softer, and pass each other
_QUICK = 0.04  # the most that the first round takes of the budget
_HURRY = 20  # with less left than so many first rounds, a single round takes it all
_PROMISING = 0.97
_REPAIR_BATCH = 64  # a repair needs many steps more than it needs many hops in each
_REPAIRS = 3  # in a row, before another fresh round
_PATIENCE = 30  # while nothing is feasible, rounds grow only after this many times their length


def _tightness(problem: Problem) -> float:
    """From 0 to 1: how full the floor is, and how little can give way there."""
    if problem.floor is None:
        return 0.0
    loose = [d for d in problem.departments if d.pin is None and d.parent is None]
    area = sum(d.footprint for d in loose) or 1.0
    margins = sum(2 * math.sqrt(d.footprint) for d in loose) * problem.clearance
    fill = (area + margins) / max(area + spare_area(problem), area)
    rigid = sum(d.footprint for d in loose if d.fixed_size) / area
    obstacles = bool(problem.blocked) or len(loose) < len(problem.departments)
    return float(np.clip((fill - 0.7) / 0.18, 0, 1)) * max(rigid, 0.45 * obstacles)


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
        self._shortest = _FIRST * max(self._count, 15) * landscape.evaluations_each
        self._longest = max(self._shortest, _LONGEST * self._count**2 * landscape.evaluations_each)
        self._length: float = self._shortest
        style = LOOSE.toward(TIGHT, _tightness(context.problem))
        self._style = replace(style, soft=style.soft * min(1, self._count / _CLOUDY))
        self._field = Field(context.problem)
        self._begun = False
        self._last: Placings | None = None  # the best chain of the last round
        self._last_cost = math.inf  # its cost, if that round was fresh and left no chain legal
        self._reheated: Result | None = None
        rows = landscape.frame.rows
        self._batch = int(np.clip(min(5000 / rows, 4e5 / rows**2), 1, 384))

    def run(self, until: float, most: float = math.inf) -> Iterator[Step]:
        """Fresh rounds of growing length, up to the share `until` of the budget or `most` more evaluations.

        A round that leaves no feasible layout is followed by repairs, and one that gains by a warm round.
        """
        context = self._context
        last = context.evaluations + most

        def part(share: float) -> float:
            return context.done + share * (until - context.done)

        if context.initial is not None and not self._begun:
            yield from self._warm(self._length, part(0.5))
        while context.done < until and context.evaluations < last:
            left = context.evaluations_until(until)
            fills = self._begun and left < (5 if self._feasible else 2.5) * self._length
            share = 0.6 if self._begun or most < math.inf else _QUICK
            if fills:
                share = 0.87 if self._feasible else 0.75
            yield from self._fresh(share * left if fills else self._length, part(share), fills)
            if share == _QUICK and context.evaluations_until(until) < _HURRY * self._shortest:
                self._length = math.inf
                continue
            for attempt in range(_REPAIRS):
                if not self._feasible and context.done < until:
                    yield from self._repair(attempt, part(0.6 if fills else 0.2))
            if fills:
                yield from self.finish(until)
            elif self._feasible and (context.best is not self._reheated or self._last_cost < math.inf):
                yield from self._warm(self._length / 4, part(share / 4))
            if self._feasible or context.evaluations > _PATIENCE * self._length:
                self._length = min(_GROWTH * self._length, self._longest, context.stop.stagnation or math.inf)

    def finish(self, until: float) -> Iterator[Step]:
        """One warm round takes the budget up to `until`."""
        return self._warm(self._context.evaluations_until(until), until, fills=True)

    @property
    def _feasible(self) -> bool:
        return self._context.best is not None and self._context.best.feasible

    def _fresh(self, length: float, until: float, fills: bool) -> Iterator[Step]:
        """From the best of some relaxed starts."""
        style = self._style
        centres = yield from condense(self._context, self._field, _CONDENSING, length, until)
        count, batch = self._sizes(style, length, until)
        start = yield from self._spread(style, centres, count, max(count, batch // 3))
        yield from self._cool(style, start, batch, length, until, fills)
        self._begun = True

    def _warm(self, length: float, until: float, fills: bool = False) -> Iterator[Step]:
        """From the best layout so far, or from a much cheaper one that the last round left illegal."""
        context, landscape, style = self._context, self.landscape, self._style
        assert context.best is not None
        style = replace(style, soft=_WARM_WEIGHT * style.hard) if self._feasible else REPAIR
        start = landscape.frame.placings(landscape.scene.plan(context.best.layout), np.float32)
        if self._feasible and self._last is not None and self._last_cost < _PROMISING * context.best.cost:
            start, style = self._last, replace(style, soft=style.hard, hard=10 * style.hard)
        count, batch = self._sizes(style, length, until)
        yield from self._cool(style, start.take([0] * count), batch, length, until, fills, warm=True)
        self._reheated = context.best

    def _repair(self, attempt: int, until: float) -> Iterator[Step]:
        """From where the last round ended, until a layout is feasible. Each attempt takes longer."""
        assert self._last is not None
        style, length = REPAIR, 3**attempt * 2 * self._shortest
        count, batch = self._sizes(style, length, until)
        batch = max(count, min(batch, _REPAIR_BATCH))
        for step in self._cool(style, self._last.take([0] * count), batch, length, until, False, warm=True):
            yield step
            if self._feasible:
                return

    def _sizes(self, style: Style, length: float, until: float) -> tuple[int, int]:
        """The number of chains, and of hops in a batch."""
        context = self._context
        if context.stop.evaluations:
            length = min(length, (until - context.done) * context.stop.evaluations)
        hops = max(1.0, length / self.landscape.evaluations_each)
        batch = int(np.clip(hops / 40, min(24, self._batch, hops), self._batch))
        return int(np.clip(hops / (style.depth * self._count), min(2, batch), max(1, batch // 4))), batch

    def _cool(
        self,
        style: Style,
        start: Placings,
        batch: int,
        length: float,
        until: float,
        fills: bool,
        warm: bool = False,
    ) -> Iterator[Step]:
        context, landscape, params = self._context, self.landscape, self._params
        landscape.begin(Hardening(style.soft, style.hard))
        tries = max(1, batch // len(start))
        chains = Chains(landscape, start, self._hops, tries, context.rng, style.soft * landscape.scale)
        cooling = Cooling(
            hot=style.hot * params.hot,
            cold=style.cold * params.cold / Params.cold,
            length=length,
            until=until - 0.05 * (until - context.done),
            fills=fills,
            selection=_SELECTION,
            warm=warm,
        )
        yield from anneal(context, chains, cooling)
        landscape.observe(chains.state)
        yield Step(landscape.news(chains, context.evaluations, urgent=True))
        best = int(chains.energy.argmin())
        self._last = chains.state.take([best])
        self._last_cost = math.inf if warm or landscape.feasible_share(chains) else chains.cost[best]
        if params.polish:
            for layout in landscape.polish(self._last):
                yield Step(layout)
                if context.stop.seconds and context.done >= until:
                    return

    def _spread(
        self, style: Style, centres: Array, count: int, tried: int
    ) -> Generator[Step, None, Placings]:
        context, landscape = self._context, self.landscape
        weight = style.soft * landscape.scale
        landscape.begin(Hardening(style.soft, style.hard))
        state = spread(landscape.relaxation, centres, tried, landscape.stiffness(weight), context.rng)
        context.evaluations += EVALUATIONS * tried
        cost, violation = landscape.score(state, weight)
        state = state.take(np.argsort(cost + weight * violation)[:count])
        if context.best is None:
            landscape.observe(state)
            yield Step(landscape.news(None, context.evaluations, urgent=True))
        return state
