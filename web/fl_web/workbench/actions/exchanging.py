"""Users' files in, and downloads out."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fl_core import InputError, Layout, evaluate, files
from fl_web.workbench import project
from fl_web.workbench.actions.keeping import open_project
from fl_web.workbench.document import State
from fl_web.workbench.intake import File, Intake, understand
from fl_web.workbench.session import Session
from fl_web.workbench.text import file_name


def upload(session: Session, add: bool, picked: list[tuple[str, bytes]]) -> None:
    """A file of the same name as before replaces it, and the answers given for it still hold."""
    if project.is_project(picked[0][1]):
        return open_project(session, picked)
    earlier = dict(session.intake.files)
    if not add and not all(name in earlier for name, _ in picked):
        session.intake, earlier = Intake(), {}
    _read(session, list((earlier | dict(picked)).items()))


def paste(session: Session) -> None:
    if not session.view.pasted.strip():
        raise InputError(
            "Copy cells in your spreadsheet, with their headings, and paste them into the box first."
        )
    session.intake = Intake()
    _read(session, [("Pasted text", session.view.pasted)])


def answer(session: Session, option: str, text: str) -> None:
    session.intake.answers[option] = text.strip()
    _read(session, session.intake.files)


def remove_file(session: Session, name: str) -> None:
    rest = [file for file in session.intake.files if file[0] != name]
    session.intake = Intake()
    if rest:
        _read(session, rest)


def _read(session: Session, given: list[File]) -> None:
    session.intake.files, session.view.tab = given, "data"
    session.start("read", understand, given, dict(session.intake.answers), then=session.intake.take)


def use_reading(session: Session) -> None:
    if reading := session.intake.understood.reading:
        settings = session.state.settings.for_another_problem()
        session.commit(State.opening(reading.problem, "", settings, reading.layout))
        session.exercise, session.view.tab = "", "search"
        session.tell("Your problem is on the plan. Press Run to improve its layout.")


def upload_layout(session: Session, picked: list[tuple[str, bytes]]) -> None:
    """The user's present layout of the problem on show. It becomes the baseline."""

    def take(layout: Layout) -> None:
        result = evaluate(session.state.problem, layout)
        state = session.state.with_result(result, "file")
        session.commit(replace(state, baseline=result, baseline_name="your present layout"))

    session.start("read-layout", files.read_layout, picked, then=take)


def too_large(session: Session, name: str) -> None:
    raise InputError(
        f"{name} is over {files.MAX_FILE_BYTES // 10**6} MB: remove the sheets that are not needed."
    )


def _offer(session: Session, name: str, function: Callable[..., bytes | str], *args: Any) -> None:
    session.start(
        f"download {name}", function, *args, then=lambda content: session.host.download(name, content)
    )


def download(session: Session, format: str) -> None:
    _offer(
        session,
        file_name(f"{session.state.base.name} layout", format),
        files.export,
        session.shown,
        format,
    )


def download_problem(session: Session, format: str) -> None:
    problem = session.state.problem
    _offer(session, file_name(f"{problem.name} problem", format), files.export, problem, format)


def download_template(session: Session) -> None:
    _offer(session, "facility-layout-template.xlsx", files.template)


def download_model(session: Session, format: str) -> None:
    from fl_core.fixed import export_model

    problem = session.state.problem
    _offer(session, file_name(problem.name, format), export_model, problem, format)


ACTIONS: tuple[Callable[..., None], ...] = (
    *(upload, paste, answer, remove_file, use_reading, upload_layout, too_large),
    *(download, download_problem, download_template, download_model),
)
