"""A box that holds an optimal layout. It bounds every variable, and with them every big M."""

import numpy as np

from fl_core.arrays import Array
from fl_core.model.validation import SIDES
from fl_core.structures.free.scene import Scene


def anchors(scene: Scene, axis: int) -> Array:
    """The coordinates along one axis of all that ties a layout to its place."""
    floor = scene.problem.floor
    found = [scene.offset[scene.owner == scene.items, 0, axis]]
    for given, plan in (
        (scene.pinned & (scene.parent < 0), scene.pin),
        (scene.move_cost > 0, scene.existing),
    ):
        found += [(plan.centre + side * scene.half_of(plan.pose))[given, axis] for side in (-1, 1)]
    found += [[d.covers[axis]] for d in scene.problem.departments if d.covers]
    if floor is not None:
        walls = zip(SIDES[axis::2], (0, (floor.width, floor.height)[axis]), strict=True)
        found += [[at] for side, at in walls if {side, "any"} & set(scene.walls.values())]
    return np.concatenate(found)


def tight_room(scene: Scene) -> Array:
    """The box, shaped (low or high, axis), however large the floor is.

    An empty strip that is wider than the largest gap can be closed at no cost, unless there are anchors on
    both its sides. So all departments lie within one row of them all from the anchors.
    """
    reach, floor = scene.half.max(axis=(1, 2)), scene.problem.floor
    own = scene.owner < scene.items
    np.maximum.at(reach, scene.owner[own], np.abs(scene.offset[own]).max(axis=(1, 2)))
    row = float((2 * reach[: scene.departments] + max(scene.gap.max(), 0)).sum())
    room = np.zeros((2, 2))
    for axis in range(2):
        ends = (-np.inf, np.inf) if floor is None else (0, (floor.width, floor.height)[axis])
        fixed = np.clip(anchors(scene, axis), *ends)
        room[:, axis] = np.clip((fixed.min() - row, fixed.max() + row) if len(fixed) else (0, row), *ends)
    return room
