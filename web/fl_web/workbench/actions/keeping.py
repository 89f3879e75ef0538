"""Kept layouts and the baseline, project files and links, and exercises."""

from collections.abc import Callable
from dataclasses import replace

from fl_core import InputError, Result
from fl_web.workbench import project
from fl_web.workbench.document import State, rescore
from fl_web.workbench.project import Kept
from fl_web.workbench.session import UNREADABLE, Session
from fl_web.workbench.settings import DEFAULTS
from fl_web.workbench.text import file_name


def keep(session: Session) -> None:
    result = session.shown
    name = f"{result.problem.name}, " + (
        f"{result.run.method}, seed {result.run.seed}" if result.run else "as drawn"
    )
    session.keep(f"{len(session.kept) + 1}. {name}", result)
    session.view.tab = "compare"


def rename_kept(session: Session, number: int, name: str) -> None:
    session.kept = tuple(Kept(name, k.result) if at == number else k for at, k in enumerate(session.kept))


def remove_kept(session: Session, number: int) -> None:
    session.kept = session.kept[:number] + session.kept[number + 1 :]


def comparable(state: State, result: Result) -> bool:
    """Whether that result is a layout of the same departments on the same floor."""
    mine, theirs = ([(d.name, d.footprint) for d in r.problem.departments] for r in (state.result, result))
    return mine == theirs and state.problem.floor == result.problem.floor


def show_result(session: Session, result: Result) -> None:
    """Put a layout on the plan, under the present settings, or with its own problem if that is another."""
    state = session.state
    if not comparable(state, result):
        state = State.opening(result.problem, "", state.settings.for_another_problem())
    result = rescore(state.problem, result)
    session.commit(state.with_result(result, "search" if result.run else "hand"))


def show_kept(session: Session, number: int) -> None:
    show_result(session, session.kept[number].result)


def show_baseline(session: Session) -> None:
    show_result(session, session.state.baseline)


def set_baseline(session: Session, number: int | None = None) -> None:
    """Compare against a kept layout, or against the one on show."""
    state = session.state
    kept = Kept("your baseline", session.shown) if number is None else session.kept[number]
    session.commit(replace(state, baseline=rescore(state.problem, kept.result), baseline_name=kept.name))


def save_project(session: Session) -> None:
    session.host.download(file_name(session.state.base.name, "project.json"), project.dump(session.project))


def open_project(session: Session, files: list[tuple[str, bytes]]) -> None:
    """What was kept before stays kept."""
    opened = project.load(files[0][1])
    session.commit(opened.state)
    if opened.own and session.document.own is None:
        session.document.own = opened.own
    known = [(k.name, k.result.layout) for k in opened.kept]
    session.kept = (*opened.kept, *(k for k in session.kept if (k.name, k.result.layout) not in known))
    session.exercise = opened.exercise
    session.tell(f"Opened {files[0][0]}.")


def save_unreadable(session: Session) -> None:
    session.host.download("earlier.project.json", session.host.load(UNREADABLE) or "")


def share(session: Session) -> None:
    state = session.state
    if not state.key:
        raise InputError(
            "A link can only name a listed problem: your own data stays here. Save the project instead."
        )
    typed = DEFAULTS | dict(state.settings.typed)
    settings = {key: text for key, text in typed.items() if text or key in DEFAULTS}
    if not settings["seed"] and state.result.run:
        settings["seed"] = str(state.result.run.seed)
    session.view.link = session.host.link({"problem": state.key, **settings})


def open_exercise(session: Session, key: str) -> None:
    session.open_exercise(key)


def close_exercise(session: Session) -> None:
    session.exercise, session.verdicts = "", []


def check_exercise(session: Session) -> None:
    exercise = session.catalogue.exercises[session.exercise]
    session.verdicts = exercise.check(session.catalogue.problem(exercise.problem), session.shown)


ACTIONS: tuple[Callable[..., None], ...] = (
    *(keep, rename_kept, remove_kept, show_kept, show_baseline, set_baseline),
    *(save_project, open_project, save_unreadable, share, open_exercise, close_exercise, check_exercise),
)
