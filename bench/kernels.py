"""IDPSO and `evaluate` against plain Python, on lei05: `python -m bench.kernels`, 30 seconds."""

from statistics import median

import numpy as np

import fjspf
from bench import reference
from bench.common import hardware, print_table, seconds
from fjspf import benchmarks

SCHEDULES = 100_000  # IDPSO's 100 particles over 1000 generations
PLAIN_SCHEDULES = 500  # timed, and scaled up
REPEATS = 9


def random_vectors(shop):
    random = np.random.default_rng(0)
    jobs = [job for job, steps in enumerate(shop.jobs) for _ in steps]
    orders = random.permuted(np.tile(jobs, (SCHEDULES, 1)), axis=1)
    return orders, random.integers(shop.num_machines, size=orders.shape)  # all are eligible


def rows(shop, orders, assignments, rule):
    jobs = reference.plain_jobs(shop)
    pairs = zip(orders[:PLAIN_SCHEDULES], assignments, strict=False)
    plans = [fjspf.Schedule.from_vectors(shop, *pair).sequences for pair in pairs]
    plain = min(
        seconds(lambda: [reference.makespan(jobs, plan, rule) for plan in plans])
        for _ in range(REPEATS)
    )
    plain *= SCHEDULES / PLAIN_SCHEDULES
    yield "plain Python", rule, f"{1000 * plain:,.0f}", f"{SCHEDULES / plain:,.0f}", 1
    tasks = {
        'a whole `"idpso"` run': lambda: fjspf.solve(shop, "idpso", max_rule=rule),
        'a whole `"idpso-refined"` run': lambda: fjspf.solve(shop, "idpso-refined", max_rule=rule),
        "`evaluate`": lambda: fjspf.evaluate(shop, orders, assignments, rule),
        "`evaluate`, left shift": lambda: fjspf.evaluate(shop, orders, assignments, rule, True),
    }
    for label, task in tasks.items():
        took = median(seconds(task) for _ in range(REPEATS))
        yield label, rule, f"{1000 * took:,.0f}", f"{SCHEDULES / took:,.0f}", f"{plain / took:,.0f}"


def main():
    print(hardware(), end="\n\n")
    shop = benchmarks.load("lei05")
    vectors = random_vectors(shop)
    print_table(
        ("100,000 schedules by", "Rule", "ms", "A second", "Times faster"),
        (row for rule in ("rank", "componentwise") for row in rows(shop, *vectors, rule)),
    )


if __name__ == "__main__":
    main()
