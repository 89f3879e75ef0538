"""`Search`, which runs a named method step by step, and `solve`, which runs one to its end."""

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from typing import Any

from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.island_processes import IslandProcesses
from fl_core.search.loop import Loop, Progress
from fl_core.search.processes import has_processes
from fl_core.search.stop import Stop
from fl_core.solvers.registry import find_method

_FINAL_SECONDS = 10.0


class Search(Loop):
    """Iterate over it to do the work, a slice at a time; `result()` has the best so far at any moment.

    Bad settings, and a problem that cannot fit its floor, raise `InputError` here, before any work.
    `initial` is a warm start: the result is never worse than it. Without a `seed`, one is drawn and recorded.
    """

    def __init__(
        self,
        problem: Problem,
        stop: Stop | None = None,
        *,
        method: str = "default",
        structure: str | None = None,
        seed: int | None = None,
        params: Mapping[str, Any] | None = None,
        initial: Layout | None = None,
        workers: int = 1,
    ) -> None:
        found = find_method(problem, method, structure)
        super().__init__(problem, stop, found, structure, seed, params, initial, workers)

    offer, pause, close, result = Loop.offer, Loop.pause, Loop.close, Loop.result  # its public methods

    def _conclude(self) -> None:
        """Inside a search, doors are placed by a heuristic. The best few layouts get the proven placement."""
        if not self._finalists:
            return
        from fl_core.doors.placement import place_io  # late, to keep the browser's start short

        context = self._context
        allowed = None if context.stop.seconds is None else min(_FINAL_SECONDS, 1 + context.stop.seconds / 10)
        began = context.clock.seconds
        for finalist in list(reversed(self._finalists)):
            left = None if allowed is None else allowed - (context.clock.seconds - began)
            if left is None or left > 0:
                self.offer(place_io(context.problem, finalist.layout, seed=self.seed, seconds=left).layout)


def solve(
    problem: Problem,
    stop: Stop | None = None,
    *,
    method: str = "default",
    structure: str | None = None,
    seed: int | None = None,
    params: Mapping[str, Any] | None = None,
    initial: Layout | None = None,
    workers: int = 1,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """The best layout found, or the least infeasible one. Ctrl-C ends the search and keeps the best so far.

    With several `workers`, the default method runs as islands that share their best layouts, and
    coevolution spreads its groups. The other arguments are those of `Search`.
    """
    settings: dict[str, Any] = {
        "method": method,
        "structure": structure,
        "seed": seed,
        "params": params,
        "initial": initial,
    }
    search: Search | IslandProcesses
    if (
        isinstance(workers, int)
        and workers > 1
        and has_processes()
        and find_method(problem, method, structure).islands
    ):
        search = IslandProcesses(Search, problem, stop or Stop(), workers, **settings)
    else:
        search = Search(problem, stop, workers=workers, **settings)
    with closing(search), suppress(KeyboardInterrupt):
        for progress in search:
            if on_progress is not None:
                on_progress(progress)
    return search.result()
