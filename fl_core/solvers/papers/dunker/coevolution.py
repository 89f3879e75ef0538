"""The method `coevolution`: Dunker, Radons & Westkämper (2003), section 3.2.

Each group of departments evolves in an area of its own, and a second genetic algorithm arranges the areas.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.layout import Layout, Placement
from fl_core.model.problem import Problem
from fl_core.model.values import MIN_SIZE
from fl_core.search.parameters import check_range
from fl_core.search.processes import has_processes
from fl_core.search.protocol import Context, Step
from fl_core.search.worker import Worker
from fl_core.solvers.exact.model import require_linear
from fl_core.solvers.exact.reduced import Reduced
from fl_core.solvers.papers.dunker.areas import Areas
from fl_core.solvers.papers.dunker.genetic import Evolution, Genome, Settings
from fl_core.solvers.papers.dunker.grouping import outermost, split
from fl_core.solvers.papers.dunker.method import feasible_start
from fl_core.structures.free.scene import Plan, Scene

_GROUP_SIZE = 16


@dataclass(frozen=True)
class Params:
    """Departments without a `group` are split by flow, into `groups` or by `max_group_size`.

    Each area's sides exceed its group's by the share z, at first `slack`. If the group grows by more than
    `grow_above` x z, z is multiplied by `factor`; if by less than `shrink_below` x z, divided by it. The run
    ends when every z is below `final_slack`, or after `iterations`. With `restarts`, independent runs follow
    while the budget has room for one. With `keep_genes`, a group's individuals keep their separations from
    one iteration to the next; without, these are derived from their layouts. For the rest, see `dunker`.
    """

    groups: int | None = None
    max_group_size: int | None = None
    slack: float = 0.6
    grow_above: float = 0.75
    shrink_below: float = 0.5
    factor: float = 1.5
    final_slack: float = 0.02
    iterations: int = 50
    first_generations: int = 15
    group_generations: int = 3
    mutation_rate: float = 0.1
    acceptance: float = 0.2
    min_change: float = 0.005
    patience: int = 5
    poses: str = "auto"
    polish: bool = True
    restarts: bool = True
    watch: str = "average"
    duplicates: str = "kept"
    keep_genes: bool = True

    def __post_init__(self) -> None:
        if self.groups is not None and self.max_group_size is not None:
            raise InputError("Parameters 'groups' and 'max_group_size' are both set: give only one.")
        check_range(self, "slack shrink_below first_generations group_generations", 0)
        check_range(self, "grow_above", self.shrink_below)
        check_range(self, "final_slack", MIN_SIZE)
        check_range(self, "groups max_group_size factor iterations", 1)
        self.settings(1, 1, 1, 1)

    def settings(self, crossovers: int, mutations: int, copies: int, generations: int) -> Settings:
        shared = self.mutation_rate, self.acceptance, self.min_change, self.patience
        return Settings(
            crossovers, mutations, copies, *shared, generations, self.poses, self.watch, self.duplicates
        )


def next_slack(params: Params, slack: float, old: list[float], new: list[float]) -> float:
    """Adapt z to how much the long or the short side of a group has grown."""
    growth = max(0, *(now / before - 1 for now, before in zip(sorted(new), sorted(old), strict=True)))
    if growth > params.grow_above * slack:
        return slack * params.factor
    return slack / params.factor if growth < params.shrink_below * slack else slack


def form_groups(problem: Problem, params: Params) -> dict[str, list[str]]:
    """The user's groups, then groups by flow. What is tied to a place on the floor stays out of them."""
    placed = (d for d in problem.departments if d.wall or d.covers or (d.pin and not d.parent))
    tied = {outermost(problem, d.name) for d in placed}
    costly = {outermost(problem, d.name) for d in problem.departments if d.move_cost}
    groups: dict[str, list[str]] = {}
    rest = []
    for d in problem.departments:
        if d.parent is None and d.name not in tied:
            if d.group is not None:
                groups.setdefault(d.group, []).append(d.name)
            elif d.name not in costly:
                rest.append(d.name)
    count = params.groups or max(2, math.ceil(len(rest) / _GROUP_SIZE))
    labels = (label for number in range(1, 10**4) if (label := f"Group {number}") not in groups)
    for names in split(problem, rest, params.max_group_size or max(1, math.ceil(len(rest) / count))):
        groups[next(labels)] = names
    return groups


@dataclass(frozen=True)
class _Member:
    """One of a group's pool. `lines` has the axis of each separation, shaped (item, item); -1 if unknown."""

    plan: Plan
    lines: Array


