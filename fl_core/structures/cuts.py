"""One encoding for flexible bays and slicing trees, and its decoding, a batch at a time.

The cells of the floor stand in a sequence, with a cut between each two. Every cut has a level. Cuts of level
0 split the floor into columns from left to right; those of level 1 split each column from top to bottom;
those of level 2 split each piece from left to right again, and so on. Every piece gets the area of its cells.
Flexible bays use levels 0 and 1 only, and deeper levels give every slicing tree.

Arrays have the layouts of a batch as their last axis, so that NumPy's inner loops run along it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array, Batch, gather, scan

OUTER = -1  # the level of the two ends of the sequence
_TINY = 1e-15  # keeps a piece of no area from dividing by zero


@dataclass
class Cuts(Batch):
    """A batch of encodings.

    order   (position, layout)      the cell at each position
    level   (position + 1, layout)  the level of the cut before each position, int8; `OUTER` at both ends
    turned  (layout,)               whether level 0 makes rows, from the top down, in place of columns
    share   (cell, layout)          each cell's share of the floor, where it varies between layouts
    """

    order: Array
    level: Array
    turned: Array
    share: Array | None = None

    @classmethod
    def from_bays(cls, order: Array, breaks: Array, turned: bool = False) -> Cuts:
        """Flexible bays. `breaks` (position - 1, layout) is true where a bay ends after that position."""
        level = np.full((len(order) + 1, order.shape[1]), OUTER, np.int8)
        level[1:-1] = ~breaks
        return cls(order, level, np.full(order.shape[1], turned))


def decode(cuts: Cuts, share: Array, width: float, height: float) -> Array:
    """Left, bottom, right and top of every cell, shaped (4, cell, layout), in the precision of `share`.

    `share` (cell,) holds for every layout that has none of its own.
    """
    cells, layouts = cuts.order.shape
    size, order = cells * layouts, cuts.order.astype(np.intp)
    slot = order * layouts  # where each position goes in a (cell, layout) array
    slot += np.arange(layouts)
    filled = np.empty((cells + 1, layouts), share.dtype)  # the share of the floor before each cut
    filled[0], filled[1:] = 0, gather(share, order) if cuts.share is None else gather(cuts.share, slot)
    starts, ends = _unit_spans(cuts.level, scan(np.add, filled))

    # Where each cell's x and y stand in `starts` and `ends`. A turned layout has them the other way round.
    source = np.empty(size, np.intp)
    source[slot.ravel()] = np.arange(size)
    turned = np.multiply(cuts.turned, size, dtype=np.intp)
    x, y = source.reshape(cells, layouts) + turned, source.reshape(cells, layouts) + (size - turned)
    edges = np.empty((4, cells, layouts), share.dtype)
    np.multiply(gather(starts, x), width, out=edges[0])
    np.multiply(gather(ends, x), width, out=edges[2])
    np.multiply(1 - gather(ends, y), height, out=edges[1])  # sequences run from the top down
    np.multiply(1 - gather(starts, y), height, out=edges[3])
    return edges


def _unit_spans(level: Array, filled: Array) -> Array:
    """Each position's span on the unit square, shaped (start or end, direction, position, layout)."""
    cells, layouts = len(level) - 1, level.shape[1]
    depth = max(1, int(level.max()))
    # For each level but the last: the share of the floor before each position's piece, and up to its end.
    # Both are running maxima, since `filled` rises: of itself going forward, of what is left going back.
    is_cut = (level[:, None] <= np.arange(depth, dtype=np.int8)[:, None]).astype(filled.dtype)
    outside = np.empty((cells, 2, depth, layouts), filled.dtype)
    np.multiply(is_cut[:-1], filled[:-1, None], out=outside[:, 0])
    np.multiply(is_cut[:0:-1], (filled[-1] - filled[:0:-1])[:, None], out=outside[:, 1])
    scan(np.maximum, outside)
    starts = [*outside[:, 0].swapaxes(0, 1), filled[:-1]]
    ends = [*(filled[-1] - outside[::-1, 1]).swapaxes(0, 1), filled[1:]]

    spans = np.empty((2, 2, cells, layouts), filled.dtype)
    low, size = spans
    low[0], low[1] = starts[0], 0
    np.subtract(ends[0], starts[0], out=size[0])
    for k in range(1, depth + 1):
        along = k % 2
        breadth = np.abs(size[1 - along])
        breadth += _TINY
        low[along] += (starts[k] - starts[k - 1]) / breadth
        np.divide(ends[k] - starts[k], breadth, out=size[along])
    size += low
    return spans
