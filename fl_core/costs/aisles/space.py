"""How much floor aisles take, and about how much is missing where they do not fit."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fl_core.costs.aisles.lines import (
    Line,
    aisle_flows,
    covered_area,
    existing_lines,
    least_width,
    rectangles,
    served_ends,
    width_for,
)
from fl_core.costs.aisles.network import Network
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import gaps
from fl_core.errors import InputError
from fl_core.model.fit import spare_area
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Violation

Edges = tuple[float, float, float, float]
_WASTE = 0.04, 0.15  # what a tight plan leaves empty beside an area and a machine, as a share of it
_CROWDED = ("floor", "overlap", "clearance", "blocked", "aisle")


def paving(problem: Problem, layout: Layout, lines: Sequence[Line], network: Network) -> tuple[Edges, ...]:
    """Each line's strip. Where it ends at a bend, a door or a dock, it takes half a width more if free."""
    assert problem.floor is not None
    taken = np.concatenate([layout.edges(), rectangles(area.edges for area in problem.blocked)], axis=1)
    room, near = np.array([0, 0, problem.floor.width, problem.floor.height]), network.near
    joints = {port.node for ports in network.ports.values() for port in ports}
    joints |= {node for node, links in enumerate(network.links) if len(links) > 1}
    places = np.array([network.nodes[node] for node in joints]).reshape(-1, 2)

    def extra(line: Line, end: float, before: float, after: float) -> float:
        square = np.array(line._replace(low=end, high=end).strip(before, after))
        on_floor = (square[:2] >= room[:2] - near).all() and (square[2:] <= room[2:] + near).all()
        free = (gaps(taken, square[:, None]).max(axis=0) >= -near).all()
        needed = (np.abs(places - line.point(end)).max(axis=1) <= near).any()
        return before + after if on_floor and free and needed else 0.0

    return tuple(
        line.strip(extra(line, line.low, line.width / 2, 0), extra(line, line.high, 0, line.width / 2))
        for line in lines
    )


def usual_need(problem: Problem) -> float:
    """About the floor that a tight plan needs beyond its departments' own.

    Each department with flows has its shortest side on half an aisle, and each dock needs a way in.
    """
    assert problem.floor is not None
    count, longest = len(problem.departments), max(problem.floor.width, problem.floor.height) / 2
    width = dict.fromkeys(served_ends(problem), least_width(problem))
    for flow in aisle_flows(problem):
        for end in {problem.index[flow.source], problem.index[flow.target]} & width.keys():
            width[end] = max(width[end], width_for(problem, flow))
    side = math.sqrt(sum(d.footprint for d in problem.departments) / count)
    need = sum(width[end] * side for end in width if end >= count)
    for number, d in enumerate(problem.departments):
        front = min(d.sides) if d.fixed_size else d.footprint / min(d.longest_side, longest)
        need += front * width.get(number, 0) / 2
    need = max(need, _existing_area(problem))
    for d in problem.departments:
        need += _WASTE[d.fixed_size] * d.footprint + 1.5 * problem.clearance * math.sqrt(d.footprint)
    return need


def _existing_area(problem: Problem) -> float:
    return covered_area(
        rectangles(line.strip() for line in existing_lines(problem, length_tolerance(problem)))
    )


def check_room(problem: Problem) -> None:
    """Raise `InputError` if the spare floor cannot hold even the existing aisles and a way between docks."""
    width, spare = least_width(problem), max(spare_area(problem), 0.0)
    docks = np.array([(dock.x, dock.y) for dock in problem.docks] or [(0, 0)], float)
    least = width * max(width, float(np.ptp(docks, axis=0).max())) if served_ends(problem) else 0.0
    if spare < (least := max(least, _existing_area(problem))) * (1 - 1e-6):
        missing = _rounded(max(usual_need(problem), least) - spare)
        raise InputError(
            f"Aisles {width:g} wide do not fit: the departments leave an area of {spare:.6g}, so about "
            f"{missing} more floor is missing. Enlarge the floor, or shrink the departments or the aisles."
        )


def shortage(
    problem: Problem, layout: Layout, strips: Sequence[Edges], broken: Sequence[Violation]
) -> Iterator[Violation]:
    """For a layout whose parts get in each other's way on a tight floor: about how much floor is missing.

    That is what lies off the floor or on something else, or else what a tight plan usually needs.
    """
    assert problem.floor is not None
    if not any(violation.kind in _CROWDED for violation in broken):
        return
    spare, need = spare_area(problem), usual_need(problem)
    if spare > 1.5 * need:
        return
    own = layout.edges()[:, [d.parent is None for d in problem.departments]]
    paved, room = rectangles(strips), np.array([problem.floor.width, problem.floor.height] * 2)[:, None]
    blocked = np.clip(rectangles(area.edges for area in problem.blocked if not area.pillar), 0, room)
    wanted = float(np.prod(own[2:] - own[:2], axis=0).sum()) + covered_area(paved) + covered_area(blocked)
    misplaced = wanted - covered_area(np.clip(np.concatenate([own, paved, blocked], axis=1), 0, room))
    if (missing := max(misplaced, need - spare)) > 1e-4 * wanted:
        text = (
            f"About {_rounded(missing)} more floor is missing for the departments and their aisles: "
            "enlarge the floor, or shrink the departments or the aisles"
        )
        yield Violation("space", (), text, 0.0)


def _rounded(area: float) -> str:
    return f"{float(f'{area:.2g}'):g}"
