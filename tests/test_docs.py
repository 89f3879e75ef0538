"""Runs the manual's examples, and follows its links."""

import json
import re
import shlex
from pathlib import Path

import pytest

from fl_core import Stop, problem_from_dict, solve
from fl_core.cli import main
from fl_core.instances import load_instance

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert capsys.readouterr().out or any(tmp_path.iterdir())


@pytest.mark.parametrize("page", pages_with("console"))
def test_command_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    commands = re.findall(r"^\$ facility-layout (.*)", "".join(blocks(page, "console")), re.MULTILINE)
    assert commands
    for command in commands:
        assert main(shlex.split(command, comments=True)) == 0, command


def test_the_example_problem_file_can_be_solved():
    problem = problem_from_dict(json.loads(blocks(ROOT / "docs" / "formats.md", "json")[0]))
    assert solve(problem, Stop(evaluations=30_000), seed=0).feasible


def test_a_result_shows_as_a_picture_in_a_notebook():
    picture = solve(load_instance("workshop"), Stop(evaluations=1000), seed=0)._repr_svg_()
    assert "<svg" in picture and "Welding" in picture


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
