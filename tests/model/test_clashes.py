"""Rules that cannot all hold are named before a search, and no hall that has a layout is refused."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.halls import KINDS, hall
from fl_core import Apart, Blocked, Department, Dock, Floor, Flow, InputError, Position, Problem, check_fit

YARD = Blocked("Yard", 6, 4, 8, 6)  # leaves a U with wings 6 wide


def room(name, area=9, **rules):
    return Department(name, area, max_aspect=2, **rules)


def machine(name, length=3, width=2, **rules):
    return Department(name, length=length, width=width, **rules)


@pytest.mark.parametrize(
    ("departments", "rules", "words"),
    [
        (
            [machine("a", pin=Position(1, 1))],
            {"blocked": [Blocked("P", 2, 2, 0.4, 0.4, pillar=True)]},
            "'a' lies on the pillar 'P'",
        ),
        ([room("a", pin=Position(5, 3, 3, 3))], {"blocked": [YARD]}, "'a' lies on the blocked area 'Yard'"),
        (
            [machine("a", pin=Position(1, 1)), room("b", pin=Position(2, 2, 3, 3))],
            {},
            "lies on the pin of 'b'",
        ),
        ([machine("a", pin=Position(18, 1))], {}, "sticks out of the floor by 1"),
        ([machine("a", pin=Position(1, 1), wall="left")], {}, "does not touch the left wall"),
        ([machine("a", pin=Position(1, 1), covers=(9, 9))], {}, "misses the point"),
        ([room("a", pin=Position(0, 0, 9, 1))], {}, "beyond its shape limit"),
        ([machine("a", covers=(8, 8))], {"blocked": [YARD]}, "taken by the blocked area 'Yard'"),
        ([machine("a", covers=(30, 8))], {}, "off the floor"),
        (
            [room("a"), machine("b")],
            {"apart": [Apart("a", "b", 17)]},
            "the floor allows a gap of at most 15.8",
        ),
        (
            [room("a", covers=(1, 1)), machine("b", pin=Position(3, 0))],
            {"apart": [Apart("a", "b", 5)]},
            "at most 2:",
        ),
        ([machine(k, 5, 4) for k in "abcdefgh"], {"clearance": 2}, "With a clearance of 2"),
        ([machine(k, 4, 4, wall="left") for k in "abc"], {}, "left wall, and need 11.9"),
        ([machine("a", 7, 7)], {"blocked": [YARD]}, "no room for 'a'"),
        (
            [room("a", covers=(10, 2), wall="left")],
            {},
            "no room for 'a' where it can touch the left wall and cover",
        ),
        (
            [room(k, 35, wall="left") for k in "ab"],
            {"blocked": [YARD]},
            "'a', 'b' can stand only between x = 0 and 6",
        ),
        (
            [machine("a", pin=Position(5, 5))],
            {"docks": [Dock("In", 0, 0)], "flows": [Flow("In", "a", 1, metric="chebyshev")]},
            "not in line",
        ),
    ],
)
def test_a_clash_is_named(departments, rules, words):
    with pytest.raises(InputError, match=words):
        check_fit(Problem(departments, floor=Floor(20, 10), **rules))


def test_a_marked_pillar_may_stand_in_a_pinned_area():
    pillar = Blocked("P", 2, 2, 0.4, 0.4, pillar=True)
    problem = Problem([room("a", pin=Position(1, 1, 3, 3))], floor=Floor(20, 10), blocked=[pillar])
    check_fit(problem)
    with pytest.raises(InputError):
        check_fit(replace(problem, blocked=[replace(pillar, pillar=False)]))


@pytest.mark.parametrize("kind", KINDS)
def test_no_hall_with_a_planted_layout_is_refused(kind):
    rng = np.random.default_rng(0)
    for seed in range(4):
        problem, planted = hall(kind, 14, seed)
        corners = [
            (p.x + p.width * rng.integers(2), p.y + p.height * rng.random()) for p in planted.departments
        ]
        covering = [replace(d, covers=at) for d, at in zip(problem.departments, corners, strict=True)]
        assert check_fit(problem) is check_fit(replace(problem, departments=covering)) is None
