"""The genetic algorithm of Arapoglu, Norman & Smith, section 4.4, a generation at a time.

A population is shaped (member, terminal), holds the number of each terminal's option, and is kept best first.
"""

from dataclasses import dataclass

import numpy as np

from fl_core.arrays import Array
from fl_core.search.parameters import check_range
from fl_core.solvers.papers.arapoglu.greedy import construct
from fl_core.solvers.papers.arapoglu.protocol import Outcome, Task

_LARGEST = 10_000


@dataclass(frozen=True)
class Params:
    """The paper's settings. `seeding` puts greedy version A's doors in the first generation.

    `bias` is the chance that an allele comes from the fitter parent. A share `mutation` of the offspring
    mutate, each allele with chance `allele_mutation`. It stops after `stagnation` generations with no gain.
    """

    population: int = 50
    elite: int = 10
    bias: float = 0.7
    mutation: float = 0.5
    allele_mutation: float = 0.1
    stagnation: int = 500
    seeding: bool = False

    def __post_init__(self) -> None:
        check_range(self, "population", 2, _LARGEST)
        check_range(self, "elite", 0, self.population)
        check_range(self, "stagnation", 1)
        check_range(self, "bias mutation allele_mutation", 0, 1)


def evolve(task: Task) -> Outcome:
    choices, params = task.choices, task.params
    each = np.arange(len(choices.counts))
    newcomers = task.rng.integers(choices.counts, size=(params.population, len(each)))
    if params.seeding:
        newcomers[0] = (choices.options == construct(choices)[:, None]).argmax(axis=1)
    members, costs = newcomers[:0], np.empty(0)
    best, best_cost, idle, evaluations = newcomers[0], np.inf, 0, 0
    while True:
        members = np.concatenate([members[: params.elite], newcomers])
        costs = np.concatenate([costs[: params.elite], choices.flow_cost(choices.options[each, newcomers])])
        kept = np.argsort(costs, kind="stable")[: params.population]
        members, costs = members[kept], costs[kept]
        evaluations += len(newcomers)
        idle += 1
        if costs[0] < best_cost * (1 - 1e-12):
            best, best_cost, idle = members[0], costs[0], 0
        if idle >= params.stagnation or not task.seconds_left:
            stopped = "stagnation" if idle >= params.stagnation else "time"
            return Outcome(choices.options[each, best][:, None].tolist(), evaluations, stopped)
        newcomers = _mutate(task, _cross(task, members))


def _cross(task: Task, members: Array) -> Array:
    """One parent wins a tournament of two, and the other is any other member."""
    size, rng = len(members), task.rng
    entrant = rng.integers(size, size=size)
    winner = np.minimum(entrant, (entrant + rng.integers(1, size, size)) % size)
    other = (winner + rng.integers(1, size, size)) % size
    fitter, weaker = members[np.minimum(winner, other)], members[np.maximum(winner, other)]
    return np.where(rng.random(members.shape) < task.params.bias, fitter, weaker)


def _mutate(task: Task, offspring: Array) -> Array:
    """A mutated allele takes any option but its present one."""
    rng, counts = task.rng, task.choices.counts
    mutant = rng.random((len(offspring), 1)) < task.params.mutation
    mutated = mutant & (rng.random(offspring.shape) < task.params.allele_mutation)
    shift = 1 + (rng.random(offspring.shape) * (counts - 1)).astype(int)
    return (offspring + mutated * shift) % counts
