"""The paper's operators, its groups, and coevolution."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from fl_core import Floor, InputError, Search, Stop, evaluate, solve
from fl_core.fixed import group_by_flow
from fl_core.instances import generate
from fl_core.solvers.papers.dunker import coevolution
from fl_core.solvers.papers.dunker.areas import Areas
from fl_core.solvers.papers.dunker.coevolution import Params, form_groups, next_slack
from fl_core.solvers.papers.dunker.genetic import Evolution, Settings, order_crossover
from fl_core.structures.free.scene import Scene
from tests.fixed.oracle import check, everything, gaps, plain
from tests.shared import shared_problem

# Dunker, Radons & Westkämper (2003), Table 4: the four groups of P62, by the flow inside each.
TABLE_4 = {
    4819: [1, 4, 6, 8, 10, 12, 17, 23, 30, 33, 38, 39, 41, 45, 54, 58],
    4998: [3, 18, 19, 20, 21, 22, 24, 25, 26, 32, 35, 36, 51, 53, 56, 60],
    4944: [2, 5, 15, 27, 29, 37, 40, 42, 43, 44, 46, 47, 49, 52, 62],
    4417: [7, 9, 11, 13, 14, 16, 28, 31, 34, 48, 50, 55, 57, 59, 61],
}


def inside(problem, group):
    names = set(map(str, group))
    return sum(flow.amount for flow in problem.flows if {flow.source, flow.target} <= names)


def test_table_4_and_a_grouping_at_least_as_good():
    problem = shared_problem("p62")
    assert [inside(problem, group) for group in TABLE_4.values()] == list(TABLE_4)
    groups = group_by_flow(problem, 16)
    assert len(groups) == 4 and max(map(len, groups)) == 16
    assert sorted(itertools.chain(*groups)) == sorted(d.name for d in problem.departments)
    assert sum(inside(problem, group) for group in groups) >= sum(TABLE_4)


@pytest.mark.parametrize("seed", range(3))
def test_grouping_equals_enumeration(seed):
    problem = plain(8, seed)
    names = {d.name for d in problem.departments}
    best = max(
        inside(problem, half) + inside(problem, names - set(half))
        for half in itertools.combinations(names, 4)
    )
    assert sum(inside(problem, group) for group in group_by_flow(problem, 4)) == best


def test_a_bad_group_size_is_refused():
    with pytest.raises(InputError, match="group size"):
        group_by_flow(plain(3, 0), 0)


def test_the_users_groups_come_first_and_tied_departments_stay_out():
    problem = everything(0)
    mine = [replace(d, group="wet") if d.name in ("paint", "oven") else d for d in problem.departments]
    groups = form_groups(replace(problem, departments=mine), Params(groups=1))
    assert groups == {"wet": ["paint"], "Group 1": ["cell", "store"]}


def test_order_crossover():
    child = order_crossover(np.array([1, 2, 3, 4, 5, 6]), np.array([6, 4, 1, 5, 3, 2]), 2, 4)
    assert child.tolist() == [6, 1, 3, 4, 5, 2]


@pytest.mark.parametrize(("new", "slack"), [([15, 8], 0.9), ([8, 14], 0.6), ([10, 9], 0.4), ([7, 7], 0.4)])
def test_the_slack_follows_section_3_2(new, slack):
    assert next_slack(Params(), 0.6, [10, 8], new) == pytest.approx(slack)


@pytest.mark.parametrize("poses", ["exact", "rounded"])
def test_every_individual_is_feasible_and_costs_what_it_says(poses):
    problem = plain(5, 7, clearance=1)
    scene = Scene(problem)
    settings = Settings(2, 2, 2, generations=2, poses=poses, duplicates="dropped")
    evolution = Evolution(scene, settings, np.random.default_rng(0))
    costs = [evolution.best.cost for _ in evolution.steps()]
    assert costs[-1] == min(costs) == evolution.population[0].cost
    assert 2 < len({round(one.cost, 6) for one in evolution.population}) == len(evolution.population) <= 8
    for individual in evolution.population:
        result = evaluate(problem, scene.layout(individual.plan))
        check(problem, result)
        assert result.cost == pytest.approx(individual.cost)


def test_dunker_ends_by_the_papers_rules():
    small = {"crossovers": 1, "mutations": 1, "copies": 1}
    rules = {
        "converged": {"min_change": 9},
        "stagnation": {"patience": 1, "min_change": 0},
        "generations": {"generations": 0},
    }
    for reason, params in rules.items():
        assert solve(plain(4, 2), method="dunker", seed=0, params=small | params).run.stopped == reason


@pytest.mark.parametrize("duplicates", ["kept", "replaced", "dropped"])
def test_the_population_keeps_its_size_unless_duplicates_are_dropped(duplicates):
    settings = Settings(3, 1, 3, generations=5, min_change=0, poses="rounded", duplicates=duplicates)
    evolution = Evolution(Scene(plain(4, 7)), settings, np.random.default_rng(0))
    seen = [list(evolution.population) for _ in evolution.steps() if evolution.generation]
    sizes, different = ({len(count(round(one.cost, 6) for one in p)) for p in seen} for count in (list, set))
    assert (sizes == {10}) == (duplicates != "dropped") and max(sizes) == 10
    assert (different == sizes) == (duplicates != "kept")


@pytest.mark.parametrize(("watch", "count"), [("best", 1), ("average", 3)])
def test_a_run_ends_when_what_it_watches_has_stood(watch, count):
    settings = Settings(
        3, 1, 3, patience=2, min_change=0, poses="rounded", watch=watch, duplicates="replaced"
    )
    evolution, history = Evolution(Scene(plain(5, 7)), settings, np.random.default_rng(1)), {}
    for _ in evolution.steps():
        history[evolution.generation] = round(sum(one.cost for one in evolution.population[:count]), 6)
    values = [*list(history.values())[1:], round(sum(one.cost for one in evolution.population[:count]), 6)]
    stood = [len(set(values[k : k + 3])) == 1 for k in range(len(values) - 2)]
    assert evolution.stopped == "stagnation" and stood[-1] and not any(stood[:-1])


@pytest.mark.parametrize("keep", [True, False])
def test_groups_keep_their_genes_however_their_areas_turn(monkeypatch, keep):
    """Kept genes hold in the layout that goes with them, and are not always those that it suggests."""
    differ, turned, genome, carry = [], [], coevolution._genome, Areas.carry

    def watched(evolution, member):
        found = genome(evolution, member)
        spare = evolution.reduced.spare(member.plan)
        assert spare[np.arange(len(spare)), found.bits].min(initial=0) > -1e-6
        differ.append((found.bits != spare.argmax(axis=1)).any())
        return found

    def carried(areas, group, plan):
        turned.append((areas.plan.pose + plan.pose)[areas.count + group] % 2)
        return carry(areas, group, plan)

    monkeypatch.setattr(coevolution, "_genome", watched)
    monkeypatch.setattr(Areas, "carry", carried)
    params = {"keep_genes": keep, "poses": "rounded"}
    solve(plain(10, 1), Stop(evaluations=250), method="coevolution", seed=0, params=params)
    assert any(turned) and any(differ) == keep


def test_groups_stay_in_areas_that_do_not_overlap():
    problem = plain(6, 1, floor=Floor(30, 22))
    steps = [p._step for p in Search(problem, Stop(evaluations=150), method="coevolution", seed=0)]
    shown = [step for step in steps if step.layout and step.areas]
    assert len(shown) >= 4 and shown[-1].stats["slack"] < shown[0].stats["slack"]
    for step in shown:
        check(problem, evaluate(problem, step.layout))
        areas = {area.name: area for area in step.areas}
        assert len(areas) == 2 and max(gaps(*step.areas)) > -1e-6
        for p in step.layout.departments:
            area = areas[step.groups[p.name]]
            assert area.x - 1e-6 <= p.x <= area.x + area.width - p.width + 1e-6
            assert area.y - 1e-6 <= p.y <= area.y + area.height - p.height + 1e-6


def test_parallel_groups_give_the_serial_result():
    one, two = (
        solve(plain(6, 2), Stop(evaluations=60), method="coevolution", seed=0, workers=w) for w in (1, 2)
    )
    assert one.layout == two.layout and (one.run.workers, two.run.workers) == (1, 2)


@pytest.mark.parametrize("method", ["dunker", "coevolution"])
def test_the_first_layout_owes_nothing_to_the_flows(method):
    """Else a paper's method could report the default method's work as its own."""
    problem = generate(20, 1, fixed_size=True)
    other = replace(problem, flows=generate(20, 2, fixed_size=True).flows)
    first = [
        next(p.best for p in Search(one, method=method, seed=0) if p.best.feasible)
        for one in (problem, other)
    ]
    assert (first[0].layout.edges() == first[1].layout.edges()).all()
