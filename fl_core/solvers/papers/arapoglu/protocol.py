"""What passes between `place_io` and a method, which is a function from a `Task` to an `Outcome`."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from fl_core.costs.doors.choices import Choices, Doors


@dataclass(frozen=True)
class Task:
    """`deadline` is a reading of `time.perf_counter`."""

    choices: Choices
    params: Any
    rng: np.random.Generator
    deadline: float = math.inf

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.perf_counter())


@dataclass(frozen=True)
class Outcome:
    doors: Doors
    evaluations: int = 0
    stopped: str = "finished"
    bound: float | None = None
    optimal: bool | None = None
