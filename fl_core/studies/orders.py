"""Carries out one run, wherever that is. An order is JSON text, and an outcome is plain data."""

import json
from contextlib import closing
from typing import Any

from fl_core.doors import place_io
from fl_core.errors import InputError
from fl_core.files.layout_json import layout_from_dict
from fl_core.files.problem_json import problem_from_dict
from fl_core.model.result import Result
from fl_core.search.stop import Stop
from fl_core.solvers.papers.experiments import rescored, surrogate_problem
from fl_core.solvers.solve import Search

# Either {"error": text}, or a layout file. That has two more keys: `stats`, the method's figures over the
# runs that it batches, and `trace`, a pair of evaluations and cost for each new best feasible layout.
Outcome = dict[str, Any]


def failure(error: BaseException) -> Outcome:
    return {"error": str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"}


def execute(text: str) -> Outcome:
    """The outcome of the run that `Job.order` describes."""
    try:
        order = json.loads(text)
        problem = problem_from_dict(order["problem"])
        order |= {"problem": problem, "layout": order["layout"] and layout_from_dict(order["layout"])}
        return _solve(order) if order["command"] == "solve" else _outcome(_place_io(order), {}, [])
    except Exception as error:  # one failed run must not end the study
        return failure(error)


def _outcome(result: Result, stats: dict[str, float], trace: list[tuple[int, float]]) -> Outcome:
    if result.run is not None and result.run.stopped == "interrupted":
        raise KeyboardInterrupt  # the method kept its best so far, which is no finished run
    return result.to_dict() | {"stats": stats, "trace": trace}


def _solve(order: dict[str, Any]) -> Outcome:
    problem, surrogate = order["problem"], order["surrogate"]
    search = Search(
        surrogate_problem(problem, surrogate) if surrogate else problem,
        Stop(**order["stop"]),
        initial=order["layout"],
        **{key: order[key] for key in ("method", "structure", "seed", "params")},
    )
    stats: dict[str, float] = {}
    trace: list[tuple[int, float]] = []
    with closing(search):
        for progress in search:
            stats = {key: value for key, value in progress.stats.items() if key.startswith("runs")}
            if progress.best.feasible and (progress.improved or not trace):
                trace.append((int(progress.evaluations), progress.best.cost))
    if surrogate:
        return _outcome(rescored(problem, search.result()), {}, [])
    return _outcome(search.result(), stats, trace)


def _place_io(order: dict[str, Any]) -> Result:
    seconds = order["stop"].get("seconds")
    problem, layout, method = order["problem"], order["layout"], order["method"]
    return place_io(problem, layout, method, seed=order["seed"], seconds=seconds, params=order["params"])
