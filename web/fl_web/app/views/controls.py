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
_METHODS = {
    "default": "Annealing (default)",
    "tate-smith": "Tate & Smith's GA",
    "ozdemir": "Ozdemir et al.'s GA",
    "dunker": "Dunker et al.'s GA",
    "coevolution": "Coevolution",
    "exact": "Exact (MILP)",
}
_STRUCTURES = {"": "The method's choice", "bay": "Flexible bays", "slicing": "Slicing tree"}


def setting(session: Session, key: str, label: str, **attributes: Any) -> Html:
    state = session.state
    return field(
        key, label, state.settings[key], "change_setting", key, error=state.errors.get(key, ""), **attributes
    )


def view(session: Session) -> Html:
    state = session.state
    fields = tag("div.fields", _problem(session), _main_settings(session))
    return join(
        tag("fieldset", fields, disabled=session.busy),
        _warnings(session),
        _buttons(session),
        tag("fieldset", _expert(session), disabled=session.busy),
        _about(state.base),
    )


def _problem(session: Session) -> Html:
    own, problem = session.document.own, session.state.base
    yours = {"Yours": {"": f"{own.base.name} (yours)"}} if own else {}
    floor = f"{short(problem.floor.width)} × {short(problem.floor.height)}" if problem.floor else "open"
    size = (
        f"{count(len(problem.departments), 'department')}, {count(len(problem.flows), 'flow')}, {floor} floor"
    )
    choices = yours | session.catalogue.groups
    return field("problem", "Problem", session.state.key, "choose_problem", choices=choices, hint=size)


def _main_settings(session: Session) -> Html:
    base = session.state.base
    limits = {d.max_aspect for d in base.departments}
    own_limit = "each its own" if len(limits) > 1 else short(limit) if (limit := limits.pop()) else "no limit"
    metrics = {base.metric_of(flow) for flow in base.flows} or {base.metric}
    own_metric = f"As given: {metrics.pop() if len(metrics) == 1 else 'mixed'}"
    shape = "Long side ÷ short side"
    doors = "Overruled by “Optimize with doors”" if session.state.problem.doors else ""
    budget = "Replaced by the evaluations" if session.state.settings["evaluations"] else ""
    return join(
        setting(session, "clearance", "Clearance", placeholder=short(base.clearance), inputmode="decimal")
        if base.fixed_size
        else setting(
            session,
            "max_aspect",
            "Largest aspect ratio",
            placeholder=own_limit,
            hint=shape,
            inputmode="decimal",
        ),
        setting(session, "metric", "Distance", choices={"": own_metric} | METRIC_TITLES, hint=doors),
        setting(
            session, "method", "Method", choices={name: _METHODS.get(name, name) for name in methods(base)}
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
    too_large = state.settings["method"] == "exact" and movable > EXACT_IN_BROWSER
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
    opened = session.view.expert or any(
        key not in ("max_aspect", "clearance", "seconds") for key in state.errors
    )
    summary = tag("summary", "Expert settings", act=("show", "expert", "true"))
    if not opened:
        return tag("details", summary, id="expert")
    fields = (
        bool(method.structures) and setting(session, "structure", "Structure", choices=_STRUCTURES),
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
        checkbox("Optimize with doors", problem.doors, "change_setting", "doors"),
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
