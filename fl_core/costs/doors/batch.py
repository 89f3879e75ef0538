"""The single-I/O cost inside a search. Edges are shaped (4, department, layout)."""

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.contour.batch import GridCost
from fl_core.costs.contour.network import GRID_FAR
from fl_core.costs.contour.paths import floyd_warshall
from fl_core.costs.doors.quick import place_quickly
from fl_core.costs.doors.terminals import Terminals
from fl_core.costs.metrics import Pairs
from fl_core.model.problem import Problem


class DoorCost(GridCost):
    """The cost of the flows and the doors after a quick placement: a little above the best placement's."""

    def __init__(self, problem: Problem, pairs: Pairs) -> None:
        super().__init__(problem, pairs)
        self._terminals = Terminals(problem)

    def _chunk_cost(self, edges: Array) -> Array:
        terminals, docks = self._terminals, len(self.problem.docks)
        every_corner = terminals.restricted or edges.shape[1] == 1
        network, departments, step = self._network(edges, walls=False, every_corner=every_corner)
        distance = floyd_warshall(network.arcs).transpose(2, 0, 1).astype(np.float32, order="C")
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
