"""The whole mixed-integer program: `model`, plus binaries that say how each pair of items is separated."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError
from fl_core.solvers.exact.highs import Program, Sparse, with_distances
from fl_core.solvers.exact.model import Model
from fl_core.solvers.exact.room import anchors
from fl_core.structures.free.scene import Scene


def check_binaries(binaries: int) -> None:
    if binaries not in (2, 3):
        raise InputError(f"The number of binaries for each pair is {binaries!r}: give 2 or 3.")


class FullModel:
    """Dunker, Radons & Westkämper (2003), section 2.1.3. `program` has a variable for each of `names`.

    With two binaries, one gives the axis along which a pair is separated and the other its order. With three,
    as in Das (1993), there is a binary for the order of the centres along each axis.
    """

    def __init__(self, scene: Scene, binaries: int = 2, symmetry: bool = True) -> None:
        from scipy import sparse

        check_binaries(binaries)
        self.scene, self.first, self.second = scene, *np.nonzero(np.triu(np.isfinite(scene.gap)))
        pairs = [f"{a + 1}_{b + 1}" for a, b in zip(self.first, self.second, strict=True)]
        kinds = ("axis", "order") if binaries == 2 else ("axis", "orderx", "ordery")
        self.model = model = Model(scene, [kind + pair for kind in kinds for pair in pairs])
        self.gap = scene.gap[self.first, self.second]
        self.first_separation = len(model.names) - binaries * len(pairs)
        numbers = np.arange(self.first_separation, len(model.names))
        self.axis, *orders = numbers.reshape(binaries, len(pairs))
        self.order = [orders[0], orders[-1]]  # the binaries that hold along x, and along y
        self.lower, self.upper = model.lower.copy(), model.upper.copy()
        blocked = [np.reshape(area.edges, (2, 2)) for area in scene.problem.blocked]
        self._span = np.ptp(np.vstack([model.room, *blocked]), axis=0)
        self.flow = self._flow_between()
        rows = [model.rows, *self._separations()]
        if binaries == 3:
            rows += self._centre_orders()
        if symmetry:
            rows += self._prefer_horizontal_lines() + self._break_symmetry()
        binary = np.arange(len(model.names)) >= model.first_binary
        program = with_distances(
            model.linear,
            sparse.vstack(rows),
            model.terms,
            model.weights,
            (self.lower, self.upper),
            binary,
            scene.unit,
        )
        self.names = model.names + [f"d{term + 1}" for term in range(len(model.weights))]
        self.least_cost = scene.fixed_cost
        self.program: Program = replace(
            program, rows=sparse.vstack([program.rows, self._least_distances()], format="csr")
        )

    def _flow_between(self) -> Array:
        """For each pair. The flows of a nested department count for all that it lies in."""
        scene = self.scene
        flow, holds = np.zeros((2, scene.items + 1, scene.items + 1))
        for links in scene.links.values():
            np.add.at(flow, (scene.owner[links.first], scene.owner[links.second]), links.weight)
        for item in range(scene.items):
            holds[scene.lineage(item), item] = 1
        return (holds @ (flow + flow.T) @ holds.T)[self.first, self.second]

    def _unless(self, binaries: Array, value: int, big: Array) -> Sparse:
        """0 where a binary has this value, else `big`."""
        model = self.model
        return model.constant(big) - model.multiple(binaries, big) if value else model.multiple(binaries, big)

    def _big(self, expressions: Sparse) -> Array:
        """The least big M that switches each constraint off."""
        return np.maximum(self.model.extremes(expressions)[1], 0)

    def _separations(self) -> list[Sparse]:
        """Equations 15 to 22."""
        model, rows = self.model, []
        for axis in range(2):
            for order, (a, b) in enumerate([(self.first, self.second), (self.second, self.first)]):
                apart = model.high[2 * a + axis] - model.low[2 * b + axis] + model.constant(self.gap)
                big = np.minimum(self._big(apart), self._span[axis] + self.gap)
                rows.append(
                    apart - self._unless(self.axis, axis, big) - self._unless(self.order[axis], order, big)
                )
        return rows

    def _centre_orders(self) -> list[Sparse]:
        rows = []
        for axis in range(2):
            lead = self.model.centre[2 * self.first + axis] - self.model.centre[2 * self.second + axis]
            for order, behind in enumerate((lead, -lead)):
                rows.append(behind - self._unless(self.order[axis], order, self._big(behind)))
        return rows

    def _prefer_horizontal_lines(self) -> list[Sparse]:
        """Equations 23 and 24: a vertical line separates only those that no horizontal one does."""
        model = self.model
        ends = (self.first, self.second), (self.second, self.first)
        spare = [model.low[2 * b + 1] - model.high[2 * a + 1] - model.constant(self.gap) for a, b in ends]
        return [row - self._unless(self.axis, 0, self._big(row)) for row in spare]

    def _break_symmetry(self) -> list[Sparse]:
        """Fix how the pair with the most flow lies, as far as mirroring or turning changes nothing."""
        scene = self.scene
        top = np.flatnonzero((scene.parent[self.first] < 0) & (scene.parent[self.second] < 0))
        if len(anchors(scene, 0)) or len(anchors(scene, 1)) or not len(top):
            return []
        pair = top[self.flow[top].argmax()]
        a, b = 2 * self.first[pair] + np.arange(2), 2 * self.second[pair] + np.arange(2)
        self.upper[[order[pair] for order in self.order]] = 0
        if self._span[0] == self._span[1]:
            self.lower[self.axis[pair]] = 1
        return [self.model.centre[a] - self.model.centre[b]]

    def _least_distances(self) -> Sparse:
        """Not in the paper: two points inside separated items are at least their depths and the gap apart.

        What these distances cost is added to `least_cost`.
        """
        from scipy import sparse

        scene = self.scene
        pair_of = {ends: pair for pair, ends in enumerate(zip(self.first, self.second, strict=True))}
        depth = (scene.half[scene.owner % scene.items, 0] - np.abs(scene.offset[:, 0])).min(axis=1)
        rows: list[dict[int, float]] = []
        start = len(self.model.names)
        for metric, links in scene.links.items():
            count = len(links.weight)
            for term, (p, q) in enumerate(zip(links.first, links.second, strict=True), start):
                pair = pair_of.get(tuple(sorted(scene.owner[[p, q]])))
                if pair is None or (least := depth[p] + depth[q] + self.gap[pair]) <= 0:
                    continue
                self.least_cost += float(least * self.model.weights[term - len(self.model.names)])
                if metric == "rectilinear":
                    axis = self.axis[pair]
                    rows += [{0: least, axis: -least, term: -1}, {axis: least, term + count: -1}]
                else:
                    rows.append({0: least, term: -1, term + count: -1})
            start += 2 * count
        data, columns = [v for row in rows for v in row.values()], [k for row in rows for k in row]
        starts = np.cumsum([0, *map(len, rows)])
        return sparse.csr_array((np.array(data, float), np.array(columns, int), starts), (len(rows), start))
