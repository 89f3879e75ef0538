"""What all the batch code needs of NumPy."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_IN_BROWSER = sys.platform == "emscripten"


def gather(array: Array, flat_index: Array) -> Array:
    """The values at these indices of the flattened array.

    Natively `take` is faster. In WebAssembly it calls `memcpy` for every value, and indexing wins.
    """
    return array.reshape(-1)[flat_index] if _IN_BROWSER else array.take(flat_index, mode="wrap")


def scan(operation: np.ufunc, values: Array) -> Array:
    """`operation.accumulate` down the first axis, in place.

    Brent and Kung's scheme works on whole rows in 2 log2(n) calls, far faster than NumPy's scalar loop.
    """
    if len(values) > 1:
        pairs = scan(operation, operation(values[:-1:2], values[1::2]))
        values[1::2] = pairs
        if len(rest := values[2::2]):
            operation(rest, pairs[: len(rest)], out=rest)
    return values


def keep_freed_memory() -> None:
    """Freeing one large block makes glibc keep freed memory from then on (M_MMAP_THRESHOLD in mallopt(3)).

    Otherwise every batch's arrays go back to the system, and much of the time is spent on page faults.
    """
    np.empty(16 << 20, np.uint8)
