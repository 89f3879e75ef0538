from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from fl_core import (
    Blocked,
    Department,
    Dock,
    Floor,
    Flow,
    HandlingSystem,
    InputError,
    Layout,
    NamedPoint,
    Placement,
    Problem,
    Stop,
    evaluate,
    place,
    solve,
)
from fl_core.costs.evaluation import cost_by_metric
from tests.costs.contour.oracle import Walker, random_case
from tests.shared import reference_case, reference_rows, shared_problem

ROW = Layout([Placement(name, 4 * k, 0, 4, 6) for k, name in enumerate("ABC")])


def row_problem(*flows, **fields):
    return Problem([Department(name, 24) for name in "ABC"], flows, Floor(12, 6), metric="contour", **fields)


def length(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def unit_steps(a, b):
    points = [tuple(p) for p in np.linspace(a, b, int(length(a, b)) + 1).round().astype(int).tolist()]
    return [tuple(sorted(step)) for step in pairwise(points)]


@pytest.mark.parametrize("row", reference_rows("contour_cost"))
def test_reference_costs_with_routes_on_walls_that_add_up(row):
    result = evaluate(*reference_case(row, metric="contour"))
    assert result.cost == pytest.approx(float(row["contour_cost"]), rel=1e-4)
    edges = result.layout.edges()
    near = 2e-5 * edges.max()
    placed = {p.name: p for p in result.layout.departments}

    def depth(points):
        at = np.array(points).T[:, :, None]
        return np.concatenate([at - edges[:2, None], edges[2:, None] - at]).min(axis=0)

    total, samples = 0, []
    for flow, listed in zip(result.flows, result.problem.flows, strict=True):
        assert flow.route[0] in placed[flow.source].io and flow.route[-1] in placed[flow.target].io
        for a, b in pairwise(flow.route):
            assert a[0] == b[0] or a[1] == b[1]
            total += result.problem.weight_of(listed) * length(a, b)
            samples.append((a, b))
    assert total == pytest.approx(result.cost)
    along = np.linspace(*np.array(list(set(samples))).swapaxes(0, 1), 9).reshape(-1, 2)
    assert np.abs(depth(along).max(axis=1)).max() < near
    for number, p in enumerate(result.layout.departments):
        assert not p.io or np.abs(depth(p.io)[:, number]).max() < near
    travel = sum(flow.amount * flow.distance for flow in result.flows)
    assert sum(a.load * length(a.start, a.end) for a in result.aisles) == pytest.approx(travel)


@pytest.mark.parametrize("seed", range(60))
def test_distances_routes_and_loads_equal_a_walk_on_the_grid(seed):
    rng = np.random.default_rng(seed)
    problem, layout = random_case(rng, 6, gaps=seed % 2, blocked=seed % 3 * 2, docks=seed % 5 // 2)
    walker = Walker(problem, layout)
    expected = [walker.between(flow.source, flow.target) for flow in problem.flows]
    if np.inf in expected:
        with pytest.raises(InputError, match="blocked areas"):
            evaluate(problem, layout)
        return
    result = evaluate(problem, layout)
    assert [flow.distance for flow in result.flows] == expected
    loads = Counter()
    for flow in result.flows:
        for step in (step for a, b in pairwise(flow.route) for step in unit_steps(a, b)):
            assert walker.is_open(*step)
            loads[step] += flow.amount
    assert loads == {
        step: aisle.load for aisle in result.aisles for step in unit_steps(aisle.start, aisle.end)
    }


def test_a_path_does_not_cross_a_department_for_free():
    assert evaluate(row_problem(Flow("A", "C", 2)), ROW).cost == 8


def test_contour_is_one_metric_among_others():
    systems = [HandlingSystem("forklift", "contour", 3), HandlingSystem("crane", "chebyshev", 10)]
    flows = Flow("A", "C", 2, system="forklift", fixed_cost=1), Flow("A", "B", 1, system="crane")
    result = evaluate(row_problem(*flows, systems=systems), ROW)
    assert result.cost_by_system() == {"forklift": 25, "crane": 40}
    assert [aisle.load for aisle in result.aisles] == [2]


def test_a_dock_inside_a_department_is_reached_through_it_but_is_no_short_cut():
    docks = [Dock("lift", 5, 3), Dock("west", 4, 3), Dock("east", 8, 3)]
    flows = Flow("lift", "A", 1), Flow("lift", "C", 1), Flow("west", "east", 1)
    assert [f.distance for f in evaluate(row_problem(*flows, docks=docks), ROW).flows] == [1, 3, 10]


def test_docks_on_one_department_are_joined_round_the_outer_wall():
    problem = row_problem(Flow("south", "north", 1), docks=[Dock("south", 1, 0), Dock("north", 1, 6)])
    assert evaluate(problem, ROW).cost == 1 + 6 + 1


def test_a_dock_off_the_floor():
    problem = row_problem(Flow("gate", "A", 1), docks=[Dock("gate", 15, 3)])
    assert evaluate(problem, ROW).cost == 3 + 3 + 8


def test_a_floor_cut_in_two_is_an_error_with_its_cause():
    problem = Problem(
        [Department("A", 24), Department("C", 24)],
        [Flow("A", "C", 1)],
        Floor(12, 6),
        metric="contour",
        blocked=[Blocked("pit", 4, 0, 4, 2), Blocked("stairs", 4, 2, 4, 4)],
    )
    layout = Layout(ROW.departments[::2])
    with pytest.raises(InputError, match=r"'A' and 'C'.*'pit', 'stairs'"):
        evaluate(problem, layout)
    assert "contour" not in cost_by_metric(problem, layout)


def test_overlaps_are_scored_as_infeasible():
    layout = Layout([Placement("A", 1, 1, 2, 2), Placement("B", 0, 0, 4, 6), ROW.departments[2]])
    result = evaluate(row_problem(Flow("A", "C", 1)), layout)
    assert np.isfinite(result.cost)
    assert any(v.kind == "aisle" and "'A' and 'B' overlap" in v.message for v in result.violations)


def test_fixed_size_departments_use_their_own_points():
    press = Department("press", length=6, width=4, io=(-3, 0), points=(NamedPoint("scrap", (1, 1)),))
    store = Department("store", length=2, width=2)
    flows = [
        Flow("press", "store", 1),
        Flow("press", "store", 1, source_point="scrap"),
        Flow("press", "press", 1, target_point="scrap"),
    ]
    problem = Problem([press, store], flows, metric="contour")
    result = evaluate(problem, Layout([place(press, -6, -4), place(store, 3, -3)]))
    assert [flow.distance for flow in result.flows] == [2 + 9 + 1, 5, 5]
    assert evaluate(problem, result.layout).cost == result.cost


def test_the_floor_of_a_parent_is_open():
    hall, other = Department("hall", length=10, width=10), Department("other", length=2, width=2)
    cell = Department("cell", length=2, width=2, parent="hall")
    problem = Problem([hall, cell, other], [Flow("cell", "other", 1)], metric="contour")
    assert evaluate(problem, Layout([place(hall, 0, 0), place(cell, 4, 4), place(other, 12, 4)])).cost == 6


def test_cost_by_metric():
    problem = row_problem(Flow("A", "C", 2), Flow("A", "B", 1, metric="euclidean"))
    expected = {"rectilinear": 20, "euclidean": 20, "chebyshev": 20, "contour": 8}
    assert cost_by_metric(problem, ROW) == cost_by_metric(replace(problem, doors=True), ROW) == expected


def test_van_camp_reaches_zero():
    result = solve(shared_problem("vc10", metric="contour"), Stop(evaluations=2_000_000), seed=0)
    assert result.feasible and result.cost == 0
