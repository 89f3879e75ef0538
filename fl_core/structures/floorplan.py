"""The cells that a problem's floor is cut into, and the way from an encoding to a `Layout`."""

import math

import numpy as np

from fl_core.arrays import Array
from fl_core.model.fit import FLOOR_TOLERANCE, blocked_cells, spare_area
from fl_core.model.layout import Layout, Placement, place_at
from fl_core.model.problem import Problem
from fl_core.structures.cuts import Cuts, decode


def can_cut(problem: Problem) -> bool:
    """Whether bays and slicing trees can hold the problem: all are given by area, and may touch."""
    by_area = all(d.area is not None for d in problem.departments)
    return by_area and not problem.clearance and not problem.sites


def is_full(problem: Problem) -> bool:
    """Whether the floor has so little to spare that free placement would find nothing that cuts do not."""
    floor = problem.floor
    return floor is not None and spare_area(problem) < 0.005 * floor.width * floor.height


class Floorplan:
    """Cells are the departments, then the blocked rectangles, then fillers that hold the spare floor.

    A blocked rectangle or a pinned department is `reserved`: its cell must cover a given rectangle, and
    what the cell has beyond that stays empty. Reserved cells and fillers are `elastic`: a search may move
    spare floor between them. `fillers` asks for at least that many, where there is spare floor.
    """

    def __init__(self, problem: Problem, fillers: int = 0) -> None:
        assert problem.floor is not None
        self.problem = problem
        self.departments = len(problem.departments)
        self.width, self.height = problem.floor.width, problem.floor.height
        self._pins = {k: place_at(d, d.pin) for k, d in enumerate(problem.departments) if d.pin}
        blocked = blocked_cells(problem)
        pinned = Layout(tuple(self._pins.values())).edges().T.tolist()
        self.reserved = np.array(
            [*self._pins, *range(self.departments, self.departments + len(blocked))], int
        )
        self.reserved_edges = np.array(pinned + blocked, dtype=float).reshape(-1, 4).T

        areas = [d.footprint for d in problem.departments]
        typical = sum(areas) / len(areas)
        areas += [(right - left) * (top - bottom) for left, bottom, right, top in blocked]
        spare = spare_area(problem)
        if spare > FLOOR_TOLERANCE * self.width * self.height:
            self.fillers = max(fillers, min(2 + math.ceil(1.5 * spare / typical), 4 + self.departments // 3))
            least = areas + [0.0] * self.fillers
            areas = areas + [spare / self.fillers] * self.fillers
        else:
            self.fillers, least = 0, areas
            self.width = min(self.width, sum(areas) / self.height)
        self.cells = len(areas)
        self.share = np.array(areas) / sum(areas)
        self.least_share = np.array(least) / sum(areas)
        self.elastic = np.union1d(self.reserved, np.arange(self.cells - self.fillers, self.cells))
        self._single_share = self.share.astype(np.float32)

    def decode(self, cuts: Cuts) -> Array:
        """Left, bottom, right and top, shaped (4, cell, layout), in single precision."""
        return decode(cuts, self._single_share, self.width, self.height)

    def decode_exactly(self, cuts: Cuts) -> Array:
        """As `decode`, in double precision, with the rounding of elastic shares taken out."""
        if cuts.share is None:
            return decode(cuts, self.share, self.width, self.height)
        least = self.least_share[:, None]
        extra = np.zeros(cuts.share.shape)
        extra[self.elastic] = np.maximum(cuts.share - least, 0)[self.elastic]
        extra *= (1 - least.sum()) / np.maximum(extra.sum(axis=0), 1e-300)
        return decode(
            Cuts(cuts.order, cuts.level, cuts.turned, least + extra), self.share, self.width, self.height
        )

    def layout(self, cuts: Cuts, number: int = 0) -> Layout:
        """One layout of a batch."""
        return self.named(self.decode_exactly(cuts.take([number]))[:, :, 0])

    def named(self, edges: Array) -> Layout:
        """The layout with these edges, shaped (4, cell). Pinned departments stand at their pins."""
        edges = np.clip(edges[:, : self.departments].T, 0, [self.width, self.height] * 2).tolist()
        return Layout(
            tuple(
                self._pins.get(k) or Placement(d.name, left, bottom, right - left, top - bottom)
                for k, (d, (left, bottom, right, top)) in enumerate(
                    zip(self.problem.departments, edges, strict=True)
                )
            )
        )
