"""The start that both structures share: clouds cool within a part of the budget, and give centres."""

from collections.abc import Generator

from fl_core.arrays import Array
from fl_core.search.protocol import Context, Step
from fl_core.structures.clouds import Clouds, Field

_FEWEST_STEPS = 30
_STEPS, _MOST_STEPS = 1.7, 10  # for each row: more evaluations go first to more coolings, then to longer ones
_MOST_COOLINGS = 16
_SLICE = 4e5  # the rows x bins between two reports


def condense(
    context: Context, field: Field, share: float, length: float, until: float
) -> Generator[Step, None, Array]:
    """Centres shaped (axis, department, cooling). A step counts as one evaluation for each bin.

    It takes this `share` of a round that has `length` evaluations, or else ends at `until` of the budget.
    """
    rows, bins = field.static.shape
    steps = share * min(length, context.evaluations_until(until)) / bins
    until = context.done + share * (until - context.done)
    count = int(min(max(steps / (_STEPS * max(rows, 60)), 1), _MOST_COOLINGS))
    steps = min(max(steps / count, _FEWEST_STEPS), _MOST_STEPS * max(rows, 60))
    if context.best is None:  # there can be no report before the first layout
        count, steps = 1, _FEWEST_STEPS
    clouds, began, progress, work = Clouds(field, count, context.rng), context.done, 0.0, 0
    while progress < 1:
        timed = (context.done - began) / max(until - began, 1e-9)
        progress = min(max(progress + 1 / steps, timed), progress + 1 / _FEWEST_STEPS)
        clouds.step(progress)
        context.evaluations += count * bins
        work += count * rows * bins
        if work >= _SLICE and context.best is not None:
            work = 0
            yield Step()
    return clouds.centres()
