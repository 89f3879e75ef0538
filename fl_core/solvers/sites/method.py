"""The default method for departments on sites."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from fl_core.arrays import Array, keep_freed_memory
from fl_core.model.layout import Layout
from fl_core.search.protocol import Context, Step
from fl_core.solvers.sites.assignment import Assignment, assignment_of
from fl_core.solvers.sites.memetic import Memetic
from fl_core.structures.sites import decode, encode, todays_sites

_SLICE = 10_000_000  # work between two reports, in entries of a table
_FLOW = 30_000  # scoring a flow exactly costs a tenth of this work, so a new best waits for it


@dataclass(frozen=True)
class Params:
    """There are none: the search varies its own settings."""


def run(context: Context) -> Iterator[Step]:
    """Search until the loop stops asking. An evaluation is one step of one walker."""
    return search(context, assignment_of(context.problem))


def starting_sites(context: Context, model: Assignment) -> Array:
    """The warm start; or today's sites, and for the rest the order of the lists."""
    problem, initial = context.problem, context.initial
    context.structure = "sites"
    return model.completed(todays_sites(problem) if initial is None else encode(problem, initial))


def search(context: Context, model: Assignment) -> Iterator[Step]:
    problem, stop = context.problem, context.stop
    keep_freed_memory()
    memetic = Memetic(model, context.rng, starting_sites(context, model))
    offered, known = memetic.best_cost, None
    yield Step(decode(problem, memetic.best))
    spent = waited = 0
    for scored, work in memetic.work():
        context.evaluations += scored
        spent += work
        if spent < _SLICE and context.evaluations < (stop.evaluations or float("inf")):
            continue
        spent, waited = 0, waited + spent
        if context.best is not known and (known := context.best) and known.cost < offered * (1 - 1e-9):
            memetic.welcome(model.completed(encode(problem, known.layout)))
            offered = known.cost
        urgent = context.done > 0.95 or stop.stagnation is not None or memetic.best_cost <= (stop.target or 0)
        news = None
        if memetic.best_cost < offered and (urgent or waited >= _FLOW * len(problem.flows)):
            news, offered, waited = decode(problem, memetic.best), memetic.best_cost, 0
        yield Step(
            news, population=partial(_layouts, context, [memetic.best, *memetic.population.best(8)[1:]])
        )


def _layouts(context: Context, members: list[Array]) -> list[Layout]:
    return [decode(context.problem, sites) for sites in members]