@dataclass(frozen=True)
class _Task:
    """One group's evolution. It has its own seed, so the result does not depend on who runs it."""

    problem: Problem
    settings: Settings
    seed: int
    pool: list[_Member]
    limits: tuple[float, float]

    def start(self) -> tuple[Evolution, Iterator[None]]:
        evolution = Evolution(Scene(self.problem), self.settings, np.random.default_rng(self.seed))
        steps = evolution.steps((_genome(evolution, one) for one in self.pool), fill=not self.pool)
        return evolution, evolution.within(steps, *self.limits)

    def complete(self) -> tuple[list[_Member], int]:
        """The final population, and the number of evaluations."""
        evolution, steps = self.start()
        for _ in steps:
            pass
        return _members(evolution), evolution.reduced.solves


def _genome(evolution: Evolution, member: _Member) -> Genome:
    derived, kept = (
        evolution.genome(member.plan),
        member.lines[evolution.reduced.first, evolution.reduced.second],
    )
    return replace(derived, bits=np.where(kept < 0, derived.bits, kept))


def _members(evolution: Evolution) -> list[_Member]:
    members = []
    for individual in evolution.population:
        members.append(_unknown(individual.plan))
        members[-1].lines[evolution.reduced.first, evolution.reduced.second] = individual.axis
    return members


def _unknown(plan: Plan) -> _Member:
    return _Member(plan, np.full((len(plan.pose),) * 2, -1, np.int8))


def run(context: Context) -> Iterator[Step]:
    """An evaluation is one solve of a reduced model."""
    require_linear(context.problem, "Method 'coevolution'")
    return _runs(context)


def _runs(context: Context) -> Iterator[Step]:
    """The paper reports the best of about 20 runs, which differ by several per cent."""
    rng = context.rng.spawn(1)[0]  # its own, so that its runs do not depend on the default method's draws
    one = _Coevolution(context, rng)
    for step in feasible_start(context, one.scene):
        yield replace(step, groups=one.membership)
    while True:
        began = context.done
        last = yield from one.steps()
        taken = context.done - began
        if not (context.params.restarts and last.stopped == "converged" and 0 < taken < 1 - context.done):
            yield last
            return
        one = _Coevolution(context, rng)


