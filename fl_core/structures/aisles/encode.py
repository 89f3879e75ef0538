"""Finds the spines nearest to a given layout: for warm starts, islands and today's layout."""

import numpy as np

from fl_core.costs.aisles.lines import Line
from fl_core.costs.checks import has_moved
from fl_core.model.layout import Layout
from fl_core.structures.aisles.hall import Hall, crosses
from fl_core.structures.aisles.sketch import Sketch
from fl_core.structures.aisles.spines import Spines


def encode(hall: Hall, layout: Layout) -> Spines:
    """A scored layout, which has aisles and doors. It is exact if each department stands at an aisle."""
    sketch = _sketch(hall, [Line.of(aisle, hall.needed_widths[0]) for aisle in layout.aisles])
    state, problem = sketch.state, hall.problem
    edges = np.concatenate([layout.edges(), hall.home[:, hall.count :]], axis=1)
    for end, box in enumerate(edges.T):
        doors = layout.departments[end].io if end < hall.count and hall.one_door[end] else ()
        target = np.tile(doors[0], 2) if doors else box
        slot = min(sketch.rays, key=lambda slot: _away(sketch.rays[slot], target))
        line = sketch.rays[slot]
        centre = (box[:2] + box[2:]) / 2
        state.lane[end] = 4 * slot + 2 * (centre[1 - line.axis] > line.at) + (centre[line.axis] < line.low)
        if end < hall.count:
            stays = hall.may_stay[end] and not has_moved(
                problem, problem.departments[end], layout.departments[end]
            )
            size = box[2:] - box[:2]
            state.stays[end], state.yields[end] = stays or hall.pinned[end], False
            state.depth[end] = np.clip(size[1 - line.axis], hall.shallowest[end], hall.deepest[end])
            door = line.nearest(tuple((target[:2] + target[2:]) / 2))[line.axis]
            state.door[end] = np.clip((door - box[line.axis]) / size[line.axis], 0, 1)
    moving = np.flatnonzero(~state.stays[:, 0])
    for row in np.unique(state.lane[moving, 0] >> 1).tolist():
        _line_up(hall, state, row, moving[state.lane[moving, 0] >> 1 == row], edges)
    return state


def _sketch(hall: Hall, lines: list[Line]) -> Sketch:
    """Breadth first from the existing aisles or the longest, the longest first, while there are slots."""
    sketch, near = Sketch(hall), hall.near
    waiting = sorted(lines, key=lambda line: line.low - line.high)
    for slot, fixed in hall.fixed.items():
        for line in lines:
            if (
                line.axis == fixed.axis
                and abs(line.at - fixed.at) <= near
                and line.low - near <= fixed.low <= line.high
            ):
                sketch.add(line._replace(at=fixed.at, width=fixed.width), None, slot)
                waiting = [other for other in waiting if other != line]
    if not sketch.rays:
        sketch.add(
            waiting.pop(0) if waiting else Line(0, hall.size[1] / 2, 0, hall.size[0], hall.widths[0]), None
        )
    while found := [(a, k) for k in sorted(sketch.rays) for a in waiting if crosses(a, sketch.rays[k], near)]:
        sketch.add(*found[0])
        waiting.remove(found[0][0])
    rays, parent, ties = sketch.rays, sketch.state.parent[:, 0], []
    meeting = [
        (a, b) for b in sorted(rays) for a in sorted(rays) if a < b and crosses(rays[a], rays[b], near)
    ]
    for a, b in meeting:
        if (parent[b], b) not in meeting:
            parent[b] = a
        elif parent[b] != a and (a, b) not in hall.crossings:
            ties.append(sorted((a, b), key=lambda slot: slot % 2))
    for number, tie in enumerate(ties[: hall.ties]):
        sketch.state.tie[:, number, 0] = tie
    return sketch


def _away(line: Line, box: np.ndarray) -> float:
    """How far a rectangle is from standing at an aisle; a little less, the longer their common stretch."""
    across = max(box[1 - line.axis] - line.at, line.at - box[3 - line.axis])
    along = max(box[line.axis], line.low) - min(box[line.axis + 2], line.high)
    return float(abs(across - line.width / 2) + max(along, 1e-3 * along))


def _line_up(hall: Hall, state: Spines, row: int, who: np.ndarray, edges: np.ndarray) -> None:
    """Give one side of an aisle its origin, at a department's edge, and its two lanes."""
    start, end = edges[row >> 1 & 1 :: 2, who]
    origin = start[np.abs(start - state.origin[row, 0]).argmin()]
    state.origin[row] = origin
    for forward, (first, last) in enumerate([(origin - end, origin - start), (start - origin, end - origin)]):
        reached = 0.0
        for k in sorted(np.flatnonzero((start >= origin) == forward), key=lambda k: first[k]):
            lead = first[k] - reached
            state.lane[who[k]], state.rank[who[k]] = 2 * row + forward, first[k] / hall.side
            state.lead[who[k]] = lead if lead > hall.eps else 0
            state.door[who[k]] = state.door[who[k]] if forward else 1 - state.door[who[k]]
            reached = last[k] + hall.problem.clearance
