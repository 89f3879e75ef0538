"""`exact` against enumeration, and the exported model against readers that do not share its code."""

import json
import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from fl_core import (
    Blocked,
    Department,
    Dock,
    Floor,
    Flow,
    InputError,
    NamedPoint,
    Position,
    Problem,
    Search,
    Stop,
    problem_to_dict,
    solve,
)
from fl_core.cli.main import main
from fl_core.fixed import export_model
from fl_core.search import worker
from tests.fixed.oracle import check, enumerate_optimum, plain, turned

TRIANGLE = [Flow("a", "b", 5), Flow("b", "c", 3), Flow("a", "c", 2, fixed_cost=7)]
THREE = [
    Department("a", length=6, width=2),
    Department("b", length=4, width=3),
    Department("c", length=5, width=1),
]
TINY = {
    "open": Problem(THREE, TRIANGLE, clearance=0.5),
    "narrow floor": Problem(THREE, TRIANGLE, Floor(12, 3.5)),
    "points": Problem([replace(THREE[0], io=(3, 0.5)), replace(THREE[1], io=(-1, 2))], TRIANGLE[:1]),
    "nested": Problem(
        [
            Department("cell", length=8, width=5),
            Department("a", length=3, width=2, parent="cell", pin=Position(1, 0, pose=1)),
            Department("b", length=4, width=2, parent="cell"),
        ],
        [Flow("a", "b", 2), Flow("b", "gate", 3), Flow("a", "gate", 4)],
        Floor(9, 12),
        docks=[Dock("gate", 10, 1)],
    ),
    **{
        f"moving at {cost}": Problem(
            [replace(THREE[0], existing=Position(20, 9, pose=1), move_cost=cost), THREE[1]],
            [TRIANGLE[0], Flow("b", "gate", 7)],
            docks=[Dock("gate", 0, 0)],
            blocked=[Blocked("pit", -1, -2, 3, 5)] if cost < 100 else [],
        )
        for cost in (20, 500)
    },
}


@pytest.fixture
def in_process(monkeypatch):
    """As in the browser. It also saves starting a child for each solve."""
    monkeypatch.setattr(sys, "executable", "")


@pytest.mark.parametrize("name", TINY)
def test_exact_equals_enumeration(name, in_process):
    problem, optimum = TINY[name], enumerate_optimum(TINY[name])
    alone = {"heuristic": False}
    for params in ({}, alone, alone | {"binaries": 3}, alone | {"symmetry": False}, {"split": False}):
        result = solve(problem, method="exact", seed=0, params=params)
        check(problem, result)
        assert result.optimal and result.run.stopped == "optimal"
        assert result.cost == pytest.approx(optimum) and result.bound == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("pose", range(8))
def test_the_model_reaches_each_pose(pose, in_process):
    offsets = {"in": (3, 1), "out": (-1, 2)}
    points = tuple(NamedPoint(name, offset) for name, offset in offsets.items())
    problem = Problem(
        [Department("a", length=6, width=4, points=points)],
        [Flow("a", name, 1, source_point=name) for name in offsets],
        docks=[Dock(name, *turned(offset, pose)) for name, offset in offsets.items()],
    )
    result = solve(problem, method="exact", seed=0, params={"heuristic": False})
    assert result.layout.departments[0].pose == pose and result.cost == pytest.approx(0, abs=1e-9)


def test_cranes_and_walls_are_in_the_model(in_process):
    departments = [replace(THREE[0], wall="any"), replace(THREE[1], wall="top"), THREE[2]]
    problem = Problem(departments, TRIANGLE, Floor(14, 11), metric="chebyshev")
    proven = solve(problem, method="exact", seed=0, params={"heuristic": False})
    check(problem, proven)
    assert proven.optimal
    assert solve(problem, Stop(evaluations=20_000), seed=0).cost == pytest.approx(proven.cost, rel=1e-4)


