"""QAPLIB files (Burkard, Karisch and Rendl): a size, then distances and flows, in either order."""

from pathlib import PurePath

import numpy as np
from numpy.typing import NDArray

from fl_core.files.tables.meaning.charts import describe
from fl_core.files.tables.numbers import rough
from fl_core.files.tables.sheet import Sheet
from fl_core.model.parts import Blocked, Department, Floor, Flow, Site
from fl_core.model.problem import Problem

Matrix = NDArray[np.float64]


def qaplib_problem(sheet: Sheet) -> Problem:
    """Equal squares on a grid, if that is what the distances describe; or else departments on given sites.

    The cost is the same whichever matrix is taken for the distances.
    """
    context, name = sheet.context, PurePath(sheet.file).stem
    (top, head), *rows = sheet.rows.items()
    size = int(rough(head[1]))
    matrices = np.array([rough(value) for _, cells in rows for value in cells.values()]).reshape(
        2, size, size
    )
    sheet.used.update([(top, 1)], ((row, column) for row, cells in rows for column in cells))
    sheet.rows = {}
    first, second = map(_likeness, matrices)
    which = context.choose("distances", "first" if first > second or first[0] else "second")
    distances, amounts = matrices if which == "first" else matrices[::-1]
    columns = _grid_columns(distances) if context.options.get("places") != "sites" else None
    form = (
        f"is a grid of {columns} x {-(-size // columns)}" if columns else "holds the distances between sites"
    )
    corner = sheet.cell(top, 1)
    corner.note(f"{sheet.name} is a QAPLIB file, whose {which} matrix {form}.", "distances")
    loops = distances.diagonal().any()
    cells = {
        (str(i + 1), str(j + 1)): float(amounts[i, j]) for i, j in np.argwhere(amounts) if i != j or loops
    }
    flows = tuple(Flow(*pair, cells[pair]) for pair in describe(cells, "Its chart of flows", corner))
    names = [str(k + 1) for k in range(size)]
    if not columns:
        sites = tuple(map(Site, names))
        return Problem(
            tuple(map(Department, names)), flows, name=name, sites=sites, distances=distances.tolist()
        )
    side, deep = float(distances[0, 1]), -(-size // columns)
    spare = deep * columns - size
    unused = Blocked("Unused", (columns - spare) * side, (deep - 1) * side, spare * side, side)
    return Problem(
        tuple(Department(number, side**2, max_aspect=1) for number in names),
        flows,
        Floor(columns * side, deep * side),
        name=name,
        blocked=(unused,) if spare else (),
    )


def _likeness(matrix: Matrix) -> tuple[bool, bool, bool]:
    """How much it is like distances: a grid; no zero between two places; no detour that is shorter."""
    apart = np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal()) == matrix.size - len(matrix)
    direct = all((matrix <= matrix[:, [k]] + matrix[k]).all() for k in range(min(len(matrix), 50)))
    return _grid_columns(matrix) is not None, bool(apart), direct


def _grid_columns(distances: Matrix) -> int | None:
    """How many places a row has, if they are numbered row by row."""
    size, side = len(distances), distances[0, 1]
    for columns in range(size, 1, -1):
        y, x = np.divmod(np.arange(size), columns)
        starts_well = side > 0 and np.array_equal(distances[0], side * (x + y))
        if starts_well and np.array_equal(distances, side * (abs(x - x[:, None]) + abs(y - y[:, None]))):
            return columns
    return None
