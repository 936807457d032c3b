"""This tree beside an earlier one: `python -m bench.release FOLDER`, about two minutes.

FOLDER is a checkout whose core is built in place. Each algorithm runs on a dozen plain shops in
both, with the same seed and iterations. It shows whether the schedules agree, and the speeds.
"""

import argparse
import json
import time
from pathlib import Path
from statistics import geometric_mean

import fjspf
from bench.common import hardware, print_table, run_in

ITERATIONS = {"hybrid": 10_000, "idpso": 100, "idpso-refined": 20, "cpsat": 2000}
RULES = ("rank", "componentwise")
REPEATS = 3


def shops():
    sizes = [(4, 3, 3), (8, 4, 4), (10, 10, 4), (15, 10, 6), (20, 10, 10), (60, 15, 10)]
    for seed, (jobs, machines, steps) in enumerate(sizes):
        yield fjspf.generate(jobs, machines, operations=steps, seed=seed)
    yield fjspf.generate(15, 15, operations=15, flexibility=0, spread=0)
    yield fjspf.example()
    plain = fjspf.generate(12, 6, seed=9)
    for factor in (10**7, 1 / 7):  # for the wider kinds of arithmetic
        yield fjspf.Instance(
            [
                [{m: [part * factor + m for part in t] for m, t in step.items()} for step in job]
                for job in plain.jobs
            ]
        )
    yield fjspf.Instance(plain.jobs, release_times=range(0, 120, 10), ready_times={0: (5, 50, 90)})
    start = fjspf.solve(plain, "idpso", iterations=0).schedule
    yield fjspf.reschedule(start, 70, as_planned=True, iterations=0).schedule.instance


def measure():
    """For each algorithm, each run's sequences and processor seconds."""
    found = {algorithm: [] for algorithm in ITERATIONS}
    for shop in shops():
        for algorithm, iterations in ITERATIONS.items():
            for rule in RULES:
                began = time.process_time()
                result = fjspf.solve(shop, algorithm, max_rule=rule, iterations=iterations, seed=1)
                found[algorithm].append((result.schedule.sequences, time.process_time() - began))
    return found


def measure_in(folder):
    return json.loads(run_in(folder, __file__, "--measure", str(folder)))


def row(algorithm, theirs, ours):
    old, new = (list(zip(*(r[algorithm] for r in runs), strict=True)) for runs in (theirs, ours))
    same = sum(x[0][0] == y[0][0] for x, y in zip(old, new, strict=True))
    ratios = [min(t for _, t in x) / min(t for _, t in y) for x, y in zip(old, new, strict=True)]
    return algorithm, f"{same} of {len(old)}", f"{geometric_mean(ratios):.3f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=lambda text: Path(text).resolve())
    parser.add_argument("--measure", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        print(json.dumps(measure()))
        return
    folders = arguments.folder, Path(__file__).parents[1]
    theirs, ours = zip(*(list(map(measure_in, folders)) for _ in range(REPEATS)), strict=True)
    print(hardware(), end="\n\n")
    header = "Algorithm", "Same schedule", "Speed, over the earlier tree's"
    print_table(header, (row(algorithm, theirs, ours) for algorithm in ITERATIONS))


if __name__ == "__main__":
    main()
