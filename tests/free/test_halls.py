"""Halls with areas and machines together, against plain geometry that shares no code with the product."""

import itertools
import math
import sys
from dataclasses import replace

import pytest

from benchmarks.halls import KINDS, hall
from fl_core import (
    Blocked,
    Department,
    Dock,
    Floor,
    Flow,
    InputError,
    Layout,
    Placement,
    Position,
    Problem,
    Search,
    Stop,
    evaluate,
    methods,
    place,
    refit,
    solve,
)
from fl_core.cli import main
from fl_core.instances import load_instance
from tests.fixed.oracle import NEAR, gaps


def check(problem, result):
    assert result.feasible, result.violations
    at, floor = {p.name: p for p in result.layout.departments}, problem.floor
    for d in problem.departments:
        p = at[d.name]
        short, long = sorted((p.width, p.height))
        assert short * long == pytest.approx(d.area or d.length * d.width, rel=1e-6)
        assert long <= short * (d.max_aspect or math.inf) * (1 + 1e-5)
        assert d.area or [short, long] == sorted((d.length, d.width))
        away = {"left": p.x, "bottom": p.y, "right": floor.width - p.x - p.width}
        away["top"] = floor.height - p.y - p.height
        assert min(away.values()) > -NEAR
        assert not d.wall or away.get(d.wall, min(away.values())) < NEAR
        assert not d.pin or math.dist((p.x, p.y), (d.pin.x, d.pin.y)) < NEAR
        assert not d.covers or max(gaps(p, Blocked("", *d.covers, 0, 0))) < NEAR
        assert all(max(gaps(p, b)) > -NEAR for b in problem.blocked if not (b.pillar and d.area))
    for a, b in itertools.combinations(problem.departments, 2):
        assert max(gaps(at[a.name], at[b.name])) > (0 if a.pin and b.pin else problem.clearance) - NEAR
    assert all(max(gaps(at[p.first], at[p.second])) > p.distance - NEAR for p in problem.apart)
    ends = {p.name: p.centre for p in at.values()} | {dock.name: (dock.x, dock.y) for dock in problem.docks}
    cost = sum(f.amount * abs(ends[f.source][k] - ends[f.target][k]) for f in problem.flows for k in (0, 1))
    assert result.cost == pytest.approx(cost + result.other_costs.get("moving", 0))


@pytest.mark.parametrize("kind", KINDS)
def test_a_hall_gets_a_feasible_layout_about_as_good_as_the_planted_one(kind):
    problem, planted = hall(kind, 10, seed=3)
    known = evaluate(problem, planted)
    check(problem, known)
    result = solve(problem, Stop(evaluations=1_000_000, target=1.1 * known.cost), seed=0)
    check(problem, result)
    assert result.run.stopped == "target"


def test_the_browser_needs_no_scipy_for_a_feasible_hall(monkeypatch):
    monkeypatch.setattr(sys, "platform", "emscripten")
    for name in ("scipy", "scipy.optimize"):
        monkeypatch.setitem(sys.modules, name, None)
    monkeypatch.delitem(sys.modules, "scipy.optimize")
    problem = load_instance("machine-shop")
    check(problem, solve(problem, Stop(evaluations=1_000_000, target=1e12), seed=0))


def test_the_example_is_solved_from_the_command_line(tmp_path, capsys):
    limits = ["--evaluations", "1000000", "--target", "1e12", "--seed", "0", "--workers", "1"]
    assert (
        main(["solve", "machine-shop", "--structure", "free", *limits, "-o", str(tmp_path / "a.json")]) == 0
    )
    assert main(["evaluate", "machine-shop", str(tmp_path / "a.json")]) == 0


def test_a_seed_repeats():
    problem, _ = hall("mixed", 8)
    first, second = (solve(problem, Stop(evaluations=8000), seed=4) for _ in range(2))
    assert first.layout == second.layout


