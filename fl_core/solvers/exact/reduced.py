"""The reduced model, in which it is settled which side of each other item an item lies on.

With it comes the improvement loop of Dunker, Radons & Westkämper (2003, section 3.1.2). A *pair* is two items
that may not overlap. Its `axis` is the paper's S^D, 0 if a vertical line separates them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fl_core.arrays import Array
from fl_core.solvers.exact.highs import QUICK, Program, Sparse, solve_linear, solve_program, with_distances
from fl_core.solvers.exact.model import Model
from fl_core.structures.free.scene import Plan, Scene

_REMEMBERED = 5000  # solutions of the mixed-integer problem


@dataclass(frozen=True)
class Solution:
    """A solved reduced model."""

    cost: float
    plan: Plan
    axis: Array  # (pair,)


# Takes keys that sort the items along each axis, each pair's axis, and a plan whose poses it may start from.
Solver = Callable[[Array, Array, Plan], Solution | None]


class Reduced:
    """Solves the model for given separations. `solves` counts how often."""

    def __init__(self, scene: Scene, seconds_left: Callable[[], float | None] = lambda: None) -> None:
        self.seconds_left = seconds_left
        self.scene, self.model = scene, Model(scene)
        model = self.model
        self.first, self.second = np.nonzero(np.triu(np.isfinite(scene.gap)))
        self.gap = scene.gap[self.first, self.second]
        self.solves = 0
        self._solved: dict[bytes, Array | None] = {}
        least, most = model.extremes(model.terms)
        sign = 1.0 * (least >= 0) - 1.0 * ((most <= 0) & (least < 0))  # where it cannot change
        self.linear = model.linear + (sign * model.weights) @ model.terms
        self.terms, self.weights = model.terms[np.flatnonzero(sign == 0)], model.weights[sign == 0]
        # Whether branching on the poses takes only a moment.
        self.small = len(model.names) - model.first_binary <= 40 and len(self.weights) <= 150

    def _separations(self, order: Array, axis: Array) -> Array:
        """For items sorted by `order` (item, axis): rows of first, second and axis, but for the implied."""
        swap = order[self.first, axis] > order[self.second, axis]
        a, b = np.where(swap, self.second, self.first), np.where(swap, self.first, self.second)
        before = np.zeros((2, self.scene.items, self.scene.items), np.float32)
        before[axis, a, b] = 1
        implied = (before @ before)[axis, a, b] > 0
        keep = ~implied | (self.gap > 2 * self.gap.min(initial=np.inf) + 2 * self.scene.half.min())
        return np.array([a, b, axis], np.int32)[:, keep]

    def _rows(self, separations: Array) -> Sparse:
        """The model's constraints, and equations 19 to 22."""
        from scipy import sparse

        model, (a, b, axis) = self.model, separations
        apart = model.high[2 * a + axis] - model.low[2 * b + axis] + model.constant(self.scene.gap[a, b])
        return sparse.vstack([model.rows, apart], format="csr")

    def _solution(self, values: Array | None, axis: Array) -> Solution | None:
        return None if values is None else Solution(self.model.cost(values), self.model.plan(values), axis)

    def _held(self, rows: Sparse, values: Array) -> Array | None:
        """Solve for the positions alone."""
        lower, upper, start = self.model.lower.copy(), self.model.upper.copy(), self.model.first_binary
        lower[start:] = upper[start:] = values[start:]
        return self._linear(rows, lower, upper)

    def _linear(self, rows: Sparse, lower: Array, upper: Array) -> Array | None:
        return solve_linear(self.linear, rows, self.terms, self.weights, (lower, upper), self.seconds_left())

    def solve_positions(self, order: Array, axis: Array, plan: Plan) -> Solution | None:
        """The best positions under the poses and other choices of a plan; `None` if there are none."""
        self.solves += 1
        return self._solution(
            self._held(self._rows(self._separations(order, axis)), self._mirrored(plan)), axis
        )

    def solve_rounded(self, order: Array, axis: Array, plan: Plan) -> Solution | None:
        """Relax the poses, round them, and solve for the positions. If they do not fit, try the plan's."""
        self.solves += 1
        model, rows = self.model, self._rows(self._separations(order, axis))
        values = self._linear(rows, model.lower, model.upper)
        if values is None:
            return None
        relaxed = model.plan(values)
        values = self._held(rows, self._mirrored(relaxed))
        if values is None:
            values = self._held(rows, self._mirrored(Plan(relaxed.centre, plan.pose)))
        return self._solution(values, axis)

    def solve_exactly(self, order: Array, axis: Array, plan: Plan) -> Solution | None:
        """The paper's remaining mixed-integer problem. It has no use for the plan."""
        self.solves += 1
        separations = self._separations(order, axis)
        key = separations.tobytes()
        if key not in self._solved:  # the children of a population that converges are much alike
            if len(self._solved) >= _REMEMBERED:
                self._solved.clear()
            self._solved[key] = self._branch(self._rows(separations))
        return self._solution(self._solved[key], axis)

    @cached_property
    def _distances(self) -> Program:
        """The mixed-integer problem without the rows of `_rows`."""
        model = self.model
        binary, bounds = np.arange(len(model.names)) >= model.first_binary, (model.lower, model.upper)
        none = model.constant([])
        return with_distances(self.linear, none, self.terms, self.weights, bounds, binary, self.scene.unit)

    def _branch(self, rows: Sparse) -> Array | None:
        from scipy import sparse

        program, count = self._distances, rows.shape[1]
        wide = sparse.csr_array((rows.data, rows.indices, rows.indptr), (rows.shape[0], len(program.lower)))
        program = replace(program, rows=sparse.vstack([wide, program.rows], format="csr"))
        values = solve_program(
            program, QUICK | {"node_limit": 2000, "time_limit": self.seconds_left()}
        ).values
        if values is None:
            return None
        values = np.where(program.binary, values.round(), values)[:count]
        leaks = (rows @ values).max(initial=0) > self.scene.near / 100  # through a big M
        return self._held(rows, values) if leaks else values

    def _mirrored(self, plan: Plan) -> Array:
        """A plan's variables, after each item has taken its best pose among those of the same extent."""
        model, scene = self.model, self.scene
        values = model.values(plan)
        for item, poses in enumerate(model.poses):
            extents = scene.half[item, poses]
            alike = np.flatnonzero((extents == scene.half[item, plan.pose[item]]).all(axis=1))
            if len(alike) > 1:
                trials = values[:, None].repeat(len(alike), axis=1)
                trials[model.pose_binaries[item]] = np.arange(1, len(poses))[:, None] == alike
                costs = self.linear @ trials + self.weights @ np.abs(self.terms @ trials)
                misses = np.maximum(model.rows @ trials, scene.near).sum(axis=0)
                values = trials[:, np.lexsort((costs, misses))[0]]
        return values

    def spare(self, plan: Plan) -> Array:
        """By how much each pair is further apart than it must be, shaped (pair, axis)."""
        half = self.scene.half_of(plan.pose)
        reach = half[self.first] + half[self.second] + self.gap[:, None]
        return np.abs(plan.centre[self.first] - plan.centre[self.second]) - reach

    def flipped(self, solution: Solution) -> Array:
        """The separations, with each one changed that the solution allows to be."""
        other = 1 - solution.axis
        allowed = self.spare(solution.plan)[np.arange(len(other)), other] >= -self.scene.near / 100
        return np.where(allowed, other, solution.axis)

    def improve(self, found: Solution | None, solve: Solver) -> Iterator[Solution]:
        """The paper's loop: this solution, then better ones for as long as changing the separations helps."""
        while found is not None:
            yield found
            cost, found = found.cost, solve(found.plan.centre, self.flipped(found), found.plan)
            if found is not None and found.cost >= cost * (1 - 1e-7):
                return

    def polish(self, plan: Plan, solve: Solver) -> Iterator[Solution]:
        """Ever better solutions, starting from the separations that a plan has."""
        return self.improve(solve(plan.centre, self.spare(plan).argmax(axis=1), plan), solve)
