"""Finds the cuts of a given layout: for warm starts, islands and editing by hand."""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import length_tolerance
from fl_core.model.layout import Layout
from fl_core.structures.cuts import OUTER, Cuts
from fl_core.structures.floorplan import Floorplan

MAX_LEVEL = 100


@dataclass(frozen=True)
class Piece:
    """A cell, or empty floor if `cell` is None, with the level of the cut before it."""

    cell: int | None
    area: float
    level: int


def find_pieces(plan: Floorplan, layout: Layout) -> tuple[list[Piece], bool]:
    """The shallowest sequence of cuts that gives the layout, and whether it is turned.

    Where no straight cut separates some rectangles, the cut that crosses them least stands in for one.
    """
    blocked = plan.reserved_edges[:, plan.reserved >= plan.departments]
    left, bottom, right, top = np.concatenate([layout.edges(), blocked], axis=1)
    # (direction, start or end, cell)
    spans = np.array([[left, right], [plan.height - top, plan.height - bottom]])
    room = np.array([[0, plan.width], [0, plan.height]], dtype=float)
    near = 10 * length_tolerance(plan.problem)
    options = [(_slice(spans[::way], room[::way], near), way < 0) for way in (1, -1)]
    return min(options, key=lambda option: (max(p.level for p in option[0]), len(option[0])))


def _slice(spans: Array, floor: Array, near: float) -> list[Piece]:
    pieces: list[Piece] = []
    # Each task: cells, their room, the level to cut at, that of the cut before, whether the last try failed.
    tasks = [(np.arange(spans.shape[2]), floor, 0, OUTER, False)]
    while tasks:
        cells, room, level, before, stuck = tasks.pop()
        parts = _split(spans[level % 2], cells, room[level % 2], near, force=stuck) if len(cells) else []
        if not parts or (len(parts) == 1 and stuck):
            area = float(np.prod(np.maximum(room[:, 1] - room[:, 0], 0)))
            pieces.append(Piece(int(cells[0]) if len(cells) else None, area, min(before, MAX_LEVEL)))
            continue
        for number, (inside, span) in reversed(list(enumerate(parts))):
            part = room.copy()
            part[level % 2] = span
            tasks.append((inside, part, level + 1, level if number else before, len(parts) == 1))
    return pieces


def _split(spans: Array, cells: Array, room: Array, near: float, force: bool) -> list[tuple[Array, Array]]:
    """The strips of `room` along one direction, empty ones included, each with its cells."""
    cells = cells[np.argsort(spans[0, cells], kind="stable")]
    starts, reach = spans[0, cells], np.maximum.accumulate(spans[1, cells])
    gap = starts[1:] - reach[:-1]
    breaks = np.flatnonzero(gap > -near) + 1
    if force and len(gap) and not len(breaks):
        breaks = np.array([gap.argmax() + 1])
    parts, at = [], room[0]
    for first, last in zip([0, *breaks], [*breaks, len(cells)], strict=True):
        if starts[first] > at + near:
            parts.append((cells[:0], np.array([at, starts[first]])))
        at = reach[last - 1]
        parts.append((cells[first:last], np.array([starts[first], at])))
    if room[1] > at + near:
        parts.append((cells[:0], np.array([at, room[1]])))
    return parts


def plan_for(plan: Floorplan, layout: Layout) -> Floorplan:
    """A floorplan with fillers enough to give the layout exactly."""
    return Floorplan(plan.problem, sum(piece.cell is None for piece in find_pieces(plan, layout)[0]))


def encode(plan: Floorplan, layout: Layout, deepest: int = MAX_LEVEL) -> Cuts:
    """The encoding nearest to a layout in the problem's order, with no level above `deepest`."""
    pieces, turned = find_pieces(plan, layout)
    empty = sorted((k for k, piece in enumerate(pieces) if piece.cell is None), key=lambda k: -pieces[k].area)
    unused = list(range(plan.cells - plan.fillers, plan.cells))
    filler_at = {k: unused.pop() for k in empty[: plan.fillers]}
    extra = np.zeros(plan.cells)
    order, levels, level = [], [], MAX_LEVEL
    for k, piece in enumerate(pieces):
        level = min(level, piece.level)
        cell = filler_at.get(k, piece.cell)
        if cell is not None:
            order.append(cell)
            levels.append(min(level, deepest))
            extra[cell] = piece.area if piece.cell is None else 0
            level = MAX_LEVEL
    share = None
    if plan.fillers:
        extra = extra if extra.any() else plan.share - plan.least_share
        share = (plan.least_share + extra * (1 - plan.least_share.sum()) / extra.sum())[:, None]
    return Cuts(
        np.array(order + unused, np.int16)[:, None],
        np.array(levels + [0] * len(unused) + [OUTER], np.int8)[:, None],
        np.array([turned]),
        share,
    )
