"""Large random shops: `python -m bench.scale`, about a minute.

They have 50 machines, 20 operations a job and 5 machines an operation. Each run has a process of
its own, so that its peak memory, Python and NumPy included, is its own.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import fjspf
from bench import reference
from bench.common import hardware, print_table

MACHINES, STEPS, SECONDS = 50, 20, 10
SIZES = (1_000, 10_000, 100_000)
HEADER = (
    "Operations",
    "Rule",
    "First schedule",
    "Run",
    "Over the load bound",
    "Gap",
    "Peak memory",
)


def measure(operations, rule):
    shop = fjspf.generate(operations // STEPS, MACHINES, operations=STEPS, flexibility=5 / MACHINES)
    result = fjspf.solve(shop, max_rule=rule, time_limit=SECONDS)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    least = (min(map(reference.expected, step.values())) for job in shop.jobs for step in job)
    over = reference.checked_expected(result.schedule) / (sum(least) / MACHINES) - 1
    return (
        *(f"{operations:,}", rule, f"{1000 * result.history[0].runtime:.1f} ms"),
        *(f"{result.runtime:.2f} s", f"{over:.2%}", f"{result.gap:.2%}", f"{megabytes:.0f} MB"),
    )


def main():
    print(hardware(), end="\n\n")
    runs = [(size, rule) for rule in ("rank", "componentwise") for size in SIZES]
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(HEADER, (pool.submit(measure, *run).result() for run in runs))


if __name__ == "__main__":
    main()
