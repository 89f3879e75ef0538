"""The plan, by pointer, finger and keyboard."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.browser.workbench import Workbench


def test_drag_undo_pin_and_optimize_the_rest(site_page):
    bench = Workbench(site_page).open("workshop")
    start = bench.cost.inner_text()
    swap, other_bay, new_bay = (
        (bench.block("Painting"), 0.5),
        (bench.block("Painting"), 0.06),
        (bench.plan.locator(".floor"), 1.02),
    )
    for target, down in (swap, other_bay, new_bay):
        bench.drag("Receiving", target, down=down)
        expect(site_page.locator("#change")).to_contain_text("the starting layout")
        expect(bench.cost).not_to_have_text(start)
        bench.press("Undo")
        expect(bench.cost).to_have_text(start)
    bench.block("Receiving").click()
    bench.press("Pin")
    expect(bench.plan.locator(".pin")).to_have_count(1)
    pinned = bench.block("Receiving").get_attribute("aria-label"), bench.box("Receiving")
    bench.solve(20000)
    assert bench.block("Receiving").get_attribute("aria-label") == pinned[0]
    assert bench.box("Receiving") == pytest.approx(pinned[1], abs=3)


def test_move_and_turn_a_machine(site_page):
    bench = Workbench(site_page).open("relayout")
    bench.block("Saw").click()
    bench.press("Turn")
    expect(bench.block("Saw")).to_have_accessible_name("Saw, 3 × 6")
    bench.drag("Saw", bench.plan.locator(".floor"), across=0.945, down=0.5)
    expect(bench.field("Corner x")).to_have_value("27")  # It snaps to the wall.


def test_the_keyboard_reaches_the_plan_and_the_tabs(site_page):
    bench, keys = Workbench(site_page).open("workshop"), site_page.keyboard
    start = bench.cost.inner_text()
    site_page.locator(".menu summary").focus()
    keys.press("Tab")
    expect(bench.plan.locator(".block:focus")).to_have_count(1)
    bench.block("Receiving").focus()
    keys.press("Enter")
    expect(bench.block("Receiving")).to_have_attribute("aria-pressed", "true")
    keys.press("Shift+ArrowRight")
    expect(bench.cost).not_to_have_text(start)
    expect(bench.block("Receiving")).to_be_focused()
    keys.press("Control+z")
    expect(bench.cost).to_have_text(start)
    keys.press("ArrowRight")
    expect(bench.block("Receiving")).not_to_be_focused()
    site_page.get_by_role("tab", name="Search").press("ArrowRight")
    expect(bench.field("Cost by flow")).to_be_visible()


def test_keys_turn_mirror_move_and_pin_a_machine(site_page):
    bench, keys = Workbench(site_page).open("relayout"), site_page.keyboard
    bench.block("Saw").click()
    bench.block("Saw").focus()
    keys.press("t")
    expect(bench.block("Saw")).to_have_accessible_name(re.compile("Saw, 3 × 6"))
    x = float(bench.field("Corner x").input_value())
    keys.press("Shift+ArrowRight")
    expect(bench.field("Corner x")).to_have_value(f"{x + 1:g}")
    keys.press("m")
    keys.press("p")
    expect(bench.block("Saw")).to_have_accessible_name(re.compile("pinned"))
    layout = json.loads(bench.download("Layout (JSON)")[1])
    assert next(d["pose"] for d in layout["departments"] if d["name"] == "Saw") == 5


def test_improve_starts_from_the_plan(site_page):
    """A few evaluations afresh would end far above a solved layout."""
    bench = Workbench(site_page).open("ab20")
    bench.solve(50_000)
    solved = json.loads(bench.download("Layout (JSON)")[1])
    bench.fill("Evaluations", "10")
    draws = bench.plan.get_attribute("data-draws")
    bench.press("Improve")
    expect(bench.plan).not_to_have_attribute("data-draws", draws)
    expect(bench.button("Run")).to_be_enabled()
    improved = json.loads(bench.download("Layout (JSON)")[1])
    assert improved["evaluations"] < 1000 and improved["cost"] <= solved["cost"]


def test_a_finger_drags_a_department_once_it_is_tapped(new_visitor, server_url):
    page = new_visitor(has_touch=True, viewport={"width": 820, "height": 1180}).open(server_url)
    bench, screen = Workbench(page), page.context.new_cdp_session(page)
    start = bench.cost.inner_text()
    bench.block("Receiving").tap()
    expect(bench.block("Receiving")).to_have_attribute("aria-pressed", "true")
    boxes = (bench.block(name).bounding_box() for name in ("Receiving", "Painting"))
    (x0, y0), (x1, y1) = ((b["x"] + b["width"] / 2, b["y"] + b["height"] / 2) for b in boxes)
    for step in range(6):
        point = {"x": x0 + (x1 - x0) * step / 5, "y": y0 + (y1 - y0) * step / 5}
        kind = "touchMove" if step else "touchStart"
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(bench.cost).not_to_have_text(start)
