from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from fl_core import (
    Blocked,
    Department,
    DoorRules,
    Floor,
    Flow,
    InputError,
    Layout,
    Placement,
    Position,
    Problem,
    evaluate,
    place,
    result_from_dict,
)
from fl_core.doors import METHODS, candidate_points, compare_methods, place_io, relaxed_bound
from fl_core.model.parts import AisleRules
from fl_core.solvers.exact.highs import Answer
from fl_core.solvers.papers.arapoglu import programs
from tests.costs.contour.oracle import Walker, random_case
from tests.shared import reference_case, reference_rows, shared_layout, shared_problem

HEURISTICS = {
    "greedy-a": {},
    "greedy-b": {},
    "greedy-c": {},
    "annealing": {"moves": 50},
    "ga": {"stagnation": 30},
}
RULES = [
    DoorRules(),
    DoorRules(separate=True),
    DoorRules(sides=("left",)),
    DoorRules(sides=("long",), forbidden=("top", "right")),
    DoorRules(forbidden=("long", "bottom"), separate=True, cost=1),
    DoorRules(count=2, cost=3),
    DoorRules(count=2, sides=("top", "bottom")),
]


def with_rules(problem, rules):
    departments = [replace(d, doors=rule) for d, rule in zip(problem.departments, rules, strict=True)]
    return replace(problem, departments=departments)


def open_points(p, rule, wall):
    sides = {
        "left": (0, p.x, p.height, p.width),
        "right": (0, p.x + p.width, p.height, p.width),
        "bottom": (1, p.y, p.width, p.height),
        "top": (1, p.y + p.height, p.width, p.height),
    }
    found = set()
    for side, (axis, at, own, other) in sides.items():
        for kind in ["long"] * (own >= other) + ["short"] * (own <= other):
            if (not rule.sides or {side, kind} & {*rule.sides}) and not {side, kind} & {*rule.forbidden}:
                found |= {point for point in wall if point[axis] == at}
    return sorted(found)


def enumerate_best(problem, layout):
    """The cost of every way to put doors on whole-numbered points of the walls, in one table."""
    walker = Walker(problem, layout)
    away = {point: walker.distances([point]) for points in walker.points.values() for point in points}
    options, axis, fees = [], {}, []
    ends = [(p.name, d.doors, p) for d, p in zip(problem.departments, layout.departments, strict=True)]
    for name, rule, p in ends + [(dock.name, DoorRules(), None) for dock in problem.docks]:
        points = walker.points[name] if p is None else open_points(p, rule, walker.points[name])
        for roles in (["in"], ["out"]) if rule.separate else (["in", "out"],):
            axis |= {(name, role): len(options) for role in roles}
            options.append([c for size in range(1, rule.count + 1) for c in combinations(points, size)])
            fees.append(np.array([rule.cost * len(doors) for doors in options[-1]], np.float32))
    total = sum(np.ix_(*fees))
    picks = np.ix_(*(range(len(own)) for own in options))
    for flow in problem.flows:
        a, b = axis[flow.source, "out"], axis[flow.target, "in"]
        table = [[min(away[p][q] for p, q in product(x, y)) for y in options[b]] for x in options[a]]
        total += flow.amount * np.array(table, np.float32)[picks[a], picks[b]]
    return total.min()


@pytest.mark.parametrize("row", reference_rows("single_io_optimum"))
def test_exact_gives_the_reference_optimum_and_no_heuristic_beats_it(row):
    problem, layout = reference_case(row)
    exact = place_io(problem, layout)
    assert exact.cost == pytest.approx(float(row["single_io_optimum"]), rel=1e-4)
    assert exact.optimal and exact.gap == 0 and exact.feasible and exact.problem.doors
    assert all(len(p.io) == 1 for p in exact.layout.departments)
    if len(problem.departments) < 60:
        costs = {m: place_io(problem, layout, m, seed=0, params=p).cost for m, p in HEURISTICS.items()}
        assert min(costs.values()) >= exact.cost * (1 - 1e-9)
        assert costs["greedy-c"] <= costs["greedy-a"] * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(48))
def test_exact_equals_enumeration(seed):
    rng = np.random.default_rng(seed)
    problem, layout = random_case(rng, 4, size=(5, 4), gaps=seed % 2, docks=int(seed % 3 == 0))
    if seed >= 8:
        problem = with_rules(problem, [RULES[k] for k in (*rng.integers(len(RULES), size=2), 2, 3)])
    exact = place_io(problem, layout)
    assert exact.feasible and exact.optimal
    assert exact.cost == pytest.approx(enumerate_best(problem, layout))
    quick = evaluate(exact.problem, layout)
    assert quick.feasible and quick.cost >= exact.cost
    if all(d.doors.count == 1 for d in problem.departments):
        assert relaxed_bound(problem, layout) <= exact.cost + 1e-6
        assert place_io(problem, layout, "paper-ip").cost == pytest.approx(exact.cost)
        for method, params in HEURISTICS.items():
            found = place_io(problem, layout, method, seed=seed, params=params)
            assert found.feasible and found.cost >= exact.cost


