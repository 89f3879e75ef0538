"""Beside the plan: the selected department, or else convergence, broken rules and the costliest flows."""

from collections.abc import Iterable

from fl_core import Result
from fl_web.app.charts import BLUE, GREEN, INK, ORANGE
from fl_web.app.markup import Html, button, field, hint, join, slot, tag
from fl_web.app.views.plan import line_key
from fl_web.workbench.session import Session
from fl_web.workbench.text import money, short
from fl_web.workbench.watch import Watch


def view(session: Session) -> Html:
    result, name = session.shown, session.view.selected
    if name:
        return tag("div", _department(session, result, name), id="selection")
    how = (
        "to move it"
        if result.problem.fixed_size
        else "onto another to swap them, or to an edge to move it there"
    )
    watch = session.watch if session.watch and session.watch.points else None
    flows = _flow_bars(result, "", 3 if watch or result.violations else 8)
    return tag(
        "div",
        watch and _convergence(watch),
        tag(
            "div",
            _faults(violation.message for violation in result.violations),
            flows and join(tag("h3", "Costliest flows"), flows),
            not watch and hint(f"Drag a department {how}. Select one to pin it and see its routes."),
            id="overview",
        ),
    )


def _convergence(watch: Watch) -> Html:
    marks = watch.marks()
    published, known = marks["published"], marks["known"]
    keys = (
        line_key(BLUE, (), "Best feasible"),
        "best_overall" in watch.latest["stats"] and line_key(ORANGE, (2, 4), "Best overall"),
        published
        and tag("span", line_key(INK, (6,), f"Published: {money(published.cost)}"), title=published.label),
        known
        and tag("span", line_key(GREEN, (2, 4, 6, 4), f"Best known: {money(known.cost)}"), title=known.label),
    )
    chart = slot("convergence", "The best cost over time")
    return tag(
        "div", tag("h3", "Cost as the search goes on"), chart, tag("div.legend", keys), id="convergence"
    )


def bars(rows: Iterable[tuple[str, float]]) -> Html:
    """Labelled costs, each with a bar to scale."""
    items = list(rows)
    top = max((cost for _, cost in items), default=0) or 1
    entries = (
        tag("li", tag("span", label, title=label), tag("b", money(cost)), style=f"--share:{cost / top:.0%}")
        for label, cost in items
    )
    return tag("ul.bars", entries) if items else Html()


def _flow_bars(result: Result, name: str, most: int) -> Html:
    flows = sorted(
        (f for f in result.flows if not name or name in (f.source, f.target)), key=lambda f: -f.cost
    )
    return bars((f"{f.source} → {f.target}", f.cost) for f in flows[:most])


def _faults(messages: Iterable[str]) -> Html:
    items = [tag("li", "⚠ ", message) for message in messages]
    return (
        tag("ul.plain.note.bad.faults", items[:50], aria_label="Broken rules", tabindex=0)
        if items
        else Html()
    )


def _department(session: Session, result: Result, name: str) -> Html:
    problem = result.problem
    number = problem.index[name]
    department, placed = problem.departments[number], result.layout.departments[number]
    ratio = max(placed.width, placed.height) / min(placed.width, placed.height)
    others = {"": "Choose…"} | {d.name: d.name for d in problem.departments if d is not department}
    edits = [button("Unpin" if department.pin else "Pin", "pin", name)]
    corner = None
    if problem.fixed_size:
        edits += [button("Turn", "turn", name), button("Mirror", "turn", name, True)]
        corner = tag(
            "div.pairs",
            (
                field(
                    f"corner-{axis}",
                    f"Corner {axis}",
                    f"{value:.10g}",
                    "move_corner",
                    name,
                    axis,
                    data_reset=True,
                )
                for axis, value in (("x", placed.x), ("y", placed.y))
            ),
        )
    swap = field("swap", "Swap with", "", "swap", name, choices=others, data_reset=True)
    return join(
        tag(
            "div.row.spread",
            tag("h3", name),
            button("×", "show", "selected", "", kind="quiet", aria_label="Deselect"),
        ),
        hint(
            f"{short(placed.width)} × {short(placed.height)}, "
            f"area {short(department.footprint)}, aspect {short(ratio)}"
        ),
        _faults(violation.message for violation in result.violations if name in violation.departments),
        tag("fieldset", tag("div.row.ends", edits, swap), corner, disabled=session.busy),
        _flow_bars(result, name, 6) or hint("It has no flows."),
    )
