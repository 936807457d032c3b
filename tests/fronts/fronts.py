"""The fronts that several tests share. None of them needs a search for a front."""

from functools import cache
from itertools import product

import fjspf
from fjspf import Front

TWO, THREE = ["makespan", "workload"], ["makespan", "workload", "max_workload"]
# Each job may leave the fast machine for a slow one of its own.
TRADE = fjspf.Instance(
    [[{0: 4, 1: 5}], [{0: 4, 2: 7}], [{0: 4, 3: 20}]], name="trade", due_times=[4, 4, 4]
)
TRADE_POINTS = [[7, 16], [8, 13], [12, 12]]


def every_assignment(shop):
    """The schedules in which the jobs, of one operation each, come in their own order."""
    return [_in_order(shop, machines) for machines in product(*(job[0] for job in shop.jobs))]


def _in_order(shop, machines):
    sequences = [[] for _ in shop.machine_names]
    for job, machine in enumerate(machines):
        sequences[machine].append((job, 0))
    return fjspf.Schedule(shop, sequences)


def trade_front(objectives=TWO):
    return Front(every_assignment(TRADE), objectives)


@cache
def example_front(name, *objectives):
    shop = fjspf.example(name)
    runs = product(objectives, range(3))
    found = (fjspf.solve(shop, objective=x, iterations=3000, seed=seed) for x, seed in runs)
    return Front([result.schedule for result in found], objectives)


def long_front(jobs):
    """Each job that leaves the shared machine ends the plan sooner, and adds to the workload."""
    shop = fjspf.Instance([[{0: 1000, 1: 1001}]] * jobs)
    rows = ([1] * moved + [0] * (jobs - moved) for moved in range(jobs))
    return Front([_in_order(shop, row) for row in rows], TWO)
