"""Random halls with aisles: those of `halls.py`, on a floor stretched to leave room for them."""

import math
from dataclasses import replace

import numpy as np

from benchmarks.halls import hall
from fl_core import Aisle, AisleRules, Blocked, Department, Floor, HandlingSystem, Layout, Position, Problem
from fl_core.model.fit import spare_area

WIDTH = 3.0
# Each kind's hall in `halls.py`, and the share of the floor that its departments take.
KINDS = {
    "box": ("rules", 0.69),
    "l-hall": ("l-hall", 0.66),
    "u-hall": ("u-hall", 0.6),
    "rules": ("rules", 0.62),
    "pinned": ("pinned", 0.58),
    "machines": ("machines", 0.45),
    "pillars": ("pillars", 0.5),
    "marked": ("marked", 0.52),
    "trucks": ("l-hall", 0.6),
    "doors": ("l-hall", 0.64),
    "existing": ("rules", 0.62),
    "moving": ("l-hall", 0.55),
}
_WITH_RULES = ("u-hall", "rules", "pinned", "machines", "marked")


def aisle_hall(kind: str, count: int, seed: int = 0, fill: float | None = None) -> Problem:
    """A hall of one of the `KINDS`. A third of the areas in `halls.py` become machines."""
    problem, planted = hall(KINDS[kind][0], count, seed)
    assert problem.floor is not None
    used = sum(d.footprint for d in problem.departments)
    k = math.sqrt(used / (used + spare_area(problem)) / (fill or KINDS[kind][1]))
    floor = Floor(round(k * problem.floor.width, 1), round(k * problem.floor.height, 1))
    kx, ky = floor.width / problem.floor.width, floor.height / problem.floor.height
    problem = replace(
        problem,
        name=f"{kind}-{count}-{seed}",
        metric="contour",
        floor=floor,
        departments=tuple(_departments(kind, problem, planted, kx, ky)),
        docks=tuple(replace(d, x=kx * d.x, y=ky * d.y) for d in problem.docks),
        blocked=tuple(_stretched(area, kx, ky) for area in problem.blocked),
        apart=problem.apart if kind in _WITH_RULES else (),
        aisles=AisleRules(WIDTH),
        doors=kind == "doors",
    )
    if kind == "trucks":
        systems = (
            HandlingSystem("truck", "contour", aisle_width=4.5),
            HandlingSystem("belt", "euclidean", 0.5),
        )
        names = np.random.default_rng(seed).choice(
            ["truck", "belt", ""], len(problem.flows), p=[0.15, 0.15, 0.7]
        )
        flows = (
            replace(flow, system=str(name) or None) for flow, name in zip(problem.flows, names, strict=True)
        )
        return replace(problem, systems=systems, flows=tuple(flows))
    if kind == "existing":
        x, y = round(0.4 * floor.width), round(0.45 * floor.height)
        existing = Aisle((0, y), (floor.width, y)), Aisle((x, y), (x, floor.height), width=4)
        return replace(problem, aisles=AisleRules(WIDTH, existing))
    return problem


def _stretched(area: Blocked, kx: float, ky: float) -> Blocked:
    area = replace(area, x=kx * area.x, y=ky * area.y)
    return area if area.name != "Yard" else replace(area, width=kx * area.width, height=ky * area.height)


def _departments(kind: str, problem: Problem, planted: Layout, kx: float, ky: float) -> list[Department]:
    """A pin keeps its place in the hall, but leaves room for an aisle to the docks' walls."""
    departments = []
    for number, (d, p) in enumerate(zip(problem.departments, planted.departments, strict=True)):
        if number % 3 == 0 and not d.fixed_size and kind != "pillars":
            d = Department(d.name, length=p.width, width=p.height, pin=d.pin, wall=d.wall)
        size = (None, None) if d.fixed_size else (p.width, p.height)
        x, y = kx * p.centre[0] - p.width / 2, ky * p.centre[1] - p.height / 2
        here = Position(x, y, size[0], size[1], p.pose or 0)
        pinned = d.pin and kind in _WITH_RULES and min(x, y) > WIDTH
        d = replace(d, pin=here if pinned else None, wall=d.wall if kind in _WITH_RULES else None)
        departments.append(replace(d, existing=here, move_cost=15 * d.footprint) if kind == "moving" else d)
    return departments