def test_shapes_and_places_reach_the_optimum_that_geometry_gives():
    """The room lies along the machine, as thin as it may be: 1 + 1 + 1 from centre to centre."""
    departments = [Department("room", 16, max_aspect=4), Department("press", length=5, width=2)]
    problem = Problem(departments, [Flow("room", "press", 10)], Floor(20, 20), clearance=1)
    assert solve(problem, Stop(evaluations=20_000), seed=0).cost == pytest.approx(30, rel=1e-5)


def test_a_marked_pillar_may_stand_in_an_area_but_not_in_a_machine():
    departments = [Department("store", 16), Department("lathe", length=4, width=4)]
    left = Layout([Placement("store", 0, 0, 4, 4), place(departments[1], 4, 0)])
    right = Layout([Placement("store", 4, 0, 4, 4), place(departments[1], 0, 0)])
    pillar = Blocked("P", 1, 1, 0.4, 0.4, pillar=True)
    problem = Problem(
        departments, [Flow("In", "lathe", 1)], Floor(8, 4), blocked=[pillar], docks=[Dock("In", 0, 2)]
    )
    assert evaluate(problem, left).feasible
    assert [v.departments for v in evaluate(problem, right).violations] == [("lathe",)]
    assert not evaluate(replace(problem, blocked=[replace(pillar, pillar=False)]), left).feasible
    check(problem, solve(problem, Stop(evaluations=20_000), seed=0))


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize(("price", "moves"), [(1e4, False), (1, True)])
def test_a_department_of_either_kind_moves_only_if_that_pays(fixed, price, moves):
    size = {"length": 4, "width": 2} if fixed else {"area": 8, "max_aspect": 2}
    today = Position(15, 5) if fixed else Position(15, 5, 4, 2)
    departments = [Department("a", **size, existing=today, move_cost=price), Department("b", 9, max_aspect=2)]
    problem = Problem(departments, [Flow("In", "a", 10)], Floor(20, 10), docks=[Dock("In", 0, 5)])
    result = solve(problem, Stop(evaluations=20_000), seed=0)
    check(problem, result)
    assert result.cost == pytest.approx(10 * 1 + price if moves else 10 * 18)


def test_a_machine_covers_its_point():
    departments = [Department("a", length=4, width=2, covers=(12, 5)), Department("b", 9, covers=(1, 9))]
    problem = Problem(departments, [Flow("In", "a", 1)], Floor(20, 10), docks=[Dock("In", 0, 5)])
    result = solve(problem, Stop(evaluations=20_000), seed=0)
    check(problem, result)
    assert result.cost == pytest.approx(10)


@pytest.mark.parametrize(
    "settings", [{"metric": m} for m in ("euclidean", "chebyshev", "contour")] + [{"doors": True}]
)
def test_every_metric_works_on_a_mixed_hall(settings):
    problem = hall("mixed", 6, seed=1)[0].with_settings(crane_rule=False, **settings)
    result = solve(problem, Stop(evaluations=300_000, target=1e12), seed=0)
    assert result.feasible
    assert evaluate(problem, result.layout).cost == pytest.approx(result.cost)


@pytest.mark.parametrize("method", ["tate-smith", "ozdemir", "dunker", "coevolution", "exact"])
def test_a_method_that_cannot_take_a_mix_says_why(method):
    problem = load_instance("machine-shop")
    assert method not in methods(problem)
    with pytest.raises(InputError, match="fixed size"):
        Search(problem, method=method)


def test_free_placement_takes_a_full_floor_too():
    problem = load_instance("vc10")
    assert solve(problem, Stop(evaluations=30_000), structure="free", seed=0).feasible


def test_refitting_moves_no_further_than_it_must():
    departments = [Department("a", length=4, width=2), Department("b", length=3, width=3)]
    problem = Problem(departments, (), Floor(20, 12))
    a, b = refit(problem, Layout([place(departments[0], 7, 1), place(departments[1], 10, 1)])).departments
    assert (a.x, a.y, b.x, b.y) == pytest.approx((6.5, 1, 10.5, 1), abs=0.1)
    assert evaluate(problem, Layout([a, b])).feasible
