"""The best positions on a line, where all costs and rules concern the difference of two positions.

That is a linear program whose bases are spanning trees, so the simplex method needs only NumPy. As in
Barrodale and Roberts's method for least absolute deviations, one pivot may pass several kinks.
"""

import numpy as np

from fl_core.arrays import Array


class Spacing:
    """Points 0 to `count` - 1 are to be placed. Point `count` stands at 0."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._terms: list[Array] = []

    def add(
        self, a: Array | int, b: Array | int, ideal: Array | float, up: Array | float, down: Array | float
    ) -> None:
        """Each unit by which x[a] - x[b] is above `ideal` costs `up`, and below it `down`: inf for a rule."""
        self._terms.append(np.array(np.broadcast_arrays(a, b, ideal, up, down), dtype=float).reshape(5, -1))

    def solve(self, start: Array) -> Array:
        """The cheapest positions that keep the rules, or else break them least. `start` is a guess."""
        count, points = self.count, np.arange(self.count)
        loose = np.array([points, np.full(count, count), start, np.zeros(count), np.zeros(count)])
        first, second, ideal, up, down = np.hstack([loose, *self._terms])
        a, b = first.astype(np.intp), second.astype(np.intp)
        total = sum(float(slope[slope < np.inf].sum()) for slope in (up, down)) or 1.0
        up, down = np.minimum(up, 2 * total), np.minimum(down, 2 * total)
        # No two kinks coincide after this, so no pivot stalls.
        nudged = ideal + 1e-10 * (np.abs(ideal).max() or 1) * np.random.default_rng(0).random(len(ideal))
        basis, moves = points.copy(), np.eye(count + 1, count)  # (point, term of the basis)
        for _ in range(100 * count):
            x = moves @ nudged[basis]
            excess = x[a] - x[b] - nudged
            slope = np.where(excess > 0, up, -down)
            slope[basis] = excess[basis] = 0
            pull = (np.bincount(a, slope, count + 1) - np.bincount(b, slope, count + 1)) @ moves
            gains = np.concatenate([up[basis] + pull, down[basis] - pull])
            steepest = int(gains.argmin())
            if gains[steepest] > -1e-12 * total:
                break
            downward, leaving = divmod(steepest, count)
            direction = moves[:, leaving] * (-1 if downward else 1)
            kinks = np.flatnonzero((direction[a] - direction[b]) * excess < 0)
            if not len(kinks):
                break
            kinks = kinks[np.abs(excess[kinks]).argsort()]
            passed = np.searchsorted((up[kinks] + down[kinks]).cumsum(), -gains[steepest] - 1e-12 * total)
            basis[leaving] = entering = kinks[min(passed, len(kinks) - 1)]
            row = moves[a[entering]] - moves[b[entering]]
            column = moves[:, leaving] * row[leaving]
            moves -= column[:, None] * row
            moves[:, leaving] = column
        return np.asarray(moves[:count] @ ideal[basis])
