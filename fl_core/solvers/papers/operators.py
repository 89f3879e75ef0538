"""The genetic operators of Tate & Smith (1995, section 3.1), on whole batches of encodings.

The sequence chromosome is `Cuts.order` and the break chromosome is `Cuts.level`. With `deepest` above 1 the
breaks hold the deeper cuts of a slicing tree.
"""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.structures.cuts import Cuts
from fl_core.structures.floorplan import Floorplan

_SPARE_FLOOR_MUTATIONS = 0.25  # their share of all mutations, where there is spare floor


def random_cuts(
    rng: np.random.Generator,
    plan: Floorplan,
    count: int,
    bays: float | None = None,
    deepest: int = 1,
    turned: bool = False,
) -> Cuts:
    """Random layouts with `bays` bays on average: by default, the square root of the number of cells."""
    cells = plan.cells
    order = rng.permuted(np.tile(np.arange(cells, dtype=np.int16)[:, None], count), axis=0)
    chance = ((bays or math.sqrt(cells)) - 1) / max(1, cells - 1)
    cuts = Cuts.from_bays(order, rng.random((cells - 1, count)) < chance, turned)
    cuts.level[1:-1] *= rng.integers(1, deepest, (cells - 1, count), np.int8, endpoint=True)
    if plan.fillers:
        share = np.tile(plan.least_share[:, None], count)
        spare = 1 - plan.least_share.sum()
        share[plan.elastic] += spare * rng.dirichlet(np.ones(len(plan.elastic)), count).T
        cuts.share = share
    return cuts


def select_ranks(rng: np.random.Generator, size: int, shape: tuple[int, ...]) -> Array:
    """Ranks of parents, 0 the fittest: a uniform number from [1, sqrt(size + 1)), squared and truncated."""
    ranks = np.square(rng.uniform(1, math.sqrt(size + 1), shape)).astype(np.intp) - 1
    return np.minimum(ranks, size - 1)


def cross(rng: np.random.Generator, first: Cuts, second: Cuts) -> Cuts:
    """Uniform crossover with repair. The parents are drawn alike, so `first` gives the breaks.

    A department that both parents would give stays where `first` has it. The departments that neither gives
    fill the holes, in the order that they have in `second`.
    """
    mother, father = first.order.T, second.order.T  # (layout, position)
    from_mother = rng.random(mother.shape) < 0.5
    start = np.arange(0, mother.size, mother.shape[1])[:, None]
    given = np.empty(mother.size, bool)
    given[start + mother] = from_mother
    taken = given.take(start + father)
    child = np.where(from_mother, mother, father)
    child[taken > from_mother] = father[taken < from_mother]
    return Cuts(child.T, first.level, first.turned, first.share)


def mutate(
    rng: np.random.Generator, plan: Floorplan, cuts: Cuts, reverse: float, split: float, deepest: int
) -> None:
    """Change each layout once, in place.

    A share `reverse` of them have a subsequence reversed. Of the others, a share `split` have a bay split in
    two, and the rest have two neighbouring bays merged.
    """
    if plan.cells < 2:
        return
    kind, direction = rng.random((2, len(cuts)))
    reversing = kind < reverse
    breaking = ~reversing
    if cuts.share is not None:
        moving = rng.random(len(cuts)) < _SPARE_FLOOR_MUTATIONS
        _move_spare_floor(rng, plan, cuts.share, np.flatnonzero(moving))
        reversing, breaking = reversing & ~moving, breaking & ~moving
    cuts.order = _reversed(rng, cuts.order, reversing)
    _change_breaks(rng, cuts.level[1:-1], breaking, direction < split, deepest)


def _reversed(rng: np.random.Generator, order: Array, chosen: Array) -> Array:
    """The sequences, the `chosen` ones with the part between two different positions reversed."""
    cells, count = order.shape
    one, step = (rng.random((2, count)) * [[cells], [cells - 1]]).astype(np.intp)
    other = (one + (step + 1) * chosen) % cells
    position = np.arange(cells)[:, None]
    inside = (position - one) * (position - other) <= 0
    return order.take(np.where(inside, one + other - position, position) * count + np.arange(count))


def _change_breaks(
    rng: np.random.Generator, level: Array, chosen: Array, splitting: Array, deepest: int
) -> None:
    """Move one cut of each chosen layout a level up, which splits a bay, or down, which merges two."""
    able = level != np.where(splitting, 0, deepest)
    place = (rng.random(level.shape) + able).argmax(axis=0), np.arange(len(chosen))
    level[place] += np.where(splitting, -1, 1) * (able[place] & chosen)


def _move_spare_floor(rng: np.random.Generator, plan: Floorplan, share: Array, layouts: Array) -> None:
    """Hand a part, or all, of one elastic cell's spare floor to another."""
    giver, taker = rng.choice(plan.elastic, (2, len(layouts)))
    part = np.minimum(1.0, 1.2 * rng.random(len(layouts)) ** 2)
    amount = part * (share[giver, layouts] - plan.least_share[giver])
    share[giver, layouts] -= amount
    share[taker, layouts] += amount
