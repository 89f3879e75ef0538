"""A relaxed start: departments take their shapes at given centres, and shift as the springs stiffen."""

import numpy as np

from fl_core.arrays import Array
from fl_core.structures.free.placings import Placings
from fl_core.structures.free.relaxation import STEPS, Relaxation

_STAGES = 8
EVALUATIONS = _STAGES * STEPS  # what one start counts for
_SOFTEST = 0.3  # the first stiffness, as a share of the last
_JITTER = 0.1, 0.6  # of the first start and of the last, in typical sides


def spread(
    relaxation: Relaxation, centres: Array, count: int, stiffness: float, rng: np.random.Generator
) -> Placings:
    """So many starts, settled at this `stiffness`. `centres` is shaped (axis, department, arrangement)."""
    frame = relaxation.frame
    rows = (frame.rows, count)
    shape = rng.standard_normal((3, *rows), np.float32)
    shape[2] *= 0.3
    shape[:2] *= np.linspace(*_JITTER, count)
    at = centres[..., np.arange(count) % centres.shape[2]]
    shape[:2, : at.shape[1]] += (at - frame.origin[:, None, None]) / frame.unit
    pose = rng.integers(8, size=rows, dtype=np.int8) * frame.machine[:, None]
    stay = frame.may_stay[:, None] & (rng.random(rows) < np.linspace(1, 0, count))
    state = Placings(shape, pose, stay, np.zeros(rows, np.float32))
    relaxation.settle(state, np.geomspace(_SOFTEST * stiffness, stiffness, _STAGES).tolist(), turning=True)
    frame.turn_to_stretch(state)
    return state
