"""Plain, slow versions of the batch code, and random problems to try them on."""

import itertools
import math

import numpy as np

from fl_core import Department, Floor, Flow, Problem
from fl_core.structures.moves import random_bays


def random_problem(rng, count, *, spare=0.0, density=0.3, metrics=("rectilinear",), **fields):
    areas = rng.uniform(1, 9, count)
    height = math.sqrt(areas.sum()) * rng.uniform(0.7, 1.3)
    departments = [Department(f"d{k}", float(area), max_aspect=4) for k, area in enumerate(areas)]
    flows = [
        Flow(a.name, b.name, float(rng.integers(1, 20)), metric=str(rng.choice(metrics)))
        for a in departments
        for b in departments
        if a is not b and rng.random() < density
    ]
    return Problem(departments, flows, Floor(float(areas.sum() * (1 + spare) / height), height), **fields)


def random_cuts(plan, rng, count, deepest):
    cuts = random_bays(plan, rng, rng.random(count) < 0.5)
    cuts.level[1:-1] = rng.integers(0, deepest + 1, cuts.level[1:-1].shape)
    return cuts


def slice_floor(cells, levels, shares, room, level, turned):
    """Each cell's (left, bottom, right, top), by recursion. `levels` are the cuts between the cells."""
    if len(cells) == 1:
        return {cells[0]: room}
    left, bottom, right, top = room
    bounds = [0, *(k + 1 for k, cut in enumerate(levels) if cut == level), len(cells)]
    total, used, found = sum(shares[cell] for cell in cells), 0.0, {}
    for start, end in itertools.pairwise(bounds):
        low, used = used, used + sum(shares[cell] for cell in cells[start:end]) / total
        if (level + turned) % 2 == 0:
            part = left + low * (right - left), bottom, left + used * (right - left), top
        else:
            part = left, top - used * (top - bottom), right, top - low * (top - bottom)
        found |= slice_floor(cells[start:end], levels[start : end - 1], shares, part, level + 1, turned)
    return found


def plain_edges(plan, cuts, number):
    shares = plan.share if cuts.share is None else cuts.share[:, number].astype(float)
    cells, levels = cuts.order[:, number].tolist(), cuts.level[1:-1, number].tolist()
    found = slice_floor(cells, levels, shares, (0, 0, plan.width, plan.height), 0, int(cuts.turned[number]))
    return np.array([found[cell] for cell in range(plan.cells)]).T


def plain_cost(problem, layout):
    centres = {p.name: (p.x + p.width / 2, p.y + p.height / 2) for p in layout.departments}
    centres |= {dock.name: (dock.x, dock.y) for dock in problem.docks}
    total = 0.0
    for flow in problem.flows:
        dx, dy = (abs(a - b) for a, b in zip(centres[flow.source], centres[flow.target], strict=True))
        distance = {"rectilinear": dx + dy, "euclidean": math.hypot(dx, dy), "chebyshev": max(dx, dy)}
        total += problem.weight_of(flow) * distance[problem.metric_of(flow)] + flow.fixed_cost
    return total
