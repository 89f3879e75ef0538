"""The default method: rounds of population annealing over flexible bays and slicing trees.

docs/default-method.md explains the design. Nothing here depends on the instance but through its size.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fl_core.annealing.chains import Chains
from fl_core.annealing.landscape import Landscape
from fl_core.model.result import Result
from fl_core.search.protocol import Context, Step
from fl_core.structures.encode import encode, plan_for
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import random_bays

_STAGES = 100  # how often in a round the chains are resampled and the penalty adapts
_SLICE = 4e5  # cells decoded between two reports
_FOR_BAYS = 0.3  # the share of the budget that bays may take before trees start
# Points in a round's progress:
_MELTING = 0.1  # until here, warm chains are not resampled, lest those that have not moved take over
_APART = 0.6  # until here, the two directions of bays do not compete
_ROAMING = 0.75  # until here, most chains are infeasible, to cross between feasible layouts
_QUENCH = 0.85  # from here, the temperature drops steeply


@dataclass(frozen=True)
class Params:
    """The default method has no parameters."""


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


def run(context: Context) -> Iterator[Step]:
    plan = Floorplan(context.problem)
    if context.initial is not None:
        plan = plan_for(plan, context.initial)
    landscape = Landscape(plan, context.rng)
    for round_ in _schedule(context, plan.cells):
        yield from _anneal(context, landscape, round_)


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


def _start(context: Context, landscape: Landscape, round_: Round) -> Chains:
    plan = landscape.plan
    deepest = max(6, round(math.log2(1.25 * plan.cells))) if round_.trees else 1
    length = min(round_.length, (context.stop.evaluations or math.inf) * round_.until)
    least = 8 if context.stop.evaluations else 250  # a smaller batch takes hardly less time
    batch = int(min(max(length / _STAGES, least), landscape.batch_size))
    # Two families of chains, each chain with at least 4 tries a step.
    count = 2 * int(np.clip(length / (2 * round_.style.depth * plan.cells**2), 1, batch // 8))
    tries = batch // count
    if count * tries % 128 == 0:
        tries -= 1  # rows whose length is a power of two collide in the cache
    if round_.style.warm and context.best is not None:
        start = encode(plan, context.best.layout, deepest).take([0] * count)
    else:
        start = random_bays(plan, context.rng, np.arange(count) >= count // 2)
    return Chains(landscape, start, tries, deepest, context.rng)


def _temperature(progress: float, cells: int, heat: float) -> float:
    """In units of the landscape's scale. Larger problems have finer choices, and freeze later."""
    hot, cold = 0.22, min(0.05, 1.8 / cells)
    hot = cold * (hot / cold) ** heat
    if progress < _QUENCH:
        return float(hot * (cold / hot) ** (progress / _QUENCH))
    return float(cold * 0.05 ** ((progress - _QUENCH) / (1 - _QUENCH)))


def _anneal(context: Context, landscape: Landscape, round_: Round) -> Iterator[Step]:
    chains = _start(context, landscape, round_)
    cells, began, done_before = landscape.plan.cells, context.evaluations, context.done
    work = chains.batch_size * landscape.model.effort(cells) * (1 + round_.trees)
    progress, stage = 0.0, 0
    while progress < 1:
        for _ in range(min(25, math.ceil(_SLICE / work))):
            temperature = landscape.scale * _temperature(progress, cells, round_.style.heat)
            chains.step(temperature)
            context.evaluations += chains.batch_size
            progress = (context.done - done_before) / max(round_.until - done_before, 1e-9)
            if not round_.fills:
                progress = max(progress, (context.evaluations - began) / round_.length)
            if (reached := int(progress * _STAGES)) > stage:
                wanted, pace = (0.15, 0.1) if progress < _ROAMING else (0.5, 0.3)
                chains.adapt_weight(wanted, pace * min(reached - stage, 5))
                if progress > _MELTING or not round_.style.warm:
                    chains.resample(round_.style.selection, families=2 if progress < _APART else 1)
                stage = reached
            if progress >= 1:
                break
        stats = {
            "best_overall": landscape.best_overall,
            "penalty": chains.weight,
            "feasible_share": chains.feasible_share,
            "temperature": temperature,
        }
        urgent = progress >= 1 or context.done >= 1 or context.stop.stagnation is not None
        yield Step(landscape.news(context.evaluations, urgent), stats, chains.sample)
