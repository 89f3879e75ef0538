"""The single-I/O cost inside a search. Edges are shaped (4, department, layout)."""

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.contour.batch import GridCost
from fl_core.costs.contour.network import GRID_FAR
from fl_core.costs.contour.paths import all_distances
from fl_core.costs.doors.quick import place_quickly
from fl_core.costs.doors.terminals import Terminals
from fl_core.costs.metrics import Pairs, end_edges
from fl_core.model.problem import Problem

_CENTRES = 0.11  # what the distances between centres add to a guess
_LEEWAY = 0.96


class DoorCost(GridCost):
    """The cost of the flows and the doors after a quick placement: a little above the best placement's."""

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        super().__init__(problem, pairs)
        self._terminals = Terminals(problem)
        self._ratio = 0.0  # of the cost to its guess, in the cheaper layouts of the last batch

    def cost(self, edges: Array, limit: Array | None = None) -> Array:
        """It also skips the layouts that are only very likely to be above `limit`.

        The gaps between departments are a weak bound here, yet the cost follows them closely within a search.
        """
        if limit is None:
            return super().cost(edges)
        centres = end_edges(self.problem, np.tile((edges[:2] + edges[2:]) / 2, (2, 1, 1)))[:2]
        apart = np.abs(centres.take(self.pairs.first, axis=1) - centres.take(self.pairs.second, axis=1))
        guess = self.bound(edges) + _CENTRES * np.einsum("p,pl->l", self._weight, apart[0] + apart[1])
        total = super().cost(edges, np.where(_LEEWAY * self._ratio * guess <= limit, limit, -1))
        known = np.isfinite(total) & (guess > 0)
        ratios = np.sort(total[known] / guess[known])
        self._ratio = float(ratios[len(ratios) // 10]) if len(ratios) > 3 else _LEEWAY * self._ratio
        return total

    def _chunk_cost(self, edges: Array) -> Array:
        terminals, docks = self._terminals, len(self.problem.docks)
        every_corner = terminals.restricted or edges.shape[1] == 1
        network, departments, step = self._network(edges, walls=False, every_corner=every_corner)
        distance = all_distances(network.arcs).transpose(2, 0, 1).astype(np.float32, order="C")
        distance *= step

        on_wall = terminals.on_open_side(departments, network.nodes, 1)  # (department, node, layout)
        on_wall[:, 1:] &= (network.nodes[:, 1:] != network.nodes[:, :-1]).any(axis=0)
        closed = ~on_wall.any(axis=1)  # with no open side, a department is as good as cut off
        on_wall[:, 0] |= closed
        allowed = np.zeros((len(on_wall) + docks, *distance.shape[:2]), bool)
        allowed[: len(on_wall), :, docks:] = on_wall.swapaxes(1, 2)
        allowed[len(on_wall) + np.arange(docks), :, np.arange(docks)] = True
        _, cost = place_quickly(terminals, distance, allowed[terminals.owner])
        return cost + closed.sum(axis=0) * (self.pairs.weight.sum() * step * float(GRID_FAR))
