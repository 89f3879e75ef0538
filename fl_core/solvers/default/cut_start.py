"""Where a search of cuts starts once clouds have settled the arrangement."""

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.default.cut_landscape import CutLandscape
from fl_core.structures.cuts import Cuts
from fl_core.structures.cutting import bay_counts, cut_into_bays

_WIDTHS = 5  # so many numbers of bays are tried in each direction
_MANY = 96  # with more departments, moves would not mend bays that break shape limits, so trees are cut
_STRICT = 5.0  # the penalty's weight, in units of the scale


def cuts_from(landscape: CutLandscape, centres: Array, trees: bool, rng: np.random.Generator) -> Cuts:
    """Ways to cut `centres`, shaped (axis, department, arrangement), into bays. The best comes first."""
    plan = landscape.plan
    places = rng.random((2, plan.cells))
    walled = rng.integers(2, size=plan.cells), np.arange(plan.cells)
    places[walled] = places[walled].round()  # fillers start at the walls
    places *= [[plan.width], [plan.height]]
    places[:, plan.reserved] = (plan.reserved_edges[:2] + plan.reserved_edges[2:]) / 2
    options = []
    for turned in (False, True):
        fewest, most = bay_counts(plan, turned)
        square = (plan.cells * (plan.height / plan.width) ** (2 * turned - 1)) ** 0.5
        first, last = np.clip((fewest, most), 0.4 * square, 2 * square)
        counts = np.append(np.linspace(first, last, _WIDTHS), min(fewest, last)).round().clip(1, plan.cells)
        for number in range(centres.shape[2]):
            places[:, : plan.departments] = centres[..., number]
            rows = trees and fewest > most and plan.departments > _MANY
            options += [cut_into_bays(plan, places, k, turned, rows) for k in np.unique(counts).tolist()]
    batch = Cuts.join(options)
    cost, violation = landscape.score(batch, landscape.scale)
    return batch.take(np.argsort(cost + _STRICT * landscape.scale * violation))
