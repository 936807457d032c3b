"""The old plan, mended so that it fits the new instance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjspf._model.arrays import Indices, Integers
from fjspf._model.instance import Instance
from fjspf._model.schedule import Schedule
from fjspf._model.work import Plan, Work, ranking

WEIGHTS = np.array([1.0, 2.0, 1.0])


def starting_schedule(
    instance: Instance, old: Schedule, origins: Integers, max_rule: str
) -> Schedule:
    """The best of a few quick repairs. On a tie the one that changes least wins.

    `origins` has each operation's number in the old schedule, or -1.
    """
    work = instance._work(max_rule)
    origins = origins[work.operations]
    is_new = origins < 0
    # New operations go last, and those of new jobs take turns.
    steps = np.arange(work.num_operations) - work.job_start[work.job]
    places = np.where(is_new, len(old._order) + steps, old._order.argsort()[origins])
    order = places.argsort(kind="stable").astype(np.int32)

    found = instance._options.find(work.operations, np.where(is_new, -1, old._machines[origins]))
    nth_option = found - instance._options.option_start[work.operations]
    choice = np.where(found < 0, -1, work.option_start[:-1] + nth_option).astype(np.int32)

    old_starts = old.instance._exact.ticks.to_numbers(old._timing[0][origins, 1]).astype(float)
    back = instance._ready[old._machines[origins], 1]
    held_up = (back > instance.now) & (old_starts < back)
    plans = _repairs(work, order, choice, is_new, held_up)
    best = min(plans, key=lambda plan: ranking(work.makespan(plan)))
    return Schedule._from_plan(instance, best, max_rule)


def _repairs(
    work: Work, order: Indices, choice: Indices, is_new: NDArray[Any], held_up: NDArray[Any]
) -> Iterator[Plan]:
    choices = [_completed(work, order, choice)]
    yield Plan(order, choices[0])
    if work.num_operations == 0:
        return
    if held_up.any():  # work that waits for a machine may do better on another
        choices.append(_completed(work, order, np.where(held_up, -1, choice)))
    orders = [order]
    if is_new.any():
        orders.append(order[(~is_new[order]).argsort(kind="stable")])
    for options in choices:  # a left shift closes the gaps that the events have left
        for operations in orders:
            jobs, machines = work.job[operations], work.machine[options]
            shifted = work.shop.decode(jobs.astype(np.int64), machines.astype(np.int64), True)
            assert shifted is not None
            yield Plan(*shifted)


def _completed(work: Work, order: Indices, choice: Indices) -> Indices:
    """Gives each operation whose option is -1 the machine whose load then ends soonest."""
    choice, kept = choice.astype(np.int32), choice[choice >= 0]
    lengths = work.times @ WEIGHTS
    loads = work.ready @ WEIGHTS
    loads += np.bincount(work.machine[kept], lengths[kept], minlength=work.num_machines)
    for operation in order[choice[order] < 0].tolist():
        first, last = work.option_start[operation : operation + 2].tolist()
        ends = loads[work.machine[first:last]] + lengths[first:last]
        choice[operation] = option = first + ends.argmin()
        loads[work.machine[option]] += lengths[option]
    return choice
