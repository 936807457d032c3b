from typing import Self, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjspf._core.calendars import Calendars

@final
class Simulator:
    def __new__(
        cls,
        kinds: ArrayLike,
        holders: ArrayLike,
        groups: ArrayLike,
        lengths: ArrayLike,
        free: ArrayLike,
        jobs: int,
        horizon: float,
        triangular: bool,
        seed: int,
        calendars: Calendars | None = None,
        started: int = 0,
        limits: ArrayLike = ...,
        marked: ArrayLike = ...,
        keys: ArrayLike = ...,
    ) -> Self: ...
    @property
    def lanes(self) -> int: ...
    def seek(self, block: int) -> None: ...
    def run(
        self,
        makespans: NDArray[np.float64],
        completions: NDArray[np.float64],
        critical: NDArray[np.int64] | None,
        excess: NDArray[np.float64] | None = None,
    ) -> None: ...
