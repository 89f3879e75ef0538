"""What `evaluate` needs when every flow passes through doors."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fl_core.costs.checks import length_tolerance
from fl_core.costs.contour.flows import doors_for
from fl_core.costs.doors.choices import Choices
from fl_core.costs.doors.terminals import Terminals
from fl_core.model.layout import Layout, place
from fl_core.model.problem import Problem
from fl_core.model.result import Violation


def with_doors(problem: Problem, layout: Layout) -> Layout:
    """The layout with its own doors, and quickly placed ones wherever a department lacks a way in or out."""
    if _has_only_own_points(problem, layout):
        bare = zip(problem.departments, layout.departments, layout.without_io().departments, strict=True)
        layout = Layout(tuple(without if d.fixed_size else p for d, p, without in bare))
    if all(doors_for(p, "in") and doors_for(p, "out") for p in layout.departments):
        return layout
    choices = Choices(problem, layout, keep=True)
    return choices.with_doors(choices.quick_doors())


def _has_only_own_points(problem: Problem, layout: Layout) -> bool:
    """Whether `io` is just where the poses put the points of fixed-size departments, which are not doors."""
    near = length_tolerance(problem)
    for department, p in zip(problem.departments, layout.departments, strict=True):
        own = place(department, p.x, p.y, p.pose or 0).io if department.fixed_size else p.io
        if p.io and (len(own) != len(p.io) or max(map(math.dist, own, p.io)) > near):
            return False
    return True


def door_costs(problem: Problem, layout: Layout) -> dict[str, float]:
    """The fixed cost of the doors, if any has one. Where input and output are separate, each counts."""
    terminals = Terminals(problem)
    if not terminals.price.any():
        return {}
    priced = zip(terminals.owner, terminals.role, terminals.price, strict=True)
    return {
        "doors": math.fsum(
            price * len(doors_for(layout.departments[k], role)) for k, role, price in priced if price
        )
    }


def door_violations(problem: Problem, layout: Layout, counted: Sequence[bool] = ()) -> tuple[Violation, ...]:
    """The doors that are off the wall, on a closed side, or too many: for all, or for those `counted`."""
    terminals = Terminals(problem)
    points = np.array([point for p in layout.departments for point in p.io], float).reshape(-1, 2).T
    near = 2 * length_tolerance(problem)
    is_open = terminals.on_open_side(layout.edges()[..., None], points[..., None], near)[..., 0]
    starts = np.cumsum([0] + [len(p.io) for p in layout.departments])

    def faults(number: int) -> Iterator[str]:
        p, rules = layout.departments[number], problem.departments[number].doors
        for (x, y), fine in zip(p.io, is_open[number, starts[number] :], strict=False):
            if not fine:
                inside = min(x - p.x, y - p.y, p.x + p.width - x, p.y + p.height - y)
                where = "not on its wall" if abs(inside) > near else "on a side that may have none"
                yield f"has a door at ({x:g}, {y:g}), which is {where}"
        kinds = {"in": "input doors", "out": "output doors"} if rules.separate else {"both": "doors"}
        for role, kind in kinds.items():
            if (count := len(doors_for(p, role))) > rules.count and (not counted or counted[number]):
                yield f"has {count} {kind}, but may have {rules.count}"

    return tuple(
        Violation("door", (p.name,), f"{p.name!r} {text}", 1.0)
        for number, p in enumerate(layout.departments)
        for text in faults(number)
    )
