"""The default method: rounds of population annealing over flexible bays and slicing trees.

docs/default-method.md explains the design. Nothing here depends on the instance but through its size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fl_core.model.result import Result
from fl_core.search.annealing import STAGES, Chains, Cooling, anneal
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.cut_landscape import CutLandscape
from fl_core.structures.cuts import Cuts
from fl_core.structures.encode import encode, plan_for
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import Moves, random_bays

_HOT = 0.22
_FOR_BAYS = 0.3  # the share of the budget that bays may take before trees start


@dataclass(frozen=True)
class Style:
    """How a round goes.

    It starts from the best layout so far if `warm`, else from random bays. Its first temperature lies `heat`
    of the way from cold to hot, on a logarithmic scale. Each chain gets about `depth` x cells² evaluations,
    and a resampling replaces the share `selection` of them. `length` multiplies the round's evaluations.
    """

    warm: bool
    heat: float
    depth: float
    selection: float
    length: float


# Strong selection finds a good layout soon, but mostly the same one. A few long chains, left alone where
# they have nearly frozen, take longer and find the rare ones.
FRESH = Style(warm=False, heat=1.0, depth=20, selection=0.1, length=1)
WARM = Style(warm=True, heat=0.65, depth=20, selection=0.1, length=0.5)
PATIENT = Style(warm=False, heat=0.55, depth=150, selection=0.005, length=2)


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
        self._context, self._landscape = context, CutLandscape(plan, context.rng)

    def run(self, until: float, most: float = math.inf) -> Iterator[Step]:
        """Up to the share `until` of the budget. It ends sooner once it has taken `most` evaluations."""
        context, last = self._context, self._context.evaluations + most
        for round_ in _schedule(context, self._landscape.plan.cells):
            if context.done >= until or context.evaluations >= last:
                return
            yield from _anneal(context, self._landscape, replace(round_, until=min(until, round_.until)))


def _schedule(context: Context, cells: int) -> Iterator[Round]:
    """A quick round for an early answer; then bays; then trees, from the best layout or afresh.

    Fresh rounds grow in length up to a limit. From there on, more rounds do better than longer ones, and most
    of them are patient.
    """
    longest = min(max(125 * cells**3, 2e4), context.stop.stagnation or math.inf)
    length = min(longest, 600 * cells**2)
    warm_start, trees = context.initial is not None, context.structure != "bay"
    yield Round(WARM if warm_start else FRESH, warm_start and trees, length / 4, until=0.04)

    def fitted(style: Style, trees: bool, until: float) -> Round:
        """The round takes all the budget up to `until` if too little would be left for another."""
        wanted = length * style.length * (1.5 if trees else 1)
        left = (until - context.done) * context.evaluations / context.done if context.done else math.inf
        fills = left < 1.5 * wanted
        return Round(style, trees, left if fills else wanted, until, fills)

    for _ in range(4 if context.structure is None else 0):
        if context.done < 0.8 * _FOR_BAYS:
            yield fitted(FRESH, False, _FOR_BAYS)
            length = min(longest, 1.5 * length)
    warm = context.structure is None or warm_start
    while True:
        before = context.best
        if warm:
            yield fitted(WARM, trees, 1.0)
        else:
            patient = context.evaluations > 5 * longest and context.rng.random() < 0.8
            yield fitted(PATIENT if patient else FRESH, trees, 1.0 if context.done > 0.4 else 0.7)
            length = min(longest, 1.5 * length)
        due = not warm and context.rng.random() < max(0.3, context.done)
        warm = due or _improved(before, context.best)


def _improved(before: Result | None, after: Result | None) -> bool:
    """By more than the hair that pouring spare floor can nearly always gain."""
    if before is None or after is None or not before.feasible:
        return after is not before
    return after.cost < before.cost * (1 - 2e-4)


def _start(context: Context, landscape: CutLandscape, round_: Round) -> Chains[Cuts]:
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
    if round_.style.warm and context.best is not None:
        start = encode(plan, context.best.layout, deepest).take([0] * count)
    else:
        start = random_bays(plan, context.rng, np.arange(count) >= count // 2)
    moves = Moves(plan, deepest, count * tries, context.rng).kinds
    return Chains(landscape, start, moves, tries, context.rng)


def _anneal(context: Context, landscape: CutLandscape, round_: Round) -> Iterator[Step]:
    """Larger problems have finer choices, and freeze later. The two directions of bays are two families."""
    cells, style = landscape.plan.cells, round_.style
    landscape.effort = landscape.model.effort(cells) * (1 + round_.trees)
    cold = min(0.05, 1.8 / cells)
    cooling = Cooling(
        hot=cold * (_HOT / cold) ** style.heat,
        cold=cold,
        length=round_.length,
        until=round_.until,
        fills=round_.fills,
        selection=style.selection,
        families=2,
        warm=style.warm,
    )
    return anneal(context, _start(context, landscape, round_), cooling)
