"""What all the batch code needs of NumPy."""

import sys
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_IN_BROWSER = sys.platform == "emscripten"


class Batch:
    """The base of dataclasses whose fields are arrays with the layouts of a batch as their last axis.

    Fields at the end may be None.
    """

    def arrays(self) -> list[Array]:
        return [array for array in vars(self).values() if array is not None]

    def __len__(self) -> int:
        return int(self.arrays()[0].shape[-1])

    @classmethod
    def join(cls, batches: Sequence[Self]) -> Self:
        parts = zip(*(batch.arrays() for batch in batches), strict=True)
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in parts))

    def repeated(self, times: int) -> Self:
        """So many copies of the whole batch, one after another."""
        return type(self)(*(np.concatenate([array] * times, axis=-1) for array in self.arrays()))

    def take(self, layouts: Array | Sequence[int]) -> Self:
        """A copy of some layouts."""
        return type(self)(*(array.take(layouts, axis=-1) for array in self.arrays()))

    def put(self, layouts: Array | Sequence[int], source: Self) -> None:
        """Overwrite some layouts with all those of `source`."""
        for mine, theirs in zip(self.arrays(), source.arrays(), strict=True):
            mine[..., layouts] = theirs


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
