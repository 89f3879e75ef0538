"""Exercises: opening and checking them, answering their questions, and handing them in."""

import json
from collections.abc import Callable
from dataclasses import replace

from fl_core import InputError
from fl_web.workbench.coursework import Work
from fl_web.workbench.document import State
from fl_web.workbench.exercises import Verdict
from fl_web.workbench.session import Session
from fl_web.workbench.settings import Settings
from fl_web.workbench.text import file_name


def open_exercise(session: Session, key: str) -> None:
    session.open_exercise(key)


def close_exercise(session: Session) -> None:
    session.exercise, session.verdicts = "", []


def next_exercise(session: Session) -> str:
    """The key of the first unsolved exercise after the open one, going round. Empty if there is none."""
    keys = list(session.catalogue.exercises)
    at = keys.index(session.exercise) if session.exercise in keys else -1
    unsolved = (key for key in keys[at + 1 :] + keys[: max(at, 0)] if not session.coursework[key].solved)
    return next(unsolved, "")


def check_exercise(session: Session) -> None:
    exercise, shown = session.catalogue.exercises[session.exercise], session.shown
    try:
        result = exercise.score(session.catalogue.problem(exercise.problem), shown.layout)
    except InputError as error:
        session.verdicts = [Verdict(False, str(error))]
        return
    proven = bool(shown.optimal) and shown.problem == result.problem
    session.verdicts = exercise.judge(result, proven)
    solved = all(verdict.passed for verdict in session.verdicts)
    checked = Work(layout=result.layout, cost=result.cost, solved=solved, proven=proven)
    session.coursework = session.coursework.with_check(session.exercise, checked)


def show_checked(session: Session) -> None:
    """Put the layout that will be handed in on the plan, under the settings of its check."""
    exercise, layout = (
        session.catalogue.exercises[session.exercise],
        session.coursework[session.exercise].layout,
    )
    if layout is not None:
        base = session.catalogue.problem(exercise.problem)
        state = State.opening(base, exercise.problem, Settings(exercise.settings | exercise.checked_with))
        session.commit(state.with_result(exercise.score(base, layout), "hand"))


def answer_question(session: Session, key: str, question: str, text: str) -> None:
    session.coursework = session.coursework.with_answer(key, question, text)


def name_student(session: Session, name: str) -> None:
    session.coursework = replace(session.coursework, student=name.strip())


def hand_in(session: Session) -> None:
    """The open exercise is checked first, so that what is on the plan is not forgotten."""
    if not session.coursework.student:
        raise InputError("Type your name first, so that your teacher knows whose work this is.")
    if session.exercise in session.catalogue.exercises and session.state.origin != "start":
        check_exercise(session)
    content = json.dumps(session.coursework.to_dict(), ensure_ascii=False)
    session.host.download(file_name(session.coursework.student, "hand-in.json"), content)


ACTIONS: tuple[Callable[..., None], ...] = (
    *(open_exercise, close_exercise, check_exercise, show_checked),
    *(answer_question, name_student, hand_in),
)
