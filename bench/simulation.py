"""`simulate` against NumPy vectorised over samples: 100,000 runs of a schedule for lei05.

Both give makespans, jobs' completions and criticality. NumPy is timed with all samples at once
and in blocks that fit the cache, and its best time counts.
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import fjspf
from bench.common import hardware, print_table
from fjspf import benchmarks

SAMPLES = 100_000
BLOCKS = (SAMPLES, 10_000, 2_500)
REPEATS = 7


def with_numpy(
    schedule: fjspf.Schedule, block: int, criticality: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    instance, random = schedule.instance, np.random.default_rng(0)
    # Every time of lei05 is positive, so the order of expected starts is a running order.
    records = sorted(
        schedule.records(), key=lambda row: row["start_a"] + 2 * row["start_b"] + row["start_c"]
    )
    steps = [
        (row["job"], row["machine"], instance.jobs[row["job"]][row["operation"]][row["machine"]])
        for row in records
    ]
    completions, critical = [], np.zeros(len(steps))
    for _ in range(SAMPLES // block):
        jobs = [np.zeros(block)] * instance.num_jobs
        machines = [np.zeros(block)] * instance.num_machines
        timed = []
        for job, machine, (a, b, c) in steps:
            length = random.triangular(a, b, c, block) if a < c else a
            jobs[job] = machines[machine] = np.maximum(jobs[job], machines[machine]) + length
            if criticality:
                timed.append((length, jobs[job]))
        completions.append(np.array(jobs))
        makespans = completions[-1].max(axis=0)
        jobs, machines = [makespans] * len(jobs), [makespans] * len(machines)
        for place in reversed(range(len(timed))):
            (job, machine, _), (length, end) = steps[place], timed[place]
            due = np.minimum(jobs[job], machines[machine])
            critical[place] += np.count_nonzero(due - end < 1e-9)
            jobs[job] = machines[machine] = due - length
    by_job = np.concatenate(completions, axis=1)
    return by_job.max(axis=0), by_job, critical / SAMPLES


def seconds(call: Callable[[], object]) -> float:
    started = time.process_time()
    call()
    return time.process_time() - started


def main() -> None:
    schedule = fjspf.solve(benchmarks.load("lei05"), "idpso-refined", iterations=100).schedule
    simulation = fjspf.simulate(schedule, SAMPLES)
    makespans, _, critical = with_numpy(schedule, SAMPLES, True)
    np.testing.assert_allclose(simulation.mean, makespans.mean(), rtol=1e-3)
    shares = np.concatenate(simulation.criticality)
    np.testing.assert_allclose(np.sort(shares), np.sort(critical), atol=0.01)

    calls = [("fjspf.simulate", partial(fjspf.simulate, schedule, SAMPLES))]
    for label, criticality in (("NumPy", True), ("NumPy, without criticality", False)):
        calls += [(label, partial(with_numpy, schedule, block, criticality)) for block in BLOCKS]
    best: dict[str, float] = {}
    for label, call in calls * REPEATS:  # in turns, so that a busy spell slows all alike
        best[label] = min(seconds(call), best.get(label, np.inf))
    ours = best["fjspf.simulate"]
    print(hardware())
    print_table(
        ("Version", "CPU ms", "Times as long"),
        ((label, f"{1000 * taken:.1f}", f"{taken / ours:.1f}") for label, taken in best.items()),
    )


if __name__ == "__main__":
    main()
