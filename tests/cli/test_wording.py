"""What the commands say about a problem fits its kind and size."""

import re

import pytest

from fl_core.cli import main


@pytest.mark.parametrize(
    ("name", "kind"),
    [("workshop", "by area"), ("das8", "fixed size"), ("machine-shop", "mixed"), ("clinic", "on sites")],
)
def test_the_list_of_instances_names_each_kind(name, kind, capsys):
    assert main(["instances"]) == 0
    assert re.search(rf"^{name} +\d+ +\d+  {kind} ", capsys.readouterr().out, re.MULTILINE)


def test_one_flow_is_singular(tmp_path, capsys):
    flows = tmp_path / "flows.csv"
    flows.write_text("From,To,Amount\nSaw,Mill,5\n")
    assert main(["solve", str(flows), "--area", "10", "--evaluations", "100"]) == 0
    said = "".join(capsys.readouterr())
    assert "and 1 flow (5 in all)" in said and "(2 departments, 1 flow)" in said


def test_a_table_of_distances_has_no_costs_by_metric(tmp_path, capsys):
    layout = str(tmp_path / "layout.json")
    assert main(["solve", "clinic", "--evaluations", "100", "-o", layout]) == 0
    assert main(["evaluate", "clinic", layout, "--breakdown"]) == 0
    said = capsys.readouterr().out
    assert " -> " in said and "under one metric" not in said
