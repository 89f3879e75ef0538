import csv
import json
import os
import signal
import statistics
from pathlib import Path
from xml.etree import ElementTree

import psutil
import pytest

from fl_core import InputError
from fl_core.cli import main
from fl_core.instances import load_instance
from fl_core.studies import executors, run_study
from fl_core.studies.study_file import load_study
from fl_core.studies.summary import Record, summarize

GRID = """
name = "A & B"
seeds = 2
budget = { evaluations = 1500 }

[[methods]]
name = "tate-smith"
params = { runs = 1, population = [30, 60] }

[[cases]]
problem = "ab20"
max_aspect = [10, 25]
printed = 4633.3
"""
DOORS = """
[[methods]]
name = "exact"
command = "place-io"

[[methods]]
name = "greedy-a"
command = "place-io"

[[cases]]
problem = "vc10"
layout = "(1,2,6,9,10,7,8,4,5,3) (1,3,4,6,8)"
reference = "exact"
"""


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "grid.toml").write_text(text)
        return tmp_path / "grid.toml"

    return write


def rows_of(folder, name="runs.csv"):
    with (folder / name).open() as file:
        return list(csv.DictReader(file))


def results_of(folder):
    """Everything but the times."""
    layouts = [json.loads((folder / row["layout_file"]).read_text()) for row in rows_of(folder)]
    return [item | {"seconds": None} for item in rows_of(folder) + layouts]


def assert_rescored(folder, row):
    files = [str(folder / row[key]) for key in ("problem_file", "layout_file")]
    assert main(["evaluate", *files, "-o", str(folder / "again.json")]) == 0
    assert json.loads((folder / "again.json").read_text())["cost"] == pytest.approx(float(row["cost"]))


def test_the_command_writes_runs_summary_plots_and_layouts(write, tmp_path, capsys):
    assert main(["study", str(write(GRID)), "-o", str(tmp_path), "--workers", "1"]) == 0
    folder = tmp_path / "grid"
    runs, summary = rows_of(folder), rows_of(folder, "summary.csv")
    assert (len(runs), len(summary)) == (8, 4)
    costs = [float(row["cost"]) for row in runs[:2]]
    expected = {"best": min(costs), "mean": statistics.mean(costs), "worst": max(costs), "feasible_share": 1}
    known = min(k.cost for k in load_instance("ab20").with_settings(max_aspect=10).known_costs())
    expected |= {"deviation": statistics.stdev(costs), "gap": min(costs) / known - 1}
    assert {key: float(summary[0][key]) for key in expected} == pytest.approx(expected)
    assert f"| ab20 max_aspect=10 | 4,633.3 | {known:,.2f} | {min(costs):,.2f}" in capsys.readouterr().out
    pictures = {path.stem: ElementTree.parse(path) for path in (folder / "plots").iterdir()}
    assert len(pictures) == 3 and len(pictures["gaps"].findall("{*}circle")) == 8 + 2
    assert_rescored(folder, runs[-1])


def test_batched_runs_are_pooled_over_seeds(write):
    study, batches = load_study(write(GRID)), ([5.0, 7.0, 12.0], [4.0, 9.0])
    records = {}
    for job, costs in zip(study.jobs, batches, strict=False):
        stats = {"runs": 3, "runs_feasible": len(costs), "runs_mean": statistics.mean(costs)}
        stats |= {"runs_worst": max(costs), "runs_deviation": statistics.stdev(costs)}
        records[job.key] = Record(min(costs), True, stats=stats)
    row = summarize(study, records)[0]
    assert (row.runs, row.feasible_share, row.best, row.mean, row.worst) == (6, 5 / 6, 4, 7.4, 12)
    assert row.deviation == pytest.approx(statistics.stdev(batches[0] + batches[1]))


def test_an_interrupted_study_resumes_and_an_edited_one_repeats_only_what_changed(write, tmp_path):
    def interrupt(over, total):
        if over == 3:
            raise KeyboardInterrupt

    def starts_at(text):
        counts = []
        run_study(write(text), tmp_path, on_progress=lambda over, total: counts.append(over))
        return counts[0]

    with pytest.raises(KeyboardInterrupt):
        run_study(write(GRID), tmp_path, on_progress=interrupt)
    assert len(rows_of(tmp_path)) == 3
    (tmp_path / rows_of(tmp_path)[0]["layout_file"]).write_text("{ damaged")
    assert starts_at(GRID) == 2
    assert starts_at(GRID + 'label = "renamed"') == 8
    assert starts_at(GRID.replace("[30, 60]", "[30, 50]")) == 4


