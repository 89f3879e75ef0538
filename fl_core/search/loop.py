"""The resumable search that the library, the command line, the server and the browser all drive."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.fit import check_fit
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result, Run
from fl_core.model.values import check_whole
from fl_core.search.method import Method, load, parameters_of
from fl_core.search.parameters import settle_seed
from fl_core.search.protocol import Context, Step
from fl_core.search.stop import Stop

DEFAULT_SECONDS = 10.0
_FINALISTS = 5


@dataclass(frozen=True)
class Progress:
    """The state of a search after a slice of work. `done` runs from 0 to 1 where the budget is known."""

    best: Result
    improved: bool
    evaluations: int
    seconds: float
    done: float
    _step: Step = field(repr=False)

    @property
    def stats(self) -> Mapping[str, float]:
        """What the method reports, such as `best_overall`, `penalty` and `feasible_share`."""
        return self._step.stats

    @property
    def bound(self) -> float | None:
        """An exact method's lower bound so far."""
        return self._step.bound

    if TYPE_CHECKING:  # `files.attached` supplies it

        def to_dict(self, *, population: bool = False) -> dict[str, Any]: ...


class Loop:
    """Runs one method, a slice of work at a time, and keeps its best layout. `Search` is its public form."""

    def __init__(
        self,
        problem: Problem,
        stop: Stop | None,
        method: Method,
        structure: str | None,
        seed: int | None,
        params: Mapping[str, Any] | None,
        initial: Layout | None,
        workers: int,
    ) -> None:
        self._method = method
        check_fit(problem)
        stop = stop or Stop()
        if not stop.bounded and not self._method.own_rule:
            stop = replace(stop, seconds=DEFAULT_SECONDS)
        self.seed = settle_seed(seed)
        check_whole("The number of workers", workers, 1)
        rng = np.random.default_rng(self.seed)
        parameters = parameters_of(self._method, params or {})
        self._context = Context(problem, parameters, rng, stop, structure, workers=workers)
        self._improved_at = 0
        self._finalists: deque[Result] = deque(maxlen=_FINALISTS)
        self._last = Step()
        self.stopped: str | None = None
        if initial is not None:
            self.offer(initial)
            if problem.doors and not self.result().feasible:  # its points may be another metric's, not doors
                self.offer(initial.without_io())
            if problem.aisles and not self.result().feasible:  # its gaps may hold better aisles than its own
                self.offer(Layout(initial.without_io().departments))
            self._context.initial = self.result().layout
        self._steps: Iterator[Step] = load(self._method).run(self._context)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Progress:
        context = self._context
        if self.stopped is not None:
            raise StopIteration
        context.clock.start()
        step = next(self._steps, None)
        if step is None:
            self._conclude()
            self._finish("finished")
            raise StopIteration
        self._last = step
        before = context.best
        if step.layout is not None:
            self.offer(step.layout)
        assert context.best is not None, "a method's first step carries a layout"
        if reason := step.stopped or self._limit_reached(context.best):
            self._conclude()
            self._finish(reason)
        done = max(context.done, step.stats.get("done", 0.0)) if self.stopped is None else 1.0
        improved = context.best is not before
        return Progress(context.best, improved, context.evaluations, context.clock.seconds, done, step)

    def offer(self, layout: Layout) -> bool:
        """Hand the search a layout, such as another island's best. Says whether it is the new best."""
        context = self._context
        scored = evaluate(context.problem, layout)
        if context.best is not None and scored.rank >= context.best.rank:
            return False
        context.best, self._improved_at = scored, context.evaluations
        if context.problem.doors and context.problem.aisles is None and scored.feasible:
            self._finalists.append(scored)
        return True

    def pause(self) -> None:
        """Stop the clock until the next slice of work."""
        self._context.clock.stop()

    def close(self) -> None:
        """End the search now and release what the method holds. The best so far stays."""
        self._finish("interrupted")

    def result(self) -> Result:
        """The best layout so far, with the record of this run."""
        context = self._context
        if context.best is None:
            raise InputError("The search was stopped before its first layout: let it run a little longer.")
        run = Run(
            self._method.name,
            self.seed,
            context.structure,
            asdict(context.params),
            context.stop.limits(),
            context.workers_used,
            context.evaluations,
            context.clock.seconds,
            self.stopped or "interrupted",
            steps=list(context.steps),
        )
        return replace(context.best, run=run, bound=self._last.bound, optimal=self._last.optimal)

    def _conclude(self) -> None:
        """Last work on the finalists, when a limit or the method ends the search."""

    def _finish(self, reason: str) -> None:
        self.stopped = self.stopped or reason
        self._context.clock.stop()
        getattr(self._steps, "close", tuple)()

    def _limit_reached(self, best: Result) -> str | None:
        context, stop = self._context, self._context.stop
        if best.feasible and stop.target is not None and best.cost <= stop.target:
            return "target"
        if best.feasible and best.cost == 0 and self._method.name != "exact":
            return "zero cost"
        if stop.evaluations is not None and context.evaluations >= stop.evaluations:
            return "evaluations"
        if context.seconds_left == 0:
            return "time"
        if stop.stagnation is not None and context.evaluations - self._improved_at >= stop.stagnation:
            return "stagnation"
        return None
