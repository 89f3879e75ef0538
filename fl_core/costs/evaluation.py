"""Scores one layout exactly: its cost, flow by flow, and the rules that it breaks."""

import math

import numpy as np

from fl_core.costs.checks import has_moved, violations
from fl_core.costs.metrics import POINT_METRICS
from fl_core.model.layout import Layout, align
from fl_core.model.poses import posed_point
from fl_core.model.problem import Flow, Point, Problem
from fl_core.model.result import FlowCost, Result


def evaluate(problem: Problem, layout: Layout) -> Result:
    """Score anyone's layout. Raises `InputError` if its departments are not the problem's."""
    layout = align(problem, layout)
    points = _flow_points(problem, layout)
    flows = tuple(_direct_flow(problem, flow, points) for flow in problem.flows)
    other_costs = {}
    if any(d.move_cost for d in problem.departments):
        placed = zip(problem.departments, layout.departments, strict=True)
        other_costs["moving"] = math.fsum(d.move_cost for d, p in placed if has_moved(problem, d, p))
    cost = math.fsum([flow.cost for flow in flows] + list(other_costs.values()))
    return Result(problem, layout, cost, violations(problem, layout), flows, other_costs)


def _flow_points(problem: Problem, layout: Layout) -> dict[tuple[str, str | None], Point]:
    """Where flows under a point metric start and end: centroids, fixed-size I/O points and docks."""
    points: dict[tuple[str, str | None], Point] = {
        (dock.name, None): (dock.x, dock.y) for dock in problem.docks
    }
    for department, placement in zip(problem.departments, layout.departments, strict=True):
        for name, offset in department.offsets.items():
            points[department.name, name] = posed_point(placement.centre, offset, placement.pose or 0)
    return points


def _direct_flow(problem: Problem, flow: Flow, points: dict[tuple[str, str | None], Point]) -> FlowCost:
    start, end = points[flow.source, flow.source_point], points[flow.target, flow.target_point]
    metric = problem.metric_of(flow)
    dx, dy = np.abs(np.subtract(start, end))
    distance = float(POINT_METRICS[metric](dx, dy))
    route = (start, (end[0], start[1]), end) if metric == "rectilinear" else (start, end)
    cost = problem.weight_of(flow) * distance + flow.fixed_cost
    return FlowCost(flow.source, flow.target, flow.amount, flow.system, metric, distance, cost, route)
