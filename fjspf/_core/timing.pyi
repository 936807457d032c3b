import numpy as np
from numpy.typing import NDArray

DIGIT_BITS: int

def finish_times(
    order: NDArray[np.int32],
    job: NDArray[np.int32],
    machine: NDArray[np.int32],
    durations: NDArray[np.int64],
    release: NDArray[np.int64],
    ready: NDArray[np.int64],
    floor: NDArray[np.int64],
) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
def topological_order(job: NDArray[np.int32], before: NDArray[np.int32]) -> NDArray[np.int32]: ...
