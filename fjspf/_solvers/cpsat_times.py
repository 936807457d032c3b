"""A work's times as CP-SAT can take them: crisp, small enough, with heads and tails."""

from typing import NamedTuple

import numpy as np

from fjspf._model.arrays import Integers
from fjspf._model.work import Work
from fjspf._solvers.bounds import COMPONENTS, EXPECTED

# CP-SAT compares objectives as doubles, and wants the sum of all its domains to fit an int64.
HORIZON_BITS = 50
DOMAINS_BITS = 57


class Lane(NamedTuple):
    """One crisp copy of the shop. The objective is the weighted sum of the lanes' makespans."""

    weight: int
    times: Integers  # of each option
    head: Integers  # of each option: its earliest start
    tail: Integers  # of each option: the least time that its job needs after it
    least: int  # no makespan is below this
    most: int  # and some optimal one is not above this


def is_crisp(work: Work) -> bool:
    """Whether the three components are the same, so that both max rules agree."""
    return all((times[:, 0] == times[:, 2]).all() for times in _all_times(work))


def split_into_lanes(work: Work, by_components: bool) -> tuple[list[Lane], int]:
    """The lanes, and how many steps of the work's grid make one unit of their times.

    Times too long for CP-SAT are rounded down, which keeps every lower bound true.
    """
    mixes = list(zip(EXPECTED, COMPONENTS, strict=True)) if by_components else [(1, EXPECTED)]
    mixed = [[times @ np.array(mix) for times in _all_times(work)] for _, mix in mixes]
    unit = int(np.gcd.reduce(np.concatenate([part for parts in mixed for part in parts]))) or 1
    horizon = _horizon(work, *(times @ np.array(EXPECTED) for times in _all_times(work))) // unit
    room = min(HORIZON_BITS, DOMAINS_BITS - work.num_operations.bit_length())
    unit <<= max(0, horizon.bit_length() - room)
    lanes = [
        _lane(work, weight, *(part // unit for part in parts))
        for (weight, _), parts in zip(mixes, mixed, strict=True)
    ]
    return lanes, unit


def _all_times(work: Work) -> tuple[Integers, ...]:
    return work.times, work.release, work.ready, work.floor


def _horizon(work: Work, times: Integers, *free: Integers) -> int:
    longest = np.maximum.reduceat(times, work.option_start[:-1])
    return int(longest.sum()) + max(int(moments.max()) for moments in free)


def _lane(
    work: Work, weight: int, times: Integers, release: Integers, ready: Integers, floor: Integers
) -> Lane:
    head, tail = np.empty_like(times), np.empty_like(times)
    starts = work.option_start.tolist()
    least = int(floor[0])
    for job in range(work.num_jobs):
        operations = range(work.job_start[job], work.job_start[job + 1])
        spans = [slice(starts[operation], starts[operation + 1]) for operation in operations]
        free, left = release[job], 0
        for span in spans:
            head[span] = np.maximum(free, ready[work.machine[span]])
            free = (head[span] + times[span]).min()
            least = max(least, int(free))
        for span in reversed(spans):
            tail[span] = left
            left += times[span].min()
    return Lane(weight, times, head, tail, least, _horizon(work, times, release, ready, floor))
