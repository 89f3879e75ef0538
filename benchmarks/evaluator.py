"""Times the batch evaluator. It imports only NumPy and fl_core, so that its source runs in Pyodide too."""

import time
from typing import Any

import numpy as np

from fl_core import problem_from_dict
from fl_core.solvers.default.cut_landscape import CutLandscape
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import random_bays


def evaluator_rate(problem: dict[str, Any], seconds: float = 2.0) -> float:
    """Flexible-bay layouts decoded, tested for shape and costed in a second, with none skipped."""
    rng, plan = np.random.default_rng(0), Floorplan(problem_from_dict(problem))
    landscape = CutLandscape(plan, rng)
    cuts = random_bays(plan, rng, np.zeros(landscape.batch_size, bool))
    started, done = time.perf_counter(), 0
    while (spent := time.perf_counter() - started) < seconds:
        done += len(landscape.score(cuts, 1.0)[0])
    return done / spent
