"""Where a gain would flatter: shapes without a limit, and flows that cost nothing."""

import math
from dataclasses import replace

from fl_core import Department, InputError, Problem, Result, check_fit

LIMITS = (4, 5, 7, 10, 20)
"""The aspect limits to propose: the first that the floor allows."""
AISLE_WIDTHS = {"m": 3, "cm": 300, "mm": 3000, "ft": 10, "in": 120, "yd": 3}
"""About what a forklift needs."""


def unlimited(problem: Problem) -> list[Department]:
    """The departments that a search may draw out into thin strips."""
    if problem.sites:
        return []
    ends = {name for flow in problem.flows for name in (flow.source, flow.target)}
    return [
        d
        for d in problem.departments
        if d.name in ends and d.area and not (d.max_aspect or d.min_side or d.pin)
    ]


def proposed_limit(problem: Problem) -> float:
    names = {d.name for d in unlimited(problem)}
    for limit in LIMITS:
        departments = (replace(d, max_aspect=limit) if d.name in names else d for d in problem.departments)
        try:
            check_fit(replace(problem, departments=tuple(departments), flows=()))
        except InputError:
            continue
        return limit
    return LIMITS[0]


def free_flows(result: Result) -> int:
    """How many flows cost nothing only because contour distance starts and ends at any wall."""
    if result.problem.doors or result.problem.aisles or result.problem.sites:
        return 0
    near = 0.01 * _middling_side(result.problem)  # A free placement leaves hairline gaps.
    return sum(
        flow.metric == "contour" and flow.amount > 0 and flow.distance <= near for flow in result.flows
    )


def proposed_aisle(problem: Problem) -> float:
    """Without a unit, a quarter of the side of a middling department."""
    return AISLE_WIDTHS.get(problem.units.length or "") or float(f"{_middling_side(problem) / 4:.1g}")


def _middling_side(problem: Problem) -> float:
    areas = sorted(d.footprint for d in problem.departments)
    return math.sqrt(areas[len(areas) // 2])
