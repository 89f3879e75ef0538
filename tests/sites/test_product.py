"""Sites and rows through the command line, the exports and studies."""

import json

import pytest

from fl_core.cli import main
from fl_core.studies import run_study

EXAMPLES = {
    "bays": [],
    "clinic": [],
    "machine-line": ["--structure", "double-row", "--row-aisle", "2"],
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_export_is_written_and_a_layout_scores_the_same_when_read_back(name, tmp_path, capsys):
    paths = {kind: str(tmp_path / f"out.{kind}") for kind in ("json", "svg", "xlsx", "csv", "dxf", "html")}
    outputs = [word for path in paths.values() for word in ("-o", path)]
    assert main(["solve", name, "--evaluations", "2000", "--seed", "1", *EXAMPLES[name], *outputs]) == 0
    cost = json.loads((tmp_path / "out.json").read_text())["cost"]
    for kind in ("json", "xlsx"):
        capsys.readouterr()
        assert main(["evaluate", name, paths[kind]]) == 0
        assert f"Cost: {cost:,.2f}" in capsys.readouterr().out


def test_the_command_lists_the_steps_of_pairwise_exchange(capsys):
    assert main(["solve", "bays", "--method", "pairwise-exchange"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[1:3] == ["0 (start) 354,200.00", "1 Stores <-> Assembly 225,500.00 128,700.00"]


def test_a_study_compares_methods_on_sites_and_on_a_row_file(tmp_path):
    (tmp_path / "line.txt").write_text("3\n2 4 6\n0 1 5\n1 0 2\n5 2 0\n")
    (tmp_path / "study.toml").write_text("""
        budget = { evaluations = 5000 }
        methods = [
            { name = "default" },
            { name = "pairwise-exchange" },
            { name = "exact", label = "row", structure = "row" },
        ]
        cases = [
            { problem = "clinic", methods = ["default", "pairwise-exchange"] },
            { problem = "line.txt", pairs = "once", clearance = 1, methods = ["row"] },
        ]
    """)
    run_study(tmp_path / "study.toml", tmp_path / "out")
    costs = sorted(json.loads(path.read_text())["cost"] for path in (tmp_path / "out" / "layouts").iterdir())
    assert costs == [1 * 4 + 5 * 5 + 2 * 9, 19632, 19632]  # the row is 2, 1, 3
