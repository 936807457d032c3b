"""The old plan, mended so that it fits the new instance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjspf._model.arrays import Indices, Integers
from fjspf._model.ranking import mixed
from fjspf._model.schedule.schedule import Schedule, schedule_of, timing_of
from fjspf._model.shop.exact import dense
from fjspf._model.shop.instance import Instance, data_of
from fjspf._model.shop.problem import Plan, Problem


def starting_schedule(
    instance: Instance, problem: Problem, old: Schedule, origins: Integers, *, repair: bool = True
) -> Schedule:
    """The best of a few quick repairs. On a tie the one that changes least wins.

    `origins` has each operation's number in the old schedule, or -1. With no `repair` the old order
    must still fit, and is kept.
    """
    data, before = data_of(instance), timing_of(old)
    origins = origins[problem.operations]
    is_new = origins < 0
    # New operations go last, and those of new jobs take turns.
    steps = np.arange(problem.num_operations) - problem.job_start[problem.job]
    places = np.where(is_new, len(before.order) + steps, before.order.argsort()[origins])
    order = places.argsort(kind="stable").astype(np.int32)

    found = data.options.find(problem.operations, np.where(is_new, -1, before.machines[origins]))
    nth_option = found - data.options.option_start[problem.operations]
    choice = np.where(found < 0, -1, problem.option_start[:-1] + nth_option).astype(np.int32)
    if not repair:
        return schedule_of(instance, problem, Plan(order, choice))

    old_starts = before.in_units(before.starts[origins, 1]).astype(float)
    back = dense(data.details.ready_times, instance.num_machines)[before.machines[origins], 1]
    held_up = (back > instance.now) & (old_starts < back)
    plans = _repairs(problem, order, choice, is_new, held_up)
    best = min(plans, key=lambda plan: problem.score(plan).rank)
    return schedule_of(instance, problem, best)


def _repairs(
    problem: Problem, order: Indices, choice: Indices, is_new: NDArray[Any], held_up: NDArray[Any]
) -> Iterator[Plan]:
    choices = [_completed(problem, order, choice)]
    if len(problem.assembly.parts):  # a job may now wait for one that comes later
        order = problem.decoded(problem.job[order], choices[0]).order
    yield Plan(order, choices[0])
    if problem.num_operations == 0:
        return
    if held_up.any():  # work that waits for a machine may do better on another
        choices.append(_completed(problem, order, np.where(held_up, -1, choice)))
    orders = [order]
    if is_new.any():
        orders.append(order[(~is_new[order]).argsort(kind="stable")])
    for options in choices:  # a left shift closes the gaps that the events have left
        for operations in orders:
            yield problem.decoded(problem.job[operations], options, left_shift=True)


def _completed(problem: Problem, order: Indices, choice: Indices) -> Indices:
    """Gives each operation whose option is -1 the machine whose load then ends soonest."""
    choice, kept = choice.astype(np.int32), choice[choice >= 0]
    lengths = mixed(problem.times.T).astype(float)
    loads = mixed(problem.ready.T).astype(float)
    loads += np.bincount(problem.machine[kept], lengths[kept], minlength=problem.num_machines)
    for operation in order[choice[order] < 0].tolist():
        first, last = problem.option_start[operation : operation + 2].tolist()
        ends = loads[problem.machine[first:last]] + lengths[first:last]
        choice[operation] = option = first + ends.argmin()
        loads[problem.machine[option]] += lengths[option]
    return choice
