"""Picks values out of arrays, in whichever way is faster on this platform.

Natively that is NumPy's `take`. In WebAssembly it calls `memcpy` for every value, and indexing wins.
"""

import sys

from fl_core.costs.metrics import Array

_IN_BROWSER = sys.platform == "emscripten"


def gather(array: Array, flat_index: Array) -> Array:
    """The values at these indices of the flattened array."""
    return array.reshape(-1)[flat_index] if _IN_BROWSER else array.take(flat_index, mode="wrap")