@pytest.mark.parametrize("seed", range(4))
def test_the_optimum_does_not_change_with_the_units(seed):
    problem, layout = random_case(np.random.default_rng(seed), 7)
    rules = [RULES[k % 7] for k in range(seed, seed + 7)]
    usual = place_io(with_rules(problem, rules), layout).cost
    for metre, trip in ((1e3, 1), (1e-3, 1e-6), (1e6, 1e7), (1e-4, 1e9)):
        scaled = Problem(
            [replace(d, area=d.area * metre**2) for d in problem.departments],
            [replace(flow, amount=flow.amount * trip) for flow in problem.flows],
            Floor(problem.floor.width * metre, problem.floor.height * metre),
        )
        scaled = with_rules(scaled, [replace(rule, cost=rule.cost * metre * trip) for rule in rules])
        places = [
            Placement(p.name, *np.multiply((p.x, p.y, p.width, p.height), metre)) for p in layout.departments
        ]
        found = place_io(scaled, Layout(places))
        assert found.optimal and found.cost / (metre * trip) == pytest.approx(usual)


@pytest.mark.parametrize(
    "fault", ["fails", "calls it infeasible", "gives other doors", "overstates the bound"]
)
def test_a_solver_that_is_wrong_proves_nothing(monkeypatch, fault):
    problem, layout = random_case(np.random.default_rng(2), 8)
    optimum, solve = place_io(problem, layout).cost, programs.branch_and_bound

    def faulty(objective, *rest):
        worst = solve(-objective, *rest)
        return {
            "fails": Answer("failed"),
            "calls it infeasible": Answer("infeasible", bound=np.inf),
            "gives other doors": replace(worst, bound=0.0),
            "overstates the bound": replace(worst, bound=-worst.bound),
        }[fault]

    monkeypatch.setattr(programs, "branch_and_bound", faulty)
    found = place_io(problem, layout, "paper-ip", seed=0)
    assert found.feasible and not found.optimal and found.bound < optimum <= found.cost + 1e-9
    assert found.run.stopped == "proof failed its check"


def test_aisles_of_a_width_are_refused():
    problem, layout = random_case(np.random.default_rng(0), 4)
    with pytest.raises(InputError, match="aisles of a width"):
        place_io(replace(problem, aisles=AisleRules(1)), layout)


def test_several_doors_with_separate_roles_equal_enumeration():
    problem, layout = random_case(np.random.default_rng(5), 4, size=(5, 4))
    both = DoorRules(separate=True, count=2, cost=2, sides=("top", "left"))
    problem = with_rules(problem, [both, RULES[5], RULES[2], RULES[3]])
    assert place_io(problem, layout).cost == pytest.approx(enumerate_best(problem, layout))


def test_free_doors_without_limit_give_contour_distance_and_all_are_used():
    problem, layout = random_case(np.random.default_rng(2), 8)
    result = place_io(with_rules(problem, [DoorRules(count=99)] * 8), layout)
    assert result.cost == pytest.approx(evaluate(problem, layout).cost)
    used = {(f.source, f.route[0]) for f in result.flows} | {(f.target, f.route[-1]) for f in result.flows}
    assert used == {(p.name, door) for p in result.layout.departments for door in p.io}


@pytest.mark.parametrize("name", ["vc10", "ab1", "du62"])
def test_flexible_bays_have_at_most_2n_minus_2_candidates(name):
    problem = shared_problem(name)
    points = candidate_points(problem, shared_layout(f"{name}-bay"))
    assert len(problem.departments) < len(set().union(*points.values())) <= 2 * len(problem.departments) - 2


def test_greedy_c_ends_where_no_single_move_helps():
    problem, layout = random_case(np.random.default_rng(4), 6)
    result = place_io(problem, layout, "greedy-c")
    for name, points in candidate_points(problem, layout).items():
        for point in points:
            moved = [replace(p, io=(point,)) if p.name == name else p for p in result.layout.departments]
            assert evaluate(result.problem, Layout(moved)).cost >= result.cost


@pytest.mark.parametrize("method", ["annealing", "ga"])
def test_random_methods_repeat_and_find_the_optimum(method):
    problem, layout = random_case(np.random.default_rng(1), 10)
    result = place_io(problem, layout, method, seed=7)
    again = place_io(problem, layout, method, seed=result.run.seed, params=result.run.parameters)
    assert (again.layout, again.run.evaluations) == (result.layout, result.run.evaluations)
    assert result.cost == pytest.approx(place_io(problem, layout).cost)


