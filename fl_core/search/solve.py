"""`solve`: run a search to its end."""

from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from typing import Any

from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.islands import Islands
from fl_core.search.processes import has_processes
from fl_core.search.registry import find_method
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
    search: Search | Islands
    if (
        isinstance(workers, int)
        and workers > 1
        and has_processes()
        and find_method(problem, method, structure).islands
    ):
        search = Islands(problem, stop or Stop(), workers, **settings)
    else:
        search = Search(problem, stop, workers=workers, **settings)
    with closing(search), suppress(KeyboardInterrupt):
        for progress in search:
            if on_progress is not None:
                on_progress(progress)
    return search.result()
