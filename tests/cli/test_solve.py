import json
import signal
import subprocess
import sys
import time
from xml.etree import ElementTree

import pytest

from fl_core.cli import main
from tests.terminal import as_in_a_terminal


def test_solve_writes_what_evaluate_confirms(tmp_path, capsys):
    layout, picture = tmp_path / "best.json", tmp_path / "best.svg"
    settings = ["ab20", "--max-aspect", "5", "--metric", "euclidean"]
    assert (
        main(
            [
                "solve",
                *settings,
                "--evaluations",
                "30000",
                "--seed",
                "3",
                "-o",
                str(layout),
                "-o",
                str(picture),
            ]
        )
        == 0
    )
    data = json.loads(layout.read_text())
    assert (data["format"], data["feasible"], data["seed"], data["method"]) == (1, True, 3, "default")
    assert f"Best cost: {data['cost']:,.2f}" in capsys.readouterr().out
    assert ElementTree.parse(picture).getroot().tag.endswith("svg")
    assert main(["evaluate", *settings, str(layout), "--breakdown"]) == 0
    out = capsys.readouterr().out
    assert f"Cost: {data['cost']:,.2f}" in out
    assert "8 -> 20" in out and "contour" in out


def test_evaluate_reads_the_papers_notation(capsys):
    assert main(["evaluate", "vc10", "(1,2,6,9,10,7,8,4,5,3) (1,3,4,6,8)"]) == 0
    assert "Cost: 20,320.52" in capsys.readouterr().out


def test_a_genetic_algorithm_reports_its_runs(capsys):
    assert main(["solve", "vc10", "--method", "tate-smith", "--evaluations", "9000", "--seed", "0"]) == 0
    assert "of 10 runs: best " in capsys.readouterr().out


def test_without_a_feasible_layout_the_least_infeasible_is_written(tmp_path, capsys):
    assert (
        main(["solve", "ab3", "--evaluations", "5000", "--seed", "0", "-o", str(tmp_path / "ab3.json")]) == 1
    )
    assert "no feasible layout found" in capsys.readouterr().out.lower()
    data = json.loads((tmp_path / "ab3.json").read_text())
    assert data["feasible"] is False and data["violations"]


def test_a_doors_result_is_scored_again_with_its_doors(tmp_path, capsys):
    path = tmp_path / "doors.json"
    assert main(["solve", "vc10", "--doors", "--evaluations", "5000", "--seed", "0", "-o", str(path)]) == 0
    data = json.loads(path.read_text())
    assert all(len(d["io"]) == 1 for d in data["departments"])
    capsys.readouterr()
    assert main(["evaluate", "vc10", str(path), "--doors"]) == 0
    assert f"Cost: {data['cost']:,.2f}" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["solve", "ab2O"], "Did you mean"),
        (["solve", "missing.json"], "missing.json"),
        (["solve", "vc10", "--time", "-1"], "above 0"),
        (["solve", "vc10", "--max-aspect", "nan"], "max_aspect is nan"),
        (["solve", "vc10", "--set", "runs"], "has no value"),
        (["solve", "vc10", "--time", "600", "-o", "no/such/folder/a.json"], "folder does not exist"),
        (["solve", "vc10", "--time", "600", "-o", "a.docx"], "a.docx"),
    ],
)
def test_bad_input_exits_with_2_before_any_search(arguments, words, capsys):
    assert main(arguments) == 2
    assert words in capsys.readouterr().err


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_writes_the_best(tmp_path):
    import os
    import pty
    import termios

    terminal, child_end = pty.openpty()
    termios.tcsetwinsize(child_end, (24, 100))
    command = [
        sys.executable,
        "-m",
        "fl_core",
        "solve",
        "vc10",
        "--time",
        "600",
        "-o",
        str(tmp_path / "a.json"),
    ]
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=child_end,
        preexec_fn=as_in_a_terminal,
    ) as process:
        os.close(child_end)
        shown, deadline = b"", time.monotonic() + 60
        while b"best" not in shown and time.monotonic() < deadline:
            shown += os.read(terminal, 1000)
        process.send_signal(signal.SIGINT)
        assert b"stopped: interrupted" in process.communicate(timeout=60)[0]
    os.close(terminal)
    assert process.returncode == 0
    assert json.loads((tmp_path / "a.json").read_text())["feasible"]


def test_an_output_never_replaces_the_problem(tmp_path, capsys):
    book = tmp_path / "mine.xlsx"
    assert main(["convert", "--template", str(book)]) == 0
    before = book.read_bytes()
    assert main(["solve", str(book), "--evaluations", "100", "-o", str(book)]) == 2
    assert book.read_bytes() == before and "would be lost" in capsys.readouterr().err
