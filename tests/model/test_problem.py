import copy
import json
import random

import pytest

from fl_core import InputError, Stop, check_fit, problem_from_dict, problem_to_dict, result_from_dict, solve
from fl_core.instances import instance_names, load_instance

PLAIN = {
    "format": 1,
    "floor": {"width": 4, "height": 2},
    "departments": [{"name": "saw", "area": 4}, {"name": "paint", "area": 4, "max_aspect": 2}],
    "flows": [{"from": "saw", "to": "paint", "amount": 3}],
}


def changed(path, value, data=PLAIN):
    data = inner = copy.deepcopy(data)
    for key in path[:-1]:
        inner = inner[key]
    inner[path[-1]] = value
    return data


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["format"], 2, "newer than 1: upgrade"),
        (["metric"], "manhatan", "Use one of: rectilinear"),
        (["floor"], None, "need a floor: add one, such as 3 x 3"),
        (
            ["departments", 1, "max_aspcet"],
            2,
            r"entry 2 \(paint\) has an unknown key.*Did you mean 'max_aspect'",
        ),
        (["departments", 1, "name"], "saw", "'saw' is listed twice"),
        (["departments", 0, "area"], -1, "'saw': area is -1: give a number above 0"),
        (["departments", 0, "area"], float("nan"), "'saw': area is nan"),
        (["departments", 0, "area"], "4", "area is '4': give a number"),
        (["departments", 0, "max_aspect"], 0.5, "at least 1"),
        (["departments", 0, "pin"], {"x": 0, "y": 0, "width": 1, "height": 1}, "but the area is 4"),
        (["flows", 0, "to"], "pant", r"Flow 1 \(saw to pant\).*Did you mean 'paint'"),
        (["flows", 0, "to"], "saw", "starts where it ends"),
        (["flows", 0, "amount"], float("inf"), "amount is inf"),
        (["flows", 0, "system"], "crane", "None is defined"),
    ],
)
def test_mistakes_are_named_with_a_cure(path, value, words):
    with pytest.raises(InputError, match=words):
        problem_from_dict(changed(path, value))


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (changed(["floor", "width"], 3), "need an area of 8, but the 3 x 2 floor offers 6"),
        (
            changed(["blocked"], [{"name": n, "x": 0, "y": 0, "width": 1, "height": 1} for n in "ab"]),
            "offers 7",
        ),
        (changed(["departments", 0, "min_side"], 2.5), "'saw' has a min_side of 2.5"),
        (changed(["floor"], {"width": 8, "height": 1}), "'paint'.*aspect ratio of at least 4"),
    ],
)
def test_what_cannot_fit_is_explained_before_the_search(data, words):
    with pytest.raises(InputError, match=words):
        solve(problem_from_dict(data))


def paths(value, prefix=()):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        yield (*prefix, key)
        yield from paths(item, (*prefix, key))


@pytest.mark.parametrize("name", ["workshop", "l-shape", "relayout"])
def test_any_damage_gives_a_problem_or_our_own_error(name):
    rng, data = random.Random(name), problem_to_dict(load_instance(name))
    junk = [None, True, -1, 0, 10**400, 1e308, float("nan"), "", "x", [], [1], [[1, 2]], {}, {"x": 1}]
    refused = 0
    for path in rng.choices(list(paths(data)), k=400):
        try:
            check_fit(problem_from_dict(changed(path, rng.choice(junk), data)))
        except InputError:
            refused += 1
    assert 200 < refused < 400


@pytest.mark.parametrize("name", instance_names())
def test_problem_files_read_back(name):
    problem = load_instance(name)
    assert problem_from_dict(json.loads(json.dumps(problem_to_dict(problem)))) == problem


def test_a_result_reads_back():
    result = solve(load_instance("l-shape"), Stop(evaluations=2000), seed=1)
    assert result_from_dict(json.loads(json.dumps(result.to_dict()))) == result


def test_known_costs_follow_the_settings():
    assert load_instance("vc10").known_costs()
    assert not load_instance("vc10").with_settings(max_aspect=2).known_costs()
    assert 5832.6 in [known.cost for known in load_instance("ab20").with_settings(max_aspect=3).known_costs()]
