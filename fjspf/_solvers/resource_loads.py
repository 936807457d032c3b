"""A bound on the makespan from the work that only certain resources can do."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence

import numpy as np

from fjspf._model.arrays import Exact
from fjspf._model.limits import MAX_NEEDS
from fjspf._model.ranking import COMPONENTS, MIX, mixed
from fjspf._model.shop.exact.need_table import IN_RUN
from fjspf._model.shop.problem import Problem

# Sets of resources times entries of the table of needs, at most. More tries more sets.
MOST_LOOKS = 5_000_000


def bound_by_resources(problem: Problem) -> int:
    """Each set of resources must find the hours for all the runs that need one of that set.

    It is a cost on the problem's grid.
    """
    first = problem.release.min(axis=0).astype(object)
    mixes = [MIX] if problem.by_rank else COMPONENTS
    ends = [0] * len(mixes)
    for holders, loads in _loads(problem, mixes):
        for place, (mix, load) in enumerate(zip(mixes, loads, strict=True)):
            ends[place] = max(ends[place], _done_by(problem, holders, int(first @ mix), load))
    return ends[0] if problem.by_rank else int(mixed(ends))


def _loads(problem: Problem, mixes: Sequence[Sequence[int]]) -> Iterator[tuple[Exact, list[int]]]:
    """For all resources together, and for those of each need: the least time that they run."""
    table = problem.need_table
    assert table is not None
    times = problem.times @ np.transpose(mixes)
    most_at_once = min(MAX_NEEDS, 2**62 // max(1, int(times.max())))  # so that products fit
    runs = np.flatnonzero(table.phases & IN_RUN)
    most = max(1, MOST_LOOKS // (10 * table.of_option.size + len(table.holder) + 10_000))
    uses = np.bincount(table.of_option[table.of_option >= 0], minlength=len(table.phases))
    busiest = runs[(-uses[runs]).argsort(kind="stable")][:most].tolist()
    sets = {tuple(sorted(table.candidates(need).tolist())) for need in busiest}
    for holders in [*sorted(sets), tuple(sorted(set().union(*sets)))] if sets else ():
        inside = np.logical_and.reduceat(np.isin(table.holder, holders), table.first_candidate[:-1])
        counts = np.append(inside & (table.phases & IN_RUN > 0), False)[table.of_option].sum(axis=1)
        counts = counts.clip(max=most_at_once)
        least = np.minimum.reduceat(times * counts[:, None], problem.option_start[:-1])
        yield np.array(holders), least.sum(axis=0, dtype=object).tolist()


def _done_by(problem: Problem, holders: Exact, start: int, load: int) -> int:
    """The first moment by which they have been open so long in all."""
    evenly, calendars = start + -(-load // len(holders)), problem.exact_calendars
    if load == 0 or calendars is None:
        return evenly if load else 0
    _, places, counts = np.unique(
        np.take(calendars.of_machine, holders), return_index=True, return_counts=True
    )
    each = list(zip(holders[places].tolist(), counts.tolist(), strict=True))

    def worked(moment: int) -> int:
        return sum(count * int(calendars.worked_by(holder, moment)) for holder, count in each)

    alone = int(calendars.advance(each[0][0], start, load))
    return evenly + bisect_left(range(evenly, alone), worked(start) + load, key=worked)
