"""Swaps of cells that promise a gain. Flows times distances, one matrix product, estimates all at once."""

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.metrics import end_edges, pairs_by_metric
from fl_core.structures.cuts import Cuts
from fl_core.structures.floorplan import Floorplan

TABLE = 96  # the most departments whose swaps are estimated together


class GuidedSwaps:
    """Moves for batches that hold `tries` copies of each of `chains` layouts.

    The estimate takes distances as rectilinear, and has all other cells stand still. They do not if the two
    areas differ, so such swaps are held back, the more so the larger `uneven` is, as are those that
    would break a shape limit.
    """

    def __init__(self, plan: Floorplan, scale: float, rng: np.random.Generator, uneven: float = 1.0) -> None:
        problem = plan.problem
        self._plan, self._scale, self._rng, self._uneven = plan, scale, rng, uneven
        self._flow = np.zeros((len(problem.index),) * 2, np.float32)
        for pairs in pairs_by_metric(problem).values():
            self._flow[pairs.first, pairs.second] += pairs.weight
        self._flow += self._flow.T
        self._area = np.array([d.footprint for d in problem.departments], np.float32)
        self._longest = np.array([d.longest_side for d in problem.departments], np.float32)
        self._by_area = np.argsort(self._area, kind="stable")
        self.chains, self.temperature = 1, scale

    def one(self, cuts: Cuts) -> None:
        """Each layout gets one swap, drawn by its estimate."""
        cells, change = self._estimates(cuts)
        size, tries = len(cells), len(cuts) // self.chains
        change = change.reshape(self.chains, -1)
        change -= self.temperature * self._rng.gumbel(size=change.shape[1]).astype(np.float32)
        change += np.where(np.tri(size, dtype=bool), np.inf, 0).ravel()
        best = np.argpartition(change, min(tries, change.shape[1] - 1), axis=1)[:, :tries]
        a, b = cells[np.array(np.divmod(np.resize(best.T, len(cuts)), size))].astype(np.int16)
        cuts.order ^= ((cuts.order == a) | (cuts.order == b)) * (a ^ b)

    def many(self, cuts: Cuts) -> None:
        """Each layout gets a random part of what `all` would give it."""
        self._swap_mutual(cuts, self._rng.random(len(cuts)) ** 0.5)

    def all(self, cuts: Cuts) -> None:
        """Every swap is made that both its cells like best, and that would pass by its estimate."""
        self._swap_mutual(cuts, 1.0)

    def _swap_mutual(self, cuts: Cuts, share: Array | float) -> None:
        cells, change = self._estimates(cuts)
        own = np.arange(len(cells))
        noise = self._rng.standard_exponential(change.shape[1:], np.float32)
        change -= self.temperature * (noise + noise.T) / 2
        change[:, own, own] = 0
        partner = change.argmin(axis=2)  # (chain, cell)
        partner = np.where(np.take_along_axis(partner, partner, axis=1) == own, partner, own).T
        partner = np.tile(partner, len(cuts) // self.chains)  # (cell, layout)
        draw = np.take_along_axis(self._rng.random(partner.shape), np.minimum(partner, own[:, None]), axis=0)
        taken = draw < share
        renamed = np.repeat(np.arange(self._plan.cells, dtype=np.int16)[:, None], len(cuts), axis=1)
        renamed[cells] = cells[np.where(taken, partner, own[:, None])]
        cuts.order = np.take_along_axis(renamed, cuts.order, axis=0)

    def _estimates(self, cuts: Cuts) -> tuple[Array, Array]:
        """Some departments of like area, and what swapping two would change: (chain, one, other)."""
        plan, count = self._plan, len(self._area)
        first = int(np.clip(self._rng.integers(count) - TABLE // 2, 0, max(0, count - TABLE)))
        cells: Array = self._by_area[first : first + TABLE]
        state = cuts.take(np.arange(self.chains))
        edges = end_edges(plan.problem, plan.decode(state)[:, :count]).swapaxes(1, 2)  # (4, chain, end)
        x, y = np.ascontiguousarray(edges[:2] + edges[2:]) / 2
        flow = self._flow[cells]
        partners = np.flatnonzero(flow.any(axis=0))
        change = flow[:, partners] @ _distances(x, y, partners, cells)  # the cost of one in the other's place
        change -= np.einsum("caa->ca", change).copy()[..., None]
        change += flow[:, cells] * _distances(x, y, cells, cells)

        # A cell keeps the side that runs along its last cut.
        depth = np.empty_like(state.level[1:])
        np.put_along_axis(depth, state.order, np.maximum(state.level[:-1], state.level[1:]), axis=0)
        width, height = (edges[2:] - edges[:2])[..., cells]
        upright = (depth[cells].T + state.turned[:, None]) % 2
        kept = (height + upright * (width - height))[:, None]
        area = self._area[cells]
        excess = np.maximum(np.maximum(kept, area[:, None] / kept) / self._longest[cells, None] - 1, 0)
        change += 3 * self._scale * (excess - np.einsum("caa->ca", excess)[..., None])
        change = change + change.swapaxes(1, 2)
        change += self._uneven * self.temperature * np.abs(area[:, None] - area) / self._area.mean()
        return cells, change


def _distances(x: Array, y: Array, ends: Array, others: Array) -> Array:
    """Shaped (chain, end, other), from centres shaped (chain, end)."""
    along, across = (
        axis.take(ends, axis=1)[..., None] - axis.take(others, axis=1)[:, None] for axis in (x, y)
    )
    return np.add(np.abs(along, out=along), np.abs(across, out=across), out=along)
