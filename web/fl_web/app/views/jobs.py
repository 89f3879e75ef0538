"""Controls that the tabs with longer jobs share."""

from collections.abc import Callable
from typing import Any

from fl_core import InputError
from fl_web.app.markup import Html, button, field, hint, join, tag
from fl_web.workbench.session import Session


def option(
    session: Session, name: str, label: str, reader: Callable[[str], object] = str, **attributes: Any
) -> Html:
    """A field of the view, with what its reader has against it."""
    text, error = getattr(session.view, name), ""
    try:
        reader(text)
    except InputError as refusal:
        error = str(refusal)
    return field(name, label, text, "show", name, error=error, **attributes)


def starter(session: Session, name: str, label: str, action: str, kind: str = "") -> Html:
    """The button that starts a task, or its progress and the button that ends it."""
    task = session.tasks.get(name)
    if task and task.running:
        status = tag("span.row", tag("span.spinner"), task.status or "Working", role="status")
        return join(button("Cancel", "stop_task", name, id=f"start-{name}"), status)
    return button(label, action, kind=kind, id=f"start-{name}", disabled=session.busy)


def rows_of(session: Session, name: str) -> tuple[list[Any], Html]:
    """What a task has found so far, and a word on its error or its age."""
    task = session.tasks.get(name)
    if task is None:
        return [], Html()
    if task.error:
        return [], tag("p.note.bad", task.error)
    stale = task.about.base != session.state.base
    return list(task.value or ()), hint(f"Made earlier, for {task.about.base.name}.") if stale else Html()
