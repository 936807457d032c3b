"""Large shops: `python -m bench.scale`, about ten minutes.

Random flexible ones have 50 machines, 20 operations a job and 5 machines an operation. Job shops,
which are far harder, have twice as many jobs as machines, and each job visits every machine. Each
run has a process of its own, so that its peak memory, Python and NumPy included, is its own.
"""

import math
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from statistics import geometric_mean, mean

import fjspf
from bench import reference
from bench.common import hardware, peak_megabytes, print_table

MACHINES, STEPS, SECONDS = 50, 20, 10
SIZES, LARGE = (1_000, 10_000, 100_000), 100_000
LIMITS = (0.05, 0.1, 0.2, 0.3, 0.5, 1, 3)
LENGTHS = 400_000, 1_000_000, 4_000_000  # moves: some seconds of one worker's time
SEEDS, REPEATS, SHARES = 3, 5, (0.9, 0.95, 1, 1.05, 1.1, 1.25, 1.5, 2, 3)


def flexible_shop(operations):
    return fjspf.generate(operations // STEPS, MACHINES, operations=STEPS, flexibility=5 / MACHINES)


def job_shop(operations):
    machines = round(math.sqrt(operations / 2))
    return fjspf.generate(2 * machines, machines, operations=machines, flexibility=0)


def measure(make, operations, rule):
    result = fjspf.solve(make(operations), max_rule=rule, time_limit=SECONDS)
    megabytes = peak_megabytes()
    reference.checked_expected(result.schedule)
    return (
        *(make.__name__.replace("_", " "), f"{result.schedule.instance.num_operations:,}", rule),
        *(f"{1000 * result.history[0].runtime:.1f} ms", f"{result.runtime:.2f} s"),
        *(f"{result.iterations / result.runtime:,.0f}", f"{result.gap:.2%}", f"{megabytes:.0f} MB"),
    )


def sizes():
    runs = [(flexible_shop, size, rule) for rule in ("rank", "componentwise") for size in SIZES]
    runs += [(job_shop, size, "rank") for size in (SIZES[0], LARGE)]
    header = "Shop", "Operations", "Rule", "First plan", "Run", "Moves a second", "Gap", "Memory"
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(header, (pool.submit(measure, *run).result() for run in runs))


def two_workers(moves):
    """The target is what one worker ends with. Each gets the least limit in SHARES that meets it.

    A run gives the same schedule each time. Both are repeated in turn. On a busy machine the least
    times favour one worker, which needs only one quiet core, so the mean times are compared too.
    """
    shop, ratios = job_shop(LARGE), []

    def solve(seed, workers, share):
        limits = {"iterations": round(share * moves), "workers": workers}
        return fjspf.solve(shop, max_rule="rank", seed=seed, **limits)  # as in the table of sizes

    def least_share(seed, workers, target):
        return next(share for share in SHARES if solve(seed, workers, share).value <= target)

    def rows():
        for seed in range(SEEDS):
            target = solve(seed, 1, 1).value
            shares = [least_share(seed, workers, target) for workers in (1, 2)]
            pairs = [(solve(seed, 1, shares[0]), solve(seed, 2, shares[1])) for _ in range(REPEATS)]
            one, two = ([run.runtime for run in runs] for runs in zip(*pairs, strict=True))
            ratios.append((min(one) / min(two), mean(one) / mean(two)))
            cells = f"{shares[0]} in {min(one):.2f} s", f"{shares[1]} in {min(two):.2f} s"
            yield seed, target, *cells, *(f"{ratio:.2f}" for ratio in ratios[-1])

    header = "Seed", "Target", f"One: share of {moves:,} moves", "Two", "Sooner: least", "mean"
    print_table(header, rows())
    least, usual = map(geometric_mean, zip(*ratios, strict=True))
    print(f"\nTwo workers are {least:.2f} times sooner by least times, and {usual:.2f} by means")


def overruns(shop, seconds):
    """Milliseconds past a time limit, and past a `cancel` that comes after so long."""
    began = time.perf_counter()
    fjspf.solve(shop, time_limit=seconds)
    limited, cancel = time.perf_counter(), threading.Event()
    threading.Timer(seconds, cancel.set).start()
    fjspf.solve(shop, time_limit=SECONDS, cancel=cancel)
    spans = limited - began, time.perf_counter() - limited
    return [f"{1000 * (span - seconds):.0f}" for span in spans]


def stopping():
    shops = flexible_shop(LARGE), job_shop(LARGE)
    for shop in shops:  # the first call compiles a shop, and that cannot be cut short
        fjspf.solve(shop, iterations=0)
    header = "Seconds", "Flexible: limit, ms over", "cancel", "Job shop: limit", "cancel"
    rows = ((t, *(cell for shop in shops for cell in overruns(shop, t))) for t in LIMITS)
    print_table(header, rows)


def main():
    print(hardware())
    for part in (sizes, *(partial(two_workers, moves) for moves in LENGTHS), stopping):
        print()
        part()


if __name__ == "__main__":
    main()
