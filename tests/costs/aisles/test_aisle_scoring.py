"""`evaluate` for aisles with a width: worked cases, a slow oracle, and a walk on a grid."""

import itertools
import math
from collections import deque
from dataclasses import replace

import numpy as np
import pytest

from fl_core import (
    Blocked,
    Department,
    Dock,
    DoorRules,
    Floor,
    Flow,
    HandlingSystem,
    Layout,
    Placement,
    Problem,
    cost_by_metric,
    evaluate,
)
from fl_core.files.layout_json import result_from_dict
from fl_core.model.parts import Aisle, AisleRules
from tests.costs.aisles.oracle import judge

MAIN = Aisle((0, 5), (20, 5), width=2)


def hall(**changes):
    """A and B stand below the aisle, and C above its far end."""
    problem = Problem(
        [Department("A", 40), Department("B", 40), Department("C", length=5, width=4)],
        [Flow("A", "C", 10), Flow("Gate", "B", 1)],
        Floor(20, 10),
        metric="contour",
        docks=[Dock("Gate", 0, 5)],
        aisles=AisleRules(2),
    )
    return replace(problem, **changes)


def plan(*aisles, a=((2, 4),), b=((12, 4),), c=((17, 6),)):
    placed = Placement("A", 0, 0, 10, 4, a), Placement("B", 10, 0, 10, 4, b), Placement("C", 15, 6, 5, 4, c)
    return Layout(placed, aisles)


def messages(result):
    return " | ".join(violation.message for violation in result.violations)


def test_a_worked_example():
    result = evaluate(hall(), plan(MAIN))
    assert result.feasible
    assert result.cost == 10 * (1 + 15 + 1) + (12 + 1)
    assert result.flows[0].route == ((2, 4), (2, 5), (17, 5), (17, 6))
    loads = [(a.start[0], a.end[0], a.load, a.width) for a in result.aisles]
    assert loads == [(0, 2, 1, 2), (2, 12, 11, 2), (12, 17, 10, 2), (17, 20, 0, 2)]
    assert (result.aisle_area, result.aisle_share) == (40, 0.2)
    assert result_from_dict(result.to_dict()) == result


def test_missing_doors_are_placed_where_flows_are_shortest():
    result = evaluate(hall(), plan(MAIN).without_io())
    assert result.cost == 10 * (1 + 5 + 1) + (10 + 1)
    assert [p.io for p in result.layout.departments] == [((10, 4),), ((10, 4),), ((15, 6),)]
    costs = cost_by_metric(hall(), plan(MAIN))
    assert (costs["contour"], costs["rectilinear"]) == (result.cost, 10 * 18.5 + 18)


@pytest.mark.parametrize(
    ("changes", "layout", "words"),
    [
        ({}, plan(Aisle((0, 5), (21, 5), width=2)), "sticks out of the floor by 1"),
        ({}, plan(Aisle((0, 5), (20, 5), width=3)), "'A' reaches 0.5 into the aisle"),
        ({"blocked": [Blocked("P", 7, 5.5, 1, 1, pillar=True)]}, plan(MAIN), "into the pillar 'P'"),
        ({"aisles": AisleRules(2.5)}, plan(MAIN), "is 2 wide, not 2.5"),
        ({}, plan(Aisle((1.5, 5), (20, 5), width=2)), "No aisle reaches the dock 'Gate'"),
        ({}, plan(MAIN, c=((17, 10),)), "No aisle reaches a door of 'C'"),
        ({}, plan(MAIN, c=((17, 5.5),)), "not on its wall"),
        ({}, plan(Aisle((0, 5), (13, 5), width=2), Aisle((14, 5), (20, 5), width=2)), "'C' is not joined"),
        ({}, plan(MAIN, Aisle((2, 9), (8, 9), width=2)), "(2, 9) to (8, 9) is not joined"),
        ({"aisles": AisleRules(2, (Aisle((5, 5), (5, 10)),))}, plan(MAIN), "5 of it is missing"),
        ({"doors": True}, plan(MAIN, a=((2, 4), (3, 4))), "has 2 doors, but may have 1"),
        (
            {"systems": [HandlingSystem("truck", "contour", aisle_width=3)]}
            | {"flows": [Flow("A", "C", 1, system="truck")]},
            plan(MAIN),
            "No aisle 3 wide joins 'A' and 'C'",
        ),
    ],
)
def test_each_rule_is_named(changes, layout, words):
    assert words in messages(evaluate(hall(**changes), layout))


def test_a_department_may_have_several_doors_but_is_no_short_cut():
    problem = hall(flows=[Flow("Gate", "A", 1), Flow("A", "C", 1), Flow("Gate", "C", 1)])
    result = evaluate(problem, plan(MAIN, a=((1, 4), (9, 4))))
    assert result.feasible
    assert [flow.distance for flow in result.flows] == [2, 10, 18]


