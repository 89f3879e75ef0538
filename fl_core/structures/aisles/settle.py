"""Takes the rounding of single precision out of one encoding: what nearly touches then does so exactly."""

from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.lines import Line, rectangles
from fl_core.costs.metrics import gaps
from fl_core.model.layout import Layout
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.plan import Plan
from fl_core.structures.aisles.spines import Spines

_PASSES = 3  # a department's edge may hang on an aisle that has just been settled


def settled(hall: Hall, state: Spines) -> Spines:
    """A copy whose aisles, origins and depths go to the edges that they miss by a hair."""
    state, floor = state.take([0]), np.concatenate([[0, 0], hall.size])[:, None]
    still = np.concatenate([floor, hall.obstacles, hall.home[:, hall.homed]], axis=1)
    for _ in range(_PASSES):
        plan = Plan(hall, state, np.float64)
        at, half, built = state.at[:, 0], plan.skeleton.half[:, 0], plan.built[:, 0]
        for axis in (0, 1):
            fixed, placed = still[axis::2].ravel(), plan.edges[axis::2, : hall.count].ravel()
            crossing = built & (hall.axis != axis)
            for slot in np.flatnonzero(crossing & ~hall.is_fixed):
                beside = [np.append(edges - half[slot], edges + half[slot]) for edges in (fixed, placed)]
                at[slot] = _snapped(
                    at[slot], np.append(beside[0], hall.dock_points[axis]), beside[1], hall.eps
                )
            fixed = np.concatenate([fixed, (at - half)[crossing], (at + half)[crossing]])
            for row in np.flatnonzero(hall.axis.repeat(2) == axis):
                state.origin[row] = _snapped(state.origin[row, 0], fixed, placed, hall.eps)
            for k in np.flatnonzero(~hall.machine & (state.lane[: hall.count, 0] >> 2 & 1 != axis)):
                slot, away = state.lane[k, 0] >> 2, (state.lane[k, 0] & 2) - 1
                front = at[slot] + away * half[slot]
                depth = abs(_snapped(front + away * state.depth[k, 0], fixed, placed[:0], hall.eps) - front)
                state.depth[k] = np.clip(depth, hall.shallowest[k], hall.deepest[k])
    return state


def flush(hall: Hall, layout: Layout) -> Layout:
    """Walls that still miss an aisle by a hair go to it, with their doors. A machine goes as a whole."""
    lines = [Line.of(aisle, 0.0) for aisle in layout.aisles]
    strips = rectangles(line.strip(line.width / 2, line.width / 2) for line in lines)
    placed = []
    for k, (p, was) in enumerate(zip(layout.departments, layout.edges().T, strict=True)):
        touched = strips[:, gaps(strips, was[:, None]).max(axis=0) <= hall.eps]
        edges = np.array([_snapped(was[side], touched[side ^ 2], was[:0], hall.eps) for side in range(4)])
        if hall.machine[k]:
            low, high = (edges - was).reshape(2, 2)
            edges = was + np.tile(np.where(abs(low) > abs(high), low, high), 2)
        if np.abs(edges - was).max() > 1e-6 * hall.eps and not hall.pinned[k]:
            x, y, right, top = edges.tolist()
            io = tuple(
                (_snapped(a, edges[0::2], was[:0], hall.eps), _snapped(b, edges[1::2], was[:0], hall.eps))
                for a, b in p.io
            )
            size = (p.width, p.height) if hall.machine[k] else (right - x, top - y)
            p = replace(p, x=x, y=y, width=size[0], height=size[1], io=io)
        placed.append(p)
    return replace(layout, departments=tuple(placed))


def _snapped(value: float, fixed: Array, loose: Array, eps: float) -> float:
    """A `fixed` mark within `eps`, or else a `loose` one that is not just where the value itself puts it."""
    for marks in (fixed, loose[np.abs(loose - value) > 1e-6 * eps]):
        if len(near := marks[np.abs(marks - value) <= eps]):
            return float(near[np.abs(near - value).argmin()])
    return value
