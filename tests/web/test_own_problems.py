"""The list of one's own problems, and how the browser stores it."""

import json
from pathlib import Path

import pytest
from fl_web.workbench import project

from tests.promises.test_stored_files import assert_kept

RELEASED = (Path(__file__).parents[1] / "promises/format-1/project.json").read_text(encoding="utf-8")
PLANT = b"From,To,Amount\nSaw,Drill,40\nDrill,Paint,25\n\nDepartment,Area\nSaw,60\nDrill,40\nPaint,50\n"


def titles(page):
    return list(page.document.titles().values())


def with_plant(page):
    page.do("upload", False, [("plant.csv", PLANT)])
    page.do("use_reading")
    page.do("rename_problem", page.state.slot, "Plant")
    page.do("swap", "Saw", "Paint")
    page.do("keep")
    return page.state


def test_nothing_replaces_an_own_problem(visit):
    page = visit()
    plant = with_plant(page)
    for action in (
        ("choose_problem", "workshop"),
        ("pin", "Office"),
        ("new_problem", "area"),
        ("new_problem", "fixed"),
    ):
        page.do(*action)
    page = page.reloaded("exercise=4-contour").reloaded()
    assert titles(page) == ["Plant", "workshop", "My layout", "My layout (2)"]
    page.do("choose_problem", plant.slot)
    assert page.state == plant and [k.place for k in page.kept] == [plant.slot]


def test_a_copy_is_apart_and_a_deletion_can_be_undone(visit):
    page = visit()
    plant = with_plant(page)
    page.do("copy_problem", plant.slot)
    page.edit("departments", 0, "area", "55")
    assert page.document.own[plant.slot] == plant and len(page.kept) == 2
    page.do("delete_problem", plant.slot)
    later = page.reloaded()
    assert titles(later) == ["Plant copy"] and len(later.kept) == 1
    page.do("delete_problem", page.state.slot)
    assert (
        page.state.key == "workshop"
        and "Saw," not in "".join(page.host.storage.values())
        and not titles(page)
    )
    page.do("undo")
    page.do("undo")
    later = page.reloaded()
    assert titles(later) == ["Plant", "Plant copy"] and len(later.kept) == 2


def test_a_problem_with_a_marked_cell_is_copied_with_it(visit):
    page = visit()
    page.edit("departments", 0, "area", "lots")
    page.do("copy_problem")
    page.do("show", "tab", "edit")
    assert "Give a number." in page.text("panel")
    page.edit("departments", 0, "area", "60")
    assert titles(page) == ["workshop", "workshop copy"] and page.state.draft is None


def test_undoing_the_first_edit_leaves_no_copy(visit):
    page = visit()
    page.do("pin", "Office")
    page.do("undo")
    assert not titles(page.reloaded())


def test_a_kept_layout_is_fitted_to_its_changed_problem(visit):
    page = visit()
    with_plant(page)
    page.edit("departments", 0, "area", "50")
    page.do("show_kept", 0)
    assert titles(page) == ["Plant"] and page.shown.feasible and page.state.base.departments[0].area == 50


def test_a_worse_search_keeps_the_better_layout_once(visit):
    page = visit()
    best = page.shown.cost
    page.do("copy_problem")
    page.do("change_setting", "method", "tate-smith")
    page.do("change_setting", "evaluations", "20")
    for seed in "123":
        page.do("change_setting", "seed", seed)
        page.do("run")
    assert [k.result.cost for k in page.kept] == [best]


def test_an_opened_project_adds_to_what_is_here(visit):
    page = visit()
    plant = with_plant(page)
    page.do("new_problem", "area")
    page.do("save_project", plant.slot)
    saved = [(name, text.encode()) for name, text in page.host.files.items()]
    assert b"My layout" not in saved[0][1]
    page.do("open_project", saved)
    assert titles(page) == ["Plant", "My layout"] and len(page.kept) == 1
    page.edit("flows", 0, "amount", "99")
    for _ in range(2):
        page.do("open_project", saved)
    assert titles(page) == ["Plant", "My layout", "Plant (2)"] and page.state.base == plant.base
    assert page.document.own[plant.slot].base.flows[0].amount == 99


@pytest.mark.parametrize("own_on_show", [False, True])
def test_what_release_1_stored_opens_whole_and_is_written_in_format_2(visit, own_on_show):
    data = json.loads(RELEASED)
    if own_on_show:
        data |= {"current": data["own"], "own": None}
    page = visit(storage={"project": json.dumps(data)})
    assert not page.notice
    for later in (page, page.reloaded(), page.reloaded().reloaded()):
        written = json.loads(project.dump(later.project))
        assert len(later.document.own) == 1 and later.exercise == "6-exact"
        if not own_on_show:
            assert_kept(data, written)
    page.do("choose_problem", *page.document.own)
    page.edit("departments", 0, "length", "12")
    assert page.state.base.departments[0].length == 12 and page.kept[0].name == "First try"
    assert {json.loads(text)["format"] for text in page.host.storage.values()} == {2}


def test_a_damaged_entry_costs_no_other_and_stays(visit):
    page = visit()
    plant = with_plant(page)
    page.do("new_problem", "area")
    cut = page.host.storage[plant.slot] = page.host.storage[plant.slot][:300]
    page = page.reloaded()
    assert titles(page) == ["My layout"] and "could not be restored" in page.notice
    page.do("add_row", "departments")
    assert page.host.storage[plant.slot] == cut


def test_two_tabs_keep_each_others_work(visit):
    one, two = visit(), visit()
    two.host.storage = storage = one.host.storage

    def do(page, other, *action):
        before = dict(storage)
        page.do(*action)
        after = dict(storage)
        for key in after.keys() | before.keys():
            if after.get(key) != before.get(key):
                other.host.hear({"key": key, "text": after.get(key)})
        assert storage == after

    do(one, two, "new_problem", "area")
    do(two, one, "keep")
    do(two, one, "new_problem", "fixed")
    do(one, two, "answer_question", "4-contour", "Why?", "Because.")
    do(two, one, "answer_question", "5-doors", "How?", "So.")
    do(two, one, "choose_problem", one.state.slot)
    do(two, one, "edit_cell", "departments", 0, "area", "77")
    do(one, two, "edit_cell", "departments", 1, "area", "88")
    later = one.reloaded()
    assert [d.area for d in later.state.base.departments] == [77, 88]
    assert (len(titles(later)), len(later.kept), len(later.coursework.exercises)) == (2, 1, 2)
    do(one, two, "delete_problem", one.state.slot)
    assert two.state.key == "workshop" and len(titles(two)) == len(titles(one.reloaded())) == 1