def test_door_rules_bind_the_department_that_states_them():
    def solved(rules):
        problem = hall(flows=[Flow("Gate", "A", 1), Flow("A", "C", 2)])
        departments = (Department("A", 40, doors=rules), *problem.departments[1:])
        return evaluate(replace(problem, departments=departments), plan(MAIN).without_io())

    assert solved(DoorRules()).cost == 1 + 2 * 7
    assert solved(DoorRules(cost=3)).cost == 11 + 2 * 7 + 3
    assert solved(DoorRules(cost=3, count=2)).cost == 1 + 2 * 7 + 6
    assert solved(DoorRules(separate=True)).layout.departments[0].io_roles == ("in", "out")
    assert "No aisle reaches a door of 'A'" in messages(solved(DoorRules(sides=("bottom",))))


def test_gaps_become_aisles_and_existing_ones_stay():
    spur = Aisle((5, 7), (5, 10))
    result = evaluate(hall(aisles=AisleRules(2, (spur,))), plan().without_io())
    assert result.feasible
    assert result.cost == 10 * 7 + 11
    assert judge(result.to_dict())[0] == []
    assert evaluate(result.problem, result.layout) == result
    assert evaluate(hall(), plan()).cost == evaluate(hall(), plan(MAIN)).cost  # its own doors stay


def test_a_dock_in_a_corner_is_reached():
    assert evaluate(hall(docks=[Dock("Gate", 0, 9.7)]), plan().without_io()).feasible


def test_gaps_that_are_too_narrow_are_named_with_the_missing_floor():
    result = evaluate(hall(aisles=AisleRules(9)), plan().without_io())
    assert "No gap 9 wide leads to a door of 'A'" in messages(result)
    assert "more floor is missing" in messages(result)


def scattered(seed):
    """Rectangles on whole numbers, with some pillars, two widths and a dock."""
    rng, placed = np.random.default_rng(seed), []
    while len(placed) < 9:
        (x, y), size = rng.integers(0, 20, 2).tolist(), rng.integers(2, 6, 2).tolist()
        p = Placement(f"d{len(placed)}", x, y, *(size if len(placed) < 7 else (1, 1)))
        if all(
            max(p.x - q.x - q.width, q.x - p.x - p.width, p.y - q.y - q.height, q.y - p.y - p.height) >= 0
            for q in placed
        ):
            placed.append(p)
    names = [p.name for p in placed[:7]] + ["dock"]
    pairs = [rng.choice(names, 2, replace=False).tolist() for _ in range(9)]
    problem = Problem(
        [Department(p.name, p.width * p.height) for p in placed[:7]],
        [Flow(a, b, k + 1, system="wide" if k < seed % 3 else None) for k, (a, b) in enumerate(pairs)],
        Floor(26, 26),
        metric="contour",
        systems=[HandlingSystem("wide", "contour", aisle_width=4)],
        docks=[Dock("dock", 26, int(rng.integers(2, 24)))],
        blocked=[Blocked(p.name + "!", p.x, p.y, 1, 1, pillar=True) for p in placed[7:]],
        aisles=AisleRules(2),
    )
    return problem, Layout(placed[:7]), placed


def walk(placed, source, target, half):
    """The shortest way of a square vehicle over the whole numbers, by breadth-first search."""

    def away(point, p):
        return max(p.x - point[0], point[0] - p.x - p.width, 0), max(
            p.y - point[1], point[1] - p.y - p.height, 0
        )

    grid = itertools.product(range(half, 27 - half), repeat=2)
    free = {point for point in grid if all(max(away(point, p)) >= half for p in placed)}
    steps = {point: 0 for point in free if math.hypot(*away(point, source)) <= half}
    waiting = deque(steps)
    while waiting:
        x, y = point = waiting.popleft()
        if math.hypot(*away(point, target)) <= half:
            return steps[point] + 2 * half
        for other in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)):
            if other in free and other not in steps:
                steps[other] = steps[point] + 1
                waiting.append(other)
    return math.inf


def test_ways_through_gaps_are_the_shortest_and_pass_the_oracle():
    feasible = 0
    for seed in range(30):
        problem, layout, placed = scattered(seed)
        result = evaluate(problem, layout)
        faults, lengths = judge(result.to_dict(), square_ends=True)
        assert result.feasible == (not faults), seed
        ends = {p.name: p for p in placed} | {"dock": Placement("dock", 26, problem.docks[0].y, 0, 0)}
        walks = [walk(placed, ends[f.source], ends[f.target], 2 if f.system else 1) for f in problem.flows]
        if result.feasible:
            feasible += 1
            assert [flow.distance for flow in result.flows] == pytest.approx(lengths), seed
            assert lengths == pytest.approx(walks), seed
            assert evaluate(problem, result.layout).cost == pytest.approx(result.cost)
            legs = sum(
                math.dist(*f.route[k]) * f.amount for f in result.flows for k in (slice(2), slice(-2, None))
            )
            carried = sum(math.dist(a.start, a.end) * a.load for a in result.aisles)
            assert carried + legs == pytest.approx(result.cost)
    assert feasible >= 15
