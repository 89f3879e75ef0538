"""What the benchmark scripts share. Run them from the checkout, as `python -m benchmarks.NAME`."""

import json
import os
import resource
import sys
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from fl_core import Layout, Problem, layout_from_dict, problem_from_dict

SHARED = Path(__file__).resolve().parents[2] / "shared" / "benchmarks"


def _read(folder: str, name: str) -> object:
    if not SHARED.is_dir():
        sys.exit("Skipped: the reference folder ../shared/benchmarks is absent.")
    return json.loads((SHARED / folder / f"{name}.json").read_text())


def shared_problem(name: str, max_aspect: float | None = None, metric: str | None = None) -> Problem:
    return problem_from_dict(_read("problems", name)).with_settings(max_aspect=max_aspect, metric=metric)


def shared_layout(name: str) -> Layout:
    return layout_from_dict(_read("layouts", name))


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
