"""The plan, by pointer, finger and keyboard."""

import io
import json
import re

import pytest
from PIL import Image
from playwright.sync_api import expect

import fl_core
from fl_core.files import export
from tests.browser.workbench import Workbench


def pixel(bench, x, y, floor):
    """Where a point of a floor of this size is on the screen."""
    bench.plan.scroll_into_view_if_needed()
    left, top, width, height = bench.plan.locator(".floor").evaluate(
        "e => { const b = e.getBBox(), s = e.ownerSVGElement.getBoundingClientRect();"
        "return [s.x + b.x, s.y + b.y, b.width, b.height]; }"
    )
    return left + x / floor[0] * width, top + (1 - y / floor[1]) * height


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def pull(bench, start, end):
    """Drag, and let go once the plan shows the cost that would follow. That is the cost which follows."""
    mouse, before = bench.page.mouse, bench.plan.get_attribute("data-draws")
    mouse.move(*start)
    mouse.down()
    mouse.move(*end)
    promised = bench.plan.locator(".live-cost b").inner_text().split()[1]
    mouse.up()
    expect(bench.plan).not_to_have_attribute("data-draws", before)
    bench.settled()
    expect(bench.cost).to_contain_text(promised)


def measures(bench, *values):
    for label, value in zip(("Corner x", "Corner y", "Its width", "Its height"), values, strict=False):
        expect(bench.field(label)).to_have_value(str(value))


def downloaded(bench):
    return fl_core.result_from_dict(json.loads(bench.download("Layout (JSON)")[1]))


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


def test_another_area_keeps_the_optimized_layout(bench):
    bench.solve(20000)
    before = downloaded(bench)
    area = before.problem.departments[before.problem.index["Office"]].area
    bench.block("Office").click()
    bench.fill("Its area", f"{area - 1:g}")
    after = downloaded(bench)
    assert after.feasible and after.cost == pytest.approx(before.cost, rel=0.01)
    assert after.layout.edges() == pytest.approx(before.layout.edges(), abs=0.5)


def test_draw_and_drag_what_stands_on_the_floor(bench):
    bench.open("relayout")

    def at(x, y):
        return pixel(bench, x, y, (30, 20))

    bench.press("Draw a blocked area")
    pull(bench, at(27.02, 17.02), at(29.9, 19.9))
    measures(bench, 27, 17, 3, 3)
    bench.press("Place a dock")
    bench.page.mouse.click(*at(29.9, 9.02))
    expect(bench.field("Its name")).to_have_value("Dock 1")
    pull(bench, at(30, 9), at(21.02, 19.9))
    bench.press("Place a pillar")
    pull(bench, at(28, 9), at(29, 10))
    bench.press("Place a pin")
    bench.block("Saw").click()
    expect(bench.block("Saw")).to_have_accessible_name(re.compile("pinned"))
    pull(bench, middle(bench.block("Saw")), at(26.9, 14.5))
    problem = downloaded(bench).problem
    assert [(b.edges, b.pillar) for b in problem.blocked[-2:]] == [
        ((27, 17, 30, 20), False),
        ((28, 9, 29, 10), True),
    ]
    assert problem.docks[-1] == fl_core.Dock("Dock 1", 21, 20)
    assert problem.departments[problem.index["Saw"]].pin.x == 24


def test_handles_resize_a_machine_and_reshape_a_room(bench):
    bench.open("relayout").block("Saw").click()
    bench.settled()
    x, y = (float(bench.field(f"Corner {axis}").input_value()) for axis in "xy")
    pull(bench, middle(bench.plan.locator('[data-side="1 1"]')), pixel(bench, x + 4, y + 2, (30, 20)))
    expect(bench.block("Saw")).to_have_accessible_name("Saw, 4 × 2")
    bench.open("workshop").block("Office").click()
    area, width = bench.field("Its area").input_value(), float(bench.field("Its width").input_value())
    x, y = middle(bench.plan.locator('[data-side="-1 0"]'))
    pull(bench, (x, y), (x + 14, y))
    assert float(bench.field("Its width").input_value()) < width
    expect(bench.field("Its area")).to_have_value(area)


