"""The plan: what it is given to draw, and changes by hand."""

import pytest
from fl_web.workbench import hand
from fl_web.workbench.document import State
from fl_web.workbench.settings import Settings

from fl_core import Department, Position, Problem, evaluate


def test_swap_changes_the_cost_and_undo_and_redo_follow(visit):
    page = visit()
    before = page.shown
    page.do("set_baseline")
    page.do("swap", "Office", "Assembly")
    after = page.shown
    assert after.cost == evaluate(before.problem, after.layout).cost != before.cost
    assert "above your baseline" in page.text("score")
    page.do("undo")
    assert page.shown is before
    page.do("redo")
    assert page.shown is after


def test_a_pinned_department_stays_through_hand_edits_and_the_search(visit):
    page = visit("problem=workshop&evaluations=5000")
    page.do("pin", "Receiving")
    pinned, rank = page.placed("Receiving"), page.shown.rank
    page.do("swap", "Receiving", "Office")
    assert "pinned" in page.notice
    page.do("run")
    assert page.placed("Receiving").centre == pytest.approx(pinned.centre) and page.shown.rank <= rank


def test_fixed_sizes_move_turn_and_mirror(visit):
    page = visit("problem=relayout")
    page.do("move_corner", "Saw", "x", "3.5")
    saw = page.placed("Saw")
    page.do("turn", "Saw")
    turned = page.placed("Saw")
    assert (saw.x, turned.centre, turned.width, turned.height) == (3.5, saw.centre, saw.height, saw.width)
    page.do("turn", "Saw", True)
    assert page.placed("Saw").pose == turned.pose + 4


def test_what_is_nested_turns_with_its_parent_and_pins_where_it_stands():
    cell, robot = (
        Department("Cell", length=10, width=6),
        Department("Robot", length=3, width=2, parent="Cell"),
    )
    state = State.opening(Problem((cell, robot)), "", Settings())
    state = hand.move(state, "Robot", 2.5, 3)
    for mirror in (False, True, False, False):
        state = hand.turn(state, "Cell", mirror)
        pinned = hand.toggle_pin(state, "Robot")
        assert pinned.result.feasible and pinned.base.departments[1].pin == Position(1, 2)
