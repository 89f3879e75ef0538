"""The tab "Your problems": the user's own, to open, rename, copy, save and delete."""

from fl_web.app.markup import Html, button, control, hint, tag
from fl_web.app.views.controls import size_of
from fl_web.app.views.edit import new_buttons
from fl_web.app.views.plan import picture
from fl_web.workbench.session import Session
from fl_web.workbench.text import count, money, total_unit


def view(session: Session) -> Html:
    titles = session.document.titles()
    about = hint(
        "Each problem that you upload, start or edit stays here with its layouts, in this browser only. "
        "“Save project” puts them all into one file."
    )
    starts = tag(
        "div.row",
        new_buttons(),
        bool(session.state.key) and button("Copy the problem on show", "copy_problem"),
    )
    cards = tag("div.cards", (_card(session, slot, titles[slot]) for slot in reversed(titles)))
    return tag("fieldset", starts, about, cards, disabled=session.busy)


def _card(session: Session, slot: str, title: str) -> Html:
    state, shown = session.document.own[slot], slot == session.state.slot
    number = sum(k.place == slot for k in session.kept)
    kept = f", with {count(number, 'kept layout')}" if number else ""
    buttons = (
        button("Open", "choose_problem", slot, aria_label=f"Open {title}", disabled=shown, data_top=True),
        button("Copy", "copy_problem", slot, aria_label=f"Copy {title}"),
        button("Save", "save_project", slot, aria_label=f"Save {title} to a file"),
        button("Delete", "show", "deleting", slot, aria_label=f"Delete {title}", data_then="#spare"),
    )
    question = tag(
        "div.note.bad",
        tag("p", f"Delete {title}{kept}?"),
        tag(
            "div.row",
            button("Yes, delete", "delete_problem", slot),
            button("No", "show", "deleting", "", id="spare"),
        ),
        role="alert",
    )
    return tag(
        f"article.{'current' if shown else ''}",
        control(state.base.name, act=("rename_problem", slot), aria_label=f"Name of {title}"),
        picture(state.result, f"Layout of {title}"),
        tag(
            "p",
            tag("b", money(state.result.cost)),
            f" {total_unit(state.result)} ",
            not state.result.feasible and tag("span.chip.bad", "⚠ Infeasible"),
        ),
        hint(size_of(state.base), kept),
        question if session.view.deleting == slot else tag("div.row.tight", buttons),
        id=slot,
    )
