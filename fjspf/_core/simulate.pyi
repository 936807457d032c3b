from typing import Self

import numpy as np
from numpy.typing import NDArray
from typing_extensions import disjoint_base

@disjoint_base
class Simulator:
    def __new__(
        cls,
        job: NDArray[np.int32],
        machine: NDArray[np.int32],
        durations: NDArray[np.float64],
        pin_starts: NDArray[np.float64],
        free: NDArray[np.float64],
        jobs: int,
        horizon: float,
        triangular: bool,
        seed: int,
    ) -> Self: ...
    @property
    def lanes(self) -> int: ...
    def run(
        self,
        makespans: NDArray[np.float64],
        completions: NDArray[np.float64],
        critical: NDArray[np.int64],
    ) -> None: ...
