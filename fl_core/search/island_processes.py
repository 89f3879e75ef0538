"""Islands in processes of their own.

Island 0 runs in the calling process, so the death of any other loses nothing that it has reported.
"""

from __future__ import annotations

import queue
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.islands import Islands
from fl_core.search.loop import Loop, Progress
from fl_core.search.parameters import settle_seed
from fl_core.search.processes import Child, link_to_parent
from fl_core.search.stop import Stop

_LAST_WORDS = 0.5  # seconds to wait for an island's last report when the time is up
_PATIENCE = 60  # seconds that a new island waits for its task


class IslandProcesses:
    """Stands in for a search of this `kind`, which it runs on several islands."""

    def __init__(
        self, kind: Callable[..., Loop], problem: Problem, stop: Stop, workers: int, **settings: Any
    ) -> None:
        self._stop, self._islands = stop, Islands(workers, stop, settle_seed(settings.pop("seed")))
        islands, launched = self._islands, time.time()
        self._home = kind(problem, islands.stop(0), seed=islands.seed(0), **settings)
        self._others: list[Child] = []
        with suppress(OSError):  # fewer islands will do
            for number in range(1, workers):
                self._others.append(Child(serve))
                self._others[-1].send((kind, problem, islands, number, launched, settings))

    def __iter__(self) -> IslandProcesses:
        return self

    def __next__(self) -> Progress:
        improved = self._collect()
        progress = next(self._home)
        self._islands.hear(0, *_report(progress))
        for number, layout in self._islands.offers(progress.seconds):
            if number:
                self._others[number - 1].send(layout)
        evaluations = self._islands.totals()["evaluations"]
        return replace(progress, improved=improved or progress.improved, evaluations=evaluations)

    def _collect(self) -> bool:
        """Island 0 gets each best layout at once, since the result is its own."""
        best = None
        for number, island in enumerate(self._others, 1):
            for report in island.received():
                best = report[-1] if self._islands.hear(number, *report) else best
        return best is not None and self._home.offer(best)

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
            evaluations=max(result.run.evaluations, self._islands.totals()["evaluations"]),
            budget={**result.run.budget, **self._stop.limits()},
        )
        return replace(result, run=run)


def _report(progress: Progress) -> tuple[int, float, tuple[float, ...], Layout | None]:
    layout = progress.best.layout if progress.improved else None
    return progress.evaluations, progress.seconds, progress.best.rank, layout


def serve() -> None:
    """An island's own process: it searches until its limits, or until the parent hangs up."""
    parent = link_to_parent()
    with suppress(queue.Empty):
        kind, problem, islands, number, launched, settings = parent.inbox.get(timeout=_PATIENCE)
        stop = islands.stop(number, max(0.0, time.time() - launched))
        search = kind(problem, stop, seed=islands.seed(number), **settings)
        for progress in search:
            parent.send(_report(progress))
            if layouts := parent.received():
                search.offer(layouts[-1])
            if parent.has_ended():
                break
    parent.hang_up(wait=True)
