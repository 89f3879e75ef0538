"""The linear program that gives the best positions and shapes for a layout's relations, on HiGHS.

Each row of a frame has four variables: its centre and half its extent, in x and in y. Variable 0 is the
constant 1. An area is a set of tangents to its hyperbola, with more added until it holds. Every rule has a
slack at a high price, so that a layout whose relations cannot all hold gets as near as it can.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.exact.highs import solve_linear
from fl_core.structures.free.placings import Placings
from fl_core.structures.free.relaxation import Relaxation

_REACH = 0.6  # pairs further apart than this are left out, until a solution makes them overlap
_PRICE = 300.0  # of a unit of slack
_TANGENTS = np.array(
    [0, 0.002, 0.008, 0.03, 0.1, 0.25, 0.6]
)  # the stretches at which they touch, from a shape
_SHORT = 2e-6  # the share by which an area may be short
_ROUNDS = 12
_DIRECTIONS = 16  # Euclidean distance is the sum of its projections on so many


class Program:
    """Solves one layout at a time."""

    def __init__(self, relaxation: Relaxation, seconds_left: Callable[[], float | None]) -> None:
        from scipy import sparse

        self._relaxation, self._frame, self._seconds_left = relaxation, relaxation.frame, seconds_left
        rows = self._frame.rows
        signs = np.array([[1, 0, -1, 0], [0, 1, 0, -1], [1, 0, 1, 0], [0, 1, 0, 1]], float)
        lines = sparse.kron(signs, sparse.eye_array(rows))
        self._lines = sparse.hstack([sparse.csr_array((4 * rows, 1)), lines], format="csr")
        self.solves = 0

    def improve(self, start: Placings) -> Iterator[Placings]:
        """The best layout for these relations, then better ones for as long as deriving them again helps."""
        relaxation, best = self._relaxation, np.inf
        placings = replace(start.take([0]), shape=start.shape.astype(float))
        relaxation.frame.hold(placings)
        for _ in range(_ROUNDS):
            found = self._solve(placings)
            if found is None:
                return
            energy = relaxation.cost(found)[0] + _PRICE * relaxation.misses(found)[0][0]
            if energy >= best * (1 - 1e-6):
                return
            yield (placings := found)
            best = energy

    def _matrix(self, columns: list[Array], values: list[Any]) -> Any:
        """A sparse row for each entry of the arrays in `columns`, which name its variables."""
        from scipy import sparse

        count = len(columns[-1])
        data, index = (np.stack([np.broadcast_to(v, count) for v in part], 1) for part in (values, columns))
        starts = np.arange(count + 1) * len(columns)
        return sparse.csr_array((data.ravel(), index.ravel(), starts), shape=(count, self._lines.shape[1]))

    def _distances(self, placings: Placings) -> tuple[list[Any], list[Array], Array]:
        """Terms whose absolute values, times their weights, and a linear part add up to the flows' cost."""
        pull, rows, terms, weights = self._relaxation.pull, self._frame.rows, [], []
        linear = np.zeros(4 * rows + 1)
        for links, offset in zip(pull.links, pull.offsets(placings.pose, np.dtype(float)), strict=True):
            a, b = 1 + links.rows
            for axis, (dx, dy) in enumerate(_projections(links.metric)):
                values = [dx * offset[0, :, 0] + dy * offset[1, :, 0], dx, -dx, dy, -dy]
                apart = self._matrix([0 * a, a, b, a + rows, b + rows], values)
                if links.walls is None:
                    terms.append(apart)
                    weights.append(links.weight)
                    continue
                # The gap is max(|apart|, inner) - inner, and max(|a|, b) = (|a + b| + |a - b|) / 2.
                inner = self._matrix(
                    [a + (2 + axis) * rows, b + (2 + axis) * rows], list(links.walls[..., 0])
                )
                terms += [apart + inner, apart - inner, apart]
                weights += [links.weight / 2, links.weight / 2, links.weight / 100]
                linear -= links.weight @ inner
        return terms, weights, linear

    def _bounds(self, placings: Placings, rigid: Array) -> tuple[Array, Array]:
        frame = self._frame
        held = placings.stay[:, 0] | frame.pinned
        now = np.concatenate([placings.shape[:2], frame.half(placings.shape)])[..., 0]
        least, most = frame.radius * np.exp(frame.stretches)
        flat, tall = frame.radius * np.exp(-frame.stretches)
        far = (
            np.abs(now[:2]).max()
            + 4 * frame.radius.sum()
            + np.abs(frame.room).max() * (not frame.scene.floating)
        )
        far = min(far, np.abs(now[:2]).max() + 100 * frame.rows)
        ranges = (
            (now[0] * 0 - far, now[0] * 0 - far, least, tall),
            (now[0] * 0 + far, now[0] * 0 + far, most, flat),
        )
        lower, upper = (np.append(1, np.where([held, held, rigid, rigid], now, side)) for side in ranges)
        return lower, upper

    def _solve(self, placings: Placings) -> Placings | None:
        from scipy import sparse

        frame, relations, rows = self._frame, self._relaxation.relations, self._frame.rows
        rigid = placings.stay[:, 0] | frame.pinned | frame.machine
        every = relations.find(frame.edges(placings.shape), placings.pose, np.inf)
        listed = every.excess(frame.edges(placings.shape)) > -_REACH
        distances, weights, flows = self._distances(placings)
        shaped = np.flatnonzero(~rigid)
        items, stretches = self._tangents(shaped, placings.shape[2, shaped, 0], _TANGENTS)
        for _ in range(_ROUNDS):
            below, above = every.below[listed], every.above[listed]
            rules = self._lines[below] - self._lines[above] + self._matrix([0 * below], [every.gap[listed]])
            # The slack is max(0, rule) = (rule + |rule|) / 2. A tiny price on size keeps areas from swelling.
            linear = flows + _PRICE / 2 * rules.sum(axis=0) + 1e-5 * (np.arange(4 * rows + 1) > 2 * rows)
            factor = np.exp(stretches)
            areas = self._matrix(
                [0 * items, 1 + 2 * rows + items, 1 + 3 * rows + items],
                [2 * frame.radius[items], -1 / factor, -factor],
            )
            values = solve_linear(
                linear,
                areas,
                sparse.vstack([rules, *distances], format="csr"),
                np.concatenate([np.full(len(below), _PRICE / 2), *weights]),
                self._bounds(placings, rigid),
                self._seconds_left(),
            )
            self.solves += 1
            if values is None:
                return None
            x, y, wide, high = values[1:].reshape(4, rows)
            stretch = placings.shape[2, :, 0].copy()
            stretch[shaped] = np.log(wide[shaped] / high[shaped]) / 2
            placings = replace(placings, shape=np.array([x, y, stretch])[..., None])
            lines = self._lines @ values
            missed = ~listed & (every.excess(lines) > 1e-9)
            share = wide[shaped] * high[shaped] / frame.radius[shaped] ** 2
            short, swollen = shaped[share < 1 - _SHORT], shaped[share > 1 + 1e-4]
            if not (missed.any() or len(short) or len(swollen)):
                break
            if missed.any():
                listed |= every.excess(lines) > -_REACH / 2
            rigid[swollen] = True  # it reaches for two things at once: settle its shape
            more = self._tangents(short, stretch[short], _TANGENTS[:4])
            items, stretches = np.concatenate([items, more[0]]), np.concatenate([stretches, more[1]])
        frame.hold(placings)
        return placings

    def _tangents(self, items: Array, stretch: Array, offsets: Array) -> tuple[Array, Array]:
        """Items and stretches: on both sides of the present ones, as far as the limits allow."""
        touching = (stretch + np.append(-offsets[:0:-1], offsets)[:, None]).clip(
            *self._frame.stretches[:, items]
        )
        new = np.diff(touching, axis=0, prepend=-np.inf) > 0
        return np.broadcast_to(items, new.shape)[new], touching[new]


def _projections(metric: str) -> list[tuple[float, float]]:
    if metric == "chebyshev":
        return [(0.5, 0.5), (0.5, -0.5)]
    if metric == "euclidean":
        angles = np.pi * np.arange(_DIRECTIONS) / _DIRECTIONS
        return (np.pi / 2 / _DIRECTIONS * np.column_stack([np.cos(angles), np.sin(angles)])).tolist()
    return [(1, 0), (0, 1)]
