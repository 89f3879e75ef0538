"""Above the plan: the cost, how it compares, and the tools."""

from fl_core import Result
from fl_core.files import FORMATS
from fl_web.app.markup import Html, button, join, tag
from fl_web.workbench.advice import free_flows, proposed_aisle, proposed_limit, unlimited
from fl_web.workbench.session import Session
from fl_web.workbench.text import change, cost_unit, count, exact, money, total_unit


def view(session: Session) -> Html:
    result, watch = session.shown, session.watch
    live = watch is not None and watch.frame is not None
    searched = live or (session.state.origin == "search" and not session.searching)
    unit = total_unit(result)
    heading = tag(
        "h2",
        "Best cost: " if searched else "Cost: ",
        tag("strong", money(result.cost)),
        unit and f" {unit}",
        id="cost",
    )
    chips = tag("div.chips", _chips(session, result))
    return tag("div", heading, chips, aria_live="off" if session.searching else "polite", aria_atomic="true")


def _chips(session: Session, result: Result) -> list[Html]:
    state, watch = session.state, session.watch
    chips = []
    if watch and watch.replaying is not None and watch.frame:
        chips.append(tag("span.chip.mark", f"Replay at {watch.frame['seconds']:.1f} s"))
    elif watch and watch.running:
        clock = f"{'Paused at' if watch.paused else 'Searching:'} {watch.latest.get('seconds', 0):.1f} s"
        chips.append(tag("span.chip.mark", watch.status or clock))
    if result.feasible:
        chips.append(
            tag(
                "span.chip.good",
                "✓ Proven optimal" if result.optimal and state.origin != "doors" else "✓ Feasible",
            )
        )
    else:
        failed = state.origin == "search" and result is state.result
        broken = f"{count(len(result.violations), 'rule')} broken"
        chips.append(
            tag("span.chip.bad", f"⚠ No feasible layout found: {broken}" if failed else f"⚠ {broken}")
        )
    if result.optimal and state.origin == "doors":
        chips.append(tag("span.chip.good", "✓ Doors proven optimal"))
    elif result.problem.doors:
        chips.append(tag("span.chip", "Through doors"))
    if result.layout.aisles:
        chips.append(tag("span.chip", f"Aisles take {result.aisle_share:.1%} of the floor", id="aisle-share"))
    bound = watch.latest.get("bound") if watch and watch.running else result.bound
    if bound and not result.optimal and result.feasible and result.cost:
        chips.append(tag("span.chip", f"Bound {money(bound)}, gap {max(0, 1 - bound / result.cost):.1%}"))
    if not result.problem.flows:
        chips.append(tag("span.chip", "No flows yet: add them under “Edit”"))
    elif moving := result.other_costs.get("moving"):
        handling, before = (r.cost - r.other_costs.get("moving", 0) for r in (result, state.baseline))
        figure = f"{money(handling)} {cost_unit(result.problem)}".strip()
        once = f"{money(moving)} {result.problem.units.money or ''}".strip()
        chips.append(
            tag(
                "span.chip",
                f"Handling {figure}, {change(handling, before)} {state.baseline_name}",
                id="change",
            )
        )
        chips.append(tag("span.chip", f"Moving {once}, once", id="moving"))
    elif result.layout != state.baseline.layout:
        chips.append(
            tag("span.chip", f"{change(result.cost, state.baseline.cost)} {state.baseline_name}", id="change")
        )
    elif state.origin == "start":
        chips.append(tag("span.chip", "Not optimized yet: press Run"))
    if result.feasible and (known := result.problem.known_costs()):
        best = known[0]
        kind = "published" if best.published else "known"
        text = f"{change(result.cost, best.cost)} the best {kind}, {money(best.cost)}"
        chips.append(tag("span.chip", text, title=best.label, id="gap"))
    return chips


def advice(session: Session) -> Html:
    """What makes the gain look better than it is, with the cure."""
    state, result, busy = session.state, session.shown, session.busy
    if state.slot and session.view.unlimited != state.slot and (loose := unlimited(state.problem)):
        limit = proposed_limit(state.problem)
        return join(
            tag(
                "p",
                f"No shape limit on {count(len(loose), 'department')}: the search will make thin strips, "
                "and a gain that cannot be built.",
            ),
            button(
                f"Limit the aspect ratio to {limit:g}", "limit_shapes", limit, kind="primary", disabled=busy
            ),
            button("No limit", "show", "unlimited", state.slot),
        )
    if free := free_flows(result):
        width = exact(proposed_aisle(result.problem))
        # A floor that grows with the areas makes room for aisles that the problem itself states.
        grows = state.snug and state.sheets.snug
        aisles = ("edit_cell", "problem", 0, "aisles.width") if grows else ("change_setting", "aisle_width")
        return join(
            tag(
                "p",
                "Under contour distance, departments that touch are 0 apart: "
                f"here {free} of {count(len(result.flows), 'flow')} travel free, which flatters the gain.",
            ),
            button("Count from doors", "change_setting", "doors", "true", disabled=busy),
            result.problem.floor and button(f"Add aisles {width} wide", *aisles, width, disabled=busy),
        )
    return Html()


def tools(session: Session) -> Html:
    document, busy = session.document, session.busy
    return join(
        button("Undo", "undo", id="undo", disabled=busy or not document.past, title="Ctrl+Z"),
        button("Redo", "redo", id="redo", disabled=busy or not document.future, title="Ctrl+Shift+Z"),
        button("Improve", "run", True, disabled=busy, title="Search from the layout on the plan"),
        button("Keep", "keep", title="Put this layout aside, to compare it with others"),
        tag("details.menu", tag("summary.button", "Download"), tag("div", _downloads(session))),
    )


def _downloads(session: Session) -> Html:
    models = (button(f"Exact model ({kind.upper()})", "download_model", kind) for kind in ("lp", "mps"))
    return join(
        (button(label, "download", kind) for kind, label in FORMATS.items()),
        Html("<hr>"),
        button("Input data (xlsx)", "download_problem", "xlsx"),
        button("Input data (JSON)", "download_problem", "json"),
        session.state.problem.fixed_size and models,
    )
