"""The compiled kernels. They know nothing of names or files.

The kernels in the `.pxi` files are written once, over a type called `Time`. `keys`, `lanes` and
`wide` each define that type and include them, and `make_shop` picks among the three.
"""

import numpy as np
from numpy.typing import NDArray

try:
    import fjspf._core.keys as keys
    import fjspf._core.lanes as lanes
    import fjspf._core.wide as wide
except ModuleNotFoundError as error:
    raise ImportError(
        "fjspf's compiled core is not built. In the checkout, run `make build` "
        "or `pip install -e .`; or leave the checkout to use an installed copy."
    ) from error

Shop = keys.Shop

KEY_BITS = 60  # leaves room to add a few keys
FLOAT_BITS = 24  # a float32 holds every whole number of this many bits


def make_shop(
    by_rank: bool,
    job_start: NDArray[np.int32],
    option_start: NDArray[np.int32],
    machine: NDArray[np.int32],
    times: NDArray[np.int64],
    release: NDArray[np.int64],
    ready: NDArray[np.int64],
    pinned_end: NDArray[np.int64],
) -> Shop:
    """A shop on the narrowest kind of time in which no path can overflow or be rounded."""
    arrays = (job_start, option_start, machine, times, release, ready, pinned_end)
    longest_work = np.maximum.reduceat(times[:, 2], option_start[:-1]).sum()
    bits = int(longest_work + max(release.max(), ready.max(), pinned_end.max())).bit_length()
    if by_rank:
        return keys.Shop(*arrays, max(bits, 1) if 3 * bits + 2 <= KEY_BITS else 0)
    return lanes.Shop(*arrays, 0) if bits + 2 <= FLOAT_BITS else wide.Shop(*arrays, 0)
