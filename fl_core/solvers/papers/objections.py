"""Why a paper's model cannot hold a problem. Each reason follows the method's name in a sentence."""

from collections.abc import Iterator

from fl_core.model.problem import Problem


def _beyond_the_papers(problem: Problem) -> Iterator[str]:
    if problem.sites:
        yield "lays out a floor, and this problem has given sites"
    if problem.aisles is not None or any(system.aisle_width for system in problem.systems):
        yield "leaves no room for aisles of a given width"


def to_bays(problem: Problem) -> Iterator[str]:
    """For the genetic algorithms that cut up the floor."""
    yield from _beyond_the_papers(problem)
    for d in problem.departments:
        if d.fixed_size:
            yield f"is for departments given by area, and {d.name!r} has a fixed size"
    if problem.clearance:
        yield "cuts the whole floor into departments, which leaves no clearance"
    if any(d.move_cost for d in problem.departments):
        yield "has no cost of moving in its model"


def to_contours(problem: Problem) -> Iterator[str]:
    """For Norman, Arapoglu & Smith."""
    yield from to_bays(problem)
    for flow in problem.flows:
        if flow.amount > 0 and (metric := problem.metric_of(flow)) != "contour":
            ends = f"from {flow.source!r} to {flow.target!r}"
            yield f"needs the metric 'contour' for every flow, and the one {ends} is {metric}"


def to_fixed_sizes(problem: Problem) -> Iterator[str]:
    """For all that rests on the model of Dunker, Radons & Westkämper."""
    yield from _beyond_the_papers(problem)
    for d in problem.departments:
        if not d.fixed_size:
            yield f"is for departments of fixed size, and {d.name!r} is given by area"
