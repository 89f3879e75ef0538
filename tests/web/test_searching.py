import json

import pytest
from fl_web.runtime.host import Failure
from fl_web.workbench.text import change, read_number

import fl_core
from fl_core.instances import load_instance


def test_the_first_visit_shows_a_solved_example(visit):
    page = visit()
    assert page.shown.feasible and page.shown.cost < page.state.baseline.cost
    assert "below the starting layout" in page.text("score")


def test_a_run_is_the_librarys_run(visit):
    page = visit("problem=vc10&evaluations=20000&seed=3&max_aspect=5&metric=rectilinear&structure=bay")
    page.do("run")
    problem = load_instance("vc10").with_settings(max_aspect=5, metric="rectilinear")
    expected = fl_core.solve(problem, fl_core.Stop(evaluations=20000), seed=3, structure="bay")
    assert page.shown.layout == expected.layout
    assert f"Best cost: {expected.cost:,.2f}" in page.text("score")


def test_the_published_cost_is_marked_and_the_gap_given(visit):
    page = visit("problem=vc10&evaluations=5000")
    page.do("run")
    assert "Published: 20,320.50" in page.text("inspector")
    assert change(page.shown.cost, page.state.problem.known_costs()[0].cost) in page.text("score")


def test_pause_replay_and_going_on_from_a_frame(visit):
    page = visit("problem=ab20&max_aspect=5&method=tate-smith&evaluations=1000000")
    page.begin("run")
    (job,) = page.host.jobs
    while len(page.watch.frames) < 3:
        job.step()
    page.begin("pause")
    assert job.paused and "Continue" in page.text("settings")
    page.begin("replay", "0")
    assert page.shown.cost == pytest.approx(page.watch.frames[0]["cost"])
    page.begin("pause")
    assert not job.paused and page.watch.replaying is None
    page.do("stop")
    best = page.shown
    page.do("replay", "0")
    page.do("take_frame")
    assert page.state.result.rank > best.rank
    page.do("undo")
    assert page.shown is best


def test_nothing_changes_under_a_running_search(visit):
    page = visit()
    page.begin("run")
    before = page.state
    page.begin("swap", "Office", "Sawing")
    assert page.state is before and "Stop the search" in page.notice


def test_a_search_that_fails_leaves_its_best_layout(visit):
    page = visit("problem=vc10")
    page.begin("run")
    (job,) = page.host.jobs
    job.step()
    best = page.shown.cost
    job.on_error(Failure("The worker died."))
    assert (page.state.result.cost, page.notice, page.busy) == (best, "The worker died.", False)


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("max_aspect", "0.5"),
        ("seconds", "soon"),
        ("seed", "1.5"),
        ("method", "exact"),
        ("param.nothing", "1"),
    ],
)
def test_a_bad_setting_stays_as_typed_and_holds_the_search_back(visit, key, text):
    page = visit()
    page.do("change_setting", key, text)
    page.do("run")
    assert page.state.settings[key] == text and list(page.state.errors) == [key]
    assert not page.host.jobs and page.notice_is_error


@pytest.mark.parametrize(("text", "number"), [("2,5", 2.5), (" 1e3 ", 1000), ("0,125", 0.125)])
def test_numbers_as_people_type_them(text, number):
    assert read_number(text) == number


@pytest.mark.parametrize("text", ["1,000", "nan", "inf", "", "1 2"])
def test_what_is_not_clearly_a_number_is_refused(text):
    with pytest.raises(fl_core.InputError):
        read_number(text)


def test_the_crane_rule_can_be_switched_off(visit):
    page = visit("problem=ab3&evaluations=3000")
    page.do("run")
    assert "No feasible layout found" in page.text("score")
    assert any(department["faults"] for department in json.loads(page.regions["plan"])["departments"])
    page.do("change_setting", "crane_rule", "false")
    assert not any("crane" in violation.kind for violation in page.shown.violations)


def test_exact_shows_its_bound_and_points_large_problems_to_the_server(visit):
    page = visit("problem=das8&method=exact&seconds=0.5")
    page.host.in_browser = True
    page.do("run")
    assert "facility-layout serve" in page.text("settings")
    assert f"Bound {page.shown.bound:,.2f}, gap {page.shown.gap:.1%}" in page.text("score")


def test_the_sweep_never_rises_and_its_points_can_be_shown(visit):
    page = visit()
    for field, text in (("tab", "compare"), ("aspects", "10, 3 5"), ("study_seconds", "0.1")):
        page.do("show", field, text)
    page.do("sweep")
    points = page.tasks["sweep"].value
    assert [point.aspect for point in points] == [3, 5, 10]
    costs = [point.cost for point in points if point.feasible]
    assert costs and costs == sorted(costs, reverse=True)
    page.do("show_sweep", 2)
    assert (page.shown.cost, page.state.settings["max_aspect"]) == (pytest.approx(points[2].cost), "10")


def test_doors_stay_until_the_layout_or_their_rules_change(visit):
    from fl_core.doors import place_io

    page = visit()
    expected = place_io(page.state.problem, page.shown.layout)
    page.do("place_doors")
    assert page.shown.cost == pytest.approx(expected.cost) and "Doors proven optimal" in page.text("score")
    assert page.reloaded().shown.layout == page.shown.layout
    page.edit("departments", 7, "doors.separate", "true")
    page.do("place_doors")
    assert sorted(page.placed("Assembly").io_roles) == ["in", "out"]
    page.do("change_setting", "doors", "false")
    assert page.shown.cost == pytest.approx(visit().shown.cost)
