"""Beside the plan: the selected department, or else convergence, broken rules and the costliest flows."""

from collections.abc import Iterable, Mapping

from fl_core import Result
from fl_web.app.charts import BLUE, GREEN, INK, ORANGE
from fl_web.app.markup import Html, button, checkbox, field, hint, join, slot, tag
from fl_web.app.views.plan import line_key, scene_of
from fl_web.workbench import fixtures
from fl_web.workbench.session import Session
from fl_web.workbench.text import money, short
from fl_web.workbench.watch import Watch

MOST_LISTED = 150
_HOW = {
    "cuts": "onto another to swap them, or to an edge to move it there",
    "rows": "onto another to swap them, or to an end to move it there",
    "sites": "onto another to swap them, or onto an empty site",
    "free": "to move it, or onto the middle of another to swap them",
}


def view(session: Session) -> Html:
    result, name = session.shown, session.view.selected
    if name:
        return tag("div", _department(session, result, name), id="selection")
    for fixture in fixtures.listed(result.problem):
        if fixture.key == session.view.fixture:
            return tag("div", _fixture(session, fixture), id="selection")
    watch = session.watch if session.watch and session.watch.points else None
    flows = _flow_bars(result, "", 3 if watch or result.violations else 8)
    return tag(
        "div",
        watch and _convergence(watch),
        tag(
            "div",
            _faults(violation.message for violation in result.violations),
            _mend(session),
            flows and join(tag("h3", "Costliest flows"), flows),
            not watch
            and hint(
                f"Drag a department {_HOW[scene_of(session).arrangement]}. ",
                tag("span.by-touch", "With a finger, tap it first. "),
                "Select one to pin it and see all its flows.",
            ),
            id="overview",
        ),
    )


def _convergence(watch: Watch) -> Html:
    marks = watch.marks()
    published, known = marks["published"], marks["known"]
    overall = watch.latest["stats"].get("best_overall")
    below = ", below the chart" if watch.series()["best_overall"][-1] is None else ""
    keys = (
        line_key(BLUE, (), "Best feasible"),
        overall is not None and line_key(ORANGE, (2, 4), f"Best overall: {money(overall)}{below}"),
        published
        and tag("span", line_key(INK, (6,), f"Published: {money(published.cost)}"), title=published.label),
        known
        and tag("span", line_key(GREEN, (2, 4, 6, 4), f"Best known: {money(known.cost)}"), title=known.label),
    )
    chart = slot("convergence", "The best cost over time")
    about = overall is not None and hint(
        "“Best overall” also counts the layouts that break a rule, such as a shape limit. "
        "The search passes through them, but they cannot be built."
    )
    heading = tag("h3", "Cost as the search goes on")
    return tag("div", heading, chart, tag("div.legend", keys), about, id="convergence")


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


def _mend(session: Session) -> Html:
    if session.shown.feasible or session.busy or session.shown.problem.sites or session.state.misfit:
        return Html()
    about = "Shift and reshape departments until they fit, in the same arrangement"
    return tag("div.row.ends", button("Make room", "make_room", title=about))


def _heading(name: str) -> Html:
    close = button("×", "select", "", "", kind="quiet", aria_label="Deselect")
    return tag("div.row.spread", tag("h3", name), close)


def _measures(values: Mapping[str, float], *act: str) -> Html:
    """Fields for the place and size of what is selected."""
    labels = {"x": "Corner x", "y": "Corner y"} if "width" in values else {}
    fields = (
        field(
            f"corner-{key}",
            labels.get(key, f"Its {key}"),
            f"{round(value, 3 if abs(value) >= 0.1 else 6) + 0.0:.10g}",
            *act,
            key,
        )
        for key, value in values.items()
    )
    return tag("div.measures", fields)


def _department(session: Session, result: Result, name: str) -> Html:
    problem = result.problem
    number = problem.index[name]
    department, placed = problem.departments[number], result.layout.departments[number]
    others = {"": "Choose…"} | {d.name: d.name for d in problem.departments if d is not department}
    edits = [button("Unpin" if department.pin or len(department.sites) == 1 else "Pin", "pin", name)]
    about = [
        f"{scene_of(session).shares[number]:.1%} of the cost",
        department.group and f"group {department.group}",
    ]
    measures = Html()
    if problem.sites:
        about.insert(0, f"At {placed.site}")
    else:
        values = {key: getattr(placed, key) for key in ("x", "y", "width", "height")}
        measures = _measures(
            values | ({"area": department.area} if department.area else {}), "move_corner", name
        )
        about.append(f"aspect {short(max(placed.width, placed.height) / min(placed.width, placed.height))}")
        if department.fixed_size:
            edits += [button("Turn", "turn", name), button("Mirror", "turn", name, True)]
    swap = field("swap", "Swap with", "", "swap", name, choices=others)
    faults = _faults(violation.message for violation in result.violations if name in violation.departments)
    return join(
        _heading(name),
        hint(", ".join(filter(None, about))),
        faults and join(faults, _mend(session)),
        tag("fieldset", tag("div.row.ends", edits, swap), measures, disabled=session.busy),
        _flow_bars(result, name, MOST_LISTED) or hint("It has no flows."),
    )


def _fixture(session: Session, fixture: fixtures.Fixture) -> Html:
    blocked = fixture.kind == "blocked"
    values = dict(zip(("x", "y", "width", "height")[: 4 if blocked else 2], fixture.box, strict=False))
    act = "edit_fixture", fixture.key
    controls = (
        fixture.kind != "covers" and field("fixture-name", "Its name", fixture.name, *act, "name"),
        _measures(values, *act),
        blocked
        and checkbox("A pillar: it may stand in a department given by area", fixture.pillar, *act, "pillar"),
        tag("div.row.ends", button("Remove", "remove_fixture", fixture.key)),
    )
    return join(
        _heading(f"{fixture.title} {fixture.name}" if fixture.kind == "covers" else fixture.name),
        tag("fieldset", controls, disabled=session.busy),
        fixture.kind == "dock"
        and (_flow_bars(session.shown, fixture.name, MOST_LISTED) or hint("Give it flows under “Edit”.")),
    )
