"""The Compare tab: kept layouts side by side, the sweep of the aspect ratio, and the what-if comparison."""

from typing import Any

from fl_core import Result
from fl_web.app.markup import Html, button, control, hint, join, section, slot, table, tag
from fl_web.app.views.jobs import option, rows_of, starter
from fl_web.app.views.plan import picture
from fl_web.workbench.actions.experimenting import read_aspects, read_seconds
from fl_web.workbench.actions.keeping import comparable
from fl_web.workbench.document import OWN
from fl_web.workbench.session import Session
from fl_web.workbench.text import change, money, short, total_unit


def view(session: Session) -> Html:
    seconds = option(
        session, "study_seconds", "Seconds for each search below", read_seconds, inputmode="decimal"
    )
    problem = session.state.problem
    if problem.sites:
        return _kept(session)
    studies = tag("div.columns", not problem.fixed_size and _sweep(session), _what_if(session))
    return join(_kept(session), tag("div.row.ruled", seconds), studies)


def _kept(session: Session) -> Html:
    state = session.state
    cards = [
        _card(
            session,
            tag("strong", f"Baseline: {state.baseline_name}"),
            state.baseline,
            button("Show", "show_baseline"),
        ),
        _card(
            session, tag("strong", "On the plan now"), state.result, button("Make baseline", "set_baseline")
        ),
    ]
    others: list[Html] = []
    for number, kept in enumerate(session.kept):
        here = kept.place == state.place or (
            not kept.place.startswith(OWN) and comparable(state, kept.result)
        )
        if not here and kept.place.startswith(OWN):
            continue
        name = control(kept.name, act=("rename_kept", number), aria_label=f"Name of kept layout {number + 1}")
        title = tag(
            "div.row",
            name,
            button("×", "remove_kept", number, kind="quiet", aria_label=f"Remove {kept.name}"),
        )
        buttons = (
            button("Show", "show_kept", number),
            comparable(state, kept.result) and button("Make baseline", "set_baseline", number),
        )
        (cards if here else others).append(_card(session, title, kept.result, buttons))
    about = hint("Press Keep to add a layout. Upload your present one under “Your data”.")
    return join(
        section("Side by side", about, tag("div.cards", cards)),
        bool(others) and section("Kept from other problems", tag("div.cards", others), kind="later"),
    )


def _card(session: Session, title: Html, result: Result, buttons: Any) -> Html:
    problem, baseline = result.problem, session.state.baseline
    metrics = sorted({flow.metric for flow in result.flows})
    limits = {d.max_aspect for d in problem.departments if d.area is not None}
    facts = [
        problem.name,
        "doors" if problem.doors else "mixed metrics" if len(metrics) > 1 else "".join(metrics),
    ]
    if len(limits) == 1 and (limit := limits.pop()):
        facts.append(f"aspect {short(limit)}")
    alike = comparable(session.state, result) and [f.metric for f in result.flows] == [
        f.metric for f in baseline.flows
    ]
    against = alike and result is not baseline and f"{change(result.cost, baseline.cost)} baseline"
    return tag(
        "article",
        title,
        picture(result, f"Layout at cost {money(result.cost)}"),
        tag(
            "p",
            tag("b", money(result.cost)),
            f" {total_unit(result)} ",
            against,
            not result.feasible and tag("span.chip.bad", "⚠ Infeasible"),
        ),
        hint(", ".join(facts)),
        tag("div.row", buttons),
    )


def _sweep(session: Session) -> Html:
    points, remark = rows_of(session, "sweep")
    rows = (
        (
            short(p.aspect),
            money(p.cost) if p.feasible else "no feasible layout",
            p.layout and button("Show", "show_sweep", k),
        )
        for k, p in enumerate(points)
    )
    aspects = option(session, "aspects", "Aspect ratios", read_aspects)
    return section(
        "What do good shapes cost?",
        hint("One search for each limit on the aspect ratio."),
        tag("div.row.ends", aspects, starter(session, "sweep", "Sweep", "sweep")),
        remark,
        bool(points) and slot("sweep", "Cost against the largest aspect ratio"),
        bool(points) and table("Sweep", ("Largest aspect ratio", "Cost", "Layout"), rows),
    )


def _what_if(session: Session) -> Html:
    found, remark = rows_of(session, "what-if")
    rows = (
        (
            row.metric,
            money(row.result.cost) + ("" if row.result.feasible else " ⚠ infeasible"),
            "–" if row.extra is None else f"{row.extra:+.1%}",
            button("Show", "show_what_if", number),
        )
        for number, row in enumerate(found)
    )
    return section(
        "What if the metric is wrong?",
        hint("Optimize as if all material moved in one way, then score that layout under the true mix."),
        tag("div.row", starter(session, "what-if", "Compare metrics", "what_if")),
        remark,
        bool(found) and table("What-if comparison", ("Optimized for", "True cost", "Extra", "Layout"), rows),
    )
