from typing import Self, final

import numpy as np
from numpy.typing import NDArray

DIGIT_BITS: int

@final
class Timer:
    def __new__(
        cls,
        by_rank: bool,
        job: NDArray[np.int32],
        machine: NDArray[np.int32],
        durations: NDArray[np.int64],
        jobs: int,
        free: NDArray[np.int64],
    ) -> Self: ...
    def ends(self, order: NDArray[np.int32], choice: NDArray[np.int32]) -> NDArray[np.int64]: ...

def topological_order(job: NDArray[np.int32], before: NDArray[np.int32]) -> NDArray[np.int32]: ...
