"""The problem file: JSON, format 1."""

from typing import Any

from fl_core.files.records import FORMAT, from_json, to_json, versioned
from fl_core.model.problem import Problem


def problem_from_dict(data: Any) -> Problem:
    """The problem in a parsed problem file."""
    problem: Problem = from_json(Problem, versioned(data, "problem"), "The problem")
    return problem


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """The contents of a problem file."""
    fields = to_json(problem)
    lists = {key: fields.pop(key, []) for key in ("departments", "flows")}
    return {"format": FORMAT, "name": problem.name, "metric": problem.metric, **fields, **lists}
