"""`solve`: run a search to its end."""

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from typing import Any

from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.search import Progress, Search
from fl_core.search.stop import Stop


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
    """The best layout found, or the least infeasible one. Ctrl-C ends the search and keeps the best so far."""
    search = Search(
        problem,
        stop,
        method=method,
        structure=structure,
        seed=seed,
        params=params,
        initial=initial,
        workers=workers,
    )
    with closing(search), suppress(KeyboardInterrupt):
        for progress in search:
            if on_progress is not None:
                on_progress(progress)
    return search.result()
