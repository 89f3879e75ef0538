"""The Doors tab: one I/O point for each department."""

from fl_core.doors import METHODS
from fl_web.app.markup import Html, button, checkbox, hint, join, section, table, tag
from fl_web.app.views.jobs import option, rows_of, starter
from fl_web.workbench.actions.experimenting import read_seconds
from fl_web.workbench.session import Session
from fl_web.workbench.text import money


def view(session: Session) -> Html:
    if session.state.problem.sites:
        return hint("Given sites have no walls to put doors in: distances run from site to site.")
    return tag("div.columns", _placing(session), _comparison(session))


def _placing(session: Session) -> Html:
    state = session.state
    method = option(session, "door_method", "Placed by", choices={name: name for name in METHODS})
    seconds = option(session, "door_seconds", "Limit in seconds", read_seconds, inputmode="decimal")
    return section(
        "Place the doors",
        hint("Material follows the departments' edges, through one door of each. The blocks stay put."),
        tag(
            "div.row.ends",
            method,
            seconds,
            starter(session, "doors", "Place doors", "place_doors", "primary"),
        ),
        hint(METHODS.get(session.view.door_method)),
        _outcome(session),
        checkbox(
            "Optimize with doors", state.problem.doors, "change_setting", "doors", disabled=session.busy
        ),
        hint("With this on, costs go through the doors, and Run searches for blocks and doors together."),
        button("Door rules…", "edit_sheet", "doors"),
        hint("Separate ways in and out, allowed sides, or several doors at a price."),
    )


def _outcome(session: Session) -> Html:
    result = session.state.result
    if session.state.origin != "doors":
        return Html()
    proof = "" if result.bound is None else f" Bound {money(result.bound)}, gap {result.gap or 0:.2%}."
    return tag(
        "p.note.good", f"With these doors the layout costs {money(result.cost)}.{proof}", id="door-outcome"
    )


def _comparison(session: Session) -> Html:
    found, remark = rows_of(session, "door-methods")
    if (
        found
        and session.tasks["door-methods"].about.result.layout.edges().tolist()
        != session.state.result.layout.edges().tolist()
    ):
        remark = hint("Made for an earlier layout.")
    rows = (
        (
            join(row.method, row.note and tag("small", row.note)),
            "–" if row.cost is None else money(row.cost),
            "–" if row.gap is None else f"{row.gap:.2%}",
            f"{row.seconds:.2f}",
        )
        for row in found
    )
    return section(
        "Which method does best?",
        hint("Every method on the layout above, against the exact optimum."),
        tag("div.row", starter(session, "door-methods", "Compare methods", "compare_doors")),
        remark,
        bool(found) and table("Door methods", ("Method", "Cost", "Gap", "Seconds"), rows),
    )
