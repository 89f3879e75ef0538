"""Choosing a problem and settings, and running the search."""

from collections.abc import Callable
from typing import Any

import fl_core
from fl_core import InputError, Result
from fl_web.runtime.host import Failure
from fl_web.workbench.session import Session
from fl_web.workbench.settings import is_setting
from fl_web.workbench.text import money
from fl_web.workbench.watch import Watch


def choose_problem(session: Session, place: str) -> None:
    """One of the user's own problems comes back as it was left."""
    if place in session.document.own:
        session.switch_to(session.document.own[place])
    else:
        session.open_problem(place, session.state.settings.for_another_problem())


def change_setting(session: Session, key: str, text: str) -> None:
    if is_setting(key) and text.strip() != session.state.settings[key]:
        session.commit(session.state.with_setting(key, text))


def search_options(session: Session) -> dict[str, Any]:
    """The keywords of a search, once nothing stands in its way."""
    state = session.state
    if state.draft:
        session.view.tab = "edit"
        raise InputError("Correct the marked field of the problem first, or undo the change.")
    options = state.settings.search_options(state.base)
    if state.misfit:
        raise InputError(state.misfit)
    return options


def run(session: Session, from_here: bool = False) -> None:
    """Search afresh, or from the layout on show. Pins and pairwise exchange always start from there."""
    session.require_idle()
    options, state = search_options(session), session.state
    pinned = any(d.pin for d in state.problem.departments)
    warm = from_here or pinned or options.get("method") == "pairwise-exchange"
    initial = fl_core.layout_to_dict(session.shown.layout) if warm else None
    watch = session.watch = Watch(state.problem)

    def finish(data: dict[str, Any] | None) -> None:
        watch.job, watch.paused = None, False
        if data is not None:
            result = fl_core.result_from_dict(data)
            watch.finish(result)
            _keep_if_better(session, result)
            session.commit(session.state.with_result(result, "search"))

    def fail(failure: Failure) -> None:
        watch.job, watch.paused = None, False
        if watch.frames:
            watch.replaying = len(watch.frames) - 1
            take_frame(session)
        raise InputError(failure.message)

    watch.job = session.host.search(
        fl_core.problem_to_dict(state.problem),
        initial=initial,
        on_progress=session.listener(watch.hear),
        on_status=session.listener(lambda text: setattr(watch, "status", text)),
        on_result=session.listener(finish),
        on_error=session.listener(fail),
        **options,
    )


def _keep_if_better(session: Session, found: Result) -> None:
    """A search never costs the user the best layout of their own problem."""
    state, old = session.state, session.state.result
    others = [k.result for k in session.kept if k.place == state.place] + [found, state.baseline]
    rivals = (r for r in others if r.feasible and r.problem == old.problem)
    if state.slot and old.feasible and all(old.cost < r.cost * (1 - 1e-9) for r in rivals):
        session.keep("Best before a later search", old)
        session.tell(f"The layout before was better, at {money(old.cost)}. It is kept under “Compare”.")


def stop(session: Session) -> None:
    if session.watch and session.watch.job:
        session.watch.job.stop()
    else:
        stop_task(session, "doors")


def pause(session: Session) -> None:
    """Pause the search, or let it continue."""
    watch = session.watch
    if watch and watch.job:
        watch.paused, watch.replaying = not watch.paused, None
        (watch.job.pause if watch.paused else watch.job.resume)()


def replay(session: Session, frame: str) -> None:
    if session.watch and session.watch.frames and session.watch.problem == session.state.problem:
        last = len(session.watch.frames) - 1
        at_end = int(frame) >= last and session.watch.frames[last]["cost"] == session.state.result.cost
        session.watch.replaying = None if at_end else min(max(int(frame), 0), last)


def end_replay(session: Session) -> None:
    if session.watch:
        session.watch.replaying = None


def take_frame(session: Session) -> None:
    """Go on from the layout that the replay shows."""
    if session.watch and session.watch.replaying is not None:
        session.commit(session.state.with_result(session.shown, "hand"))


def stop_task(session: Session, name: str) -> None:
    task = session.tasks.get(name)
    if task and task.job:
        task.job.stop()


ACTIONS: tuple[Callable[..., None], ...] = (
    *(choose_problem, change_setting, run, stop, pause, replay, end_replay, take_frame, stop_task),
)
