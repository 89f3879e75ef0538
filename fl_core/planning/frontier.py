"""Alternatives from "move little" to "move everything": the most that can be saved for each cost of moving.

The first search ignores what moving costs. Each later one aims at the widest gap between two alternatives,
in one of two ways: it prices moves at the rate at which the two trade saving for cost (Aneja and Nair's
dichotomy), or it pins all but a few departments, which also finds what no such rate favours.
"""

import itertools
import math
from collections import Counter, deque
from collections.abc import Collection, Generator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.layout import Layout
from fl_core.model.parts import Department
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.model.values import MIN_SIZE, check_number, check_whole
from fl_core.planning.case import Case, compare, scored_today, stated
from fl_core.planning.today import is_new
from fl_core.search.parameters import settle_seed
from fl_core.search.stop import Stop
from fl_core.solvers.solve import solve

DEFAULT_SECONDS = 30.0
_DRAWS = 3
_PAYBACK_PERIODS = {"year": 3, "quarter": 12, "month": 36, "week": 156}
_TOKEN = 1e-3  # of today's cost: the price of moving everything, where only needless moves are to be stopped


def alternatives(problem: Problem, stop: Stop | None = None, **settings: Any) -> tuple[Case, ...]:
    """Runs `search_alternatives` to its end."""
    return deque(search_alternatives(problem, stop, **settings), maxlen=1)[0]


def search_alternatives(
    problem: Problem,
    stop: Stop | None = None,
    *,
    today: Layout | None = None,
    move_cost: float | None = None,
    count: int = 5,
    seed: int | None = None,
    workers: int = 1,
    known: Sequence[Layout] = (),
) -> Generator[tuple[Case, ...], None, tuple[Case, ...]]:
    """Yields, after each search, at most `count` feasible cases, each saving and costing more than the last.

    All searches share `stop`, which is 30 s by default. Layouts in `known` compete with those that are found.
    """
    check_whole("The number of alternatives", count, 1)
    check_number("The number of alternatives", count, 1, 20)
    rounds = 2 * count
    stop = stop if stop and stop.bounded else Stop(seconds=DEFAULT_SECONDS)
    frontier = _Frontier(stated(problem, today, move_cost), today, _shared(stop, rounds + 1), seed, workers)
    for layout in known:
        frontier.add(evaluate(frontier.problem, layout))
    frontier.move_everything()
    for _ in range(rounds - 1):
        yield frontier.picks(count)
        frontier.fill_a_gap()
    yield (found := frontier.picks(count))
    return found


def recommended(cases: Sequence[Case], horizon: float | None = None) -> Case:
    """The case that gains most over `horizon` periods, with all as its `alternatives`.

    By default that is three years, or one period if it is no year, quarter, month or week.
    """
    if not cases:
        raise InputError("There is no alternative to pick from.")
    periods = horizon_of(cases[0].result.problem) if horizon is None else horizon
    check_number("The horizon", periods, MIN_SIZE)
    return replace(max(cases, key=lambda c: periods * c.saving - c.moving_cost), alternatives=tuple(cases))


def horizon_of(problem: Problem) -> float:
    return _PAYBACK_PERIODS.get(problem.units.period or "", 1)