def test_the_keyboard_draws_moves_resizes_and_removes(bench):
    bench.open("relayout")
    keys, area = bench.page.keyboard, bench.plan.locator('.fixture[data-name="Blocked area 1"]')
    bench.button("Draw a blocked area").press("Enter")
    expect(area).to_be_focused()
    bench.settled()
    x, y, width = (float(bench.field(label).input_value()) for label in ("Corner x", "Corner y", "Its width"))
    for key in ("Shift+ArrowLeft", "Shift+ArrowLeft", "Shift+ArrowUp", "Alt+Shift+ArrowRight"):
        keys.press(key)
    measures(bench, f"{x - 2:g}", f"{y + 1:g}", f"{width + 1:g}")
    keys.press("Delete")
    expect(area).to_have_count(0)


def test_zoom_pan_fit_and_full_screen(bench):
    page, block, cost = bench.page, bench.block("Milling"), bench.cost.inner_text()
    block.hover()
    whole, under = block.bounding_box(), middle(block)
    page.mouse.wheel(0, -120)
    expect(bench.button("Pan")).to_be_enabled()
    assert block.bounding_box()["width"] > 1.2 * whole["width"] and middle(block) == pytest.approx(
        under, abs=2
    )
    bench.press("Zoom in", "Pan")
    x, y = middle(block)
    start = middle(bench.plan)
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + 30, start[1] - 20, steps=2)
    page.mouse.up()
    assert middle(block) == pytest.approx((x + 30, y - 20), abs=1)
    bench.press("Fit")
    assert block.bounding_box() == pytest.approx(whole, abs=1) and bench.cost.inner_text() == cost
    bench.press("Full screen")
    assert bench.plan.bounding_box()["height"] > 0.75 * page.viewport_size["height"]
    page.keyboard.press("Escape")
    expect(bench.button("Full screen")).to_have_attribute("aria-pressed", "false")


def test_two_fingers_zoom_on_a_phone(new_visitor, server_url):
    page = new_visitor(is_mobile=True, has_touch=True, viewport={"width": 390, "height": 844}).open(
        server_url
    )
    bench, screen = Workbench(page), page.context.new_cdp_session(page)
    cost, width = bench.cost.inner_text(), bench.block("Office").bounding_box()["width"]
    x, y = middle(bench.plan)
    for step in range(4):
        points = [{"x": x + side * (40 + 20 * step), "y": y, "id": side + 1} for side in (-1, 1)]
        screen.send(
            "Input.dispatchTouchEvent", {"type": "touchMove" if step else "touchStart", "touchPoints": points}
        )
    screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect(bench.plan.locator(".scale-bar")).to_have_count(1)
    assert bench.block("Office").bounding_box()["width"] > 2 * width and bench.cost.inner_text() == cost


def test_62_departments_have_keys_and_show_all_flows_of_one(bench):
    page = bench.open("du62").page
    expect(bench.plan.locator(".flows .arrowhead")).to_have_count(30)
    expect(page.locator("#flow-key")).to_contain_text("30 costliest of 1,182")
    fills = set(
        bench.plan.locator(".block rect:first-child").evaluate_all(
            "all => all.map(e => getComputedStyle(e).fill)"
        )
    )
    key = page.locator("#colour-key .swatch").evaluate_all(
        "all => all.map(e => getComputedStyle(e).backgroundColor)"
    )
    assert len(fills) > 1 and fills <= set(key)
    flows = downloaded(bench).flows
    for name, point in (("7", bench.block("7").hover), ("13", bench.block("13").click)):
        point()
        expect(bench.plan.locator(".route")).to_have_count(sum(name in (f.source, f.target) for f in flows))


def test_best_overall_is_explained(bench):
    bench.open("ab20").solve(5000)
    expect(bench.page.locator("#convergence")).to_contain_text("also counts the layouts that break a rule")


