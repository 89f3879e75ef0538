"""Everything that a visitor can do. An action is a function of the session and of what the control sent."""

from collections.abc import Sequence
from typing import Any

from fl_web.workbench.actions import (
    arranging,
    editing,
    exchanging,
    experimenting,
    keeping,
    learning,
    marking,
    moving,
    searching,
    surveying,
)
from fl_web.workbench.session import Session

_MODULES = (
    arranging,
    editing,
    exchanging,
    experimenting,
    keeping,
    learning,
    marking,
    moving,
    searching,
    surveying,
)
ACTIONS = {action.__name__: action for module in _MODULES for action in module.ACTIONS}


def perform(session: Session, name: str, args: Sequence[Any] = ()) -> None:
    session.tell("")
    session.attempt(lambda: ACTIONS[name](session, *args))
