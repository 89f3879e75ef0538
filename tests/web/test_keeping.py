"""Reloads, project files, links, uploads and downloads."""

import json
from urllib.parse import urlsplit

import pytest
from fl_web.workbench import project
from fl_web.workbench.text import file_name

from fl_core import files

AREAS = "Department,Area\nSaw,60\nDrill,40\nPaint,50\n"
CHART = ",Saw,Drill,Paint\nSaw,0,4,1\nDrill,4,0,2\nPaint,1,2,0\n"


def test_a_reload_and_a_project_file_restore_everything(visit):
    page = visit("problem=vc4&evaluations=3000&seed=7")
    page.do("run")
    page.do("keep")
    page.do("rename_kept", 0, "First try")
    page.do("pin", "1")
    page.do("choose_problem", "das8")
    assert page.reloaded().project == page.project
    page.do("save_project")
    other = visit()
    other.do("open_project", [(name, text.encode()) for name, text in page.host.files.items()])
    assert other.project == page.project
    other.do("choose_problem", *other.document.own)
    assert other.state.base.departments[0].pin


def test_a_link_restores_the_settings_and_leaves_the_users_problem_alone(visit):
    sender = visit()
    for action in (
        ("choose_problem", "ab20"),
        ("change_setting", "max_aspect", "4"),
        ("change_setting", "seed", "9"),
    ):
        sender.do(*action)
    sender.do("share")
    receiver = visit()
    receiver.edit("problem", 0, "name", "My plant")
    receiver.do("share")
    assert not receiver.view.link and "Save the project" in receiver.notice
    receiver = receiver.reloaded(urlsplit(sender.view.link).query)
    assert (receiver.state.problem, receiver.state.settings["seed"]) == (sender.state.problem, "9")
    assert list(receiver.document.titles().values()) == ["My plant"]


@pytest.mark.parametrize("query", ["problem=../x", "exercise=none"])
def test_a_bad_link_is_explained(visit, query):
    page = visit(query)
    assert page.notice_is_error and page.state.key == "workshop"


@pytest.mark.parametrize("damage", [{"format": 3}, {"current": 3}, {"problems": []}, {"kind": "other"}])
def test_a_project_that_cannot_be_read_is_not_lost(visit, damage):
    text = json.dumps(json.loads(project.dump(visit().project)) | damage)
    page = visit(storage={"project": text})
    assert "could not be restored" in page.notice
    page.do("swap", "Office", "Sawing")
    page.do("save_unreadable")
    assert list(page.host.files.values()) == [text]


def test_a_kept_layout_of_another_problem_comes_back_with_its_problem(visit):
    page = visit()
    kept = page.shown
    page.do("keep")
    page.do("choose_problem", "das8")
    page.do("show_kept", 0)
    assert page.shown == kept


def test_a_kept_layout_returns_to_its_shipped_problem_after_the_known_costs_change(visit):
    page = visit()
    page.do("choose_problem", "das8")
    cost = page.shown.cost
    page.do("keep")
    page.do("choose_problem", "workshop")
    text = page.host.load("project")
    assert "8778.3" in text
    page = visit(storage={"project": text.replace("8778.3", "9000")})
    page.do("show_kept", 0)
    assert page.state.key == "das8" and page.shown.cost == cost
    assert page.state.problem.known_costs()[0].cost == 8778.3


def test_what_was_understood_comes_before_the_problem_is_taken(visit):
    page = visit()
    page.do("upload", False, [("chart.csv", CHART.encode()), ("areas.csv", AREAS.encode())])
    assert "symmetric" in page.text("panel") and page.state.key == "workshop"
    page.do("answer", "pairs", "once")
    page.do("answer", "floor", "wide")
    assert page.intake.understood.error and "floor" in page.intake.offers
    page.do("answer", "floor", "15x10")
    page.do("upload", False, [("chart.csv", CHART.replace("4", "9").encode())])
    page.do("use_reading")
    assert sorted(flow.amount for flow in page.state.problem.flows) == [1, 2, 9]
    assert page.state.problem.floor.width == 15


def test_an_ambiguity_is_asked_with_a_control(visit):
    page = visit()
    page.do("show", "pasted", f"From,To,Amount\nSaw,Drill,4\nSaw,Drill,4\n\n{AREAS}")
    page.do("paste")
    question = page.intake.understood.question
    assert question.label in page.text("panel") and "--" not in page.intake.understood.error
    page.do("answer", question.name, "add")
    page.do("use_reading")
    assert sum(flow.amount for flow in page.state.problem.flows) == 8


def test_an_uploaded_layout_becomes_the_baseline(visit):
    present = visit().shown
    page = visit("problem=workshop")
    page.do("upload_layout", [("now.csv", files.export(present, "csv"))])
    assert page.state.baseline.cost == pytest.approx(present.cost)
    assert page.state.baseline_name == "your present layout"


def test_downloads_get_safe_names():
    assert [file_name(name, "svg") for name in ("../a b<c>", "..", "NUL")] == [
        "a-b-c.svg",
        "layout.svg",
        "layout-NUL.svg",
    ]
