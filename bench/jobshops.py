"""Hard and huge job shops against their best known values: `python -m bench.jobshops`, 6 minutes.

Each gets 10 s on one core, in a process of its own, and is retimed independently. With
`--against FOLDER`, a checkout whose core is built in place, both trees solve fuzzy copies of the
files component-wise instead: each time t becomes t x (0.6 to 1, 1, 1 to 1.6). That takes
12 minutes.
"""

import argparse
import json
import pickle
import random
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

import fjspf
from bench import reference
from bench.common import hardware, peak_megabytes, print_table, run_in
from bench.real_cases import load, real_cases

SETS, SECONDS = ("jobshop", "flexible", "large"), 10
APART = "large/dct-long-100-10000-1.zip"  # it would swamp its set's mean
LOW, HIGH = 0.6, 1.6


def measure(case):
    result = fjspf.solve(load(case.file), time_limit=SECONDS)
    megabytes = peak_megabytes()
    if result.lower_bound > case.best_known:
        raise ValueError(f"{result} contradicts {case}")
    return reference.checked_expected(result.schedule), result.runtime, megabytes


def crisp_row(case):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        value, seconds, megabytes = pool.submit(measure, case).result()
    return value, case.best_known, f"{seconds:.2f} s, {megabytes:.0f} MB"


def fuzzy_jobs(case):
    draw = random.Random(0).uniform

    def fuzzy(time):
        return round(time.b * draw(LOW, 1)), time.b, round(time.b * draw(1, HIGH))

    return [
        [{m: fuzzy(t) for m, t in step.items()} for step in job] for job in load(case.file).jobs
    ]


def solve_pickled(path):
    shop = fjspf.Instance(pickle.loads(path.read_bytes()))
    result = fjspf.solve(shop, max_rule="componentwise", time_limit=SECONDS)
    print(json.dumps(result.schedule.sequences))


def fuzzy_row(case, checkout):
    jobs, values = fuzzy_jobs(case), []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "jobs").write_bytes(pickle.dumps(jobs))
        for tree in (Path(__file__).parents[1], checkout):
            sequences = json.loads(run_in(tree, __file__, "--solve", f"{folder}/jobs"))
            values.append(reference.expected(reference.makespan(jobs, sequences, "componentwise")))
    return *values, ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only files that hold one of these")
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    parser.add_argument("--solve", type=Path, help=argparse.SUPPRESS)
    arguments, groups = parser.parse_args(), {}
    if arguments.solve:
        return solve_pickled(arguments.solve)

    def rows():
        for case in real_cases(arguments.names, SETS):
            other = arguments.against
            value, yardstick, cost = fuzzy_row(case, other) if other else crisp_row(case)
            excess = 100 * (value / yardstick - 1)
            groups.setdefault(case.file if case.file == APART else case.group, []).append(excess)
            yield case.file, f"{value:.10g}", f"{yardstick:.10g}", f"{excess:.2f}%", cost

    print(hardware(), end="\n\n")
    yardstick = "The other tree" if arguments.against else "Best known"
    print_table(("File", "Found", yardstick, "Excess", "Run"), rows())
    print()
    summary = ((f"{k} ({len(x)})", f"{mean(x):.2f}%", f"{max(x):.2f}%") for k, x in groups.items())
    print_table(("Excess", "Mean", "Worst"), summary)


if __name__ == "__main__":
    main()
