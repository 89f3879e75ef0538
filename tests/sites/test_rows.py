"""Single and double rows, against enumeration with SciPy's linear programs."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog, minimize

from fl_core import (
    Apart,
    Blocked,
    Department,
    Dock,
    Floor,
    Flow,
    InputError,
    Layout,
    Position,
    Problem,
    Stop,
    evaluate,
    place,
    solve,
)
from fl_core.structures.rows import Rows, move_in_rows, row_structure, swap_in_rows


def machines(seed, count, **fields):
    rng = np.random.default_rng(seed)
    departments = [Department(f"M{k}", length=int(rng.integers(2, 12)), width=2) for k in range(count)]
    ends = [d.name for d in departments] + [dock.name for dock in fields.get("docks", ())]
    flows = [
        Flow(a, b, int(rng.integers(1, 10))) for a, b in itertools.combinations(ends, 2) if rng.random() < 0.7
    ]
    return Problem(departments, flows, **fields)


def changed(problem, number, **fields):
    departments = list(problem.departments)
    departments[number] = replace(departments[number], **fields)
    return replace(problem, departments=departments)


def total_length(problem):
    return sum(d.length + problem.clearance for d in problem.departments) - problem.clearance


def best_positions(problem, rows, heights, end=None, held=()):
    """The layout of these rows at the positions that HiGHS finds, or None."""
    ds, count, flows = problem.departments, len(problem.departments), problem.flows
    size, matrix, limits = count + len(flows), [], []
    unit = np.eye(size)
    centre = {d.name: (unit[k], d.length / 2) for k, d in enumerate(ds)}
    centre |= {dock.name: (0, dock.x) for dock in problem.docks}
    for k, flow in enumerate(flows):
        (a, da), (b, db) = centre[flow.source], centre[flow.target]
        matrix += [a - b - unit[count + k], b - a - unit[count + k]]
        limits += [db - da, da - db]
    for row in rows:
        for a, b in itertools.pairwise(row):
            matrix.append(unit[a] - unit[b])
            limits.append(-ds[a].length - problem.clearance)
    homes = [d.pin or (d.existing if k in held else None) for k, d in enumerate(ds)]
    bounds = [(h.x, h.x) if h else (0, end and end - d.length) for d, h in zip(ds, homes, strict=True)]
    costs = [0] * count + [flow.amount for flow in flows]
    answer = linprog(costs, matrix, limits, bounds=bounds + [(0, None)] * len(flows))
    y = {k: height for row, height in zip(rows, heights, strict=True) for k in row}
    return Layout([place(d, answer.x[k], y[k]) for k, d in enumerate(ds)]) if answer.success else None


def least_of(problem, layouts):
    results = (evaluate(problem, layout) for layout in layouts if layout)
    return min(result.cost for result in results if result.feasible)


def packed(problem, order, poses=None):
    x, placed = 0, []
    for k in order:
        d = problem.departments[k]
        placed.append(place(d, x, -d.width / 2, poses[k] if poses else 0))
        x += d.length + problem.clearance
    return Layout(placed)


def check_both_methods(problem, least, evaluations=20_000):
    found = solve(problem, Stop(evaluations=evaluations), structure="row", seed=1)
    proven = solve(problem, method="exact", structure="row")
    assert found.feasible and found.cost == pytest.approx(least)
    assert proven.optimal and proven.cost == proven.bound == pytest.approx(least)
    assert np.ptp([p.centre[1] for p in found.layout.departments]) < 1e-9


@pytest.mark.parametrize("case", ["plain", "docks", "first", "last", "both"])
def test_a_closed_row_equals_enumeration(case):
    end = total_length(machines(1, 5, clearance=1))
    docks = [Dock("In", 0, 0), Dock("Out", end, 0)] if case in ("docks", "both") else []
    problem = changed(machines(1, 5, clearance=1, docks=docks), 2, width=5)
    if case in ("first", "both"):
        problem = changed(problem, 3, pin=Position(0, -1))
    if case in ("last", "both"):
        problem = changed(problem, 1, pin=Position(end - problem.departments[1].length, -1))
    layouts = (packed(problem, order) for order in itertools.permutations(range(5)))
    check_both_methods(problem, least_of(problem, layouts), 3000)


def test_machines_turn_their_points_toward_their_flows():
    problem = machines(2, 4)
    for k in range(4):
        problem = changed(problem, k, io=(0.25 * (k + 1) * (-1) ** k, 1 - 2 * (k % 2)))
    poses = list(itertools.product((0, 4), (2, 6), (0, 4), (2, 6)))
    layouts = (packed(problem, order, pose) for order in itertools.permutations(range(4)) for pose in poses)
    check_both_methods(problem, least_of(problem, layouts), 3000)


@pytest.mark.parametrize("case", ["end docks", "middle dock", "middle pin", "move costs", "apart"])
def test_a_row_with_room_to_spare_equals_enumeration(case):
    docks = [Dock("In", 0, 1), Dock("Out", 17 if case == "middle dock" else 50, 1)]
    problem = machines(3, 4, floor=Floor(50, 2), docks=docks, clearance=0.5)
    stayers = [()]
    if case == "middle pin":
        problem = changed(problem, 0, pin=Position(21.3, 0))
    if case == "apart":
        problem = replace(problem, apart=[Apart("M0", "M1", 1), Apart("M2", "M3", 1)], clearance=0)
    if case == "move costs":
        problem = changed(problem, 0, existing=Position(30, 0), move_cost=150)
        problem = changed(problem, 1, existing=Position(3, 0), move_cost=10)
        stayers = [(), (0,), (1,), (0, 1)]
    orders = itertools.permutations(range(4))
    layouts = (best_positions(problem, [order], [0], 50, held) for order in orders for held in stayers)
    if case == "apart":  # the oracle does not know the rule, so the proof is the measure
        proven = solve(problem, method="exact", structure="row")
        assert least_of(problem, layouts) >= proven.cost
        return check_both_methods(problem, proven.cost)
    return check_both_methods(problem, least_of(problem, layouts))


@pytest.mark.parametrize("seed", range(3))
def test_a_double_row_equals_enumeration(seed):
    problem = machines(seed, 5, clearance=seed / 2, row_aisle=1.5)
    orders = (order for order in itertools.permutations(range(5)))
    splits = ((order[:k], order[k:]) for order in orders for k in range(3) if order[k] < order[-1])
    least = least_of(problem, (best_positions(problem, rows, [0, 3.5]) for rows in splits))
    found = solve(problem, Stop(evaluations=20_000), structure="double-row", seed=1)
    assert found.feasible and found.cost == pytest.approx(least)


@pytest.mark.parametrize("seed", range(5))
def test_positions_are_exact_for_any_order(seed):
    docks = [Dock("In", 0, 3), Dock("Out", 70, 3)]
    problem = machines(seed, 14, floor=Floor(90, 6), docks=docks, clearance=0.5, row_aisle=2)
    rows, order = Rows(problem, 2), np.random.default_rng(seed).permutation(14)
    result = evaluate(problem, rows.layout(rows.spaced(rows.lineup(order[:, None]))))
    expected = evaluate(problem, best_positions(problem, [order[::2], order[1::2]], [0, 4], 90))
    assert result.feasible and result.cost == pytest.approx(expected.cost, rel=1e-8)


@pytest.mark.parametrize("metric", ["euclidean", "chebyshev"])
def test_positions_are_exact_under_the_other_metrics(metric):
    problem = machines(4, 5, metric=metric, crane_rule=False, row_aisle=1)
    rows = Rows(problem, 2)
    found = evaluate(problem, rows.layout(rows.spaced(rows.lineup(np.arange(5)[:, None]))))

    def cost(gaps):
        ends, placed = [0, 0], []
        for k, d in enumerate(problem.departments):
            placed.append(place(d, ends[k % 2] + abs(gaps[k]), 3 * (k % 2)))
            ends[k % 2] = placed[-1].x + d.length
        return evaluate(problem, Layout(placed)).cost

    assert found.feasible and found.cost <= minimize(cost, np.ones(5), method="Powell").fun * (1 + 1e-7)


def test_a_row_with_side_points_and_straight_lines_is_proven():
    problem = changed(changed(machines(2, 4, metric="euclidean"), 0, io=(0, -1)), 1, io=(0, -0.5))
    layouts = (packed(problem, order) for order in itertools.permutations(range(4)))
    check_both_methods(problem, least_of(problem, layouts), 5000)


def test_a_double_row_keeps_its_pins_its_aisle_and_clear_of_what_is_blocked():
    problem = machines(6, 8, floor=Floor(45, 20), row_aisle=3, blocked=[Blocked("Office", 5, 9, 9, 11)])
    for case in (
        changed(problem, 2, width=4),
        changed(changed(problem, 0, pin=Position(7, 1)), 1, wall="left"),
    ):
        result = solve(case, Stop(evaluations=15_000), structure="double-row", seed=1)
        assert result.feasible and row_structure(case, result.layout) == "double-row"


def test_a_cheaper_start_that_is_no_row_is_not_the_answer_and_a_seed_repeats():
    problem = machines(7, 6)
    stacked = Layout([place(d, -d.length / 2, 2 * k) for k, d in enumerate(problem.departments)])
    first, second = (
        solve(problem, Stop(evaluations=2000), structure="row", seed=3, initial=stacked) for _ in "12"
    )
    assert first.cost > evaluate(problem, stacked).cost and row_structure(problem, first.layout) == "row"
    assert first.layout == second.layout


def test_the_search_finds_what_the_proof_does_for_sixteen_machines():
    problem = machines(9, 16)
    check_both_methods(problem, solve(problem, method="exact", structure="row").cost, 30_000)


def test_edits_by_hand_close_the_row_again():
    problem = machines(8, 4, clearance=1)
    layout = packed(problem, range(4))

    def lefts(layout):
        return {p.name: p.x for p in layout.departments}

    assert lefts(swap_in_rows(problem, layout, "M0", "M2")) == lefts(packed(problem, [2, 1, 0, 3]))
    assert lefts(move_in_rows(problem, layout, "M0", (99, 0))) == lefts(packed(problem, [1, 2, 3, 0]))


def test_pairwise_exchange_in_a_row_ends_where_no_exchange_helps():
    problem = machines(5, 6)
    result = solve(problem, method="pairwise-exchange")
    order = list(range(6))
    for step in result.run.steps:
        swap = (
            dict(itertools.permutations(problem.index[name] for name in step["exchange"]))
            if step["step"]
            else {}
        )
        order = [swap.get(k, k) for k in order]
        assert step["cost"] == evaluate(problem, packed(problem, order)).cost
    others = ([{a: b, b: a}.get(k, k) for k in order] for a, b in itertools.combinations(order, 2))
    assert len(result.run.steps) > 1
    assert least_of(problem, (packed(problem, other) for other in others)) >= result.cost


@pytest.mark.parametrize(
    ("problem", "settings", "message"),
    [
        (machines(0, 21), {"method": "exact"}, "at most 20 machines"),
        (machines(0, 6, floor=Floor(15, 15)), {}, "but the floor is 15 long"),
        (changed(machines(0, 3), 0, pin=Position(0, 0, pose=1)), {}, "'M0' is pinned across"),
        (Problem([Department("A", 4)], floor=Floor(3, 3)), {}, "needs a length and a width"),
    ],
)
def test_what_cannot_be_a_row_says_why(problem, settings, message):
    with pytest.raises(InputError, match=message):
        solve(problem, structure="row", **settings)
