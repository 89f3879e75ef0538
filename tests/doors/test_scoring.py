"""The single-I/O cost in `evaluate`, in a batch, in a search and on the command line."""

import json
from dataclasses import replace

import numpy as np
import pytest

from fl_core import DoorRules, Layout, Stop, evaluate, layout_to_dict, problem_to_dict, solve
from fl_core.cli import main
from fl_core.costs.batch import CostModel
from fl_core.doors import place_io
from tests.costs.contour.oracle import random_case
from tests.doors.test_placement import LEFT, PAIR, RIGHT, RULES, with_rules


def score(rule, io, roles=()):
    problem = replace(with_rules(PAIR, [rule, DoorRules()]), doors=True)
    return evaluate(problem, Layout([replace(LEFT, io=io, io_roles=roles), replace(RIGHT, io=((4, 1),))]))


def test_flows_use_the_layouts_own_doors():
    assert score(DoorRules(), ((0, 1),)).cost == 1 + 4 + 1
    result = score(DoorRules(count=2, cost=10), ((0, 1), (2, 3)))
    assert result.feasible and result.other_costs == {"doors": 20} and result.cost == 24
    assert score(DoorRules(separate=True), ((2, 1), (0, 1)), ("in", "out")).cost == 6


def test_only_missing_doors_are_placed():
    assert [p.io for p in score(DoorRules(), ()).layout.departments] == [((2, 1),), ((4, 1),)]
    half = score(DoorRules(separate=True), ((0, 1),), ("in",)).layout.departments[0]
    assert (half.io, half.io_roles) == (((0, 1), (2, 1)), ("in", "out"))


@pytest.mark.parametrize(
    ("rule", "io", "message"),
    [
        (DoorRules(), ((1, 1),), "not on its wall"),
        (DoorRules(), ((2, 5),), "not on its wall"),
        (DoorRules(forbidden=("right",)), ((2, 1),), "on a side that may have none"),
        (DoorRules(), ((2, 1), (2, 2)), "has 2 doors, but may have 1"),
    ],
)
def test_doors_that_break_the_rules_are_named(rule, io, message):
    (violation,) = score(rule, io).violations
    assert violation.departments == ("A",) and message in violation.message


@pytest.mark.parametrize("rules", [RULES[:1] * 7, RULES], ids=["plain", "extended"])
def test_the_batch_cost_is_a_little_above_the_optimum(rules):
    ratios = []
    for seed in range(12):
        problem, layout = random_case(np.random.default_rng(seed), 7, docks=seed % 2)
        exact = place_io(with_rules(problem, rules), layout)
        mirrored = layout.edges()[[2, 1, 0, 3]] * [[-1], [1], [-1], [1]] + [[12], [0], [12], [0]]
        edges = np.stack([mirrored, layout.edges(), mirrored], axis=2).astype(np.float32)
        ratios.append(CostModel(exact.problem).cost(edges)[1] / exact.cost)
    assert min(ratios) > 0.999 and np.mean(ratios) < 1.1


def test_the_integrated_search_ends_with_the_best_doors_for_its_layout():
    problem = replace(random_case(np.random.default_rng(0), 7)[0], doors=True)
    result = solve(problem, Stop(evaluations=5000), seed=0)
    assert result.feasible and result.cost == pytest.approx(place_io(problem, result.layout).cost)


def test_the_command(tmp_path, capsys):
    problem, layout = random_case(np.random.default_rng(0), 5)
    paths = [tmp_path / f"{name}.json" for name in ("problem", "layout", "doors")]
    paths[0].write_text(json.dumps(problem_to_dict(problem)))
    paths[1].write_text(json.dumps(layout_to_dict(layout)))
    command = ["place-io", str(paths[0]), str(paths[1])]
    assert main([*command, "--output", str(paths[2])]) == 0
    written = json.loads(paths[2].read_text())
    assert written["optimal"] and written["bound"] == written["cost"] == place_io(problem, layout).cost
    assert all(len(department["io"]) == 1 for department in written["departments"])
    assert main([*command, "--method", "ga", "--set", "seeding=true", "--compare"]) == 0
    printed = capsys.readouterr().out
    assert "Proven optimal" in printed and "Doors:" in printed and "lower bound" in printed
    assert main([*command, "--set", "elite=1"]) == 2
