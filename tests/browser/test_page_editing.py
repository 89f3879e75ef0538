"""Editing the problem, and how the page fits its screen."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.workbench import Workbench

AREAS = {"Saw": 60, "Drill": 40, "Weld": 55, "Paint": 50, "Pack": 30}
FLOWS = [
    ("Saw", "Drill", 40),
    ("Drill", "Weld", 25),
    ("Weld", "Paint", 30),
    ("Paint", "Pack", 20),
    ("Saw", "Weld", 5),
]


def lines(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


def assert_entered(bench):
    problem = json.loads(bench.download("Input data (JSON)")[1])
    assert {d["name"]: d["area"] for d in problem["departments"]} == AREAS
    assert sorted((f["from"], f["to"], f["amount"]) for f in problem["flows"]) == sorted(FLOWS)


def test_a_problem_from_nothing_with_an_error_on_the_way(bench):
    bench.tab("Edit")
    bench.press("New: by area", "Add department")
    expect(bench.field("Name, row 3")).to_be_focused()
    bench.field("Area, row 3").fill("lots")
    bench.page.keyboard.press("Tab")
    bench.page.keyboard.type("2.5")
    expect(bench.field("Area, row 3")).to_have_accessible_description("Give a number.")
    expect(bench.field("Area, row 3")).to_have_value("lots")
    expect(bench.field("Aspect limit, row 3")).to_be_focused()
    expect(bench.field("Aspect limit, row 3")).to_have_value("2.5")
    bench.fill("Area, row 3", "150")
    bench.fill("Name, row 3", "Store")
    bench.press("Flows 0", "Add flow")
    bench.fill("To, row 1", "Store")
    bench.press("Pins and walls")
    bench.choose("Outer wall, row 3", "top")
    bench.solve(5000)
    expect(bench.text("✓ Feasible")).to_be_visible()
    bench.tab("Search")
    expect(bench.text("Department 1 → Store")).to_be_visible()


def test_five_departments_and_five_flows_by_keyboard_alone(bench):
    bench.tab("Edit")
    bench.button("New: by area").press("Enter")
    expect(bench.field("Name, row 1")).to_be_focused()
    bench.type(lines(AREAS.items()))
    expect(bench.field("Name, row 6")).to_be_focused()
    for key in ("Escape", "Tab", "Enter"):
        bench.page.keyboard.press(key)
    expect(bench.field("From, row 1")).to_be_focused()
    bench.type(lines(FLOWS).lower())
    assert_entered(bench)


def test_the_same_by_two_pastes_and_the_chart_can_be_edited(bench):
    bench.tab("Edit")
    bench.press("New: by area")
    bench.paste("Name, row 1", lines([("Department", "Area (m2)"), *AREAS.items()]))
    bench.press("From-to chart")
    amounts = {(source, target): amount for source, target, amount in FLOWS[:-1]} | {("Pack", "Saw"): 9}
    chart = [("", *AREAS), *((a, *(amounts.get((a, b), "") for b in AREAS)) for a in AREAS)]
    bench.paste("From Saw to Drill", lines(chart))
    for key in ("ArrowRight", "5", "Enter", "7", "Escape", *["ArrowDown"] * 3, "ArrowLeft", "ArrowLeft"):
        bench.page.keyboard.press(key)
    expect(bench.field("From Pack to Saw")).to_be_focused()
    bench.page.keyboard.press("Delete")
    bench.page.keyboard.press("Enter")
    assert_entered(bench)


def test_typing_far_ahead_of_python_loses_nothing(new_visitor, server_url):
    """Python's answers are held back, and then let through one at a time while a cell is being typed in."""
    visitor, held, holding = new_visitor(), [], []

    def between(socket):
        socket.connect_to_server().on_message(
            lambda m: held.append((socket, m)) if holding else socket.send(m)
        )

    visitor.context.route_web_socket("**/ws*", between)
    bench = Workbench(visitor.open(server_url))
    bench.tab("Edit")
    holding.append(True)
    bench.button("New: by area").click()
    bench.field("Name, row 1").focus()  # Still a row of the workshop.
    bench.page.keyboard.press("ControlOrMeta+a")
    bench.type(lines(AREAS.items()).rstrip())
    while held:
        socket, message = held.pop(0)
        socket.send(message)
        expect(bench.field("Area, row 5")).to_be_focused()
    holding.clear()
    bench.settled()
    expect(bench.field("Area, row 5")).to_have_value("30")
    bench.page.keyboard.press("Enter")
    bench.press("Flows 0")
    bench.paste("From, row 1", lines(FLOWS))
    assert_entered(bench)


def test_an_edit_keeps_the_arrangement_and_a_pin_keeps_the_charts(bench):
    bench.solve(20000)
    cost = float(bench.cost.locator("strong").inner_text().replace(",", ""))
    bench.block("Office").press("p")
    expect(bench.page.locator("#earlier")).to_be_visible()
    expect(bench.page.locator("#penalty-chart canvas").first).to_be_visible()
    bench.press("Undo")
    bench.tab("Edit")
    bench.page.locator("#pill-departments").click()
    bench.fill("Area, row 1", str(int(bench.field("Area, row 1").input_value()) - 1))
    assert float(bench.cost.locator("strong").inner_text().replace(",", "")) == pytest.approx(cost, rel=0.02)


def test_plan_and_table_share_a_laptops_screen(bench):
    bench.page.set_viewport_size({"width": 1366, "height": 768})
    try:
        bench.open("du62").tab("Edit")
        bench.page.locator("#pill-departments").click()
        bench.field("Area, row 24").click()
        for key in ("Enter", "Enter"):
            bench.page.keyboard.press(key)
        expect(bench.field("Area, row 26")).to_be_focused()
        for part in (
            bench.plan,
            bench.field("Area, row 26"),
            bench.field("Area, row 35"),
            bench.button("Run"),
        ):
            expect(part).to_be_in_viewport(ratio=1)
        assert min(bench.plan.bounding_box()[side] for side in ("width", "height")) > 350
    finally:
        bench.page.set_viewport_size({"width": 1440, "height": 900})


def test_a_phone_gets_the_phones_page(request, home, new_visitor):
    phone = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
    bench = Workbench(new_visitor(**phone).open(request.getfixturevalue(f"{home}_url")))
    for tab in ("Edit", "Your problems", "Exercises"):
        bench.page.get_by_role("tab", name=tab).tap()
        bench.settled()
        sizes = bench.page.evaluate(
            "[innerWidth, document.documentElement.scrollWidth, visualViewport.scale]"
        )
        assert sizes == [390, 390, 1]
    expect(bench.button("Run")).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("width", [390, 1024, 1440])
def test_nothing_overflows_and_62_names_can_be_read(site_page, width):
    site_page.set_viewport_size({"width": width, "height": 900})
    try:
        bench = Workbench(site_page).open("du62")
        for tab in ("Costs", "Doors", "Compare", "Edit", "Your data", "Your problems", "Exercises"):
            bench.tab(tab)
            site_page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
        names = bench.plan.locator(".name").evaluate_all(
            "all => all.map(e => [e.textContent, +e.getAttribute('font-size')])"
        )
        assert [name for name, _ in names] == [str(number) for number in range(1, 63)]
        assert min(size for _, size in names) >= (8 if width < 800 else 10)
    finally:
        site_page.set_viewport_size({"width": 1440, "height": 900})
