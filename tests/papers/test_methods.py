import itertools
from dataclasses import replace

import numpy as np
import pytest

from fl_core import (
    Blocked,
    Department,
    Floor,
    Flow,
    InputError,
    Layout,
    Placement,
    Problem,
    Search,
    Stop,
    evaluate,
    solve,
)
from fl_core.instances import generate, load_instance
from fl_core.model.parts import AisleRules
from fl_core.solvers.papers import evolution
from fl_core.solvers.papers.ozdemir import CraneObjective
from fl_core.structures.floorplan import Floorplan
from tests.shared import shared_layout

METHODS = ["tate-smith", "ozdemir"]
SMALL = {"tate-smith": {"runs": 20}, "ozdemir": {"runs": 2, "population": 60, "children": 60}}


def run(problem, method, stop=None, structure=None, initial=None, seed=1, **params):
    search = Search(
        problem,
        stop,
        method=method,
        seed=seed,
        structure=structure,
        initial=initial,
        params=SMALL[method] | params,
    )
    return list(search), search.result()


def all_bays(problem):
    for order in itertools.permutations(problem.departments):
        for breaks in itertools.product([False, True], repeat=len(order) - 1):
            ends = [0, *(k + 1 for k, cut in enumerate(breaks) if cut), len(order)]
            placed, x = [], 0
            for start, end in itertools.pairwise(ends):
                width, y = sum(d.area for d in order[start:end]) / problem.floor.height, 0
                for d in order[start:end]:
                    placed.append(Placement(d.name, x, y, width, d.area / width))
                    y += d.area / width
                x += width
            yield Layout(placed)


@pytest.mark.parametrize("metric", ["rectilinear", "chebyshev"])
def test_both_find_the_enumerated_optimum(metric):
    problem = generate(4, 5, max_aspect=3).with_settings(metric=metric)
    optimum = min((evaluate(problem, layout) for layout in all_bays(problem)), key=lambda r: r.rank)
    assert optimum.feasible
    for method in METHODS:
        assert run(problem, method, Stop(evaluations=5000))[1].cost == pytest.approx(optimum.cost)


def test_tate_smith_matches_the_papers_mean_on_van_camp():
    steps, result = run(load_instance("vc10"), "tate-smith", solutions=30_000)
    stats = steps[-1].stats
    assert result.run.stopped == "solutions" and result.run.evaluations == pytest.approx(600_000, abs=250)
    assert stats["runs_mean"] == pytest.approx(21745.7, rel=0.03)
    assert stats["runs_best"] == pytest.approx(result.cost, rel=1e-5)
    assert stats["best_overall"] < stats["runs_best"] < stats["runs_mean"] < stats["runs_worst"]
    assert 0 < stats["penalty"] <= stats["runs_best"] - stats["best_overall"]


def test_the_papers_rules_end_only_an_unbounded_search():
    problem = load_instance("vc1")
    steps, result = run(problem, "tate-smith", generations=30)
    assert (steps[-1].stats["generation"], result.run.stopped) == (30, "generations")
    steps, result = run(problem, "ozdemir", stall=15, runs=1)
    assert result.run.stopped == "stall" and steps[-1].stats["generation"] > 15
    assert result.run.evaluations == pytest.approx(60 + steps[-1].stats["generation"] * (60 + 48), rel=0.01)
    for method, params in (("tate-smith", {"generations": 1}), ("ozdemir", {"stall": 1})):
        assert run(problem, method, Stop(evaluations=9000), **params)[1].run.stopped == "evaluations"


def test_populations_are_ranked_by_the_adaptive_penalty(monkeypatch):
    problem, seen = load_instance("ab20").with_settings(max_aspect=10), []
    monkeypatch.setattr(evolution, "_SLICE", 0)
    monkeypatch.setattr(evolution, "_SHOWN", 10)
    for progress in run(problem, "tate-smith", runs=1, generations=40, severity=2)[0][10:]:
        members = [evaluate(problem, layout) for layout in progress._step.population()]
        stats = progress.stats
        assert stats["penalty"] == pytest.approx(progress.best.cost - stats["best_overall"], abs=0.01)
        assert stats["feasible_share"] == np.mean([member.feasible for member in members])
        fitness = [member.cost + len(member.violations) ** 2 * stats["penalty"] for member in members]
        assert fitness == pytest.approx(sorted(fitness), rel=1e-5)
        seen += [len(member.violations) for member in members]
    assert max(seen) > 1


