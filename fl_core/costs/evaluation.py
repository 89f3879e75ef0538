"""Scores one layout exactly: its cost, flow by flow, and the rules that it breaks."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from fl_core.costs.checks import has_moved, violations
from fl_core.costs.contour.aisles import Route, aisle_loads, route_length
from fl_core.costs.contour.flows import route_flows, with_points_in_use
from fl_core.costs.doors.scoring import door_costs, door_violations, with_doors
from fl_core.costs.metrics import POINT_METRICS
from fl_core.costs.sites import evaluate_on_sites
from fl_core.errors import InputError
from fl_core.model.layout import Layout, align
from fl_core.model.parts import Flow, Point
from fl_core.model.poses import posed_point
from fl_core.model.problem import Problem
from fl_core.model.result import FlowCost, Result, Violation
from fl_core.model.validation import METRICS

_Points = dict[tuple[str, str | None], Point]


class _CutOffError(InputError):
    """Blocked areas leave no way between the ends of a flow."""


def evaluate(problem: Problem, layout: Layout) -> Result:
    """Score anyone's layout. With `problem.doors`, departments that have no doors get them by a quick rule.

    With `problem.aisles`, a layout without aisles gets them through its gaps, and doors where it has none.
    Raises `InputError` if the departments are not the problem's, or if blocked areas cut off a contour flow.
    """
    if problem.sites:
        return evaluate_on_sites(problem, layout)
    layout = align(problem, layout)
    broken = violations(problem, layout)
    other_costs = {}
    if any(d.move_cost for d in problem.departments):
        placed = zip(problem.departments, layout.departments, strict=True)
        other_costs["moving"] = math.fsum(d.move_cost for d, p in placed if has_moved(problem, d, p))
    contour = [flow for flow in problem.flows if problem.metric_of(flow) == "contour"]
    if problem.aisles is not None:
        return _on_aisles(problem, layout, contour, broken, other_costs)
    if problem.doors:
        layout = with_doors(problem, layout)
        broken += door_violations(problem, layout)
        other_costs |= door_costs(problem, layout)
    routes = route_flows(problem, layout, contour) if contour else []
    flows, routed, cut_off = _flow_costs(problem, layout, routes)
    if cut_off:
        broken += (_no_aisle(problem, cut_off, broken),)
    if routed and not problem.doors:
        layout = with_points_in_use(problem, layout, routed)
    cost = _total(flows, other_costs)
    return Result(problem, layout, cost, broken, tuple(flows), other_costs, aisle_loads(routed))


def _on_aisles(
    problem: Problem,
    layout: Layout,
    contour: list[Flow],
    broken: tuple[Violation, ...],
    other_costs: dict[str, float],
) -> Result:
    # Imported on first use, which keeps the browser's start short.
    from fl_core.costs.aisles.lines import covered_area, rectangles
    from fl_core.costs.aisles.scoring import traffic
    from fl_core.costs.aisles.space import shortage

    found = traffic(problem, layout, contour)
    layout, broken = found.layout, broken + found.violations
    broken += tuple(shortage(problem, layout, found.strips, broken))
    other_costs = other_costs | door_costs(problem, layout)
    flows = tuple(_flow_costs(problem, layout, found.routes)[0])
    result = Result(problem, layout, _total(flows, other_costs), broken, flows, other_costs, found.loaded)
    return replace(result, aisle_strips=found.strips, aisle_area=covered_area(rectangles(found.strips)))


def _total(flows: Sequence[FlowCost], other_costs: dict[str, float]) -> float:
    return math.fsum([flow.cost for flow in flows] + list(other_costs.values()))


def cost_by_metric(problem: Problem, layout: Layout) -> dict[str, float]:
    """What one layout costs under each metric, if that measures every flow. Doors play no part.

    "contour" is left out if blocked areas cut off a flow, and for sites. A table of distances has no metric.
    """
    layout = align(problem, layout).without_io()
    plain, costs = problem.with_settings(doors=False), {}
    for metric in () if problem.distances else POINT_METRICS if problem.sites else METRICS:
        measured = plain.with_settings(metric=metric)
        if problem.aisles is not None and metric != "contour":
            measured = replace(measured, aisles=None)
        with suppress(_CutOffError):
            costs[metric] = evaluate(measured, layout).cost
    return costs


def _flow_costs(
    problem: Problem, layout: Layout, contour_routes: Sequence[Route | None]
) -> tuple[list[FlowCost], list[FlowCost], list[Flow]]:
    """The cost of all flows; of those that follow aisles; and the flows that should but cannot."""
    points, routes = _flow_points(problem, layout), iter(contour_routes)
    flows, routed, cut_off = [], [], []
    for flow in problem.flows:
        metric = problem.metric_of(flow)
        if metric != "contour":
            flows.append(_direct_flow(problem, flow, metric, points))
        elif route := next(routes):
            flows.append(_flow_cost(problem, flow, route_length(route), route))
            routed.append(flows[-1])
        else:
            flows.append(_direct_flow(problem, flow, "rectilinear", points))
            cut_off += [flow] if flow.amount > 0 else []
    return flows, routed, cut_off


def _no_aisle(problem: Problem, cut_off: list[Flow], broken: tuple[Violation, ...]) -> Violation:
    """A layout that is infeasible anyway still gets a score, since a search may have nothing better yet."""
    names = cut_off[0].source, cut_off[0].target
    more = f" (nor the ends of {len(cut_off) - 1} more flows)" if len(cut_off) > 1 else ""
    text = f"No aisle joins {names[0]!r} and {names[1]!r}{more}"
    causes = [v for v in broken if v.kind in ("overlap", "blocked", "floor", "parent")]
    if causes:
        cause = next((v for v in causes if set(names) & set(v.departments)), causes[0])
        return Violation("aisle", names, f"{text}: {cause.message}", len(cut_off) / len(problem.flows))
    areas = ", ".join(repr(area.name) for area in problem.blocked[:10])
    raise _CutOffError(
        f"{text}: the blocked areas ({areas}) cut the floor apart. Leave a passage through them."
    )


def _flow_points(problem: Problem, layout: Layout) -> _Points:
    """Where flows under a point metric start and end: centroids, fixed-size I/O points and docks."""
    points: _Points = {(dock.name, None): (dock.x, dock.y) for dock in problem.docks}
    for department, placement in zip(problem.departments, layout.departments, strict=True):
        for name, offset in department.offsets.items():
            points[department.name, name] = posed_point(placement.centre, offset, placement.pose or 0)
    return points


def _direct_flow(problem: Problem, flow: Flow, metric: str, points: _Points) -> FlowCost:
    start, end = points[flow.source, flow.source_point], points[flow.target, flow.target_point]
    dx, dy = abs(start[0] - end[0]), abs(start[1] - end[1])
    route = (start, (end[0], start[1]), end) if metric == "rectilinear" else (start, end)
    return _flow_cost(problem, flow, float(POINT_METRICS[metric](dx, dy)), route)


def _flow_cost(problem: Problem, flow: Flow, distance: float, route: Route) -> FlowCost:
    cost = problem.weight_of(flow) * distance + flow.fixed_cost
    metric = problem.metric_of(flow)
    return FlowCost(flow.source, flow.target, flow.amount, flow.system, metric, distance, cost, route)
