from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

@final
class TimePrices:
    def __new__(
        cls,
        problem: Any,
        weights: tuple[int, int, int],
        cell: int,
        prices: NDArray[np.int64],
        horizon: int,
        most: int,
    ) -> Self: ...
    @property
    def horizon(self) -> int: ...
    def tune(self, rounds: int, seconds: float) -> bool: ...
