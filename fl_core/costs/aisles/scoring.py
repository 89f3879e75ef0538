"""What `evaluate` needs for a problem whose aisles have a width."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from fl_core.costs.aisles.checks import reach_violations, strip_violations
from fl_core.costs.aisles.doors import Access, is_ruled
from fl_core.costs.aisles.gaps import through_gaps
from fl_core.costs.aisles.lines import Line, least_width, merged, width_for
from fl_core.costs.aisles.space import Edges, paving
from fl_core.costs.checks import length_tolerance
from fl_core.costs.contour.aisles import Route, straighten
from fl_core.costs.doors.scoring import door_violations
from fl_core.model.layout import Layout, place
from fl_core.model.parts import Aisle, Flow
from fl_core.model.problem import Problem
from fl_core.model.result import Violation


@dataclass(frozen=True)
class Traffic:
    """A layout with all its doors and aisles, and each flow's route: `None` where it has none."""

    layout: Layout
    routes: list[Route | None]
    loaded: tuple[Aisle, ...]
    strips: tuple[Edges, ...]
    violations: tuple[Violation, ...]


def traffic(problem: Problem, layout: Layout, flows: Sequence[Flow]) -> Traffic:
    """Send `flows` along the layout's aisles. Aisles and doors that it lacks are added."""
    near, routed = length_tolerance(problem), not layout.aisles
    layout = _without_own_points(problem, layout)
    if routed:
        layout = through_gaps(problem, layout)
    lines = merged((Line.of(aisle, least_width(problem)) for aisle in layout.aisles), near)
    access = Access(problem, layout, lines)
    layout = replace(access.with_doors(), aisles=tuple(line.aisle() for line in lines))
    if layout.departments != access.layout.departments:  # cut the lines only at the doors that were taken
        access = Access(problem, layout, lines)
    network = access.network
    broken = [*strip_violations(problem, layout, lines), *reach_violations(access, routed=routed)]
    broken += door_violations(problem, layout, [is_ruled(problem, d) for d in problem.departments])
    blamed = {name for violation in broken for name in violation.departments}
    loads = [0.0] * len(network.pieces)
    routes: list[Route | None] = []
    for flow in flows:
        a, b = access.terminals_of(flow)
        width, inside = width_for(problem, flow), access.terminals.owner[a] == access.terminals.owner[b]
        way = None if inside else network.way(access.chosen[a], access.chosen[b], width)
        routes.append(way and _bends(way.points, near))
        for piece in way.pieces if way else ():
            loads[piece] += flow.amount
        if not (way or inside or blamed & {flow.source, flow.target}) and flow.amount > 0:
            text = f"No aisle {width:g} wide joins {flow.source!r} and {flow.target!r}"
            broken.append(Violation("aisle", (flow.source, flow.target), text, 1.0))
    loaded = [piece.aisle(load) for piece, load in zip(network.pieces, loads, strict=True)]
    loaded += [line.aisle() for line in lines if line.high - line.low < 1e-3 * near]
    return Traffic(layout, routes, tuple(loaded), paving(problem, layout, lines, network), tuple(broken))


def _bends(points: Route, near: float) -> Route:
    """The two doors, where their legs join the centre lines, and the bends between."""
    start, *middle, end = points
    on_lines = straighten(middle)
    route = [start]
    for point in (*on_lines, end):
        if max(abs(point[0] - route[-1][0]), abs(point[1] - route[-1][1])) > 1e-6 * near:
            route.append(point)
    return tuple(route) if len(route) > 1 else (start, end)


def _without_own_points(problem: Problem, layout: Layout) -> Layout:
    """The points that a pose gives a machine are no doors, unless all of them are on its wall."""
    near, placed = length_tolerance(problem), []
    for d, p in zip(problem.departments, layout.departments, strict=True):
        own = place(d, p.x, p.y, p.pose or 0).io if d.fixed_size else ()
        posed = len(own) == len(p.io) and all(
            abs(a[0] - b[0]) + abs(a[1] - b[1]) <= 10 * near for a, b in zip(own, p.io, strict=True)
        )
        indoors = any(min(x - p.x, y - p.y, p.x + p.width - x, p.y + p.height - y) > near for x, y in p.io)
        placed.append(replace(p, io=(), io_roles=()) if posed and indoors else p)
    return replace(layout, departments=tuple(placed))
