"""Several kinds of move in one batch. A chain takes one move from a step, so it gets a wide choice."""

import numpy as np

from fl_core.structures.aisles.aisle_moves import AisleMoves
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.moves import DepartmentMoves
from fl_core.structures.aisles.spines import Spines

KINDS_AT_ONCE = 4
# How often a kind is drawn, where that is not 1.
_ODDS = {"join": 4, "swap_near": 3, "swap_toward": 3, "swap": 2, "reshape": 2, "move_and_shape": 2}
_ODDS |= {"move_door": 3, "stay": 2}
_RARE = "space", "loop", "relink", "adopt", "translate"


class Mixture:
    """A move that changes each of `KINDS_AT_ONCE` equal runs of a batch by a random kind."""

    def __init__(self, hall: Hall, layouts: int, rng: np.random.Generator) -> None:
        self._rng, self._run = rng, layouts // KINDS_AT_ONCE
        self._kinds = DepartmentMoves(hall, self._run, rng).kinds + AisleMoves(hall, self._run, rng).kinds
        odds = np.array(
            [0.5 if kind.__name__ in _RARE else _ODDS.get(kind.__name__, 1) for kind in self._kinds]
        )
        self._odds = odds / odds.sum()

    def __call__(self, state: Spines) -> None:
        for number, kind in enumerate(self._rng.choice(len(self._kinds), KINDS_AT_ONCE, p=self._odds)):
            run = slice(number * self._run, (number + 1) * self._run)
            self._kinds[kind](Spines(*(genes[..., run] for genes in state.arrays())))
