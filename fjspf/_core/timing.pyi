from collections.abc import Callable
from typing import Any, Self, final

import numpy as np
from numpy.typing import NDArray

DIGIT_BITS: int

_Indices = NDArray[np.int32]
_Digits = NDArray[np.int64]

@final
class Timer:
    def __new__(
        cls,
        problem: Any,
        durations: _Digits,
        setup_times: _Digits,
        waits: _Digits,
        free: _Digits,
        exact_advance: Callable[[list[int], int, int], int] | None,
    ) -> Self: ...
    def completions(
        self,
        order: _Indices,
        choice: _Indices,
        crew: _Indices | None = None,
        phases: _Indices | None = None,
    ) -> _Digits: ...
    def completions_and_use(
        self,
        order: _Indices,
        choice: _Indices,
        crew: _Indices | None = None,
        phases: _Indices | None = None,
    ) -> tuple[_Digits, _Digits]: ...
    def trace(
        self,
        order: _Indices,
        choice: _Indices,
        crew: _Indices | None,
        phases: _Indices | None,
        known: _Indices,
        ends: _Digits,
        with_causes: bool,
    ) -> tuple[_Digits, _Indices]: ...
    def steps(
        self,
        order: _Indices,
        choice: _Indices,
        crew: _Indices | None = None,
        phases: _Indices | None = None,
    ) -> tuple[_Indices, _Indices, _Indices, _Indices, _Digits]: ...

def sorted_nodes(count: int, before: NDArray[Any], after: NDArray[Any]) -> _Indices: ...
def topological_order(job_start: _Indices, assembly: Any, before: _Indices) -> _Indices: ...
