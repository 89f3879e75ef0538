"""The method `dunker`: the genetic algorithm of Dunker, Radons & Westkämper (2003) on the whole problem."""

from collections.abc import Iterator
from functools import partial

from fl_core.fixed.annealing import burst
from fl_core.fixed.genetic import Evolution, Settings
from fl_core.fixed.model import require_linear
from fl_core.fixed.reduced import Solution
from fl_core.fixed.site import Site
from fl_core.model.layout import Layout
from fl_core.search.protocol import Context, Step

Params = Settings


def run(context: Context) -> Iterator[Step]:
    """An evaluation is one solve of the reduced model."""
    require_linear(context.problem, "Method 'dunker'")
    return _steps(context, Site(context.problem))


def _steps(context: Context, site: Site) -> Iterator[Step]:
    evolution = Evolution(site, context.params, context.rng, lambda: context.seconds_left)
    yield from feasible_start(context, site)
    assert context.best is not None
    seeded = context.initial is not None or not site.floating or bool(site.nested)
    seeds = [evolution.genome(site.plan(context.best.layout))] if seeded else []
    offered = None
    for _ in evolution.steps(seeds):
        context.evaluations = evolution.reduced.solves
        best, offered = (None if evolution.best is offered else evolution.best), evolution.best
        stats = {"generation": float(evolution.generation)}
        if evolution.population:
            stats["average"] = evolution.average
        yield Step(
            site.layout(best.plan) if best else None, stats, partial(_layouts, site, evolution.population[:8])
        )
    yield Step(stopped=evolution.stopped)


def feasible_start(context: Context, site: Site) -> Iterator[Step]:
    """Anneal just until some layout is feasible. On a tight floor, random genes hardly ever are."""
    for step in burst(context, min(2000 * site.items**2, 1_000_000), 0.5):
        yield Step(step.layout)
        if context.best is not None and context.best.feasible:
            return


def _layouts(site: Site, individuals: list[Solution]) -> list[Layout]:
    return [site.layout(individual.plan) for individual in individuals]
