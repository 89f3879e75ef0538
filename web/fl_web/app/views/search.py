"""The Search tab: the penalty, the population, and the replay."""

from fl_core import Result
from fl_web.app.markup import Html, button, hint, join, section, slot, table, tag
from fl_web.app.views.plan import thumbnail
from fl_web.workbench.session import Session
from fl_web.workbench.text import money
from fl_web.workbench.watch import Watch

MOST_SHOWN = 8
_STEPS = (
    (
        "Pick a problem",
        "Take an example or a classic from the list, or bring a spreadsheet under “Your data”.",
    ),
    (
        "Press Run",
        "Watch the plan improve. The cost adds up amount × distance over all flows: lower is better.",
    ),
    (
        "Make it yours",
        "Drag departments, pin those that cannot move, and press Improve to optimize the rest.",
    ),
)
_STOPPED = {
    "finished": "Finished",
    "time": "Time is up",
    "interrupted": "Stopped",
    "evaluations": "Evaluations used up",
}


def view(session: Session) -> Html:
    watch = session.watch
    exchanges = Html() if session.searching else _exchanges(session.state.result)
    if watch is None or not (watch.running or watch.points):
        return exchanges or tag("ol.steps", (tag("li", tag("strong", title), text) for title, text in _STEPS))
    if not watch.points:
        return tag("p.row", tag("span.spinner"), watch.status or "Starting the search", role="status")
    stats = watch.latest["stats"]
    small = (
        "penalty" in stats and slot("penalty", "The penalty over time"),
        "feasible_share" in stats and slot("share", "The feasible share of the population over time"),
    )
    about = hint(
        "The search may break rules on its way, at a penalty. “Best overall” counts such layouts too."
    )
    charts = any(small) and join(tag("div.columns", small), about)
    return join(_timeline(session, watch), _figures(watch), exchanges, charts, _population(watch))


def _timeline(session: Session, watch: Watch) -> Html:
    if watch.running and not watch.paused:
        bar = tag("progress", value=watch.latest["done"] or None, aria_label="Progress of the search")
        return tag("div.timeline", tag("strong", watch.status or "Searching"), bar, id="searching")
    if watch.problem != session.state.problem:
        return tag(
            "div.timeline", tag("strong", "Ended"), "This search ran before your last change.", id="earlier"
        )
    run = session.state.result.run
    state = (
        "Paused" if watch.paused else _STOPPED.get(run.stopped, f"Ended: {run.stopped}") if run else "Ended"
    )
    last = len(watch.frames) - 1
    at = last if watch.replaying is None else watch.replaying
    slider = tag(
        "input", type="range", id="replay", min=0, max=last, value=at, data_value=at, act=("replay",)
    )
    choices = (
        button("Go on from here", "take_frame", disabled=watch.running),
        button("End replay", "end_replay"),
    )
    return tag(
        "div.timeline",
        tag("strong", state),
        tag("label", "Replay", for_="replay"),
        slider,
        watch.replaying is not None and choices,
        id="ended",
    )


def _figures(watch: Watch) -> Html:
    record, stats = watch.latest, watch.latest["stats"]
    figures = {
        "Best feasible": money(record["cost"]) if record["feasible"] else "none yet",
        "Best overall": "best_overall" in stats and money(stats["best_overall"]),
        "Penalty": "penalty" in stats and money(stats["penalty"]),
        "Feasible share": "feasible_share" in stats and f"{stats['feasible_share']:.0%}",
        "Lower bound": record.get("bound") and money(record["bound"]),
        "Generation": "generation" in stats and f"{stats['generation']:,.0f}",
        "Layouts tried": f"{record['evaluations']:,}",
        "Seconds": f"{record['seconds']:.1f}",
    }
    return tag("dl.figures", (tag("div", tag("dt", k), tag("dd", v)) for k, v in figures.items() if v))


def _exchanges(result: Result) -> Html:
    steps = result.run.steps if result.run else []
    rows = (
        (
            step["step"],
            " ↔ ".join(step["exchange"]) or "Start",
            money(step["cost"]),
            money(steps[k - 1]["cost"] - step["cost"]) if k else "",
        )
        for k, step in enumerate(steps)
    )
    listing = table("Exchanges", ("Step", "Exchange", "Cost", "Saving"), rows, words=2)
    return section("Each exchange", listing) if steps else Html()


def _population(watch: Watch) -> Html:
    members = watch.population[:MOST_SHOWN]
    pictures = (
        thumbnail(
            watch.problem,
            [[p[k] for k in ("x", "y", "width", "height")] for p in member["departments"]],
            f"Candidate {n}",
        )
        for n, member in enumerate(members, 1)
    )
    about = hint("Some of the layouts that the search is working on.")
    return section("Population", about, tag("div.strip", pictures)) if members else Html()
