"""Contour evaluations a second, and the memory that Du62 needs: `python -m benchmarks.contour_speed`."""

import argparse
import time
from dataclasses import replace

from benchmarks.common import peak_megabytes, load  # isort: skip

import numpy as np

from fl_core import Dock, Problem, Stop, solve
from fl_core.costs.batch import CostModel
from fl_core.structures.cuts import Cuts
from fl_core.structures.floorplan import Floorplan

SECONDS = 1.0


def rate(problem: Problem, layouts: int, *, slicing: bool = False) -> float:
    """Random layouts decoded and costed in a second, with none skipped."""
    rng, plan, model = np.random.default_rng(0), Floorplan(problem), CostModel(problem)
    order = rng.random((plan.cells, layouts)).argsort(axis=0)
    cuts = Cuts.from_bays(order, rng.random((plan.cells - 1, layouts)) < 0.2)
    if slicing:
        cuts.level[1:-1] = rng.integers(5, size=(plan.cells - 1, layouts))
    started, done = time.perf_counter(), 0
    while (spent := time.perf_counter() - started) < SECONDS:
        done += len(model.cost(plan.decode(cuts)))
    return done / spent


def with_lift(problem: Problem) -> Problem:
    """A dock in mid-floor calls for the general network."""
    assert problem.floor is not None
    return replace(problem, docks=(Dock("lift", problem.floor.width / 3, problem.floor.height / 3),))


def speed() -> None:
    ab20, du62 = (load(name, metric="contour") for name in ("ab20", "du62"))
    for label, problem, layouts, slicing in (
        ("ab20, bays", ab20, 1000, False),
        ("ab20, slicing trees", ab20, 1000, True),
        ("ab20, bays", ab20, 50, False),
        ("ab20 with a dock in mid-floor", with_lift(ab20), 1000, False),
        ("ab20 with doors", ab20.with_settings(doors=True), 1000, False),
        ("du62, bays", du62, 1000, False),
    ):
        found = rate(problem, layouts, slicing=slicing)
        print(f"{label}, batches of {layouts}: {found:,.0f} full evaluations a second", flush=True)


def memory() -> None:
    du62 = load("du62", metric="contour")
    for problem in (du62, with_lift(du62)):
        rate(problem, 2000)
    solve(du62, Stop(seconds=5), seed=0)
    print(f"du62, batches of 2000 and a 5 s search: peak of {peak_megabytes():.0f} MB")


def main() -> None:
    parts = {"speed": speed, "memory": memory}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()
