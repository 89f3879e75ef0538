"""Each record is feasible and costs what it says, and each known cost that is ours has its record."""

import json
import shlex

import pytest

from benchmarks.common import ROOT, available
from benchmarks.records import CASES, OURS
from fl_core import Stop, evaluate, layout_from_bays, solve
from fl_core.cli import main
from fl_core.instances import instance_names, load_instance


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_its_own_command_scores_a_record_again(case, tmp_path, monkeypatch):
    if not available(case.problem):
        pytest.skip("the reference folder ../shared/benchmarks is absent")
    monkeypatch.chdir(ROOT)
    command = json.loads(case.path.read_text())["command"]
    assert main([*shlex.split(command)[1:], "--output", str(tmp_path / "scored.json")]) == 0
    scored = json.loads((tmp_path / "scored.json").read_text())
    assert scored["feasible"] and scored["cost"] == pytest.approx(case.record(), rel=1e-9)
    if case.problem in instance_names():
        assert pytest.approx(case.record(), rel=1e-5, abs=0.006) in [
            k.cost for k in case.load().known_costs()
        ]


def test_no_file_is_left_over():
    assert set((ROOT / "benchmarks/records").iterdir()) == {case.path for case in CASES.values()}


def test_every_unpublished_cost_has_a_record_or_a_proof():
    settings = {(case.problem, case.aspect, case.metric): case for case in CASES.values()}
    for name in instance_names():
        problem = load_instance(name)
        for known in (known for known in problem.references if not known.published):
            if known.label == OURS:
                assert known.cost == round(settings[name, known.max_aspect, known.metric].record(), 2)
            elif known.label == "Proven optimum":
                proven = solve(problem, Stop(seconds=60), method="exact", seed=0)
                assert proven.optimal and proven.cost == pytest.approx(known.cost)
            else:
                layout = layout_from_bays(problem, (3, 1, 5, 7, 6, 8, 4, 2, 10, 9), (2, 5, 8), turned=True)
                assert evaluate(problem, layout).cost == pytest.approx(known.cost, abs=0.006)
