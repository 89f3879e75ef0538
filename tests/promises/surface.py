"""Lists all that users' programs may rely on. `python -m tests.promises.surface` rewrites surface.txt."""

import dataclasses
import importlib
import inspect
from pathlib import Path

from fl_web.workbench.settings import _READERS

import fl_core
from fl_core.cli.main import build_parser
from fl_core.doors.placement import _METHODS as DOOR_METHODS
from fl_core.files.options import OPTIONS
from fl_core.instances import instance_names, load_instance

RECORD = Path(__file__).with_name("surface.txt")
PACKAGES = [
    "fl_core",
    *(
        f"fl_core.{name}"
        for name in ("doors", "files", "fixed", "instances", "papers", "planning", "studies")
    ),
]
# Users read these, and never make one.
RETURNED = """Aisle FlowCost Method Progress Result Run Violation ComparisonRow Offer Reading AspectBound
FeasibleShare Surrogate Summary Ambiguity InputError"""


def arguments(function):
    """`0:name` may be given by position. `name=` is optional."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(parameters):
        lead = {p.POSITIONAL_OR_KEYWORD: f"{position}:", p.VAR_POSITIONAL: "*", p.VAR_KEYWORD: "**"}
        yield lead.get(p.kind, "") + p.name + "=" * (p.default is not p.empty)


def members(label, kind):
    fields = [field.name for field in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    names = [name for name in dict.fromkeys([*fields, *vars(kind)]) if not name.startswith("_")]
    functions = [name for name in names if inspect.isfunction(getattr(kind, name, None))]
    if kind.__name__ not in RETURNED.split():
        yield f"{label}()", arguments(kind)
    yield label, [f".{name}" for name in names if name not in functions]
    yield from ((f"{label}.{name}()", arguments(getattr(kind, name))) for name in functions)


def library():
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            label, value = f"{package.__name__}.{name}", getattr(package, name)
            if inspect.isclass(value):
                yield from members(label, value)
            else:
                yield (f"{label}()", arguments(value)) if callable(value) else (label, [])


def choices():
    for name, parser in build_parser()._subparsers._group_actions[0].choices.items():
        flags = (flag for action in parser._actions for flag in action.option_strings or [action.dest])
        yield f"facility-layout {name}", flags
    for problem in map(load_instance, ("vc10", "das8")):
        kind = "fixed" if problem.fixed_size else "area"
        for name, method in fl_core.methods(problem).items():
            yield f"{kind} method {name}", [*method.defaults(), *(f"[{s}]" for s in method.structures)]
    for name, (module, _, _) in DOOR_METHODS.items():
        params = importlib.import_module(f"fl_core.doors.{module}").Params
        yield f"door method {name}", [field.name for field in dataclasses.fields(params)]
    yield from ((f"reader option {name}", dict(offer.choices)) for name, offer in OPTIONS.items())
    yield "metrics", fl_core.METRICS
    yield "output formats", fl_core.files.FORMATS
    yield "instances", instance_names()
    yield "settings in a link", _READERS


def surface():
    return "".join(
        f"{label} | {' '.join(words)}".rstrip() + "\n" for label, words in (*library(), *choices())
    )


if __name__ == "__main__":
    RECORD.write_text(surface(), encoding="utf-8")
