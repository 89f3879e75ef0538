import random
from dataclasses import replace

import pytest
from fl_web.workbench.draft import Draft
from fl_web.workbench.sheets import SHEETS
from fl_web.workbench.starting import starting_layout

from fl_core import evaluate
from fl_core.instances import instance_names, load_instance


@pytest.mark.parametrize("name", instance_names())
def test_the_editor_loses_nothing_and_the_start_has_no_overlap(name):
    problem = load_instance(name)
    assert Draft.of(problem).build() == replace(problem, references=())
    assert not [v for v in evaluate(problem, starting_layout(problem)).violations if v.kind == "overlap"]


def test_a_problem_from_nothing(visit):
    page = visit()
    page.do("new_problem", False)
    for sheet in ("departments", "systems", "flows", "docks", "blocked", "apart"):
        page.do("add_row", sheet)
    page.edit("flows", 1, "to", "Dock 1")
    page.edit("flows", 1, "system", "System 1")
    page.edit("departments", 2, "wall", "left")
    page.do("change_setting", "evaluations", "20000")
    page.do("run")
    assert page.shown.feasible and page.placed("Department 3").x == pytest.approx(0)
    assert page.shown.flows[1].system == "System 1" and page.shown.flows[1].route[-1] == (0, 0)


def test_an_error_sits_on_its_cell_and_survives_a_reload(visit):
    page = visit()
    page.edit("departments", 1, "area", "-3")
    page.edit("flows", 0, "to", "Nowhere")
    page = page.reloaded()
    assert set(page.state.draft.errors) == {("departments", 1, "area"), ("flows", 0, "to")}
    page.do("run")
    assert not page.host.jobs and page.view.tab == "edit"
    (box,) = (a for _, a in page.markup("panel").elements if a.get("aria-invalid"))
    assert box["value"] == "-3"
    page.edit("departments", 1, "area", "100")
    page.edit("flows", 0, "to", "Office")
    assert page.state.draft is None and page.state.problem.departments[1].area == 100


def test_a_new_name_reaches_the_flows_even_by_way_of_a_taken_one(visit):
    page = visit()
    cost = page.shown.cost
    page.edit("departments", 0, "name", "Office")
    assert "taken" in page.state.draft.errors["departments", 0, "name"]
    page.edit("departments", 0, "name", "Goods in")
    assert page.state.problem.flows[0].source == "Goods in" and page.shown.cost == cost


def test_removing_a_department_removes_its_flows(visit):
    page = visit()
    flows = page.state.problem.flows
    page.do("remove_row", "departments", 0)
    assert page.state.problem.flows == tuple(f for f in flows if "Receiving" not in (f.source, f.target))


def test_areas_beyond_the_floor_are_explained_and_can_be_mended(visit):
    page = visit()
    page.edit("departments", 0, "area", "500")
    assert page.state.misfit and page.state.misfit in page.text("settings")
    page.edit("problem", 0, "floor.width", "60")
    assert not page.state.misfit


def test_a_baseline_that_no_longer_fits_is_kept(visit):
    page = visit()
    baseline = page.shown
    page.do("set_baseline")
    page.edit("departments", 0, "area", "50")
    assert page.kept[0].result == baseline


@pytest.mark.parametrize("name", ["l-shape", "relayout"])
def test_random_edits_never_crash_and_undo_takes_them_all_back(visit, name):
    rng, page = random.Random(1), visit(f"problem={name}")
    first = page.state
    page.do("show", "tab", "edit")
    for _ in range(90):
        key, sheet = rng.choice(
            [item for item in SHEETS.items() if first.base.fixed_size or not item[1].only]
        )
        rows = page.state.sheets.lists[sheet.rows]
        page.do("show", "sheet", key)
        if sheet.noun and (not rows or rng.random() < 0.3):
            page.do(*(("remove_row", sheet.rows, 0) if rows and rng.random() < 0.5 else ("add_row", key)))
        else:
            text = rng.choice(
                ["", "0", "2", "7.5", "-1", "1e300", "left", "contour", first.base.departments[1].name]
            )
            page.edit(
                sheet.rows,
                rng.randrange(len(rows)),
                rng.choice(sheet.shown(first.base.fixed_size)).path,
                text,
            )
        if page.state.draft:
            assert page.state.draft.errors
            page.do("undo")
    while page.state is not first:
        page.do("undo")
    assert page.shown == first.result
