from dataclasses import replace

import numpy as np
import pytest

from fl_core import (
    Aisle,
    AisleRules,
    Department,
    Dock,
    Floor,
    Flow,
    InputError,
    Layout,
    Placement,
    Position,
    Problem,
    bay_notation,
    evaluate,
    layout_from_bays,
    move_department,
    place,
    swap_departments,
)
from fl_core.instances import load_instance
from fl_core.structures.aisles.refit import along_aisles
from fl_core.structures.floorplan import Floorplan
from tests.structures.oracle import random_cuts, random_problem


@pytest.fixture
def van_camp():
    problem = load_instance("vc10")
    return problem, layout_from_bays(problem, range(1, 11), (3, 6))


def test_swap(van_camp):
    assert bay_notation(van_camp[0], swap_departments(*van_camp, "1", "8")) == "(8,2,3,4,5,6,7,1,9,10) (3,6)"


@pytest.mark.parametrize(
    ("point", "new_bay", "expected"),
    [
        ((50, 24.9), False, "(2,3,4,5,6,1,7,8,9,10) (2,5)"),
        ((50, 0.1), False, "(2,3,4,5,6,7,8,9,10,1) (2,5)"),
        ((50, 12), True, "(2,3,4,5,6,7,8,9,10,1) (2,5,9)"),
    ],
)
def test_move_to_another_bay(van_camp, point, new_bay, expected):
    assert bay_notation(van_camp[0], move_department(*van_camp, "1", point, new_bay)) == expected


@pytest.mark.parametrize("seed", range(12))
def test_edits_keep_areas_and_never_overlap(seed):
    rng = np.random.default_rng(seed)
    plan = Floorplan(random_problem(rng, 8, spare=0.3 * (seed % 2)))
    layout = plan.layout(random_cuts(plan, rng, 1, 4))
    for k in range(4):
        point = tuple(rng.random(2) * (plan.width, plan.height))
        layout = move_department(plan.problem, layout, f"d{k}", point, new_bay=k == 3)
        layout = swap_departments(plan.problem, layout, f"d{k}", "d7")
        assert {v.kind for v in evaluate(plan.problem, layout).violations} <= {"aspect"}


@pytest.mark.parametrize("number", range(4))
def test_a_smaller_area_stays_at_its_aisle(number):
    """Two rooms on either side of an aisle."""
    rooms = [Department(name, 48, max_aspect=4) for name in "ABCD"]
    flows = [Flow("A", "B", 9), Flow("B", "C", 2), Flow("C", "D", 5), Flow("D", "A", 1)]
    problem = Problem(
        rooms, flows, Floor(20, 15), metric="contour", aisles=AisleRules(3), docks=(Dock("Gate", 0, 7.5),)
    )
    placed = [Placement(d.name, 1 + 8 * (k % 2), 9 * (k // 2), 8, 6) for k, d in enumerate(rooms)]
    layout = Layout(placed, (Aisle((0, 7.5), (17, 7.5), width=3),))
    rooms[number] = replace(rooms[number], area=47)
    smaller = replace(problem, departments=rooms)
    after = evaluate(smaller, along_aisles(smaller, layout))
    assert evaluate(problem, layout).feasible and after.feasible
    assert after.layout.edges() == pytest.approx(layout.edges(), abs=0.2)


def test_a_cell_takes_its_machine_along_and_a_pin_holds():
    cell, lathe = Department("cell", length=6, width=4), Department("lathe", length=2, width=1, parent="cell")
    layout = Layout((place(cell, 0, 0), place(lathe, 1, 1)))
    moved = move_department(Problem((cell, lathe)), layout, "cell", (13, 2))
    assert [(p.x, p.y) for p in moved.departments] == [(10, 0), (11, 1)]
    with pytest.raises(InputError, match="pinned"):
        move_department(Problem((replace(cell, pin=Position(0, 0)), lathe)), layout, "cell", (13, 2))
