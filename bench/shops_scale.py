"""Large shops with every feature: `python -m bench.shops_scale`, about four minutes.

They have 30 machines and 5 operations a job, and the objective is the tardiness. The baseline is
the best of nine settings of `bench/atc.py`. Each run has a process of its own, for its peak memory.
"""

from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import fjspf
from bench.atc import Dispatcher
from bench.common import hardware, peak_megabytes, print_table
from bench.judges import shop_judge
from bench.real_cases import as_json, judged

SIZES, MACHINES, STEPS, SECONDS = (2_000, 6_000, 20_000), 30, 5, 10
FEATURES = ("work_centres", "due_dates", "setups", "shifts", "waits", "assembly")
SLACK_FACTORS, SETUP_FACTORS = (3, 20, 150), (0.1, 0.3, 1)
HEADER = (
    "Operations",
    "First plan",
    "By the rule",
    "A move",
    "Peak memory",
    "Tardiness",
    "Baseline",
)


def make(operations):
    return fjspf.generate(operations // STEPS, MACHINES, **dict.fromkeys(FEATURES, True))


def measure(operations):
    by_rule = fjspf.solve(make(operations), objective="tardiness", iterations=0).history[-1]
    result = fjspf.solve(make(operations), objective="tardiness", time_limit=SECONDS)
    return result, by_rule, peak_megabytes()


def row(operations, pool):
    result, by_rule, megabytes = pool.submit(measure, operations).result()
    document = as_json(result.schedule.instance)
    plans = (
        Dispatcher(document, *each).sequences() for each in product(SLACK_FACTORS, SETUP_FACTORS)
    )
    baseline = min(shop_judge.cost(document, plan, "tardiness") for plan in plans)
    value = judged(result.schedule, document)
    return (
        f"{operations:,}",
        *(f"{1000 * step.runtime:.0f} ms" for step in (result.history[0], by_rule)),
        f"{1e6 * result.runtime / result.iterations:.1f} µs",
        f"{megabytes:.0f} MB",
        f"{value:,.0f} ({value / baseline - 1:.0%})",
        f"{baseline:,.0f}",
    )


def main():
    print(hardware(), end="\n\n")
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        print_table(HEADER, (row(size, pool) for size in SIZES))


if __name__ == "__main__":
    main()
