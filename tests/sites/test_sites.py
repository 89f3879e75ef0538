"""Given sites and grids, against enumeration."""

import itertools
import json
from dataclasses import replace

import numpy as np
import pytest

import fl_core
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
    Site,
    Stop,
    evaluate,
    layout_from_sites,
    site_boxes,
    solve,
)
from fl_core.solvers.sites.assignment import assignment_of
from fl_core.solvers.sites.exact import duals
from fl_core.solvers.sites.tabu import Tabu
from fl_core.structures.sites import decode, move_to_site


def from_charts(flows, distances):
    names = [str(k + 1) for k in range(len(distances))]
    return Problem(
        [Department(name) for name in names[: len(flows)]],
        [Flow(names[i], names[j], float(flows[i][j])) for i, j in np.argwhere(flows)],
        sites=[Site(name) for name in names],
        distances=np.array(distances).tolist(),
    )


def with_everything(seed, count=4, places=6):
    """Spare sites, limits, areas, move costs, a dock, a pair kept apart; a table or several metrics."""
    rng = np.random.default_rng(seed)
    sites = [Site(f"S{k}", *rng.uniform(0, 30, 2).tolist(), area=10.0 + k) for k in range(places)]
    today = rng.permutation(places)
    departments = [
        Department(
            f"D{k}",
            float(rng.integers(8, 11 + today[k])),
            sites=(f"S{today[k]}", f"S{rng.integers(places)}") if rng.random() < 0.3 else (),
            existing_site=f"S{today[k]}",
            move_cost=float(rng.integers(3) * 25),
        )
        for k in range(count)
    ]
    ends = [d.name for d in departments] + ["Dock"]
    flows = [
        Flow(a, b, float(rng.integers(1, 9)), metric=str(rng.choice(fl_core.METRICS[:3])), fixed_cost=1)
        for a in ends
        for b in ends
        if rng.random() < 0.6
    ]
    return Problem(
        departments,
        flows,
        sites=sites,
        distances=rng.integers(0, 30, (places, places)).tolist() if seed % 2 else (),
        docks=[Dock("Dock", 0, 10)],
        apart=[Apart("D0", "D1", 9)] if seed % 3 == 0 else (),
    )


def every_result(problem):
    choices = itertools.permutations(range(len(site_boxes(problem))), len(problem.departments))
    return [evaluate(problem, decode(problem, np.array(sites))) for sites in choices]


def test_the_cost_runs_from_row_to_column_and_includes_the_diagonal():
    problem = from_charts([[2, 3], [5, 0]], [[7, 10, 1], [100, 0, 1], [1, 1, 1]])
    assert evaluate(problem, layout_from_sites(problem)).cost == 2 * 7 + 3 * 10 + 5 * 100
    assert evaluate(problem, layout_from_sites(problem, {"1": "2", "2": "1"})).cost == 3 * 100 + 5 * 10


def test_coordinates_give_the_distances_also_where_storeys_share_them():
    sites = [Site("A", 0, 0), Site("B", 3, 4), Site("Above A", 0, 0)]
    problem = Problem(
        [Department("P"), Department("Q")], [Flow("P", "Q", 2)], sites=sites, metric="euclidean"
    )
    assert evaluate(problem, layout_from_sites(problem, {"P": "Above A", "Q": "B"})).cost == 10
    assert site_boxes(problem)[1].centre == pytest.approx((3, 4))


@pytest.mark.parametrize("seed", range(8))
def test_the_search_and_the_proof_equal_enumeration(seed):
    problem = with_everything(seed)
    least = min(result.cost for result in every_result(problem) if result.feasible)
    found, proven = solve(problem, Stop(evaluations=3000), seed=1), solve(problem, method="exact", seed=1)
    assert found.feasible and found.cost == pytest.approx(least)
    assert proven.optimal and proven.cost == proven.bound == pytest.approx(least)


@pytest.mark.parametrize("seed", range(4))
def test_the_tree_alone_finds_the_optimum(seed, monkeypatch):
    monkeypatch.setattr(
        "fl_core.solvers.sites.memetic.Memetic.work", lambda self: itertools.repeat((10**6, 10**9))
    )
    rng = np.random.default_rng(seed)
    flows, distances = rng.integers(0, 9, (7 - seed % 2,) * 2), rng.integers(0, 20, (7, 7))
    sites = np.array(list(itertools.permutations(range(7), len(flows))))
    least = (distances[sites[:, :, None], sites[:, None]] * flows).sum(axis=(1, 2)).min()
    proven = solve(from_charts(flows, distances), method="exact")
    assert (proven.cost, proven.optimal) == (least, True)


