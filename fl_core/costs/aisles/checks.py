"""The rules that one layout's aisles break."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from fl_core.costs.aisles.doors import Access
from fl_core.costs.aisles.lines import Line, existing_lines, least_width, rectangles
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import gaps
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Violation


def strip_violations(problem: Problem, layout: Layout, lines: Sequence[Line]) -> Iterator[Violation]:
    """Strips that are off the floor, on something else or too narrow, and existing aisles that are gone."""
    assert problem.floor is not None
    near, width = length_tolerance(problem), least_width(problem)
    unit = math.sqrt(sum(d.footprint for d in problem.departments) / len(problem.departments))
    edges, blocked = layout.edges(), rectangles(area.edges for area in problem.blocked)
    existing = existing_lines(problem, near)
    for line in lines:
        strip, name = np.array(line.strip())[:, None], f"The aisle {line.describe()}"
        left, bottom, right, top = line.strip()
        if (out := max(-left, -bottom, right - problem.floor.width, top - problem.floor.height)) > near:
            yield Violation("aisle", (), f"{name} sticks out of the floor by {out:.6g}", out / unit)
        depth = -gaps(edges, strip).max(axis=0)
        for k in np.flatnonzero(depth > near).tolist():
            department = layout.departments[k].name
            text = f"{department!r} reaches {depth[k]:.6g} into the aisle {line.describe()}"
            yield Violation("aisle", (department,), text, float(depth[k]) / unit)
        depth = -gaps(blocked, strip).max(axis=0)
        for k in np.flatnonzero(depth > near).tolist():
            area = problem.blocked[k]
            text = f"{name} runs into the {'pillar' if area.pillar else 'blocked area'} {area.name!r}"
            yield Violation("aisle", (), text, float(depth[k]) / unit)
        if line.width < width - near and _uncovered(line, existing, near) > near:
            text = f"{name} is {line.width:g} wide, not {width:g}"
            yield Violation("aisle", (), text, (width - line.width) / unit)
    for line in existing:
        if (gone := _uncovered(line, lines, near)) > near:
            text = (
                f"The existing aisle {line.describe()} must stay, {line.width:g} wide, but {gone:.6g} of it"
            )
            yield Violation("aisle", (), f"{text} is missing", gone / unit)


def _uncovered(line: Line, others: Sequence[Line], near: float) -> float:
    """How much of a line lies on none of the others that are at least as wide."""
    spans = sorted(
        (other.low, other.high)
        for other in others
        if other.axis == line.axis and abs(other.at - line.at) <= near and other.width >= line.width - near
    )
    missing, reached = 0.0, line.low
    for low, high in [*spans, (line.high, line.high)]:
        missing += max(0.0, min(low, line.high) - reached)
        reached = max(reached, high)
    return missing


def reach_violations(access: Access, *, routed: bool) -> Iterator[Violation]:
    """Ends that the network does not reach, and aisles that are cut off from it.

    If the aisles were `routed` through the gaps, it is the gaps that are at fault.
    """
    problem, network, terminals = access.problem, access.network, access.terminals
    names, width = list(problem.index), least_width(problem)
    unreached: dict[int, bool] = {}
    for owner, doors in zip(terminals.owner.tolist(), access.chosen, strict=True):
        if owner in access.served and not any(map(access.reaches, doors)):
            unreached[owner] = bool(network.usable(doors, width))
    for owner, on_aisle in unreached.items():
        is_dock = owner >= len(problem.departments)
        end = f"the dock {names[owner]!r}" if is_dock else f"a door of {names[owner]!r}"
        if routed:
            text = f"No gap {width:g} wide leads to {end}"
        elif on_aisle:
            text = f"The aisle at {end} is not joined to the others"
        else:
            text = f"No aisle reaches {end}"
        yield Violation("aisle", (names[owner],), text, 1.0)
    label = network.components(width)
    apart = {
        label[a]: piece
        for piece, (a, _) in zip(network.pieces, network.piece_nodes, strict=True)
        if piece.width >= width - network.near and not access.main[a]
    }
    if apart and not any(unreached.values()):
        for piece in apart.values():
            yield Violation("aisle", (), f"The aisle {piece.describe()} is not joined to the others", 1.0)
