"""Which machines and resources cause the lateness in the timetable.

A late order's finish is set by one chain of setups and runs, each of which waited for the one
before. Its lateness is shared out over that chain by working time. Each phase's share goes to the
machine or resource that the next one waited for, or to its own machine if that was its job.
"""

import numpy as np

from fjspf._model.arrays import Exact, Floats
from fjspf._model.schedule.holds import phases_of
from fjspf._model.schedule.latest_starts import LIKELY
from fjspf._model.schedule.timetable import Timetable
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.problem import RUN, SETUP


def lateness_caused(timetable: Timetable) -> Floats:
    """For each machine and then each resource, in the user's unit.

    The shares of waits and of late releases go to nobody, nor does an order that has no work left.
    """
    timing, problem = timetable.timing, timetable.timing.problem
    count, has_work = len(timetable.data.exact.all_ready), np.diff(problem.job_start) > 0
    lateness = timetable.lateness[has_work, LIKELY].astype(float)
    if not lateness.any():
        return np.zeros(count)
    before, holders, work, waits = _links(timing, problem.job_start[1:][has_work] - 1)
    order = [*phases_of(timing.plan).tolist(), *range(2 * problem.num_operations, len(before))]
    # Each list has one entry more, for the -1 that begins a chain.
    previous, lengths = before.tolist(), [*(work + waits).tolist(), 0.0]
    for link in order:
        lengths[link] += lengths[previous[link]]
    chains = np.array(lengths[2 * problem.num_operations : -1])
    shares = [0.0] * 2 * problem.num_operations
    shares += [*(lateness / np.where(chains, chains, np.inf)).tolist(), 0.0]
    for link in reversed(order):
        shares[previous[link]] += shares[link]
    caused = np.bincount(holders + 1, work * shares[:-1], minlength=count + 1)[1:]
    return caused.astype(np.float64)


def _links(timing: Timing, last_steps: Exact) -> tuple[Exact, ...]:
    """For each phase, and then for the finish of each job that ends in one of the `last_steps`.

    They are the phase that it waited for or -1, the holder to blame or -1, the time in which that
    holder kept it, and the wait in between.
    """
    problem, exact, left = timing.problem, timing.data.exact, timing.problem.operations
    trace, jobs, machines = problem.trace(timing.plan), problem.num_jobs, problem.num_machines
    rows = trace.holders.ravel()
    before = np.where(trace.causes < 0, -1, 2 * trace.causes + trace.cause_phases).ravel()
    runs = np.flatnonzero(
        (trace.holders[:, RUN] >= jobs) & (trace.holders[:, RUN] < jobs + machines)
    )
    before[2 * runs + RUN] = 2 * runs + SETUP
    rows = np.concatenate([rows, problem.job[last_steps]])
    before = np.concatenate([before, 2 * last_steps + RUN])

    by_job, is_first, operations = rows < jobs, before < 0, left[before // 2]
    holders = np.where(by_job, timing.machines[operations], rows - jobs - (rows > jobs + machines))
    holders[(by_job & is_first) | (holders >= len(exact.all_ready))] = -1
    lengths = np.column_stack([timing.setups[left, LIKELY], timing.durations[left, LIKELY]]).ravel()
    gates = exact.earliest[left] if len(exact.earliest) else exact.earliest
    free = np.concatenate([problem.free, problem.resource_free, gates]) - exact.now
    work = np.where(is_first, free[rows, LIKELY], lengths[before]).astype(float).clip(min=0)
    waits = np.zeros(len(work))
    if len(exact.waits):
        waits[by_job & ~is_first] = exact.waits[operations[by_job & ~is_first], LIKELY]
    return before, holders, work, waits
