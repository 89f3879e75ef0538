"""Every method's result against the independent check, and what the default method promises."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from fl_core import (
    Department,
    Floor,
    Flow,
    InputError,
    Layout,
    Position,
    Problem,
    Search,
    Stop,
    evaluate,
    place,
    solve,
)
from tests.fixed.oracle import check, everything, plain, turned
from tests.shared import shared_layout, shared_problem

QUICK = {
    "default": (Stop(evaluations=12_000), {}),
    "exact": (Stop(evaluations=20), {}),
    "dunker": (Stop(), {"crossovers": 2, "mutations": 1, "copies": 2, "generations": 1}),
    "coevolution": (Stop(evaluations=70), {}),
}


def quickly(problem, method, **settings):
    stop, params = QUICK[method]
    return solve(problem, stop, method=method, seed=1, params=params, **settings)


@pytest.mark.parametrize("method", QUICK)
@pytest.mark.parametrize(
    "problem",
    [plain(4, 1), plain(4, 2, floor=Floor(22, 18), clearance=0.5), everything(3)],
    ids=["open", "floor", "everything"],
)
def test_results_pass_the_independent_check(problem, method):
    if method == "exact" and len(problem.departments) > 6:
        result = solve(problem, Stop(seconds=2), method=method, seed=1)
    else:
        result = quickly(problem, method)
    check(problem, result)


@pytest.mark.parametrize("method", QUICK)
@pytest.mark.parametrize("pin", [None, Position(3, 4, pose=5)])
def test_one_department_is_a_problem_too(method, pin):
    problem = Problem([Department("a", length=3, width=2, pin=pin)])
    check(problem, quickly(problem, method))


@pytest.mark.parametrize("metric", ["euclidean", "chebyshev"])
def test_the_default_handles_other_metrics(metric):
    problem = plain(4, 4, metric=metric)
    check(problem, quickly(problem, "default"))


@pytest.mark.parametrize("settings", [{"metric": "contour"}, {"doors": True}])
def test_the_default_handles_aisles(settings):
    problem = plain(4, 4, clearance=1, **settings)
    result = solve(problem, Stop(evaluations=1500), seed=0)
    assert result.feasible and result.aisles
    assert evaluate(problem, result.layout).cost == pytest.approx(result.cost)


@pytest.mark.parametrize("method", ["exact", "dunker", "coevolution"])
@pytest.mark.parametrize("metric", ["euclidean", "contour"])
def test_linear_methods_refuse_other_metrics(method, metric):
    with pytest.raises(InputError, match=f"is {metric}: solve with the default method"):
        Search(plain(3, 0, metric=metric), method=method)


@pytest.mark.parametrize("pose", range(8))
def test_all_eight_poses(pose):
    department = Department("a", length=6, width=4, io=(3, 1))
    placed = place(department, 0, 0, pose)
    assert np.subtract(placed.io[0], placed.centre).tolist() == list(turned((3, 1), pose))


def test_the_published_optimum_of_das8_is_scored_and_found():
    problem = shared_problem("das8")
    known = evaluate(problem, shared_layout("das8-free"))
    check(problem, known)
    assert known.cost == pytest.approx(8778.3)
    assert solve(problem, Stop(evaluations=200_000, target=9000), seed=0).cost <= 9000


def test_an_exact_fit_is_found():
    sides = [(6, 4), (6, 4), (6, 4), (6, 4), (2, 2)]  # only a pinwheel fills the floor
    departments = [Department(str(k), length=a, width=b) for k, (a, b) in enumerate(sides)]
    problem = Problem(departments, [Flow("0", "4", 1)], Floor(10, 10))
    check(problem, solve(problem, Stop(evaluations=100_000, target=99), seed=0))


def test_a_seed_repeats_and_a_warm_start_is_improved():
    problem = plain(6, 5)
    row = Layout([place(d, 12 * k, 0) for k, d in enumerate(problem.departments)])
    first, second = (solve(problem, Stop(evaluations=2000), seed=2, initial=row) for _ in range(2))
    assert first.layout == second.layout
    assert first.cost < evaluate(problem, row).cost / 2


def test_a_stagnation_limit_ends_the_search():
    assert solve(plain(3, 1), Stop(stagnation=3000), seed=0).run.stopped == "stagnation"


def test_the_browser_does_not_load_scipy_for_the_default(monkeypatch):
    monkeypatch.setattr(sys, "platform", "emscripten")
    for name in [name for name in sys.modules if name.split(".")[0] == "scipy"]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "scipy", None)
    assert solve(plain(4, 1), Stop(evaluations=3000), seed=0).feasible


@pytest.mark.parametrize("method", QUICK)
def test_a_floor_too_small_gets_a_clear_answer(method):
    squares = Problem(
        [Department(name, length=3, width=3) for name in "ab"], [Flow("a", "b", 1)], Floor(5, 5)
    )
    with pytest.raises(InputError, match="enlarge the floor"):
        Search(replace(squares, floor=Floor(4, 4)), method=method)
    result = quickly(squares, method)
    assert not result.feasible and not result.optimal
    assert {violation.kind for violation in result.violations} <= {"floor", "overlap"}
    assert method != "exact" or result.run.stopped == "proven infeasible"


@pytest.mark.parametrize(
    ("method", "params"),
    [
        ("default", {"hot": 0.001}),
        ("exact", {"binaries": 4}),
        ("exact", {"gap": 1}),
        ("dunker", {"mutation_rate": 2}),
        ("dunker", {"poses": "fast"}),
        ("dunker", {"watch": "worst"}),
        ("coevolution", {"duplicates": "yes"}),
        ("coevolution", {"groups": 0}),
        ("coevolution", {"groups": 2, "max_group_size": 3}),
    ],
)
def test_bad_parameters_are_refused(method, params):
    with pytest.raises(InputError):
        Search(plain(3, 0), method=method, params=params)
