"""The default method: annealing of cuts and of free placements, with the budget given to whichever wins.

docs/default-method.md explains the design. Nothing here depends on the instance but through its size, its
spare floor and the kinds of rule that it has.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from fl_core.costs.evaluation import evaluate
from fl_core.model.fit import blocked_cells, spare_area
from fl_core.model.problem import Problem
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.cut_rounds import CutRounds
from fl_core.solvers.default.free_rounds import FreeRounds
from fl_core.solvers.default.params import Params
from fl_core.structures.floorplan import can_cut, is_full

__all__ = ["Params", "run"]

_TRIAL = 0.08  # the share of the budget in which each structure shows what it can do
_FINISH = 0.92  # where cuts win, free placement takes over their best layout from here
_UNHURRIED = 60  # with fewer evaluations than for so many trials, a trial would mislead
_FEW, _ROOMY = 50, 0.03  # with so few departments and this share of the floor to spare, free placement wins


def run(context: Context) -> Iterator[Step]:
    """Anneal until the search loop stops asking. Steps between coolings repeat what the last one said."""
    last = Step()
    for step in _rounds(context):
        if step.stats:
            last = step
        elif not last.stats and step.layout is not None:
            cost = evaluate(context.problem, step.layout).cost
            last = Step(
                stats={"best_overall": cost, "penalty": 0.0, "feasible_share": 0.0, "temperature": 0.0}
            )
        yield replace(last, layout=step.layout)


def _rounds(context: Context) -> Iterator[Step]:
    problem, structure = context.problem, context.structure
    if not can_cut(problem):
        return FreeRounds(context).run(1.0)
    if structure in ("bay", "slicing") or (structure is None and is_full(problem)):
        return CutRounds(context).run(1.0)
    return _contest(context)


def _favours_free(problem: Problem) -> bool:
    """Cuts pack a plain floor better, but get round obstacles badly."""
    assert problem.floor is not None
    obstacles = bool(blocked_cells(problem)) or any(d.pin for d in problem.departments)
    roomy = spare_area(problem) >= _ROOMY * problem.floor.width * problem.floor.height
    return not is_full(problem) and (obstacles or (roomy and len(problem.departments) <= _FEW))


def _contest(context: Context) -> Iterator[Step]:
    """Both structures have a trial, if there is time. Unless cuts then cost less, free placement goes on."""
    free, cuts = FreeRounds(context), CutRounds(context)
    trial = min(300 * len(context.problem.departments) ** 2, context.stop.stagnation or math.inf)
    yield from cuts.run(_FINISH, most=0)
    if context.evaluations_until(1.0) > _UNHURRIED * trial:
        for rounds in (free, cuts):
            yield from rounds.run(context.done + _TRIAL, most=trial)
    elif _favours_free(context.problem):
        yield from free.run(1.0)
    while cuts.landscape.best_cost < free.landscape.best_cost or is_full(context.problem):
        yield from cuts.run(_FINISH, most=30 * trial)
        if context.done >= _FINISH:
            yield from free.finish(1.0)
        yield from free.run(_FINISH, most=3 * trial)
    yield from free.run(1.0)
