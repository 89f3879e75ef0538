"""Several searches that share their best layouts: the rules, whether processes or Web Workers run them."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from fl_core.search.stop import Stop

SHARE_SECONDS = 0.25  # the best layout goes round no more often than this
_LEAST_SECONDS = 0.1  # for an island that joins late
_ENDS_ALL = ("time", "target", "zero cost")
_NEVER = (math.inf,)


class Islands:
    """Says what each of `count` islands runs, hears their reports, and says who needs the best layout.

    It starts nothing itself. Island 0 has the given `seed`; an island's layout may be in any form.
    """

    def __init__(self, count: int, stop: Stop, seed: int | None) -> None:
        self._count, self._stop, self._seed = count, stop, seed
        self._ranks: dict[int, tuple[float, ...]] = {}  # the best that each island is known to have
        self._evaluations = [0] * count
        self._best: tuple[tuple[float, ...], Any] = _NEVER, None
        self._shared_at = -math.inf
        self._seconds = 0.0

    def seed(self, island: int) -> int | None:
        if island == 0 or self._seed is None:
            return self._seed
        return int(np.random.SeedSequence([self._seed, island]).generate_state(1)[0])

    def stop(self, island: int, elapsed: float = 0.0) -> Stop:
        """A share of the evaluations, and the time that is left. Island 0 alone judges stagnation."""
        stop = self._stop
        return replace(
            stop,
            seconds=stop.seconds and max(stop.seconds - elapsed, min(stop.seconds, _LEAST_SECONDS)),
            evaluations=stop.evaluations and math.ceil(stop.evaluations / self._count),
            stagnation=stop.stagnation and (2**40 if island else stop.stagnation),
        )

    def hear(
        self, island: int, evaluations: int, seconds: float, rank: tuple[float, ...], layout: Any
    ) -> bool:
        """Take an island's report, with its best layout if that is new. Says whether that is the best."""
        self._evaluations[island], self._seconds = evaluations, max(self._seconds, seconds)
        self._ranks[island] = min(rank, self._ranks.get(island, _NEVER))
        best = layout is not None and rank <= self._best[0]
        if best:
            self._best = rank, layout
        return best

    def offers(self, now: float) -> list[tuple[int, Any]]:
        """The islands that should be handed the best layout at this time, each with that layout."""
        rank, layout = self._best
        behind = [island for island, own in self._ranks.items() if own > rank]
        if not behind or now - self._shared_at < SHARE_SECONDS:
            return []
        self._shared_at = now
        self._ranks.update(dict.fromkeys(behind, rank))
        return [(island, layout) for island in behind]

    def ends_all(self, island: int, stopped: str) -> bool:
        """Whether the others have nothing left to do once this island has stopped for this reason."""
        return stopped in _ENDS_ALL or (island == 0 and stopped == "stagnation")

    def totals(self) -> dict[str, Any]:
        """The `evaluations` of all islands together, and the `seconds` of the one that has run longest."""
        return {"evaluations": sum(self._evaluations), "seconds": self._seconds}
