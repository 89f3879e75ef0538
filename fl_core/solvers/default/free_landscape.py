"""Free placement as annealing sees it: each move is a hop, after which the layout settles."""

import math
import sys
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fl_core.arrays import Array, keep_freed_memory
from fl_core.costs.batch import CostModel
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.search.annealing import Chains, Landscape, Limit
from fl_core.solvers.default.posing import Posing
from fl_core.solvers.default.program import Program
from fl_core.structures.free.placings import Frame, Placings
from fl_core.structures.free.relaxation import STEPS, Relaxation
from fl_core.structures.free.scene import Scene

# Weights are in units of the scale.
_SPRING = 20.0  # the stiffness for each unit of the penalty's weight
_HARDENED = 0.6  # the point in a cooling's progress at which the weight has reached its last value
_CHECKED = 4.0  # from this weight on, chains are made legal now and then
_ROUTED = 3.0  # from this weight on, departments overlap too little to bar the way of contour flows
_KEPT = 0.33  # the share of the hops that settle fully
_PARDON = 0.6  # the share of a hop's first violation that is expected to last
_MOST_TERMS = 12_000  # with more, the linear program would take longer than it is worth


class Hardening(NamedTuple):
    """The penalty's first and last weight in a cooling."""

    soft: float
    hard: float


