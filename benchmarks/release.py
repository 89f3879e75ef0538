"""Release 1.0.0, unpacked from its commit, and one run of either version in a process of its own."""

import io
import json
import os
import subprocess
import sys
import tarfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import ROOT
from fl_core import Problem, problem_to_dict

COMMIT = "be8f5a340dc67efda93f5bd2bfb49b9b20d1bd21"
# It uses only what 1.0.0 made public, and runs in the browser too.
TRACE = """
def trace(problem, seconds, seed, workers=1):
    import fl_core
    points = []
    def note(progress):
        if progress.improved and progress.best.feasible:
            points.append((progress.seconds, progress.best.cost))
    stop = fl_core.Stop(seconds=seconds)
    problem = fl_core.problem_from_dict(problem)
    result = fl_core.solve(problem, stop, seed=seed, workers=workers, on_progress=note)
    return points + [(result.run.seconds, result.cost)] * result.feasible
"""
_MAIN = """
import json, resource, sys
print(json.dumps([trace(*json.load(sys.stdin)), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss]))
"""


@dataclass(frozen=True)
class Trace:
    """The seconds and the cost of each better feasible layout."""

    points: list[tuple[float, float]]
    megabytes: float = 0.0

    @property
    def cost(self) -> float:
        return self.points[-1][1] if self.points else float("inf")

    def cost_at(self, seconds: float) -> float:
        return min((cost for at, cost in self.points if at <= seconds), default=float("inf"))


def unpack(folder: Path) -> Path:
    """The release needs no build, and its dependencies are those of the checkout."""
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extraction_filter = getattr(tarfile, "data_filter", None)
        tar.extractall(folder)
    return folder


def run(source: Path, problem: Problem, seconds: float, seed: int, workers: int = 1) -> Trace:
    """With the `fl_core` in the folder `source`."""
    output = subprocess.check_output(
        [sys.executable, "-c", TRACE + _MAIN],
        input=json.dumps([problem_to_dict(problem), seconds, seed, workers]),
        text=True,
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"},
    )
    points, peak = json.loads(output)
    return Trace(points, peak / (2**20 if sys.platform == "darwin" else 2**10))
