"""One encoding for flexible bays and slicing trees, and its decoding, a batch at a time.

The cells of the floor stand in a sequence, with a cut between each two. Every cut has a level. Cuts of level
0 split the floor into columns from left to right; those of level 1 split each column from top to bottom;
those of level 2 split each piece from left to right again, and so on. Every piece gets the area of its cells.
Flexible bays use levels 0 and 1 only, and deeper levels give every slicing tree.

Arrays have the layouts of a batch as their last axis, so that NumPy's inner loops run along it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fl_core.costs.metrics import Array

OUTER = -1  # the level of the two ends of the sequence
_TINY = 1e-12  # keeps a piece of no area from dividing by zero


@dataclass
class Cuts:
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

    @classmethod
    def join(cls, batches: Sequence[Cuts]) -> Cuts:
        return cls(
            *(np.concatenate(parts, axis=-1) for parts in zip(*(b.arrays() for b in batches), strict=True))
        )

    def __len__(self) -> int:
        return len(self.turned)

    def arrays(self) -> tuple[Array, ...]:
        return (self.order, self.level, self.turned) + (() if self.share is None else (self.share,))

    def take(self, layouts: Array | Sequence[int]) -> Cuts:
        """A copy of some layouts."""
        return Cuts(*(array.take(layouts, axis=-1) for array in self.arrays()))

    def put(self, layouts: Array, source: Cuts) -> None:
        """Overwrite some layouts with all those of `source`."""
        for mine, theirs in zip(self.arrays(), source.arrays(), strict=True):
            mine[..., layouts] = theirs


def scan(operation: np.ufunc, values: Array) -> Array:
    """`operation.accumulate` down the first axis, in place.

    Brent and Kung's scheme works on whole rows in 2 log2(n) calls, many times faster than NumPy's scalar loop.
    """
    if len(values) > 1:
        pairs = scan(operation, operation(values[:-1:2], values[1::2]))
        values[1::2] = pairs
        if len(rest := values[2::2]):
            operation(rest, pairs[: len(rest)], out=rest)
    return values


def decode(cuts: Cuts, share: Array, width: float, height: float) -> Array:
    """Left, bottom, right and top of every cell, shaped (4, cell, layout), in the precision of `share`.

    `share` (cell,) holds for every layout that has none of its own.
    """
    cells, layouts = cuts.order.shape
    slot = np.multiply(
        cuts.order, layouts, dtype=np.intp
    )  # where each position goes in a (cell, layout) array
    slot += np.arange(layouts)
    filled = np.zeros((cells + 1, layouts), share.dtype)  # the share of the floor before each cut
    filled[1:] = (
        share.take(cuts.order, mode="wrap") if cuts.share is None else cuts.share.take(slot, mode="wrap")
    )
    spans = _unit_spans(cuts.level, scan(np.add, filled))
    source = np.empty(cells * layouts, np.intp)
    source[slot.ravel()] = np.arange(cells * layouts)
    spans = spans.reshape(4, -1).take(source, axis=1, mode="wrap").reshape(2, 2, cells, layouts)
    return _on_floor(spans, cuts.turned, width, height)


def _unit_spans(level: Array, filled: Array) -> Array:
    """Each position's span on the unit square, shaped (start or end, direction, position, layout)."""
    cells, layouts = len(level) - 1, level.shape[1]
    depth = max(1, int(level.max()))
    total = filled[-1]
    # For each level but the last: the share of the floor before each position's piece, and after it.
    is_cut = level[:, None] <= np.arange(depth, dtype=np.int8)[:, None]
    outside = np.empty((cells, 2, depth, layouts), filled.dtype)
    np.multiply(is_cut[:-1], filled[:-1, None], out=outside[:, 0])
    np.multiply(is_cut[:0:-1], (total - filled[:0:-1])[:, None], out=outside[:, 1])
    outside = scan(np.maximum, outside)
    starts = [*outside[:, 0].swapaxes(0, 1), filled[:-1]]
    ends = [*(total - outside[::-1, 1]).swapaxes(0, 1), filled[1:]]

    spans = np.empty((2, 2, cells, layouts), filled.dtype)
    low, size = spans
    low[0], low[1] = starts[0], 0
    np.subtract(ends[0], starts[0], out=size[0])
    for k in range(1, depth + 1):
        along = k % 2
        breadth = np.maximum(size[1 - along], _TINY)
        low[along] += (starts[k] - starts[k - 1]) / breadth
        np.divide(ends[k] - starts[k], breadth, out=size[along])
    size += low
    return spans


def _on_floor(spans: Array, turned: Array, width: float, height: float) -> Array:
    """Scale the unit square to the floor. Sequences run from left to right and from the top down."""
    if turned.any():
        swap = (spans[:, 1] - spans[:, 0]) * turned.astype(spans.dtype)
        spans[:, 0] += swap
        spans[:, 1] -= swap
    edges = np.empty((4, *spans.shape[2:]), spans.dtype)
    np.multiply(spans[:, 0], width, out=edges[::2])
    np.multiply(1 - spans[::-1, 1], height, out=edges[1::2])
    return edges
