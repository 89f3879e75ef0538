"""A study, expanded into its runs."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from fl_core.files.layout_json import layout_to_dict
from fl_core.files.problem_json import problem_to_dict
from fl_core.files.records import FORMAT
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.search.stop import Stop

DESCRIPTIVE = "source", "notes", "references"
"""The keys of a problem file that no run depends on."""


def slug(text: str) -> str:
    """A part of a file name."""
    return re.sub(r"[^a-z0-9.]+", "-", text.lower())[:40].strip("-.") or "x"


def digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]


@dataclass(frozen=True, eq=False)
class Case:
    """A problem under some settings: one row of a table.

    `layout` is where doors are placed, or a search's warm start. With a `surrogate`, the search uses that one
    metric. `reference` is a cost, or the label of the method whose best cost stands for one.
    """

    label: str
    problem: Problem
    table: str = ""
    layout: Layout | None = None
    surrogate: str | None = None
    reference: float | str | None = None
    printed: Mapping[str, Any] = field(default_factory=dict)
    note: str = ""


@dataclass(frozen=True)
class Approach:
    """A method with its parameters: one column of a table. Its `command` is `solve` or `place-io`."""

    label: str
    method: str
    command: str = "solve"
    structure: str | None = None
    params: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    """One run."""

    case: Case
    approach: Approach
    seed: int
    stop: Stop

    def order(self, description: Mapping[str, Any] | None = None) -> str:
        """What a worker is sent, as JSON. A `description` replaces the problem's `DESCRIPTIVE` keys."""
        case, approach, problem = self.case, self.approach, problem_to_dict(self.case.problem)
        if description is not None:
            problem = {key: value for key, value in problem.items() if key not in DESCRIPTIVE} | {
                **description
            }
        order = {
            "format": FORMAT,
            "problem": problem,
            "layout": case.layout and layout_to_dict(case.layout),
            "surrogate": case.surrogate,
            "command": approach.command,
            "method": approach.method,
            "structure": approach.structure,
            "params": dict(approach.params),
            "seed": self.seed,
            "stop": self.stop.limits(),
        }
        return json.dumps(order, sort_keys=True)

    @cached_property
    def key(self) -> str:
        """Names the run's file. An edit that could change the outcome changes it; a new label does not."""
        return self.key_with(None)

    @property
    def stem(self) -> str:
        return f"{slug(self.case.problem.name)}-{self.approach.method}-{self.seed}"

    def key_with(self, description: Mapping[str, Any] | None) -> str:
        """The key that this run had while its problem had that description."""
        return f"{self.stem}-{digest(self.order(description))}"


@dataclass(frozen=True)
class Study:
    """What a study file describes."""

    name: str
    notes: str
    jobs: tuple[Job, ...] = field(repr=False)