class _Coevolution:
    def __init__(self, context: Context, rng: np.random.Generator) -> None:
        self.rng = rng
        self.context, self.params, self.scene = context, context.params, Scene(context.problem)
        self.areas = areas = Areas(self.scene, form_groups(context.problem, self.params))
        self.groups = range(len(areas.labels))
        self.membership = {areas.names[k]: areas.labels[g] for g in self.groups for k in areas.families[g]}
        self.slack = [self.params.slack for _ in self.groups]
        self.pools: list[list[_Member]] = []
        self.arrangements: list[Genome] = []
        self.shown: tuple[Placement, ...] = ()
        self.current: tuple[Layout, ...] = ()
        self.iteration = 0
        self.workers: list[Worker] = []

    def steps(self) -> Generator[Step, None, Step]:
        """One run. Returns its last step."""
        with ExitStack() as stack:
            count = min(self.context.workers, len(self.groups))
            if count > 1 and has_processes():
                self.workers = [stack.enter_context(closing(Worker())) for _ in range(count)]
                self.context.workers_used = count
            reason = yield from self._iterate()
        self.shown = ()
        yield from self._polish()
        return replace(self._step(), stopped=reason)

    def _polish(self) -> Iterator[Step]:
        """Not in the paper: without the areas, the improvement loop closes the gaps between the groups."""
        context = self.context
        if self.params.polish and context.best is not None:
            reduced = Reduced(self.scene, lambda: context.seconds_left)
            own = [evaluate(context.problem, layout) for layout in self.current]
            start = own[0] if own and own[0].feasible else context.best
            for found in reduced.polish(self.scene.plan(start.layout), reduced.solve_positions):
                context.evaluations += 1
                yield replace(self._step(), layout=self.scene.layout(found.plan))

    def _iterate(self) -> Generator[Step, None, str]:
        params = self.params
        if not (yield from self._first_layouts()):
            return "no feasible layout for a group"
        for self.iteration in range(1, params.iterations + 1):
            while not (yield from self._arrange()):
                if not any(self.slack):
                    return "the group areas do not fit the floor"
                self._set_slack([z / 2 if z > params.final_slack else 0.0 for z in self.slack])
            yield self._step(changed=True)
            if self.iteration > 1 and all(z < params.final_slack for z in self.slack):
                return "converged"
            yield from self._evolve_groups()
            if self.context.done > 0.88:
                return "time" if self.context.stop.seconds else "evaluations"
        return "iterations"

    def _set_slack(self, slack: list[float]) -> None:
        self.slack = slack
        for group in self.groups:
            self.areas.fit(group, slack[group])

    def _first_layouts(self) -> Generator[Step, None, bool]:
        areas, settings = self.areas, self.params.settings(20, 5, 5, self.params.first_generations)
        populations = yield from self._run([self._task(areas.alone(g), settings, []) for g in self.groups])
        if not all(populations):
            return False
        for group, (family, population) in enumerate(zip(areas.families, populations, strict=True)):
            self.pools.append([_unknown(areas.whole()) for _ in population])
            for one, found in zip(self.pools[group], population, strict=True):
                one.plan.centre[family], one.plan.pose[family] = found.plan.centre, found.plan.pose
                one.lines[np.ix_(family, family)] = found.lines
            areas.adopt(self.pools[group][0].plan, family)
        self._set_slack(self.slack)
        return True

    def _arrange(self) -> Generator[Step, None, bool]:
        """The areas' own algorithm: a full run at first, then one generation of mutations at a time."""
        params, areas, first = self.params, self.areas, not self.arrangements
        settings = (
            params.settings(20, 5, 5, params.first_generations) if first else params.settings(0, 5, 5, 1)
        )
        evolution = Evolution(Scene(areas.between(centres=first)), settings, self.rng)
        steps = evolution.steps(self.arrangements, fill=first)
        yield from self._drive(evolution, evolution.within(steps, *self._limits(0.08 if first else 0.01)))
        if not evolution.population:
            return False
        self.arrangements = [evolution.genome(one.plan, one.axis) for one in evolution.population[:10]]
        areas.adopt(evolution.population[0].plan, np.arange(len(areas.names)))
        return True

    def _evolve_groups(self) -> Iterator[Step]:
        areas, settings = self.areas, self.params.settings(12, 3, 3, self.params.group_generations)
        tasks = []
        for group in self.groups:
            best, *others = (self._carried(group, one) for one in self.pools[group][: settings.size])
            pool = [replace(best, plan=areas.whole()), *others]
            tasks.append(self._task(areas.inside(group), settings, pool))
        populations = yield from self._run(tasks)
        slack = []
        for group, population in enumerate(populations):
            old = areas.extent(group)[1].tolist()
            if population:
                self.pools[group] = population
                areas.adopt(population[0].plan, areas.families[group])
            slack.append(next_slack(self.params, self.slack[group], old, areas.extent(group)[1].tolist()))
        yield self._step(changed=True)
        self._set_slack(slack)

    def _carried(self, group: int, member: _Member) -> _Member:
        """Genes hold in the frame of their area, so a quarter turn of it exchanges their axes."""
        areas, carried = self.areas, _unknown(self.areas.carry(group, member.plan))
        if self.params.keep_genes:
            inside, area = np.ix_(areas.families[group], areas.families[group]), areas.count + group
            kept, turned = member.lines[inside], int(areas.plan.pose[area] + member.plan.pose[area]) % 2
            carried.lines[inside] = np.where(kept < 0, kept, kept ^ turned)
        return carried

    def _task(self, problem: Problem, settings: Settings, pool: list[_Member]) -> _Task:
        limits = self._limits((0.07 if pool else 0.2) / len(self.groups), max(1, len(self.workers)))
        return _Task(problem, settings, int(self.rng.integers(2**62)), pool, limits)

    def _limits(self, share: float, workers: int = 1) -> tuple[float, float]:
        """Seconds and evaluations for one evolution, so that a budget sees the slack shrink."""
        stop = self.context.stop
        return (stop.seconds or math.inf) * share * workers, (stop.evaluations or math.inf) * share

    def _run(self, tasks: list[_Task]) -> Generator[Step, None, list[list[_Member]]]:
        """Each task's final population."""
        populations = []
        for number, task in enumerate(tasks if self.workers else ()):
            self.workers[number % len(self.workers)].submit(task.complete)
        for number, task in enumerate(tasks):
            if self.workers:
                while (found := self.workers[number % len(self.workers)].result(0.1)) is None:
                    yield self._step()
                populations.append(found[0])
                self.context.evaluations += found[1]
            else:
                evolution, steps = task.start()
                yield from self._drive(evolution, steps)
                populations.append(_members(evolution))
        return populations

    def _drive(self, evolution: Evolution, steps: Iterator[None]) -> Iterator[Step]:
        start = self.context.evaluations
        for _ in steps:
            self.context.evaluations = start + evolution.reduced.solves
            yield self._step()

    def _step(self, changed: bool = False) -> Step:
        layout = None
        if changed:
            layout, self.shown = self.areas.layout()
            self.current = (layout,)
        current = self.current
        stats = {"iteration": float(self.iteration), "slack": max(self.slack, default=0.0)}
        return Step(layout, stats, lambda: current, self.shown, self.membership)
