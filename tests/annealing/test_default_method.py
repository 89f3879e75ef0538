import itertools
from dataclasses import replace

import numpy as np
import pytest

from fl_core import (
    Apart,
    Blocked,
    Department,
    Floor,
    Flow,
    InputError,
    Position,
    Problem,
    Stop,
    bay_notation,
    evaluate,
    solve,
)
from fl_core.instances import load_instance
from fl_core.structures.cuts import Cuts
from fl_core.structures.floorplan import Floorplan
from tests.shared import shared_problem
from tests.structures.oracle import random_problem


def enumerated_optimum(problem, deepest):
    """The best of all sequences with all levels, judged by `evaluate`'s rules in plain arithmetic."""
    plan, count = Floorplan(problem), len(problem.departments)
    orders = np.array(list(itertools.permutations(range(count)))).T
    best = np.inf
    for levels, turned in itertools.product(
        itertools.product(range(deepest + 1), repeat=count - 1), (False, True)
    ):
        level = np.array([-1, *levels, -1], np.int8)[:, None].repeat(orders.shape[1], axis=1)
        left, bottom, right, top = plan.decode_exactly(Cuts(orders, level, np.full(orders.shape[1], turned)))
        aspect = np.maximum((right - left) / (top - bottom), (top - bottom) / (right - left))
        x, y = (left + right) / 2, (bottom + top) / 2
        ends = [(problem.index[f.source], problem.index[f.target], f.amount) for f in problem.flows]
        cost = sum(amount * (abs(x[a] - x[b]) + abs(y[a] - y[b])) for a, b, amount in ends)
        best = min(best, cost[(aspect <= 4).all(axis=0)].min(initial=np.inf))
    return best


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("structure", "deepest"), [("bay", 1), ("slicing", 3), (None, 3)])
def test_small_problems_are_solved_to_the_enumerated_optimum(seed, structure, deepest):
    problem = random_problem(np.random.default_rng(seed), 5, density=0.5)
    optimum = enumerated_optimum(problem, deepest)
    result = solve(
        problem, Stop(evaluations=200_000, target=optimum * (1 + 1e-9)), seed=0, structure=structure
    )
    assert result.feasible
    assert result.cost == pytest.approx(optimum)


def test_bays_in_both_directions_reach_van_camps_optimum():
    problem = load_instance("vc10")
    result = solve(problem, Stop(evaluations=4_000_000, target=18823.75), seed=0, structure="bay")
    assert round(result.cost, 2) == 18823.74
    assert bay_notation(problem, result.layout).endswith("rows")


def test_nugent_12_reaches_its_proven_optimum():
    assert solve(
        shared_problem("nug12"), Stop(evaluations=3_000_000, target=578.001), seed=0
    ).cost == pytest.approx(578)


def test_van_camp_under_contour_distance_reaches_zero():
    result = solve(load_instance("vc10").with_settings(metric="contour"), Stop(evaluations=2_000_000), seed=0)
    assert (result.cost, result.feasible, result.run.stopped) == (0, True, "zero cost")


def test_ab3_gives_the_least_infeasible_layout():
    result = solve(load_instance("ab3"), Stop(evaluations=50_000), seed=0)
    assert not result.feasible
    assert any(v.kind == "crane" and len(v.departments) == 2 for v in result.violations)


def test_spare_floor_is_searched():
    # The best bay layout that leaves Bazaraa's spare floor as a strip costs 8786.
    assert solve(load_instance("ba12"), Stop(evaluations=300_000), seed=0, structure="bay").cost < 8600


def test_bazaraas_notch_is_left_free():
    problem = replace(load_instance("ba12"), blocked=[Blocked("notch", 8, 0, 2, 1)])
    result = solve(problem, Stop(evaluations=300_000), seed=0)
    assert result.feasible
    assert all(p.x + p.width <= 8.001 or p.y >= 0.999 for p in result.layout.departments)


def test_pins_walls_and_pairs_apart_are_met():
    problem = random_problem(np.random.default_rng(1), 8, spare=0.25, apart=[Apart("d3", "d4", 1)])
    first, second, third, *rest = problem.departments
    pin = Position(1, 1, 2, first.area / 2)
    departments = (
        replace(first, pin=pin),
        replace(second, wall="top"),
        replace(third, covers=(0.2, 0.2)),
        *rest,
    )
    result = solve(replace(problem, departments=departments), Stop(evaluations=300_000), seed=0)
    placed = result.layout.departments
    assert result.feasible
    assert (placed[0].x, placed[0].y, placed[0].width) == (1, 1, 2)
    assert placed[1].y + placed[1].height == pytest.approx(problem.floor.height)


def test_rules_that_cannot_both_hold_are_named():
    problem = Problem(
        [Department(name, 1, covers=(0.2, 0.2)) for name in "ab"] + [Department("c", 2)], (), Floor(2, 2)
    )
    problem = replace(problem, apart=[Apart("a", "b", 0.5)])
    with pytest.raises(InputError, match=r"'a' and 'b' must be 0\.5 apart"):
        solve(problem)
    assert {
        v.kind for v in solve(replace(problem, apart=()), Stop(evaluations=20_000), seed=0).violations
    } == {"pin"}


def test_pin_then_improve_the_rest_on_a_full_floor():
    problem = load_instance("ab20").with_settings(max_aspect=5)
    start = solve(problem, Stop(evaluations=10_000), seed=0, structure="bay")
    p = start.layout.departments[0]
    pinned = replace(problem.departments[0], pin=Position(p.x, p.y, p.width, p.height))
    problem = replace(problem, departments=(pinned, *problem.departments[1:]))
    result = solve(problem, Stop(evaluations=200_000), seed=0, initial=start.layout)
    assert result.feasible
    assert result.layout.departments[0] == p
    assert result.cost < evaluate(problem, start.layout).cost


@pytest.mark.parametrize("count", [1, 2, 3])
@pytest.mark.parametrize("width", [1, 1.5])
@pytest.mark.parametrize("metric", ["rectilinear", "contour"])
def test_tiny_problems(count, width, metric):
    departments = [Department(str(k), 1) for k in range(count)]
    flows = [Flow("0", str(k), 1) for k in range(1, count)]
    assert solve(
        Problem(departments, flows, Floor(count * width, 1), metric=metric), Stop(evaluations=500), seed=0
    ).feasible


def test_costs_do_not_depend_on_the_units():
    problem = load_instance("vc10")
    scaled = replace(
        problem,
        floor=Floor(51 * 1024, 25 * 1024),
        departments=[replace(d, area=d.area * 1024**2, min_side=5 * 1024) for d in problem.departments],
    )
    plain, large = (solve(p, Stop(evaluations=30_000), seed=0).cost for p in (problem, scaled))
    assert large == pytest.approx(1024 * plain)
