from typing import Self, final

import numpy as np
from numpy.typing import NDArray

@final
class Calendars:
    def __new__(
        cls,
        of_machine: NDArray[np.int32],
        first_window: NDArray[np.int32],
        windows: NDArray[np.float64],
        repeats: NDArray[np.float64],
    ) -> Self: ...
    @property
    def machines(self) -> int: ...
    def advance(self, machine: int, time: float, work: float) -> float: ...
