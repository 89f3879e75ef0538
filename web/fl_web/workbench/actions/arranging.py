"""Changing the layout, and what stands on the floor, by hand."""

from collections.abc import Callable, Sequence
from typing import Any

from fl_web.workbench import fixtures, hand
from fl_web.workbench.document import State
from fl_web.workbench.session import Session
from fl_web.workbench.text import count, read_number

_MEASURES = ("x", "y", "width", "height")
_DROPS: dict[str, Callable[..., State]] = {
    "swap": hand.swap,
    "move": hand.move,
    "pin": hand.toggle_pin,
    "place": lambda state, name, *box: hand.place(state, name, box),
    "place_fixture": lambda state, key, *box: hand.with_base(
        state, fixtures.changed(state.base, key, box=box)
    ),
    "add_fixture": lambda state, tool, *box: hand.with_base(state, fixtures.added(state.base, tool, box)),
}
"""The actions in which a drag can end."""


def outcome(session: Session, action: str, args: Sequence[Any]) -> State:
    """The state to which that action would lead. The plan shows its cost while the drag goes on."""
    return _DROPS[action](_on_show(session), *args)


def _on_show(session: Session) -> State:
    """The state with the layout on the plan, which may be a frame of the replay."""
    session.require_idle()
    return session.state.with_result(session.shown, session.state.origin)


def select(session: Session, name: str, fixture: str) -> None:
    session.view.selected, session.view.fixture = name, fixture


def swap(session: Session, first: str, second: str) -> None:
    if second and first != second:
        session.commit(outcome(session, "swap", (first, second)))


def move(session: Session, name: str, x: float, y: float, new_bay: bool = False) -> None:
    session.commit(outcome(session, "move", (name, x, y, new_bay)))


def place(session: Session, name: str, *box: float) -> None:
    session.commit(outcome(session, "place", (name, *box)))


def step(session: Session, name: str, *change: float) -> None:
    """Add to a department's corner, width or height. One that is given by area keeps it."""
    number = session.state.problem.index[name]
    placed, area = session.shown.layout.departments[number], session.state.base.departments[number].area
    x, y, width, height = (getattr(placed, key) + by for key, by in zip(_MEASURES, change, strict=True))
    if area and min(width, height) > 0 and any(change[2:]):
        width, height = (width, area / width) if change[2] else (area / height, height)
    place(session, name, x, y, width, height)


def move_corner(session: Session, name: str, measure: str, text: str) -> None:
    """Type a department's x, y, width, height or area."""
    value = _measure(measure, text)
    if measure == "area":
        return session.commit(hand.set_area(_on_show(session), name, value))
    placed = session.shown.layout.departments[session.state.problem.index[name]]
    step(session, name, *((value - getattr(placed, key)) * (key == measure) for key in _MEASURES))


def _measure(measure: str, text: str) -> float:
    return read_number(text) if measure in ("x", "y") else read_number(text, 0, above=True)


def turn(session: Session, name: str, mirror: bool = False) -> None:
    session.commit(hand.turn(_on_show(session), name, mirror))


def pin(session: Session, name: str) -> None:
    sites = session.state.base.departments[session.state.base.index[name]].sites
    session.commit(outcome(session, "pin", (name,)))
    if len(sites) > 1:
        session.tell(
            f"The pin replaces the sites that {name} may take: {', '.join(sites)}. Undo brings them back."
        )


def make_room(session: Session) -> None:
    session.commit(hand.make_room(_on_show(session)))


def add_fixture(session: Session, tool: str, *box: float) -> None:
    session.commit(outcome(session, "add_fixture", (tool, *box)))
    base = session.state.base
    select(
        session, "", f"dock {len(base.docks) - 1}" if tool == "dock" else f"blocked {len(base.blocked) - 1}"
    )


def place_fixture(session: Session, key: str, *box: float) -> None:
    session.commit(outcome(session, "place_fixture", (key, *box)))


def step_fixture(session: Session, key: str, *change: float) -> None:
    box = fixtures.find(session.state.base, key).box
    place_fixture(session, key, *(value + by for value, by in zip(box, change, strict=True)))


def edit_fixture(session: Session, key: str, field: str, text: str) -> None:
    """Type its name or one of its measures, or mark it as a pillar."""
    state = _on_show(session)
    if field in _MEASURES:
        box = dict(zip(_MEASURES, fixtures.find(state.base, key).box, strict=True))
        return place_fixture(session, key, *(box | {field: _measure(field, text)}).values())
    change = {"pillar": text == "true"} if field == "pillar" else {"name": text.strip()}
    session.commit(hand.with_base(state, fixtures.changed(state.base, key, **change)))


def remove_fixture(session: Session, key: str) -> None:
    state = _on_show(session)
    session.commit(hand.with_base(state, fixtures.removed(state.base, key)))
    select(session, "", "")
    if lost := len(state.base.flows) - len(session.state.base.flows):
        session.tell(f"The dock is removed with its {count(lost, 'flow')}. Undo brings them back.")


ACTIONS: tuple[Callable[..., None], ...] = (
    *(select, swap, move, place, step, move_corner, turn, pin, make_room),
    *(add_fixture, place_fixture, step_fixture, edit_fixture, remove_fixture),
)
