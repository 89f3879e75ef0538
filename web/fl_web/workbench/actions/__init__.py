"""Everything that a visitor can do. An action is a function of the session and of what the control sent."""

from collections.abc import Sequence
from typing import Any

from fl_web.workbench.actions import editing, exchanging, experimenting, keeping, marking, searching
from fl_web.workbench.session import Session

ACTIONS = {
    action.__name__: action
    for module in (editing, exchanging, keeping, marking, searching, experimenting)
    for action in module.ACTIONS
}


def perform(session: Session, name: str, args: Sequence[Any] = ()) -> None:
    session.tell("")
    session.attempt(lambda: ACTIONS[name](session, *args))
