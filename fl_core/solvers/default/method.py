"""The default method: annealing of cuts and of free placements, with the budget given to whichever wins.

docs/default-method.md explains the design. Nothing here depends on the instance but through its size and
the kinds of rule that it has.
"""

from collections.abc import Iterator

from fl_core.model.fit import spare_area
from fl_core.model.problem import Problem
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.cut_rounds import CutRounds
from fl_core.solvers.default.free_rounds import FreeRounds
from fl_core.solvers.default.params import Params
from fl_core.structures.floorplan import can_cut

__all__ = ["Params", "run"]

_FULL = 0.005  # with less spare floor than this share, free placement finds nothing that cuts do not


def run(context: Context) -> Iterator[Step]:
    """Anneal until the search loop stops asking."""
    problem, structure = context.problem, context.structure
    if structure in ("bay", "slicing") or (structure is None and can_cut(problem) and _is_full(problem)):
        yield from CutRounds(context).run(1.0)
    free = FreeRounds(context)
    if can_cut(problem):
        yield from CutRounds(context).run(0.1, most=1e5)
    yield from free.run(1.0)


def _is_full(problem: Problem) -> bool:
    assert problem.floor is not None
    return spare_area(problem) < _FULL * problem.floor.width * problem.floor.height
