from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

@final
class Spreader:
    def __new__(
        cls, problem: Any, choice: NDArray[np.int32], weights: tuple[int, int, int], horizon: float
    ) -> Self: ...
    def push_jobs(self, part: int, parts: int) -> None: ...
    def push_machines(self, part: int, parts: int) -> None: ...
    @property
    def middles(self) -> NDArray[np.float64]: ...
