"""The default method."""

from collections.abc import Iterator

from fl_core.search.protocol import Context, Step
from fl_core.solvers.default import cut_rounds, packing
from fl_core.solvers.default.packing import Params

__all__ = ["Params", "run"]


def run(context: Context) -> Iterator[Step]:
    """Anneal until the search loop stops asking."""
    return packing.run(context) if context.problem.fixed_size else cut_rounds.run(context)
