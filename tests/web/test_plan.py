"""The plan: what it is given to draw, and changes by hand."""

import json
import math
import random
from dataclasses import replace
from itertools import groupby

import pytest
from fl_web.app.views import plan
from fl_web.workbench import hand
from fl_web.workbench.catalogue import first_example
from fl_web.workbench.document import State
from fl_web.workbench.settings import Settings
from fl_web.workbench.starting import carried_over, starting_layout
from fl_web.workbench.watch import Watch

from fl_core import (
    AisleRules,
    Blocked,
    Department,
    Dock,
    Floor,
    Flow,
    InputError,
    Layout,
    Placement,
    Position,
    Problem,
    Site,
    Stop,
    evaluate,
    place,
    solve,
)
from fl_core.files import to_svg
from fl_core.instances import load_instance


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


def drawn(page):
    return json.loads(page.regions["plan"])


def centres(page):
    return {p.name: p.centre for p in page.shown.layout.departments}


def opened(visit, problem, layout=None):
    page = visit()
    page.commit(State.opening(problem, "", Settings(), layout))
    page.draw()
    return page


def hall():
    """Two rooms and two machines, with space around them."""
    departments = (
        Department("Store", 24, max_aspect=4),
        Department("Office", 12, max_aspect=4),
        Department("Lathe", length=4, width=2, io=(2, 0)),
        Department("Press", length=3, width=3),
    )
    flows = Flow("Store", "Lathe", 10), Flow("Lathe", "Press", 5), Flow("Gate", "Store", 3)
    problem = Problem(departments, flows, Floor(20, 12), docks=(Dock("Gate", 0, 2),))
    rooms = Placement("Store", 0, 0, 6, 4), Placement("Office", 0, 8, 4, 3)
    return problem, Layout((*rooms, place(departments[2], 7, 0), place(departments[3], 15, 6)))


@pytest.mark.parametrize(
    ("name", "number", "factor"), [("workshop", 3, 0.97), ("vc10", 0, 0.98), ("ab20", 0, 0.95)]
)
def test_another_area_keeps_the_arrangement(visit, name, number, factor):
    page = visit(f"problem={name}&evaluations=30000")
    page.do("run")
    before, cost = centres(page), page.shown.cost
    department = page.state.base.departments[number]
    page.do("move_corner", department.name, "area", f"{department.area * factor:.6g}")
    own, side = page.placed(department.name), page.state.problem.floor.width
    assert own.width * own.height == pytest.approx(department.area * factor, rel=1e-3)
    assert page.shown.feasible and page.shown.cost == pytest.approx(cost, rel=0.02)
    assert max(math.dist(before[name], centre) for name, centre in centres(page).items()) < side / 40


def test_departments_come_and_go_and_the_others_keep_their_places():
    example = first_example()
    old, before = example.problem, {p.name: p.centre for p in example.layout.departments}
    flows = [f for f in old.flows if "Office" not in (f.source, f.target)]
    fewer = replace(old, departments=[d for d in old.departments if d.name != "Office"], flows=flows)
    layout = carried_over(old, example.layout, fewer)
    assert {p.name: p.centre for p in layout.departments}.items() < before.items()
    more = replace(fewer, departments=[Department("Lab", 30, max_aspect=4), *fewer.departments])
    result = evaluate(more, carried_over(fewer, layout, more))
    assert result.feasible
    assert max(math.dist(p.centre, before[p.name]) for p in result.layout.departments[1:]) < 6


def test_a_side_keeps_the_area_and_a_corner_changes_it(visit):
    page = opened(visit, *hall())
    problem = page.state.base
    page.do("move_corner", "Store", "width", "4")
    assert page.placed("Store").height == 6 and page.state.base is problem
    page.do("place", "Store", 0, 0, 5, 6)
    assert page.state.base.departments[0].area == 30 and page.shown.feasible
    assert page.placed("Store") == Placement("Store", 0, 0, 5, 6)


def test_a_turned_machine_is_resized_along_its_own_sides(visit):
    page = opened(visit, *hall())
    page.do("turn", "Lathe")
    page.do("place", "Lathe", 8, 1, 2, 6)
    lathe = page.state.base.departments[2]
    assert (lathe.sides, lathe.io, page.placed("Lathe").io) == ((6, 2), (3, 0), ((9, 7),))
    page.do("step", "Lathe", 0, 0, -2, 0)
    assert "cannot get any smaller" in page.notice


def test_a_pin_goes_along_with_its_department(visit):
    page = opened(visit, *hall())
    for name, box in (("Office", (10, 9, 4, 3)), ("Press", (16, 1, 3, 3))):
        page.do("pin", name)
        page.do("place", name, *box)
    assert [d.pin for d in page.state.base.departments] == [
        None,
        Position(10, 9, 4, 3),
        None,
        Position(16, 1),
    ]
    assert page.shown.feasible


def test_fixtures_are_added_moved_renamed_and_removed(visit):
    page = opened(visit, *hall())
    first, cost = page.state, page.shown.cost
    page.do("add_fixture", "pillar", 1, 1, 0.1 + 0.2, 0.3)
    page.do("add_fixture", "blocked", 10, 9, 2, 2)
    page.do("edit_fixture", "blocked 1", "width", "3")
    assert page.state.base.blocked == (
        Blocked("Pillar 1", 1, 1, 0.3, 0.3, pillar=True),
        Blocked("Blocked area 1", 10, 9, 3, 2),
    )
    assert page.shown.layout == first.result.layout and page.shown.feasible
    page.do("step_fixture", "dock 0", 0, 4, 0, 0)
    assert page.shown.cost == cost + 3 * 4
    page.do("edit_fixture", "dock 0", "name", "Store")
    assert page.notice_is_error and page.state.base.docks[0].name == "Gate"
    page.do("edit_fixture", "dock 0", "name", "Ramp")
    assert page.state.base.flows[2].source == "Ramp"
    page.do("remove_fixture", "dock 0")
    assert len(page.state.base.flows) == 2 and "1 flow" in page.notice
    for _ in range(6):
        page.do("undo")
    assert page.state is first


@pytest.mark.parametrize(
    "action",
    [("swap", "Store", "Press"), ("place", "Lathe", 9, 9, 4, 2), ("place_fixture", "dock 0", 9, 0, 0, 0)],
)
def test_the_cost_during_a_drag_is_the_cost_after_it(visit, action):
    page = opened(visit, *hall())
    state = page.state
    number, outcome = json.loads(plan.answer(page, [7, "outcome", *action]))
    assert number == 7 and page.state is state
    page.do(*action)
    assert page.shown.cost != state.result.cost and outcome["cost"].startswith(
        f"Cost {page.shown.cost:,.2f} ("
    )


def test_a_drag_that_is_refused_says_why_while_it_lasts(visit):
    page = visit()
    page.do("pin", "Office")
    assert "pinned" in json.loads(plan.answer(page, [1, "outcome", "swap", "Sawing", "Office"]))[1]["warning"]


def test_best_overall_does_not_squash_the_chart():
    watch = Watch(hall()[0])
    for seconds, cost, overall in ((0, None, 9000), (1, 8000, 7900), (2, 7500, 3000)):
        record = {
            "seconds": seconds,
            "cost": cost,
            "feasible": bool(cost),
            "stats": {"best_overall": overall},
        }
        watch.hear(record | {"population": [], "best": None, "areas": [], "groups": {}})
    assert watch.series()["best_overall"] == [9000, 7900, None]


def test_a_mixed_hall_starts_feasible_around_what_is_blocked():
    problem = replace(hall()[0], blocked=(Blocked("Stairs", 0, 0, 5, 5),), clearance=0.5)
    assert evaluate(problem, starting_layout(problem)).feasible


def test_what_is_drawn_over_a_department_moves_it_aside(visit):
    page = opened(visit, *hall())
    before = centres(page)
    page.do("add_fixture", "blocked", 14, 5, 2, 2)
    assert page.shown.feasible and math.dist(centres(page)["Press"], before["Press"]) > 0.9
    assert centres(page)["Store"] == pytest.approx(before["Store"], abs=0.1)


def test_a_plain_move_may_overlap_until_room_is_made(visit):
    page = opened(visit, *hall())
    page.do("place", "Press", 10, 1, 3, 3)
    assert [v.kind for v in page.shown.violations] == ["overlap"] and "Make room" in page.text("inspector")
    page.do("make_room")
    assert page.shown.feasible and page.placed("Press").x > page.placed("Lathe").x


def test_on_sites_a_department_swaps_moves_is_pinned_and_outlasts_an_edit():
    sites = [Site(f"Bay {k}", 10 * k, 0) for k in range(4)]
    problem = Problem([Department(name) for name in "ABC"], [Flow("A", "C", 2)], sites=sites)

    def where(state):
        return "".join(p.site[-1] for p in state.result.layout.departments), state.result.cost

    state = State.opening(problem, "", Settings())
    assert where(state) == ("012", 40)
    state = hand.swap(state, "A", "B")
    assert where(state) == ("102", 20)
    state = hand.toggle_pin(hand.move(state, "C", 29, 1), "C")
    assert where(state) == ("103", 40) and state.base.departments[2].sites == ("Bay 3",)
    with pytest.raises(InputError, match="pinned"):
        hand.swap(state, "A", "C")
    assert where(state.with_problem(replace(state.base, sites=sites[1:]))) == ("123", 40)
    elsewhere = hand.with_department(state.base, Department("C", sites=("Bay 0",)))
    assert where(state.with_problem(elsewhere)) == ("120", 20)


def line():
    machines = [Department(name, length=2 + k, width=2) for k, name in enumerate("ABCDEF")]
    flows = [Flow(a, b, 5) for a, b in ("AB", "BC", "CD", "DE", "EF", "AF")]
    return Problem(machines, flows, clearance=1, row_aisle=3)


@pytest.mark.parametrize("structure", ["row", "double-row"])
def test_rows_stay_rows_through_swaps_moves_and_edits(structure):
    def rows(state):
        placed = sorted(state.result.layout.departments, key=lambda p: (round(p.centre[1], 6), p.x))
        assert state.result.feasible
        return " ".join(
            "".join(p.name for p in row) for _, row in groupby(placed, lambda p: round(p.centre[1], 6))
        )

    layout = solve(line(), Stop(evaluations=200), seed=1, structure=structure, workers=1).layout
    state = State.opening(line(), "", Settings(), layout)
    first = rows(state)
    state = hand.swap(state, "A", "F")
    assert rows(state) == first.translate(str.maketrans("AF", "FA"))
    state = hand.move(state, "C", -9, min(p.y for p in layout.departments))
    order = rows(state)
    assert order[0] == "C" and len(order) == len(first)
    state = state.with_problem(hand.with_department(state.base, Department("D", length=9, width=4)))
    assert rows(state) == order
    more = replace(state.base, departments=(*state.base.departments, Department("G", length=1, width=1)))
    assert rows(state.with_problem(more)).replace("G", "") == order


def random_action(page, rng):
    problem, (left, bottom, right, top) = page.state.problem, drawn(page)["box"]
    p, other = (rng.choice(page.shown.layout.departments) for _ in range(2))
    x, y = rng.choice(
        [(rng.uniform(left - 2, right + 2), rng.uniform(bottom - 2, top + 2)), (other.x, other.y)]
    )
    key = rng.choice([f["key"] for f in drawn(page)["fixtures"]] or ["dock 0"])
    actions = [("swap", p.name, other.name), ("move", p.name, x, y, rng.random() < 0.2), ("pin", p.name)]
    actions += [("select", p.name, ""), ("select", "", key), ("turn", p.name), ("undo",)]
    if not problem.sites:
        actions += [("place", p.name, x, y, p.width * rng.choice([1, 0.6, 1.3]), p.height), ("make_room",)]
        actions += [("add_fixture", rng.choice(["blocked", "pillar", "dock"]), x, y, 1, 2)]
        actions += [("step_fixture", key, 1, -1, 0, 0), ("remove_fixture", key), ("step", p.name, 0, 0, 0, 1)]
    return rng.choice(actions)


KINDS = {
    "bays": lambda: load_instance("workshop"),
    "contour": lambda: load_instance("l-shape").with_settings(metric="contour"),
    "doors": lambda: load_instance("relayout").with_settings(doors=True),
    "open floor": lambda: load_instance("das8"),
    "rows": lambda: replace(line(), floor=Floor(40, 10)),
    "mixed": lambda: replace(hall()[0], clearance=0.5),
    "aisles": lambda: replace(hall()[0], metric="contour", aisles=AisleRules(1.5)),
    "sites": lambda: Problem(
        [Department(name) for name in "ABC"],
        [Flow("A", "C", 2), Flow("B", "B", 1)],
        sites=[Site(str(k)) for k in range(4)],
        distances=[[abs(a - b) + (a > b) for b in range(4)] for a in range(4)],
    ),
}


@pytest.mark.parametrize("kind", KINDS)
def test_random_hand_edits_keep_true_sizes_and_never_crash(visit, kind):
    rng, page = random.Random(1), opened(visit, KINDS[kind]())
    for _ in range(20):
        action, depth = random_action(page, rng), len(page.document.past)
        if action != ("undo",) or depth > 1:
            page.do(*action)
        assert not [v for v in page.shown.violations if v.kind in ("area", "size")], action
        assert page.shown.problem == page.state.base
    assert to_svg(page.shown).startswith("<svg")
