"""Splits the departments into groups with as much flow inside them as can be found."""

import numpy as np

from fl_core.arrays import Array
from fl_core.errors import InputError
from fl_core.model.problem import Problem
from fl_core.model.values import check_number

_RESTARTS = 30


def outermost(problem: Problem, name: str) -> str:
    """The department itself, or the one on the floor that it is nested in."""
    parent = problem.departments[problem.index[name]].parent
    return name if parent is None else outermost(problem, parent)


def group_by_flow(problem: Problem, max_size: int) -> list[list[str]]:
    """The fewest groups of at most `max_size` departments, with little flow between them.

    A nested department is not listed: it goes with its parent, and so do its flows.
    """
    return split(problem, [d.name for d in problem.departments if d.parent is None], max_size)


def split(problem: Problem, names: list[str], max_size: int) -> list[list[str]]:
    """Group some of the departments: the best of several descents by exchanges. It repeats exactly."""
    check_number("The limit on group size", max_size, 1)
    if max_size != int(max_size):
        raise InputError(f"The limit on group size is {max_size!r}: give a whole number.")
    size = min(int(max_size), max(len(names), 1))
    count = -(-len(names) // size)
    number = {name: k for k, name in enumerate(names)}
    row = {d.name: number.get(outermost(problem, d.name)) for d in problem.departments}
    flow = np.zeros((count * size, count * size))  # the places left empty have no flow
    for f in problem.flows:
        a, b = row.get(f.source), row.get(f.target)
        if a is not None and b is not None and a != b:
            flow[[a, b], [b, a]] += problem.weight_of(f)
    rng = np.random.default_rng(0)
    restarts = max(1, min(_RESTARTS, 10**8 // (len(flow) ** 3 + 1)))
    found = [_descend(flow, rng.permutation(len(flow)) // size, count) for _ in range(restarts)]
    group = max(found, key=lambda group: flow[group[:, None] == group].sum())[: len(names)]
    return [[names[k] for k in np.flatnonzero(group == g)] for g in dict.fromkeys(group.tolist())]


def _descend(flow: Array, group: Array, count: int) -> Array:
    """Make the best exchange of two departments, until none adds flow inside the groups."""
    places = np.arange(len(flow))
    pull = flow @ (group[:, None] == np.arange(count))  # (department, group)
    while len(flow):
        gain = pull[:, group] - pull[places, group][:, None] - flow  # of a, in the place of b
        gain += gain.T
        a, b = divmod(int(gain.argmax()), len(flow))
        if gain[a, b] <= 1e-9 * flow.max():
            break
        pull[:, group[a]] += flow[b] - flow[a]
        pull[:, group[b]] += flow[a] - flow[b]
        group[[a, b]] = group[[b, a]]
    return group
