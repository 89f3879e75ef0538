"""The Costs tab: where the cost comes from."""

from fl_core import Result
from fl_web.app.markup import Html, hint, join, section, slot, table, tag
from fl_web.app.views.controls import METRIC_TITLES
from fl_web.app.views.inspector import bars
from fl_web.app.views.jobs import starter
from fl_web.workbench.session import Session
from fl_web.workbench.text import cost_unit, headed, money, short

MOST_ROWS = 50
MOST_AT_ONCE = 80
"""With more departments, contour distance would hold up the page, so a worker takes it on request."""


def view(session: Session) -> Html:
    result = session.shown
    parts = result.cost_by_system() | dict(result.other_costs)
    chart = section(
        "Distance against amount",
        hint("Each dot is a flow, sized by its cost. In a good layout the upper right corner is empty."),
        slot("intensity", "Each flow's amount against its distance"),
    )
    by_system = section("By handling system", bars(sorted(parts.items(), key=lambda part: -part[1])))
    return join(
        tag("div.columns.wide-first", chart, tag("div", by_system, _by_metric(session))), _flows(session)
    )


def _by_site(result: Result) -> Html:
    today = {d.name: d.existing_site for d in result.problem.departments}
    rows = (
        (p.name, p.site, "" if today[p.name] in (None, p.site) else today[p.name])
        for p in result.layout.departments
    )
    return section(
        "Who goes where", table("Sites taken", ("Department", "Site", "Moves from"), rows, words=3)
    )


def _by_metric(session: Session) -> Html:
    if session.shown.problem.sites:
        return _by_site(session.shown)
    if session.shown is not session.state.result:
        return section("Under every metric", hint("Shown once the search or the replay has ended."))
    about = hint("This same layout, with all flows measured in one way.")
    task = session.tasks.get("metrics")
    if len(session.state.problem.departments) <= MOST_AT_ONCE:
        costs = session.state.by_metric
    elif task and task.value and task.about.result is session.state.result:
        costs = task.value
    else:
        return section(
            "Under every metric",
            about,
            tag("div.row", starter(session, "metrics", "Work it out", "cost_by_metric")),
        )
    return section(
        "Under every metric", about, bars((METRIC_TITLES[name], cost) for name, cost in costs.items())
    )


def _flows(session: Session) -> Html:
    result, name = session.shown, session.view.selected
    flows = sorted(
        (f for f in result.flows if not name or name in (f.source, f.target)), key=lambda f: -f.cost
    )
    units = result.problem.units
    amount, distance = (
        headed("Amount", units.period and f"per {units.period}"),
        headed("Distance", units.length),
    )
    heads = ("From", "To", "Moved by", amount, distance, headed("Cost", cost_unit(result.problem)), "Share")
    rows = (
        (
            f.source,
            f.target,
            f.system or f.metric,
            short(f.amount),
            short(f.distance),
            money(f.cost),
            f"{f.cost / (result.cost or 1):.1%}",
        )
        for f in flows[:MOST_ROWS]
    )
    return section(
        "By flow",
        name and hint(f"Only the flows of {name}, which is selected."),
        table("Cost by flow", heads, rows, words=3),
        len(flows) > MOST_ROWS
        and hint(f"The {MOST_ROWS} costliest of {len(flows):,}. The workbook has them all."),
    )