def test_a_seeded_ga_is_no_worse_than_its_seed():
    problem, layout = random_case(np.random.default_rng(1), 25)
    params = {"seeding": True, "stagnation": 1, "population": 2, "elite": 1}
    assert place_io(problem, layout, "ga", params=params).cost <= place_io(problem, layout, "greedy-a").cost


def test_out_of_time_falls_back_on_the_heuristics_with_a_bound():
    problem, layout = random_case(np.random.default_rng(1), 15)
    hurried, exact = place_io(problem, layout, seconds=1e-6), place_io(problem, layout)
    assert hurried.run.stopped == "time" and not hurried.optimal and hurried.gap > 0
    assert hurried.bound <= exact.cost <= hurried.cost <= place_io(problem, layout, "greedy-c").cost


def test_bounds_include_the_costs_that_doors_do_not_change():
    problem, layout = random_case(np.random.default_rng(1), 5)
    dearer = replace(problem, flows=[replace(flow, fixed_cost=100) for flow in problem.flows])
    assert place_io(dearer, layout).bound == pytest.approx(place_io(problem, layout).cost + 1000)
    assert relaxed_bound(dearer, layout) == pytest.approx(relaxed_bound(problem, layout) + 1000)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [1, 3])
def test_problems_without_flows(method, count):
    problem, layout = random_case(np.random.default_rng(0), count)
    result = place_io(replace(problem, flows=()), layout, method, params=HEURISTICS.get(method))
    assert result.cost == 0 and result.feasible


def test_fixed_size_departments_get_doors_in_place_of_their_points():
    a = Department("A", length=4, width=2, io=(-2, 0), existing=Position(9, 9), move_cost=5)
    b = Department("B", length=2, width=8)
    problem, layout = Problem([a, b], [Flow("A", "B", 1)]), Layout([place(a, 0, 3), place(b, 7, 0)])
    result = place_io(problem, layout)
    assert result.cost == result.bound == 3 + 5 and result.feasible
    assert result_from_dict(result.to_dict()).layout == result.layout
    assert evaluate(result.problem, layout).feasible


def test_comparison():
    problem, layout = random_case(np.random.default_rng(3), 7)
    rows = {row.method: row for row in compare_methods(problem, layout, runs=2)}
    assert set(rows) == {*METHODS, "ga, seeded", "lower bound"}
    assert rows["exact"].gap == rows["paper-ip"].gap == 0 >= rows.pop("lower bound").gap
    assert all(row.gap == pytest.approx(row.cost / rows["exact"].cost - 1, abs=1e-8) for row in rows.values())
    several = {row.method: row for row in compare_methods(with_rules(problem, [RULES[5]] * 7), layout)}
    assert several["ga"].cost is None and "several doors" in several["ga"].note
    assert several["lower bound"].cost <= several["exact"].cost + 1e-6


PAIR = Problem([Department("A", 8), Department("B", 8)], [Flow("A", "B", 1)], Floor(6, 4))
LEFT, RIGHT = Placement("A", 0, 0, 2, 4), Placement("B", 4, 0, 2, 4)


@pytest.mark.parametrize(
    ("problem", "placed", "options", "message"),
    [
        (PAIR, [LEFT], {}, "lacks 'B'"),
        (PAIR, [LEFT, replace(RIGHT, x=1)], {}, "'A' and 'B' overlap"),
        (replace(PAIR, blocked=[Blocked("pit", 2, 0, 2, 4)]), [LEFT, RIGHT], {}, "No aisle.*'pit'"),
        (replace(PAIR, blocked=[Blocked("pit", 0, 0, 3, 4)]), [LEFT, RIGHT], {}, "No aisle.*'pit'"),
        (with_rules(PAIR, [RULES[5]] * 2), [LEFT, RIGHT], {"method": "ga"}, "several doors.*'exact'"),
        (with_rules(PAIR, [DoorRules(forbidden=("long", "short"))] * 2), [LEFT, RIGHT], {}, "no side"),
        (
            with_rules(PAIR, [DoorRules(sides=("left",), forbidden=("long",))] * 2),
            [LEFT, RIGHT],
            {},
            "no side",
        ),
        (PAIR, [LEFT, RIGHT], {"method": "exakt"}, "Did you mean 'exact'"),
        (PAIR, [LEFT, RIGHT], {"seed": -1}, "seed"),
        (PAIR, [LEFT, RIGHT], {"seconds": 0}, "time limit"),
        (PAIR, [LEFT, RIGHT], {"method": "ga", "params": {"elite": 99}}, "elite"),
        (PAIR, [LEFT, RIGHT], {"method": "annealing", "params": {"cooling": 1}}, "cooling"),
    ],
)
def test_bad_input_is_named(problem, placed, options, message):
    with pytest.raises(InputError, match=message):
        place_io(problem, Layout(placed), **options)
