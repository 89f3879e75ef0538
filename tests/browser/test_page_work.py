"""A day's work in both homes: one's own problems, what is stored, the remarks on the gain, and exercises."""

import csv
import json
from pathlib import Path

from playwright.sync_api import expect

from fl_core.cli.main import main
from tests.browser.support import wait_for_app
from tests.browser.workbench import Workbench

RELEASED = (Path(__file__).parents[1] / "promises/format-1/project.json").read_text(encoding="utf-8")
PLANT = b"From,To,Amount\nSaw,Drill,40\nDrill,Paint,25\n\nDepartment,Area\nSaw,60\nDrill,40\nPaint,50\n"


def upload_plant(bench):
    bench.tab("Your data")
    bench.upload("Choose files, or drop them here", {"plant.csv": PLANT})
    bench.press("Use these data")


def test_own_problems_outlast_a_reload_beside_what_release_1_stored(request, home, new_visitor):
    """One test, because each load of the site takes seconds."""
    visitor, url = new_visitor(), request.getfixturevalue(f"{home}_url")
    stored = "localStorage[`facility-layout:${location.pathname}:project`]"
    visitor.context.add_init_script(f"if (location.host) {stored} ??= {json.dumps(RELEASED)}")
    bench = Workbench(visitor.open(url))
    expect(bench.text("Exact against heuristic")).to_be_visible()
    upload_plant(bench)
    bench.block("Saw").press("Shift+ArrowRight")
    bench.press("Keep")
    cost = bench.cost.inner_text()
    bench.tab("Your problems")
    bench.panel.locator(".current input").fill("Plant")
    bench.page.keyboard.press("Enter")
    bench.press("Copy Plant", "Delete Plant", "No", "Delete Plant copy", "Yes, delete")
    bench.choose("Problem", "workshop")
    bench.block("Office").press("p")
    bench.press("New: by area")

    wait_for_app(bench.page.reload() and bench.page)
    yours = bench.field("Problem").locator("optgroup[label=Yours] option")
    expect(yours).to_have_text(
        [f"{name} (yours)" for name in ("My layout", "Plant", "workshop", "My layout (2)")]
    )
    bench.field("Problem").select_option(label="Plant (yours)")
    expect(bench.cost).to_have_text(cost)
    bench.tab("Compare")
    expect(bench.panel.get_by_role("textbox", name="Name of kept layout")).to_have_count(2)
    bench.field("Problem").select_option(label="My layout (yours)")
    bench.tab("Edit")
    expect(bench.field("Length, row 1")).to_have_value("twelve")


def test_a_second_tab_learns_of_the_firsts_problems(new_visitor, server_url):
    visitor = new_visitor()
    first, second = (Workbench(visitor.open(server_url)) for _ in range(2))
    for bench in (first, second):
        bench.tab("Your problems")
        bench.press("New: fixed sizes")
    for bench in (first, second):
        expect(bench.field("Problem").locator("optgroup[label=Yours] option")).to_have_count(2)


def test_a_shape_limit_is_proposed_and_free_flows_are_named(bench):
    upload_plant(bench)
    expect(bench.text("No shape limit on 3 departments")).to_be_in_viewport()
    bench.press("Limit the aspect ratio to 4")
    expect(bench.field("Largest aspect ratio")).to_have_attribute("placeholder", "4")
    bench.choose("Distance", "contour")
    expect(bench.text("of 2 flows travel free")).to_be_in_viewport()
    expect(bench.page.get_by_role("button", name="Add aisles")).to_be_visible()
    bench.press("Count from doors")
    expect(bench.text("Through doors")).to_be_visible()
    expect(bench.text("travel free")).to_have_count(0)


def test_from_an_exercise_to_the_teachers_table(bench, tmp_path):
    bench.tab("Exercises")
    bench.press("Open: The wrong metric", "Check my layout")
    expect(bench.text("Not yet.")).to_be_visible()
    bench.choose("Distance", "")
    bench.solve(200000)
    cost = bench.cost.locator("strong").inner_text()
    bench.field("Which flows gain most when a crane moves them?").fill("The diagonal ones.")
    bench.press("Check my layout", "Next: Centroid against contour")
    expect(bench.field("Why do neighbours cost nothing under contour distance?")).to_be_empty()
    bench.tab("Exercises")
    expect(bench.panel).to_contain_text(f"Solved at {cost}")
    bench.field("Your name").fill("Ann")
    name, content = bench.save("Download my work")
    (tmp_path / name).write_bytes(content)
    assert main(["mark", str(tmp_path), "--output", str(tmp_path / "marks.csv")]) == 0
    (row,) = csv.DictReader((tmp_path / "marks.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (row["Student"], row["Outcome"], row["Answer 2"]) == ("Ann", "solved", "The diagonal ones.")
    assert f"{float(row['Cost']):,.2f}" == cost
