import numpy as np
from numpy.typing import NDArray

def must_move(
    turns: NDArray[np.int32], first: NDArray[np.int32], weights: NDArray[np.int64]
) -> NDArray[np.bool_]: ...
def raised_along(
    before: NDArray[np.int32], after: NDArray[np.int32], times: NDArray[np.float64]
) -> NDArray[np.float64]: ...
