"""Names for the kinds of array in use, and helpers for ragged ones."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int32]
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Exact = NDArray[Any]  # int64 where every sum fits, otherwise Python ints


def offsets(counts: ArrayLike) -> Indices:
    """Where each group starts in a flat array, and then where the last one ends."""
    sizes = np.asarray(counts)
    starts = np.zeros(len(sizes) + 1, dtype=np.int32)
    starts[1:] = sizes.cumsum()
    return starts


def owners(starts: Indices) -> Indices:
    """The group of each entry of a flat array, given the groups' offsets."""
    return np.arange(len(starts) - 1, dtype=np.int32).repeat(starts[1:] - starts[:-1])
