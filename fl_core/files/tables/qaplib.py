"""QAPLIB files (Burkard, Karisch and Rendl): a size, then distances and flows, in either order."""

import re
from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from fl_core.errors import InputError
from fl_core.files.limits import MAX_CELLS
from fl_core.files.options import Context
from fl_core.files.tables.charts import describe
from fl_core.model.parts import Blocked, Department, Floor, Flow
from fl_core.model.problem import Problem


def qaplib_problem(name: str, text: str, context: Context) -> Problem | None:
    """Equal squares on the grid that the distances describe; `None` if this is no QAPLIB file."""
    head = re.match(r"\s*(\d{1,4})(?:[ \t]+\d+){0,2}[ \t]*\n(?=\s*\d+[ \t]+\d)", text)
    if not head or re.search(r"[^0-9\s.]", text) or not 2 <= 2 * int(head[1]) ** 2 <= MAX_CELLS:
        return None
    size = int(head[1])
    words = text[head.end() :].split(maxsplit=2 * size**2)
    if len(words) != 2 * size**2 or size < 2 or not all(re.fullmatch(r"\d{1,15}(\.\d*)?", w) for w in words):
        return None
    first, second = np.array(words, dtype=float).reshape(2, size, size)
    for which, distances, amounts in (("first", first, second), ("second", second, first)):
        if columns := _grid_columns(distances):
            side, rows = float(distances[0, 1]), -(-size // columns)
            context.note(f"{name} is a QAPLIB file, whose {which} matrix is a grid of {columns} x {rows}.")
            cells = {
                (str(i + 1), str(j + 1)): float(amounts[i, j]) for i, j in np.argwhere(amounts) if i != j
            }
            spare = rows * columns - size
            unused = Blocked("Unused", (columns - spare) * side, (rows - 1) * side, spare * side, side)
            return Problem(
                tuple(Department(str(k + 1), side**2, max_aspect=1) for k in range(size)),
                tuple(Flow(*pair, cells[pair]) for pair in describe(cells, "Its chart of flows", context)),
                Floor(columns * side, rows * side),
                name=PurePath(name).stem,
                blocked=(unused,) if spare else (),
            )
    raise InputError(
        f"{name} is a QAPLIB file, but neither matrix holds the rectilinear distances of a grid, "
        "so it has no floor plan. Give its flows alone, with the departments' areas."
    )


def _grid_columns(distances: NDArray[np.float64]) -> int | None:
    """How many places a row has, if they are numbered row by row."""
    size, side = len(distances), distances[0, 1]
    for columns in range(size, 1, -1):
        y, x = np.divmod(np.arange(size), columns)
        starts_well = side > 0 and np.array_equal(distances[0], side * (x + y))
        if starts_well and np.array_equal(distances, side * (abs(x - x[:, None]) + abs(y - y[:, None]))):
            return columns
    return None
