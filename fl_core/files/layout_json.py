"""The layout file: JSON, format 1."""

from dataclasses import asdict, replace
from typing import Any

from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.files.problem_json import problem_from_dict, problem_to_dict
from fl_core.files.records import FORMAT, from_json, to_json, versioned
from fl_core.model.layout import Layout
from fl_core.model.result import Result, Run

_ON_SITE = {"x": 0, "y": 0, "width": 1, "height": 1}


def layout_from_dict(data: Any) -> Layout:
    """The layout in a parsed layout file. Only `departments` is needed, so anyone's layout can be scored."""
    data = versioned(data, "layout")
    if "departments" not in data:
        raise InputError("The layout lacks 'departments': list a name, x, y, width and height for each one.")
    given = {key: data[key] for key in ("departments", "aisles") if key in data}
    if isinstance(entries := given["departments"], list):  # a site says where a department stands
        given["departments"] = [_ON_SITE | e if isinstance(e, dict) and "site" in e else e for e in entries]
    layout: Layout = from_json(Layout, given, "The layout")
    return replace(layout, aisles=tuple(aisle for aisle in layout.aisles if aisle.width))


def layout_to_dict(layout: Layout) -> dict[str, Any]:
    """The contents of a layout file with nothing but the rectangles."""
    return {"format": FORMAT, **to_json(layout)}


def result_to_dict(result: Result) -> dict[str, Any]:
    """The layout, its cost and violations, and all that is needed to repeat the run."""
    data: dict[str, Any] = {"format": FORMAT, "cost": result.cost, "feasible": result.feasible}
    if result.optimal is not None:
        data |= {"bound": result.bound, "optimal": result.optimal}
    if result.run is not None:
        data |= {key: value for key, value in asdict(result.run).items() if value or key != "steps"}
    flows = [
        {"from": f.source, "to": f.target, "amount": f.amount, "system": f.system, "metric": f.metric}
        | {"distance": f.distance, "cost": f.cost, "route": to_json(f.route)}
        for f in result.flows
    ]
    return data | {
        "violations": to_json(result.violations),
        "departments": to_json(result.layout.departments),
        "flows": flows,
        "other_costs": dict(result.other_costs),
        "aisles": [to_json(aisle) | {"load": aisle.load} for aisle in result.aisles],
        "problem": problem_to_dict(result.problem),
    }


def result_from_dict(data: Any) -> Result:
    """A result that `Result.to_dict` wrote, scored afresh against the problem that it holds."""
    layout = layout_from_dict(data)
    if "problem" not in data:
        raise InputError("This layout does not hold its problem: score it with evaluate(problem, layout).")
    run = Run(**{key: data[key] for key in Run.__annotations__ if key in data}) if "method" in data else None
    result = evaluate(problem_from_dict(data["problem"]), layout)
    return replace(result, run=run, bound=data.get("bound"), optimal=data.get("optimal"))
