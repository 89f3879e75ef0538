"""The cost along aisles inside a search. The layout is the last axis, and a set of aisles is a bit mask."""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.aisles.lines import aisle_flows, width_for
from fl_core.costs.checks import length_tolerance
from fl_core.costs.metrics import Pairs
from fl_core.model.problem import Problem


@dataclass(frozen=True)
class Ports:
    """How the ends of flows meet a network of straight aisles. Those in even slots run along x.

    edges      (4, end)       a door may be wherever this rectangle, or point, touches the edge of an aisle
    touched    (end,)         the aisles that it does touch
    extra      (end,)         the way from there to the end itself
    junctions  (2, junction)  where centre lines meet
    meeting    (junction,)    the aisles that meet there
    bits       (slot,)        each aisle's mask, without the layout axis
    width      (slot,)
    """

    edges: Array
    touched: Array
    extra: Array
    junctions: Array
    meeting: Array
    bits: Array
    width: Array


class AisleCost:
    """A shortest way stays on one aisle, or runs from junction to junction."""

    def __init__(self, problem: Problem) -> None:
        assert problem.floor is not None
        self._near = length_tolerance(problem)
        self._extent = problem.floor.width + problem.floor.height
        merged: dict[float, dict[tuple[int, ...], float]] = {}
        for flow in aisle_flows(problem):
            pair = tuple(sorted((problem.index[flow.source], problem.index[flow.target])))
            if pair[0] != pair[1]:
                weights = merged.setdefault(width_for(problem, flow), {})
                weights[pair] = weights.get(pair, 0.0) + problem.weight_of(flow)
        self._pairs = {
            width: Pairs(*np.array(list(weights)).T, np.array(list(weights.values())))  # type: ignore[call-arg]
            for width, weights in merged.items()
        }

    def cost(self, ports: Ports) -> tuple[Array, Array]:
        """Each layout's cost, and how many pairs no aisle joins."""
        total = np.zeros(ports.edges.shape[2], ports.edges.dtype)
        cut_off = np.zeros(len(total), int)
        for width, pairs in self._pairs.items():
            distance, far = self._distances(ports, pairs, width)
            total += np.einsum("p,pl->l", pairs.weight.astype(total.dtype), distance)
            cut_off += far.sum(axis=0)
        return total, cut_off

    def _distances(self, ports: Ports, pairs: Pairs, width: float) -> tuple[Array, Array]:
        """Each pair's distance on aisles so wide, and whether it has none, and so a typical one."""
        usable = np.bitwise_or.reduce(ports.bits[:, None] * (ports.width >= width - self._near))
        distance = np.minimum(
            self._on_one_aisle(ports, pairs, usable), self._by_junctions(ports, pairs, usable)
        )
        far = distance >= 50 * self._extent
        distance[far] = self._extent / 2
        distance += ports.extra.take(pairs.first, axis=0) + ports.extra.take(pairs.second, axis=0)
        return distance, far

    def _barred(self, masks: Array, dtype: np.dtype) -> Array:
        """Longer than any way where a mask is empty, and else 0."""
        return np.multiply(masks == 0, 100 * self._extent, dtype=dtype)

    def _on_one_aisle(self, ports: Ports, pairs: Pairs, usable: Array) -> Array:
        a, b = ports.edges.take(pairs.first, axis=1), ports.edges.take(pairs.second, axis=1)
        gap = np.maximum(a[:2], b[:2]) - np.minimum(a[2:], b[2:])
        gap *= gap > 0
        common = ports.touched.take(pairs.first, axis=0) & ports.touched.take(pairs.second, axis=0) & usable
        ways = []
        for width in np.unique(ports.width):
            masks = ports.bits[:, None] * (ports.width == width)
            for axis in (0, 1):
                ways.append(
                    gap[axis] + self._barred(common & np.bitwise_or.reduce(masks[axis::2]), gap.dtype)
                )
                ways[-1] += width
        return np.asarray(np.minimum.reduce(ways))

    def _by_junctions(self, ports: Ports, pairs: Pairs, usable: Array) -> Array:
        at, meeting = ports.junctions[:, :, None], (ports.meeting & usable)[:, None]
        gap = np.maximum(ports.edges[:2, None], at) - np.minimum(ports.edges[2:, None], at)
        direct = gap[0] + gap[1] + self._barred(meeting & ports.touched, at.dtype)  # (junction, end, layout)
        between = np.abs(at - ports.junctions[:, None]).sum(axis=0)
        between += self._barred(meeting & meeting[:, 0], at.dtype)
        reached = direct.copy()
        for junction in range(len(between)):
            np.minimum(between, between[junction, :, None] + between[junction], out=between)
        for junction in range(len(between)):
            np.minimum(reached, between[junction, :, None] + direct[junction], out=reached)
        whole = reached.take(pairs.first, axis=1)
        whole += direct.take(pairs.second, axis=1)
        return np.asarray(whole.min(axis=0, initial=100 * self._extent))
