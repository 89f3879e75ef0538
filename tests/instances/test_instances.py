import json
from dataclasses import replace

import pytest

from fl_core import InputError, evaluate, problem_from_dict
from fl_core.cli import main
from fl_core.files import load_problem
from fl_core.instances import generate, instance_names, load_instance
from fl_core.model.fit import check_fit
from tests.shared import shared_layout, shared_problem

MIXED = [f"{family}{k}" for family in ("vc", "ab") for k in range(1, 7)]


def flows_of(problem):
    return {(f.source, f.target, problem.metric_of(f)): problem.weight_of(f) for f in problem.flows}


@pytest.mark.parametrize("name", instance_names())
def test_every_instance_is_credited_and_fits(name):
    problem = load_instance(name)
    check_fit(problem)
    assert problem.name == name and problem.source and problem.notes


@pytest.mark.parametrize(
    "name", ["vc10", "ba12", "ba12-padded", "ba14", "ba14-padded", "du62", "das8", "p62", *MIXED]
)
def test_agrees_with_the_independent_copy(name):
    ours, theirs = load_instance(name), shared_problem(name)
    assert (ours.floor, ours.departments) == (theirs.floor, theirs.departments)
    assert flows_of(ours) == pytest.approx(flows_of(theirs))


def test_ab20_has_the_same_flows_but_rounded():
    ours, theirs = load_instance("ab20"), shared_problem("ab20")
    assert (ours.floor, ours.departments) == (theirs.floor, theirs.departments)
    assert flows_of(ours) == pytest.approx(flows_of(theirs), rel=0.12)
    assert all("unrounded" in known.label for known in ours.references if known.published)


@pytest.mark.parametrize(
    ("name", "aspect", "layout"),
    [
        *((name, None, f"{name}-bay") for name in ["ba12-padded", "ba14-padded", *MIXED] if name != "ab3"),
        *(("ab20", aspect, f"ab20-a{aspect}-bay") for aspect in (1000, 10, 3, 2)),
        ("ab20", 1.70667, "ab20-a2-bay"),
        ("du62", None, "du62-slicing"),
        ("das8", None, "das8-free"),
    ],
)
def test_no_reference_layout_beats_the_known_costs(name, aspect, layout):
    problem = load_instance(name).with_settings(max_aspect=aspect)
    result = evaluate(problem, shared_layout(layout))
    assert result.feasible
    assert 0.75 * result.cost < min(known.cost for known in problem.known_costs()) <= result.cost + 0.006


def test_known_costs_follow_the_settings():
    def published(**settings):
        return [k.cost for k in load_instance("ab20").with_settings(**settings).known_costs() if k.published]

    assert published(max_aspect=5) == [5524.7]
    assert published(max_aspect=5, metric="contour") == [949.4]
    assert published(max_aspect=6) == published(max_aspect=5, metric="euclidean") == []


@pytest.mark.parametrize("size", [40, 50, 60])
def test_the_generated_instances_come_from_their_seeds(size):
    assert replace(load_instance(f"generated{size}"), notes="") == generate(size, size)


@pytest.mark.parametrize("size", [2, 3, 9, 100])
@pytest.mark.parametrize("fixed_size", [False, True])
def test_generated_problems_fit_and_leave_no_department_without_a_flow(size, fixed_size):
    problem = generate(size, 1, fixed_size=fixed_size)
    check_fit(problem)
    assert problem.fixed_size == fixed_size
    assert len({end for flow in problem.flows for end in (flow.source, flow.target)}) == size
    assert problem != generate(size, 2, fixed_size=fixed_size)


def test_flow_patterns():
    assert len(generate(100).flows) == pytest.approx(300, rel=0.15)
    assert len(generate(100, flows="dense").flows) == pytest.approx(0.6 * 4950, rel=0.05)


@pytest.mark.parametrize("bad", [{"departments": 1}, {"departments": 10**6}, {"seed": -1}, {"flows": "x"}])
def test_bad_generator_settings_are_refused(bad):
    with pytest.raises(InputError):
        generate(**{"departments": 5} | bad)


def test_commands(capsys, tmp_path):
    assert main(["instances"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()[1:]] == list(instance_names())
    assert main(["instances", "ab20", "-o", str(tmp_path / "ab20.json")]) == 0
    assert "5,524.70" in capsys.readouterr().out
    assert load_problem(tmp_path / "ab20.json") == load_instance("ab20")
    assert main(["generate", "7", "--seed", "3", "--fixed-size"]) == 0
    assert problem_from_dict(json.loads(capsys.readouterr().out)) == generate(7, 3, fixed_size=True)
    assert main(["instances", "vc11"]) == 2
    assert "vc1" in capsys.readouterr().err