def test_the_png_has_its_accents(bench):
    """Dropped accents would make the first two alike, and empty boxes or question marks the last two."""
    bench.tab("Edit")
    pictures = set()
    for name in ("Frasen Dong goi", "Fräsen Đóng gói", "Fråsen Ďòng gõi"):
        bench.fill("Name, row 1", name)
        pictures.add(bench.download("Picture (PNG)")[1])
    assert len(pictures) == 3


def test_the_browser_paints_the_png_of_a_script_that_our_font_lacks(bench):
    bench.tab("Edit")
    bench.fill("Name, row 1", "焊接")
    name, content = bench.download("Picture (PNG)")
    image, ours = (Image.open(io.BytesIO(png)) for png in (content, export(downloaded(bench), "png")))
    assert name.endswith(".png") and image.format == "PNG" and image.size == pytest.approx(ours.size, abs=2)
    assert max(image.convert("RGB").resize((9, 9)).getpixel((2, 2))) > 100


def test_departments_swap_sites_and_take_empty_ones(bench):
    bench.open("bays")
    empty = bench.plan.locator(".site.empty")
    vacant = empty.get_attribute("data-name")
    pull(bench, middle(bench.block("Sawing")), middle(bench.block("Grinding")))
    pull(bench, middle(bench.block("Turning")), middle(empty))
    for name, site in (("Sawing", "South 5"), ("Grinding", "South 2"), ("Turning", vacant)):
        expect(bench.block(name)).to_have_accessible_name(f"{name}, at {site}")
    expect(empty).to_have_attribute("data-name", "North 4")
    bench.open("clinic")
    expect(bench.page.locator(".stage > .legend")).to_contain_text("drawn from their distances")
    expect(bench.plan.locator(".length")).to_have_count(0)


def test_machines_swap_in_their_row(bench):
    def order():
        result = downloaded(bench)
        assert result.feasible and len({round(p.centre[1], 6) for p in result.layout.departments}) == 1
        return [p.name for p in sorted(result.layout.departments, key=lambda p: p.x)]

    bench.open("machine-line").choose("Structure", "row")
    bench.solve(500)
    before, other = order(), {"Furnace": "Gauge", "Gauge": "Furnace"}
    pull(bench, middle(bench.block("Furnace")), middle(bench.block("Gauge")))
    assert order() == [other.get(name, name) for name in before]


def test_a_mixed_hall_shows_its_pillars_its_aisles_and_their_loads(bench):
    departments = [fl_core.Department(name, 40, max_aspect=3) for name in ("Store", "Paint")]
    departments.append(fl_core.Department("Press", length=6, width=4))
    flows = [
        fl_core.Flow("Gate", "Store", 30),
        fl_core.Flow("Store", "Press", 7),
        fl_core.Flow("Press", "Paint", 5),
        fl_core.Flow("Gate", "Ramp", 12),
    ]
    problem = fl_core.Problem(
        departments,
        flows,
        fl_core.Floor(24, 16),
        metric="contour",
        docks=(fl_core.Dock("Gate", 0, 8), fl_core.Dock("Ramp", 24, 8)),
        blocked=(fl_core.Blocked("Column", 4, 3, 0.5, 0.5, pillar=True),),
        aisles=fl_core.AisleRules(2),
        units=fl_core.Units("m"),
    )
    file = {"name": "hall.json", "mimeType": "application/json", "buffer": export(problem, "json")}
    bench.page.locator("#drop-anywhere").set_input_files(file)
    bench.press("Use these data")
    expect(bench.plan.locator(".pillar")).to_have_count(1)
    expect(bench.plan.locator(".length")).to_have_text(["24 m", "16 m"])
    result, scale = downloaded(bench), bench.box("Press")[2:]
    loads = bench.plan.locator(".aisle").evaluate_all("all => all.map(e => +e.dataset.load)")
    assert loads and sorted(loads) == sorted(aisle.load for aisle in result.aisles if aisle.load)
    strip = bench.plan.locator(".aisle-strip").first.bounding_box()
    assert min(strip["width"], strip["height"]) == pytest.approx(min(scale) / 2, abs=1.5)
    expect(bench.page.locator(".stage > .legend")).to_contain_text(f"{result.aisle_share:.0%} of the floor")