class FreeLandscape(Landscape[Placings]):
    """Departments overlap a little, since the springs give way. The penalty hardens as a cooling goes on.

    Where no chain can be made legal late in a cooling, the penalty grows beyond its schedule.
    """

    greedy = True

    def __init__(
        self, problem: Problem, slides: int | None, seconds_left: Callable[[], float | None]
    ) -> None:
        keep_freed_memory()
        self.scene = Scene(problem)
        self.frame = Frame(self.scene)
        self.relaxation = Relaxation(self.frame)
        self.scale = self.relaxation.pull.scale
        self._passes = 2 + (1 if slides is None else slides)
        self._routed = CostModel(problem).routed
        self.evaluations_each = round((1 + self._passes * _KEPT) * STEPS)
        self.effort = self.evaluations_each * (4 * self.frame.rows + self.frame.rows**2 / 50)
        self.begin(Hardening(1, 1))
        self._seconds_left = seconds_left
        self._program: Program | None = None
        posed = self.relaxation.pull.posed and Posing.suits(self.scene)
        self._posing = Posing(self.scene, seconds_left) if posed else None
        self._fresh: Placings | None = None
        self._least_miss = math.inf
        # While nothing is feasible: the least violation of any hop since the last check, and that hop.
        self._closest: tuple[float, list[Placings]] = math.inf, []
        self._stages = self._steps = 0  # since the chains were last made legal

    def begin(self, hardening: Hardening) -> None:
        """Start a cooling."""
        self._hardening, self._boost, self._legal = hardening, 1.0, 0.0

    def stiffness(self, weight: float) -> float:
        """Stiffer springs settle too slowly to be of use."""
        return _SPRING * min(weight / self.scale, self._hardening.hard)

    def score(self, state: Placings, weight: float, limit: Limit | None = None) -> tuple[Array, Array]:
        """All layouts settle a little, and only those that then look most promising settle fully."""
        stiffness = self.stiffness(weight)

        def violation(total: Array, squares: Array) -> Array:
            return total + stiffness / 2 * self.scale / weight * squares

        first = violation(*self.relaxation.settle(state, [stiffness]))
        kept, routed = np.arange(len(state)), self._routes_at(weight)
        if limit is not None and len(state) >= 12:
            promise = self._cost(state, False) + weight * _PARDON * first
            promise -= 0 if routed else limit(0 * first)  # a limit is on the true cost
            kept = np.argsort(promise)[: round(len(state) * _KEPT)]
        part = state.take(kept)
        self.relaxation.settle(part, [stiffness] * self._passes)
        cost, missed = np.full(len(state), np.inf), np.zeros(len(state))
        missed[kept] = violation(*self.relaxation.misses(part))
        cost[kept] = self._cost(part, routed)
        state.put(kept, part)
        if self.best_cost == math.inf and (least := missed[kept].min()) < self._closest[0]:
            self._closest = least, [part.take([int(missed[kept].argmin())])]
        return cost, missed

    def _routes_at(self, weight: float) -> bool:
        return self._routed is not None and weight >= _ROUTED * self.scale

    def _cost(self, state: Placings, routed: bool) -> Array:
        """For routing, each department gives way by its share of its overlaps.

        Routes run from wall to wall. Where flows start at I/O points, they add only their detours.
        """
        frame, pointed = self.frame, self.relaxation.pull.posed and not self.scene.problem.doors
        cost = self.relaxation.cost(state, pointed or not routed).astype(float) * self.scale
        if routed and self._routed is not None:
            half = frame.half(state.shape)
            half -= np.minimum(state.miss / 2, half / 2)
            edges = np.concatenate([state.shape[:2] - half, state.shape[:2] + half])
            edges = edges[:, : self.scene.departments] * frame.unit + np.tile(frame.origin, 2)[:, None, None]
            cost += self._routed.cost(edges) - (self._routed.bound(edges) if pointed else 0)
        return cost + self.scene.fixed_cost

    def layout(self, state: Placings, number: int) -> Layout:
        return self.scene.layout(self.frame.plan(state, number))

    def prepare(self, chains: Chains[Placings], temperature: float) -> None:
        self._steps += 1

    def feasible_share(self, chains: Chains[Placings]) -> float:
        return self._legal

    def weight(self, chains: Chains[Placings], progress: float, stages: int) -> float:
        self._stages += stages
        soft, hard = self._hardening
        if chains.weight >= _CHECKED * self.scale and (
            (self._stages >= 5 and self._steps >= 6) or self._steps >= 25
        ):
            self._stages = self._steps = 0
            self.observe(chains.state)
            late = progress > _HARDENED - 0.1
            self._boost = max(1.0, self._boost * (0.85 if self._legal else 1.5 if late else 1))
        weight = self.scale * soft * (hard / soft) ** min(1.0, progress / _HARDENED) * self._boost
        if self._routes_at(weight) != self._routes_at(chains.weight):
            chains.cost, chains.violation = self.score(chains.state, weight)
        return weight

    def observe(self, state: Placings) -> None:
        """Make copies of these layouts legal where that is possible, and take note of the best."""
        legal = self.relaxation.legalized(Placings.join([state, *self._closest[1]]))
        self._closest = math.inf, []
        miss, cost = self._note(legal)
        self._legal = float(np.mean(miss == 0))
        if self._posing is not None:
            for number in np.flatnonzero(miss == 0).tolist():
                self._posing.collect(cost[number], self.frame.plan(legal, number))
        self.best_overall = min(self.best_overall, float(cost.min()))

    def _note(self, state: Placings) -> tuple[Array, Array]:
        miss, cost = self.relaxation.misses(state)[0], self._cost(state, self._routed is not None)
        miss[miss < self.scene.near / self.frame.unit / 2] = 0
        best = np.lexsort((cost, miss))[0]
        if (miss[best], cost[best]) < (self._least_miss, self.best_cost):
            self._least_miss, self._fresh = miss[best], state.take([best])
            self.best_cost = math.inf if miss[best] else cost[best]
        return miss, cost

    def news(self, chains: Chains[Placings] | None, evaluations: int, urgent: bool) -> Layout | None:
        fresh, self._fresh = self._fresh, None
        return None if fresh is None else self.layout(fresh, 0)

    def polish(self, state: Placings) -> Iterator[Layout]:
        """Ever better layouts by linear programs, if SciPy is there. In the browser it may come later."""
        if self._program is None:
            terms = sum(
                len(k.weight) * (16 if k.metric == "euclidean" else 2) for k in self.relaxation.pull.links
            )
            if terms + 10 * self.frame.rows > _MOST_TERMS or not _has_scipy():
                return
            self._program = Program(self.relaxation, self._seconds_left)
        for found in self._program.improve(state):
            self._note(found)
            yield self.layout(found, 0)
        if self._posing is not None:
            yield from self._posing.layouts()


def _has_scipy() -> bool:
    """In the browser the import takes seconds, so the page does it, off the search's clock."""
    return sys.platform != "emscripten" or "scipy.optimize" in sys.modules
