"""Editing the problem, and choosing what is on show."""

from collections.abc import Callable
from dataclasses import replace

from fl_core import InputError
from fl_web.workbench import pasting
from fl_web.workbench.advice import unlimited
from fl_web.workbench.document import State
from fl_web.workbench.draft import Draft, blank_problem
from fl_web.workbench.session import Session
from fl_web.workbench.sheets import SHEETS
from fl_web.workbench.text import exact

PAGE_ROWS = 25


def show(session: Session, field: str, value: str) -> None:
    """Set a field of the view."""
    view = session.view
    kind = type(getattr(view, field))
    setattr(view, field, value == "true" if kind is bool else kind(value))
    if field == "sheet":
        view.rewind()
    elif field == "find":
        view.page = 0
    if field in ("find", "page"):
        view.grown_from = -1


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


def new_problem(session: Session, kind: str) -> None:
    """By "area", of "fixed" sizes, or with "sites"."""
    state = State.opening(blank_problem(kind), "", session.state.settings.for_another_problem())
    session.switch_to(replace(state, snug=kind == "area"))
    edit_sheet(session, "departments")


def edit_sheet(session: Session, sheet: str) -> None:
    show(session, "tab", "edit")
    show(session, "sheet", sheet)


def edit_cell(session: Session, rows: str, number: int, path: str, text: str) -> None:
    """Text in a row past the end starts a new row."""
    draft = session.state.sheets
    if number < len(draft.lists[rows]) or (text.strip() and number < len(draft.lists[rows]) + PAGE_ROWS):
        _take(session, draft.edited((rows, number, path), text))


def edit_pair(session: Session, sheet: str, row: int, column: int, text: str) -> None:
    """A cell of a chart."""
    _take(session, pasting.fill_chart(session.state.sheets, SHEETS[sheet], row, column, [[text]])[0])


def paste_cells(session: Session, sheet: str, row: int, column: int, text: str) -> None:
    """A block from a spreadsheet, with its corner at this cell. It is one step to undo."""
    draft, table = session.state.sheets, SHEETS[sheet]
    targets = [k for k in draft.found(table, session.view.find) if k >= row]
    if table.chart:
        pasted, remark = pasting.fill_chart(draft, table, row, column, pasting.split(text))
    else:
        pasted, remark = pasting.fill_rows(draft, table, targets, column, pasting.split(text))
    _take(session, pasted)
    session.tell(remark)


def add_row(session: Session, sheet: str) -> None:
    rows = SHEETS[sheet].rows
    _take(session, session.state.sheets.added(rows, SHEETS[sheet].noun))
    session.view.rewind()
    session.view.page = (len(session.state.sheets.lists[rows]) - 1) // PAGE_ROWS


def remove_row(session: Session, rows: str, number: int) -> None:
    if number < len(session.state.sheets.lists[rows]):
        _take(session, session.state.sheets.removed(rows, number))


def limit_shapes(session: Session, limit: float) -> None:
    """Give this aspect limit to each department that has no limit on its shape."""
    draft, names = session.state.sheets.copy(), {d.name for d in unlimited(session.state.problem)}
    for number, row in enumerate(draft.lists["departments"]):
        if row["name"] in names:
            draft.put(("departments", number, "max_aspect"), exact(limit))
    _take(session, draft)


def _take(session: Session, draft: Draft) -> None:
    """A sound draft becomes the problem. Any other is kept as typed, beside the last sound problem."""
    before, view = session.state, session.view
    if draft.lists == before.sheets.lists:
        return
    built = draft.build()
    try:
        if isinstance(built, Draft):
            after = replace(before, key="", draft=built)
        else:
            after = replace(before.with_problem(built), snug=draft.snug)
    except InputError as error:
        after = replace(before, key="", draft=replace(draft, errors={draft.last: str(error)}))
    session.commit(after)
    rows = SHEETS[view.sheet].rows
    if view.grown_from < 0 and len(draft.lists[rows]) > len(before.sheets.lists[rows]):
        view.grown_from = len(before.sheets.lists[rows])


ACTIONS: tuple[Callable[..., None], ...] = (
    show,
    dismiss,
    undo,
    redo,
    new_problem,
    edit_sheet,
    edit_cell,
    edit_pair,
    paste_cells,
    add_row,
    remove_row,
    limit_shapes,
)