def _shared(stop: Stop, parts: int) -> Stop:
    seconds = stop.seconds and stop.seconds / parts
    return replace(stop, seconds=seconds, evaluations=stop.evaluations and -(-stop.evaluations // parts))


class _Frontier:
    """The cases that no other beats in both saving and effort, by rising effort."""

    def __init__(
        self, problem: Problem, today: Layout | None, stop: Stop, seed: int | None, workers: int
    ) -> None:
        self.problem, self.stop, self.workers = problem, stop, workers
        self.rng = np.random.default_rng(settle_seed(seed))
        priced = any(d.move_cost for d in problem.departments)
        self.efforts = {d.name: d.move_cost if priced else 1.0 for d in problem.departments if not is_new(d)}
        self.cases: list[Case] = []
        self.rounds = 0
        self.tries: Counter[tuple[float, float]] = Counter()
        self.today = scored_today(problem, today, self._with_the_new())
        self.token = _TOKEN * (self.today.cost or 1) / (sum(self.efforts.values()) or 1)
        self.stuck = {name for violation in self.today.violations for name in violation.departments}
        self.add(self.today)

    def _with_the_new(self) -> Layout | None:
        """New departments go where they do best among the others as they stand, if there is room."""
        if len(self.efforts) == len(self.problem.departments):
            return None
        with suppress(InputError):
            return self._solve(self._variant(0, ()), None).layout
        return self._solve(self.problem, None).layout

    def _variant(self, price: float, free: Collection[str] | None = None) -> Problem:
        """Each unit of effort costs `price`. If only some are `free`, the others are pinned."""

        def changed(d: Department) -> Department:
            if d.existing is None and d.existing_site is None:
                return d
            if free is None or d.name in free or d.pin or d.parent:
                return replace(d, move_cost=price * self.efforts[d.name])
            if d.existing_site is not None:
                allowed = not d.sites or d.existing_site in d.sites
                return replace(d, move_cost=0.0, sites=(d.existing_site,) if allowed else d.sites)
            assert d.existing is not None
            was = (d.existing.width or 0) * (d.existing.height or 0)
            stays = d.area is None or math.isclose(was, d.area, rel_tol=1e-3)
            return replace(d, move_cost=0.0, pin=d.existing if stays else None)

        return replace(self.problem, departments=tuple(map(changed, self.problem.departments)), references=())

    def _solve(self, variant: Problem, initial: Layout | None, length: float = 1) -> Result:
        stop = self.stop
        stop = replace(
            stop,
            seconds=stop.seconds and stop.seconds * length,
            evaluations=stop.evaluations and math.ceil(stop.evaluations * length),
        )
        seed = int(self.rng.integers(2**31))
        return solve(variant, stop, seed=seed, initial=initial, workers=self.workers)

    def _search(self, variant: Problem, initial: Layout, length: float = 1) -> None:
        found = self._solve(variant, initial, length)
        self.add(replace(evaluate(self.problem, found.layout), run=found.run))

    def add(self, result: Result) -> None:
        if not result.feasible:
            return
        ranked = sorted([*self.cases, compare(self.today, result)], key=lambda c: (c.effort, -c.saving))
        self.cases = ranked[:1]
        for case in ranked[1:]:
            if case.saving > self.cases[-1].saving + 1e-6 * case.handling[0]:
                self.cases.append(case)

    def move_everything(self) -> None:
        self._search(self._variant(0), self.today.layout, 2)

    def fill_a_gap(self) -> None:
        if not self.cases:
            return self.move_everything()
        if self.cases[-1].effort == 0:
            return self._search(self._variant(self.token), self.cases[0].result.layout)
        self.rounds += 1
        if self.rounds % 3 == 1:
            low, high = self._widest_gap()
            rate = max(self.token, (high.saving - low.saving) / (high.effort - low.effort))
            start = low if low.result.feasible and self.tries[low.effort, high.effort] < 3 else high
            return self._search(self._variant(rate), start.result.layout)
        for _ in range(_DRAWS):  # few departments are soon placed, and it matters more which they are
            low, high = self._widest_gap()
            with suppress(InputError):  # the pins may leave no room
                self._search(self._variant(self.token, self._freed(low, high)), low.result.layout, 1 / _DRAWS)

    def _widest_gap(self) -> tuple[Case, Case]:
        ends = self._ends()
        low, high = max(itertools.pairwise(ends), key=lambda pair: self._width(pair[0], pair[1], ends[-1]))
        self.tries[low.effort, high.effort] += 1
        return low, high

    def _ends(self) -> list[Case]:
        """The cases, from no effort on."""
        return self.cases if self.cases[0].effort == 0 else [compare(self.today, self.today), *self.cases]

    def _width(self, low: Case, high: Case, last: Case) -> float:
        """Of a gap, in saving and in the root of effort, since small moves matter most. Less once tried."""
        saving = max(0.0, high.saving - low.saving) / (abs(last.saving) or 1)
        effort = math.sqrt(high.effort / last.effort) - math.sqrt(low.effort / last.effort)
        width = math.sqrt(effort * (saving + 0.05))
        return width / (1 + self.tries[low.effort, high.effort])

    def _freed(self, low: Case, high: Case) -> set[str]:
        """Those that `low` moves, and then those whose flows cost most for their effort, part of the way."""
        burden = dict.fromkeys(self.efforts, 0.0)
        for now, best in zip(low.result.flows, self.cases[-1].result.flows, strict=True):
            for name in {now.source, now.target} & burden.keys():
                burden[name] += max(0.0, now.cost - best.cost) + 0.1 * now.cost
        least = 0.1 * sum(self.efforts.values()) / len(self.efforts) or 1
        merit = {
            name: burden[name] / (self.efforts[name] + least) * self.rng.lognormal(0, 0.4) for name in burden
        }
        free = {move.name for move in low.moves} | self.stuck
        fixed = {d.name for d in self.problem.departments if d.pin}
        room = (high.effort - low.effort) * self.rng.uniform(0.3, 0.8)
        for name in sorted(merit.keys() - free - fixed, key=lambda name: (-merit[name], name)):
            if self.efforts[name] <= room or len(free) < 2:
                free.add(name)
                room -= self.efforts[name]
        return free

    def picks(self, count: int) -> tuple[Case, ...]:
        """Drops the cases that add least to the area under the curve, and names the others."""
        cases = [case for case in self.cases if case.moves or case.new or case.saving > 0]
        while len(cases) > count:
            savings = [min(0.0, cases[0].saving), *(case.saving for case in cases)]
            adds = [
                (c.saving - before) * (after.effort - c.effort)
                for before, c, after in zip(savings, cases, cases[1:], strict=False)
            ]
            del cases[adds.index(min(adds))]
        return tuple(replace(case, label=self._label(case, k, len(cases))) for k, case in enumerate(cases))

    def _label(self, case: Case, number: int, count: int) -> str:
        movable = sum(d.pin is None and not is_new(d) for d in self.problem.departments)
        if not case.moves:
            return "Move nothing"
        if number == count - 1:
            return "Move everything" if len(case.moves) >= movable else "Move all that helps"
        return f"Move {len(case.moves)}" if number or 2 * len(case.moves) > movable else "Move little"
