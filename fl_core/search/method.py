"""What the loop knows of a method."""

import dataclasses
import importlib
import types
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fl_core.search.parameters import read_parameters


@dataclass(frozen=True)
class Method:
    """A named method. Its module has a frozen dataclass `Params` and a generator `run(context)`.

    `own_rule` methods end by themselves. Those with `islands` can run as several searches that share
    their best layouts. One that `needs_scipy` cannot start without it; one that `uses_scipy` starts
    without, and does better once it is there.
    """

    name: str
    summary: str
    _module: str = dataclasses.field(repr=False)
    fixed_size: bool = False
    structures: tuple[str, ...] = ()
    own_rule: bool = True
    islands: bool = False
    needs_scipy: bool = False
    uses_scipy: bool = False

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
