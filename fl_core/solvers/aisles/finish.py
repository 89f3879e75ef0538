"""What is done to a problem before the search, and to its layouts after."""

from dataclasses import replace

from fl_core.costs.aisles.gaps import along
from fl_core.costs.aisles.lines import Line, host, least_width
from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.layout import Layout, Placement, place_at
from fl_core.model.problem import Problem


def without_nested(problem: Problem) -> Problem:
    """Departments inside others are left out, and the outermost takes over their flows."""
    if not any(d.parent for d in problem.departments):
        return problem
    for d in problem.departments:
        if d.parent and not d.pin:
            raise InputError(
                f"With aisles, {d.name!r} needs a fixed place inside {d.parent!r}: give it a 'pin' there."
            )
    names = list(problem.index)
    outer = {name: names[host(problem, name)] for name in names}
    flows = [
        replace(f, source=outer[f.source], target=outer[f.target], source_point=None, target_point=None)
        for f in problem.flows
        if outer[f.source] != outer[f.target]
    ]
    apart = [
        replace(pair, first=outer[pair.first], second=outer[pair.second])
        for pair in problem.apart
        if outer[pair.first] != outer[pair.second]
    ]
    departments = tuple(d for d in problem.departments if not d.parent)
    return replace(problem, departments=departments, flows=tuple(flows), apart=tuple(apart))


def with_nested(problem: Problem, layout: Layout) -> Layout:
    """The layout with the departments that are pinned inside others."""
    placed = {p.name: p for p in layout.departments}

    def placement(name: str) -> Placement:
        d = problem.departments[problem.index[name]]
        if d.parent is None or d.pin is None:
            return placed[name]
        return replace(place_at(d, d.pin, placement(d.parent)), io=())

    return replace(layout, departments=tuple(placement(d.name) for d in problem.departments))


def finished(problem: Problem, layout: Layout) -> Layout:
    """The layout with its best doors and poses, and with only the pieces of aisle that are needed."""
    lines = [Line.of(aisle, least_width(problem)) for aisle in layout.aisles]
    layout = _posed(problem, layout)
    if not any(p.io for p in layout.departments):
        return along(problem, layout, lines)
    options = along(problem, layout, lines), along(problem, layout.without_io(), lines)
    return min(options, key=lambda option: evaluate(problem, option).rank)


def _posed(problem: Problem, layout: Layout) -> Layout:
    """Machines with I/O points are mirrored or turned in place, to suit their flows under point metrics."""
    flows = tuple(flow for flow in problem.flows if problem.metric_of(flow) != "contour")
    placed = list(layout.departments)
    for k, d in enumerate(problem.departments):
        own = tuple(flow for flow in flows if d.name in (flow.source, flow.target))
        if own and (d.io or d.points) and not (d.pin or d.existing):
            plain, costs = replace(problem, flows=own, aisles=None), {}
            for pose in range((placed[k].pose or 0) % 2, 8, 2):
                placed[k] = replace(placed[k], pose=pose)
                costs[pose] = evaluate(plain, Layout(tuple(placed)).without_io()).cost
            placed[k] = replace(placed[k], pose=min(costs, key=lambda pose: costs[pose]))
    return replace(layout, departments=tuple(placed))
