"""Random changes to a batch of cuts. One call makes the same kind of change to every layout, in place."""

from collections.abc import Callable

import numpy as np

from fl_core.arrays import Array, gather, scan
from fl_core.structures.cuts import OUTER, Cuts
from fl_core.structures.floorplan import Floorplan


def random_bays(plan: Floorplan, rng: np.random.Generator, turned: Array) -> Cuts:
    """Random sequences, broken into bays of even width in which the cells are roughly square."""
    count = len(turned)
    order = np.argsort(rng.random((plan.cells, count)), axis=0).astype(np.int16)
    share = plan.share[order]
    across = np.where(turned, plan.height / plan.width, plan.width / plan.height)
    bays = np.sqrt(plan.cells * across) * rng.uniform(0.7, 1.3, count)
    # A few get a single bay: without shape limits, one stack of thin departments costs the least.
    bays = np.where(np.arange(count) % 6 == 2, 1, bays.round().clip(1))
    bay = np.floor((np.cumsum(share, axis=0) - share / 2) * bays)
    cuts = Cuts.from_bays(order, bay[1:] > bay[:-1])
    cuts.turned = turned
    if plan.fillers:
        cuts.share = np.repeat(plan.share[:, None], count, axis=1).astype(np.float32)
    return cuts


class Moves:
    """The neighbourhood of layouts whose levels go up to `deepest`: 1 for flexible bays.

    A *piece* is a run of positions that makes up one rectangle: a cell, a bay or any subtree.
    Positions, and the bounds [start, end) of runs, are arrays shaped (layout,).

    If the batch repeats a few chains, `places` may give their cells' centres, shaped (axis, position, chain).
    Cells then mostly move to, or swap with, a place nearby.
    """

    def __init__(
        self,
        plan: Floorplan,
        deepest: int,
        layouts: int,
        rng: np.random.Generator,
        places: Callable[[], Array] | None = None,
    ) -> None:
        self._places = places
        self._plan, self._deepest, self._rng, self._layouts = plan, deepest, rng, layouts
        self._cells = plan.cells
        self._layout = np.arange(layouts)
        self._gap = np.repeat(np.arange(plan.cells + 1, dtype=np.int16)[:, None], layouts, axis=1)
        self._by_area = np.argsort(plan.share, kind="stable").astype(np.int16)
        self.kinds: list[Callable[[Cuts], None]] = [self.swap, self.recut]
        if plan.cells > 2:
            self.kinds += [self.swap_alike, self.move_cell, self.move_piece, self.swap_pieces, self.swap_runs]
            self.kinds += [
                self.reverse_run,
                self.reverse_pieces,
                self.mirror_pieces,
                self.shift_cut,
                self.swap_near,
                self.move_run,
                self.swap_even,
            ]
            if deepest > 1:
                self.kinds += [self.turn_piece, self.nest_run]
        if plan.fillers:
            self.kinds.append(self.pour)

    def swap(self, cuts: Cuts) -> None:
        """Two cells change places."""
        first = self._below(self._cells)
        self._swap_rows(cuts.order, first, self._other(first))

    def swap_near(self, cuts: Cuts) -> None:
        """Two cells that are next to each other in the sequence change places."""
        first = self._below(self._cells - 1)
        self._swap_rows(cuts.order, first, first + 1)

    def swap_alike(self, cuts: Cuts) -> None:
        """Two cells of similar area change places, which disturbs the others little."""
        reach = min(max(2, self._cells // 8), self._cells - 1)
        rank = self._below(self._cells - 1)
        first = self._by_area.take(rank)
        second = self._by_area.take(np.minimum(rank + 1 + self._below(reach), self._cells - 1))
        cuts.order ^= ((cuts.order == first) | (cuts.order == second)) * (first ^ second)

    def recut(self, cuts: Cuts) -> None:
        """A cut changes its level: for bays, one splits or two merge."""
        gap = self._slot(1 + self._below(self._cells - 1))
        level = cuts.level.ravel()
        level[gap] = (gather(level, gap) + 1 + self._below(self._deepest)) % (self._deepest + 1)

    def shift_cut(self, cuts: Cuts) -> None:
        """A piece hands its first or last cell to its neighbour."""
        start, end = self._piece(cuts, self._below(self._cells), self._below(self._deepest))
        gap = np.where(self._below(2), start, end) - self._below(2)
        gap = np.clip(gap, 1, self._cells - 2)
        self._swap_rows(cuts.level, gap, gap + 1)

    def move_cell(self, cuts: Cuts) -> None:
        """A cell moves to another place, in another bay or in a new one."""
        start = self._below(self._cells)
        self._move(cuts, start, start + 1)

    def move_run(self, cuts: Cuts) -> None:
        """Two or three cells move to another place together."""
        start = self._below(self._cells - 1)
        self._move(cuts, start, np.minimum(start + 2 + self._below(2), self._cells))

    def move_piece(self, cuts: Cuts) -> None:
        """A whole bay or subtree moves to another place."""
        start, end = self._piece(cuts, self._below(self._cells), self._below(self._deepest))
        self._move(cuts, start, end, whole=True)

    def swap_pieces(self, cuts: Cuts) -> None:
        """Two bays or subtrees change places."""
        one, other = self._below(self._cells), self._below(self._cells)
        tree = self._deepest > 1
        a, b = self._piece(cuts, np.minimum(one, other), self._below(self._deepest + tree))
        c, d = self._piece(cuts, np.maximum(one, other), self._below(self._deepest + tree))
        b = np.minimum(b, np.maximum(c, a + 1))
        c = np.maximum(c, b)
        self._swap_blocks(cuts, a, b, c, np.maximum(c, d), relevel=tree)

    def swap_runs(self, cuts: Cuts) -> None:
        """Two runs of one to three cells change places."""
        one = self._below(self._cells)
        other = self._other(one)
        a, c = np.minimum(one, other), np.maximum(one, other)
        b, d = np.minimum(a + 1 + self._below(3), c), np.minimum(c + 1 + self._below(3), self._cells)
        self._swap_blocks(cuts, a, b, c, d, relevel=False)

    def swap_even(self, cuts: Cuts) -> None:
        """A run changes places with another run of nearly the same area."""

        filled = np.zeros(cuts.level.shape, np.float32)
        filled[1:] = gather(self._plan.share.astype(np.float32), cuts.order.astype(np.intp))
        filled = scan(np.add, filled)
        a = self._below(self._cells)
        c = self._other(a)
        b = np.minimum(a + 1 + self._below(2) * self._below(3), self._cells)
        flat = filled.ravel()
        goal = gather(flat, self._slot(c)) + gather(flat, self._slot(b)) - gather(flat, self._slot(a))
        d = np.maximum((filled[1:] + filled[:-1] < 2 * goal).sum(axis=0, dtype=np.int16), c + 1)
        first = a <= c
        a, b, c, d = np.where(first, [a, b, c, d], [c, d, a, b])
        b = np.minimum(b, np.maximum(c, a + 1))
        c = np.maximum(c, b)
        self._swap_blocks(cuts, a, b, c, np.maximum(c, d), relevel=False)

    def reverse_run(self, cuts: Cuts) -> None:
        """A short run of cells is reversed."""
        start = self._below(self._cells - 1)
        length = 2 + self._below(2 * int(self._cells**0.5))
        self._reverse(cuts, start, np.minimum(start + length, self._cells))

    def reverse_pieces(self, cuts: Cuts) -> None:
        """A piece, or a run of pieces, makes a half turn."""
        self._reverse(cuts, *self._pieces(cuts))

    def mirror_pieces(self, cuts: Cuts) -> None:
        """A piece, or a run of pieces, is mirrored: the order is reversed at every second level."""
        start, end = self._pieces(cuts)
        gap, parity = self._gap, self._below(2)
        level = (cuts.level + np.int8(1)) * ((gap > start) & (gap < end))  # 0 outside the run
        is_cut = level[:, None] <= np.arange(self._deepest + 2, dtype=np.int8)[:, None]
        # (position, level, layout): the positions before each cell's piece, and those after it.
        before = scan(np.maximum, is_cut[:-1] * gap[:-1, None])
        after = scan(np.maximum, is_cut[:0:-1] * gap[:-1, None])[::-1]
        starts = [before[:, 0]]
        for k in range(1, self._deepest + 2):
            kept, mirrored = before[:, k] - before[:, k - 1], after[:, k] - after[:, k - 1]
            starts.append(starts[-1] + kept + (mirrored - kept) * ((parity + k) % 2))
        depth = np.sum([piece != starts[-1] for piece in starts[:-1]], axis=0, dtype=np.int8)
        slot, level = self._slot(starts[-1]), cuts.level.copy()
        cuts.order.ravel()[slot] = cuts.order.copy()
        level.ravel()[slot] = depth - 1
        cuts.level += (level - cuts.level) * (level >= 0)

    def turn_piece(self, cuts: Cuts) -> None:
        """Every cut inside a subtree changes its direction."""
        start, end = self._piece(cuts, self._below(self._cells), self._below(self._deepest))
        self._relevel(cuts, start, end, 2 * self._below(2) - 1)

    def nest_run(self, cuts: Cuts) -> None:
        """The cuts inside a run go one or two levels deeper, which makes it a subtree, or back up."""
        start = self._below(self._cells - 2)
        end = np.minimum(start + 3 + self._below(2 * int(self._cells**0.5)), self._cells)
        self._relevel(cuts, start, end, (2 * self._below(2) - 1) * (1 + self._below(2)))

    def pour(self, cuts: Cuts) -> None:
        """Spare floor goes from one elastic cell to another: all of it, or a random part."""
        assert cuts.share is not None
        elastic, share = self._plan.elastic, cuts.share.ravel()
        one = self._below(len(elastic))
        giver, taker = elastic.take(one), elastic.take(one + 1 + self._below(len(elastic) - 1), mode="wrap")
        spare = np.maximum(gather(share, self._slot(giver)) - self._plan.least_share.take(giver), 0)
        amount = spare * np.minimum(1, np.exp(self._rng.uniform(-5, 1, self._layouts)))
        share[self._slot(giver)] -= amount
        share[self._slot(taker)] += amount

    def _other(self, position: Array) -> Array:
        """Another position. Where `places` are known, it is the nearest of a few."""
        if self._places is None:
            return (position + 1 + self._below(self._cells - 1)) % self._cells
        few, places = 1 + int(self._rng.random() * self._cells / 4), self._places()
        steps = self._rng.integers(1, self._cells, (few, self._layouts), np.int16)
        others, chains = (position + steps) % self._cells, places.shape[2]
        slots = np.multiply(np.vstack([position, others]), chains, dtype=np.intp) + self._layout % chains
        x, y = (gather(axis, slots) for axis in places)
        return others[(np.abs(x[1:] - x[0]) + np.abs(y[1:] - y[0])).argmin(axis=0), self._layout]

    def _below(self, bound: Array | int) -> Array:
        """A random whole number in [0, bound) for each layout; 0 if the bound is 0."""
        return (self._rng.random(self._layouts) * bound).astype(np.int16)

    def _slot(self, row: Array) -> Array:
        """The flat index of each layout's `row`."""
        return np.multiply(row, self._layouts, dtype=np.intp) + self._layout

    def _swap_rows(self, array: Array, first: Array, second: Array) -> None:
        flat, one, other = array.ravel(), self._slot(first), self._slot(second)
        flat[one], flat[other] = gather(flat, other), gather(flat, one)

    def _piece(self, cuts: Cuts, position: Array, level: Array) -> tuple[Array, Array]:
        """The piece around `position` that cuts up to `level` leave whole."""
        is_cut, before = cuts.level <= level.astype(np.int8), self._gap <= position
        start = ((is_cut & before) * self._gap).max(axis=0)
        return start, self._cells - ((is_cut > before) * self._gap[::-1]).max(axis=0)

    def _pieces(self, cuts: Cuts) -> tuple[Array, Array]:
        """One piece, or the run from one to another of the same level."""
        one, level = self._below(self._cells), self._below(self._deepest)
        other = np.where(self._below(2), one, self._below(self._cells))
        start, _ = self._piece(cuts, np.minimum(one, other), level)
        _, end = self._piece(cuts, np.maximum(one, other), level)
        return start, end

    def _relevel(self, cuts: Cuts, start: Array, end: Array, by: Array) -> None:
        inner = cuts.level[1:-1]
        inner += ((self._gap[1:-1] > start) & (self._gap[1:-1] < end)) * by.astype(np.int8)
        np.clip(inner, np.int8(0), np.int8(self._deepest), out=inner)

    def _reverse(self, cuts: Cuts, start: Array, end: Array) -> None:
        gap = self._gap
        mirrored = start + end - 2 * gap
        cuts.level = gather(cuts.level, self._slot(gap + ((gap > start) & (gap < end)) * mirrored))
        source = gap + ((gap >= start) & (gap < end)) * (mirrored - 1)
        cuts.order = gather(cuts.order, self._slot(source[:-1]))

    def _exchange(self, cuts: Cuts, a: Array, b: Array, c: Array, d: Array) -> None:
        """The runs [a, b) and [c, d) change places. Each cell takes the cut before it along."""
        gap = self._gap
        middle, last = a + d - c, d - b + a
        source = (
            gap
            + (gap >= a) * (c - a)
            + (gap >= middle) * (b - d)
            + (gap >= last) * (a - c)
            + (gap >= d) * (d - b)
        )
        slot = self._slot(source)
        cuts.order, cuts.level = gather(cuts.order, slot[:-1]), gather(cuts.level, slot)

    def _swap_blocks(self, cuts: Cuts, a: Array, b: Array, c: Array, d: Array, relevel: bool) -> None:
        """Exchange two runs, and leave the cuts around them where they were."""
        around = [gather(cuts.level, self._slot(gap)) for gap in (a, b, c, d)]
        if relevel:
            deeper = np.maximum(around[2], around[3]) - np.maximum(around[0], around[1])
            self._relevel(cuts, a, b, deeper)
            self._relevel(cuts, c, d, -deeper)
        self._exchange(cuts, a, b, c, d)
        for gap, level in zip((a, a + d - c, d - b + a, d), around, strict=True):
            cuts.level.ravel()[self._slot(gap)] = level
        self._close(cuts)

    def _move(self, cuts: Cuts, start: Array, end: Array, whole: bool = False) -> None:
        """Take a run out, and put it into another gap, beside the piece on the left or on the right."""
        length = end - start
        if whole or self._places is None:
            target = self._below(self._cells + 1 - length)  # a gap of the sequence without the run
        else:
            target = self._other(start) + self._below(2)
            target -= np.clip(target - start, 0, length)
        if whole and self._deepest == 1:
            target = self._piece(
                cuts, np.minimum(target + (target > start) * length, self._cells - 1), 0 * start
            )[self._rng.integers(2)]
            target = target - (target >= end) * length
        before, after = gather(cuts.level, self._slot(start)), gather(cuts.level, self._slot(end))
        cuts.level.ravel()[self._slot(end)] = np.minimum(before, after)
        a, d = np.minimum(start, target), np.maximum(end, target + length)
        b = np.where(target < start, start, end)
        self._exchange(cuts, a, b, b, d)
        level = cuts.level.ravel()
        old = gather(level, self._slot(target + length))
        on_left = self._below(2)
        beyond = gather(
            level, self._slot(np.clip(np.where(on_left, target - 1, target + length + 1), 0, self._cells))
        )
        least = np.maximum(old, 0)
        if self._deepest == 1:
            new = least if whole else np.maximum(least, self._below(4) > 0)
        else:
            new = np.minimum(least + self._below(np.maximum(beyond, least) + 2 - least), self._deepest)
            if whole:
                self._relevel(cuts, target, target + length, new - np.maximum(before, after))
        level[self._slot(target)] = np.where(on_left, new, old)
        level[self._slot(target + length)] = np.where(on_left, old, new)
        self._close(cuts)

    def _close(self, cuts: Cuts) -> None:
        """Only the ends of the sequence are outer walls."""
        cuts.level += cuts.level < 0
        cuts.level[0] = cuts.level[-1] = OUTER
