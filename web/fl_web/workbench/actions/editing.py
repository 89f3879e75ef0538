"""Editing the problem, and choosing what is on show."""

from collections.abc import Callable
from dataclasses import replace

from fl_core import InputError
from fl_web.workbench.actions import arranging
from fl_web.workbench.document import State
from fl_web.workbench.draft import Draft, blank_problem
from fl_web.workbench.session import Session
from fl_web.workbench.sheets import SHEETS

PAGE_ROWS = 25


def show(session: Session, field: str, value: str) -> None:
    """Set a field of the view."""
    view = session.view
    kind = type(getattr(view, field))
    setattr(view, field, value == "true" if kind is bool else kind(value))
    if field in ("sheet", "find"):
        view.page = 0
    if field == "sheet":
        view.find = ""


def dismiss(session: Session) -> None:
    """Every action clears the notice. This one does no more than close the link, too."""
    session.view.link = ""


def undo(session: Session) -> None:
    session.require_idle()
    session.document.undo()
    session.settle()


def redo(session: Session) -> None:
    session.require_idle()
    session.document.redo()
    session.settle()


def new_problem(session: Session, fixed_size: bool) -> None:
    session.commit(State.opening(blank_problem(fixed_size), "", session.state.settings.for_another_problem()))
    session.exercise = ""
    show(session, "sheet", "departments")


def edit_sheet(session: Session, sheet: str) -> None:
    show(session, "tab", "edit")
    show(session, "sheet", sheet)


def edit_cell(session: Session, rows: str, number: int, path: str, text: str) -> None:
    draft = session.state.sheets
    if number < len(draft.lists[rows]):
        _take(session, draft.edited((rows, number, path), text))


def add_row(session: Session, sheet: str) -> None:
    rows = SHEETS[sheet].rows
    _take(session, session.state.sheets.added(rows, SHEETS[sheet].noun))
    session.view.find, session.view.page = "", (len(session.state.sheets.lists[rows]) - 1) // PAGE_ROWS


def remove_row(session: Session, rows: str, number: int) -> None:
    if number < len(session.state.sheets.lists[rows]):
        _take(session, session.state.sheets.removed(rows, number))


def _take(session: Session, draft: Draft) -> None:
    """A sound draft becomes the problem. Any other is kept as typed, beside the last sound problem."""
    before, built = session.state, draft.build()
    if isinstance(built, Draft):
        return session.commit(replace(before, key="", draft=built))
    try:
        after = before.with_problem(built)
    except InputError as error:
        return session.commit(replace(before, key="", draft=replace(draft, errors={draft.last: str(error)})))
    session.commit(after)
    if after.baseline_name != before.baseline_name:
        session.keep(before.baseline_name, before.baseline)
        session.tell(
            "The sizes changed, so the layout is drawn afresh. Your baseline is kept under “Compare”."
        )
    elif after.origin == "start" != before.origin:
        session.tell("The sizes changed, so the layout is drawn afresh. Undo brings it back.")


ACTIONS: tuple[Callable[..., None], ...] = (
    *(show, dismiss, undo, redo, *arranging.ACTIONS),
    *(new_problem, edit_sheet, edit_cell, add_row, remove_row),
)
