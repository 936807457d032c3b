"""What embedding costs: threads, the least solve, the delay of `cancel`, and memory.

python -m bench.throughput [--quick]

It needs two quiet cores and Linux or macOS, and exits with 1 if a goal is missed.
"""

import argparse
import math
import multiprocessing
import random
import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import fjspf
from bench.common import hardware, peak_megabytes, print_table, seconds
from fjspf._model.tfn import MAX_RULES
from fjspf._solvers.solve import ALGORITHMS

NATIVE = [name for name in ALGORITHMS if name != "cpsat"]
RUN_SECONDS = 0.05
LEAST_SPEED_UP, MOST_SOLVE_MS, MOST_CANCEL_MS, MOST_GROWTH_MB = 1.7, 2, 50, 2

Row = tuple[object, ...]


def hard_shop() -> fjspf.Instance:
    """100 operations, on which no search ends early by meeting its bound."""
    return fjspf.generate(10, 10, operations=10, flexibility=0.3)


def thread_rows(scale: float) -> Iterator[Row]:
    shop, seeds = hard_shop(), range(max(2, round(20 * scale)))
    for algorithm in NATIVE:
        for max_rule in MAX_RULES:
            options = {"algorithm": algorithm, "max_rule": max_rule}
            options["iterations"] = fjspf.solve(shop, time_limit=RUN_SECONDS, **options).iterations
            rounds = [
                [seconds(fjspf.solve_many, shop, seeds, parallel=n, **options) for n in (1, 2)]
                for _ in range(3)
            ]
            one, two = (len(seeds) / min(times) for times in zip(*rounds, strict=True))
            met = two / one >= LEAST_SPEED_UP
            yield algorithm, max_rule, f"{one:.1f}", f"{two:.1f}", f"{two / one:.2f}", met


def least_work_rows(scale: float) -> Iterator[Row]:
    """Each shop is new to its first solve, which also builds the kernels' arrays."""
    for algorithm in NATIVE:
        for max_rule in MAX_RULES:
            shops = [fjspf.generate(10, 10, seed=seed) for seed in range(math.ceil(300 * scale))]
            options = {"algorithm": algorithm, "max_rule": max_rule, "iterations": 0}
            first, again = (
                1000 * statistics.median(seconds(fjspf.solve, shop, **options) for shop in shops)
                for _ in range(2)
            )
            yield algorithm, max_rule, f"{first:.2f}", f"{again:.2f}", first < MOST_SOLVE_MS


def cancel_delay(shop: fjspf.Instance, after: float, **options: object) -> float:
    """From when `cancel` is due, so that waiting for the GIL counts too."""
    cancel = threading.Event()
    timer = threading.Timer(after, cancel.set)
    due = time.perf_counter() + after
    timer.start()
    fjspf.solve(shop, time_limit=60, cancel=cancel, **options)
    delay = time.perf_counter() - due
    timer.join()
    return max(0, delay)


def cancel_rows(scale: float) -> Iterator[Row]:
    moments = random.Random(0)
    for shop in (hard_shop(), fjspf.generate(500, 50, operations=20, flexibility=0.1)):
        for algorithm in ALGORITHMS:
            try:
                fjspf.solve(hard_shop(), algorithm, time_limit=2)  # outlasts any imports
            except fjspf.MissingExtraError:
                continue
            delays = [
                1000 * cancel_delay(shop, moments.random() / 2, algorithm=algorithm, max_rule=rule)
                for rule in MAX_RULES
                for _ in range(math.ceil(10 * scale))
            ]
            figures = f"{statistics.median(delays):.1f}", f"{max(delays):.1f}"
            yield algorithm, f"{shop.num_operations:,}", *figures, max(delays) < MOST_CANCEL_MS


def solves_in_a_loop(count: int) -> Iterator[object]:
    for seed in range(count):
        algorithm, max_rule = NATIVE[seed % len(NATIVE)], MAX_RULES[seed // len(NATIVE) % 2]
        shop = fjspf.generate(10, 10, seed=seed)
        yield fjspf.solve(shop, algorithm, max_rule=max_rule, iterations=1, seed=seed)


def runs_of_solve_each(count: int) -> Iterator[object]:
    shops = (fjspf.generate(10, 10, seed=seed) for seed in range(count // 10))
    return fjspf.solve_each(shops, range(10), parallel=2, iterations=1)


def memory_row(runs: Callable[[int], Iterator[object]], count: int) -> Row:
    started = time.perf_counter()
    early = math.nan
    for done, _ in enumerate(runs(count), start=1):
        if done == count // 10:
            early = peak_megabytes()
    rate, late = count / (time.perf_counter() - started), peak_megabytes()
    figures = f"{count:,}", f"{rate:,.0f}", f"{early:.1f}", f"{late:.1f}"
    return runs.__name__.replace("_", " "), *figures, late - early < MOST_GROWTH_MB


def memory_rows(scale: float) -> Iterator[Row]:
    """Each in a new process, where no earlier peak can hide growth.

    A fork server's children start from its small peak; spawned ones would inherit ours.
    """
    for runs, count in ((solves_in_a_loop, 20_000), (runs_of_solve_each, 100_000)):
        with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as process:
            yield process.submit(memory_row, runs, round(count * scale)).result()


TABLES = {
    "threads": (
        thread_rows,
        f"Runs a second, of {RUN_SECONDS} s each on 100 operations (goal: {LEAST_SPEED_UP} times)",
        ("algorithm", "rule", "one thread", "two threads", "ratio"),
    ),
    "least": (
        least_work_rows,
        f"A solve with no iterations on 50 operations, median (goal: {MOST_SOLVE_MS} ms)",
        ("algorithm", "rule", "first, ms", "again, ms"),
    ),
    "cancel": (
        cancel_rows,
        f"From cancel to the result, both rules (goal: {MOST_CANCEL_MS} ms)",
        ("algorithm", "operations", "median, ms", "worst, ms"),
    ),
    "memory": (
        memory_rows,
        f"Peak memory on 50 operations (goal: it grows by under {MOST_GROWTH_MB} MB)",
        ("what", "runs", "runs a second", "after a tenth, MB", "at the end, MB"),
    ),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=TABLES, help="one table")
    parser.add_argument("--quick", action="store_true", help="a hundredth of the work")
    args = parser.parse_args()
    print(hardware())
    all_met = True
    for name in [args.only] if args.only else TABLES:
        measure, title, header = TABLES[name]
        print(f"\n{title}\n", flush=True)
        rows = list(measure(0.01 if args.quick else 1))
        print_table((*header, "goal"), [(*row, "met" if met else "MISSED") for *row, met in rows])
        all_met &= all(row[-1] for row in rows)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
