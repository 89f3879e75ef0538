"""Runs a study, and keeps its folder: one layout file for each finished run, and the reports."""

import json
import os
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from fl_core.errors import InputError
from fl_core.files.atomic import check_writable, write_atomic
from fl_core.files.records import FORMAT, dump_json
from fl_core.model.values import check_whole
from fl_core.studies import executors, plots, tables
from fl_core.studies.orders import Outcome
from fl_core.studies.plan import DESCRIPTIVE, Job, Study, digest, slug
from fl_core.studies.study_file import load_study
from fl_core.studies.summary import Record, Summary, summarize


def run_study(
    path: str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    seeds: int | None = None,
    scale: float = 1.0,
    workers: int = 1,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], object] | None = None,
) -> tuple[Summary, ...]:
    """Carry out those runs of a study file that `folder` lacks. The reports go there, also after Ctrl-C.

    `seeds` replaces every number of seeds, and `scale` multiplies every budget. One worker means this
    process. `scheduler` is the address of a Dask scheduler. `on_progress` is given the number of runs that
    are over and the number of all: once at the start, then after each run.
    """
    study = load_study(path, seeds=seeds, scale=scale)
    check_whole("The number of workers", workers, 1)
    folder = _prepare(Path(folder))
    jobs = {job.key: job for job in study.jobs}
    records = _stored(folder, jobs)
    pending = [job for key, job in jobs.items() if key not in records]
    notify = on_progress or (lambda over, total: None)
    notify(len(records), len(jobs))
    try:
        with closing(_carry_out(pending, workers, scheduler)) as outcomes:
            for job, outcome in outcomes:
                records[job.key] = _store(folder, job.key, outcome)
                notify(len(records), len(jobs))
    finally:
        summaries = summarize(study, records)
        _write_reports(folder, study, records, summaries)
    return summaries


def _carry_out(jobs: list[Job], workers: int, scheduler: str | None) -> executors.Outcomes:
    if scheduler is not None and jobs:
        return executors.on_cluster(jobs, scheduler)
    return executors.on_processes(jobs, workers) if workers > 1 else executors.in_process(jobs)


def _prepare(folder: Path) -> Path:
    try:
        for part in ("layouts", "problems", "plots"):
            (folder / part).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}. Choose another.") from None
    check_writable(folder / "runs.csv")
    return folder


def _layout_file(key: str) -> str:
    return f"layouts/{key}.json"


def _store(folder: Path, key: str, outcome: Outcome) -> Record:
    """A failure leaves no file, so that the next start tries that run again."""
    if "error" in outcome:
        return Record(error=outcome["error"])
    write_atomic(folder / _layout_file(key), dump_json(outcome))
    return _record(folder, key, outcome)


def _stored(folder: Path, jobs: dict[str, Job]) -> dict[str, Record]:
    """The runs that are done, also those from before a problem's notes or known costs changed."""
    records = {key: record for key in jobs if (record := _read(folder, key))}
    stems = {job.stem for key, job in jobs.items() if key not in records}
    descriptions: dict[str, set[str]] = defaultdict(set)
    for path in (folder / "layouts").glob("*.json"):
        if path.stem not in jobs and (stem := path.stem.rpartition("-")[0]) in stems:
            with suppress(OSError, ValueError, KeyError, TypeError):
                problem = json.loads(path.read_text(encoding="utf-8"))["problem"]
                descriptions[stem].add(json.dumps({k: problem[k] for k in DESCRIPTIVE if k in problem}))
    for key, job in jobs.items():
        for description in sorted(descriptions[job.stem]):
            if key not in records and (record := _read(folder, job.key_with(json.loads(description)))):
                records[key] = record
    return records


def _read(folder: Path, key: str) -> Record | None:
    """The stored run, unless its file is missing or damaged."""
    try:
        outcome = json.loads((folder / _layout_file(key)).read_text(encoding="utf-8"))
        if outcome["format"] != FORMAT:
            raise InputError(f"{folder} was written by a newer version: upgrade, or choose another folder.")
        return _record(folder, key, outcome)
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _record(folder: Path, key: str, outcome: Outcome) -> Record:
    """What the reports need of a run. Its problem gets a file too, with its settings, for `evaluate`."""
    text = dump_json(outcome["problem"])
    problem_file = f"problems/{slug(outcome['problem']['name'])}-{digest(text)}.json"
    if not (folder / problem_file).exists():
        write_atomic(folder / problem_file, text)
    kept = ("cost", "feasible", "seconds", "evaluations", "stopped", "version", "stats", "trace")
    return Record(
        **{name: outcome[name] for name in kept},
        bound=outcome.get("bound"),
        problem_file=problem_file,
        layout_file=_layout_file(key),
    )


def _write_reports(
    folder: Path, study: Study, records: dict[str, Record], summaries: tuple[Summary, ...]
) -> None:
    reports = {
        "runs.csv": tables.runs_csv(study, records),
        "summary.csv": tables.summary_csv(summaries),
        "summary.md": tables.markdown(study, summaries),
    }
    reports |= {f"plots/{name}.svg": picture for name, picture in plots.plots(study, records).items()}
    for name, text in reports.items():
        write_atomic(folder / name, text)