def test_norman_has_five_mutants_in_every_generation():
    problem = generate(6, 1).with_settings(metric="contour")
    steady, varying = (
        solve(
            problem, method="norman", seed=0, params={"runs": 2, "generations": 40, "steady_mutants": steady}
        )
        for steady in (True, False)
    )
    assert steady.run.evaluations == 2 * (10 + 40 * 6) != varying.run.evaluations
    assert varying.layout == run(problem, "tate-smith", runs=2, generations=40, seed=0)[1].layout


def test_tate_and_smiths_layout_has_the_contour_cost_that_norman_et_al_allow():
    """They give centroid layouts 4.6% to 112% more than their own best, which is 1343.2 here."""
    problem, placed, x = load_instance("ba14-padded"), [], 0
    for bay in ((10, 6, 14), (11, 5, 13), (1,), (3,), (2,), (4,), (7, 8, 9, 12)):
        members, y = [problem.departments[number - 1] for number in bay], 0
        width = sum(d.area for d in members) / problem.floor.height
        for d in members:
            placed.append(Placement(d.name, x, y, width, d.area / width))
            y += d.area / width
        x += width
    cost = evaluate(problem.with_settings(metric="contour"), Layout(placed)).cost
    assert cost == pytest.approx(2809.9) and 1.046 < cost / 1343.2 < 2.12


@pytest.mark.parametrize(
    ("method", "changes", "reason"),
    [
        ("norman", {}, "needs the metric 'contour'"),
        ("tate-smith", {"clearance": 0.1}, "no clearance"),
        ("ozdemir", {"aisles": AisleRules(1)}, "aisles of a given width"),
        (
            "tate-smith",
            {"departments": [Department("a", 4), Department("m", length=2, width=1)]},
            "'m' has a fixed",
        ),
        ("dunker", {}, "'a' is given by area"),
        (
            "coevolution",
            {"departments": [Department(n, length=2, width=1) for n in "am"], "aisles": AisleRules(1)},
            "aisles",
        ),
    ],
)
def test_a_method_says_why_it_cannot_take_a_problem(method, changes, reason):
    problem = Problem([Department("a", 4), Department("m", 2)], [Flow("a", "m", 1)], Floor(9, 9))
    with pytest.raises(InputError, match=reason):
        Search(replace(problem, **changes), method=method)


@pytest.mark.parametrize("method", METHODS)
def test_a_marked_pillar_may_stand_in_a_department(method):
    pillar = Blocked("pillar", 1, 1, 0.5, 0.5, pillar=True)
    problem = Problem(
        [Department(name, 8) for name in "ab"], [Flow("a", "b", 1)], Floor(4, 4), blocked=[pillar]
    )
    result = run(problem, method, Stop(evaluations=500))[1]
    assert result.feasible and result.cost == pytest.approx(2)


def test_equation_3():
    names = "abcd"
    flows = [Flow("a", "b", 2, metric="chebyshev"), Flow("a", "c", 3, metric="rectilinear")]
    problem = Problem([Department(name, 1) for name in names], flows, Floor(9, 9))
    objective = CraneObjective(problem, Floorplan(problem))

    def score(x, y):
        corners = [(0, 0), (x, y), (0, 1), (8, 8)]
        layout = Layout([Placement(name, *at, 1, 1) for name, at in zip(names, corners, strict=True)])
        return objective.score(layout.edges()[:, :, None])[:, 0].tolist()

    assert score(4, 0.5) == pytest.approx([2 * 4 + 3, 0, 0])
    assert score(4, 3) == pytest.approx([11 * (5 + 2) / 5, 0, 1 + 2.75 / (2.75 + 18)], rel=1e-3)
    assert score(1, 4) == pytest.approx([11 * (5 + 3) / 5, 0, 1 + 0.75 / (0.75 + 18)], rel=1e-3)


