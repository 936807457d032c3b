from typing import Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjspf._core.calendars import Calendars

@final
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
        setups: ArrayLike = ...,
        waits: ArrayLike = ...,
        links: ArrayLike = ...,
        calendars: Calendars | None = None,
        limits: ArrayLike = ...,
        phases: tuple[ArrayLike, ArrayLike, ArrayLike, int] | None = None,
    ) -> Self: ...
    @property
    def lanes(self) -> int: ...
    def run(
        self,
        makespans: NDArray[np.float64],
        completions: NDArray[np.float64],
        critical: NDArray[np.int64] | None,
    ) -> None: ...
