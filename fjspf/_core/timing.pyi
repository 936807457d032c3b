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
        exact_advance: Callable[[int, int, int], int] | None,
    ) -> Self: ...
    def completions(self, order: _Indices, choice: _Indices) -> _Digits: ...
    def trace(
        self, order: _Indices, choice: _Indices, known: _Indices, ends: _Digits, with_causes: bool
    ) -> tuple[_Digits, _Indices]: ...
    def run_ends(self, operations: _Indices, options: _Indices, since: _Digits) -> _Digits: ...

def topological_order(job_start: _Indices, assembly: Any, before: _Indices) -> _Indices: ...
