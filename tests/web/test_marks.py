"""Progress through the exercises, the file to hand in, and `facility-layout mark`."""

import csv
import json

import openpyxl
import pytest
from fl_web.workbench.catalogue import first_example

from fl_core import evaluate, layout_to_dict
from fl_core.cli.main import main

EXERCISE = {"format": 1, "title": "Week 1", "problem": "workshop", "task": "Beat it.", "max_cost": 7700}


@pytest.fixture
def course(tmp_path):
    (tmp_path / "course/exercises").mkdir(parents=True)
    (tmp_path / "course/exercises/week-1.json").write_text(
        json.dumps(EXERCISE | {"questions": ["Why?", "How?"]})
    )
    return tmp_path / "course"


@pytest.fixture
def student(visit, course):
    """Has solved week 1 with the example's layout, and answered its second question."""
    page = visit("exercise=week-1", course=course)
    page.do("upload_layout", [("layout.json", json.dumps(layout_to_dict(first_example().layout)).encode())])
    page.do("check_exercise")
    page.do("answer_question", "week-1", "How?", "=By hand,\nslowly")
    page.do("name_student", "Đỗ Ann")
    return page


def handed_in(page):
    page.do("hand_in")
    return json.loads(page.host.files["Đỗ-Ann.hand-in.json"])


def test_what_was_solved_is_remembered_and_leads_on(visit, student, course):
    student.do("swap", "Office", "Sawing")
    student.do("check_exercise")
    assert "Not yet." in student.text("exercise")
    page = visit(storage=student.host.storage, course=course)
    assert "✓ Solved" in page.text("exercise") and "Next: Shape limits" in page.text("exercise")
    page.do("show_checked")
    assert page.shown.cost == pytest.approx(first_example().cost)
    page.do("show", "tab", "exercises")
    assert "1 of 2 answered" in page.text("panel")


def test_a_hand_in_needs_a_name_and_opens_on_another_computer(visit, student, course):
    other = visit(course=course)
    other.do("hand_in")
    assert "your name" in other.notice and not other.host.files
    other.do("answer_question", "week-1", "Why?", "Mine")
    other.do("upload", False, [("work.json", json.dumps(handed_in(student)).encode())])
    work = other.coursework["week-1"]
    assert work.solved and work.answers == {"Why?": "Mine", "How?": "=By hand,\nslowly"}


def test_marking_trusts_nothing_in_the_files(student, course, tmp_path, capsys):
    example, honest = first_example(), handed_in(student)
    rectangles = layout_to_dict(example.layout)["departments"]
    student.do("open_exercise", "week-1")
    start = student.shown

    def claim(departments, key="week-1"):
        work = {
            "answers": {},
            "layout": {"departments": departments},
            "cost": 1,
            "solved": True,
            "proven": True,
        }
        return honest | {"exercises": {key: work}}

    files = {
        "a/honest": honest,
        "costly": claim(layout_to_dict(start.layout)["departments"]),
        "heaped": claim([r | {"x": 0, "y": 0} for r in rectangles]),
        "shrunk": claim([r | {key: r[key] / 2 for key in ("x", "y", "width", "height")} for r in rectangles]),
        "short": claim(rectangles[1:]),
        "doors": claim([r | {"io": [[20, 12]]} for r in rectangles], "5-doors"),
        "ends": claim([r | {"io": [[20, 12]]} for r in rectangles], "4-contour"),
        "other": claim(rectangles, "week-9"),
        "newer": honest | {"format": 2},
        "list": [1],
    }
    (tmp_path / "in/a").mkdir(parents=True)
    for name, data in files.items():
        (tmp_path / f"in/{name}.json").write_text(json.dumps(data))
    (tmp_path / "in/packed.zip").write_bytes(b"PK\xff")
    for output in ("marks.csv", "marks.xlsx"):
        assert (
            main(["mark", str(tmp_path / "in"), "--course", str(course), "-o", str(tmp_path / output)]) == 0
        )
    with (tmp_path / "marks.csv").open(encoding="utf-8-sig", newline="") as stream:
        table = list(csv.DictReader(stream))
    rows = {row["File"].removesuffix(".json"): row for row in table if row["Outcome"] != "missing"}
    contour = evaluate(example.problem.with_settings(metric="contour"), example.layout)
    assert float(rows.pop("ends")["Cost"]) == pytest.approx(contour.cost)
    assert rows.pop("doors")["Outcome"] in ("infeasible", "invalid")
    assert {name: row["Outcome"] for name, row in rows.items()} == {
        "a/honest": "solved",
        "costly": "above goal" if start.feasible else "infeasible",
        "heaped": "infeasible",
        "shrunk": "infeasible",
        "short": "invalid",
        "other": "invalid",
        "newer": "unreadable",
        "list": "unreadable",
        "packed.zip": "unreadable",
    }
    assert float(rows["costly"]["Cost"]) == pytest.approx(start.cost)
    assert (rows["a/honest"]["Student"], rows["a/honest"]["Answer 1"]) == ("Đỗ Ann", "")
    assert rows["a/honest"]["Answer 2"].startswith("'=By hand")
    sheet = openpyxl.load_workbook(tmp_path / "marks.xlsx").active
    assert sheet.max_row == len(table) + 1 and sheet["E2"].value == pytest.approx(example.cost)
    assert f"{example.cost:,.2f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"), [(["none"], "no folder"), (["."], "no hand-ins"), ([".", "-o", "m.pdf"], ".csv")]
)
def test_a_wrong_call_is_explained(tmp_path, monkeypatch, capsys, arguments, words):
    monkeypatch.chdir(tmp_path)
    assert main(["mark", *arguments]) == 2 and words in capsys.readouterr().err
