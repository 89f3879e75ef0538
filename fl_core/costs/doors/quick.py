"""A cheap, deterministic door placement for a whole batch of layouts."""

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.doors.terminals import Terminals


def place_quickly(
    terminals: Terminals, distance: Array, allowed: Array, sweeps: int = 2
) -> tuple[Array, Array]:
    """The sites of the doors (terminal, door, layout), which may repeat, and each layout's cost.

    `distance` is shaped (layout, site, site), and `allowed` (terminal, layout, site). At first every terminal
    is spread evenly over its sites. Then each in turn, the busiest first, moves to its best one, and adds
    further doors while they pay. Every terminal needs an allowed site.
    """
    count, layouts, sites = allowed.shape
    weight, each = terminals.weight.astype(distance.dtype), np.arange(layouts)
    barred = np.multiply(~allowed, 1e30, dtype=distance.dtype)
    spread = allowed.astype(distance.dtype)
    options = np.einsum("tls->tl", spread)
    spread /= options[..., None]
    away = np.empty(allowed.shape, distance.dtype)  # from each terminal's nearest door to every site
    np.matmul(spread.swapaxes(0, 1), distance, out=away.swapaxes(0, 1))
    limit = np.minimum(terminals.limit, options.max(axis=1)).astype(int)
    doors = np.zeros((count, limit.max(), layouts), int)
    rows, first_row = distance.reshape(-1, sites), each * sites
    for terminal, partners in terminals.busiest_first * sweeps:
        flow, theirs = weight[terminal, partners], away.take(partners, axis=0)
        cost = np.einsum("p,pls->ls", flow, theirs)
        cost += barred[terminal]
        doors[terminal] = site = cost.argmin(axis=1)
        rows.take(first_row + site, axis=0, out=away[terminal], mode="clip")
        for door in range(1, limit[terminal]):
            now = theirs[:, each, doors[terminal, :door]].min(axis=1)
            saving = np.einsum("p,pls->ls", flow, np.maximum(now[..., None] - theirs, 0)) - barred[terminal]
            site = np.where(saving.max(axis=1) > terminals.price[terminal], saving.argmax(axis=1), site)
            doors[terminal, door] = site
            np.minimum(away[terminal], distance[each, site], out=away[terminal])
    lengths = away.take((terminals.first[:, None, None] * layouts + each) * sites + doors[terminals.second])
    built = 1 + (np.diff(np.sort(doors, axis=1), axis=1) > 0).sum(axis=1)
    cost = weight[terminals.first, terminals.second] @ lengths.min(axis=1) + terminals.price @ built
    return doors, cost
