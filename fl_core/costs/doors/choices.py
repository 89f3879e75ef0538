"""The door placement problem of one layout."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.checks import length_tolerance
from fl_core.costs.contour.aisles import AisleMap
from fl_core.costs.contour.flows import doors_for
from fl_core.costs.doors.quick import place_quickly
from fl_core.costs.doors.terminals import Terminals
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem

Doors = Sequence[Sequence[int]]  # the sites of each terminal's doors


class Choices:
    """The sites that each terminal may choose from. Sites are the docks, then the nodes of the network.

    With `keep`, terminals that have doors in the layout keep them. One with no open side may use any.

    distance  (site, site)        longer than any path where there is none
    allowed   (terminal, site)
    options   (terminal, option)  the allowed sites, `counts` (terminal,) of them, padded with the first
    """

    def __init__(self, problem: Problem, layout: Layout, *, keep: bool = False) -> None:
        self.layout = layout
        self.terminals = terminals = Terminals(problem)
        count, near = len(layout.departments), length_tolerance(problem)
        self._kept = [
            doors_for(layout.departments[owner], role) if keep and owner < count else []
            for owner, role in zip(terminals.owner, terminals.role, strict=True)
        ]
        points = [(dock.x, dock.y) for dock in problem.docks] + [p for doors in self._kept for p in doors]
        aisles = AisleMap(
            problem, layout, points, every_corner=terminals.restricted or count == 1, facing=True
        )
        self.places = aisles.places[:, count:]
        distance = aisles.distance[count:, count:]
        np.fill_diagonal(distance, 0)
        self.far = 1e3 * (distance[np.isfinite(distance)].max() + near)
        self.distance = np.minimum(distance, self.far)

        on_wall = terminals.on_open_side(aisles.edges[..., None], self.places[..., None], near / 2)[..., 0]
        on_wall[:, : len(points)] = False
        self.closed = np.flatnonzero(~on_wall.any(axis=1))  # the departments with no open side
        on_wall[self.closed] = aisles.distance[self.closed, count:] == 0
        self.allowed = np.concatenate([on_wall, np.eye(len(problem.docks), len(distance), dtype=bool)])[
            terminals.owner
        ]
        site = len(problem.docks)
        for terminal, doors in enumerate(self._kept):
            if doors:
                self.allowed[terminal] = np.isin(np.arange(len(distance)), range(site, site + len(doors)))
                site += len(doors)
        self.counts = self.allowed.sum(axis=1)
        options = np.argsort(~self.allowed, axis=1, kind="stable")[:, : self.counts.max()]
        self.options = np.where(np.arange(options.shape[1]) < self.counts[:, None], options, options[:, :1])
        self.weight = terminals.weight[terminals.first, terminals.second]  # (pair,)

    def flow_cost(self, sites: Array) -> Array:
        """The cost of the flows with one door for each terminal: `sites` is shaped (..., terminal)."""
        first, second = sites[..., self.terminals.first], sites[..., self.terminals.second]
        return self.distance.take(first * len(self.distance) + second) @ self.weight

    def cost(self, doors: Doors) -> float:
        """The cost of the flows, each between its nearest two doors, and of the doors themselves."""
        most = max(map(len, doors))
        sites = np.array([np.resize(own, most) for own in doors])
        pairs = self.distance[sites[self.terminals.first, :, None], sites[self.terminals.second, None]]
        return float(
            pairs.min(axis=(1, 2)) @ self.weight + self.terminals.price @ [len(own) for own in doors]
        )

    def pair_distances(self) -> Array:
        """The distance between the options of each pair with flow, shaped (pair, option, option)."""
        return self.distance[
            self.options[self.terminals.first, :, None], self.options[self.terminals.second, None]
        ]

    def bound(self) -> float:
        """A lower bound: every flow has its best two doors, as under contour distance."""
        return float(self.pair_distances().min(axis=(1, 2)) @ self.weight + self.terminals.price.sum())

    def quick_doors(self) -> Doors:
        """The doors that a search would assume, improved for a few more sweeps."""
        doors, _ = place_quickly(self.terminals, self.distance[None], self.allowed[:, None], sweeps=4)
        return [sorted(set(own)) for own in doors[..., 0].tolist()]

    def with_doors(self, doors: Doors) -> Layout:
        """The layout with these doors, and those that it keeps."""
        placed = []
        for number, placement in enumerate(self.layout.departments):
            own = np.flatnonzero(self.terminals.owner == number).tolist()
            io, roles = [], []
            if any(self._kept[terminal] for terminal in own):
                io, roles = list(placement.io), list(placement.io_roles or ("both",) * len(placement.io))
            for terminal in own:
                if not self._kept[terminal]:
                    io += [(x, y) for x, y in self.places[:, sorted(set(doors[terminal]))].T.tolist()]
                    roles += [str(self.terminals.role[terminal])] * (len(io) - len(roles))
            placed.append(
                replace(placement, io=tuple(io), io_roles=() if set(roles) == {"both"} else tuple(roles))
            )
        return Layout(tuple(placed))
