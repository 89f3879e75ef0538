"""The method `dunker`: the genetic algorithm of Dunker, Radons & Westkämper (2003) on the whole problem."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from fl_core.model.layout import Layout
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.burst import burst
from fl_core.solvers.exact.model import require_linear
from fl_core.solvers.exact.reduced import Solution
from fl_core.solvers.papers.dunker.genetic import Evolution, Settings
from fl_core.structures.free.scene import Scene

Params = Settings


def run(context: Context) -> Iterator[Step]:
    """An evaluation is one solve of the reduced model."""
    require_linear(context.problem, "Method 'dunker'")
    return _steps(context, Scene(context.problem))


def _steps(context: Context, scene: Scene) -> Iterator[Step]:
    rng = context.rng.spawn(1)[0]  # its own, so that its run does not depend on the default method's draws
    evolution = Evolution(scene, context.params, rng, lambda: context.seconds_left)
    yield from feasible_start(context, scene)
    assert context.best is not None
    seeded = context.initial is not None or not scene.floating or bool(scene.nested)
    seeds = [evolution.genome(scene.plan(context.best.layout))] if seeded else []
    offered = None
    for _ in evolution.steps(seeds):
        context.evaluations = evolution.reduced.solves
        best, offered = (None if evolution.best is offered else evolution.best), evolution.best
        stats = {"generation": float(evolution.generation)}
        if evolution.population:
            stats["average"] = evolution.average
        yield Step(
            scene.layout(best.plan) if best else None,
            stats,
            partial(_layouts, scene, evolution.population[:8]),
        )
    yield Step(stopped=evolution.stopped)


def feasible_start(context: Context, scene: Scene) -> Iterator[Step]:
    """Anneal just until some layout is feasible. On a tight floor, random genes hardly ever are.

    It sees no flows but those that the crane rule binds, or its layout could beat the paper's own.
    """
    problem = context.problem
    cranes = (f for f in problem.flows if problem.crane_rule and problem.metric_of(f) == "chebyshev")
    blind = replace(problem, flows=tuple(replace(f, amount=min(f.amount, 1)) for f in cranes))
    for step in burst(context, blind, min(2000 * scene.items**2, 1_000_000), 0.5):
        yield Step(step.layout)
        if context.best is not None and context.best.feasible:
            return


def _layouts(scene: Scene, individuals: list[Solution]) -> list[Layout]:
    return [scene.layout(individual.plan) for individual in individuals]