def test_a_failed_run_spares_the_rest(write, tmp_path, capsys):
    tight = {"floor": {"width": 1, "height": 1}, "departments": [{"name": "a", "area": 5}]}
    (tmp_path / "tight.json").write_text(json.dumps(tight))
    path = write(GRID.replace("[[cases]]", '[[cases]]\nproblem = "tight.json"\n[[cases]]'))
    assert main(["study", str(path), "-o", str(tmp_path), "--workers", "1", "--seeds", "1"]) == 1
    assert [bool(row["error"]) for row in rows_of(tmp_path / "grid")] == [True] * 2 + [False] * 4
    assert "Failed: tight.json" in capsys.readouterr().err


def test_a_process_that_dies_takes_only_its_own_run(write):
    jobs, here = load_study(write(GRID)).jobs[:3], psutil.Process()
    others = set(here.children())
    outcomes = executors.on_processes(jobs, 1)
    assert "cost" in next(outcomes)[1]
    (worker,) = set(here.children()) - others
    worker.kill()
    assert ["error" in outcome for _, outcome in outcomes] == [True, False]
    assert set(here.children()) <= others


def test_processes_and_a_cluster_that_loses_a_worker_give_identical_results(write, tmp_path):
    distributed = pytest.importorskip("distributed")
    study = write(GRID.replace("1500", "4500"))
    run_study(study, tmp_path / "local", workers=2)
    loopback = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with (
        distributed.LocalCluster(2, 1, local_directory=str(tmp_path), **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        pids, interrupted = client.run(os.getpid), []

        def kill_a_busy_worker(over, total):
            if over and not interrupted:
                address, tasks = max(client.processing().items(), key=lambda item: len(item[1]))
                os.kill(pids[address], signal.SIGKILL)
                interrupted.extend(tasks)

        run_study(
            study, tmp_path / "dask", scheduler=cluster.scheduler_address, on_progress=kill_a_busy_worker
        )
    assert interrupted
    assert results_of(tmp_path / "dask") == results_of(tmp_path / "local")


def test_door_placement(write, tmp_path):
    exact, greedy = run_study(write(DOORS), tmp_path)
    assert exact.best == pytest.approx(7164.7843) and exact.gap == 0 and greedy.gap > 0
    assert_rescored(tmp_path, rows_of(tmp_path)[1])


def test_a_surrogate_is_scored_under_the_true_mix(write, tmp_path):
    run_study(write(GRID + 'surrogate = "euclidean"'), tmp_path, seeds=1)
    row = rows_of(tmp_path)[-1]
    assert {f["metric"] for f in json.loads((tmp_path / row["layout_file"]).read_text())["flows"]} == {
        "rectilinear"
    }
    assert_rescored(tmp_path, row)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("seeds = ", "TOML"),
        ("format = 2", "upgrade"),
        ("seeds = 2", "cases"),
        (GRID.replace("seeds = 2", "seed = 2"), "seeds"),
        (GRID.replace("seeds = 2", "seeds = 0"), "seeds"),
        (GRID.replace("evaluations", "evals"), "evaluations"),
        (GRID.replace("tate-smith", "dunker"), "fixed size"),
        (GRID.replace("runs", "rnus"), "runs"),
        (GRID.replace("ab20", "ab21"), "Did you mean"),
        (GRID.replace("[10, 25]", "[10, 10]"), "twice"),
        (GRID.replace("[10, 25]", '"wide"'), "number"),
        (GRID.replace("[10, 25]", "[]"), "max_aspect"),
        (GRID + 'methods = ["other"]', "other"),
        (DOORS.replace("layout =", "note ="), "layout"),
        ("budget = { evaluations = 5 }\n" + DOORS, "seconds"),
    ],
)
def test_mistakes_are_named_before_any_run(write, text, named):
    with pytest.raises(InputError, match=named):
        load_study(write(text))


@pytest.mark.parametrize("paper", ["tate-smith", "ozdemir", "norman", "arapoglu", "dunker"])
def test_the_shipped_studies_load_and_quote_their_papers(paper):
    study = load_study(Path(__file__).parents[2] / "studies" / f"{paper}.toml")
    assert study.notes and any(job.case.printed for job in study.jobs)
