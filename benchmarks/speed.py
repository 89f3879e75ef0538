"""Speed and memory of the area-based search: `python -m benchmarks.speed [PART ...]`. It needs `cc`."""

import argparse
import ctypes
import subprocess
import tempfile
import time
from pathlib import Path

from benchmarks.common import peak_megabytes, load  # isort: skip

import numpy as np

from benchmarks.evaluator import evaluator_rate
from fl_core import Problem, Stop, problem_to_dict, solve
from fl_core.costs.batch import CostModel
from fl_core.costs.metrics import pairs_by_metric
from fl_core.instances import generate
from fl_core.structures.floorplan import Floorplan
from fl_core.structures.moves import random_bays


def c_rate(problem: Problem, seconds: float = 2.0, layouts: int = 1000) -> float:
    """The same calculation in yardstick.c, whose costs are first checked against ours."""
    with tempfile.TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("yardstick.c"), Path(folder, "yardstick.so")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", "-o", library, source], check=True)
        evaluate = ctypes.CDLL(str(library)).evaluate
    plan, pairs = Floorplan(problem), pairs_by_metric(problem)["rectilinear"]
    cuts = random_bays(plan, np.random.default_rng(0), np.zeros(layouts, bool))
    cost, excess = np.zeros((2, layouts), np.float32)
    arrays = [
        np.ascontiguousarray(cuts.order.T, np.int16),
        np.ascontiguousarray(cuts.level[1:].T < 1),
        np.array([d.footprint for d in problem.departments], np.float32),
        np.array([d.longest_side for d in problem.departments], np.float32),
        pairs.first.astype(np.int32),
        pairs.second.astype(np.int32),
        pairs.weight.astype(np.float32),
    ]
    sizes = layouts, plan.cells, len(pairs.weight), ctypes.c_float(plan.height)
    pointers = [ctypes.c_void_p(array.ctypes.data) for array in (*arrays, cost, excess)]
    started, done = time.perf_counter(), 0
    while (spent := time.perf_counter() - started) < seconds:
        evaluate(*sizes, *pointers)
        done += layouts
    np.testing.assert_allclose(cost, CostModel(problem).cost(plan.decode(cuts)), rtol=1e-4)
    return done / spent


def search_rate(problem: Problem, seconds: float, structure: str | None = None, workers: int = 1) -> float:
    run = solve(problem, Stop(seconds=seconds), structure=structure, seed=0, workers=workers).run
    assert run is not None
    return run.evaluations / run.seconds


def evaluator() -> None:
    for problem in (load("ab20", 5), load("du62")):
        ours, plain = evaluator_rate(problem_to_dict(problem)), c_rate(problem)
        print(f"{problem.name}: {ours:,.0f} a second, C loop {plain:,.0f}, ratio {ours / plain:.2f}")


def search() -> None:
    for structure in ("bay", "slicing", None):
        rate = search_rate(load("ab20", 5), 4, structure)
        print(f"ab20, whole search, {structure or 'both'}: {rate:,.0f} a second")
    print(f"peak memory: {peak_megabytes():.0f} MB")


def workers() -> None:
    problem = load("ab20", 5)
    ratios = sorted(search_rate(problem, 6, workers=2) / search_rate(problem, 6) for _ in range(3))
    listed = ", ".join(f"{ratio:.2f}" for ratio in ratios)
    print(f"ab20, three pairs of 6 s runs: two workers do {listed} times the evaluations of one")


def scaling() -> None:
    """Nanoseconds for an evaluation, divided by departments plus flows."""
    for flows in ("sparse", "dense"):
        for count in (60, 125, 250, 500):
            problem = generate(count, flows=flows)
            each = 1e9 / (count + len(problem.flows))
            alone, bays = evaluator_rate(problem_to_dict(problem), 1), search_rate(problem, 3, "bay")
            print(
                f"{count} departments, {len(problem.flows)} flows: evaluator {each / alone:.1f} ns, "
                f"whole search of bays {each / bays:.1f} ns",
                flush=True,
            )
    print(f"peak memory: {peak_megabytes():.0f} MB")


def main() -> None:
    parts = {part.__name__: part for part in (evaluator, search, workers, scaling)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)")
    chosen = parser.parse_args().parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"there is no part {unknown.pop()!r}")
    for name in chosen or parts:
        parts[name]()


if __name__ == "__main__":
    main()
