"""What passes between the search loop and a method.

A method is a generator: `run(context)` does a slice of work, adds what it did to `context.evaluations`, and
yields a `Step`, until its own rule ends it or the loop stops asking. A slice takes some 20 ms and is sized by
work, never by the clock, so that a seeded run repeats. The first step must carry a layout.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fl_core.model.layout import Layout, Placement
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.search.stop import Stop


class Clock:
    """Seconds of searching, without the pauses."""

    def __init__(self) -> None:
        self._spent = 0.0
        self._since: float | None = None

    def start(self) -> None:
        if self._since is None:
            self._since = time.perf_counter()

    def stop(self) -> None:
        self._spent, self._since = self.seconds, None

    @property
    def seconds(self) -> float:
        return self._spent + (0.0 if self._since is None else time.perf_counter() - self._since)


@dataclass
class Context:
    """All that a method is given.

    `best` is the best layout so far, from whatever source: the warm start, this method or another island.
    `workers` is for methods that spread their own work over processes, and say so in `workers_used`.
    A method for teaching lists its `steps`. `pace` is how many evaluations the whole budget would allow at
    the speed of the last cooling.
    """

    problem: Problem
    params: Any
    rng: np.random.Generator
    stop: Stop
    structure: str | None = None
    initial: Layout | None = None
    workers: int = 1
    workers_used: int = 1
    evaluations: int = 0
    pace: float | None = None
    best: Result | None = None
    steps: list[dict[str, Any]] = field(default_factory=list)
    clock: Clock = field(default_factory=Clock)

    @property
    def done(self) -> float:
        """The share of the budget in seconds or evaluations that is spent; 0 without such a budget."""
        by_time = self.clock.seconds / self.stop.seconds if self.stop.seconds else 0.0
        by_count = self.evaluations / self.stop.evaluations if self.stop.evaluations else 0.0
        return min(1.0, max(by_time, by_count))

    def evaluations_until(self, share: float) -> float:
        """About how many more it takes to spend this share of the budget; infinite while that is unknown."""
        if self.stop.evaluations and not self.stop.seconds:
            return share * self.stop.evaluations - self.evaluations
        if self.pace:
            return (share - self.done) * self.pace
        return (share / self.done - 1) * self.evaluations if self.done and self.evaluations else math.inf

    @property
    def seconds_left(self) -> float | None:
        return None if self.stop.seconds is None else max(0.0, self.stop.seconds - self.clock.seconds)


@dataclass(frozen=True)
class Step:
    """A method's report on a slice of work.

    `layout` is offered as a new best. The loop scores it exactly, which is slow, so offer only improvements.
    `stats` may hold `best_overall` (the lowest cost seen, feasible or not), `penalty`, `feasible_share`,
    `temperature`, `done` (by its own rule) and the like. `population` gives a few current layouts when asked.
    `areas` and `groups` show coevolution's state. `stopped` says why a method ends itself.
    """

    layout: Layout | None = None
    stats: Mapping[str, float] = field(default_factory=dict)
    population: Callable[[], Sequence[Layout]] = tuple
    areas: tuple[Placement, ...] = ()
    groups: Mapping[str, str] = field(default_factory=dict)
    bound: float | None = None
    optimal: bool | None = None
    stopped: str | None = None
