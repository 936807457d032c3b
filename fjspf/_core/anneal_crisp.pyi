from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

_Indices = NDArray[np.int32]

HAS_AVX2: bool

@final
class Annealer:
    def __new__(
        cls,
        problem: Any,
        typical_time: float,
        horizon: float,
        triangular: bool,
        caution: float,
        seed: int,
    ) -> Self: ...
    def start(
        self,
        order: _Indices,
        choice: _Indices,
        aim: int,
        moves: int,
        hot: float,
        cold: float,
        seed: int,
    ) -> None: ...
    def search(self, moves: int, goal: int, seconds: float) -> int: ...
    def sample(
        self, order: _Indices, choice: _Indices, draws: int, seed: int
    ) -> NDArray[np.float64]: ...
    def pace(self, moves: int) -> None: ...
    @property
    def finished(self) -> bool: ...
    @property
    def rank(self) -> tuple[float, ...]: ...
    def best_plan(self) -> tuple[_Indices, _Indices]: ...
    def finish(self) -> NDArray[np.float64]: ...

@final
class Scenarios:
    def __new__(cls, *args: Any) -> Self: ...

@final
class Hours:
    def __new__(cls, *args: Any) -> Self: ...

@final
class Network:
    def __new__(cls, *args: Any) -> Self: ...

@final
class Criteria:
    def __new__(cls, *args: Any) -> Self: ...

@final
class Guide:
    def __new__(cls, *args: Any) -> Self: ...

@final
class Moves:
    def __new__(cls, *args: Any) -> Self: ...
