"""Lets a batch of free placements settle: flows pull, and every broken rule pushes back like a spring.

The energy is the cost + stiffness / 2 x the sum of the squared misses. It falls by gradient steps with
momentum. The relations are derived afresh every few steps, so departments slide past each other.
"""

from dataclasses import replace

import numpy as np

from fl_core.arrays import Array
from fl_core.model.fit import spare_area
from fl_core.structures.free.placings import Frame, Placings
from fl_core.structures.free.pull import Pull
from fl_core.structures.free.relations import Inequalities, Relations

STEPS = 8  # between two derivations of the relations
_MOMENTUM = 0.75
_STRIDE = 0.15  # the longest step
_REACH = 0.25  # rules that hold by more than this are left out until the next derivation
_BLUR = 3.0  # over the stiffness: the length over which the kinks of a distance are rounded off
_RIGID = 1e12  # a stiffness at which the flows do nothing


class Relaxation:
    """Moves centres and stretches in place."""

    def __init__(self, frame: Frame) -> None:
        self.frame, self.pull, self.relations = frame, Pull(frame), Relations(frame)
        problem = frame.scene.problem
        spare = (
            1 if problem.floor is None else spare_area(problem) / (problem.floor.width * problem.floor.height)
        )
        self._margin = float(np.clip(spare / 20, 0, 2e-3))
        self._pull_every = 2 if self.pull.count < 8 * frame.rows else 4  # many flows add up to a steady pull

    def settle(
        self,
        placings: Placings,
        stiffnesses: list[float],
        *,
        turning: bool = False,
        margin: float = 0.0,
        momentum: float = _MOMENTUM,
    ) -> tuple[Array, Array]:
        """Some steps at each of the `stiffnesses`. Gives about what `misses` would, at no further cost.

        With `turning`, machines may take any shape between their two. Departments keep an extra `margin`.
        """
        frame, shape = self.frame, placings.shape
        dtype = shape.dtype
        before = shape[2].copy()
        free = ~frame.hold(placings)
        if turning:
            np.copyto(shape[2], before.clip(*frame.stretches[..., None]), where=free)
        shaped = free if turning else free & ~frame.machine[:, None]
        mobile = np.stack([free, free, shaped]).astype(dtype)
        least, most = np.where(shaped, frame.stretches[..., None], shape[2]).astype(dtype)
        offsets = self.pull.offsets(placings.pose, dtype)
        total = self.pull.total[:, None]
        velocity, slope = np.zeros_like(shape), np.empty_like(shape)
        edges = np.empty((4, *shape.shape[1:]), dtype)
        for stiffness in stiffnesses:
            blur = min(_BLUR / stiffness, 1.0)
            for step in range(STEPS):
                half = frame.half(shape)
                np.subtract(shape[:2], half, out=edges[:2])
                np.add(shape[:2], half, out=edges[2:])
                if step == 0:
                    rules = self.relations.find(edges, placings.pose, _REACH)
                    rules.gap[: rules.separations] += margin
                excess = rules.excess(edges)
                if step == 0:
                    rate = mobile * self._rates(rules, excess, half, total / (blur * stiffness))
                if step % self._pull_every == 0:
                    pull = self.pull.slope(shape[:2], half, offsets, blur) / dtype.type(stiffness)
                miss = np.maximum(excess, 0, dtype=float)
                push = np.bincount(rules.below, miss, edges.size) - np.bincount(rules.above, miss, edges.size)
                push = push.astype(dtype).reshape(edges.shape)
                np.add(push[:2], push[2:], out=slope[:2])
                slope[:2] += pull
                half *= push[2:] - push[:2]
                np.subtract(half[0], half[1], out=slope[2])
                slope *= rate
                velocity *= momentum
                velocity -= slope
                np.minimum(np.maximum(velocity, -_STRIDE, out=velocity), _STRIDE, out=velocity)
                shape += velocity
                np.minimum(np.maximum(shape[2], least, out=shape[2]), most, out=shape[2])
        return _sums(rules, miss, len(placings))

    def nudge(self, placings: Placings) -> None:
        """Only the springs act, and gently, so that nothing moves further than it must."""
        self.settle(placings, [_RIGID] * 16, momentum=0.1)

    def legalized(self, placings: Placings) -> Placings:
        """Copies in double precision, in which the flows have let go and the springs have done all they can.

        They aim for a margin between departments, so that they need not settle to the last digit.
        """
        legal = replace(placings.take(np.arange(len(placings))), shape=placings.shape.astype(float))
        self.settle(
            legal, [*np.geomspace(300, 1e5, 6).tolist(), *[_RIGID] * 8], margin=self._margin, momentum=0.88
        )
        self.settle(legal, [_RIGID] * 3, momentum=0.1)
        return legal

    def _rates(self, rules: Inequalities, excess: Array, half: Array, pulled: Array) -> Array:
        """Each variable's step for a unit of slope: less, the more springs act on it."""
        size, touching = 2 * half.size, np.flatnonzero(excess > -0.05)
        ends = np.concatenate([rules.below.take(touching), rules.above.take(touching)])
        springs = np.bincount(ends, minlength=size).astype(half.dtype).reshape(2, *half.shape).sum(axis=0) + 1
        bending = (springs * half * half).sum(axis=0, keepdims=True) + 1e-3
        return 1 / np.concatenate([springs + pulled / 2, bending])

    def misses(self, placings: Placings) -> tuple[Array, Array]:
        """For each layout, the sum of its misses, and that of their squares."""
        edges = self.frame.edges(placings.shape)
        rules = self.relations.find(edges, placings.pose, 0)
        miss = np.maximum(rules.excess(edges), 0)
        cells = np.concatenate([rules.below, rules.above]) % placings.miss.size
        placings.miss[:] = np.bincount(cells, np.tile(miss, 2), placings.miss.size).reshape(-1, len(placings))
        return _sums(rules, miss, len(placings))

    def cost(self, placings: Placings, contour: bool = True) -> Array:
        """Of flows and moves, in units of the pull's scale."""
        shape = placings.shape
        offsets = self.pull.offsets(placings.pose, shape.dtype)
        cost = self.pull.cost(shape[:2], self.frame.half(shape), offsets, contour)
        if self.frame.move_cost.any():
            cost += (self.frame.move_cost / self.pull.scale) @ ~placings.stay
        return cost


def _sums(rules: Inequalities, miss: Array, layouts: int) -> tuple[Array, Array]:
    layout = rules.below % layouts
    return np.bincount(layout, miss, layouts), np.bincount(layout, miss * miss, layouts)
