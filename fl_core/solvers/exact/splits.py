"""The ways to split a part of the tree, and what each has gained so far (its pseudo-cost).

A *split* is a pair, with its four separations, or a choice of the model, with its options.
"""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.exact.full import FullModel
from fl_core.solvers.exact.highs import Program

Fixings = tuple[tuple[int, int], ...]  # binaries, and their values

_CONSIDERED = 20  # pairs, at each part
_FLOOR = 0.1  # of the mean gain, added to each, so that one piece without a gain does not hide the others'


class Splits:
    """They are numbered: pairs, then choices."""

    def __init__(self, full: FullModel) -> None:
        self._full, model = full, full.model
        choices = [*(switch.binaries for switch in model.switches), *model.pose_binaries]
        self._choices = [binaries.tolist() for binaries in choices if len(binaries)]
        self._pairs = len(full.axis)
        self._urgency = full.flow + (full.flow.mean() if full.flow.any() else 1) / 10
        self._gain, self.tries = np.zeros((2, self._pairs + len(self._choices)))

    def needed(self, program: Program, values: Array) -> tuple[Array, Array]:
        """The splits that these values fall between, the most promising first, and by how much."""
        full, model, free = self._full, self._full.model, program.lower < program.upper
        low, high = ((edge @ values[: len(model.names)]).reshape(-1, 2) for edge in (model.low, model.high))
        apart = np.maximum(low[full.first] - high[full.second], low[full.second] - high[full.first])
        order = np.where(program.lower[full.axis] > 0, full.order[1], full.order[0])
        overlap = (full.gap - apart.max(axis=1)) * (free[full.axis] | free[order])
        pairs = np.flatnonzero(overlap > full.scene.near / 100)
        pairs = pairs[np.argsort(-(overlap * self._urgency)[pairs], kind="stable")[:_CONSIDERED]]
        fraction = np.abs(values - values.round()) > 1e-9
        choices = [self._pairs + k for k, binaries in enumerate(self._choices) if fraction[binaries].any()]
        return np.array([*pairs, *choices], int), np.concatenate([overlap[pairs], np.ones(len(choices))])

    def pieces(self, split: int, program: Program) -> list[Fixings]:
        """Those that the program still allows."""
        full = self._full
        ways: list[Fixings]
        if split < self._pairs:
            ways = [
                ((int(full.axis[split]), a), (int(full.order[a][split]), o)) for a in (0, 1) for o in (0, 1)
            ]
        else:
            binaries = self._choices[split - self._pairs]
            ways = [tuple((b, int(b == chosen)) for b in binaries) for chosen in (None, *binaries)]
        return [way for way in ways if all(program.lower[b] <= v <= program.upper[b] for b, v in way)]

    def learn(self, split: int, amount: float, gains: list[float]) -> None:
        """A split is good if it lifts the bound of every piece, and has few of them."""
        least = _FLOOR * sum(gains) / len(gains)
        if least > 0:
            typical = math.exp(sum(math.log(gain + least) for gain in gains) / len(gains))
            self._gain[split] += typical / math.log(max(len(gains), 1.5)) / amount
        self.tries[split] += 1

    def best(self, splits: Array, amounts: Array) -> int:
        """The place in `splits` of the one that should gain the most."""
        return int(np.argmax(amounts * self._gain[splits] / np.maximum(self.tries[splits], 1)))
