"""The search for layouts with aisles, held to the slow oracle."""

import json
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.aisle_halls import KINDS, aisle_hall
from fl_core import (
    Aisle,
    AisleRules,
    Department,
    Dock,
    DoorRules,
    Floor,
    Flow,
    InputError,
    Position,
    Problem,
    Stop,
    evaluate,
    problem_from_dict,
    solve,
)
from fl_core.costs.aisles.batch import AisleCost
from fl_core.solvers.aisles.landscape import AisleLandscape
from fl_core.structures.aisles.aisle_moves import AisleMoves
from fl_core.structures.aisles.encode import encode
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.moves import DepartmentMoves
from fl_core.structures.aisles.plan import Plan
from fl_core.structures.aisles.sketch import RandomSketch
from fl_core.structures.aisles.start import fill, flow_matrix
from tests.costs.aisles.oracle import judge
from tests.shared import shared_path


def solved(problem, evaluations=4000, **settings):
    """A result that the oracle accepts, even with square ends on all aisles, where those are possible."""
    size = np.array([problem.floor.width, problem.floor.height])
    cornered = any((np.abs(size / 2 - (d.x, d.y)) > size / 2 - 2.25).all() for d in problem.docks)
    result = solve(problem, Stop(evaluations=evaluations), seed=0, **settings)
    assert result.violations == ()
    faults, lengths = judge(result.to_dict(), square_ends=not (cornered or problem.aisles.existing))
    assert faults == []
    assert [flow.distance for flow in result.flows if flow.metric == "contour"] == pytest.approx(lengths)
    return result


def shop(**changes):
    """A line of four steps, from one wall to the opposite one."""
    names = ["In", "A", "B", "C", "D", "Out"]
    problem = Problem(
        [Department(name, 40, max_aspect=2.5) for name in "ABC"] + [Department("D", length=8, width=4)],
        [Flow(a, b, 10) for a, b in pairwise(names)],
        Floor(20, 22),
        metric="contour",
        docks=[Dock("In", 0, 11), Dock("Out", 20, 11)],
        aisles=AisleRules(2),
    )
    return replace(problem, **changes)


def with_first(problem, **changes):
    return replace(
        problem, departments=(replace(problem.departments[0], **changes), *problem.departments[1:])
    )


@pytest.mark.parametrize("kind", KINDS)
def test_halls_of_every_kind_are_solved(kind):
    problem = aisle_hall(kind, 12, seed=7)
    result = solved(problem, 8000)
    assert evaluate(problem, result.layout).cost == pytest.approx(result.cost)
    assert len(result.layout.aisles) <= 12


@pytest.mark.parametrize("name", ["aisles-12", "aisles-28"])
def test_the_reference_halls_get_a_few_aisles(name):
    problem = problem_from_dict(json.loads(shared_path("floors", f"{name}.json").read_text()))
    assert len(solved(problem).layout.aisles) <= 7


def test_a_line_of_steps_gets_one_straight_aisle_and_the_least_cost():
    """Each of the five flows needs its two legs; long sides along the aisle leave nothing else."""
    result = solved(shop(), 12_000)
    assert result.layout.aisles[0] == Aisle((1, 11), (19, 11), width=2)
    assert result.aisle_area < 1.1 * 40
    assert result.cost == pytest.approx(5 * 10 * 2)


def test_a_seed_repeats():
    first, second = (solve(aisle_hall("l-hall", 8), Stop(evaluations=5000), seed=3) for _ in range(2))
    assert first.layout == second.layout


@pytest.mark.parametrize("kind", ["l-hall", "pinned", "marked", "trucks", "doors", "existing", "moving"])
def test_what_the_search_takes_for_feasible_is_so_and_costs_no_more(kind):
    """On a random walk. Aisles that cross without a link are a short cut that the search overlooks."""
    problem, rng = aisle_hall(kind, 9, seed=2, fill=0.4), np.random.default_rng(0)
    landscape = AisleLandscape(problem)
    hall, checked, equal = landscape.hall, 0, 0
    state = fill(hall, [RandomSketch(hall, rng, hall.pinned) for _ in range(12)], flow_matrix(hall), rng)
    _, violation = landscape.score(state, 0)
    for move in 2 * (DepartmentMoves(hall, 12, rng).kinds + AisleMoves(hall, 12, rng).kinds):
        trial = state.take(np.arange(12))
        move(trial)
        _, now = landscape.score(trial, 0)
        kept = np.flatnonzero(now <= violation)
        state.put(kept, trial.take(kept))
        violation[kept] = now[kept]
    cost, _ = AisleCost(problem).cost(Plan(hall, state).ports())
    for k in np.flatnonzero(violation == 0):
        result = evaluate(problem, landscape.layout(state, k))
        assert result.violations == ()
        exact = math.fsum(flow.cost for flow in result.flows if flow.metric == "contour")
        assert exact <= cost[k] * (1 + 1e-4)
        checked, equal = checked + 1, equal + math.isclose(exact, cost[k], rel_tol=1e-4)
    assert checked >= 3
    assert equal >= 1


