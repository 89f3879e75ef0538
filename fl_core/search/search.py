"""The resumable search that the library, the command line, the server and the browser all drive."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.files.layout_json import layout_to_dict
from fl_core.model.fit import check_fit
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result, Run
from fl_core.model.validation import check_whole
from fl_core.search.parameters import settle_seed
from fl_core.search.protocol import Context, Step
from fl_core.search.registry import find_method, load, parameters_of
from fl_core.search.stop import Stop

DEFAULT_SECONDS = 10.0
_FINALISTS = 5
_FINAL_SECONDS = 10.0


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

    def to_dict(self, *, population: bool = False) -> dict[str, Any]:
        """Plain data for JSON. `best` is a layout without its flows; decoding the `population` takes time."""
        return {
            "best": layout_to_dict(self.best.layout),
            "cost": self.best.cost,
            "feasible": self.best.feasible,
            "violations": [asdict(violation) for violation in self.best.violations],
            "improved": self.improved,
            "evaluations": self.evaluations,
            "seconds": self.seconds,
            "done": self.done,
            "stats": {key: float(value) for key, value in self.stats.items() if np.isfinite(value)},
            "bound": self.bound,
            "areas": layout_to_dict(Layout(self._step.areas))["departments"],
            "groups": dict(self._step.groups),
            "population": [layout_to_dict(layout) for layout in self._step.population()]
            if population
            else [],
        }


class Search:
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
        self._method = find_method(problem, method, structure)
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
            self._context.initial = self.result().layout
        self._steps: Iterator[Step] = load(self._method).run(self._context)

    def __iter__(self) -> Search:
        return self

    def __next__(self) -> Progress:
        context = self._context
        if self.stopped is not None:
            raise StopIteration
        context.clock.start()
        step = next(self._steps, None)
        if step is None:
            self._place_doors_exactly()
            self._finish("finished")
            raise StopIteration
        self._last = step
        before = context.best
        if step.layout is not None:
            self.offer(step.layout)
        assert context.best is not None, "a method's first step carries a layout"
        if reason := step.stopped or self._limit_reached(context.best):
            self._place_doors_exactly()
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
        if context.problem.doors and scored.feasible:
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
        )
        return replace(context.best, run=run, bound=self._last.bound, optimal=self._last.optimal)

    def _place_doors_exactly(self) -> None:
        """Inside a search, doors are placed by a heuristic. The best few layouts get the proven placement."""
        finalists = list(reversed(self._finalists))
        if finalists:
            from fl_core.doors import place_io

            context = self._context
            allowed = (
                None if context.stop.seconds is None else min(_FINAL_SECONDS, 1 + context.stop.seconds / 10)
            )
            began = context.clock.seconds
            for finalist in finalists:
                left = None if allowed is None else allowed - (context.clock.seconds - began)
                if left is None or left > 0:
                    self.offer(
                        place_io(context.problem, finalist.layout, seed=self.seed, seconds=left).layout
                    )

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
