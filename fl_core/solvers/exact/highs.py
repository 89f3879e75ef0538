"""Calls HiGHS, through SciPy. As in `model`, variable 0 is the constant 1 and each row must be at most 0."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from fl_core.arrays import Array

Sparse = Any


@dataclass(frozen=True)
class Program:
    """A mixed-integer program that minimizes `objective`."""

    objective: Array
    rows: Sparse
    lower: Array
    upper: Array
    binary: Array


@dataclass(frozen=True)
class Answer:
    """The best `values` found, if any; a lower `bound`; and whether the whole tree was searched."""

    values: Array | None
    bound: float
    complete: bool
    nodes: int


def with_distances(
    linear: Array, rows: Sparse, terms: Sparse, weights: Array, bounds: tuple[Array, Array], binary: Array
) -> Program:
    """Add a variable for each absolute value in the objective (equations 26 to 29)."""
    from scipy import sparse

    count = len(weights)
    minus = -sparse.eye_array(count)
    blank = sparse.csr_array((rows.shape[0], count))
    return Program(
        np.concatenate([linear, weights]),
        sparse.block_array([[rows, blank], [terms, minus], [-terms, minus]], format="csr"),
        np.concatenate([bounds[0], np.zeros(count)]),
        np.concatenate([bounds[1], np.full(count, np.inf)]),
        np.concatenate([binary, np.zeros(count, bool)]),
    )


def solve_program(program: Program, options: dict[str, Any]) -> Answer:
    """Branch and bound, with these options of HiGHS."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    rows = _narrow(program.rows)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy warns of the options that it passes on unread
        found = milp(
            program.objective,
            constraints=LinearConstraint(rows, -np.inf, 0) if rows.shape[0] else None,
            bounds=Bounds(program.lower, program.upper),
            integrality=program.binary,
            options=dict(options),
        )
    bound = found.get("mip_dual_bound")
    if bound is None or not program.binary.any():
        bound = {0: found.fun, 2: np.inf}.get(found.status, -np.inf)
    return Answer(found.x, float(bound), found.status in (0, 2), int(found.get("mip_node_count") or 0))


def solve_linear(
    linear: Array,
    rows: Sparse,
    terms: Sparse,
    weights: Array,
    bounds: tuple[Array, Array],
    seconds: float | None,
) -> Array | None:
    """Minimize `linear` + `weights` x |`terms`|; `None` if infeasible or out of time.

    It solves the dual, which has a row for each free variable only, however many terms and constraints
    there are. The values are that program's shadow prices.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    lower, upper = bounds
    free = np.flatnonzero(lower < upper)
    both = sparse.vstack([rows, terms], format="csr")
    at_lower = both @ lower  # the variables are measured from their lower bounds
    if not len(free):
        return lower.copy() if (at_lower[: rows.shape[0]] <= 1e-7).all() else None
    columns = sparse.vstack([both[:, free], sparse.eye_array(len(free), format="csr")], format="csr")
    limits = np.zeros((columns.shape[0], 2))
    limits[:, 1] = np.inf
    limits[rows.shape[0] : both.shape[0]] = weights[:, None] * (-1, 1)
    found = linprog(
        np.concatenate([-at_lower, (upper - lower)[free]]),
        A_ub=_narrow(-columns.T),
        b_ub=linear[free],
        bounds=limits,
        method="highs-ds",
        options={"presolve": False, "time_limit": seconds},
    )
    if found.status != 0:
        return None
    values = lower.copy()
    values[free] -= found.ineqlin.marginals
    return values


def _narrow(matrix: Sparse) -> Sparse:
    """Some versions of SciPy hand HiGHS only 32-bit indices."""
    matrix = matrix.tocsc()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix
