"""The problem, the settings, and Run."""

from functools import cache
from typing import Any

from fl_core import METRICS, Method, Problem, methods
from fl_web.app.markup import Html, button, checkbox, field, hint, join, tag
from fl_web.workbench.session import Session
from fl_web.workbench.settings import PARAMETER
from fl_web.workbench.text import count, short

METRIC_TITLES = dict(
    zip(METRICS, ("Rectilinear", "Euclidean", "Chebyshev (crane)", "Contour (aisles)"), strict=True)
)
EXACT_IN_BROWSER = 6
_EXPERT = ("doors", "crane_rule", "seed", "workers", "evaluations")
_METHODS = {
    "default": "Default search",
    "tate-smith": "Tate & Smith's GA",
    "ozdemir": "Ozdemir et al.'s GA",
    "norman": "Norman et al.'s GA",
    "dunker": "Dunker et al.'s GA",
    "coevolution": "Coevolution",
    "pairwise-exchange": "Pairwise exchange",
    "exact": "Exact",
}
_STRUCTURES = {
    "": "The method's choice",
    "bay": "Flexible bays",
    "slicing": "Slicing tree",
    "free": "Free placement",
    "row": "One row",
    "double-row": "Two rows",
    "sites": "Given sites",
    "aisles": "Along aisles",
}


def setting(session: Session, key: str, label: str, **attributes: Any) -> Html:
    state = session.state
    return field(
        key, label, state.settings[key], "change_setting", key, error=state.errors.get(key, ""), **attributes
    )


def view(session: Session) -> Html:
    state = session.state
    fields = tag("div.fields", _problem(session), _of_the_problem(session), _of_the_search(session))
    return join(
        tag("fieldset", fields, disabled=session.busy),
        _warnings(session),
        _buttons(session),
        tag("fieldset", _expert(session), disabled=session.busy),
        _about(state.base),
    )


def _problem(session: Session) -> Html:
    state = session.state
    own = {slot: f"{title} (yours)" for slot, title in session.document.titles().items()}
    choices = ({"Yours": own} if own else {}) | session.catalogue.groups
    return field(
        "problem", "Problem", state.place, "choose_problem", choices=choices, hint=size_of(state.base)
    )


def size_of(problem: Problem) -> str:
    floor, unit = problem.floor, f" {problem.units.length}" if problem.units.length else ""
    where = f"{short(floor.width)} × {short(floor.height)}{unit} floor" if floor else "open floor"
    if problem.sites:
        where = count(len(problem.sites), "site")
    return f"{count(len(problem.departments), 'department')}, {count(len(problem.flows), 'flow')}, {where}"


def _number(session: Session, key: str, label: str, otherwise: str, **attributes: Any) -> Html:
    """A setting that takes half a line, and shows what holds while it is empty."""
    return setting(session, key, label, placeholder=otherwise, inputmode="decimal", kind="half", **attributes)


def _of_the_problem(session: Session) -> Html:
    """A setting that means nothing for this problem is left out, unless it holds text."""
    state = session.state
    base, typed = state.base, state.settings
    limits = {d.max_aspect for d in base.departments if d.area is not None and not base.sites}
    own_limit = (
        "each its own" if len(limits) > 1 else short(min(filter(None, limits))) if any(limits) else "no limit"
    )
    given = base if typed["metric"] or state.problem.doors else state.problem
    metrics = {given.metric_of(flow) for flow in given.flows} or {given.metric}
    choices = {"": f"As given: {metrics.pop() if len(metrics) == 1 else 'mixed'}"} | METRIC_TITLES
    if base.sites:
        del choices["contour"]
    doors = "Overruled by “Optimize with doors”" if state.problem.doors else ""
    aisles = (base.floor and not base.sites) or typed["aisle_width"]
    unit = f" ({base.units.length})" if base.units.length else ""
    return join(
        bool(limits or typed["max_aspect"])
        and setting(
            session,
            "max_aspect",
            "Largest aspect ratio",
            placeholder=own_limit,
            inputmode="decimal",
            title="Long side ÷ short side",
        ),
        bool(typed["metric"] or not base.distances)
        and setting(session, "metric", "Distance", choices=choices, hint=doors),
        bool(typed["clearance"] or not base.sites)
        and _number(session, "clearance", f"Clearance{unit}", short(base.clearance)),
        bool(aisles)
        and _number(
            session, "aisle_width", f"Aisle width{unit}", short(base.aisles.width) if base.aisles else "none"
        ),
        bool(typed["structure"] == "double-row" or typed["row_aisle"])
        and _number(
            session,
            "row_aisle",
            f"Row aisle{unit}",
            short(base.row_aisle),
            title="The aisle between the two rows",
        ),
    )


def _of_the_search(session: Session) -> Html:
    state = session.state
    suitable, typed = methods(state.problem), state.settings
    structures = suitable.get(typed["method"], suitable["default"]).structures
    budget = "Replaced by the evaluations" if typed["evaluations"] else ""
    return join(
        setting(
            session,
            "method",
            "Method",
            choices={m: _METHODS.get(m, m) for m in (*suitable, typed["method"]) if m},
        ),
        bool(len(structures) > 1 or typed["structure"])
        and setting(
            session,
            "structure",
            "Structure",
            choices={s: _STRUCTURES.get(s, s) for s in ("", *structures, typed["structure"])},
        ),
        setting(
            session,
            "seconds",
            "Time in seconds",
            placeholder="the method's own",
            hint=budget,
            inputmode="decimal",
        ),
    )


def _warnings(session: Session) -> Html:
    state = session.state
    movable = sum(d.pin is None for d in state.problem.departments)
    free = not state.problem.sites and state.settings["structure"] in ("", "free")
    too_large = state.settings["method"] == "exact" and free and movable > EXACT_IN_BROWSER
    server = join(
        "Run ", tag("code", "facility-layout serve"), " on your own computer, which is faster, or download"
    )
    advice = join(
        f"A proof for more than {EXACT_IN_BROWSER} departments can take hours, so expect a bound and a gap. ",
        server if session.host.in_browser else "You can also download",
        " the model for another solver.",
    )
    return tag(
        "div.warnings",
        tag("p.note.bad", state.misfit) if state.misfit else None,
        too_large and tag("p.note", advice),
    )


def _buttons(session: Session) -> Html:
    paused = session.watch is not None and session.watch.paused
    return tag(
        "div.go",
        button("Run", "run", kind="primary", id="run", disabled=session.busy),
        button("Continue" if paused else "Pause", "pause", id="pause", disabled=not session.searching),
        button("Stop", "stop", id="stop", disabled=not session.busy),
    )


def _expert(session: Session) -> Html:
    state = session.state
    problem, suitable = state.problem, methods(state.problem)
    method = suitable.get(state.settings["method"], suitable["default"])
    cranes = any(problem.metric_of(flow) == "chebyshev" for flow in problem.flows)
    opened = session.view.expert or any(key in _EXPERT or key.startswith(PARAMETER) for key in state.errors)
    summary = tag("summary", "Expert settings", act=("show", "expert", "true"))
    if not opened:
        return tag("details", summary, id="expert")
    fields = (
        setting(session, "seed", "Seed", placeholder="random", inputmode="numeric"),
        setting(session, "workers", "Workers", placeholder=f"all {session.host.cores}", inputmode="numeric"),
        setting(
            session,
            "evaluations",
            "Evaluations",
            placeholder="by time",
            hint="With one worker, a search repeats exactly",
        ),
        (
            setting(
                session,
                PARAMETER + name,
                name.replace("_", " ").capitalize(),
                placeholder=str(default).lower(),
            )
            for name, default in _defaults(method).items()
        ),
    )
    return tag(
        "details",
        summary,
        not problem.sites and checkbox("Optimize with doors", problem.doors, "change_setting", "doors"),
        cranes
        and checkbox("Cranes need a straight path", problem.crane_rule, "change_setting", "crane_rule"),
        tag("div.pairs", fields),
        id="expert",
        open=not session.view.expert,
    )


@cache
def _defaults(method: Method) -> dict[str, Any]:
    return dict(method.defaults())


def _about(problem: Problem) -> Html:
    if not (problem.notes or problem.source):
        return Html()
    source = problem.source and hint("Source: ", problem.source)
    return tag("details", tag("summary", "About these data"), hint(problem.notes), source, id="about")
