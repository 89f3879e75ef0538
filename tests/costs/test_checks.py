from dataclasses import replace

import pytest

from fl_core import (
    Apart,
    Blocked,
    Department,
    Floor,
    Flow,
    InputError,
    Layout,
    Placement,
    Position,
    Problem,
    evaluate,
)

SQUARES = Problem([Department(name, 4) for name in "abcd"], [Flow("a", "d", 1)], Floor(4, 4))
GRID = Layout([Placement(name, 2 * (k % 2), 2 * (k // 2), 2, 2) for k, name in enumerate("abcd")])


def broken(problem=SQUARES, **first):
    layout = Layout((replace(GRID.departments[0], **first), *GRID.departments[1:]))
    return {(v.kind, *v.departments) for v in evaluate(problem, layout).violations}


def with_first(**fields):
    return replace(SQUARES, departments=(replace(SQUARES.departments[0], **fields), *SQUARES.departments[1:]))


def test_geometry_is_checked():
    assert broken() == set()
    assert broken(x=1) == {("overlap", "a", "b")}
    assert broken(x=-1) == {("floor", "a")}
    assert broken(width=1) == {("area", "a")}


def test_real_floor_rules_are_named():
    assert broken(with_first(wall="right")) == {("wall", "a")}
    assert broken(with_first(wall="any", covers=(1, 2), pin=Position(0, 0, 2, 2))) == set()
    assert broken(with_first(pin=Position(2, 0, 2, 2))) == {("pin", "a")}
    assert broken(replace(SQUARES, blocked=[Blocked("pit", 3, 3, 1, 1)])) == {("blocked", "d")}
    assert broken(replace(SQUARES, apart=[Apart("a", "d")])) == {("apart", "a", "d")}


def test_a_crane_needs_more_than_a_shared_corner():
    assert broken(SQUARES.with_settings(metric="chebyshev")) == {("crane", "a", "d")}
    assert broken(SQUARES.with_settings(metric="chebyshev", crane_rule=False)) == set()
    assert broken(replace(SQUARES, flows=[Flow("a", "b", 1, metric="chebyshev")])) == set()


@pytest.mark.parametrize(
    ("departments", "words"),
    [
        (GRID.departments[:3], "lacks 'd'"),
        ((*GRID.departments, Placement("e", 0, 0, 1, 1)), "'e' that the problem lacks"),
        ((*GRID.departments, GRID.departments[0]), "'a' is listed twice"),
        ((*GRID.departments[:3], Placement("d", float("nan"), 0, 1, 1)), "'d': x is nan"),
    ],
)
def test_a_layout_of_other_departments_is_refused(departments, words):
    with pytest.raises(InputError, match=words):
        evaluate(SQUARES, Layout(departments))
