"""What the benchmark scripts share. Run them from the checkout, as `python -m benchmarks.NAME`."""

import json
import os
import resource
import sys
from pathlib import Path
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from fl_core import Problem, problem_from_dict
from fl_core.instances import instance_names, load_instance

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared" / "benchmarks"


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def available(name: str) -> bool:
    return name in instance_names() or SHARED.is_dir()


def load(name: str, max_aspect: float | None = None, metric: str | None = None) -> Problem:
    """A shipped problem, or else one of the reference folder."""
    if name in instance_names():
        problem = load_instance(name)
    else:
        problem = problem_from_dict(read_json(SHARED / "problems" / f"{name}.json"))
    return problem.with_settings(max_aspect=max_aspect, metric=metric)


def table(*headings: str) -> None:
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
