"""Blocks of cells, and the from-to chart."""

import pytest
from fl_web.workbench.text import read_number

from fl_core import InputError

SIZES = "Saw\t60\r\nDrill\t40\r\nPaint\t1,250.5\r\n"
FLOWS = {("Saw", "Drill"): 40, ("Drill", "Paint"): 25, ("Paint", "Saw"): 2.5}


@pytest.fixture
def page(visit):
    page = visit()
    page.do("new_problem", "area")
    return page


def areas(page):
    assert page.state.draft is None, page.state.draft.errors
    return {d.name: d.area for d in page.state.base.departments}


def flows(page):
    assert page.state.draft is None, page.state.draft.errors
    return {(f.source, f.target): f.amount for f in page.state.base.flows}


@pytest.mark.parametrize(
    "text",
    [
        SIZES,
        f"Department\tArea (m²)\n{SIZES}",
        f"Abteilung\tFläche\n{SIZES}",
        "Area\tOwner\tName\n60\tAnn\tSaw\n40\t\tDrill\n\n1250,5\tBo\tPaint",
        "Saw;60\nDrill;40\nPaint;1 250,5",
        "Saw\t60\t\t\t\t\t\t\t\t\nDrill\t40\nPaint\t1.250,5",
    ],
)
def test_a_list_of_departments(page, text):
    page.do("paste_cells", "departments", 0, 0, text)
    assert areas(page) == {"Saw": 60, "Drill": 40, "Paint": 1250.5}
    assert not page.state.misfit
    page.do("undo")
    assert list(areas(page)) == ["Department 1", "Department 2"]


@pytest.mark.parametrize(
    ("sheet", "text"),
    [
        ("flows", "Saw\tDrill\t40\ndrill\tPAINT\t25\nPaint\tSaw\t2,5"),
        ("flows", "To\tFrom\tTrips\nDrill\tSaw\t40\nPaint\tDrill\t25\nSaw\tPaint\t2.5"),
        ("flows", "From/to\tSaw\tDrill\tPaint\nSaw\t\t40\nDrill\t\t\t25\nPaint\t2.5"),
        ("chart", "-\t40\t0\n0\t-\t25\n2.5\t\t-"),
        (
            "chart",
            "\tPaint\tSaw\tDrill\tTotal\nDrill\t25\t\t\t25\nSaw\t\t9\t40\t49\nPaint\t\t2.5\t\t2.5\nTotal\t1\t2\t3\t6",
        ),
    ],
)
def test_flows_as_a_list_or_a_chart(page, sheet, text):
    page.do("paste_cells", "departments", 0, 0, SIZES)
    page.do("paste_cells", sheet, 0, 0, text)
    assert flows(page) == FLOWS


def test_the_chart_may_come_first_and_the_sizes_in_another_order(page):
    page.do("paste_cells", "chart", 0, 0, "\tPaint\tSaw\tDrill\nPaint\t\t2.5\nSaw\t\t\t40\nDrill\t25")
    assert "Added 3 departments" in page.notice and len(page.state.draft.errors) == 3
    page.do("paste_cells", "departments", 0, 0, SIZES)
    assert flows(page) == FLOWS and areas(page) == {"Saw": 60, "Drill": 40, "Paint": 1250.5}


def test_rooms_and_machines_in_one_block(page):
    page.do("paste_cells", "departments", 0, 0, "Name\tArea\tLength\tWidth\nPress\t\t6\t4\nStore\t80\t\t")
    press, store = page.state.base.departments
    assert (press.sides, press.max_aspect, store.area, store.max_aspect) == ((6, 4), None, 80, 4)


def test_a_column_lands_on_the_rows_that_were_found(visit):
    page = visit()
    before = areas(page)
    page.do("show", "find", "ing")
    page.do("paste_cells", "departments", 1, 1, "41\n42,5")
    first, second = [name for name in list(before)[1:] if "ing" in name][:2]
    assert areas(page) == before | {first: 41, second: 42.5}


@pytest.mark.parametrize(
    ("sheet", "text"), [("departments", "\t".join("123456789")), ("chart", "1\t2\t3\n4\t5\t6")]
)
def test_a_block_that_does_not_fit_changes_nothing(page, sheet, text):
    before = page.state
    page.do("paste_cells", sheet, 0, 0, text)
    assert page.state is before and "paste it further" in page.notice


def test_a_cell_of_the_chart_keeps_its_flows_other_fields(visit):
    page = visit("problem=vc4")
    flow, index = page.state.base.flows[0], page.state.base.index
    pair = index[flow.source], index[flow.target]
    page.do("edit_pair", "chart", *pair, "x")
    assert page.state.draft.errors == {("flows", 0, "amount"): "Give a number."}
    page.do("edit_pair", "chart", *pair, "7")
    assert vars(page.state.base.flows[0]) == vars(flow) | {"amount": 7}
    page.do("paste_cells", "flows", 999, 0, f"{flow.source}\t{flow.target}\t5")
    page.do("edit_pair", "chart", *pair, "8")
    assert "There are 2 flows" in page.notice
    page.do("edit_pair", "chart", *pair, "")
    assert (flow.source, flow.target) not in flows(page)


def test_numbers_as_a_spreadsheet_shows_them():
    texts = ("1,200,000", "1.200.000", "12'500", "1.200", "0,125", "1 200,5")
    assert [read_number(text) for text in texts] == [1.2e6, 1.2e6, 12500, 1.2, 0.125, 1200.5]
    for text in ("1,200", "1,2,3", "12 34"):
        with pytest.raises(InputError):
            read_number(text)
