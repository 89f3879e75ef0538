"""A short run of free placement on behalf of another method."""

from collections.abc import Iterator
from dataclasses import replace

from fl_core.model.problem import Problem
from fl_core.search.protocol import Context, Step
from fl_core.search.stop import Stop
from fl_core.solvers.default.free_rounds import FreeRounds
from fl_core.solvers.default.params import Params


def burst(context: Context, problem: Problem, evaluations: int, share: float) -> Iterator[Step]:
    """It takes at most this `share` of the other method's time, and counts its `evaluations` on its own."""
    seconds = context.stop.seconds and context.stop.seconds * share
    stop = Stop(seconds=seconds, evaluations=evaluations)
    inner = replace(context, problem=problem, params=Params(), stop=stop, evaluations=0, pace=None)
    for step in FreeRounds(inner).run(1.0):
        yield step
        inner.best = context.best
        if inner.done >= 1:
            return
