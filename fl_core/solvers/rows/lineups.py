"""Annealing of lineups: for two rows, and for one row in which gaps matter as well as the order."""

from collections.abc import Callable, Iterator

import numpy as np

from fl_core.arrays import Array
from fl_core.model.layout import Layout
from fl_core.search.annealing import Chains, Landscape, Limit
from fl_core.structures.rows import Lineup, Rows


class Moves:
    """Each changes every lineup of a batch, in place."""

    def __init__(self, rows: Rows, rng: np.random.Generator) -> None:
        self.rows, self.rng = rows, rng
        self._slot = np.arange(rows.count)[:, None]

    def all(self) -> list[Callable[[Lineup], None]]:
        rows = self.rows
        moves: list[Callable[[Lineup], None]] = [self.swap, self.insert, self.reverse, self.space]
        if rows.rows > 1:
            moves += [self.cross, self.cross_all]
        if any(links.offsets[:, 0][links.ends < rows.count].any() for links in rows.links.values()):
            moves.append(self.mirror)
        return moves + [self.settle] * bool(((rows.home_row >= 0) & ~rows.pinned).any())

    def _two_slots(self, lineup: Lineup) -> tuple[Array, Array]:
        """More often near each other than not."""
        count = self.rows.count
        first = self.rng.integers(count, size=len(lineup))
        step = (count ** self.rng.random(len(lineup))).astype(np.intp) * self.rng.choice((-1, 1), len(lineup))
        return first, (first + step) % count

    def _release(self, lineup: Lineup, slot: Array) -> None:
        layouts = np.arange(len(lineup))
        lineup.stays[lineup.order[slot, layouts], layouts] = False

    def swap(self, lineup: Lineup) -> None:
        (a, b), layouts, order = self._two_slots(lineup), np.arange(len(lineup)), lineup.order
        order[a, layouts], order[b, layouts] = order[b, layouts], order[a, layouts]
        self._release(lineup, a)
        self._release(lineup, b)

    def insert(self, lineup: Lineup, across: bool = False) -> None:
        """A machine goes to another slot, in its own row or `across` the aisle."""
        (a, b), slot = self._two_slots(lineup), self._slot
        self._release(lineup, a)
        _reorder(
            lineup, np.where(slot == b, a, slot + ((slot >= a) & (slot < b)) - ((slot <= a) & (slot > b)))
        )
        lineup.row[b, np.arange(len(lineup))] ^= across

    def reverse(self, lineup: Lineup) -> None:
        (a, b), slot = np.sort(self._two_slots(lineup), axis=0), self._slot
        inside = (slot >= a) & (slot <= b)
        _reorder(lineup, np.where(inside, a + b - slot, slot))
        layouts = np.arange(len(lineup))
        lineup.mirror[lineup.order, layouts] *= np.where(inside, -1, 1)
        lineup.stays[lineup.order, layouts] &= ~inside

    def cross(self, lineup: Lineup) -> None:
        self.insert(lineup, across=True)

    def cross_all(self, lineup: Lineup) -> None:
        """All the machines of a stretch change sides."""
        (a, b), slot = self._two_slots(lineup), self._slot
        lineup.row ^= (slot >= a) & ((slot <= b) | (b < a))

    def space(self, lineup: Lineup) -> None:
        rng, layouts = self.rng, np.arange(len(lineup))
        slot = self._two_slots(lineup)[0] % rng.choice((2, self.rows.count), len(lineup))
        spare = max(self.rows.end - self.rows.start, self.rows.length.mean()) / self.rows.length.mean()
        size = self.rows.length.mean() * 0.05 * (20 * spare) ** rng.random(len(lineup))
        lineup.gap[slot, layouts] = np.maximum(lineup.gap[slot, layouts] + rng.normal(0, size), 0)

    def mirror(self, lineup: Lineup) -> None:
        lineup.mirror[self._two_slots(lineup)[0], np.arange(len(lineup))] *= -1

    def settle(self, lineup: Lineup) -> None:
        """A machine leaves its home, or goes back there, between the machines that stand there now."""
        rows, layouts = self.rows, np.arange(len(lineup))
        machine = self.rng.choice(np.flatnonzero((rows.home_row >= 0) & ~rows.pinned), len(lineup))
        x = rows.decode(lineup).x
        x[machine, layouts] = (rows.home_x + rows.length / 2)[machine]
        lineup.stays[machine, layouts] ^= True
        _reorder(lineup, x[lineup.order, layouts].argsort(axis=0))


def _reorder(lineup: Lineup, slots: Array) -> None:
    """The machines take their rows along; the gaps stay."""
    for array in (lineup.order, lineup.row):
        array[:] = np.take_along_axis(array, slots, axis=0)


class LineupLandscape(Landscape[Lineup]):
    """Only layouts with exact positions are offered."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        weights = [links.weight for links in rows.links.values()]
        self.effort = 3 * rows.count + sum(map(len, weights)) / 4
        self._unit = float(rows.pitch.mean())
        flow = 2 * sum(weight.sum() for weight in weights) / rows.rows
        self.scale = float(flow * self._unit + rows.move_cost.sum()) / rows.count or 1.0
        self._rank = self._exact_rank = (np.inf, np.inf)
        self._candidate: Lineup | None = None
        self._offered_at = 0

    def score(self, state: Lineup, weight: float, limit: Limit | None = None) -> tuple[Array, Array]:
        stand = self.rows.decode(state)
        cost, miss = self.rows.score(stand)
        if self.rows.rows > 1:  # neighbours across the aisle get neighbouring slots
            slots = stand.x[state.order, np.arange(len(state))].argsort(axis=0)
            _reorder(state, slots)
            state.gap[:] = np.take_along_axis(state.gap, slots, axis=0)
        best = int(np.where(miss == miss.min(), cost, np.inf).argmin())
        if (miss[best], cost[best]) < self._rank:
            self._rank, self._candidate = (miss[best], cost[best]), state.take([best])
        return cost, (miss > 0) * 0.2 + miss / self._unit

    def layout(self, state: Lineup, number: int) -> Layout:
        return self.rows.layout(self.rows.decode(state.take([number])))

    def news(self, chains: Chains[Lineup], evaluations: int, urgent: bool) -> Layout | None:
        if self._candidate is None or not (urgent or evaluations - self._offered_at > 300 * self.rows.count):
            return None
        candidate, self._candidate, self._offered_at = self._candidate, None, evaluations
        return self.polished(candidate)

    def polished(self, lineup: Lineup) -> Layout | None:
        """The layout with exact positions, if that is the best so far."""
        stand = self.rows.spaced(lineup)
        cost, miss = self.rows.score(stand)
        if (miss[0], cost[0] + 1e-9 * self.scale) >= self._exact_rank:
            return None
        self._exact_rank = miss[0], cost[0]
        return self.rows.layout(stand)

    def finalists(self, chains: Chains[Lineup], count: int) -> Iterator[Lineup]:
        """The best chains that differ in more than their gaps."""
        seen: set[bytes] = set()
        for number in chains.energy.argsort().tolist():
            lineup = chains.state.take([number])
            by_row = lineup.order[lineup.row[:, 0].argsort(kind="stable")]
            key = by_row.tobytes() + bytes([int(lineup.row.sum()) % 256]) + lineup.stays.tobytes()
            if key not in seen and len(seen) < count:
                seen.add(key)
                yield lineup
