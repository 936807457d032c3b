"""A problem's times as CP-SAT can take them: crisp, small enough, with heads and tails."""

from typing import NamedTuple

import numpy as np

from fjspf._model.arrays import Integers
from fjspf._model.problem import Problem
from fjspf._model.ranking import COMPONENTS, MIX

# CP-SAT compares objectives as doubles, and wants the sum of all its domains to fit an int64.
# Without its presolve it was sound in trials up to about 49 bits.
HORIZON_BITS = 40


class Scenario(NamedTuple):
    """One crisp copy of the shop. The objective is the weighted sum of the scenarios' makespans."""

    weight: int
    times: Integers  # of each option
    head: Integers  # of each option: its earliest start
    tail: Integers  # of each option: the least time that its job needs after it
    least: int  # no makespan is below this
    most: int  # and some optimal one is not above this


def is_crisp(problem: Problem) -> bool:
    """Whether the three components are the same, so that both max rules agree."""
    return all((times[:, 0] == times[:, 2]).all() for times in _all_times(problem))


def split_into_scenarios(
    problem: Problem, by_components: bool, upper: int | None
) -> tuple[list[Scenario], int, bool]:
    """The scenarios, the steps of the problem's grid in one unit, and whether that rounds them.

    If costs up to `upper` are too long for CP-SAT, times are rounded down, which keeps every
    lower bound true.
    """
    mixes = list(zip(MIX, COMPONENTS, strict=True)) if by_components else [(1, MIX)]
    mixed = [[times @ np.array(mix) for times in _all_times(problem)] for _, mix in mixes]
    unit = int(np.gcd.reduce(np.concatenate([part for parts in mixed for part in parts]))) or 1
    horizon = _horizon(problem, *(times @ np.array(MIX) for times in _all_times(problem)))
    if upper is not None:
        horizon = min(horizon, upper)
    excess_bits = max(0, (horizon // unit).bit_length() - HORIZON_BITS)
    unit <<= excess_bits
    scenarios = [
        _scenario(problem, weight, *(part // unit for part in parts))
        for (weight, _), parts in zip(mixes, mixed, strict=True)
    ]
    return scenarios, unit, excess_bits > 0


def _all_times(problem: Problem) -> tuple[Integers, ...]:
    return problem.times, problem.release, problem.ready, problem.pinned_end


def _horizon(problem: Problem, times: Integers, *free: Integers) -> int:
    longest = np.maximum.reduceat(times, problem.option_start[:-1])
    return int(longest.sum()) + max(int(moments.max()) for moments in free)


def _scenario(
    problem: Problem,
    weight: int,
    times: Integers,
    release: Integers,
    ready: Integers,
    pinned_end: Integers,
) -> Scenario:
    head, tail = np.empty_like(times), np.empty_like(times)
    starts = problem.option_start.tolist()
    least = int(pinned_end[0])
    for job in range(problem.num_jobs):
        operations = range(problem.job_start[job], problem.job_start[job + 1])
        spans = [slice(starts[operation], starts[operation + 1]) for operation in operations]
        free, left = release[job], 0
        for span in spans:
            head[span] = np.maximum(free, ready[problem.machine[span]])
            free = (head[span] + times[span]).min()
            least = max(least, int(free))
        for span in reversed(spans):
            tail[span] = left
            left += times[span].min()
    return Scenario(
        weight, times, head, tail, least, _horizon(problem, times, release, ready, pinned_end)
    )
