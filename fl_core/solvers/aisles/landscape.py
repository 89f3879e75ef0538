"""Spines as annealing sees them."""

import math
from dataclasses import replace

import numpy as np

from fl_core.arrays import Array, keep_freed_memory
from fl_core.costs.aisles.batch import AisleCost
from fl_core.costs.batch import CostModel
from fl_core.costs.rules import Rules
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.search.annealing import Chains, Landscape, Limit
from fl_core.solvers.aisles.finish import finished, with_nested, without_nested
from fl_core.structures.aisles.hall import Hall
from fl_core.structures.aisles.plan import Plan
from fl_core.structures.aisles.settle import flush, settled
from fl_core.structures.aisles.spines import Spines

_LEAST_MISS = 0.1
_LIGHT, _HEAVY = 0.4, 10.0  # the penalty's weight, in units of the scale
# The search pays for aisles, so that they are few and short. The unit is a typical department's flows
# times its side; a length is in such sides.
_PER_AISLE, _PER_LENGTH = 0.12, 0.08


class AisleLandscape(Landscape[Spines]):
    """Its cost is the true one plus a small price on aisles. `best` is the best encoding so far."""

    greedy = True

    def __init__(self, problem: Problem, lines: int = 0) -> None:
        keep_freed_memory()
        self.problem, flat = problem, without_nested(problem)
        self.hall = hall = Hall(flat, lines)
        self._aisles, self._rules = AisleCost(flat), Rules(flat, np.zeros(0, int), np.zeros((4, 0)))
        direct = tuple(flow for flow in flat.flows if flat.metric_of(flow) != "contour")
        self._direct = CostModel(replace(flat, flows=direct, aisles=None)) if direct else None
        self._unit = (sum(map(flat.weight_of, flat.flows)) or 1.0) / hall.count * hall.side
        self.scale = self._unit
        self.effort = 6 * hall.count + hall.count**2 / 10 + len(flat.flows) / 4
        self.best: Spines | None = None
        self._least_violation, self._refuted = math.inf, math.nan
        self._fresh, self._next_news = False, 0.0

    def score(self, state: Spines, weight: float, limit: Limit | None = None) -> tuple[Array, Array]:
        plan = Plan(self.hall, state)
        state.edges, state.span = plan.edges, plan.span
        state.rank.reshape(-1)[plan.turns] = np.arange(len(plan.turns))[:, None]
        cost, violation = self._judge(plan)
        self._observe(state, cost, violation)
        return cost, violation

    def _judge(self, plan: Plan) -> tuple[Array, Array]:
        hall, ports = self.hall, plan.ports()
        cost, cut_off = self._aisles.cost(ports)
        if self._direct is not None:
            cost += self._direct.cost(plan.edges)
        length, count = plan.aisle_length()
        cost += self._unit * (_PER_LENGTH * length / hall.side + _PER_AISLE * count)
        cost += hall.move_cost @ ~plan.state.stays
        misses = self._rules.misses(plan.edges[:, : hall.count])
        broken = (misses > 0).sum(axis=0) + cut_off + (ports.touched[hall.served] == 0).sum(axis=0)
        return cost, plan.misfit() + misses.sum(axis=0) / hall.side + _LEAST_MISS * broken

    def _observe(self, state: Spines, cost: Array, violation: Array) -> None:
        """Take note of the best in a scored batch. A feasible one is checked again in double precision."""
        self.best_overall = min(self.best_overall, float(cost.min()))
        number = int(np.where(violation == 0, cost, np.inf).argmin())
        if violation[number] == 0:
            found = float(cost[number])
            if found < self.best_cost * (1 - 1e-5) and not math.isclose(found, self._refuted, rel_tol=1e-6):
                candidate = state.take([number])
                if self._judge(Plan(self.hall, candidate, np.float64))[1][0] > 0:
                    self._refuted = found
                else:
                    self._next_news *= self.best_cost < math.inf  # the first feasible one never waits
                    self.best, self.best_cost, self._fresh = candidate, found, True
        if self.best_cost == math.inf and violation.min() < self._least_violation:
            self.best, self._least_violation = state.take([int(violation.argmin())]), violation.min()
            self._fresh = True

    def weight(self, chains: Chains[Spines], progress: float, stages: int) -> float:
        """A few chains are a rough measure of what is feasible, so the weight changes slowly, within bounds.

        A heavy weight freezes the lanes. It is only for a search that has no feasible layout yet.
        """
        wanted, most = 0.2 if progress < 0.75 else 0.5, _HEAVY if self.best_cost < math.inf else 10 * _HEAVY
        factor = math.exp(0.04 * stages * (1 - min(self.feasible_share(chains) / wanted, 2)))
        return float(np.clip(chains.weight * factor / self.scale, _LIGHT, most)) * self.scale

    def layout(self, state: Spines, number: int) -> Layout:
        plan = Plan(self.hall, state.take([number]), np.float64)
        return with_nested(self.problem, flush(self.hall, plan.layout()))

    def news(self, chains: Chains[Spines] | None, evaluations: int, urgent: bool) -> Layout | None:
        """The best layout, if it has changed. Finishing it is slow, so unless `urgent` it may wait."""
        if self.best is None or not self._fresh or (evaluations < self._next_news and not urgent):
            return None
        self._fresh, self._next_news = False, evaluations + 15_000 + min(evaluations / 8, 30_000)
        exact = settled(self.hall, self.best)
        if self._judge(Plan(self.hall, exact, np.float64))[1][0] > 0:
            exact = self.best
        return finished(self.problem, self.layout(exact, 0))
