"""What makes large problems quick: the start from a relaxed placement, and swaps by their estimates."""

from itertools import pairwise

import numpy as np
import pytest

from fl_core import Department, Floor, Flow, Problem, Search, Stop, evaluate
from fl_core.instances import generate
from fl_core.structures.cutting import cut_into_bays
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.guided import GuidedSwaps
from fl_core.structures.moves import random_bays


def test_estimates_are_exact_where_the_areas_are_equal():
    flows, rng = generate(12, flows="dense").flows, np.random.default_rng(0)
    plan = Floorplan(Problem([Department(str(k), 4) for k in range(1, 13)], flows, Floor(8, 6)))
    cuts = random_bays(plan, rng, np.array([True]))
    cells, change = GuidedSwaps(plan, 1.0, rng)._estimates(cuts)
    before = evaluate(plan.problem, plan.layout(cuts)).cost
    for a, b in rng.integers(12, size=(10, 2)):
        swapped = cuts.take([0])
        swapped.order[cuts.order == cells[a]], swapped.order[cuts.order == cells[b]] = cells[b], cells[a]
        assert evaluate(plan.problem, plan.layout(swapped)).cost - before == pytest.approx(
            change[0, a, b], abs=0.1
        )


@pytest.mark.parametrize("kind", ["one", "many", "all"])
def test_guided_swaps_keep_every_cell_and_lower_the_cost(kind):
    plan, rng = Floorplan(generate(120)), np.random.default_rng(0)
    start = random_bays(plan, rng, np.array([False, True]))
    swaps, trial = GuidedSwaps(plan, 1.0, rng), start.repeated(3)
    swaps.chains = 2
    getattr(swaps, kind)(trial)
    assert (np.arange(120) == np.sort(trial.order, axis=0).T).all()
    costs = [evaluate(plan.problem, plan.layout(trial, k)).cost for k in (0, 2, 4)]
    assert np.mean(costs) < evaluate(plan.problem, plan.layout(start)).cost


@pytest.mark.parametrize("turned", [False, True])
def test_cutting_a_grid_gives_that_grid(turned):
    plan = Floorplan(Problem([Department(str(k), 1) for k in range(12)], (), Floor(4, 3)))
    centres = np.array(np.divmod(np.random.default_rng(0).permutation(12), 3)) + 0.5
    layout = plan.layout(cut_into_bays(plan, centres, 3 if turned else 4, turned))
    assert np.allclose([p.centre for p in layout.departments], centres.T)


def test_the_first_layout_of_a_large_problem_is_feasible_and_keeps_partners_close():
    count = 450
    departments = generate(count).departments
    chain = np.random.default_rng(0).permutation(count) + 1
    flows = [Flow(str(a), str(b), 1) for a, b in pairwise(chain)]
    problem = Problem(departments, flows, generate(count).floor)
    first = next(Search(problem, Stop(evaluations=10**6), seed=0)).best
    at_random = count * (problem.floor.width + problem.floor.height) / 3
    assert first.feasible and first.cost < at_random / 4
