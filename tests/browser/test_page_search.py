"""Solving, watching and understanding, on the built site; the main path on the server too."""

import json
import re

import pytest
from playwright.sync_api import expect

import fl_core
from fl_core.doors import place_io
from tests.browser.support import wait_until
from tests.browser.workbench import Workbench


def test_the_main_path(bench):
    bench.open("ab20")
    bench.fill("Largest aspect ratio", "5")
    bench.choose("Distance", "rectilinear")
    bench.fill("Time in seconds", "600")
    bench.run_until_improved()
    expect(bench.cost).to_have_text(re.compile(r"Best cost: [\d,]+\.\d\d"))
    expect(bench.page.locator("#convergence-chart canvas").first).to_be_visible()
    expect(bench.text("Published: 5,524.70")).to_be_visible()
    bench.press("Stop")
    expect(bench.button("Run")).to_be_enabled()
    name, content = bench.download("Layout (JSON)")
    result = fl_core.result_from_dict(json.loads(content))
    assert name == "ab20-layout.json" and result.problem.departments[0].max_aspect == 5
    expect(bench.cost).to_have_text(f"Best cost: {result.cost:,.2f}")
    drawn, placed = bench.box("1"), result.layout.departments[0]
    assert drawn[2] / drawn[3] == pytest.approx(placed.width / placed.height, rel=0.08)


def test_watch_pause_continue_and_replay(site_page):
    bench = Workbench(site_page).open("ab20")
    bench.choose("Method", "tate-smith")
    bench.fill("Time in seconds", "600")
    bench.run_until_improved()
    for figure in ("Best feasible", "Best overall", "Penalty", "Feasible share"):
        expect(bench.panel.get_by_role("term").filter(has_text=figure)).to_be_visible()
    expect(bench.panel.get_by_role("img", name="Candidate 2")).to_be_visible()
    bench.press("Pause")
    expect(bench.panel.get_by_text("Paused")).to_be_visible()
    tried = bench.panel.locator(".figures").inner_text()
    bench.press("Continue")
    wait_until(lambda: bench.panel.locator(".figures").inner_text() != tried, site_page)
    bench.press("Stop")
    expect(bench.button("Run")).to_be_enabled()
    best = bench.cost.inner_text()
    bench.field("Replay").press("Home")
    expect(bench.text("Replay at")).to_be_visible()
    expect(bench.cost).not_to_have_text(best)
    bench.press("End replay")
    expect(bench.cost).to_have_text(best)


def test_systems_violations_and_the_crane_rule(site_page):
    bench = Workbench(site_page).open("ab4")
    dashes = bench.plan.locator(".flows [stroke-dasharray]").evaluate_all(
        "all => all.map(e => e.getAttribute('stroke-dasharray'))"
    )
    patterns = [[float(length) for length in dash.split()] for dash in dashes]  # They grow with the width.
    assert len({tuple(round(length / p[0], 3) for length in p) for p in patterns}) == 3
    bench.open("vc3")
    expect(bench.field("Broken rules")).to_contain_text("crane")
    expect(bench.plan.locator(".fault").first).to_be_visible()
    expect(bench.plan).to_contain_text("⚠")
    bench.expert()
    bench.field("Cranes need a straight path").uncheck()
    expect(bench.text("✓ Feasible")).to_be_visible()


def test_understanding_the_cost(site_page):
    bench = Workbench(site_page).open("workshop")
    bench.block("Sawing").hover()
    expect(bench.plan.locator(".tip")).to_contain_text("← Steel store")
    expect(bench.plan.locator(".route")).to_have_count(4)
    bench.tab("Costs")
    expect(site_page.locator("#intensity-chart canvas").first).to_be_visible()
    expect(bench.field("Cost by flow").locator("tbody tr")).to_have_count(19)
    contour = site_page.locator("#under-every-metric li", has_text="Contour").locator("b").inner_text()
    bench.choose("Distance", "contour")
    expect(bench.cost).to_have_text(f"Cost: {contour}")
    widths = bench.plan.locator(".aisle").evaluate_all("all => all.map(e => e.getAttribute('stroke-width'))")
    assert len(set(widths)) > 1 and bench.plan.locator(".io").count()


