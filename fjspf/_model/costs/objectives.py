"""What can be minimised. Exact costs, bounds and simulated runs all come from this table.

The search's own form of it is in `_core/objective.pxi`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from fjspf._model.arrays import Exact

MAKESPAN, TARDINESS, OVERRUN = "makespan", "tardiness", "overrun"


class Objective(NamedTuple):
    """The cost is a sum with weights, or else a maximum, of `measure(completion - origin)`.

    The origin is a job's "due" time, its expected "release", "zero", or a hard "limit", which may
    also be on an operation's start. No measure ever falls as a job gets later, and every bound and
    guarantee rests on that.
    """

    origin: str
    measure: Callable[[Any], Any]
    is_sum: bool
    is_time: bool = True  # or else a count

    def cost(self, completions: Exact, origins: Exact, weights: Exact) -> Any:
        """The jobs that count lie along the last axis."""
        measures = self.measure(completions - origins)
        return (measures * weights).sum(axis=-1) if self.is_sum else measures.max(-1, initial=0)


def _whole(time: Any) -> Any:
    return time


def _past(time: Any) -> Any:
    return np.maximum(time, 0)


def _whether_past(time: Any) -> Any:
    return time > 0


OBJECTIVES = {
    MAKESPAN: Objective("zero", _whole, is_sum=False),
    TARDINESS: Objective("due", _past, is_sum=True),
    "late_jobs": Objective("due", _whether_past, is_sum=True, is_time=False),
    "max_tardiness": Objective("due", _past, is_sum=False),
    "flow_time": Objective("release", _whole, is_sum=True),
    OVERRUN: Objective("limit", _past, is_sum=True),
}
