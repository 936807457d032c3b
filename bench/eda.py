"""The estimation of distribution algorithm of Wang, Wang, Xu and Liu (2013), a rival of IDPSO.

It uses only the public interface, so it also shows how to plug in a method of your own: make
rows of orders and assignments, let `fjspf.evaluate` time them, and return a `Schedule`. It then
takes part in a study as it is:
`fjspf.study.compare(instances, ["idpso", eda], max_rule="rank")`.
The rank rule is that of its authors, so only values under it compare with their figures.

Its order table holds the chance that a job appears at or before a place. A job appears several
times, and our reading is that each appearance, which is to say each operation, has a column.
"""

import numpy as np

import fjspf

POPULATION = 150
ELITE = 30  # the best 20%
ORDER_RATE, MACHINE_RATE = 0.3, 0.1


def eda(instance, seed=0, max_rule="rank", evaluations=150_000):
    random = np.random.default_rng(seed)
    steps = np.array([len(job) for job in instance.jobs])
    operations = [operation for job in instance.jobs for operation in job]
    eligible = np.array([[m in each for m in range(instance.num_machines)] for each in operations])

    # The chance that an operation comes at or before a place, and that it takes a machine.
    order_table = np.full((len(operations), len(operations)), 1 / len(steps))
    machine_table = eligible / eligible.sum(axis=1, keepdims=True)

    best = None
    for _ in range(max(1, evaluations // POPULATION)):
        orders = sample_orders(order_table, steps, random)
        assignments = sample_machines(machine_table, random)
        makespans = fjspf.evaluate(instance, orders, assignments, max_rule, left_shift=True)
        a, b, c = makespans.T
        elite = np.lexsort((c - a, b, a + 2 * b + c))[:ELITE]
        leader = fjspf.TFN(*makespans[elite[0]].tolist())
        if best is None or leader < best[0]:
            best = leader, orders[elite[0]], assignments[elite[0]]

        operation_at = orders[elite].argsort(axis=1, kind="stable").argsort(axis=1)
        so_far = shares(operation_at, len(operations)).cumsum(axis=0)
        order_table += ORDER_RATE * (so_far / so_far.sum(axis=1, keepdims=True) - order_table)
        chosen = shares(assignments[elite], instance.num_machines)
        machine_table += MACHINE_RATE * (chosen - machine_table)
    return fjspf.Schedule.from_vectors(instance, *best[1:], max_rule, left_shift=True)


def sample_orders(table, steps, random):
    """Spins a roulette wheel for each place, among the jobs' next operations."""
    table = np.insert(table, steps.cumsum(), 0, axis=1)  # a finished job has no chance
    first = (steps + 1).cumsum() - (steps + 1)
    upcoming = np.repeat(first, POPULATION).reshape(len(steps), POPULATION)
    cells, everyone = upcoming.ravel(), np.arange(POPULATION)
    running_total = np.tri(len(steps))  # a product with this is quicker than cumsum
    spins = random.random((len(table), POPULATION))
    orders = np.empty(spins.shape, dtype=np.int64)
    for chances, spin, jobs in zip(table, spins, orders, strict=True):
        wheels = running_total.dot(chances.take(upcoming, mode="clip"))
        spin *= wheels[-1]
        jobs[:] = np.add.reduce(wheels <= spin, dtype=np.int16)
        np.add.at(cells, jobs * POPULATION + everyone, 1)
    return orders.T


def sample_machines(table, random):
    wheels = table.cumsum(axis=1).T.copy()
    spins = random.random((POPULATION, len(table))) * wheels[-1]
    return np.add.reduce(wheels[:, None] <= spins, dtype=np.int16)


def shares(rows, values):
    """For each column, the share of the rows that hold each value."""
    columns = rows.shape[1]
    cells = (np.arange(columns) * values + rows).ravel()
    return np.bincount(cells, minlength=columns * values).reshape(columns, values) / len(rows)
