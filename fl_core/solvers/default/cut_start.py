"""Where a search of cuts starts on a large problem, for which random bays are too far from anything good."""

from collections.abc import Generator, Iterator

import numpy as np

from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.cut_landscape import CutLandscape
from fl_core.structures.cuts import Cuts
from fl_core.structures.cutting import bay_counts, cut_into_bays
from fl_core.structures.free.placings import Frame
from fl_core.structures.free.relaxation import Relaxation
from fl_core.structures.free.scene import Scene
from fl_core.structures.free.spreading import EVALUATIONS, spread
from fl_core.structures.guided import GuidedSwaps

_STIFFNESS = 5.0
_WIDTHS = 5  # so many numbers of bays are tried in each direction
_HOT, _COLD = 0.2, 0.02  # of the sorting
_UNEVEN = 8.0  # nothing checks its swaps, so it keeps to areas that are nearly equal
_SWEEPS = 25  # between two reports
_TABLE_WORK = 10_000  # a table of swaps takes as long as decoding so many cells


def relaxed_start(context: Context, landscape: CutLandscape, trees: bool) -> Generator[Step, None, Cuts]:
    """Departments spread over the floor as their flows draw them, and are then cut into bays."""
    plan, rng = landscape.plan, context.rng
    relaxation = Relaxation(Frame(Scene(context.problem)))
    frame, placings = relaxation.frame, spread(relaxation, max(1, 500 // plan.cells), _STIFFNESS, rng)
    context.evaluations += EVALUATIONS * len(placings)
    centres = rng.random((2, plan.cells)) * [[plan.width], [plan.height]]
    centres[:, plan.reserved] = (plan.reserved_edges[:2] + plan.reserved_edges[2:]) / 2
    options = []
    for number in range(len(placings)):
        centres[:, : plan.departments] = frame.plan(placings, number).centre[: plan.departments].T
        for turned in (False, True):
            fewest, most = bay_counts(plan, turned)
            counts = np.linspace(fewest, most, _WIDTHS).round().clip(1, plan.cells)
            rows = trees and fewest > most
            options += [cut_into_bays(plan, centres, k, turned, rows) for k in np.unique(counts).tolist()]
    batch = Cuts.join(options)
    cost, violation = landscape.score(batch, landscape.scale)
    yield Step(landscape.news(None, context.evaluations, urgent=True))
    return batch.take([int(np.argmin(cost + 10 * landscape.scale * violation))])


def sort_by_swaps(context: Context, landscape: CutLandscape, cuts: Cuts, until: float) -> Iterator[Step]:
    """Improve one layout in place by many swaps at a time, which are taken on their estimates alone.

    It ends after a number of tables that grows as the cells squared, or at the share `until` of the budget.
    """
    cells, began = landscape.plan.cells, context.done
    swaps = GuidedSwaps(landscape.plan, landscape.scale, context.rng, _UNEVEN)
    progress, sweeps = 0.0, 0
    while progress < 1:
        swaps.temperature = landscape.scale * _HOT * (_COLD / _HOT) ** progress
        for _ in range(_SWEEPS):
            swaps.all(cuts)
        sweeps += _SWEEPS
        context.evaluations += _SWEEPS * (1 + _TABLE_WORK // cells)
        progress = max(20 * sweeps / cells**2, (context.done - began) / max(until - began, 1e-9))
        landscape.score(cuts, landscape.scale)
        yield Step(landscape.news(None, context.evaluations, urgent=progress >= 1))
