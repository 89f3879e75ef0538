import json

import pytest
from fl_web.workbench.catalogue import Catalogue, check_course

from fl_core import InputError, problem_to_dict
from fl_core.instances import load_instance

SOLUTIONS = {
    "1-shape-limits": {"max_aspect": "2", "evaluations": "300000"},
    "2-adaptive-penalty": {"evaluations": "200000"},
    "3-wrong-metric": {"metric": "", "evaluations": "200000"},
    "4-contour": {"metric": "contour", "evaluations": "40000"},
    "5-doors": {"doors": "true", "evaluations": "30000"},
    "6-exact": {"method": "exact"},
    "7-pairwise-exchange": {"method": "exact"},
}
EXERCISE = {"format": 1, "title": "Week 1", "problem": "our-plant", "task": "Beat 9,000.", "max_cost": 9000}


def test_each_has_questions():
    shipped = Catalogue().exercises
    assert list(shipped) == list(SOLUTIONS) and all(exercise.questions for exercise in shipped.values())


@pytest.mark.parametrize("key", SOLUTIONS)
def test_each_fails_at_first_and_can_be_solved(visit, key):
    page = visit(f"exercise={key}")
    page.on_change = bool
    page.do("check_exercise")
    assert "Not yet." in page.text("exercise")
    for setting in SOLUTIONS[key].items():
        page.do("change_setting", *setting)
    page.do("run")
    page.do("check_exercise")
    assert "Solved." in page.text("exercise"), page.verdicts


def test_pairwise_exchange_lists_its_steps_from_the_layout_on_the_plan(visit):
    page = visit("exercise=7-pairwise-exchange")
    page.do("swap", *(d.name for d in page.state.base.departments[:2]))
    start = page.shown.cost
    page.do("run")
    steps = page.shown.run.steps
    page = page.reloaded()
    assert f"0Start{start:,.2f}1{' ↔ '.join(steps[1]['exchange'])}{steps[1]['cost']:,.2f}" in page.text(
        "panel"
    )
    assert f"{steps[-2]['cost'] - page.shown.cost:,.2f}" in page.text("panel")


def test_changing_the_problem_does_not_fool_the_check(visit):
    page = visit("exercise=1-shape-limits")
    page.do("change_setting", "evaluations", "20000")
    page.do("run")
    page.do("check_exercise")
    assert page.shown.feasible and page.verdicts[-1].passed and "aspect ratio" in page.verdicts[0].text
    assert "Not yet." in page.text("exercise")


@pytest.fixture
def course(tmp_path):
    for kind, name, data in (
        ("problems", "our-plant", problem_to_dict(load_instance("workshop"))),
        ("exercises", "week-1", EXERCISE),
    ):
        (tmp_path / kind).mkdir()
        (tmp_path / kind / f"{name}.json").write_text(json.dumps(data))
    return tmp_path


def test_a_teachers_course_comes_first(visit, course):
    check_course(course)
    page = visit("exercise=week-1", course=course)
    assert next(iter(page.catalogue.exercises)) == "week-1" and "Beat 9,000." in page.text("exercise")
    assert next(iter(page.catalogue.groups.items())) == ("This course", {"our-plant": "our-plant"})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "format"),
        ({"problem": "their-plant"}, "their-plant"),
        ({"max_cost": "low"}, "max_cost"),
        ({"goal": 1}, "goal"),
        ({"settings": {"aspect": 3}}, "aspect"),
        ({"checked_with": {"max_aspect": 0}}, "at least 1"),
    ],
)
def test_a_mistake_in_a_course_names_its_file(course, change, words):
    (course / "exercises" / "week-1.json").write_text(json.dumps(EXERCISE | change))
    with pytest.raises(InputError, match=f"week-1.json.*{words}"):
        check_course(course)
