"""No command replaces a file that it reads, and no template an existing file."""

import os
import subprocess
import sys

import pytest

from fl_core.cli import main
from tests.files.plant import AREAS_CSV, CHART_CSV, workbook

TODAY = [["Department", "x", "y", "Width", "Height"], ["Saw", 0, 0, 2, 1], ["Mill", 2, 0, 2, 1]]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plant.csv").write_text("From,To,Amount\nSaw,Mill,3\n\nName,Area\nSaw,2\nMill,2\nFloor,4x1\n")
    (tmp_path / "today.xlsx").write_bytes(workbook(Today=TODAY, Budget=[["Keep me"]]))
    os.link(tmp_path / "today.xlsx", tmp_path / "linked.xlsx")
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        "convert --template today.xlsx",
        "convert plant.csv today.xlsx -o linked.xlsx",
        "convert plant.csv today.xlsx -o both.json --layout both.json",
        "evaluate plant.csv today.xlsx -o today.xlsx",
        "evaluate plant.csv today.xlsx -o ./linked.xlsx",
        "place-io plant.csv today.xlsx -o today.xlsx",
        "solve plant.csv --initial today.xlsx -o today.xlsx",
        "solve plant.csv --with today.xlsx -o today.xlsx",
        "what-if plant.csv -o plant.csv",
    ],
)
def test_an_input_is_never_replaced(command, folder, capsys):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    assert main(command.split()) == 2
    assert "choose another name" in capsys.readouterr().err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_earlier_output_is_replaced(folder):
    for _ in range(2):
        assert main(["evaluate", "plant.csv", "today.xlsx", "-o", "report.xlsx"]) == 0


def test_standard_input_is_spared(tmp_path):
    (path := tmp_path / "plant.json").write_text(CHART_CSV + AREAS_CSV, encoding="utf-8")
    with path.open() as stream:
        command = [sys.executable, "-m", "fl_core", "convert", "-", "-o", str(path)]
        done = subprocess.run(command, stdin=stream, capture_output=True, text=True)
    assert done.returncode == 2 and "would be lost" in done.stderr
