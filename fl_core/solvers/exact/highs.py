"""Calls HiGHS, through SciPy. As in `model`, variable 0 is the constant 1 and each row must be at most 0.

HiGHS's tolerances are absolute, so it sees each program in units of its own, whatever the user's are.
The factors are powers of two, which round nothing.
"""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fl_core.arrays import Array

Sparse = Any
Ending = Literal["optimal", "infeasible", "limit", "failed"]

# These heuristics cost more than they gain on programs with a few binaries.
QUICK: dict[str, Any] = {
    f"mip_heuristic_run_{name}": False for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
} | {"presolve": False, "mip_pscost_minreliable": 0, "mip_detect_symmetry": False}
_TYPICAL = 16  # the size of a typical length, and of a typical weight, as HiGHS sees them
_LARGEST_M = 1e5  # in typical lengths. Beyond it, HiGHS's tolerance on a binary is a real distance
# HiGHS's own codes, which SciPy gives only in its message. Its status 2 is also a model error, and its
# status 4 is a limit on nodes or solutions as well as every other failure.
_ENDINGS: dict[int, Ending] = {7: "optimal", 8: "infeasible", 13: "limit", 14: "limit", 16: "limit"}


@dataclass(frozen=True)
class Program:
    """A mixed-integer program that minimizes `objective`.

    Its rows are lengths, and so are its variables but for the `binary` ones. `length` is a typical one.
    """

    objective: Array
    rows: Sparse
    lower: Array
    upper: Array
    binary: Array
    length: float


@dataclass(frozen=True)
class Answer:
    """The best `values` found, if any, and a lower `bound`, which is -inf where HiGHS vouches for none."""

    ending: Ending
    values: Array | None = None
    bound: float = -math.inf
    nodes: int = 0


def with_distances(
    linear: Array,
    rows: Sparse,
    terms: Sparse,
    weights: Array,
    bounds: tuple[Array, Array],
    binary: Array,
    length: float,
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
        length,
    )


def scale_of(numbers: Array) -> float:
    """What to divide these by, so that HiGHS sees a typical one at the size that suits it."""
    sizes = np.abs(numbers[numbers != 0])
    return float(_power_of_two(np.sort(sizes)[len(sizes) // 2])) / _TYPICAL if len(sizes) else 1.0


def _power_of_two(sizes: Array | float) -> Array:
    return np.exp2(np.round(np.log2(sizes)))


def branch_and_bound(
    objective: Array,
    rows: Sparse,
    limits: tuple[Array | float, Array | float],
    upper: Array | float,
    whole: Array,
    options: dict[str, Any],
) -> Answer:
    """The one call of SciPy's `milp`, on a scaled program whose variables start from 0."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # SciPy warns of the options that it passes on unread
        found = milp(
            objective,
            constraints=LinearConstraint(_narrow(rows), *limits) if rows.shape[0] else None,
            bounds=Bounds(0, upper),
            integrality=whole,
            options=dict(options),
        )
    code = re.search(r"HiGHS Status (\d+)", found.message)
    ending = "optimal" if found.status == 0 else _ENDINGS.get(int(code[1]) if code else -1, "failed")
    if ending in ("infeasible", "failed"):
        return Answer(ending, bound=math.inf if ending == "infeasible" else -math.inf)
    bound = found.get("mip_dual_bound") if whole.any() else found.fun if ending == "optimal" else None
    if bound is None or math.isnan(bound):  # SciPy passes on no bound, and no nodes, without a solution
        bound = -math.inf
    return Answer(ending, found.x, float(bound), int(found.get("mip_node_count") or 0))


def solve_program(
    program: Program, options: dict[str, Any], cutoff: float = math.inf, relaxed: bool = False
) -> Answer:
    """Search below the `cutoff`, which then caps the bound. If `relaxed`, binaries may be fractions.

    A row whose big M is too big to trust is left out. The bound still holds, but check the values.
    """
    lower, length = program.lower, scale_of(np.array([program.length]))
    free = np.flatnonzero(lower < program.upper)
    size = np.where(program.binary[free], 1.0, length)
    rows, sides = program.rows[:, free], -(program.rows @ lower) / length
    rows.data *= size[rows.indices] / length
    big = np.abs(rows.data) > _LARGEST_M * _TYPICAL
    if big.any():
        kept = np.setdiff1d(np.arange(len(sides)), rows.tocoo().row[big])
        rows, sides = rows[kept], sides[kept]
    constant, objective = float(program.objective @ lower), program.objective[free] * size
    if not len(free):
        fits = (sides >= -1e-7).all()
        return (
            Answer("optimal", lower.copy(), min(constant, cutoff))
            if fits
            else Answer("infeasible", None, cutoff)
        )
    money, whole = scale_of(objective) / _TYPICAL, program.binary[free] & (not relaxed)
    if whole.any() and cutoff < math.inf:
        options = options | {"objective_bound": (cutoff - constant) / money}
    upper = (program.upper - lower)[free] / size
    found = branch_and_bound(objective / money, rows, (-np.inf, sides), upper, whole, options)
    values = None
    if found.values is not None:
        values = lower.copy()
        values[free] += found.values * size
    return Answer(found.ending, values, min(constant + found.bound * money, cutoff), found.nodes)


def solve_linear(
    linear: Array,
    rows: Sparse,
    terms: Sparse,
    weights: Array,
    bounds: tuple[Array, Array],
    seconds: float | None,
) -> Array | None:
    """Minimize `linear` + `weights` x |`terms`|; `None` if infeasible or out of time. Any units will do.

    It solves the dual, which has a row for each free variable only, however many terms and constraints
    there are. The values are that program's shadow prices.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    lower, upper = bounds
    free = np.flatnonzero(lower < upper)
    both = sparse.vstack([rows, terms], format="csr")
    at_lower = both @ lower  # the variables are measured from their lower bounds
    at_lower[np.abs(at_lower) <= 1e-14 * (abs(both) @ np.abs(lower))] = 0  # mere rounding
    length = scale_of(at_lower)
    if not len(free):
        return lower.copy() if (at_lower[: rows.shape[0]] <= 1e-7 * length).all() else None
    moving, size = both[:, free].astype(float, copy=False), np.zeros(len(free))
    np.maximum.at(size, moving.indices, np.abs(moving.data))
    size = _power_of_two(np.where(size > 0, size, length))
    moving.data /= size[moving.indices]
    slopes = linear[free] / size
    weight = scale_of(weights if weights.any() else slopes)
    columns = sparse.vstack([moving, sparse.eye_array(len(free), format="csr")], format="csr")
    limits = np.zeros((columns.shape[0], 2))
    limits[:, 1] = np.inf
    limits[rows.shape[0] : both.shape[0]] = weights[:, None] / weight * (-1, 1)
    found = linprog(
        np.concatenate([-at_lower, (upper - lower)[free] * size]) / length,
        A_ub=_narrow(-columns.T),
        b_ub=slopes / weight,
        bounds=limits,
        method="highs-ds",
        options={"presolve": False, "time_limit": seconds},
    )
    if found.status != 0:
        return None
    values = lower.copy()
    values[free] -= found.ineqlin.marginals * length / size
    return values


def _narrow(matrix: Sparse) -> Sparse:
    """Some versions of SciPy hand HiGHS only 32-bit indices."""
    matrix = matrix.tocsc()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix
