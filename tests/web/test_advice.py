"""The remarks beside the gain, and the charts after an edit."""

import json

from tests.web.test_own_problems import with_plant


def test_a_shape_limit_is_proposed_for_an_upload(visit):
    page = visit()
    assert not page.text("advice")
    with_plant(page)
    assert "No shape limit on 3 departments" in page.text("advice") and "ratio to 4" in page.text("advice")
    page.edit("departments", 1, "min_side", "3")
    page.do("limit_shapes", 4)
    assert [d.max_aspect for d in page.state.base.departments] == [4, None, 4] and not page.text("advice")
    page.do("undo")
    page.do("show", "unlimited", page.state.slot)
    assert not page.text("advice")


def test_the_proposed_limit_is_one_that_the_floor_allows(visit):
    page = visit()
    with_plant(page)
    page.edit("problem", 0, "floor.width", "60")
    page.edit("problem", 0, "floor.height", "3")  # Saw, of area 60, is then at least 20 by 3.
    assert "ratio to 7" in page.text("advice")


def test_free_flows_are_counted_until_there_are_doors(visit):
    page = visit()
    page.do("change_setting", "metric", "contour")
    placed = {p.name: p for p in page.shown.layout.departments}

    def touch(a, b):
        gaps = a.x - b.x - b.width, b.x - a.x - a.width, a.y - b.y - b.height, b.y - a.y - a.height
        return max(gaps) < 1e-6

    free = sum(touch(placed[f.source], placed[f.target]) for f in page.state.base.flows)
    assert f"{free} of 19 flows travel free" in page.text("advice")
    page.do("change_setting", "doors", "true")
    assert not page.text("advice")


def test_the_offered_aisles_get_room_on_a_floor_that_grows(visit):
    page = visit()
    page.do("new_problem", "area")
    page.do("paste_cells", "departments", 0, 0, "Saw\t60\nDrill\t40\nPaint\t50")
    page.do("paste_cells", "flows", 0, 0, "Saw\tDrill\t4\nDrill\tPaint\t2\nSaw\tPaint\t1")
    page.do("change_setting", "metric", "contour")
    page.do(*json.loads(page.markup("advice").elements[-1][1]["data-act"]))
    page.do("change_setting", "evaluations", "20000")
    page.do("run")
    assert page.shown.feasible and all(flow.distance > 0 for flow in page.shown.flows)
    assert f"Aisles take {page.shown.aisle_share:.1%}" in page.text("score") and not page.text("advice")


def test_a_move_is_paid_once_and_handling_in_each_period(visit):
    page = visit("problem=relayout")
    for path, text in (("units.money", "EUR"), ("units.period", "year")):
        page.edit("problem", 0, path, text)
    assert f"Cost: {page.shown.cost:,.2f} EUR/year" in page.text("score")
    first, second = [d for d in page.state.base.departments if d.move_cost and not d.pin][:2]
    page.do("swap", first.name, second.name)
    handling = sum(flow.cost for flow in page.shown.flows)
    assert (
        f"Handling {handling:,.2f} EUR/year" in page.text("score") and page.text("score").count("/year") == 1
    )
    assert f"Moving {page.shown.cost - handling:,.2f} EUR, once" in page.text("score")


def test_a_pin_keeps_the_charts_and_another_problem_does_not(visit):
    page = visit("problem=vc10&evaluations=5000")
    page.do("run")
    page.do("pin", "3")
    page.do("replay", "0")
    assert "Layouts tried" in page.text("panel") and page.shown is page.state.result
    page.do("choose_problem", "vc4")
    assert "Pick a problem" in page.text("panel")
