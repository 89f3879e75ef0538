"""The default method: annealing of cuts and of free placements, with the budget given to whichever wins.

docs/default-method.md explains the design. Nothing here depends on the instance but through its size, its
spare floor and the kinds of rule that it has.
"""

import math
from collections.abc import Iterator

from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.cut_rounds import CutRounds
from fl_core.solvers.default.free_rounds import FreeRounds
from fl_core.solvers.default.params import Params
from fl_core.structures.floorplan import can_cut, is_full

__all__ = ["Params", "run"]

_LARGE = 120  # with more departments, a hop takes too long to come first
_TRIAL = 0.08  # the share of the budget in which each structure shows what it can do
_FINISH = 0.92  # where cuts win, free placement takes over their best layout from here


def run(context: Context) -> Iterator[Step]:
    """Anneal until the search loop stops asking."""
    problem, structure = context.problem, context.structure
    if not can_cut(problem):
        return FreeRounds(context).run(1.0)
    if structure in ("bay", "slicing") or (structure is None and is_full(problem)):
        return CutRounds(context).run(1.0)
    return _contest(context)


def _contest(context: Context) -> Iterator[Step]:
    """Both structures have a short trial. Unless cuts then have the lower cost, free placement goes on."""
    count = len(context.problem.departments)
    free, cuts = FreeRounds(context), CutRounds(context)
    trial = min(300 * count**2, context.stop.stagnation or math.inf)
    for rounds in (cuts, free) if count > _LARGE or is_full(context.problem) else (free, cuts):
        yield from rounds.run(context.done + _TRIAL, most=trial)
    while cuts.landscape.best_cost < free.landscape.best_cost or is_full(context.problem):
        yield from cuts.run(_FINISH, most=30 * trial)
        if context.done >= _FINISH:
            yield from free.finish(1.0)
        yield from free.run(_FINISH, most=3 * trial)
    yield from free.run(1.0)
