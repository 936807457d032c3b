"""A memetic algorithm: selection and crossover in NumPy, and `fjspf.improve` as its local search.

python examples/memetic.py [FILE]
"""

import sys

import numpy as np

import fjspf


def memetic(shop, seed=0, max_rule=None, objective="makespan", size=20, generations=15, moves=200):
    random = np.random.default_rng(seed)
    aim = {"max_rule": max_rule, "objective": objective}
    jobs = [job for job, steps in enumerate(shop.jobs) for _ in steps]
    orders = random.permuted(np.tile(jobs, (size, 1)), axis=1)
    machines = np.transpose([random.choice(list(step), size) for job in shop.jobs for step in job])
    population = fjspf.improve(shop, orders, machines, moves, seed=seed, **aim)
    for generation in range(generations):
        orders, machines, _ = population
        mates = random.permutation(size)
        # Half of the jobs keep their places. The others fill the rest, in the mate's order.
        moving = random.random((size, shop.num_jobs)) < 0.5
        is_free, is_given = (np.take_along_axis(moving, x, axis=1) for x in (orders, orders[mates]))
        new_orders = orders.copy()
        new_orders[is_free] = orders[mates][is_given]
        new_machines = np.where(random.random(machines.shape) < 0.5, machines, machines[mates])
        children = fjspf.improve(shop, new_orders, new_machines, moves, seed=generation, **aim)
        # The best of the parents and the children survive, by their expected costs.
        everyone = [np.concatenate(both) for both in zip(children, population, strict=True)]
        best = (everyone[2] @ (1, 2, 1)).argsort(kind="stable")[:size]
        population = [each[best] for each in everyone]
    orders, machines, costs = population
    best = (costs @ (1, 2, 1)).argmin()
    return fjspf.Schedule.from_vectors(shop, orders[best], machines[best], **aim)


if __name__ == "__main__":
    print(memetic(fjspf.read(sys.argv[1]) if sys.argv[1:] else fjspf.example()))
