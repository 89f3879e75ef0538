"""The case for the move: today's layout against the one on the plan, and alternatives to pick from."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

import fl_core
from fl_core import InputError, Layout, Result, Stop
from fl_web.workbench.actions.searching import search_options
from fl_web.workbench.document import State
from fl_web.workbench.session import Session
from fl_web.workbench.text import read_number

if TYPE_CHECKING:
    from fl_core.planning import Case

TASK = "alternatives"


def read_move_cost(text: str) -> float | None:
    return read_number(text, 0) if text.strip() else None


def read_seconds(text: str) -> float:
    return read_number(text, 0, above=True)


def _states_today(state: State) -> bool:
    return any(d.existing or d.existing_site for d in state.problem.departments)


def knows_today(state: State) -> bool:
    return _states_today(state) or state.baseline_name != "the starting layout"


def _today(state: State) -> Layout | None:
    """The baseline, unless the problem's own existing places are meant."""
    stands_in = state.baseline_name == "your present layout" or not _states_today(state)
    return state.baseline.layout if stands_in else None


def found(session: Session) -> tuple[Case, ...]:
    """The alternatives so far, if they were sought for this problem and this layout of today."""
    task, state = session.tasks.get(TASK), session.state
    if task is None or task.about.problem != state.problem or _today(task.about) != _today(state):
        return ()
    return tuple(task.value or ())


def case_of(session: Session, result: Result) -> Case | None:
    """None if today's layout is not known."""
    if not knows_today(session.state):
        return None
    cases, cost = found(session), None
    for case in cases:
        if case.result.layout == result.layout:
            return replace(case, alternatives=cases)
    with suppress(InputError):  # the field says what is wrong with it
        cost = read_move_cost(session.view.move_cost)
    return replace(_case(_Same(result), _today(session.state), cost), alternatives=cases)


class _Same:
    """A result as the key of a cache."""

    def __init__(self, result: Result) -> None:
        self.result = result

    def __hash__(self) -> int:
        return id(self.result)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.result is self.result


@lru_cache(maxsize=4)
def _case(same: _Same, today: Layout | None, move_cost: float | None) -> Case:
    from fl_core.planning import case_for

    return case_for(same.result, today, move_cost)


def find_alternatives(session: Session) -> None:
    from fl_core.planning import search_alternatives

    session.require_idle()
    state, view = session.state, session.view
    options = search_options(session)
    counted = "evaluations" in options["stop"]  # as for Run, that replaces the time
    session.start(
        TASK,
        search_alternatives,
        state.problem,
        Stop(**options["stop"]) if counted else Stop(seconds=read_seconds(view.move_seconds)),
        today=_today(state),
        move_cost=read_move_cost(view.move_cost),
        seed=options["seed"],
        known=[state.result.layout],
    )


def pick_alternative(session: Session, number: int) -> None:
    if number < len(cases := found(session)):
        result = cases[number].result
        scored = replace(fl_core.evaluate(session.state.problem, result.layout), run=result.run)
        session.commit(session.state.with_result(scored, "search" if result.run else "hand"))


def set_move_cost(session: Session, text: str) -> None:
    """Alternatives that were weighed at another cost are dropped."""
    if text != session.view.move_cost and (task := session.tasks.pop(TASK, None)) and task.job:
        task.job.stop()
    session.view.move_cost = text


ACTIONS: tuple[Callable[..., None], ...] = (find_alternatives, pick_alternative, set_move_cost)