def test_a_proof_that_is_cut_short_gives_a_true_bound():
    rng = np.random.default_rng(3)
    problem = from_charts(rng.integers(0, 9, (10, 10)), rng.integers(0, 20, (10, 10)))
    short = solve(problem, Stop(evaluations=300), method="exact", seed=1)
    assert not short.optimal and short.bound <= solve(problem, method="exact", seed=1).cost <= short.cost


def test_the_prices_of_an_assignment_add_up_to_its_least_cost():
    costs = np.random.default_rng(0).integers(0, 9, (30, 4, 6)).astype(float)
    rows, columns = duals(costs)
    choices = np.array(list(itertools.permutations(range(6), 4)))
    assert (rows.sum(1) + columns.sum(1) == costs[:, range(4), choices].sum(axis=2).min(axis=1)).all()
    assert (costs >= rows[:, :, None] + columns[:, None]).all()


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_table_of_exchanges_stays_true(seed):
    problem, rng = with_everything(seed, 7, 9), np.random.default_rng(seed)
    model = assignment_of(problem)
    tabu = Tabu(model, rng)
    tabu.start(np.array([model.completed(np.full(9, -1), rng) for _ in range(3)]), np.array([2, 3, 9]))
    for _ in range(40):
        tabu.step()
    for sites, table in zip(tabu.sites, tabu.table, strict=True):
        for a, b in np.argwhere(np.isfinite(table)):
            other = sites.copy()
            other[[a, b]] = sites[[b, a]]
            assert model.allowed[range(9), other].all()
            assert table[a, b] * tabu.unit == pytest.approx(model.cost(other) - model.cost(sites), abs=0.05)


def test_a_planted_optimum_is_found_and_a_seed_repeats():
    rng = np.random.default_rng(5)
    distances = np.triu(rng.integers(1, 40, (40, 40)), 1)
    flows, shuffle = np.triu(40 - distances, 1), rng.permutation(40)
    problem = from_charts(flows[shuffle][:, shuffle], distances + distances.T)
    first, second = (solve(problem, Stop(evaluations=6000), seed=4) for _ in range(2))
    assert first.cost == (flows * distances).sum()  # the heaviest flows go the shortest ways
    assert (first.layout, first.run.evaluations) == (second.layout, second.run.evaluations)


SQUARES = {
    "aspect": {"area": 4, "max_aspect": 1},
    "least side": {"area": 4, "min_side": 2},
    "fixed": {"length": 2, "width": 2},
}


@pytest.mark.parametrize("size", SQUARES.values(), ids=SQUARES)
def test_equal_squares_on_a_grid_are_sites_however_given(size):
    sides = () if "length" in size else (2, 2)
    rules = [
        {"wall": "right"},
        {"existing": Position(0, 2, *sides), "move_cost": 7},
        {"covers": (2, 1)},
        {},
        {},
    ]
    problem = Problem(
        [Department(name, **size, **rule) for name, rule in zip("ABCDE", rules, strict=True)],
        [Flow("A", "B", 3), Flow("B", "C", 1), Flow("D", "E", 2, metric="chebyshev"), Flow("E", "Dock", 4)],
        Floor(6, 4),
        docks=[Dock("Dock", 0, 3)],
        blocked=[Blocked("Stairs", 4, 2, 2, 2)],
        apart=[Apart("A", "D")],
    )
    least = min(result.cost for result in every_result(problem) if result.feasible)
    found = solve(problem, Stop(evaluations=2000), seed=1)
    assert (found.cost, found.feasible, found.run.structure) == (least, True, "sites")
    assert [p.site for p in found.layout.departments] == [
        str(round(1 + p.x / 2 + 3 * p.y / 2)) for p in found.layout.departments
    ]
    assert solve(problem, method="exact", structure="sites").cost == least


def test_a_grid_keeps_its_other_structures_and_takes_a_layout_of_sites_alone():
    squares = [Department(name, 1, max_aspect=1) for name in "ABCD"]
    problem = Problem(squares, [Flow("A", "B", 1)], Floor(2, 2))
    assert {"sites", "bay"} <= set(fl_core.methods(problem)["default"].structures)
    listed = [{"name": name, "site": site} for name, site in zip("ABCD", "1423", strict=True)]
    assert evaluate(problem, fl_core.layout_from_dict({"departments": listed})).cost == 2
    assert site_boxes(problem.with_settings(max_aspect=2)) == ()


