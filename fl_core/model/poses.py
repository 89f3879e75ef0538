"""The eight poses of a fixed-size rectangle.

In pose 0 its length runs along x. Poses 1 to 3 turn it anticlockwise by quarter turns. Poses 4 to 7 first
mirror it, end for end along its length, and then turn it as 0 to 3 do. Odd poses have the length along y.
"""

import numpy as np

from fl_core.model.parts import Department, Point

_TURN = np.array([[0, -1], [1, 0]])
_MIRROR = np.array([[-1, 0], [0, 1]])

# (pose, 2, 2): takes an offset along (length, width) to one along (x, y).
POSES = np.array(
    [np.linalg.matrix_power(_TURN, p % 4) @ np.linalg.matrix_power(_MIRROR, p // 4) for p in range(8)]
)
_ROWS = POSES.tolist()


def posed_size(department: Department, pose: int) -> Point:
    """Its extent in x and in y."""
    length, width = department.sides
    return (width, length) if pose % 2 else (length, width)


def posed_point(centre: Point, offset: Point, pose: int) -> Point:
    """The floor coordinates of a point attached to a rectangle."""
    (a, b), (c, d) = _ROWS[pose]
    return centre[0] + (a * offset[0] + b * offset[1]), centre[1] + (c * offset[0] + d * offset[1])


def compose(outer: int, inner: int) -> int:
    """The pose on the floor of a rectangle that has pose `inner` within one of pose `outer`."""
    return int(((POSES[outer] @ POSES[inner]) == POSES).all(axis=(1, 2)).argmax())
