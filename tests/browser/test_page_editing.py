"""Editing by pointer and by keyboard, and how the page fits its screen, on the built site."""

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


def test_a_problem_from_nothing_with_an_error_on_the_way(site_page):
    bench = Workbench(site_page).open("workshop")
    bench.tab("Edit")
    bench.press("New: by area", "Add department")
    bench.field("Area, row 3").fill("lots")
    site_page.keyboard.press("Tab")
    site_page.keyboard.type("2.5")
    expect(bench.field("Area, row 3")).to_have_accessible_description("Give a number.")
    expect(bench.field("Area, row 3")).to_have_value("lots")
    expect(bench.field("Aspect limit, row 3")).to_be_focused()
    expect(bench.field("Aspect limit, row 3")).to_have_value("2.5")
    bench.fill("Area, row 3", "150")
    bench.fill("Name, row 3", "Store")
    bench.press("Flows 1", "Add flow")
    bench.fill("To, row 2", "Store")
    bench.press("Pins and walls")
    bench.choose("Outer wall, row 3", "top")
    bench.solve(5000)
    expect(bench.text("✓ Feasible")).to_be_visible()
    expect(bench.text("Department 1 → Store")).to_be_visible()


@pytest.mark.parametrize("width", [390, 1024, 1440])
def test_nothing_overflows_and_62_names_can_be_read(site_page, width):
    site_page.set_viewport_size({"width": width, "height": 900})
    try:
        bench = Workbench(site_page).open("du62")
        for tab in ("Costs", "Doors", "Compare", "Edit", "Your data", "Exercises"):
            bench.tab(tab)
            site_page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
        names = bench.plan.locator(".name").evaluate_all(
            "all => all.map(e => [e.textContent, +e.getAttribute('font-size')])"
        )
        assert [name for name, _ in names] == [str(number) for number in range(1, 63)]
        assert min(size for _, size in names) >= (8 if width < 800 else 10)
    finally:
        site_page.set_viewport_size({"width": 1440, "height": 900})