@pytest.mark.parametrize("rule", ["best", "first"])
def test_pairwise_exchange_lists_the_steps_that_a_student_would(rule):
    rng = np.random.default_rng(8)
    flows, distances = rng.integers(0, 9, (6, 6)), rng.integers(1, 20, (6, 6))

    def cost(sites):
        return (flows * distances[sites][:, sites]).sum()

    sites = list(range(6))
    expected = [([], cost(sites))]
    while True:
        swaps = [
            ([str(a + 1), str(b + 1)], [sites[{a: b, b: a}.get(k, k)] for k in range(6)])
            for a, b in itertools.combinations(range(6), 2)
        ]
        if not (better := [swap for swap in swaps if cost(swap[1]) < cost(sites)]):
            break
        names, sites = better[0] if rule == "first" else min(better, key=lambda swap: cost(swap[1]))
        expected.append((names, cost(sites)))
    result = solve(from_charts(flows, distances), method="pairwise-exchange", params={"rule": rule})
    assert len(expected) > 2 and [(s["exchange"], s["cost"]) for s in result.run.steps] == expected
    assert fl_core.result_from_dict(json.loads(json.dumps(result.to_dict()))).run.steps == result.run.steps


def test_todays_layout_pays_for_no_move_and_a_move_by_hand_pays_for_two():
    departments = [Department(n, existing_site=s, move_cost=5) for n, s in (("P", "B"), ("Q", "A"))]
    problem = Problem(departments, sites=[Site("A", 0, 0), Site("B", 1, 0)])
    today = layout_from_sites(problem)
    assert evaluate(problem, today).cost == 0
    assert evaluate(problem, move_to_site(problem, today, "P", "A")).other_costs == {"moving": 10}


def test_broken_rules_are_named():
    departments = [Department("P", 9, sites=("B",)), Department("Q")]
    problem = Problem(departments, sites=[Site("A", 0, 0, area=4), Site("B", 5, 0)])
    result = evaluate(problem, layout_from_sites(problem, {"P": "A", "Q": "A"}))
    assert [v.kind for v in result.violations] == ["site", "area", "overlap"]
    lost = Layout([replace(p, site="C") for p in result.layout.departments])
    with pytest.raises(InputError, match="department 'P': site is 'C'"):
        evaluate(problem, lost)


@pytest.mark.parametrize("count", [1, 2, 3, 12, 40])
@pytest.mark.parametrize("kind", ["line", "random", "equal", "zero"])
def test_sites_drawn_from_distances_never_overlap(kind, count):
    line = np.abs(np.arange(count) - np.arange(count)[:, None])
    random = np.random.default_rng(count).integers(0, 99, line.shape)
    table = {"line": line, "random": random, "equal": np.sign(line), "zero": 0 * line}[kind]
    edges = Layout(site_boxes(from_charts([[0]], table))).edges()
    gap = np.maximum(edges[:2, :, None] - edges[2:, None], edges[:2, None] - edges[2:, :, None]).max(axis=0)
    assert (edges[2:] > edges[:2]).all() and (gap[line > 0] > 0).all()
    if kind == "line":
        assert (np.diff(edges[0]) > 0).all() and np.ptp(edges[1]) < 1e-3


TWO = [Site("A"), Site("B")]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sites": TWO[:1]}, "2 departments but only 1 site"),
        ({"distances": [[0, 1]]}, "has 1 rows, but there are 2 sites"),
        ({"distances": [[0, 1], [1]]}, r"Row 2 \(B\) .* has 1 numbers"),
        ({"distances": [[0, -1], [1, 0]]}, "from 'A' to 'B' is -1"),
        ({"distances": [[0, float("nan")], [1, 0]]}, "from 'A' to 'B' is nan"),
        ({"distances": ()}, "Site 'A' lacks x or y"),
        ({"sites": ()}, "'distances' but no 'sites'"),
        ({"metric": "contour"}, "Contour distances need the walls"),
        ({"docks": [Dock("Gate", 0, 0)]}, "Dock 'Gate' is a point"),
        ({"departments": [Department("P", sites=("C",))]}, "'P': a site in 'sites' is 'C'"),
        ({"departments": [Department("P", wall="left")]}, "'P' has 'wall'"),
        ({"departments": [Department(n, existing_site="A") for n in "PQ"]}, "both have the existing_site"),
        ({"departments": [Department(n, sites=("A",)) for n in "PQ"]}, "'P', 'Q' fit and may take only 'A'"),
        ({"departments": [Department("P", 9)], "sites": [replace(s, area=4) for s in TWO]}, "area of 9"),
    ],
)
def test_bad_input_names_the_place(changes, message):
    fields = {"departments": [Department("P"), Department("Q")], "sites": TWO, "distances": [[0, 1], [1, 0]]}
    with pytest.raises(InputError, match=message):
        solve(Problem(**fields | changes), Stop(evaluations=1))


@pytest.mark.parametrize(
    ("count", "settings", "message"),
    [
        (3, {"method": "tate-smith"}, "has given sites. For this problem use default, exact, pairwise"),
        (3, {"structure": "bay"}, "has given sites"),
        (31, {"method": "exact"}, "at most 30 departments"),
    ],
)
def test_methods_that_cannot_take_sites_say_why(count, settings, message):
    with pytest.raises(InputError, match=message):
        solve(from_charts(np.eye(count), np.ones((count, count))), **settings)
