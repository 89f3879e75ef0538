"""What makes large problems quick: the start from clouds, and moves that keep to the neighbourhood."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from fl_core import Blocked, Department, Dock, Floor, Flow, Position, Problem, Search, Stop, solve
from fl_core.instances import generate, load_instance
from fl_core.structures.clouds import Clouds, Field
from fl_core.structures.cutting import cut_into_bays
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import Moves, random_bays


def cooled(problem, count=4, steps=200):
    clouds = Clouds(Field(problem), count, np.random.default_rng(0))
    for step in range(1, steps + 1):
        clouds.step(step / steps)
    return clouds


def squares(count):
    return [Department(str(k), 1) for k in range(count)]


def test_clouds_find_a_grid_from_the_flows_between_its_neighbours():
    names = np.random.default_rng(0).permutation(48).reshape(8, 6).astype(str)
    pairs = [pair for line in (*names, *names.T) for pair in pairwise(line.tolist())]
    problem = Problem(squares(48), [Flow(a, b, 1) for a, b in pairs], Floor(8, 6))
    plan, centres = Floorplan(problem), cooled(problem, steps=400).centres()
    lengths = []
    for number in range(4):
        at = {
            p.name: p.centre
            for p in plan.layout(cut_into_bays(plan, centres[..., number], 8, False)).departments
        }
        lengths.append(np.mean([np.abs(np.subtract(at[a], at[b])).sum() for a, b in pairs]))
    assert min(lengths) == pytest.approx(1)


def test_clouds_fill_the_floor_evenly():
    clouds = cooled(problem := generate(50, flows="dense"))
    field = Field(problem)
    filled = np.einsum("r,rcb->cb", field.area, clouds.share)
    assert filled == pytest.approx(np.tile(np.r_[field.room.sum(1), field.room.sum(0)], (4, 1)), rel=0.05)


def test_clouds_heed_docks_pins_walls_and_blocked_areas():
    departments = squares(20)
    departments[1] = replace(departments[1], wall="top")
    departments[2] = replace(departments[2], pin=Position(5, 0, width=1, height=1))
    flows = [Flow("Gate", "0", 9), Flow("2", "3", 9), *(Flow(str(k), str(k + 1), 1) for k in range(4, 19))]
    problem = Problem(
        departments, flows, Floor(6, 5), docks=[Dock("Gate", 0, 0)], blocked=[Blocked("Yard", 3, 2, 3, 3)]
    )
    x, y = cooled(problem).centres()
    assert (x[0] + y[0] < 2).all() and (y[1] > 4).all() and (x[2] == 5.5).all()
    assert (np.abs(x[3] - 5.5) + np.abs(y[3] - 0.5) < 2).all()
    assert not ((x > 3.5) & (y > 2.5)).any()


def test_sparse_flows_pull_as_the_matrix_would():
    problem, rng = generate(400), np.random.default_rng(0)
    field, distance = Field(problem), rng.random((401, 2, 3))
    matrix = np.zeros((401, 401))
    for flow in problem.flows:
        matrix[problem.index[flow.source], problem.index[flow.target]] += flow.amount
    matrix += matrix.T
    matrix += np.diag(field.total - matrix.sum(axis=1))
    assert field.pull(distance) == pytest.approx(np.einsum("ab,bcd->acd", matrix, distance), rel=1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_clouds_stay_finite_whatever_the_scales(seed):
    rng = np.random.default_rng(seed)
    areas, amounts = 10 ** rng.uniform(-3, 3, 20), 10 ** rng.uniform(-6, 6, 30)
    flows = [
        Flow(*map(str, rng.choice(20, 2, replace=False)), amount) for amount in amounts[: 30 * (seed > 0)]
    ]
    side, long = areas.sum() ** 0.5 * (1, 1e6)[seed % 2], 10 ** rng.uniform(0, 2)
    departments = [Department(str(k), area) for k, area in enumerate(areas)]
    with np.errstate(all="raise", under="ignore"):
        x, y = cooled(Problem(departments, flows, Floor(side * long, side / long)), steps=30).centres()
    assert (x > 0).all() and (x < side * long).all() and (y > 0).all() and (y < side / long).all()


@pytest.mark.parametrize("kind", ["swap", "swap_runs", "swap_even", "move_cell", "move_run"])
def test_moves_that_know_the_places_keep_every_cell_and_reach_less_far(kind):
    plan, rng = Floorplan(generate(120)), np.random.default_rng(0)
    start = random_bays(plan, rng, np.array([False, True]))
    before = plan.decode(start)[:2] + plan.decode(start)[2:]
    places, reach = np.take_along_axis(before, start.order[None], axis=1), []
    for moves in (Moves(plan, 1, 100, rng), Moves(plan, 1, 100, rng, lambda: places)):
        jumps = []
        for _ in range(10):
            getattr(moves, kind)(trial := start.repeated(50))
            assert (np.arange(120) == np.sort(trial.order, axis=0).T).all()
            after = plan.decode(trial)
            jumps.append(np.abs(after[:2] + after[2:] - np.tile(before, 50)).sum(axis=0).max(axis=0))
        reach.append(np.mean(jumps))
    assert reach[1] < 0.7 * reach[0]


def test_a_short_search_comes_close_to_the_best_published_layout():
    assert solve(load_instance("du62"), Stop(evaluations=150_000), seed=0).cost < 1.015 * 3_605_514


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
