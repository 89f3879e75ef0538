"""Writes the mixed-integer program in the two formats that most solvers read."""

import json
from collections.abc import Iterator

import numpy as np

from fl_core.errors import InputError
from fl_core.model.problem import Problem
from fl_core.solvers.exact.full import FullModel
from fl_core.solvers.exact.highs import Program, Sparse
from fl_core.solvers.exact.model import require_linear
from fl_core.solvers.papers.objections import to_fixed_sizes
from fl_core.structures.free.scene import Scene
from fl_core.version import __version__


def export_model(problem: Problem, format: str = "lp", *, binaries: int = 2, symmetry: bool = True) -> str:
    """The model that `exact` solves, as the text of an LP file ("lp") or a free-form MPS file ("mps")."""
    if format not in ("lp", "mps"):
        raise InputError(f"The model's format is {format!r}: give 'lp' or 'mps'.")
    for reason in to_fixed_sizes(problem):
        raise InputError(f"The model {reason}: solve with the default method.")
    require_linear(problem, "The model")
    full = FullModel(Scene(problem), binaries, symmetry)
    names = [d.name for d in problem.departments] + [area.name for area in problem.blocked]
    notes = [
        f"{json.dumps(problem.name[:80])}, written by facility-layout {__version__}",
        "xN, yN is the centre of item N. The variable 'one' is fixed at 1 and carries the constant cost.",
        *(f"Item {number}: {json.dumps(name[:80])}" for number, name in enumerate(names, 1)),
    ]
    mark, write = ("\\", _lp) if format == "lp" else ("*", _mps)
    return "\n".join([*(f"{mark} {note}" for note in notes), *write(full.program, full.names), ""])


def _number(value: float) -> str:
    return repr(float(value) + 0.0)


def _split(program: Program) -> tuple[Sparse, list[float]]:
    """The rows without their constants, and the right-hand sides."""
    rows = program.rows.tocsr()
    return rows[:, 1:], (-rows[:, [0]].toarray().ravel()).tolist()


def _sum(names: list[str], columns: list[int], values: list[float]) -> str:
    terms = [
        f"{'-' if value < 0 else '+'} {_number(abs(value))} {names[column]}"
        for column, value in zip(columns, values, strict=True)
    ] or [f"0 {names[0]}"]
    return "\n  ".join(" ".join(terms[start : start + 5]) for start in range(0, len(terms), 5))


def _lp(program: Program, names: list[str]) -> Iterator[str]:
    yield "Minimize"
    yield f" cost: {_sum(names, list(range(len(names))), program.objective.tolist())}"
    yield "Subject To"
    rows, sides = _split(program)
    for row, side in enumerate(sides):
        part = slice(*rows.indptr[row : row + 2])
        yield f" c{row + 1}: {_sum(names, rows.indices[part] + 1, rows.data[part])} <= {_number(side)}"
    yield "Bounds"
    for name, low, high in zip(names, program.lower, program.upper, strict=True):
        if high < np.inf:
            yield f" {_number(low)} <= {name} <= {_number(high)}"
    if program.binary.any():
        yield "General"
        yield from (f" {names[column]}" for column in np.flatnonzero(program.binary))
    yield "End"


def _mps(program: Program, names: list[str]) -> Iterator[str]:
    rows, sides = _split(program)
    rows = rows.tocsc()
    yield from ("NAME layout", "ROWS", " N cost", *(f" L c{row + 1}" for row in range(len(sides))), "COLUMNS")
    for column, name in enumerate(names):
        if program.binary[column] and not program.binary[column - 1]:
            yield " MARKER 'MARKER' 'INTORG'"
        yield f" {name} cost {_number(program.objective[column])}"
        for entry in range(*rows.indptr[column - 1 : column + 1]) if column else ():
            yield f" {name} c{rows.indices[entry] + 1} {_number(rows.data[entry])}"
        if program.binary[column] and not program.binary[column + 1 :].any():
            yield " MARKER 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS c{row + 1} {_number(side)}" for row, side in enumerate(sides) if side)
    yield "BOUNDS"
    for name, low, high in zip(names, program.lower, program.upper, strict=True):
        if high < np.inf:
            yield from (f" LO BOUND {name} {_number(low)}", f" UP BOUND {name} {_number(high)}")
    yield "ENDATA"
