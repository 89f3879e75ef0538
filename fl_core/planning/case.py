"""A layout against today's. Flows cost money in every period, and a move is paid once."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from fl_core.costs.checks import has_moved
from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.layout import Layout, Placement
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.planning.today import is_new, knows_today, todays_layout, with_today


@dataclass(frozen=True)
class Move:
    """A department that leaves its place, or changes its shape or pose there."""

    before: Placement
    after: Placement
    cost: float

    @property
    def name(self) -> str:
        return self.after.name


@dataclass(frozen=True)
class Case:
    """What `result` saves in each period against `today`, and what it takes to get there.

    `new` names the departments that have no place today. `alternatives` are the cases it was picked from.
    """

    today: Result = field(repr=False)
    result: Result = field(repr=False)
    moves: tuple[Move, ...]
    new: tuple[str, ...] = ()
    label: str = ""
    alternatives: tuple[Case, ...] = field(default=(), repr=False)

    @property
    def handling(self) -> tuple[float, float]:
        """The cost of the flows in a period: today, and after the move."""
        return handling_cost(self.today), handling_cost(self.result)

    @property
    def distance(self) -> tuple[float, float]:
        """Amount x distance over all flows in a period: today, and after the move."""
        today, after = (math.fsum(f.amount * f.distance for f in r.flows) for r in (self.today, self.result))
        return today, after

    @property
    def saving(self) -> float:
        """Money for each period."""
        today, after = self.handling
        return 0.0 if math.isclose(today, after, rel_tol=1e-9) else today - after

    @property
    def moving_cost(self) -> float:
        """Paid once: for the departments that move, and for any doors beyond today's."""
        now, then = (
            sum(c for k, c in r.other_costs.items() if k != "moving") for r in (self.today, self.result)
        )
        return math.fsum(move.cost for move in self.moves) + max(0.0, then - now)

    @property
    def priced(self) -> bool:
        """Whether any department has a cost of moving."""
        return any(d.move_cost for d in self.result.problem.departments)

    @property
    def effort(self) -> float:
        """The cost of moving, or if no costs are given, the number of departments that move."""
        return self.moving_cost if self.priced else len(self.moves)

    @property
    def payback(self) -> float | None:
        """The periods until the saving has paid for the move. None without a saving, or without costs."""
        return self.moving_cost / self.saving if self.saving > 0 and self.priced else None


def handling_cost(result: Result) -> float:
    return math.fsum(flow.cost for flow in result.flows)


def case_for(result: Result, today: Layout | None = None, move_cost: float | None = None) -> Case:
    """The case for a result against `today`, or against the `existing` places in its problem.

    `move_cost` is for each department that has no cost of its own.
    """
    problem = stated(result.problem, today, move_cost)
    if problem != result.problem:
        scored = evaluate(problem, result.layout)
        same = scored.cost == result.cost  # or else a proof no longer holds
        result = replace(result, problem=problem) if same else replace(scored, run=result.run)
    return compare(scored_today(problem, today, result.layout), result)


def stated(problem: Problem, today: Layout | None, move_cost: float | None) -> Problem:
    """The problem with today's layout in it."""
    problem = with_today(problem, today, move_cost)
    if not knows_today(problem):
        raise InputError(
            "Today's layout is not known: give it as a layout file or a table of rectangles, "
            "or give the departments their existing positions or sites."
        )
    return problem


def scored_today(problem: Problem, today: Layout | None, new: Layout | None) -> Result:
    """A whole layout keeps its own doors and aisles."""
    whole = today is not None and len(today.departments) == len(problem.departments)
    layout = today if whole else todays_layout(problem, new)
    assert layout is not None
    return evaluate(problem, layout)


def compare(today: Result, result: Result) -> Case:
    problem = result.problem
    places = zip(problem.departments, today.layout.departments, result.layout.departments, strict=True)
    moves = tuple(Move(old, p, d.move_cost) for d, old, p in places if has_moved(problem, d, p))
    return Case(today, result, moves, tuple(d.name for d in problem.departments if is_new(d)))
