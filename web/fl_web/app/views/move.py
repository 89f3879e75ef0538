"""The tab "The move": what the layout on the plan saves against today's, and how much to move."""

import json
from html import escape

from fl_core import InputError
from fl_core.files import plot_alternatives
from fl_core.planning import Case, case_lines, payback_text
from fl_web.app.markup import Html, button, field, hint, join, section, table, tag
from fl_web.app.views.jobs import option, starter
from fl_web.workbench.actions import moving
from fl_web.workbench.session import Session
from fl_web.workbench.text import short


def view(session: Session) -> Html:
    try:
        case = moving.case_of(session, session.state.result)
    except InputError as error:
        return section("The case for the move", tag("p.note.bad", str(error)))
    if case is None:
        return section(
            "The case for the move",
            hint(
                "This needs today's layout. Upload it under “Your data”, or arrange it on the plan and press "
                "“Make baseline” under “Compare”."
            ),
        )
    return tag("div.columns", _alternatives(session, case), _case(session, case))


def _in(title: str, *units: str | None) -> str:
    return f"{title} ({'/'.join(filter(None, units))})" if units[0] else title


def _case(session: Session, case: Case) -> Html:
    lines = (tag("li", tag("strong", f"{title}: "), text) for title, text in case_lines(case))
    moves = ((move.name, short(move.cost)) for move in case.moves)
    heads = "What moves", _in("Moving cost", case.result.problem.units.money)
    return section(
        "The case for the move",
        hint("The layout on the plan, against today's. Flows cost in every period; a move is paid once."),
        tag("ul.notes", lines),
        bool(case.moves) and case.priced and table("What moves", heads, moves),
        tag(
            "div.row",
            button("Case as a report", "download", "html"),
            button("Case as a workbook", "download", "xlsx"),
            style="margin-top:12px",
        ),
    )


def _alternatives(session: Session, case: Case) -> Html:
    task, cases = session.tasks.get(moving.TASK), case.alternatives
    if task and task.error:
        outcome = tag("p.note.bad", task.error)
    elif cases:
        outcome = _choice(session, cases)
    elif task and not task.running and task.about.problem == session.state.problem:
        outcome = tag(
            "p.note", "Nothing feasible and better than today's layout was found. Try more seconds."
        )
    else:
        outcome = Html()
    return section(
        "How much to move?",
        hint("Alternatives from moving little to moving everything. Pick one to put it on the plan."),
        tag(
            "div.row.ends",
            _cost_field(session),
            option(session, "move_seconds", "Seconds in all", moving.read_seconds, inputmode="decimal"),
            starter(session, moving.TASK, "Find alternatives", "find_alternatives", "primary"),
        ),
        outcome,
    )


def _cost_field(session: Session) -> Html:
    problem, text, error = session.state.problem, session.view.move_cost, ""
    if all(d.move_cost or d.pin for d in problem.departments):
        return Html()
    try:
        moving.read_move_cost(text)
    except InputError as refusal:
        error = str(refusal)
    label = _in("Cost of a move that has none", problem.units.money)
    return field("move_cost", label, text, "set_move_cost", error=error, inputmode="decimal")


def _choice(session: Session, cases: tuple[Case, ...]) -> Html:
    units, layout = session.state.problem.units, session.state.result.layout
    chosen = next((k for k, case in enumerate(cases) if case.result.layout == layout), None)

    def pressable(number: int) -> str:
        act = escape(json.dumps(["pick_alternative", number]))
        return f'id="point-{number + 1}" data-act="{act}" style="cursor:pointer"'

    rows = (
        (
            f"{k + 1}. {case.label}",
            len(case.moves),
            short(round(case.moving_cost, 2)) if case.priced else "–",
            short(round(case.saving) if abs(case.saving) >= 1000 else case.saving),
            payback_text(case).replace(" ", "\N{NO-BREAK SPACE}", 1),
            button(
                "Pick",
                "pick_alternative",
                k,
                aria_label=f"Pick {k + 1}",
                disabled=k == chosen or session.busy,
            ),
        )
        for k, case in enumerate(cases)
    )
    money = _in("Cost", units.money), _in("Saves", units.money, units.period)
    return join(
        tag("div", Html(plot_alternatives(cases, chosen, pressable)), id="move-plot"),
        table("Alternatives", ("Alternative", "Moves", *money, "Payback", "Layout"), rows),
    )
