"""Rounds away the noise that floating point leaves in what is written, as in 119.99999999999984."""

import math
from dataclasses import fields, is_dataclass, replace
from typing import Any

from fl_core.costs.evaluation import evaluate
from fl_core.model.result import Result

_DIGITS, _NOISE = 10, 2e-13


def tidy(value: Any, scale: float = 0.0) -> Any:
    """A float, or all those in lists, dicts and dataclasses, as the short decimal that each all but is.

    `scale` is the size of the numbers that a value was worked out from: beside 30, 4e-14 is 0.
    A number that is near no short decimal keeps every digit.
    """
    if isinstance(value, float):
        if not (size := max(abs(value), scale)) or not math.isfinite(size):
            return value
        short = round(float(value), _DIGITS - 1 - math.floor(math.log10(size))) + 0.0
        return short if abs(short - value) <= _NOISE * size else value
    if type(value) in (list, tuple):
        return type(value)(tidy(item, scale) for item in value)
    if isinstance(value, dict):
        return {key: tidy(item, scale) for key, item in value.items()}
    if is_dataclass(value) and not isinstance(value, type):
        return replace(
            value, **{f.name: tidy(getattr(value, f.name), scale) for f in fields(value) if f.init}
        )
    return value


def tidy_result(result: Result) -> Result:
    """The result as it is written. A layout that rounding would make infeasible keeps its digits."""
    scale = float(abs(result.layout.edges()).max(initial=0))
    layout = tidy(result.layout, scale)
    if layout != result.layout and result.feasible and not evaluate(result.problem, layout).feasible:
        layout = result.layout
    flows = tuple(
        replace(
            flow,
            route=tidy(flow.route, scale),
            distance=(distance := tidy(flow.distance, scale)),
            cost=tidy(flow.cost * (distance / flow.distance if flow.distance else 1)),
        )
        for flow in result.flows
    )
    aisles = tuple(replace(tidy(aisle, scale), load=tidy(aisle.load)) for aisle in result.aisles)
    figures = {name: tidy(getattr(result, name)) for name in ("cost", "bound", "other_costs")}
    return replace(result, layout=layout, flows=flows, aisles=aisles, **figures)
