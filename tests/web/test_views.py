import json
import subprocess
import sys
from pathlib import Path

import pytest
from fl_web.app.views import TABS
from fl_web.workbench import exercises
from fl_web.workbench.actions import ACTIONS
from fl_web.workbench.sheets import SHEETS

AWKWARD = "<em>R&D</em> \"1\" 'a'"


def every_view(page):
    for tab in TABS:
        page.do("show", "tab", tab)
        yield page.markup()
    for sheet in SHEETS:
        page.do("edit_sheet", sheet)
        yield page.markup()


@pytest.fixture(params=["vc4", "relayout", "clinic"])
def busy_page(request, visit):
    """A page on which most things have been done, with an awkward name wherever one can be typed."""
    page = visit(f"problem={request.param}&evaluations=2000")
    page.do("add_row", "systems")
    for rows in ("problem", "departments", "systems"):
        page.edit(rows, 0, "name", AWKWARD)
    for action in (("run",), ("keep",), ("rename_kept", 0, AWKWARD), ("show", "expert", "true")):
        page.do(*action)
    page.do("upload", False, [(AWKWARD, AWKWARD.encode())])
    page.do("show", "selected", AWKWARD)
    return page


def test_users_text_stays_text(busy_page):
    for markup in every_view(busy_page):
        assert AWKWARD in markup.text and "em" not in (name for name, _ in markup.elements)


def test_every_control_has_a_label_an_id_of_its_own_and_an_action_that_exists(busy_page):
    for markup in every_view(busy_page):
        ids = [attributes["id"] for _, attributes in markup.elements if "id" in attributes]
        assert len(ids) == len(set(ids))
        labelled = {attributes.get("for") for name, attributes in markup.elements if name == "label"} - {None}
        for (before, _), (name, attributes) in zip(markup.elements, markup.elements[1:], strict=False):
            if "data-act" in attributes:
                assert json.loads(attributes["data-act"])[0] in ACTIONS
            if name in ("input", "select", "textarea") and "hidden" not in attributes:
                assert before == "label" or "aria-label" in attributes or attributes["id"] in labelled


def test_a_first_visit_imports_nothing_that_only_files_or_a_search_need():
    code = "import sys; from tests.web.conftest import Visitor; Visitor(); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", code], text=True, cwd=Path(__file__).parents[2]
    ).split()
    later = (
        "scipy",
        "fl_core.files.tables",
        "fl_core.files.building",
        "fl_core.planning",
        "fl_core.solvers.default",
    )
    assert "fl_web.workbench.session" in loaded and [name for name in loaded if name.startswith(later)] == []


def test_an_exercise_can_open_any_tab():
    assert set(exercises.TABS) == set(TABS)


def test_long_tables_come_in_pages_and_can_be_searched(visit):
    page = visit("problem=du62")
    page.do("edit_sheet", "flows")
    assert "Page 1 of 48" in page.text("panel")
    page.do("add_row", "flows")
    assert "Page 48 of 48" in page.text("panel")
    page.do("show", "find", "no such name")
    assert [name for name, _ in page.markup("panel").elements].count("tr") == 1


def test_a_large_problems_costs_under_every_metric_come_on_request(visit, monkeypatch):
    monkeypatch.setattr("fl_web.app.views.costs.MOST_AT_ONCE", 5)
    page = visit()
    page.do("show", "tab", "costs")
    assert "Contour (aisles)" not in page.text("panel")
    page.do("cost_by_metric")
    assert f"Contour (aisles){page.state.by_metric['contour']:,.2f}" in page.text("panel")
    page.do("swap", "Office", "Sawing")
    assert "Contour (aisles)" not in page.text("panel")
