"""Uploads, downloads, reloads, links and a teacher's folder, on the built site."""

import json

import pytest
from playwright.sync_api import expect

from build.assemble import build_site
from fl_core import files, problem_to_dict
from fl_core.instances import load_instance
from tests.browser.support import serve_folder, wait_for_app
from tests.browser.workbench import Workbench
from tests.files.books import ods, xls

UPLOAD = "Choose files, or drop them here"
NAME = "<em>R&D</em>"
AREAS = f"Department,Area\nSaw,60\nDrill,40\n{NAME},50\n"
CHART = f",Saw,Drill,{NAME}\nSaw,0,4,1\nDrill,4,0,2\n{NAME},1,2,0\n"


def test_upload_answer_and_upload_again(site_page):
    bench = Workbench(site_page).open("workshop")
    bench.tab("Your data")
    bench.upload(UPLOAD, {"chart.csv": CHART.encode(), "areas.csv": AREAS.encode()})
    expect(bench.panel).to_contain_text("symmetric")
    bench.choose("A symmetric chart counts", "once")
    bench.press("Use these data")
    expect(bench.text("3 departments, 3 flows")).to_be_visible()
    bench.block(NAME).hover()
    expect(bench.plan.locator(".tip")).to_contain_text(NAME)
    expect(site_page.locator("em")).to_have_count(0)
    bench.tab("Your data")
    bench.upload(UPLOAD, {"chart.csv": CHART.replace("1", "0").encode()})
    expect(bench.panel).to_contain_text("2 flows")
    bench.press("Use these data")
    expect(bench.text("3 departments, 2 flows")).to_be_visible()


def test_files_dropped_anywhere_are_read(site_page):
    bench = Workbench(site_page).open("workshop")
    dropped = site_page.evaluate_handle(
        """files => {
          const transfer = new DataTransfer();
          for (const [name, text] of files) transfer.items.add(new File([text], name));
          return transfer;
        }""",
        [["dropped chart.csv", CHART], ["dropped areas.csv", AREAS]],
    )
    bench.plan.dispatch_event("drop", {"dataTransfer": dropped})
    expect(bench.panel).to_contain_text("dropped chart.csv")
    expect(bench.panel).to_contain_text("Read 3 departments")


def test_paste_with_an_ambiguity(site_page):
    bench = Workbench(site_page).open("workshop")
    bench.tab("Your data")
    bench.field("Or paste cells").fill(
        f"From,To,Amount\nSaw,Drill,4\nSaw,Drill,4\n\n{AREAS}".replace(",", "\t")
    )
    bench.press("Read pasted cells")
    expect(bench.field("A flow that is listed twice")).to_be_visible()
    expect(bench.button("Use these data")).to_be_disabled()
    bench.choose("A flow that is listed twice", "add")
    bench.press("Use these data")
    expect(bench.plan.locator(".block")).to_have_count(3)


def test_the_template_reads_back_and_a_huge_file_is_refused(site_page, tmp_path):
    bench = Workbench(site_page).open("workshop")
    bench.tab("Your data")
    name, content = bench.save("Template workbook")
    bench.upload(UPLOAD, {name: content})
    expect(bench.panel).to_contain_text(files.read([(name, content)]).notes[0])
    (tmp_path / "huge.csv").write_bytes(bytes(files.MAX_FILE_BYTES + 1))
    bench.field(UPLOAD).set_input_files(tmp_path / "huge.csv")
    expect(site_page.get_by_role("alert").filter(has_text="huge.csv")).to_be_visible()
    bench.press("Dismiss")


@pytest.mark.parametrize(
    ("entry", "mark"),
    [
        ("Workbook (xlsx)", b"xl/workbook.xml"),
        ("Table (CSV)", b"Steel store"),
        ("Picture (SVG)", b"<svg"),
        ("Picture (PNG)", b"\x89PNG"),
        ("CAD drawing (DXF)", b"ENTITIES"),
        ("Report (HTML)", b"<table"),
        ("Input data (xlsx)", b"xl/workbook.xml"),
        ("Input data (JSON)", b"max_aspect"),
    ],
)
def test_each_download(site_page, entry, mark):
    name, content = Workbench(site_page).open("workshop").download(entry)
    assert (
        name.startswith("workshop-") and name.endswith(entry[:-1].split("(")[1].lower()) and mark in content
    )


