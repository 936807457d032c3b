from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

from fjspf._core.calendars import Calendars

@final
class Relaxation:
    def __new__(
        cls, problem: Any, weights: tuple[int, int, int], calendars: Calendars | None = None
    ) -> Self: ...
    @property
    def bound(self) -> int: ...
    @property
    def prices(self) -> NDArray[np.int64]: ...
    @property
    def completions(self) -> NDArray[np.int64]: ...
    def tune_prices(self, rounds: int, seconds: float) -> bool: ...
    def use_prices(self, prices: NDArray[np.int64]) -> None: ...