def test_a_warm_start_is_encoded_exactly_and_improved():
    problem = aisle_hall("l-hall", 10, seed=1, fill=0.55)
    start = solved(problem, 1)
    hall = Hall(problem, len(start.layout.aisles))
    again = Plan(hall, encode(hall, start.layout), np.float64).layout()
    assert again.edges() == pytest.approx(start.layout.edges())
    assert solved(problem, 10_000, initial=start.layout).cost < start.cost


def test_what_is_dear_to_move_stays():
    today = solved(aisle_hall("box", 8, seed=1, fill=0.5), 1)
    departments = [
        replace(d, move_cost=1e6, existing=Position(p.x, p.y, *(() if d.fixed_size else (p.width, p.height))))
        for d, p in zip(today.problem.departments, today.layout.departments, strict=True)
    ]
    for k, p in enumerate(today.layout.departments):
        departments[k] = replace(departments[k], existing=replace(departments[k].existing, pose=p.pose or 0))
    result = solved(replace(today.problem, departments=departments))
    assert result.other_costs["moving"] == 0
    assert result.cost <= today.cost + 1e-6


@pytest.mark.parametrize(
    "changes",
    [
        {"covers": (17, 3)},
        {"wall": "top"},
        {"pin": Position(8, 8, 5, 8)},
        {"doors": DoorRules(sides=("left",))},
        {"doors": DoorRules(separate=True, count=2, cost=1, forbidden=("short",))},
    ],
)
def test_a_rule_of_one_department_is_kept(changes):
    solved(with_first(shop(), **changes))


def test_existing_aisles_are_kept_and_joined():
    existing = Aisle((0, 1), (8, 1)), Aisle((8, 1), (14, 1), width=2), Aisle((4, 20.5), (16, 20.5), width=3)
    result = solved(shop(aisles=AisleRules(2, existing)))
    assert any(aisle.width == 3 for aisle in result.aisles)


def test_odd_problems_are_solved():
    alone = shop(departments=[Department("A", 40)], flows=[], docks=[])
    assert solve(alone, Stop(evaluations=100), seed=0).layout.aisles == ()
    two = [Department("A", 40), Department("B", 40)]
    assert solved(shop(departments=two, flows=[Flow("A", "B", 1)], docks=[])).cost == pytest.approx(2)
    pinned = [Department("A", 40, pin=Position(0, 0, 5, 8)), Department("B", 40, pin=Position(15, 14, 5, 8))]
    solved(shop(departments=pinned, flows=[Flow("A", "B", 1)]))
    solved(shop(metric="rectilinear"))
    solved(shop(docks=[Dock("In", 0, 0.4), Dock("Out", 9, 9)]))


def test_a_department_inside_another_uses_its_doors():
    inner = Department("E", length=2, width=1, parent="D", pin=Position(1, 1))
    problem = shop(departments=(*shop().departments, inner), flows=(*shop().flows, Flow("A", "E", 1)))
    assert solve(problem, Stop(evaluations=4000), seed=0).feasible
    loose = replace(problem, departments=(*shop().departments, replace(inner, pin=None)))
    with pytest.raises(InputError, match="needs a fixed place inside 'D'"):
        solve(loose, Stop(evaluations=100))


def test_missing_floor_is_named():
    docks = [Dock("In", 0, 6), Dock("Out", 13, 6)]
    with pytest.raises(InputError, match=r"about \d+ more floor is missing"):
        solve(shop(floor=Floor(13, 12), docks=docks))
    result = solve(aisle_hall("box", 10, fill=0.92), Stop(evaluations=6000), seed=0)
    assert "more floor is missing" in result.violations[-1].message


def test_bad_input_is_refused():
    with pytest.raises(InputError, match=r"can reach the dock at \(-5, 11\)"):
        solve(shop(docks=[Dock("In", -5, 11), Dock("Out", 20, 11)]))
    with pytest.raises(InputError, match="aisles"):
        solve(shop(), method="tate-smith")
