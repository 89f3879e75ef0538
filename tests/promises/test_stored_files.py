"""What users stored with a release opens, whole, in every later one. Never edit the files in format-1/."""

import json
import shutil
from pathlib import Path

import pytest
from fl_web.workbench import project
from fl_web.workbench.catalogue import Catalogue, check_course

from fl_core import problem_to_dict, result_from_dict
from fl_core.files import load_layout, load_problem
from fl_core.studies import run_study

STORED = Path(__file__).with_name("format-1")


def stored(name):
    return json.loads((STORED / name).read_text(encoding="utf-8"))


def assert_kept(old, new):
    """All of `old` is in `new`, which may have more."""
    if isinstance(old, dict):
        for key in old.keys() - {"format"}:
            assert_kept(old[key], new[key])
    elif isinstance(old, list):
        for pair in zip(old, new, strict=True):
            assert_kept(*pair)
    else:
        assert new == pytest.approx(old)


@pytest.mark.parametrize("suffix", ["json", "xlsx"])
@pytest.mark.parametrize("name", ["areas", "machines"])
def test_problems(name, suffix):
    assert_kept(stored(f"{name}.json"), problem_to_dict(load_problem(STORED / f"{name}.{suffix}")))


@pytest.mark.parametrize("name", ["areas-doors.json", "machines-result.json"])
def test_results(name):
    data = stored(name)
    result = result_from_dict(data)
    assert_kept(data, result.to_dict())
    assert load_layout(STORED / name) == result.layout


def test_a_project_which_is_also_the_browsers_storage():
    opened = project.load((STORED / "project.json").read_bytes())
    assert_kept(stored("project.json"), json.loads(project.dump(opened)))
    assert opened.own.draft.errors and opened.kept[0].name == "First try"


def test_a_course():
    check_course(STORED / "course")
    exercise = Catalogue(STORED / "course").exercises["week-1"]
    assert (exercise.max_cost, exercise.proven, exercise.checked_with) == (22000, True, {"metric": ""})


def test_a_study_resumes_without_repeating_a_run(tmp_path):
    shutil.copytree(STORED / "study", tmp_path / "study")
    counts = []
    (row,) = run_study(
        STORED / "study.toml", tmp_path / "study", on_progress=lambda *count: counts.append(count)
    )
    (run,) = (STORED / "study" / "layouts").iterdir()
    assert counts == [(1, 1)] and row.best == stored(run)["cost"]


def test_runs_on_a_shipped_problem_outlive_its_new_known_costs(tmp_path):
    shutil.copytree(STORED / "shipped-study", tmp_path / "study")
    counts = []
    rows = run_study(
        STORED / "shipped-study.toml", tmp_path / "study", on_progress=lambda *count: counts.append(count)
    )
    costs = sorted(stored(run)["cost"] for run in (STORED / "shipped-study" / "layouts").iterdir())
    assert counts == [(2, 2)] and [row.best for row in rows] == costs
    assert rows[0].reference < 8587.05  # the known cost that those runs hold
