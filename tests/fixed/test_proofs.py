"""What `exact` may claim: in any units, on any floor, and when HiGHS fails or is wrong."""

import math
import random
import sys
from dataclasses import replace

import numpy as np
import pytest
import scipy.optimize
from scipy import sparse

from fl_core import Blocked, Department, Dock, Floor, Flow, InputError, Position, Problem, Search, Stop, solve
from fl_core.fixed import export_model
from fl_core.model.parts import AisleRules
from fl_core.solvers.exact import method
from fl_core.solvers.exact.full import FullModel
from fl_core.solvers.exact.highs import Answer, branch_and_bound, solve_linear, solve_program
from fl_core.structures.free.scene import Scene
from tests.fixed.oracle import check, enumerate_optimum, plain
from tests.fixed.test_exact import THREE, TRIANGLE

ALONE = {"heuristic": False}


@pytest.fixture(autouse=True)
def in_process(monkeypatch):
    monkeypatch.setattr(sys, "executable", "")


def exact(problem, stop=None, **params):
    return solve(problem, stop, method="exact", seed=0, params=params)


def hall(seed, metre=1.0, trip=1.0):
    """Three machines under rules drawn at random, with a metre and a trip worth so many units."""
    rng = random.Random(seed)

    def lengths(*ranges):
        return tuple(metre * rng.randint(*limits) for limits in ranges)

    departments = []
    for name in "abc":
        length, width, *io = lengths((4, 8), (2, 4), (-2, 2), (0, 1))
        departments.append(Department(name, length=length, width=width, io=tuple(io)))
    rules = [
        {"existing": Position(*lengths((0, 6), (0, 4)), pose=1), "move_cost": 25 * metre * trip},
        {"covers": lengths((2, 14), (2, 10))},
        {"wall": rng.choice(["any", "top"])},
    ]
    departments = [
        replace(d, **r) if rng.random() < 0.6 else d for d, r in zip(departments, rules, strict=True)
    ]
    flows = [Flow(a, b, trip * rng.randint(1, 9)) for a, b in ("ab", "bc", "ac", ("a", "gate"))]
    return Problem(
        departments,
        flows,
        Floor(*lengths((16, 20), (13, 16))),
        docks=[Dock("gate", *lengths((0, 0), (0, 9)))],
        blocked=[Blocked("pillar", *lengths((15, 15), (11, 11), (1, 1), (1, 1)), pillar=True)][: seed % 2],
        clearance=metre / 2 * (seed % 3 == 0),
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_does_not_change_with_the_units(seed):
    usual = exact(hall(seed))
    check(hall(seed), usual)
    assert usual.optimal
    units = (1e3, 1), (1e-6, 1e-6), (1 / 0.3048, 1e9), (1e-3, 1), (1e6, 1e5), (1, 1e-8)
    for metre, trip in units[seed % 2 :: 2]:
        other = exact(hall(seed, metre, trip), heuristic=seed < 2)
        assert other.optimal and other.feasible
        assert other.cost / (metre * trip) == pytest.approx(usual.cost, rel=2e-6)
        assert other.bound == pytest.approx(other.cost, rel=2e-6, abs=0)


@pytest.mark.parametrize(("metre", "trip"), [(1e6, 1e5), (1e-6, 1e-6)])
def test_dunker_finds_the_same_in_other_units(metre, trip):
    small = {"crossovers": 3, "mutations": 2, "copies": 2, "generations": 2}
    found = solve(hall(2, metre, trip), method="dunker", seed=0, params=small)
    assert found.feasible and 1 - 1e-5 < found.cost / (metre * trip) / exact(hall(2)).cost < 1.3


@pytest.mark.parametrize(("metre", "trip"), [(1, 1), (1e9, 1e9), (1e-9, 1e-9)])
def test_the_linear_program_takes_any_units(metre, trip):
    """Of x + 3 <= y, x is drawn to 10 by 2 and y to 4 by 1."""
    rows = sparse.csr_array([[3 * metre, 1, -1]])
    terms = sparse.csr_array([[-10 * metre, 1, 0], [-4 * metre, 0, 1]])
    bounds = np.array([1.0, 0, 0]), np.array([1, 20 * metre, 20 * metre])
    found = solve_linear(np.zeros(3), rows, terms, trip * np.array([2.0, 1]), bounds, None)
    assert found[1:] / metre == pytest.approx([10, 13])


@pytest.mark.parametrize("side", [1e3, 1e9, 1e15])
def test_a_huge_floor_gives_the_model_of_an_open_one(side):
    problem = plain(4, 6)
    free, huge = (FullModel(Scene(p)).program for p in (problem, replace(problem, floor=Floor(side, side))))
    assert (free.rows != huge.rows).nnz == 0 and (free.upper == huge.upper).all()
    small = Problem(THREE, TRIANGLE, Floor(side, side))
    for result in exact(small), exact(small, **ALONE):
        assert result.optimal and result.cost == pytest.approx(enumerate_optimum(Problem(THREE, TRIANGLE)))


@pytest.mark.parametrize("side", [1e6, 1e9])
@pytest.mark.parametrize("anchor", ["dock", "right", "any", "far obstacle"])
def test_anchors_on_a_huge_floor(side, anchor):
    def problem(side):
        wall = anchor if anchor in ("right", "any") else None
        flows = TRIANGLE if wall else [*TRIANGLE, Flow("b", "gate", 4)]
        blocked = [Blocked("pit", side - 5, side - 5, 2, 2)] * (anchor == "far obstacle")
        departments = [replace(THREE[0], wall=wall), *THREE[1:]]
        return Problem(departments, flows, Floor(side, side), docks=[Dock("gate", 0, 3)], blocked=blocked)

    found = exact(problem(side))
    assert found.optimal and found.cost == pytest.approx(exact(problem(40)).cost, rel=1e-5)


def test_there_is_no_proof_where_floating_point_cannot_tell_positions_apart():
    found = exact(Problem([replace(THREE[0], wall="right"), *THREE[1:]], TRIANGLE, Floor(1e15, 1e15)))
    assert not found.optimal and found.run.stopped == "coordinates too large for a proof"


@pytest.mark.parametrize("name", ["exact", "dunker", "coevolution"])
def test_points_to_cover_and_pillars(name):
    """Two 4 x 2 machines must cover points 20 apart: their centres come within 16, or 17 with the pillar."""
    ends = [Department(n, length=4, width=2, covers=(x, 5)) for n, x in (("a", 10), ("b", 30))]
    problem = Problem([*ends, Department("c", length=1, width=1)], [Flow("a", "b", 1)])
    for blocked, cost in (([], 16), ([Blocked("pillar", 12.5, 0, 1, 10, pillar=True)], 17)):
        stop = None if name == "exact" else Stop(evaluations=150)
        found = solve(replace(problem, blocked=blocked), stop, method=name, seed=0)
        assert found.feasible and found.optimal in (None, True)
        assert found.cost == pytest.approx(cost)


def test_each_status_of_highs():
    def ending(rows, low, high, objective=(1.0, 1), upper=1, **options):
        matrix, whole = sparse.csr_array(np.array(rows, float)), np.ones(len(objective), bool)
        found = branch_and_bound(np.array(objective), matrix, (low, high), upper, whole, options)
        return found.ending, found.bound

    assert ending([[2, 2]], 1, 3) == ("optimal", 1)
    assert ending([[2, 2]], 1, 1) == ("infeasible", math.inf)
    assert ending([[1e16, 2]], 1, 3) == ("failed", -math.inf)  # a model error, which SciPy calls infeasible
    assert ending([[1, -1]], 0, 0, (-1.0, -1), np.inf) == ("failed", -math.inf)  # unbounded
    program = FullModel(Scene(plain(5, 1))).program
    for limit in ({"node_limit": 1}, {"mip_max_improving_sols": 1}, {"time_limit": 1e-9}):
        found = solve_program(program, limit)
        assert found.ending == "limit" and found.bound < 69.5  # the optimum


@pytest.mark.parametrize("split", [True, False])
@pytest.mark.parametrize("ending", ["failed", "infeasible"])
def test_a_solver_that_fails_or_misses_a_known_layout_proves_nothing(monkeypatch, ending, split):
    problem, bound = plain(3, 1), math.inf if ending == "infeasible" else -math.inf
    optimum = exact(problem).cost
    monkeypatch.setattr(method, "solve_program", lambda *_: Answer(ending, bound=bound))
    found = exact(problem, split=split)
    assert not found.optimal and found.feasible and found.bound < 0.99 * optimum
    assert found.run.stopped == ("solver limit" if ending == "failed" else "proof failed its check")


def test_a_solution_that_breaks_the_rules_is_not_believed(monkeypatch):
    """This solver forgets that binaries are whole."""
    problem = plain(3, 1)
    optimum = exact(problem).cost
    monkeypatch.setattr(method, "solve_program", lambda p, o, cutoff, _: solve_program(p, o, cutoff, True))
    found = exact(problem, **ALONE)
    check(problem, found)
    assert found.optimal and found.cost == pytest.approx(optimum)


@pytest.mark.parametrize("split", [True, False])
def test_without_a_solution_the_bound_is_at_least_the_relaxations(split):
    problem = plain(6, 3, floor=Floor(15, 13))
    full = FullModel(Scene(problem))
    program = full.program
    relaxation = scipy.optimize.linprog(
        program.objective,
        program.rows,
        np.zeros(program.rows.shape[0]),
        bounds=np.c_[program.lower, program.upper],
    )
    found = exact(problem, Stop(evaluations=2), split=split, **ALONE)
    assert not found.optimal and found.bound >= relaxation.fun * (1 - 1e-9) > full.least_cost * 0.999


def test_every_solution_and_a_rising_bound_reach_the_loop_before_the_next_call(monkeypatch):
    """So a solver that is terminated during a call has already reported all that HiGHS found."""
    problem, held, costs, bounds = plain(4, 3), [math.inf], [], []

    def watched(program, options, cutoff, relaxed):
        assert relaxed or options["mip_max_improving_sols"] == 1
        assert min(costs) <= min(held) * (1 + 1e-6)
        answer = solve_program(program, options, cutoff, relaxed)
        if not relaxed and answer.values is not None:
            held.append(program.objective @ answer.values)
        return answer

    monkeypatch.setattr(method, "solve_program", watched)
    search = Search(problem, method="exact", seed=0, params=ALONE)
    for progress in search:
        costs.append(progress.best.cost)
        bounds.append(search.result().bound)
    assert search.result().optimal and len(set(costs)) > 2 and len(set(bounds)) > 3
    assert np.diff(bounds).min() >= -1e-5 * costs[-1] and max(bounds) <= costs[-1]


def test_ctrl_c_keeps_the_trees_layout_and_bound(monkeypatch):
    problem, held = plain(5, 1), []

    def interrupted(program, options, cutoff, relaxed):
        if held:
            raise KeyboardInterrupt
        answer = solve_program(program, options, cutoff, relaxed)
        held.extend([] if relaxed else [program.objective @ answer.values])
        return answer

    monkeypatch.setattr(method, "solve_program", interrupted)
    found = exact(problem, **ALONE)
    assert found.run.stopped == "interrupted" and 0 < found.bound < found.cost <= held[0] * (1 + 1e-6)


def test_a_gap_that_will_do():
    problem = plain(3, 3)
    found, proven = exact(problem, gap=0.2), exact(problem)
    assert found.run.stopped == "gap" and not found.optimal and found.gap <= 0.2 + 1e-6
    assert found.bound <= proven.cost and found.run.evaluations <= proven.run.evaluations


def test_the_model_refuses_aisles_of_a_width():
    with pytest.raises(InputError, match="aisles of a given width"):
        export_model(Problem(THREE, TRIANGLE, Floor(20, 20), aisles=AisleRules(2)))
