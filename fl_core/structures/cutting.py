"""Cuts a rough placement into bays, which is where a search of cuts starts."""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.structures.cuts import OUTER, Cuts
from fl_core.structures.floorplan import Floorplan


def bay_counts(plan: Floorplan, turned: bool) -> tuple[float, float]:
    """The fewest and the most bays of even width in which the departments keep their shape limits.

    The first is the larger where no width suits them all.
    """
    departments = plan.problem.departments
    length, span = (plan.height, plan.width) if turned else (plan.width, plan.height)
    longest = np.minimum([d.longest_side for d in departments], max(length, span))
    shortest = np.array([d.footprint for d in departments]) / np.minimum(longest, span)
    return length / longest.min(), length / shortest.max()


def cut_into_bays(plan: Floorplan, centres: Array, bays: int, turned: bool, rows: bool = False) -> Cuts:
    """Bays of even width that keep the cells' order in x and in y. `centres` is shaped (axis, cell).

    With `rows`, departments that are too small for the width share a row of their bay, which makes a tree.
    """
    across, along = (-centres[1], centres[0]) if turned else (centres[0], -centres[1])
    order = np.argsort(across, kind="stable")
    share = plan.share[order]
    bay = np.empty(plan.cells, int)
    bay[order] = (np.cumsum(share) - share / 2) * bays
    row = _rows(plan, bay, along, turned) if rows else np.arange(plan.cells)
    order = np.lexsort((across, row, along[row], bay))
    level = np.full(plan.cells + 1, OUTER, np.int8)
    level[1:-1] = (np.diff(bay[order]) == 0) * (1 + (np.diff(row[order]) == 0))
    shares = plan.share[:, None].astype(np.float32) if plan.fillers else None
    return Cuts(order.astype(np.int16)[:, None], level[:, None], np.array([turned]), shares)


def _rows(plan: Floorplan, bay: Array, along: Array, turned: bool) -> Array:
    """For each cell, the first cell of its row. Small ones gather, by size, until a row is deep enough."""
    row = np.arange(plan.cells)
    departments = plan.problem.departments
    area, longest = np.array([(d.footprint, d.longest_side) for d in departments]).T
    widths = np.bincount(bay, plan.share) * (plan.height if turned else plan.width)
    for number, width in enumerate(widths.tolist()):
        small = np.flatnonzero((bay[: len(area)] == number) & (longest < width))
        small = small[np.lexsort((along[small], np.log(area[small]) // 1.5))].tolist()
        first, depth, needed = None, math.inf, 0.0
        for k, cell in enumerate(small):
            rest = small[k:]
            if first is None or (depth >= needed and area[rest].sum() / width >= area[cell] / longest[cell]):
                first, depth, needed = cell, 0.0, 0.0
            row[cell] = first
            depth, needed = depth + area[cell] / width, max(needed, area[cell] / longest[cell])
    return row
