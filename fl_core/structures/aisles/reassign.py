"""Deals the departments out afresh over the places that they have, as if all had the same size.

The effect of every swap is then known at once, so hundreds of swaps take as long as a few steps of the
search. That settles which part of the hall each group belongs in. Arrays are (layout, end, end).
"""

import numpy as np

from fl_core.arrays import Array
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.spines import Spines

_SWAPS = 12  # for each department
_NOISE = 0.5, 0.06  # at first and at last, as shares of a typical department's flows times its side
_SIZE = 0.01, 0.4  # the range of what it costs, in those units, to take the place of one twice as large


def reassigned(hall: Hall, state: Spines, distance: Array, flows: Array, rng: np.random.Generator) -> Spines:
    """Copies of a scored batch, in which `distance` runs from place to place."""
    count, layouts, each = hall.count, len(state), np.arange(len(state))
    unit = float(flows.sum()) / 2 / count * hall.side
    size = np.log2(np.append(hall.area, np.ones(hall.ends - count)))
    misfit = unit * np.exp(rng.uniform(*np.log(_SIZE), (layouts, 1, 1))) * (size[:, None] - size) ** 2
    there = (flows @ distance + misfit).astype(np.float32)  # what the row's end costs in the column's place
    bound = np.ones((layouts, hall.ends), bool)
    bound[:, :count] = state.stays.T | hall.walls.any(axis=0) | np.isfinite(hall.covers[0])
    barred = bound[:, None] | bound[..., None] | np.tri(hall.ends, dtype=bool)
    barred = np.where(barred, np.inf, 0).astype(np.float32)
    noise = rng.gumbel(size=2 * there.size).astype(np.float32)
    place = np.tile(np.arange(hall.ends), (layouts, 1))
    best, gained, most = place.copy(), np.zeros(layouts), np.zeros(layouts)
    for level in (unit * np.geomspace(*_NOISE, _SWAPS * count)).tolist():
        change = there - there.diagonal(axis1=1, axis2=2)[..., None] + flows * distance
        change = change + change.swapaxes(1, 2) + barred
        noisy = change.ravel() - level * noise[rng.integers(there.size) :][: there.size]
        a, b = np.divmod(noisy.reshape(layouts, -1).argmin(axis=1), hall.ends)
        gained -= np.where(a == b, 0, change[each, a, b])
        there += (flows[a] - flows[b])[..., None] * (distance[each, b] - distance[each, a])[:, None]
        for rows in (there.swapaxes(1, 2), distance.swapaxes(1, 2), distance, place):
            rows[each, a], rows[each, b] = rows[each, b], rows[each, a]
        better = gained > most
        best[better], most[better] = place[better], gained[better]
    dealt, source = state.take(each), best.T[:count]
    for new, old in ((dealt.lane, state.lane), (dealt.rank, state.rank), (dealt.lead, state.lead)):
        new[:count] = old[source, each]
    moved = source != np.arange(count)[:, None]
    dealt.depth, dealt.yields = np.where(moved, hall.deepest[:, None], state.depth), state.yields | moved
    return dealt
