"""Lets a result and a progress record write themselves, though their own layers know nothing of files."""

from dataclasses import asdict
from typing import Any

import numpy as np

from fl_core.files.layout_json import layout_to_dict, result_to_dict
from fl_core.files.svg import to_svg
from fl_core.model.layout import Layout
from fl_core.model.result import Result
from fl_core.search.loop import Progress


def attach() -> None:
    """The package's front calls this once."""
    for kind, name, function in (
        (Result, "to_dict", _result_to_dict),
        (Result, "_repr_svg_", _result_to_svg),
        (Progress, "to_dict", _progress_to_dict),
    ):
        setattr(kind, name, function)


def _result_to_dict(self: Result) -> dict[str, Any]:
    """The contents of a layout file."""
    return result_to_dict(self)


def _result_to_svg(self: Result) -> str:
    return to_svg(self)


def _progress_to_dict(self: Progress, *, population: bool = False) -> dict[str, Any]:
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
        "population": [layout_to_dict(layout) for layout in self._step.population()] if population else [],
    }
