"""Pairwise exchange, as courses teach it: exchange two departments for as long as that lowers the cost.

It is the rule of CRAFT (Armour and Buffa, 1963), for sites and for a single row. It draws no random numbers,
and ends where no one exchange helps, which need not be the optimum. An evaluation is an exchange tried.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.evaluation import evaluate
from fl_core.model.layout import Layout
from fl_core.model.site_plan import site_plan
from fl_core.model.values import check_choice
from fl_core.search.protocol import Context, Step
from fl_core.solvers.rows.method import rows_of, starting_lineup
from fl_core.solvers.sites.assignment import assignment_of
from fl_core.solvers.sites.method import starting_sites
from fl_core.structures.rows import Lineup
from fl_core.structures.sites import decode, plan_of


@dataclass(frozen=True)
class Params:
    """Each step makes the `best` exchange, or the `first` that helps. Ties go by the order of the list."""

    rule: str = "best"

    def __post_init__(self) -> None:
        check_choice("Parameter 'rule'", self.rule, ("best", "first"))


class _Board(Protocol):
    def layout(self) -> Layout: ...

    def changes(self, first: int) -> Array:
        """What exchanging this department with each later one would add to the cost."""

    def exchange(self, first: int, second: int) -> str:
        """Make the exchange, and name the second: a department, or an empty site."""


def run(context: Context) -> Iterator[Step]:
    on_sites = context.structure != "row" and site_plan(context.problem) is not None
    return _steps(context, _OnSites(context) if on_sites else _InRow(context))


def _steps(context: Context, board: _Board) -> Iterator[Step]:
    problem = context.problem
    names: list[str] = []
    while True:
        now = evaluate(problem, board.layout())
        context.steps.append({"step": len(context.steps), "exchange": names, "cost": now.cost})
        yield Step(now.layout)
        noise = 1e-9 * now.cost
        saving, pair = 0.0, None
        for first in range(len(problem.departments)):
            changes = board.changes(first)
            context.evaluations += len(changes)
            for later in np.flatnonzero(changes < -saving - noise).tolist():
                if -changes[later] > saving + noise and (pair is None or context.params.rule == "best"):
                    saving, pair = float(-changes[later]), (first, first + 1 + later)
            if pair and context.params.rule == "first":
                break
        if pair is None:
            return
        names = [problem.departments[pair[0]].name, board.exchange(*pair)]


class _OnSites:
    def __init__(self, context: Context) -> None:
        self.problem, self.model = context.problem, assignment_of(context.problem)
        self.sites = starting_sites(context, self.model)
        self.table = self.model.exchanges(self.sites)

    def layout(self) -> Layout:
        return decode(self.problem, self.sites)

    def changes(self, first: int) -> Array:
        return self.table[first, first + 1 :]

    def exchange(self, first: int, second: int) -> str:
        self.sites[[first, second]] = self.sites[[second, first]]
        self.table = self.model.exchanges(self.sites)
        if second < self.model.count:
            return self.problem.departments[second].name
        return plan_of(self.problem).names[self.sites[first]]


class _InRow:
    """The machines between the two make room, and the gaps stay."""

    def __init__(self, context: Context) -> None:
        self.rows = rows_of(context)
        self.lineup = starting_lineup(context, self.rows)

    def layout(self) -> Layout:
        return self.rows.layout(self.rows.decode(self.lineup))

    def changes(self, first: int) -> Array:
        rows = self.rows
        cost, miss = rows.score(rows.decode(self._exchanged(first, np.arange(first, rows.count))))
        mended = (miss - miss[0]) / rows.near * (1 + cost.max())  # a rule goes before any saving
        held = rows.pinned[first] | rows.pinned[first:]
        return np.where(held, np.inf, cost - cost[0] + mended * (np.abs(miss - miss[0]) > rows.near))[1:]

    def exchange(self, first: int, second: int) -> str:
        self.lineup = self._exchanged(first, np.array([second]))
        return self.rows.problem.departments[second].name

    def _exchanged(self, first: int, others: Array) -> Lineup:
        lineup = self.lineup.repeated(len(others))
        order, layouts = lineup.order, np.flatnonzero(others != first)
        order[:] = np.where(order == first, others, np.where(order == others, first, order))
        lineup.stays[first, layouts] = lineup.stays[others[layouts], layouts] = False
        return lineup