def test_a_limit_leaves_an_honest_bound(in_process):
    problem = plain(4, 3)
    early = solve(problem, Stop(evaluations=2), method="exact", seed=0, params={"heuristic": False})
    proven = solve(problem, method="exact", seed=0)
    assert not early.optimal and proven.optimal
    assert 0 < early.bound < proven.cost <= early.cost + 1e-6


def test_stopping_ends_the_child_and_keeps_the_layout(monkeypatch):
    children = []
    start = worker.Worker.submit
    monkeypatch.setattr(
        worker.Worker, "submit", lambda w, *call: children.append(w.process) or start(w, *call)
    )
    problem = plain(9, 1)
    search = Search(problem, method="exact", seed=0, params={"heuristic": False})
    while not children:
        next(search)
    search.close()
    assert children[0].poll() is not None
    check(problem, search.result())
    assert not search.result().optimal


def read_lp(text):
    body = re.sub(r"(?m)^\\.*\n", "", text)
    objective, rows, bounds, whole = re.split("Subject To|Bounds|General", body)

    def terms(part):
        return {name: float(sign + value) for sign, value, name in re.findall(r"([+-]) (\S+) (\w+)", part)}

    parts = [row.split("<=") for row in re.split(r"c\d+:", rows)[1:]]
    limits = {
        name: (float(low), float(high)) for low, name, high in re.findall(r"(\S+) <= (\w+) <= (\S+)", bounds)
    }
    return terms(objective), [(terms(left), float(right)) for left, right in parts], limits, whole.split()


def read_mps(text):
    rows, sides, limits, whole, section, inside = {}, {}, {}, [], None, False
    for line in text.splitlines():
        words = line.split()
        if not line.startswith(" "):
            section = words[0]
        elif section == "ROWS":
            rows[words[1]] = {}
        elif words[0] == "MARKER":
            inside = words[2] == "'INTORG'"
        elif section == "COLUMNS":
            rows[words[1]][words[0]] = float(words[2])
            whole += words[:inside]
        elif section == "RHS":
            sides[words[1]] = float(words[2])
        else:
            limits.setdefault(words[2], [0, np.inf])[words[0] == "UP"] = float(words[3])
    return rows.pop("cost"), [(row, sides.get(name, 0)) for name, row in rows.items()], limits, whole


@pytest.mark.parametrize("name", ["open", "nested", "moving at 20"])
@pytest.mark.parametrize(("format", "read"), [("lp", read_lp), ("mps", read_mps)])
def test_the_exported_model_has_the_same_optimum(name, format, read, in_process):
    objective, rows, limits, whole = read(export_model(TINY[name], format))
    matrix = [[row.get(variable, 0) for variable in objective] for row, _ in rows]
    found = milp(
        list(objective.values()),
        constraints=LinearConstraint(matrix, ub=[side for _, side in rows]),
        bounds=Bounds(*zip(*(limits.get(variable, (0, np.inf)) for variable in objective), strict=True)),
        integrality=[variable in whole for variable in objective],
    )
    assert found.fun == pytest.approx(solve(TINY[name], method="exact", seed=0).cost, rel=1e-4)


def test_the_command_writes_the_model(tmp_path, capsys):
    source = tmp_path / "problem.json"
    source.write_text(json.dumps(problem_to_dict(TINY["open"])))
    assert main(["export-model", str(source), "-o", str(tmp_path / "model.MPS"), "--binaries", "3"]) == 0
    assert (tmp_path / "model.MPS").read_text() == export_model(TINY["open"], "mps", binaries=3)
    assert main(["export-model", str(source), "-o", str(tmp_path / "model.txt")]) == 2
    assert main(["export-model", str(source), "--metric", "euclidean"]) == 2
    assert "linear distances" in capsys.readouterr().err
    with pytest.raises(InputError, match="fixed size"):
        export_model(Problem([Department("a", area=1)], floor=Floor(1, 1)))
