"""Routes a problem's contour flows through one layout."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fl_core.costs.contour.aisles import AisleMap, Route, straighten
from fl_core.model.layout import Layout, Placement
from fl_core.model.parts import Flow, Point
from fl_core.model.problem import Problem
from fl_core.model.result import FlowCost


def route_flows(problem: Problem, layout: Layout, flows: Sequence[Flow]) -> list[Route | None]:
    """The shortest route of each flow, or `None` where no aisle joins its ends."""
    points: dict[Point, int] = {}

    def sites(name: str, point_name: str | None, role: str) -> list[int]:
        given = _given_points(problem, layout, name, point_name, role)
        numbers = [len(layout.departments) + points.setdefault(point, len(points)) for point in given]
        return numbers or [problem.index[name]]

    ends = [(sites(f.source, f.source_point, "out"), sites(f.target, f.target_point, "in")) for f in flows]
    aisles = AisleMap(problem, layout, list(points))
    routes: list[Route | None] = []
    for flow, (sources, targets) in zip(flows, ends, strict=True):
        distance, start, end = min((aisles.distance[a, b], a, b) for a in sources for b in targets)
        within = (
            flow.source == flow.target and not problem.doors and min(start, end) >= len(layout.departments)
        )
        if within or start == end:
            (xa, ya), (xb, yb) = aisles.places[:, [start, end]].T.tolist()
            routes.append(straighten([(xa, ya), (xb, ya), (xb, yb)]))
        else:
            routes.append(aisles.route(start, end) if np.isfinite(distance) else None)
    return routes


def _given_points(
    problem: Problem, layout: Layout, name: str, point_name: str | None, role: str
) -> Sequence[Point]:
    """The points that one end of a flow must choose from; none if the whole wall will do."""
    number = problem.index[name]
    if number >= len(layout.departments):
        dock = problem.docks[number - len(layout.departments)]
        return [(dock.x, dock.y)]
    department, placement = problem.departments[number], layout.departments[number]
    if problem.doors:
        return doors_for(placement, role)
    if point_name is None and department.io is None:
        return []
    return [placement.io[list(department.offsets).index(point_name)]]


def doors_for(placement: Placement, role: str) -> list[Point]:
    """The doors that serve as "in", as "out", or, for "both", in either way."""
    roles = placement.io_roles or ("both",) * len(placement.io)
    return [
        (x, y)
        for (x, y), own in zip(placement.io, roles, strict=True)
        if "both" in (role, own) or own == role
    ]


def with_points_in_use(problem: Problem, layout: Layout, flows: Sequence[FlowCost]) -> Layout:
    """The layout with the ends of these flows' routes as its I/O points. Fixed sizes keep their own."""
    used: Mapping[str, set[Point]] = defaultdict(set)
    for flow in flows:
        if flow.amount > 0:
            used[flow.source].add(flow.route[0])
            used[flow.target].add(flow.route[-1])
    placed = (
        p if d.fixed_size else replace(p, io=tuple(sorted(used[p.name])), io_roles=())
        for d, p in zip(problem.departments, layout.departments, strict=True)
    )
    return Layout(tuple(placed))
