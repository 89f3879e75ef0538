"""The walk of docs/plan-a-hall.md, on the built site."""

import io
from pathlib import Path

import ezdxf
import openpyxl
from playwright.sync_api import expect

from tests.browser.workbench import Workbench

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "hall"


def walk(bench, evaluations):
    bench.tab("Your data")
    files = {name: (EXAMPLE / name).read_bytes() for name in ("plant.xlsx", "hall.dxf")}
    bench.upload("Choose files, or drop them here", files)
    expect(bench.panel.get_by_role("img", name="The floor, 60 x 36 m")).to_be_visible()
    expect(bench.panel).to_contain_text("Took 8 pillars")
    expect(bench.field("Walls on Walls")).to_be_checked()
    yield
    bench.press("Use these data")
    expect(bench.cost).to_contain_text("56,376")
    bench.tab("The move")
    bench.expert()
    bench.fill("Evaluations", str(evaluations))
    bench.fill("Seed", "1")
    bench.press("Find alternatives")
    expect(bench.page.locator("#point-1")).to_be_visible()
    expect(bench.button("Find alternatives")).to_be_visible()
    bench.page.locator("#move-plot [data-act]").last.click()
    expect(bench.panel).to_contain_text("Handling cost: saves")
    yield


def test_from_the_drawing_and_the_workbook_to_the_case_for_the_move(site_page):
    bench = Workbench(site_page).open("workshop")
    list(walk(bench, 10_000))
    bench.fill("Evaluations", "")
    bench.fill("Seed", "")
    report = bench.save("Case as a report")[1].decode()
    assert "(this report)" in report and "EUR/year" in report and "Aisles&#x27; share" in report
    book = openpyxl.load_workbook(io.BytesIO(bench.save("Case as a workbook")[1]))
    assert {"The move", "What moves", "Alternatives", "Aisles"} <= set(book.sheetnames)
    drawing = ezdxf.read(io.StringIO(bench.download("CAD drawing (DXF)")[1].decode()))
    floor = drawing.modelspace().query('LWPOLYLINE[layer=="FLOOR"]')[0].get_points("xy")
    assert (min(floor), max(floor)) == ((2_400_000, 1_150_000), (2_460_000, 1_186_000))
    assert len(drawing.modelspace().query('LWPOLYLINE[layer=="PILLARS"]')) == 8
