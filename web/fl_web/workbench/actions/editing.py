"""Changing the layout by hand, editing the problem, and choosing what is on show."""

from collections.abc import Callable
from dataclasses import replace

from fl_core import InputError
from fl_web.workbench import hand
from fl_web.workbench.document import State
from fl_web.workbench.draft import Draft, blank_problem
from fl_web.workbench.session import Session
from fl_web.workbench.sheets import SHEETS
from fl_web.workbench.text import read_number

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


def _on_show(session: Session) -> State:
    """The state with the layout on the plan, which may be a frame of the replay."""
    return session.state.with_result(session.shown, session.state.origin)


def swap(session: Session, first: str, second: str) -> None:
    if second and first != second:
        session.commit(hand.swap(_on_show(session), first, second))


def move(session: Session, name: str, x: float, y: float, new_bay: bool = False) -> None:
    session.commit(hand.move(_on_show(session), name, x, y, new_bay))


def move_corner(session: Session, name: str, axis: str, text: str) -> None:
    """Type where a fixed-size department's lower left corner goes."""
    placed = session.shown.layout.departments[session.state.problem.index[name]]
    move(
        session,
        name,
        *(
            replace(placed, x=read_number(text)) if axis == "x" else replace(placed, y=read_number(text))
        ).centre,
    )


def turn(session: Session, name: str, mirror: bool = False) -> None:
    session.commit(hand.turn(_on_show(session), name, mirror))


def pin(session: Session, name: str) -> None:
    session.commit(hand.toggle_pin(_on_show(session), name))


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
    *(show, dismiss, swap, move, move_corner, turn, pin, undo, redo),
    *(new_problem, edit_sheet, edit_cell, add_row, remove_row),
)
