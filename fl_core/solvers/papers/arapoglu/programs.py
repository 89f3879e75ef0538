"""Door placement as an integer program, on HiGHS.

A binary y[t, k] says that terminal t has a door at its option k. For each pair of terminals (t, u) with flow,
x[t, k, u, l] says that the flow runs between their options k and l; these add up to 1 for each pair.
Arapoglu, Norman & Smith (section 2) bound each x by its two y. The tight program bounds whole sums instead:
x[t, k, u, :] adds up to y[t, k], and x[t, :, u, l] to y[u, l], or to at most that with several doors.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.doors.choices import Choices, Doors
from fl_core.solvers.exact.highs import Answer, branch_and_bound, scale_of
from fl_core.solvers.papers.arapoglu import genetic
from fl_core.solvers.papers.arapoglu.greedy import version_c
from fl_core.solvers.papers.arapoglu.protocol import Outcome, Task

_SOLVER_SHARE = 0.8  # of a time limit; the rest is for the heuristics, should the solver not finish
_FINER = 256  # HiGHS sees a typical flow's cost so much larger than usual: many are far below it
_TOLERANCE = 1e-7  # a cost within this share of the bound is optimal


@dataclass(frozen=True)
class Params:
    """They have none."""


def exact(task: Task) -> Outcome:
    """The tight program, over the options that no other dominates."""
    return _solve(task, _Program(task.choices, _undominated(task.choices), tight=True))


def paper_program(task: Task) -> Outcome:
    """The paper's program, C1 to C4."""
    return _solve(task, _Program(task.choices, _all_options(task.choices), tight=False))


def paper_bound(choices: Choices, seconds: float = math.inf) -> float | None:
    """The optimum of the paper's program without integrality, or `None` if the time runs out."""
    program = _Program(choices, _all_options(choices), tight=False)
    answer = program.solve(seconds, integer=False)
    return answer.bound if answer.ending == "optimal" else None


def _solve(task: Task, program: "_Program") -> Outcome:
    """A proof needs doors whose true cost meets the bound, and a bound that no known doors disprove."""
    choices, seconds = task.choices, task.seconds_left * _SOLVER_SHARE
    answer = program.solve(seconds) if seconds else Answer("limit")
    found = [] if answer.values is None else [program.doors(answer.values)]
    found.append(choices.quick_doors())
    if answer.ending != "optimal":
        found += [version_c(task).doors, genetic.evolve(replace(task, params=genetic.Params())).doors]
    least = min(map(choices.cost, found))
    best = next(doors for doors in found if choices.cost(doors) <= least * (1 + 1e-12))
    cost, bound, rounding = choices.cost(best), choices.bound(), 1e-6 * program.unit
    if answer.bound <= cost * (1 + _TOLERANCE) + rounding:
        bound = max(bound, answer.bound)
    if bound >= cost * (1 - _TOLERANCE) - rounding:
        return Outcome(best, stopped="optimal", bound=cost, optimal=True)
    stopped = "time" if answer.ending == "limit" else "proof failed its check"
    return Outcome(best, stopped=stopped, bound=bound, optimal=False)


def _all_options(choices: Choices) -> Array:
    return np.arange(choices.options.shape[1]) < choices.counts[:, None]


def _undominated(choices: Choices) -> Array:
    """Whether to keep each option (terminal, option): dead-end elimination.

    A terminal with one door can drop an option if another is no worse wherever its partners put their doors.
    """
    terminals, kept = choices.terminals, _all_options(choices)
    before = None
    while before != kept.sum():
        before = kept.sum()
        for terminal in np.flatnonzero((terminals.limit == 1) & (kept.sum(axis=1) > 1)):
            own, partners = np.flatnonzero(kept[terminal]), np.flatnonzero(terminals.weight[terminal])
            sizes = kept[partners].sum(axis=1)
            distance = choices.distance[
                np.ix_(choices.options[terminal, own], choices.options[partners][kept[partners]])
            ]
            least = np.minimum.reduceat(distance[:, None] - distance, np.cumsum(sizes) - sizes, axis=2)
            no_better = least @ terminals.weight[terminal, partners] >= 0  # (option, than this other option)
            np.fill_diagonal(no_better, False)
            for row, option in enumerate(own):
                kept[terminal, option] = not (no_better[row] & kept[terminal, own]).any()
    return kept


