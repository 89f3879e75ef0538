from collections import Counter

import numpy as np
import pytest

from fl_core.instances import load_instance
from fl_core.solvers.papers import operators
from fl_core.structures.floorplan import Floorplan

PLAN = Floorplan(load_instance("ab20"))


def test_random_layouts_have_root_n_bays():
    cuts = operators.random_cuts(np.random.default_rng(0), PLAN, 5000)
    assert (np.arange(20) == np.sort(cuts.order, axis=0).T).all()
    assert 1 + (cuts.level == 0).sum(axis=0).mean() == pytest.approx(20**0.5, rel=0.02)


def test_ranks_follow_the_squared_uniform_rule_and_include_the_best():
    ranks = operators.select_ranks(np.random.default_rng(0), 10, (100_000,))
    expected = np.diff(np.sqrt(np.arange(1, 12))) / (11**0.5 - 1)
    assert np.bincount(ranks) / len(ranks) == pytest.approx(expected, abs=0.004)


def plain_crossover(mother, father, from_mother):
    child = [gene if chosen else None for gene, chosen in zip(mother, from_mother, strict=True)]
    given = set(child)
    child = [f if c is None and f not in given else c for c, f in zip(child, father, strict=True)]
    missing = iter([gene for gene in father if gene not in child])
    return [next(missing) if gene is None else gene for gene in child]


def test_crossover_agrees_with_a_plain_one_and_keeps_what_the_parents_share():
    rng = np.random.default_rng(1)
    first, second = (operators.random_cuts(rng, PLAN, 300) for _ in range(2))
    child = operators.cross(np.random.default_rng(2), first, second)
    masks = np.random.default_rng(2).random((300, 20)) < 0.5
    assert child.order.T.tolist() == list(map(plain_crossover, first.order.T, second.order.T, masks))
    common = first.order == second.order
    assert common.any() and (child.order[common] == first.order[common]).all()
    assert (child.level == first.level).all()


def test_half_of_the_mutations_reverse_and_a_quarter_each_split_and_merge():
    rng = np.random.default_rng(3)
    before = operators.random_cuts(rng, PLAN, 3000, bays=10)
    after = before.take(np.arange(3000))
    operators.mutate(rng, PLAN, after, 0.5, 0.5, 1)
    kinds = Counter()
    for k in range(3000):
        old, new = before.order[:, k], after.order[:, k]
        moved, change = np.flatnonzero(old != new), before.level[:, k] - after.level[:, k]
        assert (len(moved) > 0) + abs(change).sum() == 1
        if len(moved):
            part = slice(moved[0], moved[-1] + 1)
            assert (new[part] == old[part][::-1]).all()
        kinds[change.sum()] += 1 / 3000
    assert kinds == pytest.approx({0: 0.5, 1: 0.25, -1: 0.25}, abs=0.03)


def test_mutation_keeps_levels_in_range_and_the_spare_floor_whole():
    rng, plan = np.random.default_rng(4), Floorplan(load_instance("l-shape"))
    cuts = operators.random_cuts(rng, plan, 50, deepest=3)
    for _ in range(100):
        operators.mutate(rng, plan, cuts, 0.2, 0.5, 3)
    assert set(cuts.level[1:-1].ravel()) == {0, 1, 2, 3}
    assert cuts.share.sum(axis=0) == pytest.approx(1)
    assert (cuts.share >= plan.least_share[:, None] - 1e-12).all()
