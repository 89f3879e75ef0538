"""Scores one layout of a problem with given sites: its cost, flow by flow, and the rules that it breaks."""

import math
from collections.abc import Iterator

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.metrics import POINT_METRICS
from fl_core.model.layout import Layout, align
from fl_core.model.problem import Problem
from fl_core.model.result import FlowCost, Result, Violation

TABLE = "table"  # in place of a metric, for a flow whose distance is given


def point_distances(metric: str, starts: Array, ends: Array) -> Array:
    """(start, end), between points shaped (point, 2)."""
    dx, dy = np.abs(starts.T[:, :, None] - ends.T[:, None, :])
    return np.asarray(POINT_METRICS[metric](dx, dy))


def evaluate_on_sites(problem: Problem, layout: Layout) -> Result:
    """What `evaluate` does for given sites. Rectangles only show the sites: they play no part in the cost."""
    layout = align(problem, layout)
    number: dict[str | None, int] = {site.name: k for k, site in enumerate(problem.sites)}
    site = {p.name: number[p.site] for p in layout.departments}
    docks = {dock.name: (dock.x, dock.y) for dock in problem.docks}
    shown = docks | {p.name: p.centre for p in layout.departments}
    point = docks | {name: (problem.sites[k].x or 0.0, problem.sites[k].y or 0.0) for name, k in site.items()}

    def measure(source: str, target: str, metric: str) -> tuple[str, float]:
        if problem.distances and source in site and target in site:
            return TABLE, float(problem.distances[site[source]][site[target]])
        (x0, y0), (x1, y1) = point[source], point[target]
        return metric, float(POINT_METRICS[metric](abs(x0 - x1), abs(y0 - y1)))

    flows = []
    for flow in problem.flows:
        metric, distance = measure(flow.source, flow.target, problem.metric_of(flow))
        start, end = shown[flow.source], shown[flow.target]
        route = (start, (end[0], start[1]), end) if metric == "rectilinear" else (start, end)
        cost = problem.weight_of(flow) * distance + flow.fixed_cost
        flows.append(
            FlowCost(flow.source, flow.target, flow.amount, flow.system, metric, distance, cost, route)
        )
    broken = list(_misplaced(problem, site))
    for pair in problem.apart:
        names = pair.first, pair.second
        away = min(measure(a, b, problem.metric)[1] for a, b in (names, names[::-1]))
        if away < pair.distance * (1 - 1e-9):
            text = f"{pair.first!r} and {pair.second!r} are {away:.6g} apart, not {pair.distance:g}"
            broken.append(Violation("apart", names, text, 1 - away / pair.distance))
    other_costs = {}
    if any(d.move_cost for d in problem.departments):
        placed = zip(problem.departments, layout.departments, strict=True)
        other_costs["moving"] = math.fsum(d.move_cost for d, p in placed if p.site != d.existing_site)
    cost = math.fsum([flow.cost for flow in flows] + list(other_costs.values()))
    return Result(problem, layout, cost, tuple(broken), tuple(flows), other_costs)


def _misplaced(problem: Problem, numbers: dict[str, int]) -> Iterator[Violation]:
    holder: dict[str, str] = {}
    for d in problem.departments:
        site = problem.sites[numbers[d.name]]
        if (other := holder.setdefault(site.name, d.name)) != d.name:
            text = f"{other!r} and {d.name!r} are both on the site {site.name!r}"
            yield Violation("overlap", (other, d.name), text, 1.0)
        if d.sites and site.name not in d.sites:
            allowed = ", ".join(map(repr, d.sites[:10])) + ", ..." * (len(d.sites) > 10)
            text = f"{d.name!r} is on the site {site.name!r}, but may only take {allowed}"
            yield Violation("site", (d.name,), text, 1.0)
        if site.area is not None and d.footprint > site.area * (1 + 1e-9):
            text = (
                f"{d.name!r} needs an area of {d.footprint:g}, but the site {site.name!r} has {site.area:g}"
            )
            yield Violation("area", (d.name,), text, 1 - site.area / d.footprint)
