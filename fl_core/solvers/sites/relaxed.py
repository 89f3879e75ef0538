"""Starting layouts from a relaxation, in which a department may be spread over several sites.

This is graduated assignment (Gold and Rangarajan, 1996). The shares follow the cost's gradient, are balanced
by Sinkhorn's scaling, and sharpen until each department has one site. It needs no assignment solver.
Axes are (layout, department, site).
"""

from collections.abc import Sequence

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.sites.assignment import Term

_PACE = 0.25  # the share of the way to the gradient's choice that a step goes
_SHARPEST = 30.0
_SPREAD, _GATHER = 0.4, 0.1  # at first shares are pushed apart, to make the cost convex; at last together
_FLOOR = -30.0  # the logarithm of a share that is as good as none


class Relaxed:
    """Sharpens from `logs`, the logarithms of the shares. A high first `sharpness` keeps more of them."""

    def __init__(self, terms: Sequence[Term], linear: Array, logs: Array, sharpness: Array) -> None:
        self.terms = [(f.astype(np.float32), d.T.astype(np.float32, order="C")) for f, d in terms]
        self.barred = (
            np.where(np.isinf(linear), -1e4, 0).astype(np.float32) if np.isinf(linear).any() else None
        )
        self.linear = np.where(np.isinf(linear), 0, linear).astype(np.float32)
        self.logs, self.sharpness = logs.astype(np.float32), sharpness.astype(np.float32)[:, None, None]

    def step(self, progress: float) -> None:
        shares = self._balanced()
        slope: Array = self.linear if self.terms else self.linear + np.zeros_like(shares)
        for f, d in self.terms:
            slope = slope + f @ (shares @ d)
        even = np.full(len(self.linear), 1 / len(self.linear), np.float32)
        slope -= (even @ slope)[:, None, :]
        slope -= (slope @ even)[:, :, None]
        shares -= even[0]
        pull = _PACE * self.sharpness * (_SHARPEST / self.sharpness) ** progress
        slope *= pull / _size(slope)
        shares *= pull * (_GATHER * progress - _SPREAD * (1 - progress)) / _size(shares)
        self.logs *= 1 - _PACE
        self.logs += shares
        self.logs -= slope

    def sites(self) -> Array:
        """(layout, department): where each has its largest share, or -1 if another has more there."""
        shares = self._balanced()
        sites = shares.argmax(axis=2)
        return np.where(
            np.take_along_axis(shares.argmax(axis=1), sites, 1) == np.arange(sites.shape[1]), sites, -1
        )

    def _balanced(self) -> Array:
        logs = self.logs if self.barred is None else self.logs + self.barred
        shares: Array = logs - logs.max(axis=2, keepdims=True)
        np.exp(np.maximum(shares, _FLOOR, out=shares), out=shares)
        columns: Array = np.ones((len(shares), 1, shares.shape[1]), np.float32)
        for _ in range(4):
            rows = 1 / (shares @ columns.transpose(0, 2, 1))
            columns = 1 / (rows.transpose(0, 2, 1) @ shares + 1e-6)
        shares *= rows
        shares *= columns
        self.logs += np.log(columns)
        return shares


def _size(batch: Array) -> Array:
    """The root mean square of each layout's entries."""
    flat = batch.reshape(len(batch), 1, -1)
    return np.asarray(np.sqrt(flat @ flat.transpose(0, 2, 1) / flat.shape[2]) + 1e-12)
