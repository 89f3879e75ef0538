"""Tate & Smith (1995), Unequal-area facility layout by genetic search, IIE Transactions 27, 465-472."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fl_core.arrays import Array
from fl_core.model.problem import Problem
from fl_core.search.parameters import check_range
from fl_core.search.protocol import Context, Step
from fl_core.solvers.papers.evolution import Evolution, GeneticParams, Renewal, floorplan
from fl_core.solvers.papers.objectives import Limit, Objective
from fl_core.structures.floorplan import Floorplan


@dataclass(frozen=True)
class Params(GeneticParams):
    """A search with no other limit ends after `solutions` for each run, or after `generations` if given."""

    culling: bool = True
    solutions: int = 60_000
    generations: int | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range(self, "solutions generations", 1)

    @property
    def renewal(self) -> Renewal:
        return Renewal(culling=self.culling)


class AspectObjective(Objective):
    """Section 4.2: the largest aspect ratio of any department that is not pinned, in place of the cost."""

    def __init__(self, problem: Problem, plan: Floorplan) -> None:
        super().__init__(problem, plan)
        self._free = [k for k, department in enumerate(problem.departments) if not department.pin]

    def _value(self, edges: Array, scores: Array, limit: Limit | None) -> Array:
        return self.largest_aspect(edges)

    def largest_aspect(self, edges: Array) -> Array:
        width, height = (edges[2:] - edges[:2]).take(self._free, axis=1)
        shorter = np.maximum(np.minimum(width, height), 1e-20)
        return (np.maximum(width, height) / shorter).max(axis=0, initial=1)


def run(context: Context) -> Iterator[Step]:
    """A steady-state algorithm: the child always enters, and mutants take the place of the worst."""
    plan = floorplan(context)
    return evolve(context, plan, Objective(context.problem, plan))


def evolve(context: Context, plan: Floorplan, objective: Objective) -> Iterator[Step]:
    """The algorithm, on any objective."""
    params: Params = context.params
    evolution = Evolution(context, plan, objective, params.renewal)
    generations, solutions = math.inf, math.inf
    if not context.stop.bounded:
        generations, solutions = (
            (params.generations, math.inf) if params.generations else (math.inf, params.solutions)
        )
    while evolution.generation < generations and evolution.solutions < solutions:
        step, done = (
            evolution.step(),
            max(evolution.generation / generations, evolution.solutions / solutions),
        )
        yield replace(step, stats={**step.stats, "done": done})
        evolution.advance(generations, solutions)
    yield evolution.step("generations" if params.generations else "solutions")
