"""A relaxed start: departments begin close together, and unfold as the springs between them stiffen."""

import numpy as np

from fl_core.arrays import Array
from fl_core.structures.free.placings import Placings
from fl_core.structures.free.relaxation import STEPS, Relaxation

_STAGES = 24
EVALUATIONS = _STAGES * STEPS  # what one start counts for
_HEAP = 0.3  # the first stiffness
_SMOOTHING = 60
_HUDDLE = 0.6  # how much of the floor's length and width an ordered heap takes
_FEW = 80  # up to so many departments, a random heap unfolds into good order by itself


def spread(relaxation: Relaxation, count: int, stiffness: float, rng: np.random.Generator) -> Placings:
    """So many starts, settled at this `stiffness`, or at a higher one where there are many departments."""
    frame = relaxation.frame
    rows = (frame.rows, count)
    shape = 0.3 * rng.standard_normal((3, *rows), np.float32)
    if frame.rows > _FEW:
        size = np.ptp(frame.room, axis=0) if frame.scene.problem.floor else np.full(2, frame.rows**0.5)
        shape[:2] = _ordered(relaxation, count, size, rng) * size[:, None, None] * _HUDDLE
    if frame.scene.problem.floor is not None:
        shape[:2] += frame.room.mean(axis=0)[:, None, None]
    pose = rng.integers(8, size=rows, dtype=np.int8) * frame.machine[:, None]
    stay = frame.may_stay[:, None] & (rng.random(rows) < np.linspace(1, 0, count))
    state = Placings(shape, pose, stay, np.zeros(rows, np.float32))
    softest = _HEAP * max(1, frame.rows / _FEW) ** 0.5
    relaxation.settle(
        state, np.geomspace(softest, max(stiffness, 10 * softest), _STAGES).tolist(), turning=True
    )
    frame.turn_to_stretch(state)
    return state


def _ordered(relaxation: Relaxation, count: int, size: Array, rng: np.random.Generator) -> Array:
    """Centres in the unit square round the origin, shaped (axis, row, layout), with partners close together.

    Each step moves every department toward the mean of its partners, and spreads them evenly again by rank.
    But for the ranks, this is the power method for the flows' two smoothest eigenvectors. Pins keep their
    places on a floor of this `size`.
    """
    pull, frame, rows = relaxation.pull, relaxation.frame, relaxation.frame.rows
    centre = rng.random((2, rows, count), np.float32) - 0.5
    offsets = [np.zeros((2, len(links.weight), 1), np.float32) for links in pull.links]
    ranks = np.linspace(-0.5, 0.5, rows, dtype=np.float32)[:, None]
    pins = np.flatnonzero(frame.pinned[: frame.scene.departments])
    homes = (frame.home[:2, pins] - frame.room.mean(axis=0)[:, None, None]) / size[:, None, None]
    for _ in range(_SMOOTHING):
        centre[:, pins] = homes
        centre -= 1.2 * pull.slope(centre, 0 * centre, offsets, 2.0) / (pull.total[:, None] + 1e-9)
        x, y = centre
        y -= x * (x * y).sum(axis=0) / (x * x).sum(axis=0)
        np.put_along_axis(centre, centre.argsort(axis=1), ranks, axis=1)
    return centre
