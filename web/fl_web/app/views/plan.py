"""What js/plan.js draws, the answers to its questions, its legend, and small pictures of layouts."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from fl_core import Department, InputError, Placement, Problem, Result
from fl_core.files import PALETTE, Scene, flow_styles
from fl_web.app.markup import Html, checkbox, control, join, tag
from fl_web.workbench import fixtures
from fl_web.workbench.actions.arranging import outcome
from fl_web.workbench.session import Session
from fl_web.workbench.text import count, money, short

_SCENES: WeakKeyDictionary[Session, Scene] = WeakKeyDictionary()


def scene_of(session: Session) -> Scene:
    """The scene on show, worked out once for all regions and redraws."""
    if session not in _SCENES or _SCENES[session].result is not session.shown:
        _SCENES[session] = Scene(session.shown)
    return _SCENES[session]


def data(session: Session) -> str:
    scene, view = scene_of(session), session.view
    problem = scene.problem
    areas = [[a["name"], a["x"], a["y"], a["width"], a["height"]] for a in _frame(session).get("areas", ())]
    left, bottom, right, top = scene.extent
    rectangles = [[left, bottom, right - left, top - bottom], *(area[1:] for area in areas)]
    bows = (
        []
        if problem.floor
        else [[*point, 0, 0] for a in scene.arrows(view.arrows).drawn for point in a.points]
    )
    standing = fixtures.listed(problem)
    dock = next((f.name for f in standing if f.key == view.fixture and f.kind == "dock"), "")
    chosen = view.selected or dock
    return json.dumps(
        {
            "title": problem.name,
            "box": _box(problem, rectangles + bows),
            "extent": rectangles[0],
            "floor": problem.floor and [problem.floor.width, problem.floor.height],
            "unit": problem.units.length or "",
            "measured": scene.to_scale,
            "arrangement": "sites" if problem.sites else "cuts" if session.busy else scene.arrangement,
            "clearance": problem.clearance,
            "locked": session.busy,
            "departments": _departments(session, scene),
            "fixtures": [
                vars(f)
                | {"about": f"{f.title} {f.name}", "selected": f.key == view.fixture and not view.selected}
                | {"size": _size(scene, *f.box[2:]) if f.kind == "blocked" else f.title}
                | {"caption": scene.caption(f.name)}
                for f in standing
            ],
            "arrows": _arrows(scene.arrows(view.arrows).drawn) if view.flows else [],
            "selectedArrows": _arrows(scene.arrows_of(chosen).drawn) if chosen else None,
            "loads": [vars(load) for load in reversed(scene.loads)] if view.flows else [],
            "stubs": scene.stubs if view.flows else [],
            "strips": scene.strips,
            "sites": [vars(site) for site in scene.sites],
            "apart": [[pair.first, pair.second] for pair in problem.apart],
            "areas": areas,
        }
    )


def answer(session: Session, question: list[Any]) -> str:
    """The flows of what the pointer is on, or the outcome of an action. Neither changes anything."""
    number, about, name, *args = question
    try:
        if about == "flows":
            return json.dumps([number, _arrows(scene_of(session).arrows_of(name).drawn)])
        return json.dumps([number, _comparison(session.shown, outcome(session, name, args).result)])
    except (InputError, LookupError) as error:  # What is asked about may be gone by now.
        return json.dumps([number, {"warning": str(error)}])


def _comparison(now: Result, then: Result) -> dict[str, Any]:
    pairs = zip(now.layout.departments, then.layout.departments, strict=True)
    sign = "−" if then.cost < now.cost - 0.005 else "+"
    return {
        "cost": f"Cost {money(then.cost)} ({sign}{money(abs(then.cost - now.cost))})",
        "warning": "" if then.feasible else f"{count(len(then.violations), 'rule')} broken",
        "moved": [
            _rectangle(b) for a, b in pairs if math.dist(_rectangle(a), _rectangle(b)) > 1e-4 * a.width
        ],
    }


def _frame(session: Session) -> dict[str, Any]:
    return (session.watch and session.watch.frame) or {}


def _arrows(arrows: Iterable[Any]) -> list[dict[str, Any]]:
    return [
        {"from": a.flow.source, "to": a.flow.target, "cost": money(a.flow.cost), "colour": a.colour}
        | {"points": a.points, "head": a.head, "width": a.width, "dash": a.dash}
        for a in arrows
    ]


def _size(scene: Scene, width: float, height: float) -> str:
    return f"{short(width)} × {short(height)} {scene.problem.units.length or ''}".rstrip()


def _rectangle(p: Placement) -> list[float]:
    return [p.x, p.y, p.width, p.height]


def _box(problem: Problem, rectangles: Sequence[Sequence[float]]) -> list[float]:
    """Left, bottom, right and top of all that is drawn."""
    floor = [[0, 0, problem.floor.width, problem.floor.height]] if problem.floor else []
    every = [*rectangles, *floor, *([dock.x, dock.y, 0, 0] for dock in problem.docks)]
    every += [[b.x, b.y, b.width, b.height] for b in problem.blocked]
    return [min(r[k] for r in every) for k in (0, 1)] + [max(r[k] + r[k + 2] for r in every) for k in (0, 1)]


def _departments(session: Session, scene: Scene) -> list[dict[str, Any]]:
    result, problem = scene.result, scene.problem
    faults: dict[str, list[str]] = {}
    for violation in result.violations:
        for name in violation.departments:
            faults.setdefault(name, []).append(violation.message)
    fills = scene.colouring(session.view.colours, _frame(session).get("groups")).fills
    parents = {d.parent for d in problem.departments}

    def entry(d: Department, p: Placement, fill: str, depth: int, io: object) -> dict[str, Any]:
        size = f"at {p.site}" if problem.sites else _size(scene, p.width, p.height)
        pinned, broken = bool(d.pin) or len(d.sites) == 1, faults.get(p.name, [])[:3]
        return {
            "kind": "department",
            "name": p.name,
            "about": ", ".join([p.name, size, *["pinned"] * pinned, *broken]),
            "selected": p.name == session.view.selected,
            "box": _rectangle(p),
            "area": d.area,
            "depth": depth,
            "holds": p.name in parents,
            "fill": fill,
            "size": size,
            "io": io,
            "roles": p.io_roles,
            "pinned": pinned,
            "faults": broken,
        }

    return list(map(entry, problem.departments, result.layout.departments, fills, scene.depths, scene.points))


def key(mark: str, label: str) -> Html:
    """One entry of a legend. `mark` is our own SVG."""
    return tag("span.key", Html(f'<svg viewBox="0 0 28 14" aria-hidden="true">{mark}</svg>'), label)


def line_key(colour: str, dash: Sequence[int], label: str, width: float = 2.5) -> Html:
    pattern = " ".join(map(str, dash))
    return key(tag("path", d="M0 7h28", stroke=colour, stroke_width=width, stroke_dasharray=pattern), label)


def legend(session: Session) -> Html:
    scene = scene_of(session)
    result, problem, placed = scene.result, scene.problem, scene.result.layout.departments
    return join(
        _colour_key(session, scene),
        _flow_key(session, scene),
        bool(scene.strips) and key('<path class="aisle-strip" d="M4 1h20v12H4z"/>', scene.strip_title),
        any(b.pillar for b in problem.blocked) and key('<path class="pillar" d="M16 3h8v8h-8z"/>', "pillar"),
        any(scene.points) and key('<circle class="io" cx="20" cy="7" r="4.5"/>', "I/O point"),
        any(p.io_roles for p in placed) and tag("span.key", "▼ in, ▲ out"),
        bool(problem.apart) and key('<path class="apart" d="M0 7h28"/>', "keep apart"),
        not result.feasible and tag("span.key", "⚠ hatched: breaks a rule"),
        (tag("span.key", remark) for remark in scene.remarks),
    )


def _colour_key(session: Session, scene: Scene) -> Html:
    groups = _frame(session).get("groups")
    colouring, usual = scene.colouring(session.view.colours, groups), scene.colouring("", groups)
    choices = {"group": usual.title, "cost": scene.colouring("cost").title}
    title = control(colouring.by, choices, act=("show", "colours"), aria_label="Colour by", id="colour-by")
    swatches = (
        tag("span.key", tag("i.swatch", style=f"background:{colour}"), tag("span", label, title=label))
        for colour, label in colouring.key
    )
    return tag(
        "span.plan-key", title if usual.by == "group" else f"{usual.title}:", swatches, id="colour-key"
    )


def _flow_key(session: Session, scene: Scene) -> Html:
    view, arrows, loads = session.view, scene.arrows(session.view.arrows), scene.loads
    drawn = {arrow.flow.system or arrow.flow.metric for arrow in arrows.drawn}
    styles = {name: style for name, style in flow_styles(scene.problem).items() if name in drawn}
    colour = next(iter(styles.values())).colour if len(styles) == 1 else "#66717d"
    some = f"{len(arrows.drawn)} {{}} of {len(scene.result.flows):,}"
    choices = {"cost": some.format("costliest"), "amount": some.format("largest")}
    which = control(
        view.arrows or "cost", choices, act=("show", "arrows"), aria_label="Arrows", title=arrows.remark
    )
    keys = (
        arrows.remark and which,
        arrows.key and f"{scene.amount_title}:",
        (line_key(colour, (), label, width) for width, label in arrows.key),
        len(styles) > 1 and (line_key(s.colour, s.dash, name) for name, s in styles.items()),
        loads and "Aisle load:",
        (
            line_key("#e69f00", (), k.label, k.width)
            for k in {k.label: k for k in loads[-1:] + loads[:1]}.values()
        ),
    )
    return tag(
        "span.plan-key", checkbox("Flows", view.flows, "show", "flows"), view.flows and keys, id="flow-key"
    )


def thumbnail(
    problem: Problem,
    rectangles: Sequence[Sequence[float]],
    label: str,
    names: bool = False,
    fills: Sequence[str] = PALETTE,
) -> Html:
    """Without `fills`, colour only tells the departments apart."""
    left, bottom, right, top = _box(problem, rectangles)
    shapes = [
        # Hundreds are drawn at each redraw, and numbers need no escaping: `tag` would be too slow.
        Html(
            f'<rect x="{x:.5g}" y="{-y - h:.5g}" width="{w:.5g}" height="{h:.5g}" '
            f'fill="{fills[k % len(fills)]}"></rect>'
        )
        for k, (x, y, w, h) in enumerate(rectangles)
    ]
    if names and len(rectangles) <= 30:
        size = max(right - left, 1.5 * (top - bottom)) / 24
        for department, (x, y, w, h) in zip(problem.departments, rectangles, strict=True):
            text = department.name[: int(w / size * 1.7)] if h > size else ""
            shapes.append(
                tag("text", text, x=f"{x + w / 2:.5g}", y=f"{-y - h / 2:.5g}", font_size=f"{size:.4g}")
            )
    frame = f"{left} {-top} {right - left} {top - bottom}"
    return tag("svg.thumbnail", shapes, viewBox=frame, role="img", aria_label=label)


def picture(result: Result, label: str) -> Html:
    rectangles = [_rectangle(p) for p in result.layout.departments]
    return thumbnail(result.problem, rectangles, label, True, Scene(result).colouring().fills)
