"""The default method for rows: coolings of growing length, each followed by a reheating of the best."""

from collections.abc import Iterator

import numpy as np

from fl_core.arrays import Array, keep_freed_memory
from fl_core.errors import InputError
from fl_core.search.annealing import Chains, Cooling, anneal
from fl_core.search.protocol import Context, Step
from fl_core.solvers.default.method import Params
from fl_core.solvers.rows.line import Line, LineLandscape, Reinsertions, line_of
from fl_core.solvers.rows.lineups import LineupLandscape, Moves
from fl_core.structures.row_frame import ROWS
from fl_core.structures.rows import Lineup, Rows, stands_in

__all__ = ["Params", "run"]

_REHEATING = 0.25  # of the temperature at which a cooling starts
_SELECTION = 0.05


def run(context: Context) -> Iterator[Step]:
    """Anneal until the search loop stops asking."""
    return _search(context, rows_of(context))


def rows_of(context: Context) -> Rows:
    """Raises `InputError` if the floor is too short."""
    problem = context.problem
    context.structure = context.structure or "row"
    rows = Rows(problem, ROWS[context.structure])
    needed = max(rows.pitch.sum() / rows.rows - problem.clearance, rows.length.max())
    if problem.floor is not None and needed > problem.floor.width + rows.near:
        what = "one row" if rows.rows == 1 else "two rows"
        raise InputError(
            f"In {what} the machines need a length of at least {needed:g}, but the floor is "
            f"{problem.floor.width:g} long in x: lengthen the floor, or use another structure."
        )
    return rows


def starting_lineup(context: Context, rows: Rows) -> Lineup:
    """A warm start that is no row gives only its order: it cannot be the answer, however cheap it is."""
    if context.initial is None:
        return rows.first_lineup()
    if context.best is not None and not stands_in(rows, context.best.layout):
        context.best = None
    return rows.encode(context.initial)


def _search(context: Context, rows: Rows) -> Iterator[Step]:
    keep_freed_memory()
    yield Step(rows.layout(rows.spaced(starting_lineup(context, rows))))
    line = line_of(rows)
    yield from _orders(context, line) if line else _lineups(context, rows)


def _rounds(context: Context, length: int, most: int) -> Iterator[tuple[int, bool]]:
    """Each cooling's evaluations, and whether it reheats the best. The last long one fills the budget."""
    if context.initial is not None:
        yield length, True
    while True:
        left = (
            context.evaluations * (1 / context.done - 1) if context.done and context.evaluations else np.inf
        )
        yield int(min(length if left > 2.5 * length else 2.5 * length, 0.9 * left) + 1), False
        yield length // 10 + 1, True
        length = min(4 * length, most)


def _cooling(context: Context, heat: float, length: int, warm: bool) -> Cooling:
    """`heat` is what the parameter `hot` stands for in this landscape."""
    hot = heat * context.params.hot
    return Cooling(
        hot=hot * _REHEATING if warm else hot,
        cold=context.params.cold,
        length=length,
        selection=_SELECTION,
        warm=warm,
    )


def _shuffled(context: Context, count: int, chains: int) -> Array:
    return context.rng.random((count, chains)).argsort(axis=0)


def _orders(context: Context, line: Line) -> Iterator[Step]:
    landscape, size = LineLandscape(line), len(line.pitch)
    for length, warm in _rounds(context, 600 * size, 50_000 * size):
        chains = int(np.clip(length // (40 * size), 8, max(8, 12_000 // size)))
        order = _shuffled(context, size, chains)
        if warm and context.best is not None:
            order[:] = line.order(line.rows.encode(context.best.layout))[:, None]
        cooling = _cooling(context, 3.0, length, warm)
        yield from anneal(context, Reinsertions(landscape, order, context.rng), cooling)


def _lineups(context: Context, rows: Rows) -> Iterator[Step]:
    landscape, moves, count = LineupLandscape(rows), Moves(rows, context.rng).all(), rows.count
    batch = int(np.clip(30_000 // landscape.effort, 32, 512))
    for length, warm in _rounds(context, 200 * count**2, 5000 * count**2):
        size = int(np.clip(length // (100 * count**2), 8, batch // 4))
        start = rows.lineup(_shuffled(context, count, size))
        if warm and context.best is not None:
            start = rows.encode(context.best.layout).repeated(size)
        elif rows.move_cost.any():
            start.put(np.arange(0, size, 2), rows.first_lineup())
        chains = Chains(landscape, start, moves, min(batch // size, 16), context.rng)
        cooling = _cooling(context, 1.2, length, warm)
        yield from anneal(context, chains, cooling)
        for lineup in landscape.finalists(chains, 16):
            context.evaluations += 1
            yield Step(landscape.polished(lineup))