def test_a_course_a_link_a_reload_and_a_project_file(site_page, new_visitor, tmp_path):
    """One test, because each load of the site takes seconds."""
    exercise = {"format": 1, "title": "Week 1", "problem": "plant", "task": "Beat it.", "max_cost": 1e6}
    for path, data in (
        ("problems/plant", problem_to_dict(load_instance("vc10"))),
        ("exercises/week-1", exercise),
    ):
        (tmp_path / "course" / path).parent.mkdir(parents=True)
        (tmp_path / "course" / f"{path}.json").write_text(json.dumps(data))
    build_site(tmp_path / "site", course=tmp_path / "course")
    sender = Workbench(site_page).open("ab20")
    sender.fill("Largest aspect ratio", "4")
    sender.expert()
    sender.fill("Seed", "77")
    sender.press("Share link")
    query = sender.field("Link to these settings").input_value().split("?")[1]

    with serve_folder(tmp_path / "site") as url:
        bench = Workbench(new_visitor().open(f"{url}?{query}"))
        bench.expert()
        for label, value in (("Problem", "ab20"), ("Largest aspect ratio", "4"), ("Seed", "77")):
            expect(bench.field(label)).to_have_value(value)
        bench.tab("Exercises")
        bench.press("Open: Week 1")
        expect(bench.field("Problem")).to_have_value("plant")
        bench.drag("1", bench.block("9"))
        bench.press("Keep")
        bench.fill("Name of kept layout 1", "Mine")
        cost = bench.cost.inner_text()
        name, content = bench.save("Save project")
        wait_for_app(bench.page.reload() and bench.page)
        expect(bench.cost).to_have_text(cost)
        expect(bench.text("Beat it.")).to_be_visible()

    sender.upload("Open project", {name: content})
    expect(sender.cost).to_have_text(cost)
    sender.tab("Compare")
    expect(sender.field("Name of kept layout 1")).to_have_value("Mine")


def test_cells_are_dragged_over_and_named(bench):
    text = "Honnan;Hová;Műszak;Raklap\nFűrész;Maró;1;40\nMaró;Festő;2;25\n\n"
    text += "Name;Area\nFűrész;6\nMaró;4\nFestő;x5\n"
    bench.tab("Your data")
    bench.upload(UPLOAD, {"anyag.csv": text.encode()})
    expect(bench.panel.locator(".cells .fault")).to_have_text("x5")
    bench.upload(UPLOAD, {"anyag.csv": text.replace("x5", "5").encode()})
    expect(bench.panel).to_contain_text("several columns")
    bench.panel.locator('[data-at="1 1"]').drag_to(bench.panel.locator('[data-at="3 4"]'))
    expect(bench.field("Range")).to_have_value("A1:D3")
    bench.choose("Column D: Raklap", "amount")
    expect(bench.panel).to_contain_text("2 flows (65 in all)")
    expect(bench.panel.locator(".cells .unused")).to_have_text(["Műszak", "1", "2"])
    assert files.Choices.load(bench.save("Save choices")[1]).blocks[0].columns == ("from", "to", "", "amount")


def test_the_library_for_old_workbooks_comes_with_the_first_one(site_page):
    bench = Workbench(site_page).open("workshop")
    bench.tab("Your data")
    rows = [["From", "To", "Amount"], ["Saw", "Drill", 4], [], ["Name", "Area"], ["Saw", 6], ["Drill", 2]]
    for name, content in (("old.xls", xls(rows)), ("open.ods", ods(rows))):
        bench.upload(UPLOAD, {name: content})
        expect(bench.panel).to_contain_text(f"{name}, sheet 'Plant'")
        expect(bench.panel).to_contain_text("Read 2 departments")
