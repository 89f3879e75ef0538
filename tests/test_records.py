"""The kept layouts that beat a reference are feasible and cost what they say."""

import json
import re
from pathlib import Path

import pytest

from fl_core import evaluate, layout_from_dict
from tests.shared import shared_problem

RECORDS = sorted((Path(__file__).resolve().parents[1] / "benchmarks" / "records").glob("*.json"))


@pytest.mark.parametrize("path", RECORDS, ids=lambda path: path.stem)
def test_record(path):
    record = json.loads(path.read_text())
    flags = dict(re.findall(r"--(\S+) (\S+)", record["command"]))
    problem = shared_problem(
        re.search(r"solve (\S+)\.json", record["command"])[1],
        max_aspect=float(flags["max-aspect"]) if "max-aspect" in flags else None,
        metric=flags.get("metric"),
    )
    result = evaluate(problem, layout_from_dict(record))
    assert result.feasible
    assert result.cost == pytest.approx(record["cost"])
    assert result.cost < record["reference"]