def test_kept_layouts_the_sweep_and_what_if(site_page):
    bench = Workbench(site_page).open("vc4")
    bench.solve(5000)
    bench.press("Keep")
    expect(bench.panel.locator("article").last).to_contain_text("baseline")
    bench.fill("Seconds for each search below", "0.2")
    bench.fill("Aspect ratios", "4 8")
    bench.press("Sweep")
    expect(bench.field("Sweep").locator("tbody tr")).to_have_count(2)
    expect(site_page.locator("#sweep-chart canvas").first).to_be_visible()
    expect(bench.button("Sweep")).to_be_visible()
    bench.press("Compare metrics")
    expect(bench.field("What-if comparison").locator("tbody tr")).to_have_count(4)
    bench.field("Sweep").get_by_role("button").last.click()
    expect(bench.field("Largest aspect ratio")).to_have_value("8")


def test_doors(site_page):
    bench = Workbench(site_page).open("workshop")
    blocks = fl_core.result_from_dict(json.loads(bench.download("Layout (JSON)")[1]))
    optimum = f"{place_io(blocks.problem, blocks.layout).cost:,.2f}"
    bench.tab("Doors")
    bench.press("Place doors")
    expect(bench.text("Doors proven optimal")).to_be_visible(timeout=120_000)
    expect(bench.cost).to_have_text(f"Cost: {optimum}")
    expect(bench.plan.locator(".io")).to_have_count(11)
    bench.fill("Limit in seconds", "2")
    bench.press("Compare methods")
    expect(bench.field("Door methods").locator("tbody tr").first).to_contain_text(optimum)
    expect(bench.field("Door methods")).to_contain_text("lower bound")
    bench.solve(1000)
    expect(bench.text("Through doors")).to_be_visible()


def test_exact_and_its_model(site_page):
    bench = Workbench(site_page).open("das8")
    bench.choose("Method", "exact")
    expect(bench.text("facility-layout serve")).to_be_visible()
    assert b"minimize" in bench.download("Exact model (LP)")[1].lower()
    bench.open("five-machines").tab("Edit")
    bench.press("Departments 5", "Remove department 5")
    bench.fill("Clearance", "1")
    bench.choose("Method", "exact")
    bench.fill("Time in seconds", "100")
    bench.press("Run")
    expect(bench.text("Proven optimal")).to_be_visible(timeout=120_000)


def test_coevolution_shows_its_groups_and_areas(site_page):
    bench = Workbench(site_page).open("five-machines")
    bench.choose("Method", "coevolution")
    bench.expert()
    bench.fill("Groups", "2")
    bench.fill("First generations", "1")
    bench.fill("Final slack", "0.000001")
    bench.fill("Time in seconds", "600")
    bench.press("Run")
    expect(bench.plan.locator(".area")).to_have_count(2, timeout=120_000)
    assert (
        len(set(bench.plan.locator(".block").evaluate_all("all => all.map(e => e.getAttribute('fill'))")))
        == 2
    )
    bench.press("Stop")
    expect(bench.button("Run")).to_be_enabled()


def test_a_real_floor_with_slicing_trees(site_page):
    bench = Workbench(site_page).open("l-shape")
    bench.expert()
    bench.choose("Structure", "slicing")
    bench.solve(10000)
    for kind in ("blocked", "dock", "apart"):
        assert bench.plan.locator(f".{kind}").count()
    run = json.loads(bench.download("Layout (JSON)")[1])
    assert (run["structure"], run["workers"]) == ("slicing", 1)


def test_a_hall_of_rooms_and_machines_is_solved(bench):
    bench.open("machine-shop")
    bench.solve(150_000)
    result = fl_core.result_from_dict(json.loads(bench.download("Layout (JSON)")[1]))
    assert result.feasible and {d.fixed_size for d in result.problem.departments} == {True, False}
    expect(bench.cost).to_have_text(f"Best cost: {result.cost:,.2f} m/week")
