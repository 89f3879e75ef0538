"""`study`: run grids of problems, settings, methods and seeds."""

import argparse
import sys
from pathlib import Path

from fl_core.cli.common import Commands
from fl_core.errors import InputError
from fl_core.search.processes import usable_cores
from fl_core.studies import Summary, run_study
from fl_core.studies.study_file import load_study


def register(commands: Commands) -> None:
    parser = commands.add_parser("study", help="run a grid of problems, settings, methods and seeds")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.toml")
    parser.add_argument(
        "--output",
        "-o",
        type=Path,
        default=Path("study-results"),
        metavar="FOLDER",
        help="each study gets a folder in this one, named after its file (default: study-results)",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one for each core)"
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--seeds", type=int, metavar="N", help="use the seeds 1 to N for every method")
    parser.add_argument("--scale", type=float, default=1.0, metavar="F", help="multiply every budget by F")
    parser.set_defaults(run=_run)


def _run(arguments: argparse.Namespace) -> int:
    for path in arguments.files:  # a mistake in the last file must not wait for the runs of the first
        load_study(path, seeds=arguments.seeds, scale=arguments.scale)
    if len({path.stem for path in arguments.files}) < len(arguments.files):
        raise InputError("Two study files have the same name, and would share a folder: rename one.")
    status = 0
    for path in arguments.files:
        folder = arguments.output / path.stem
        try:
            summaries = _run_with_bar(path, folder, arguments)
        except KeyboardInterrupt:
            print(
                f"Interrupted. The finished runs are in {folder}: repeat the command to resume.",
                file=sys.stderr,
            )
            raise
        print((folder / "summary.md").read_text(encoding="utf-8"), flush=True)
        for row in summaries:
            for error in dict.fromkeys(row.errors):
                print(f"Failed: {row.case} with {row.method}: {error}", file=sys.stderr)
                status = 1
        print(
            f"Wrote {folder}: runs.csv, summary.csv, summary.md, plots, layouts and problems", file=sys.stderr
        )
    return status


def _run_with_bar(path: Path, folder: Path, arguments: argparse.Namespace) -> tuple[Summary, ...]:
    from tqdm import tqdm

    workers = usable_cores() if arguments.workers is None else arguments.workers
    bars: list[tqdm] = []

    def advance(over: int, total: int) -> None:
        if not bars:
            bars.append(tqdm(desc=path.stem, total=total, initial=over, unit="run", disable=None))
        bars[0].update(over - bars[0].n)

    try:
        return run_study(
            path,
            folder,
            seeds=arguments.seeds,
            scale=arguments.scale,
            workers=workers,
            scheduler=arguments.scheduler,
            on_progress=advance,
        )
    finally:
        for bar in bars:
            bar.close()