def test_seeding_hands_the_single_metric_layouts_to_every_run():
    def first_of_the_main_search(seeds):
        steps = run(load_instance("vc4"), "ozdemir", Stop(evaluations=40_000), seeds=seeds)[0]
        return next(step for step in steps if "runs" in step.stats)

    seeded, unseeded = first_of_the_main_search(2), first_of_the_main_search(0)
    assert seeded.evaluations == pytest.approx(20_000, rel=0.06) and unseeded.evaluations == 120
    assert seeded.stats["runs_worst"] < unseeded.best.cost


def test_ab3_has_no_feasible_layout():
    steps, result = run(load_instance("ab3"), "ozdemir", stall=5)
    assert not result.feasible and steps[-1].stats["runs_feasible"] == 0


@pytest.mark.parametrize("method", METHODS)
class TestBoth:
    def test_a_seed_repeats(self, method):
        first, second = (run(load_instance("vc5"), method, Stop(evaluations=5000))[1] for _ in range(2))
        assert first.layout == second.layout

    def test_a_warm_start_enters_every_run(self, method):
        start = shared_layout("ab2-bay")
        steps, _ = run(load_instance("ab2"), method, Stop(evaluations=1), initial=start)
        assert steps[0].stats["runs_worst"] == pytest.approx(563.04, abs=0.01)

    def test_slicing_goes_deeper_than_bays(self, method):
        steps, _ = run(
            load_instance("du62"), method, Stop(evaluations=1), "slicing", shared_layout("du62-slicing")
        )
        assert steps[0].stats["runs_worst"] == pytest.approx(3605513.67, rel=1e-5)

    @pytest.mark.parametrize("structure", ["bay", "slicing"])
    def test_blocked_floor_and_pairs_to_keep_apart(self, method, structure):
        assert run(load_instance("l-shape"), method, Stop(evaluations=60_000), structure)[1].feasible

    @pytest.mark.parametrize("settings", [{"metric": "contour"}, {"doors": True}])
    def test_routed_costs(self, method, settings):
        steps, result = run(
            load_instance("workshop").with_settings(**settings), method, Stop(evaluations=3000)
        )
        assert result.feasible and result.cost <= steps[-1].stats["runs_best"] * 1.001
        assert result.rank < steps[0].best.rank

    def test_cranes_beside_aisles(self, method):
        problem = load_instance("vc5")
        systems = [replace(s, metric="contour") if s.name == "forklift" else s for s in problem.systems]
        steps, result = run(replace(problem, systems=systems), method, Stop(evaluations=10_000))
        assert result.feasible and result.cost == pytest.approx(steps[-1].stats["runs_best"], rel=1e-3)

    def test_one_department(self, method):
        problem = Problem([Department("a", 4, max_aspect=1.5)], floor=Floor(2, 2))
        assert solve(problem, method=method).feasible

    @pytest.mark.parametrize(
        "bad", [{"population": 1}, {"mutation_rate": 2}, {"children": 999}, {"runs": 10**9}, {"depth": 0}]
    )
    def test_bad_parameters_are_named(self, method, bad):
        with pytest.raises(InputError, match=next(iter(bad))):
            Search(load_instance("vc10"), method=method, params=bad)


def test_hopeless_layouts_skip_the_network(monkeypatch):
    costs, original = [], evolution.Evolution._record
    monkeypatch.setattr(
        evolution.Evolution, "_record", lambda *args: (costs.extend(args[2][0].ravel()), original(*args))
    )
    problem = load_instance("ab2").with_settings(metric="contour")
    run(problem, "tate-smith", generations=10, skip_hopeless=False)
    assert np.isfinite(costs).all()
    run(problem, "tate-smith", generations=10)
    assert np.isinf(costs).mean() > 0.1


@pytest.mark.parametrize(
    "params", [{"culling": False}, {"mutation_rate": 1}, {"children": 0}, {"turned": True}]
)
def test_variants_of_tate_smith_improve_on_their_start(params):
    steps, result = run(load_instance("workshop"), "tate-smith", generations=100, **params)
    assert result.feasible and result.rank < steps[0].best.rank