class _Program:
    """The columns are the y of the `kept` options, then the x."""

    def __init__(self, choices: Choices, kept: Array, *, tight: bool) -> None:
        self._choices, self._kept = choices, kept
        self._entries: list[tuple[Array, Array, Array]] = []
        self._limits: list[Array] = []
        terminals = choices.terminals
        owner = np.nonzero(kept)[0]
        y = np.cumsum(kept).reshape(kept.shape) - 1
        pair, *options = np.nonzero(kept[terminals.first, :, None] & kept[terminals.second, None])
        x = len(owner) + np.arange(len(pair))
        self._add_rows(np.ones(len(kept)), terminals.limit, (owner, y[kept], 1))
        several = terminals.limit > 1
        summed = several[terminals.first] & several[terminals.second] | (
            not tight
        )  # else the rest implies it
        ones = np.ones(summed.sum())
        self._add_rows(ones, ones, ((np.cumsum(summed) - 1)[pair[summed[pair]]], x[summed[pair]], 1))
        for ends, option in zip((terminals.first, terminals.second), options, strict=True):
            if tight:
                rows = kept[ends]  # (pair, option)
                row = np.cumsum(rows).reshape(rows.shape) - 1
                low = np.where(several[ends], -np.inf, 0).repeat(rows.sum(axis=1))
                self._add_rows(low, 0, (row[pair, option], x, 1), (row[rows], y[ends][rows], -1))
            else:
                row = np.arange(len(x))
                self._add_rows(np.full(len(x), -np.inf), 0, (row, x, 1), (row, y[ends[pair], option], -1))
        flows = choices.weight[pair] * choices.pair_distances()[pair, options[0], options[1]]
        objective = np.concatenate([terminals.price[owner], flows])
        self.unit = scale_of(flows if flows.any() else objective) / _FINER
        self._objective = objective / self.unit

    def _add_rows(self, low: Array, high: Array | float, *terms: tuple[Array, Array, float]) -> None:
        """Each term gives rows, counted from the first new one, their columns, and a coefficient."""
        start = sum(limits.shape[1] for limits in self._limits)
        self._entries += [
            (start + rows, columns, np.full(len(rows), value)) for rows, columns, value in terms
        ]
        self._limits.append(np.array(np.broadcast_arrays(low, high), float))

    def solve(self, seconds: float, *, integer: bool = True) -> Answer:
        """The bound is in the problem's own money."""
        from scipy.sparse import csc_array

        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        low, high = np.concatenate(self._limits, axis=1)
        matrix = csc_array((values.astype(float), (rows, columns)), shape=(len(low), len(self._objective)))
        whole = np.arange(len(self._objective)) < self._kept.sum() * integer
        options = {"mip_rel_gap": 0.0} | ({"time_limit": seconds} if seconds < math.inf else {})
        answer = branch_and_bound(self._objective, matrix, (low, high), 1, whole, options)
        return replace(answer, bound=answer.bound * self.unit)

    def doors(self, values: Array) -> Doors:
        """The doors of a solution, without those that save nothing."""
        choices, built = self._choices, self._kept.copy()
        built[self._kept] = values[: self._kept.sum()] > 0.5
        doors = [sites[own].tolist() for sites, own in zip(choices.options, built, strict=True)]
        cost = choices.cost(doors)
        for own in doors:
            for site in own[::-1]:
                if len(own) > 1:
                    own.remove(site)
                    if choices.cost(doors) > cost * (1 + 1e-12):
                        own.append(site)
        return doors
