"""The settings beside the Run button, kept as they were typed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from fl_core import METRICS, AisleRules, InputError, Method, Problem, methods
from fl_web.workbench.text import read_number

DEFAULTS = {"method": "default", "seconds": "10", "seed": "1"}
OF_THE_PROBLEM = ("max_aspect", "aisle_width", "metric", "crane_rule", "doors", "clearance", "row_aisle")
"""These change what a layout costs; the others only change the search."""
PARAMETER = "param."
"""Starts the key of a method's own parameter."""


def _choice(choices: Mapping[str, Any], text: str) -> Any:
    if text not in choices:
        raise InputError(f"Choose one of: {', '.join(choices)}.")
    return choices[text]


_FLAG = partial(_choice, {"true": True, "false": False})
_READERS: dict[str, Callable[[str], Any]] = {
    "max_aspect": partial(read_number, least=1),
    "metric": partial(_choice, {name: name for name in METRICS}),
    "crane_rule": _FLAG,
    "doors": _FLAG,
    "clearance": partial(read_number, least=0),
    "aisle_width": partial(read_number, least=0),
    "row_aisle": partial(read_number, least=0),
    "method": str,
    "structure": str,
    "seconds": partial(read_number, least=0, above=True),
    "evaluations": partial(read_number, least=1, whole=True),
    "seed": partial(read_number, least=0, whole=True),
    "workers": partial(read_number, least=1, whole=True),
}


def _under(problem: Problem, key: str, value: Any) -> Problem:
    """The problem under one setting. Aisles of width 0 are none, and aisles that no flow takes get all."""
    if key == "aisle_width":
        if value and all(problem.metric_of(flow) != "contour" for flow in problem.flows):
            problem = problem.with_settings(metric="contour")
        existing = problem.aisles.existing if problem.aisles else ()
        return replace(problem, aisles=AisleRules(value, existing) if value else None)
    if key == "row_aisle":
        return problem if value == problem.row_aisle else replace(problem, row_aisle=value, references=())
    return problem.with_settings(**{key: value})


def is_setting(key: str) -> bool:
    return key in _READERS or key.startswith(PARAMETER)


@dataclass(frozen=True)
class Settings:
    """Text by key. An empty one leaves the choice to the problem or the method."""

    typed: Mapping[str, str] = field(default_factory=dict)

    def __getitem__(self, key: str) -> str:
        return self.typed.get(key, DEFAULTS.get(key, ""))

    def changed(self, key: str, text: str) -> "Settings":
        """A copy with this text. Another method starts with its own defaults."""
        kept = {k: v for k, v in self.typed.items() if key != "method" or not k.startswith(PARAMETER)}
        return Settings(kept | {key: text.strip()})

    def for_another_problem(self) -> "Settings":
        return Settings({k: v for k, v in self.typed.items() if k in ("seconds", "seed", "workers")})

    def read(self, problem: Problem) -> tuple[dict[str, Any], dict[str, str]]:
        """The values that are sound, and a message for each that is not."""
        values, errors, problem = self._of_the_problem(problem)
        suitable = methods(problem)
        for key, text in (DEFAULTS | dict(self.typed)).items():
            try:
                if text and key not in OF_THE_PROBLEM:
                    values[key] = self._value(suitable, key, text)
            except InputError as error:
                errors[key] = str(error)
        return values, errors

    def apply(self, problem: Problem) -> Problem:
        """The problem under the settings that are sound."""
        return self._of_the_problem(problem)[2]

    def _of_the_problem(self, problem: Problem) -> tuple[dict[str, Any], dict[str, str], Problem]:
        values: dict[str, Any] = {}
        errors: dict[str, str] = {}
        for key in filter(self.typed.get, OF_THE_PROBLEM):
            try:
                value = _READERS[key](self[key])
                problem, values[key] = _under(problem, key, value), value
            except InputError as error:
                errors[key] = str(error)
        return values, errors, problem

    def _value(self, suitable: Mapping[str, Method], key: str, text: str) -> Any:
        method = suitable.get(self["method"]) or suitable["default"]
        if key.startswith(PARAMETER):
            method.check({key.removeprefix(PARAMETER): text})
            return text
        if key == "method":
            _choice(suitable, text)
        elif key == "structure":
            _choice(dict.fromkeys(method.structures), text)
        return _READERS[key](text)

    def search_options(self, problem: Problem) -> dict[str, Any]:
        """Keywords for `Host.search`. A budget in evaluations replaces the time, so that the run repeats."""
        values, errors = self.read(problem)
        if errors:
            raise InputError(f"Correct the marked setting first. {next(iter(errors.values()))}")
        limit = "evaluations" if "evaluations" in values else "seconds"
        options: dict[str, Any] = {
            key: values[key] for key in ("method", "structure", "seed", "workers") if key in values
        }
        params = {k.removeprefix(PARAMETER): v for k, v in values.items() if k.startswith(PARAMETER)}
        return {
            "seed": None,
            **options,
            "params": params,
            "stop": {limit: values[limit]} if limit in values else {},
        }
