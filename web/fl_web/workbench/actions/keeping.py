"""Kept layouts and the baseline, the user's own problems, project files and links."""

from collections.abc import Callable
from dataclasses import replace

from fl_core import InputError, Result
from fl_web.workbench import coursework, project
from fl_web.workbench.document import State, new_slot, refitted, rescore
from fl_web.workbench.project import Kept
from fl_web.workbench.session import UNREADABLE, Session, first_state
from fl_web.workbench.settings import DEFAULTS
from fl_web.workbench.text import count, file_name


def keep(session: Session) -> None:
    result = session.shown
    name = f"{result.problem.name}, " + (
        f"{result.run.method}, seed {result.run.seed}" if result.run else "as drawn"
    )
    session.keep(f"{sum(k.place == session.state.place for k in session.kept) + 1}. {name}", result)
    session.view.tab = "compare"


def rename_kept(session: Session, number: int, name: str) -> None:
    session.kept = tuple(replace(k, name=name) if at == number else k for at, k in enumerate(session.kept))


def remove_kept(session: Session, number: int) -> None:
    session.kept = session.kept[:number] + session.kept[number + 1 :]


def comparable(state: State, result: Result) -> bool:
    """Whether that result is a layout of the same departments on the same floor or sites."""
    mine, theirs = ([(d.name, d.footprint) for d in r.problem.departments] for r in (state.result, result))
    here, there = state.problem, result.problem
    return mine == theirs and (here.floor, here.sites) == (there.floor, there.sites)


def show_result(session: Session, result: Result, place: str = "") -> None:
    """Put a layout on the plan, under the present settings, or with its own problem if that is another."""
    state = session.state
    if place != state.place and not comparable(state, result):
        state = session.document.own.get(place) or _home_of(session, result, place)
    if comparable(state, result):
        result = rescore(state.problem, result)
    else:
        result = refitted(state.problem, result)
        session.tell("The problem has changed since, so this layout is fitted to its present sizes.")
    show = session.commit if state is session.state else session.switch_to
    show(state.with_result(result, "search" if result.run else "hand"))


def _home_of(session: Session, result: Result, key: str) -> State:
    """The problem of this result: in the catalogue, among the user's own, or else as a new one of theirs."""
    settings = session.state.settings.for_another_problem()
    if key in session.catalogue:
        listed = session.catalogue.problem(key)  # its known costs may be newer than the stored layout's
        if listed == replace(result.problem, references=listed.references, notes=listed.notes):
            return State.opening(listed, key, settings)
    same = (state for state in session.document.own.values() if state.problem == result.problem)
    return next(same, None) or State.opening(result.problem, "", settings)


def show_kept(session: Session, number: int) -> None:
    show_result(session, session.kept[number].result, session.kept[number].place)


def show_baseline(session: Session) -> None:
    show_result(session, session.state.baseline, session.state.place)


def set_baseline(session: Session, number: int | None = None) -> None:
    """Compare against a kept layout, or against the one on show."""
    state = session.state
    kept = Kept("your baseline", session.shown) if number is None else session.kept[number]
    session.commit(replace(state, baseline=rescore(state.problem, kept.result), baseline_name=kept.name))


def rename_problem(session: Session, slot: str, name: str) -> None:
    if not name.strip():
        raise InputError("A problem needs a name: type one.")
    state = _own(session, slot).renamed(name.strip())
    session.commit(state if slot == session.state.slot else session.state, {slot: state})


def copy_problem(session: Session, slot: str = "") -> None:
    """Go on with a copy of one of the user's problems, or of the one on show."""
    original = _own(session, slot) if slot else session.state
    copy = replace(original.renamed(f"{original.base.name} copy"), key="", slot=new_slot())
    session.switch_to(copy)
    session.kept += tuple(replace(k, place=copy.slot) for k in session.kept if k.place == original.place)


def delete_problem(session: Session, slot: str) -> None:
    """The page has asked first, by `View.deleting`."""
    name = _own(session, slot).base.name
    if slot == session.state.slot:
        others = session.project.others
        session.switch_to(others[-1] if others else first_state(), {slot: None})
    else:
        session.commit(session.state, {slot: None})
    session.tell(f"Deleted {name}. Undo brings it back, until you leave the page.")


def _own(session: Session, slot: str) -> State:
    if slot not in session.document.own:
        raise InputError("That problem has been deleted.")
    return session.document.own[slot]


def save_project(session: Session, slot: str = "") -> None:
    """All of the user's work, or one of their problems with its layouts."""
    name = (_own(session, slot) if slot else session.state).base.name
    saved = session.project.split()[1][slot] if slot else session.project
    session.host.download(file_name(name, "project.json"), project.dump(saved))


def open_project(session: Session, files: list[tuple[str, bytes]]) -> None:
    """Adds to what is here. A problem that differs from the version here is listed beside that."""
    name, content = files[0]
    if coursework.is_hand_in(content):
        session.coursework = session.coursework.merged(coursework.load(content))
        session.view.tab = "exercises"
        return session.tell(f"Took the answers and layouts of {name}, where you had none.")
    opened, slots = project.load(content), {}
    for state in (*opened.others, opened.state):
        if state.slot:
            slots[state.slot] = replace(state, slot=_slot_for(session, state))
    added = sum(state.slot not in session.document.own for state in slots.values())
    session.switch_to(slots.get(opened.state.slot, opened.state), {s.slot: s for s in slots.values()})
    kept = [replace(k, place=slots[k.place].slot) if k.place in slots else k for k in opened.kept]
    known = [(k.name, k.place, k.result.layout) for k in kept]
    session.kept = (*kept, *(k for k in session.kept if (k.name, k.place, k.result.layout) not in known))
    session.exercise, session.coursework = opened.exercise, session.coursework.merged(opened.coursework)
    session.tell(f"Opened {name}." + f" It adds {count(added, 'problem')} to yours." * bool(added))


def _slot_for(session: Session, state: State) -> str:
    """The slot that holds just this work already, or else a free one."""

    def content(item: State) -> tuple[object, ...]:
        return item.base, item.settings, item.result.layout, item.baseline.layout, item.sheets.lists

    own = session.document.own
    same = (slot for slot in (state.slot, *own) if slot in own and content(own[slot]) == content(state))
    return next(same, new_slot() if state.slot in own else state.slot)


def save_unreadable(session: Session) -> None:
    session.host.download("earlier.project.json", session.host.load(UNREADABLE) or "")


def share(session: Session) -> None:
    state = session.state
    if not state.key:
        raise InputError(
            "A link can only name a listed problem: your own data stays here. Save the project instead."
        )
    typed = DEFAULTS | dict(state.settings.typed)
    settings = {key: text for key, text in typed.items() if text or key in DEFAULTS}
    if not settings["seed"] and state.result.run:
        settings["seed"] = str(state.result.run.seed)
    session.view.link = session.host.link({"problem": state.key, **settings})


ACTIONS: tuple[Callable[..., None], ...] = (
    *(keep, rename_kept, remove_kept, show_kept, show_baseline, set_baseline),
    *(rename_problem, copy_problem, delete_problem, save_project, open_project, save_unreadable, share),
)
