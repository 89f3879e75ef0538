"""The reference problems, layouts and users' files that lie beside the checkout. Tests skip without them."""

import csv
import json
from pathlib import Path

import pytest

from fl_core import layout_from_dict, problem_from_dict

SHARED = Path(__file__).resolve().parents[2] / "shared"


def shared_path(*parts):
    path = SHARED.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"the reference folder ../shared/{parts[0]} is absent")
    return path


def shared_problem(name, **settings):
    data = json.loads(shared_path("benchmarks", "problems", f"{name}.json").read_text())
    return problem_from_dict(data).with_settings(**settings)


def shared_layout(name):
    return layout_from_dict(json.loads(shared_path("benchmarks", "layouts", f"{name}.json").read_text()))


def reference_rows(column):
    """The rows of layouts.csv that have a value in `column`, for `pytest.mark.parametrize`."""
    path = SHARED / "benchmarks" / "layouts.csv"
    if not path.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason="../shared/benchmarks is absent"))]
    with path.open() as file:
        return [pytest.param(row, id=row["layout"]) for row in csv.DictReader(file) if row[column]]


def reference_case(row, **settings):
    """The problem and the layout of a row of layouts.csv."""
    max_aspect = float(row["max_aspect"]) if row["max_aspect"] else None
    return shared_problem(row["problem"], max_aspect=max_aspect, **settings), shared_layout(row["layout"])
