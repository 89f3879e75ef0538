"""Editing the problem, and how the page fits its screen, on the built site."""

import pytest
from playwright.sync_api import expect

from tests.browser.workbench import Workbench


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
