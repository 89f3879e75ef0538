"""What js/plan.js draws, its legend, and small pictures of layouts."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from fl_core import Department, Placement, Problem, Result
from fl_core.files import PALETTE, flow_styles
from fl_web.app.markup import Html, checkbox, join, tag
from fl_web.workbench.session import Session
from fl_web.workbench.text import money, short

MOST_DRAWN = 40
"""Only the costliest flows are drawn at once; the others appear with their department."""
MOST_SENT = 3000


def data(session: Session) -> str:
    result, watch = session.shown, session.watch
    problem = result.problem
    frame = (watch and watch.frame) or {}
    areas = [[a["name"], a["x"], a["y"], a["width"], a["height"]] for a in frame.get("areas", ())]
    flows = sorted(result.flows, key=lambda flow: -flow.cost)[
        : MOST_DRAWN if session.searching else MOST_SENT
    ]
    styles = flow_styles(problem)
    heaviest = max((flow.amount for flow in flows), default=0) or 1
    busiest = max((aisle.load for aisle in result.aisles), default=0) or 1
    return json.dumps(
        {
            "box": _box(
                problem, [*map(_rectangle, result.layout.departments), *(area[1:] for area in areas)]
            ),
            "floor": problem.floor and [problem.floor.width, problem.floor.height],
            "fixed": problem.fixed_size,
            "clearance": problem.clearance,
            "locked": session.busy,
            "selected": session.view.selected,
            "drawn": MOST_DRAWN if session.view.flows else 0,
            "departments": _departments(result, frame.get("groups") or {}),
            "styles": {key: {"colour": style.colour, "dash": style.dash} for key, style in styles.items()},
            "flows": [
                {"from": f.source, "to": f.target, "route": f.route, "weight": round(f.amount / heaviest, 3)}
                | {"style": f.system or f.metric, "aisle": f.metric == "contour", "cost": money(f.cost)}
                for f in flows
                if f.amount and f.route
            ],
            "aisles": [
                [a.start, a.end, a.load / busiest] for a in result.aisles if a.load and session.view.flows
            ],
            "blocked": [[b.name, b.x, b.y, b.width, b.height] for b in problem.blocked],
            "docks": [[dock.name, dock.x, dock.y] for dock in problem.docks],
            "apart": [[pair.first, pair.second] for pair in problem.apart],
            "areas": areas,
        }
    )


def _rectangle(p: Placement) -> list[float]:
    return [p.x, p.y, p.width, p.height]


def _box(problem: Problem, rectangles: Sequence[Sequence[float]]) -> list[float]:
    """Left, bottom, right and top of all that is drawn."""
    floor = [[0, 0, problem.floor.width, problem.floor.height]] if problem.floor else []
    every = [*rectangles, *floor, *([dock.x, dock.y, 0, 0] for dock in problem.docks)]
    every += [[b.x, b.y, b.width, b.height] for b in problem.blocked]
    return [min(r[k] for r in every) for k in (0, 1)] + [max(r[k] + r[k + 2] for r in every) for k in (0, 1)]


def _departments(result: Result, groups: Mapping[str, str]) -> list[dict[str, Any]]:
    """Members of a group share a colour."""
    problem = result.problem
    faults: dict[str, list[str]] = {}
    for violation in result.violations:
        for name in violation.departments:
            faults.setdefault(name, []).append(violation.message)
    grouping = groups or {d.name: d.group for d in problem.departments if d.group}
    colours = {group: number for number, group in enumerate(sorted(set(grouping.values())))}
    return [
        {
            "name": p.name,
            "box": _rectangle(p),
            "fill": PALETTE[colours.get(grouping.get(p.name, ""), number) % len(PALETTE)],
            "size": f"{short(p.width)} × {short(p.height)}",
            "io": p.io if _shows_points(result, d) else (),
            "roles": p.io_roles,
            "pinned": bool(d.pin or d.covers),
            "faults": faults.get(p.name, [])[:3],
        }
        for number, (d, p) in enumerate(zip(problem.departments, result.layout.departments, strict=True))
    ]


def _shows_points(result: Result, department: Department) -> bool:
    """The centre of a fixed-size department is not worth a mark."""
    return result.problem.doors or department.area is not None or bool(department.io or department.points)


def key(mark: str, label: str) -> Html:
    """One entry of a legend. `mark` is our own SVG."""
    return tag("span.key", Html(f'<svg viewBox="0 0 28 14" aria-hidden="true">{mark}</svg>'), label)


def line_key(colour: str, dash: Sequence[int], label: str) -> Html:
    pattern = " ".join(map(str, dash))
    return key(tag("path", d="M0 7h28", stroke=colour, stroke_width=2.5, stroke_dasharray=pattern), label)


def legend(session: Session) -> Html:
    result = session.shown
    problem, placed = result.problem, result.layout.departments
    direct = {flow.system or flow.metric for flow in result.flows if flow.metric != "contour" or flow.system}
    points = any(p.io and _shows_points(result, d) for d, p in zip(problem.departments, placed, strict=True))
    some = len(result.flows) > MOST_DRAWN and any(flow.metric != "contour" for flow in result.flows)
    return join(
        checkbox(
            f"The {MOST_DRAWN} costliest flows" if some else "Flows", session.view.flows, "show", "flows"
        ),
        (line_key(s.colour, s.dash, name) for name, s in flow_styles(problem).items() if name in direct),
        bool(result.aisles) and key('<path class="aisle" d="M4 7h20" stroke-width="7"/>', "aisle, by load"),
        points and key('<circle class="io" cx="14" cy="7" r="4.5"/>', "I/O point"),
        any(p.io_roles for p in placed) and tag("span.key", "▼ in, ▲ out"),
        bool(problem.apart) and key('<path class="apart" d="M0 7h28"/>', "keep apart"),
        not result.feasible and tag("span.key", "⚠ hatched: breaks a rule"),
    )


def thumbnail(
    problem: Problem, rectangles: Sequence[Sequence[float]], label: str, names: bool = False
) -> Html:
    left, bottom, right, top = _box(problem, rectangles)
    shapes = [
        # Hundreds are drawn at each redraw, and numbers need no escaping: `tag` would be too slow.
        Html(
            f'<rect x="{x:.5g}" y="{-y - h:.5g}" width="{w:.5g}" height="{h:.5g}" '
            f'fill="{PALETTE[k % len(PALETTE)]}"></rect>'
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
    return thumbnail(result.problem, [_rectangle(p) for p in result.layout.departments], label, names=True)
