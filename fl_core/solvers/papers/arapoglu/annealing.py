"""The simulated annealing of Arapoglu, Norman & Smith, section 4.3."""

import math
from dataclasses import dataclass

import numpy as np

from fl_core.errors import InputError
from fl_core.model.values import MIN_SIZE
from fl_core.search.parameters import check_range
from fl_core.solvers.papers.arapoglu.protocol import Outcome, Task

_HEAT = 1.0  # the first temperature over the mean change that a move makes at the start
_RANGE = 10  # the first temperature over the last, as in the paper
_MOST_MOVES = 10**7


@dataclass(frozen=True)
class Params:
    """The paper's temperatures, 100 and 10, suit one scale of costs only: by default they follow the costs.

    `moves` at each temperature defaults to the paper's 1000 to 1400, by the number of departments.
    """

    initial_temperature: float | None = None
    final_temperature: float | None = None
    cooling: float = 0.9
    moves: int | None = None

    def __post_init__(self) -> None:
        check_range(self, "initial_temperature final_temperature", MIN_SIZE)
        check_range(self, "moves", 1, _MOST_MOVES)
        if not 0 < self.cooling < 1:
            raise InputError(f"Parameter 'cooling' is {self.cooling:g}: give a number between 0 and 1.")
        if (self.final_temperature or 0) > (self.initial_temperature or math.inf):
            raise InputError("Parameter 'final_temperature' is above 'initial_temperature': lower it.")


def anneal(task: Task) -> Outcome:
    """From random doors, move one at a time; take a worse move with chance exp(-change / temperature)."""
    choices, params, rng = task.choices, task.params, task.rng
    weight, distance, options = choices.terminals.weight, choices.distance, choices.options
    each, counts = np.arange(len(options)), choices.counts
    state = rng.integers(counts)
    best = options[each, state]
    cost = weight @ distance[best]  # (terminal, site): of its flows, from there
    changes = np.abs(cost - cost[each, best, None])[choices.allowed]
    last = params.final_temperature
    typical = changes.sum() / max(1, len(changes) - len(each)) or 1.0
    temperature = params.initial_temperature or (last * _RANGE if last else _HEAT * typical)
    last = last or temperature / _RANGE
    moves = params.moves or int(np.interp(len(choices.layout.departments), (10, 60), (1000, 1400)))
    movable, above_best, evaluations = np.flatnonzero(counts > 1), 0.0, 0
    while len(movable) and temperature >= last and task.seconds_left:
        movers = rng.choice(movable, moves)
        shifts, allowances = rng.integers(1, counts[movers]), rng.exponential(temperature, moves)
        for mover, shift, allowance in zip(
            movers.tolist(), shifts.tolist(), allowances.tolist(), strict=True
        ):
            option = (state[mover] + shift) % counts[mover]
            old, new = options[mover, state[mover]], options[mover, option]
            if (change := cost[mover, new] - cost[mover, old]) <= allowance:
                state[mover] = option
                cost += weight[mover, :, None] * (distance[new] - distance[old])
                above_best += change
                if above_best < 0:
                    best, above_best = options[each, state], 0.0
        temperature *= params.cooling
        evaluations += moves
    return Outcome(best[:, None].tolist(), evaluations, "finished" if task.seconds_left else "time")
