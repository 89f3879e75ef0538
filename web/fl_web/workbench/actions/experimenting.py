"""Doors, the what-if comparison and the sweep of the aspect ratio. Their modules load on first use."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import fl_core
from fl_core import InputError, Result, Stop
from fl_web.workbench import experiments
from fl_web.workbench.actions.keeping import comparable, show_result
from fl_web.workbench.actions.searching import search_options
from fl_web.workbench.session import Session
from fl_web.workbench.text import read_number

MOST_ASPECTS = 20


def read_seconds(text: str) -> float:
    return read_number(text, 0, above=True)


def read_aspects(text: str) -> list[float]:
    words = text.replace(", ", " ").replace(";", " ").split()
    if not 2 <= len(words) <= MOST_ASPECTS:
        raise InputError(f"List 2 to {MOST_ASPECTS} ratios, with spaces between.")
    return [read_number(word, 1) for word in words]


def _seed(session: Session) -> int:
    return int(session.state.settings.read(session.state.base)[0].get("seed", 0))


def place_doors(session: Session) -> None:
    from fl_core.doors import place_io

    session.require_idle()
    state, view = session.state, session.view

    def take(result: Result) -> None:
        with_doors = session.state.with_setting("doors", "true")
        session.commit(with_doors.with_result(replace(result, problem=with_doors.problem), "doors"))

    layout = session.shown.layout.without_io()
    options: dict[str, Any] = {"seed": _seed(session), "seconds": read_seconds(view.door_seconds)}
    needs = ("scipy",) if view.door_method in ("exact", "paper-ip") else ()
    session.start(
        "doors", place_io, state.problem, layout, view.door_method, then=take, needs=needs, **options
    )


def compare_doors(session: Session) -> None:
    layout = session.shown.layout.without_io()
    options: dict[str, Any] = {"seed": _seed(session), "seconds": read_seconds(session.view.door_seconds)}
    session.start(
        "door-methods", experiments.compare_doors, session.state.problem, layout, needs=("scipy",), **options
    )


def cost_by_metric(session: Session) -> None:
    session.start("metrics", fl_core.cost_by_metric, session.state.problem, session.state.result.layout)


def _study_options(session: Session) -> dict[str, Any]:
    options = search_options(session)
    options.pop("workers", None)
    return options | {"seed": _seed(session), "stop": Stop(seconds=read_seconds(session.view.study_seconds))}


def what_if(session: Session) -> None:
    from fl_core.papers import compare_metrics

    session.start("what-if", compare_metrics, session.state.problem, **_study_options(session))


def show_what_if(session: Session, number: int) -> None:
    show_result(session, session.tasks["what-if"].value[number].result)


def sweep(session: Session) -> None:
    aspects = read_aspects(session.view.aspects)
    session.start("sweep", experiments.sweep, session.state.problem, aspects, **_study_options(session))


def show_sweep(session: Session, number: int) -> None:
    """Put a point of the sweep on the plan, with its limit as the setting."""
    task = session.tasks["sweep"]
    point = task.value[number]
    state = session.state if comparable(session.state, task.about.result) else task.about
    state = state.with_setting("max_aspect", f"{point.aspect:g}")
    session.commit(state.with_result(fl_core.evaluate(state.problem, point.layout), "hand"))


ACTIONS: tuple[Callable[..., None], ...] = (
    place_doors,
    compare_doors,
    cost_by_metric,
    what_if,
    show_what_if,
    sweep,
    show_sweep,
)
