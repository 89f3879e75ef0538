"""The methods that `solve` knows, and their parameters."""

import dataclasses
import importlib
import types
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fl_core.errors import InputError, suggest
from fl_core.model.problem import Problem
from fl_core.search.parameters import read_parameters


@dataclass(frozen=True)
class Method:
    """A named method. Its module has a frozen dataclass `Params` and a generator `run(context)`.

    `own_rule` methods end by themselves. Those with `islands` can run as several searches that share
    their best layouts.
    """

    name: str
    summary: str
    _module: str = dataclasses.field(repr=False)
    fixed_size: bool = False
    structures: tuple[str, ...] = ()
    own_rule: bool = True
    islands: bool = False
    needs_scipy: bool = False

    def defaults(self) -> dict[str, Any]:
        """Each parameter's default value."""
        return dataclasses.asdict(load(self).Params())

    def check(self, params: Mapping[str, Any]) -> None:
        """Raise `InputError` unless the method takes these parameters."""
        parameters_of(self, params)


def load(method: Method) -> types.ModuleType:
    """Its module is imported on first use, which keeps the browser's start short."""
    return importlib.import_module(method._module)


def parameters_of(method: Method, given: Mapping[str, Any]) -> Any:
    """The method's own `Params`."""
    return read_parameters(load(method).Params, method.name, given)


_METHODS = (
    Method(
        "default",
        "Annealing of flexible bays and slicing trees",
        "fl_core.annealing.method",
        structures=("bay", "slicing"),
        own_rule=False,
        islands=True,
    ),
    Method(
        "tate-smith",
        "Tate & Smith's genetic algorithm",
        "fl_core.papers.tate_smith",
        structures=("bay", "slicing"),
    ),
    Method(
        "ozdemir",
        "Ozdemir, Smith & Norman's genetic algorithm",
        "fl_core.papers.ozdemir",
        structures=("bay", "slicing"),
    ),
    Method(
        "default",
        "Annealing of free placements",
        "fl_core.fixed.annealing",
        True,
        own_rule=False,
        islands=True,
    ),
    Method(
        "dunker",
        "Dunker, Radons & Westkämper's genetic algorithm",
        "fl_core.fixed.dunker",
        True,
        needs_scipy=True,
    ),
    Method(
        "coevolution",
        "Dunker, Radons & Westkämper's coevolution",
        "fl_core.fixed.coevolution",
        True,
        needs_scipy=True,
    ),
    Method("exact", "Mixed-integer program, on HiGHS", "fl_core.fixed.exact", True, needs_scipy=True),
)
METHOD_NAMES = tuple(dict.fromkeys(method.name for method in _METHODS))


def methods(problem: Problem) -> dict[str, Method]:
    """The methods that can solve this problem, by name."""
    suitable = (method for method in _METHODS if method.fixed_size == problem.fixed_size)
    return {m.name: dataclasses.replace(m, needs_scipy=m.needs_scipy or problem.doors) for m in suitable}


def find_method(problem: Problem, name: str, structure: str | None) -> Method:
    """The named method, if it suits the problem and the structure."""
    suitable = methods(problem)
    if name not in METHOD_NAMES:
        raise InputError(f"There is no method {name!r}. {suggest(name, suitable)}")
    if name not in suitable:
        kind = "given by area" if problem.fixed_size else "of fixed size"
        raise InputError(
            f"Method {name!r} is for departments {kind}. For this problem use {', '.join(suitable)}."
        )
    method = suitable[name]
    if structure is not None and structure not in method.structures:
        cure = suggest(structure, method.structures) if method.structures else "Leave the structure out."
        raise InputError(f"Method {name!r} has no structure {structure!r} for this problem. {cure}")
    return method
