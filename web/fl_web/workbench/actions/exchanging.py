"""Users' files in, and downloads out."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fl_core import InputError, Layout, evaluate, files
from fl_web.workbench import project
from fl_web.workbench.actions import moving
from fl_web.workbench.actions.keeping import open_project
from fl_web.workbench.document import State
from fl_web.workbench.intake import File, Intake
from fl_web.workbench.session import Session
from fl_web.workbench.text import file_name

_BEYOND_OUR_FONT = re.compile("[\u0530-\u1dff\u2c00-\U0010ffff]")  # all but Latin, Greek, Cyrillic and signs


def upload(session: Session, add: bool, picked: list[tuple[str, bytes]]) -> None:
    """A file of the same name as before replaces it, and the choices made for it still hold.

    A file of saved choices holds for the files that come with it, or else for those already given.
    """
    if project.is_project(picked[0][1]):
        return open_project(session, picked)
    saved = {name: choices for name, content in picked if (choices := files.Choices.load(content))}
    data = {name: content for name, content in picked if name not in saved}
    earlier = dict(session.intake.files)
    if earlier and not add and not data.keys() <= earlier.keys():
        session.intake, earlier = Intake(), {}
    intake = session.intake
    for choices in saved.values():
        intake.answers, intake.blocks = dict(choices.options), choices.blocks
    intake.picked = None
    if earlier or data:
        read_files(session, list((earlier | data).items()))
    else:
        session.tell("Your choices are ready. Now give the files that they are for.")


def paste(session: Session) -> None:
    if not session.view.pasted.strip():
        raise InputError(
            "Copy cells in your spreadsheet, with their headings, and paste them into the box first."
        )
    session.intake = Intake()
    read_files(session, [("Pasted text", session.view.pasted)])


def answer(session: Session, option: str, text: str) -> None:
    session.intake.answers[option] = text.strip()
    read_files(session, session.intake.files)


def remove_file(session: Session, name: str) -> None:
    """What was said of the other files' cells still holds."""
    rest = [file for file in session.intake.files if file[0] != name]
    session.intake = Intake(
        blocks=tuple(block for block in session.intake.blocks if rest and block.file != name)
    )
    if rest:
        read_files(session, rest)


def read_files(session: Session, given: list[File]) -> None:
    intake = session.intake
    intake.files, session.view.tab = given, "data"
    session.start("read", files.survey, given, dict(intake.answers), intake.blocks, then=intake.take)


def use_reading(session: Session) -> None:
    if reading := session.intake.understood.reading:
        settings = session.state.settings.for_another_problem()
        session.switch_to(State.opening(reading.problem, "", settings, reading.layout))
        session.view.tab = "search"
        session.tell("Your problem is on the plan. Press Run to improve its layout.")


def upload_layout(session: Session, picked: list[tuple[str, bytes]]) -> None:
    """The user's present layout of the problem on show. It becomes the baseline."""

    def take(layout: Layout) -> None:
        result = evaluate(session.state.problem, layout)
        state = session.state.with_result(result, "file")
        session.commit(replace(state, baseline=result, baseline_name="your present layout"))

    session.start("read-layout", files.read_layout, picked, None, session.state.problem, then=take)


def too_large(session: Session, name: str) -> None:
    raise InputError(
        f"{name} is over {files.MAX_FILE_BYTES // 10**6} MB: remove the sheets that are not needed."
    )


def _offer(session: Session, name: str, function: Callable[..., bytes | str], *args: Any) -> None:
    session.start(
        f"download {name}", function, *args, then=lambda content: session.host.download(name, content)
    )


def download(session: Session, format: str) -> None:
    """A PNG in a script that our font lacks goes out as SVG, which the browser paints with its own fonts."""
    name, shown = file_name(f"{session.state.base.name} layout", format), session.shown
    painted = format == "png" and _BEYOND_OUR_FONT.search(files.to_svg(shown))
    case = moving.case_of(session, shown) if format in ("html", "xlsx") else None
    _offer(session, name, files.export, case or shown, "svg" if painted else format)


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
