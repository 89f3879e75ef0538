"""Contour distance and doors where areas and machines mix, and where pillars stand in departments."""

from dataclasses import replace

import numpy as np
import pytest

from fl_core import Blocked, Department, Floor, Flow, Layout, Placement, Problem, evaluate
from fl_core.costs.batch import CostModel

ROW = Layout(
    [Placement("A", 0, 0, 4, 4), Placement("B", 4, 0, 4, 4), Placement("M", 8, 0, 4, 2, pose=0)],
)
MIXED = Problem(
    [Department("A", 16), Department("B", 16), Department("M", length=4, width=2, io=(1, 0))],
    [Flow("A", "M", 1)],
    Floor(12, 4),
    metric="contour",
)


def test_a_machine_keeps_its_own_point_beside_areas():
    result = evaluate(MIXED, ROW)
    assert result.cost == 4 + 3 + 1
    assert [p.io for p in result.layout.departments] == [((4, 0),), (), ((11, 1),)]
    assert evaluate(MIXED, result.layout) == result


def test_a_machines_own_point_is_not_taken_for_a_door():
    result = evaluate(replace(MIXED, doors=True), evaluate(MIXED, ROW).layout)
    assert result.feasible
    assert result.cost == 4


@pytest.mark.parametrize("doors", [False, True])
def test_pillars_in_departments_close_no_aisle(doors):
    """They stand on both walls of B that lead from A to C, and inside it."""
    pillars = [Blocked(f"P{y}", 5.5, y, 1, 1, pillar=True) for y in (-0.5, 1.5, 3.5)]
    departments = [Department(name, 16) for name in "ABC"]
    problem = Problem(departments, [Flow("A", "C", 1)], Floor(12, 4), metric="contour", doors=doors)
    problem = replace(problem, blocked=pillars)
    layout = Layout([Placement(name, 4 * k, 0, 4, 4) for k, name in enumerate("ABC")])
    result = evaluate(problem, layout)
    assert (result.feasible, result.cost) == (True, 4)
    assert CostModel(problem).cost(layout.edges()[..., None]) == pytest.approx([4], rel=1e-2)


def test_a_pillar_on_open_floor_is_walked_round():
    departments = [Department("A", 1), Department("B", length=1, width=1)]
    problem = Problem(departments, [Flow("A", "B", 1)], Floor(9, 9), metric="contour")
    layout = Layout([Placement("A", 0, 4, 1, 1), Placement("B", 8, 4, 1, 1)])
    assert evaluate(replace(problem, blocked=[Blocked("P", 4, 3, 1, 3, pillar=True)]), layout).cost == 7 + 2


@pytest.mark.parametrize("doors", [False, True])
def test_a_batch_of_mixed_layouts_costs_what_each_does_even_with_twins_and_off_the_floor(doors):
    problem = replace(
        MIXED, departments=(*MIXED.departments[:2], Department("M", length=4, width=2)), doors=doors
    )
    layouts = [Layout((*ROW.departments[:2], Placement("M", x, 0, 4, 2))) for x in (8, 15, 8, 9, 15)]
    edges = np.stack([layout.edges() for layout in layouts], axis=2)
    assert [evaluate(problem, layout).cost for layout in layouts] == [4, 11, 4, 5, 11]
    assert CostModel(problem).cost(edges) == pytest.approx([4, 11, 4, 5, 11], rel=1e-2)
