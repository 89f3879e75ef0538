"""The papers' side experiments. Each is a generator: it yields its answer so far, and last the final one."""

from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fl_core.costs.evaluation import evaluate
from fl_core.errors import InputError
from fl_core.model.layout import Layout
from fl_core.model.problem import Problem
from fl_core.model.result import Result
from fl_core.model.values import check_number
from fl_core.search.parameters import read_parameters
from fl_core.search.protocol import Context
from fl_core.search.stop import Stop
from fl_core.solvers.papers import tate_smith
from fl_core.solvers.papers.evolution import floorplan
from fl_core.solvers.papers.objectives import BROKEN, VALUE, Objective
from fl_core.solvers.papers.operators import random_cuts
from fl_core.solvers.solve import Search
from fl_core.structures.floorplan import Floorplan

TABLE_1_ASPECTS = (1000, 50, 25, 15, 10, 7, 5, 4, 3, 2)
TRUE_MIX = "true mix"
_SAMPLED_CELLS = 100_000  # in one batch


@dataclass(frozen=True)
class AspectBound:
    """The smallest aspect limit that a layout is known for. `feasible`: it meets the other rules too."""

    aspect: float
    layout: Layout
    feasible: bool
    evaluations: int
    done: float


@dataclass(frozen=True)
class FeasibleShare:
    """How many of `samples` random layouts are feasible at an aspect limit, and the best of those."""

    aspect: float
    share: float
    best_cost: float | None
    samples: int


@dataclass(frozen=True)
class Surrogate:
    """The layout found under `metric`, scored under the true mix. `extra`: its share above the mix's best."""

    metric: str
    result: Result
    extra: float | None = None


def _without_aspect_limits(problem: Problem) -> Problem:
    if any(d.fixed_size for d in problem.departments):
        raise InputError("This experiment varies the departments' shapes: choose a problem given by areas.")
    departments = tuple(replace(d, max_aspect=None) for d in problem.departments)
    return replace(problem, departments=departments, references=())


def smallest_aspect(
    problem: Problem,
    stop: Stop | None = None,
    *,
    seed: int = 0,
    structure: str | None = None,
    params: Mapping[str, Any] | None = None,
) -> Generator[AspectBound, None, AspectBound]:
    """Tate & Smith's algorithm with the largest aspect ratio as its objective (their section 4.2).

    The problem's other rules still hold. `params` are those of `tate-smith`; a `target` is a ratio.
    """
    problem, stop = _without_aspect_limits(problem), stop or Stop()
    Search(problem, stop, method="tate-smith", structure=structure, seed=seed)  # checks them
    parameters = read_parameters(tate_smith.Params, "tate-smith", params or {})
    context = Context(problem, parameters, np.random.default_rng(seed), stop, structure)
    plan = floorplan(context)
    objective = tate_smith.AspectObjective(problem, plan)
    context.clock.start()
    for step in tate_smith.evolve(context, plan, objective):
        if step.layout is not None:
            aspect = float(objective.largest_aspect(step.layout.edges()[:, :, None])[0])
            best = AspectBound(aspect, step.layout, step.stats["runs_feasible"] > 0, context.evaluations, 0)
        stalled = context.evaluations - best.evaluations >= (stop.stagnation or np.inf)
        reached = best.feasible and best.aspect <= (stop.target or 1)
        if step.stopped or stalled or reached or context.done >= 1:
            break
        context.clock.stop()
        yield replace(best, evaluations=context.evaluations, done=context.done)
        context.clock.start()
    yield (best := replace(best, evaluations=context.evaluations, done=1.0))
    return best


def feasible_shares(
    problem: Problem, aspects: Sequence[float] = TABLE_1_ASPECTS, *, samples: int = 100_000, seed: int = 0
) -> Generator[tuple[FeasibleShare, ...], None, tuple[FeasibleShare, ...]]:
    """Tate & Smith's Table 1: one sample of random flexible bays, judged at each aspect limit."""
    problem = _without_aspect_limits(problem)
    Search(problem, method="tate-smith", seed=seed)  # checks the seed, and that the problem fits its floor
    check_number("The number of samples", samples, 1)
    for aspect in aspects:
        check_number("The aspect limit", aspect, 1)
    rng, plan = np.random.default_rng(seed), Floorplan(problem)
    objective, shapes = Objective(problem, plan), tate_smith.AspectObjective(problem, plan)
    limits = np.array(aspects, float)[:, None]
    counts, costs, drawn = np.zeros(len(limits), int), np.full(len(limits), np.inf), 0
    batch = 1 + _SAMPLED_CELLS // (plan.cells if objective.model.routed is None else plan.cells**2)
    while drawn < samples:
        edges = plan.decode_exactly(random_cuts(rng, plan, min(batch, int(samples) - drawn)))
        scores = objective.score(edges)
        feasible = (scores[BROKEN] == 0) & (shapes.largest_aspect(edges) <= limits * (1 + 1e-9))
        counts += feasible.sum(axis=1)
        costs = np.minimum(costs, np.where(feasible, scores[VALUE], np.inf).min(axis=1))
        drawn += edges.shape[2]
        rows = tuple(
            FeasibleShare(aspect, count / drawn, cost if count else None, drawn)
            for aspect, count, cost in zip(aspects, counts.tolist(), costs.tolist(), strict=True)
        )
        yield rows
    return rows


def surrogate_problem(problem: Problem, metric: str) -> Problem:
    """The problem as a planner would pose it who knows of one metric only, and so of no cranes."""
    return problem.with_settings(metric=metric, crane_rule=False, doors=False)


def compare_metrics(
    problem: Problem,
    stop: Stop | None = None,
    *,
    method: str = "default",
    structure: str | None = None,
    seed: int = 0,
    params: Mapping[str, Any] | None = None,
    metrics: Sequence[str] | None = None,
) -> Generator[tuple[Surrogate, ...], None, tuple[Surrogate, ...]]:
    """Table 4 of Ozdemir, Smith & Norman: what it costs to design for one metric in place of the true mix.

    `stop` holds for each search. The true mix is searched last, from the best of the other layouts, and then
    heads the table. `metrics` are by default the Euclidean, the rectilinear, and all others in the problem.
    """
    if metrics is None:
        metrics = list(dict.fromkeys(["euclidean", "rectilinear", *map(problem.metric_of, problem.flows)]))
    posed = {metric: surrogate_problem(problem, metric) for metric in metrics} | {TRUE_MIX: problem}
    rows: tuple[Surrogate, ...] = ()
    for metric, variant in posed.items():
        start = min((row.result for row in rows), key=lambda result: result.rank, default=None)
        initial = start.layout if start and metric == TRUE_MIX else None
        search = Search(
            variant, stop, method=method, structure=structure, seed=seed, params=params, initial=initial
        )
        with closing(search):
            for _ in search:
                search.pause()
                yield rows
        found = search.result()
        rows += (Surrogate(metric, found if metric == TRUE_MIX else rescored(problem, found)),)
    best = rows[-1].result
    rows = tuple(
        replace(row, extra=row.result.cost / best.cost - 1) if row.result.feasible and best.cost else row
        for row in (rows[-1], *rows[:-1])
    )
    yield rows
    return rows


def rescored(problem: Problem, found: Result) -> Result:
    """The outcome of a search under a surrogate, at its true cost."""
    layout = found.layout if problem.fixed_size else found.layout.without_io()
    return replace(evaluate(problem, layout), run=found.run)
