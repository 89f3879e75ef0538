"""Reads the problems in `instances/`, which a wheel carries as `fl_core/_instances`."""

import json
import re
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path

from fl_core.errors import InputError, suggest
from fl_core.files.problem_json import problem_from_dict
from fl_core.model.problem import Problem

_EXAMPLES = ("workshop", "l-shape", "relayout", "machine-shop", "hall", "bays", "clinic", "machine-line")


def _folder() -> Traversable:
    packaged = resources.files("fl_core") / "_instances"
    return packaged if packaged.is_dir() else Path(__file__).resolve().parents[2] / "instances"


def _listing_order(name: str) -> tuple[int, list[str]]:
    rank = _EXAMPLES.index(name) if name in _EXAMPLES else len(_EXAMPLES)
    return rank, [part.zfill(4) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def instance_names() -> tuple[str, ...]:
    """The names that `load_instance` takes: the examples first, then the test problems."""
    names = (file.name.removesuffix(".json") for file in _folder().iterdir() if file.name.endswith(".json"))
    return tuple(sorted(names, key=_listing_order))


def load_instance(name: str) -> Problem:
    """A shipped problem, with its `source`, its caveats in `notes` and its known costs in `references`."""
    if name not in instance_names():
        raise InputError(f"There is no instance {name!r}. {suggest(str(name), instance_names())}")
    return problem_from_dict(json.loads((_folder() / f"{name}.json").read_text(encoding="utf-8")))
