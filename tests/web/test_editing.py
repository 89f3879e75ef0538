import json
import random
from dataclasses import replace

import pytest
from fl_web.workbench.draft import Draft
from fl_web.workbench.sheets import SHEETS
from fl_web.workbench.starting import starting_layout

from fl_core import evaluate, problem_from_dict
from fl_core.instances import instance_names, load_instance


@pytest.mark.parametrize("name", instance_names())
def test_the_editor_loses_nothing_and_the_start_has_no_overlap(name):
    problem = load_instance(name)
    assert Draft.of(problem).build() == replace(problem, references=())
    assert not [v for v in evaluate(problem, starting_layout(problem)).violations if v.kind == "overlap"]


def test_a_problem_from_nothing(visit):
    page = visit()
    page.do("new_problem", "area")
    for sheet in ("departments", "systems", "flows", "docks", "blocked", "apart"):
        page.do("add_row", sheet)
    page.edit("flows", 0, "to", "Dock 1")
    page.edit("flows", 0, "system", "System 1")
    page.edit("departments", 2, "wall", "left")
    page.edit("problem", 0, "floor.width", "30")
    page.do("change_setting", "evaluations", "20000")
    page.do("run")
    assert page.shown.feasible and page.placed("Department 3").x == 0
    assert page.shown.flows[0].system == "System 1" and page.shown.flows[0].route[-1] == (0, 0)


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


@pytest.mark.parametrize(("name", "number", "area"), [("workshop", 2, "47"), ("vc10", 0, "230")])
def test_a_changed_area_keeps_the_arrangement_and_the_baseline(visit, name, number, area):
    page = visit(f"problem={name}&evaluations=20000")
    page.edit("departments", number, "area", str(float(area) + 1))
    page.do("run")
    before = page.state
    page.edit("departments", number, "area", area)
    assert page.shown.cost == pytest.approx(before.result.cost, rel=0.03)
    assert page.state.baseline.cost == pytest.approx(before.baseline.cost, rel=0.03)
    placed = page.shown.layout.departments[number]
    assert placed.width * placed.height == pytest.approx(float(area))


HALL = {
    "name": "Hall",
    "source": "Invented",
    "notes": "Two lines,\nand more.",
    "floor": {"width": 60, "height": 40},
    "clearance": 0.5,
    "crane_rule": False,
    "row_aisle": 2,
    "units": {"length": "m", "money": "EUR", "period": "year"},
    "drawing": {"x": 1000, "y": -20, "scale": 1000, "unit": "mm"},
    "aisles": {"width": 2, "existing": [{"start": [0, 20], "end": [60, 20], "load": 7, "width": 3}]},
    "systems": [{"name": "Truck", "metric": "contour", "aisle_width": 3}],
    "blocked": [{"name": "Column", "x": 30, "y": 10, "width": 1, "height": 1, "pillar": True}],
    "departments": [
        {
            "name": "Store",
            "area": 100,
            "group": "A",
            "existing": {"x": 0, "y": 0, "width": 10, "height": 9},
            "move_cost": 5,
        },
        {
            "name": "Press",
            "length": 6,
            "width": 4,
            "covers": [40, 30],
            "points": [{"name": "in", "offset": [3, 0]}],
        },
        {"name": "Office", "area": 50, "pin": {"x": 0, "y": 30, "width": 10, "height": 5}},
    ],
    "flows": [{"from": "Store", "to": "Press", "amount": 4, "system": "Truck", "fixed_cost": 2}],
}
BAYS = {
    "sites": [{"name": "East, upstairs"}, {"name": "West", "area": 30}, {"name": "Yard"}],
    "distances": [[0, 4, 9], [5, 1, 0], [9, 3, 0]],
    "departments": [
        {"name": "A", "sites": ["East, upstairs", "Yard"], "existing_site": "Yard", "move_cost": 3},
        {"name": "B", "area": 20},
    ],
    "flows": [{"from": "A", "to": "B", "amount": 2}, {"from": "B", "to": "B", "amount": 1}],
}


def opened(visit, data):
    page = visit()
    page.do("upload", False, [("problem.json", json.dumps(data).encode())])
    page.do("use_reading")
    return page


@pytest.mark.parametrize("data", [HALL, BAYS])
def test_no_field_is_dropped_even_by_way_of_an_error_and_a_reload(visit, data):
    page = opened(visit, data)
    page.edit("flows", 0, "amount", "many")
    page = page.reloaded()
    page.edit("flows", 0, "amount", str(data["flows"][0]["amount"]))
    assert page.state.draft is None
    assert replace(page.state.base, name="") == replace(problem_from_dict(data), name="")
    for sheet in SHEETS:
        page.do("edit_sheet", sheet)


def test_a_room_becomes_a_machine_and_a_pin_follows_its_area(visit):
    page = opened(visit, HALL | {"aisles": None})
    page.edit("departments", 2, "area", "72")
    pin = page.state.base.departments[2].pin
    assert (pin.x, pin.y, pin.width, pin.height) == pytest.approx((0, 30, 12, 6))
    page.edit("departments", 0, "length", "12")
    assert "not both" in page.state.draft.errors["departments", 0, "length"]
    page.edit("departments", 0, "area", "")
    page.edit("departments", 0, "width", "8")
    assert page.state.draft is None and page.state.base.departments[0].sides == (12, 8)
    assert {page.placed("Store").width, page.placed("Store").height} == {12, 8}
    page.edit("departments", 0, "max_aspect", "3")
    assert "given by area" in page.state.draft.errors["departments", 0, "max_aspect"]


def test_sites_are_renamed_added_and_removed_with_their_distances(visit):
    page = opened(visit, BAYS)
    page.edit("sites", 2, "name", "Court")
    first = page.state.base.departments[0]
    assert (first.sites, first.existing_site) == (("East, upstairs", "Court"), "Court")
    page.edit("sites", 3, "name", "Annex")
    assert "from East, upstairs to Annex is missing" in page.state.draft.errors["sites", 3, "name"]
    page.do("paste_cells", "distances", 3, 0, "7\t8\t6")
    page.do("remove_row", "sites", 1)
    assert page.state.base.distances == ((0, 9, 7), (9, 0, 6), (7, 6, 0))


def test_a_new_floor_follows_the_areas_until_its_size_is_given(visit):
    page = visit()
    page.do("new_problem", "area")
    page.edit("departments", 0, "area", "5000")
    page = page.reloaded()
    page.edit("departments", 1, "area", "3000")
    floor = page.state.base.floor
    assert 8000 <= floor.width * floor.height < 9000
    page.edit("problem", 0, "floor.width", "100")
    page.edit("problem", 0, "floor.height", "90")
    page.edit("departments", 0, "area", "2000")
    assert (page.state.base.floor.width, page.state.base.floor.height) == (100, 90)


@pytest.mark.parametrize("name", ["l-shape", "relayout"])
def test_random_edits_never_crash_and_undo_takes_them_all_back(visit, name):
    rng, page = random.Random(1), visit(f"problem={name}")
    first = page.state
    page.do("show", "tab", "edit")
    for _ in range(90):
        key, sheet = rng.choice(
            [
                item
                for item in SHEETS.items()
                if item[1].only in page.state.sheets.traits and not item[1].chart
            ]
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
                rng.choice(page.state.sheets.columns(sheet)).path,
                text,
            )
        if page.state.draft:
            assert page.state.draft.errors
            page.do("undo")
    while page.state is not first:
        page.do("undo")
    assert page.shown == first.result
