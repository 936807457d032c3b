"""A shop's hard limits, and those that a plan may miss."""

from typing import NamedTuple

import numpy as np

from fjspf._model.names import Pair
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.data import ShopData
from fjspf._model.tfn import TFN

Limit = int | Pair  # a job for its deadline, or an operation for its latest start


class LockedStart(NamedTuple):
    """A limit that is a lock's. It equals the plain pair."""

    job: int
    operation: int


def hard_limits(data: ShopData) -> dict[Limit, tuple[int, float]]:
    """Each one's row of `Problem.marks`, and its moment. A cancelled job has no deadline."""
    details, limits = data.details, dict[Limit, tuple[int, float]]()
    for job in sorted(details.deadlines.keys() - details.cancelled):
        limits[job] = job, details.deadlines[job]
    for row, (pair, moment) in enumerate(details.all_latest_starts.items(), len(data.names.jobs)):
        limits[LockedStart(*pair) if details.is_locked_start(pair) else pair] = row, moment
    return limits


def missed_limits(timing: Timing) -> dict[Limit, TFN]:
    """By how much each is missed at best, most likely and at worst. The worst miss comes first."""
    data, exact = timing.data, timing.data.exact
    if not data.details.has_limits:
        return {}
    problem = data.problem("componentwise")
    marks = problem.marks(timing.plan, problem.completions(timing.plan))
    moments = np.zeros(len(marks), dtype=exact.deadlines.dtype)
    moments[list(data.details.deadlines)], moments[problem.num_jobs :] = (
        exact.deadlines,
        exact.latest,
    )
    late = np.maximum(marks - moments[:, None], 0).tolist()
    missed = [(limit, late[row]) for limit, (row, _) in hard_limits(data).items() if late[row][2]]
    return {limit: exact.ticks.to_tfn(by) for limit, by in sorted(missed, key=lambda x: -x[1][2])}


def kind_of(limit: Limit) -> str:
    if isinstance(limit, LockedStart):
        return "locked start"
    return "latest start" if isinstance(limit, tuple) else "deadline"


def describe_limit(data: ShopData, limit: Limit) -> str:
    if isinstance(limit, tuple):
        return f"the {kind_of(limit)} of {data.names.describe(*limit)}"
    return f"the deadline of job {data.names.jobs[limit]!r}"
