from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

@final
class CheapestWays:
    def __new__(cls, shop: Any) -> Self: ...
    @property
    def rows(self) -> int: ...
    def use_cells(self, shift: int, count: int) -> NDArray[np.float64]: ...
    def buy(
        self, prices: NDArray[np.float64], group: int = 0, groups: int = 1
    ) -> tuple[float, NDArray[np.float64]]: ...
