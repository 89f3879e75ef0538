"""`place_io`: choose the doors of a given layout."""

import importlib
import math
import time
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from fl_core.costs.checks import violations
from fl_core.costs.doors.choices import Choices
from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError, suggest
from fl_core.model.layout import Layout, align
from fl_core.model.parts import Point
from fl_core.model.problem import Problem
from fl_core.model.result import Result, Run
from fl_core.model.values import MIN_SIZE, check_number
from fl_core.search.parameters import read_parameters, settle_seed
from fl_core.solvers.papers.arapoglu.programs import paper_bound
from fl_core.solvers.papers.arapoglu.protocol import Outcome, Task

# Each method's module, which has its `Params`; its function; and what it is.
_METHODS = {
    "exact": ("programs", "exact", "Proven optimum, by a tight integer program"),
    "greedy-a": ("greedy", "version_a", "Greedy: the busiest point first"),
    "greedy-b": ("greedy", "version_b", "Greedy: a busy point, drawn at random"),
    "greedy-c": ("greedy", "version_c", "Greedy A, then the best single moves"),
    "annealing": ("annealing", "anneal", "Simulated annealing"),
    "ga": ("genetic", "evolve", "Genetic algorithm"),
    "paper-ip": ("programs", "paper_program", "The paper's own integer program: slow"),
}
METHODS = {name: summary for name, (_, _, summary) in _METHODS.items()}
_LISTED = 10


def place_io(
    problem: Problem,
    layout: Layout,
    method: str = "exact",
    *,
    seed: int | None = None,
    seconds: float | None = None,
    params: Mapping[str, Any] | None = None,
) -> Result:
    """The layout with new doors, scored with every flow following the aisles between them.

    After `seconds`, a method gives the best that it has. Without a `seed`, one is drawn and recorded.
    Raises `InputError` if departments are missing or overlap, or if the method cannot meet the door rules.
    """
    if method not in _METHODS:
        raise InputError(f"There is no method {method!r} for placing doors. {suggest(method, METHODS)}")
    name, function, _ = _METHODS[method]
    module = importlib.import_module(f"fl_core.doors.{name}")
    parameters = read_parameters(module.Params, method, params or {})
    seed = settle_seed(seed)
    _check_seconds(seconds)
    if reason := unsupported(problem, method):
        raise InputError(f"Method {method!r} {reason}: use 'exact'.")
    if name == "programs":
        importlib.import_module("scipy.optimize")  # before the clock starts
    started = time.perf_counter()
    problem = problem.with_settings(doors=True)
    choices = _choices(problem, layout)
    task = Task(choices, parameters, np.random.default_rng(seed), started + (seconds or math.inf))
    outcome: Outcome = getattr(module, function)(task)
    result = evaluate(problem, choices.with_doors(outcome.doors))
    run = Run(
        method,
        seed,
        parameters=asdict(parameters),
        budget={} if seconds is None else {"seconds": seconds},
        evaluations=outcome.evaluations,
        seconds=time.perf_counter() - started,
        stopped=outcome.stopped,
    )
    bound = None
    if outcome.bound is not None:  # the costs that no door changes are in the result, but not in the outcome
        bound = result.cost - max(0.0, choices.cost(outcome.doors) - outcome.bound)
    return replace(result, run=run, bound=bound, optimal=outcome.optimal)


def candidate_points(problem: Problem, layout: Layout) -> dict[str, tuple[Point, ...]]:
    """The points on each department's open sides among which its best doors lie."""
    choices = _choices(problem.with_settings(doors=True), layout)
    first = np.searchsorted(choices.terminals.owner, np.arange(len(problem.departments)))
    return {
        department.name: tuple(sorted((x, y) for x, y in choices.places[:, allowed].T.tolist()))
        for department, allowed in zip(problem.departments, choices.allowed[first], strict=True)
    }


def relaxed_bound(problem: Problem, layout: Layout, *, seconds: float | None = None) -> float | None:
    """The paper's lower bound: its integer program, relaxed. `None` if `seconds` do not suffice."""
    _check_seconds(seconds)
    problem = problem.with_settings(doors=True)
    choices = _choices(problem, layout)
    bound = paper_bound(choices, seconds or math.inf)
    doors = choices.quick_doors()
    unchanging = evaluate(problem, choices.with_doors(doors)).cost - choices.cost(doors)
    return None if bound is None else max(0.0, bound + unchanging)


def unsupported(problem: Problem, method: str) -> str | None:
    """Why a method cannot meet this problem's door rules, if it cannot."""
    several = next((d for d in problem.departments if d.doors.count > 1), None)
    if several is None or method == "exact":
        return None
    return f"cannot choose several doors, as {several.name!r} allows"


def _check_seconds(seconds: float | None) -> None:
    if seconds is not None:
        check_number("The time limit", seconds, MIN_SIZE)


def _choices(problem: Problem, layout: Layout) -> Choices:
    """Refuses a layout that has no place for doors, with the cause."""
    if problem.aisles is not None:
        raise InputError(
            "With aisles of a width, doors are placed along them: "
            "score the layout with evaluate, without its 'io'."
        )
    layout = align(problem, layout).without_io()
    overlaps = [v.message for v in violations(problem, layout) if v.kind == "overlap"]
    if overlaps:
        more = f"; and {len(overlaps) - _LISTED} more pairs" if len(overlaps) > _LISTED else ""
        raise InputError(f"In the layout, {'; '.join(overlaps[:_LISTED])}{more}. Move them apart first.")
    choices = Choices(problem, layout)
    if len(choices.closed):
        name = problem.departments[choices.closed[0]].name
        raise InputError(f"Department {name!r}: in this layout its door rules leave no side. Allow another.")
    if (choices.pair_distances().min(axis=(1, 2)) >= choices.far).any():
        scored = evaluate(problem.with_settings(doors=False).with_settings(metric="contour"), layout)
        cause = next((v.message for v in scored.violations if v.kind == "aisle"), "No aisle reaches a door")
        raise InputError(f"{cause}. Move the department, or allow doors on another side.")
    return choices
