"""The constructive heuristics of Arapoglu, Norman & Smith, section 4.2."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.costs.doors.choices import Choices
from fl_core.solvers.papers.arapoglu.protocol import Outcome, Task


@dataclass(frozen=True)
class Params:
    """They have none."""


def version_a(task: Task) -> Outcome:
    """Again and again, fix the point that carries the most flow."""
    return Outcome(construct(task.choices)[:, None].tolist())


def version_b(task: Task) -> Outcome:
    """Draw the next point from the departments' busiest: those not below their mean, weighted by flow."""

    def draw(flows: Array) -> int:
        odds = flows * (flows >= min(flows.mean(), flows.max()))
        return int(task.rng.choice(len(odds), p=odds / odds.sum())) if odds.any() else 0

    return Outcome(construct(task.choices, draw)[:, None].tolist())


def version_c(task: Task) -> Outcome:
    """From version A, make the best move of one door until none helps."""
    choices = task.choices
    sites, evaluations = construct(choices), 0
    while True:
        cost = (
            choices.terminals.weight @ choices.distance[sites]
        )  # (terminal, site): of its flows, from there
        now = cost[np.arange(len(sites)), sites]
        saving = np.where(choices.allowed, now[:, None] - cost, 0)
        evaluations += int(choices.counts.sum())
        terminal, site = np.unravel_index(saving.argmax(), saving.shape)
        if saving[terminal, site] <= 1e-12 * now.sum():
            return Outcome(sites[:, None].tolist(), evaluations)
        sites[terminal] = site


def construct(choices: Choices, pick: Callable[[Array], int | np.intp] = np.argmax) -> Array:
    """The site of each terminal. `pick` is given the flow at the busiest point of each that is still free."""
    first, second = choices.terminals.first, choices.terminals.second
    count, width = choices.options.shape
    distance = choices.pair_distances()
    distance = np.round(distance / choices.far, 12)  # so that rounding errors break no tie
    used = distance.reshape(-1, width * width).argmin(axis=1)  # the two options that each flow takes
    chosen = np.full(count, -1)
    for _ in range(count):
        flow = np.zeros((count, width))
        np.add.at(flow, (first, used // width), choices.weight)
        np.add.at(flow, (second, used % width), choices.weight)
        free = np.flatnonzero(chosen < 0)
        terminal = free[pick(flow[free].max(axis=1))]
        chosen[terminal] = flow[terminal].argmax()
        others = np.arange(width) != chosen[terminal]
        distance[np.ix_(first == terminal, others)] = np.inf
        distance.swapaxes(1, 2)[np.ix_(second == terminal, others)] = np.inf
        changed = (first == terminal) | (second == terminal)
        used[changed] = distance[changed].reshape(-1, width * width).argmin(axis=1)
    return choices.options[np.arange(count), chosen]
