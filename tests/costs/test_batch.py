from dataclasses import replace

import numpy as np
import pytest

from fl_core import Apart, Dock, Flow, HandlingSystem, evaluate
from fl_core.costs.batch import CostModel
from fl_core.costs.rules import Rules
from fl_core.structures.floorplan import Floorplan
from tests.structures.oracle import plain_cost, random_cuts, random_problem


@pytest.mark.parametrize("count", [2, 9, 24])
@pytest.mark.parametrize("density", [0.1, 0.9])
@pytest.mark.parametrize("metrics", [("rectilinear",), ("rectilinear", "euclidean", "chebyshev")])
def test_batch_costs_agree_with_a_plain_loop(count, density, metrics):
    rng = np.random.default_rng(count)
    problem = random_problem(rng, count, spare=0.1, density=density, metrics=metrics)
    extra = (
        Flow("gate", "d0", 3, system="belt", fixed_cost=7),
        Flow("d1", "d0", 2, system="belt", unit_cost=9),
    )
    problem = replace(
        problem,
        docks=[Dock("gate", 0, 1)],
        systems=[HandlingSystem("belt", "euclidean", 0.5)],
        flows=problem.flows + extra,
    )
    plan, model = Floorplan(problem), CostModel(problem)
    cuts = random_cuts(plan, rng, 6, 3)
    expected = [plain_cost(problem, plan.layout(cuts, k)) for k in range(6)]
    assert model.cost(plan.decode_exactly(cuts)) == pytest.approx(expected, rel=1e-10)
    assert model.cost(plan.decode(cuts)) == pytest.approx(expected, rel=1e-4)
    assert [evaluate(problem, plan.layout(cuts, k)).cost for k in range(6)] == pytest.approx(
        expected, rel=1e-12
    )


def test_a_limit_skips_only_layouts_above_it():
    rng = np.random.default_rng(0)
    plan = Floorplan(random_problem(rng, 24, density=0.9))
    model, edges = CostModel(plan.problem), plan.decode(random_cuts(plan, rng, 20, 1))
    full, wanted = model.cost(edges), np.arange(20) % 3 == 0
    limited = model.cost(edges, np.where(wanted, full + 1, -1))
    assert limited[wanted] == pytest.approx(full[wanted], rel=1e-5)
    assert np.isinf(limited[~wanted]).all()


@pytest.mark.parametrize("seed", range(5))
def test_batch_rules_count_what_evaluate_names(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(
        rng, 8, metrics=("chebyshev", "euclidean"), apart=[Apart("d0", "d1"), Apart("d2", "d3", 1)]
    )
    changes = [
        {"wall": "left"},
        {"wall": "any"},
        {"covers": (1, 1)},
        {"max_aspect": None, "min_side": 0.9},
    ] + [{}] * 4
    problem = replace(
        problem, departments=[replace(d, **c) for d, c in zip(problem.departments, changes, strict=True)]
    )
    plan = Floorplan(problem)
    cuts = random_cuts(plan, rng, 30, 3)
    misses = Rules(problem, plan.reserved, plan.reserved_edges).misses(plan.decode_exactly(cuts))
    assert (misses > 0).sum(axis=0).tolist() == [
        len(evaluate(problem, plan.layout(cuts, k)).violations) for k in range(30)
    ]
