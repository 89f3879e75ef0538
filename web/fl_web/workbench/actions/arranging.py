"""Changing the layout, and what stands on the floor, by hand."""

from collections.abc import Callable
from dataclasses import replace

from fl_web.workbench import hand
from fl_web.workbench.document import State
from fl_web.workbench.session import Session
from fl_web.workbench.text import read_number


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


ACTIONS: tuple[Callable[..., None], ...] = (swap, move, move_corner, turn, pin)
