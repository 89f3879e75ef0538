"""Rounds of population annealing over flexible bays and slicing trees."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from fl_core.model.result import Result
from fl_core.search.annealing import STAGES, Chains, Cooling, anneal
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.condensing import condense
from fl_core.solvers.default.cut_landscape import LARGE, CutLandscape
from fl_core.solvers.default.cut_start import cuts_from
from fl_core.structures.clouds import Field
from fl_core.structures.cuts import Cuts
from fl_core.structures.encode import encode, plan_for
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import Moves, random_bays

_HOT = 0.22
_CLOUDY = 16  # from so many departments, and wherever flows are routed, rounds start from clouds
_FOR_BAYS = 0.3  # the share of the budget that bays may take before trees start


@dataclass(frozen=True)
class Style:
    """How a round goes.

    Its chains `start` from random bays, from clouds or from the best layout so far. Its first temperature
    lies `heat` of the way from cold to hot, on a logarithmic scale. Each chain gets about `depth` x cells²
    evaluations, and a resampling replaces the share `selection` of them. `length` multiplies the evaluations.
    """

    start: Literal["random", "clouds", "best"]
    heat: float
    depth: float
    selection: float
    length: float


# Strong selection finds a good layout soon, but mostly the same one. A few long chains, left alone where
# they have nearly frozen, take longer and find the rare ones.
FRESH = Style("random", heat=1.0, depth=20, selection=0.1, length=1)
WARM = Style("best", heat=0.65, depth=20, selection=0.1, length=0.5)
PATIENT = Style("random", heat=0.55, depth=150, selection=0.005, length=2)
# Clouds settle the arrangement, which more heat would only melt again.
CONDENSED = Style("clouds", heat=0.4, depth=6, selection=0.07, length=1)
# With few evaluations for its size, a problem gets a single such round, and then a short one of trees.
_HURRY = 1200  # evaluations for each cell squared, below which a search is hurried
_HURRIED_BAYS = 0.7  # the least share of the budget that bays then take
# Routed flows are dear to score, and bays serve them badly: a short search is one long round of trees.
_ROUTED_HURRY = 5000
ROUTED = Style("clouds", heat=0.6, depth=20, selection=0.07, length=_ROUTED_HURRY)
_CONDENSING = 0.2, 0.8  # the least and the most of a round that clouds take: the more cells, the more


@dataclass(frozen=True)
class Round:
    """One cooling of new chains.

    It takes `length` evaluations, unless it reaches the share `until` of the budget first. If it `fills` the
    budget up to there, `length` is only an estimate.
    """

    style: Style
    trees: bool
    length: float
    until: float
    fills: bool = False


class CutRounds:
    """Keeps what one round learns for the next."""

    def __init__(self, context: Context) -> None:
        plan = Floorplan(context.problem)
        if context.initial is not None:
            plan = plan_for(plan, context.initial)
        self._context, self.landscape = context, CutLandscape(plan, context.rng)
        self._longest = min(max(125 * plan.cells**3, 2e4), context.stop.stagnation or math.inf)
        self._length = min(self._longest, 600 * plan.cells**2)
        self._trees = context.structure != "bay"
        self._begun = False
        self._routed = self.landscape.model.routed is not None
        self._clouds = plan.departments >= _CLOUDY or self._routed
        self._span = (0.0, 1.0)

    def run(self, until: float, most: float = math.inf) -> Iterator[Step]:
        """Up to the share `until` of the budget. It ends sooner once it has taken `most` evaluations."""
        context, last = self._context, self._context.evaluations + most
        self._span = context.done, until
        if not self._begun:
            self._begun = True
            yield from self._begin()
        for round_ in self._schedule():
            if context.done >= until or context.evaluations >= last:
                return
            yield from self._anneal(round_)

    def _at(self, share: float) -> float:
        """The share of the whole budget at which this share of the present run is over."""
        return self._span[0] + share * (self._span[1] - self._span[0])

    @cached_property
    def _field(self) -> Field:
        return Field(self._context.problem)

    def _begin(self) -> Iterator[Step]:
        """A quick round gives an early answer, and shows how fast the search is."""
        warm = self._context.initial is not None
        style = WARM if warm else CONDENSED if self._clouds else FRESH
        return self._anneal(Round(style, warm and self._trees, self._length / 4, self._at(0.04)))

    def _fitted(self, style: Style, trees: bool, until: float) -> Round:
        """The round takes all the budget up to `until` if too little would be left for another."""
        wanted, until = self._length * style.length * (1.5 if trees else 1), self._at(until)
        left = self._context.evaluations_until(until)
        fills = left < 1.5 * wanted
        if style.start != "best":
            self._length = min(self._longest, 1.5 * self._length)
        return Round(style, trees, left if fills else wanted, until, fills)

    def _schedule(self) -> Iterator[Round]:
        """Bays; then trees, from the best layout or afresh. With little time, each gets one round only.

        Fresh rounds grow in length up to a limit. From there on, more rounds do better than longer ones, and
        most of them are patient.
        """
        context, cells = self._context, self.landscape.plan.cells
        both = context.structure not in ("bay", "slicing")
        depth = context.evaluations_until(self._span[1]) / cells**2
        if self._clouds and cells >= LARGE and depth < _HURRY and context.initial is None:
            heat = CONDENSED.heat + 0.25 * math.log(min(1, max(depth, 1e-3) / 15))
            style, until = replace(CONDENSED, heat=heat, length=_HURRY), max(_HURRIED_BAYS, 1 - 30 / cells)
            yield self._fitted(style, context.structure == "slicing", until if both else 1.0)
            while True:
                yield self._fitted(replace(style, start="best", heat=heat - 0.25), self._trees, 1.0)
        if self._routed and cells < LARGE and depth < _ROUTED_HURRY and context.initial is None:
            yield self._fitted(ROUTED, self._trees, 0.8)
            while True:
                yield self._fitted(replace(WARM, heat=0.35), self._trees, 1.0)
        for number in range(4 * both):
            if context.done < self._at(0.8 * _FOR_BAYS):
                cloudy = self._clouds and (cells >= LARGE or number % 2 == 0)
                yield self._fitted(CONDENSED if cloudy else FRESH, False, _FOR_BAYS)
        warm = both or context.initial is not None
        while True:
            before = context.best
            if warm:
                yield self._fitted(WARM, self._trees, 1.0)
            else:
                patient = context.evaluations > 5 * self._longest and context.rng.random() < 0.8
                style = PATIENT if patient else FRESH
                if self._clouds and context.rng.random() < 0.6:
                    style = replace(style, start="clouds", heat=context.rng.uniform(CONDENSED.heat, 0.7))
                yield self._fitted(style, self._trees, 1.0 if context.done > self._at(0.4) else 0.7)
            due = not warm and context.rng.random() < max(0.3, context.done)
            warm = due or _improved(before, context.best)

    def _chains(self, round_: Round, starts: Cuts | None) -> Chains[Cuts]:
        context, landscape = self._context, self.landscape
        plan = landscape.plan
        deepest = max(6, round(math.log2(1.25 * plan.cells))) if round_.trees else 1
        length = min(round_.length, (context.stop.evaluations or math.inf) * round_.until)
        least = 8 if context.stop.evaluations else 250  # a smaller batch takes hardly less time
        batch = int(min(max(length / STAGES, least), landscape.batch_size))
        # Two families of chains, each chain with at least 4 tries a step.
        count = 2 * int(np.clip(length / (2 * round_.style.depth * plan.cells**2), 1, batch // 8))
        tries = batch // count
        if count * tries % 128 == 0:
            tries -= 1  # rows whose length is a power of two collide in the cache
        if round_.style.start == "best" and context.best is not None:
            starts = encode(plan, context.best.layout, deepest)
        if starts is None:
            start = random_bays(plan, context.rng, np.arange(count) >= count // 2)
        else:
            start = starts.take(np.arange(count) % len(starts))
        places = landscape.places if plan.cells >= LARGE else None
        moves = Moves(plan, deepest, count * tries, context.rng, places).kinds
        return Chains(landscape, start, moves, tries, context.rng)

    def _anneal(self, round_: Round) -> Iterator[Step]:
        """Larger problems have finer choices, and freeze later. Each direction of bays is a family."""
        context, landscape, style = self._context, self.landscape, round_.style
        starts = None
        if style.start == "clouds":
            share = float(np.clip(landscape.plan.cells / 250, *_CONDENSING))
            centres = yield from condense(context, self._field, share, round_.length, round_.until)
            starts = cuts_from(landscape, centres, self._trees, context.rng)
            yield Step(landscape.news(None, context.evaluations, urgent=True))
            trees = round_.trees or bool(starts.level.max() > 1)
            round_ = replace(round_, trees=trees, length=(1 - share) * round_.length)
        landscape.effort = landscape.model.effort(landscape.plan.cells) * (1 + round_.trees)
        cold = float(np.clip(1.8 / landscape.plan.cells, 0.02, 0.05))
        hot = cold * (_HOT / cold) ** style.heat
        cooling = Cooling(
            hot=hot,
            cold=min(cold, hot / 1.5),
            length=round_.length,
            until=round_.until,
            fills=round_.fills,
            selection=style.selection,
            families=2,
            warm=style.start != "random",
        )
        yield from anneal(context, self._chains(round_, starts), cooling)


def _improved(before: Result | None, after: Result | None) -> bool:
    """By more than the hair that pouring spare floor can nearly always gain."""
    if before is None or after is None or not before.feasible:
        return after is not before
    return after.cost < before.cost * (1 - 2e-4)
