"""Picking cells in the user's sheets, and saying what they are."""

from collections.abc import Callable
from dataclasses import replace

from fl_core import InputError
from fl_core.files import Block, Choices, Place
from fl_web.workbench.actions.exchanging import read_files
from fl_web.workbench.intake import COLUMNS_SHOWN, ROWS_SHOWN
from fl_web.workbench.session import Session

_REPEATABLE = ("", "routing", *"AEIOUX")


def show_sheet(session: Session, number: int) -> None:
    intake = session.intake
    intake.sheet, intake.top, intake.left, intake.picked = number, 1, 1, None


def scroll_sheet(session: Session, down: int, right: int) -> None:
    intake = session.intake
    intake.top, intake.left = (
        max(1, intake.top + down * ROWS_SHOWN),
        max(1, intake.left + right * COLUMNS_SHOWN),
    )


def show_cells(session: Session, file: str, sheet: str, cells: str) -> None:
    session.intake.picked = Place.parse(cells, file, sheet)
    session.intake.show(session.intake.picked)


def pick_cells(
    session: Session, row: int, column: int, to_row: int, to_column: int, extend: bool = False
) -> None:
    """One cell of a table picks the whole table. With `extend`, the range starts where the last one did."""
    intake = session.intake
    if (grid := intake.grid) is None:
        return
    if extend and intake.picked:
        row, column = intake.picked.top, intake.picked.left
    (top, bottom), (left, right) = sorted((row, to_row)), sorted((column, to_column))
    place = Place(grid.file, grid.sheet, top, left, bottom, right)
    around = [
        block.place for block in intake.marks if block.place.meets(place) and block.place != intake.picked
    ]
    intake.picked = around[0] if around and (top, left) == (bottom, right) else place


def type_cells(session: Session, text: str) -> None:
    if grid := session.intake.grid:
        session.intake.picked = Place.parse(text, grid.file, grid.sheet) if text.strip() else None


def mark_kind(session: Session, kind: str) -> None:
    """Without a kind, the cells are left to the reader's guess."""
    if (place := session.intake.picked) is not None:
        _choose(session, place, Block(kind, place.cells, place.file, place.sheet) if kind else None)


def mark_column(session: Session, number: int, role: str) -> None:
    """A role that only one column can have leaves the column that had it."""
    if block := session.intake.marked:
        columns = ["" if old == role and role not in _REPEATABLE else old for old in block.columns]
        columns += [""] * (number + 1 - len(columns))
        columns[number] = role
        _choose(session, block.place, replace(block, columns=tuple(columns)))


def mark_headed(session: Session, answer: str) -> None:
    if block := session.intake.marked:
        _choose(session, block.place, replace(block, headed={"yes": True, "no": False}.get(answer)))


def mark_across(session: Session, checked: str) -> None:
    if block := session.intake.marked:
        _choose(session, block.place, replace(block, across=checked == "true", columns=()))


def _choose(session: Session, place: Place, block: Block | None) -> None:
    intake = session.intake
    others = tuple(other for other in intake.blocks if not other.place.meets(place))
    intake.blocks = (*others, replace(block, starts=(), grows=False)) if block else others
    read_files(session, intake.files)


def save_choices(session: Session) -> None:
    intake = session.intake
    answers = {name: text for name, text in intake.answers.items() if text}
    if not answers and not intake.blocks:
        raise InputError("There is nothing to save yet: say what some cells are, or set an option.")
    session.host.download("choices.json", Choices(answers, intake.blocks).dump())


def forget_choices(session: Session) -> None:
    intake = session.intake
    intake.answers, intake.blocks, intake.picked = {}, (), None
    read_files(session, intake.files)


ACTIONS: tuple[Callable[..., None], ...] = (
    *(show_sheet, scroll_sheet, show_cells, pick_cells, type_cells),
    *(mark_kind, mark_column, mark_headed, mark_across, save_choices, forget_choices),
)
