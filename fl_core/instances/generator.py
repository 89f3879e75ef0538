"""Random problems of any size."""

import math

import numpy as np

from fl_core.errors import InputError
from fl_core.model.parts import Department, Floor, Flow
from fl_core.model.problem import Problem
from fl_core.model.validation import MAX_DEPARTMENTS
from fl_core.model.values import check_choice, check_number, check_whole

FLOW_PATTERNS = ("sparse", "dense")
_SIDES = (4, 14)
_AMOUNTS = (1, 100)
_DENSE_SHARE = 0.6
_FLOOR_ASPECT = 1.5


def generate(
    departments: int,
    seed: int = 0,
    *,
    flows: str = "sparse",
    fixed_size: bool = False,
    max_aspect: float = 4.0,
) -> Problem:
    """A random problem; the same arguments give the same one.

    Every department has a flow. `sparse` gives about three flows for each department, and `dense` gives a
    flow to some 60% of all pairs. Area-based departments fill their floor; fixed-size ones get an open floor.
    """
    check_whole("The number of departments", departments, 2)
    check_whole("The seed", seed, 0)
    check_choice("The flow pattern", flows, FLOW_PATTERNS)
    check_number("The aspect limit", max_aspect, 1)
    if departments > MAX_DEPARTMENTS:
        raise InputError(f"The number of departments is {departments}: give at most {MAX_DEPARTMENTS}.")
    rng = np.random.default_rng(seed)
    sides = np.sort(rng.integers(*_SIDES, (departments, 2), endpoint=True)).tolist()
    members = tuple(
        Department(str(k), length=length, width=width)
        if fixed_size
        else Department(str(k), area=length * width, max_aspect=max_aspect)
        for k, (width, length) in enumerate(sides, 1)
    )
    area = sum(d.footprint for d in members)
    height = round(math.sqrt(area / _FLOOR_ASPECT))
    return Problem(
        members,
        _random_flows(rng, departments, _DENSE_SHARE if flows == "dense" else 4 / departments),
        None if fixed_size else Floor(area / height, height),
        name=f"generated{departments}",
        source=f"Generated at random by facility-layout: seed {seed}, {flows} flows",
    )


def _random_flows(rng: np.random.Generator, count: int, share: float) -> tuple[Flow, ...]:
    """A random tree, which connects all departments, and a `share` of all pairs besides."""
    linked = np.triu(rng.random((count, count)) < share, 1)
    later = np.arange(1, count)
    linked[rng.integers(later), later] = True
    pairs = (np.argwhere(linked) + 1).tolist()
    amounts = rng.integers(*_AMOUNTS, len(pairs), endpoint=True).tolist()
    return tuple(Flow(str(a), str(b), amount) for (a, b), amount in zip(pairs, amounts, strict=True))
