"""Several searches in processes of their own, which share their best layouts.

Island 0 runs in the calling process, so the death of any other loses nothing that it has reported.
"""

from __future__ import annotations

import queue
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.loop import Loop, Progress
from fl_core.search.processes import Child, link_to_parent
from fl_core.search.stop import Stop

_LAST_WORDS = 0.5  # seconds to wait for an island's last report when the time is up
_PATIENCE = 60  # seconds that a new island waits for its task


class Islands:
    """Stands in for a `Search`. A budget in evaluations is shared out; the other limits hold for island 0."""

    def __init__(
        self, kind: Callable[..., Loop], problem: Problem, stop: Stop, workers: int, **settings: Any
    ) -> None:
        share = replace(stop, evaluations=stop.evaluations and -(-stop.evaluations // workers))
        self._home = kind(problem, share, **settings)
        self._stop = stop
        self._counts = [0] * (workers - 1)
        self._others: list[Child] = []
        share = replace(share, stagnation=share.stagnation and 2**40)
        with suppress(OSError):  # fewer islands will do
            for seed in np.random.SeedSequence(self._home.seed).generate_state(workers - 1).tolist():
                self._others.append(Child(serve))
                self._others[-1].send((kind, problem, share, settings | {"seed": seed}))

    def __iter__(self) -> Islands:
        return self

    def __next__(self) -> Progress:
        improved = self._collect()
        progress = next(self._home)
        improved |= progress.improved
        for island in self._others if improved else ():
            island.send(progress.best.layout)
        return replace(progress, improved=improved, evaluations=progress.evaluations + sum(self._counts))

    def _collect(self) -> bool:
        improved = False
        for number, island in enumerate(self._others):
            layouts = []
            for self._counts[number], layout in island.received():
                layouts += [layout] if layout else []
            improved |= bool(layouts) and self._home.offer(layouts[-1])
        return improved

    def close(self) -> None:
        """End the other islands, and take their last reports."""
        stopped = self._home.stopped
        try:
            with suppress(KeyboardInterrupt):
                for island in self._others:
                    island.has_ended(within=None if stopped == "evaluations" else 0)
                    island.hang_up()
                for island in self._others:
                    island.has_ended(within=_LAST_WORDS if stopped == "time" else 0)
        finally:
            for island in self._others:
                island.close()
        self._collect()
        self._home.close()

    def result(self) -> Result:
        result = self._home.result()
        assert result.run is not None
        run = replace(
            result.run,
            workers=1 + len(self._others),
            evaluations=result.run.evaluations + sum(self._counts),
            budget={**result.run.budget, **self._stop.limits()},
        )
        return replace(result, run=run)


def serve() -> None:
    """An island's own process: it searches until its limits, or until the parent hangs up."""
    parent = link_to_parent()
    with suppress(queue.Empty):
        kind, problem, stop, settings = parent.inbox.get(timeout=_PATIENCE)
        search = kind(problem, stop, **settings)
        for progress in search:
            parent.send((progress.evaluations, progress.best.layout if progress.improved else None))
            if layouts := parent.received():
                search.offer(layouts[-1])
            if parent.has_ended():
                break
    parent.hang_up(wait=True)
