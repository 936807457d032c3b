"""The shops of ScheduleOpt/benchmarks, with that repository's values at commit 79f0edc."""

import csv
from functools import cache
from pathlib import Path

from bench.cases import crisp_cases
from bench.judges import judge
from fjspf import benchmarks
from fjspf.benchmarks import _catalogue

# The makespans of the engines' published runs, which had 600 s on four cores.
ENGINES = Path(__file__).with_name("engines.csv")


def engines():
    """By instance, each engine's makespan."""
    with ENGINES.open(newline="") as lines:
        rows = {row.pop("name"): row for row in csv.DictReader(lines)}
    return {name: {engine: int(x) for engine, x in row.items()} for name, row in rows.items()}


@cache
def classic_cases():
    return [_case(name) for name in engines()]


@cache
def open_cases():
    """The 59 flexible shops whose optimum FJSPLib leaves open."""
    names = [case.name for case in crisp_cases() if case.lower_bound < case.published]
    names += [row["name"] for row in _catalogue.table("sources.csv") if "open/" in row["file"]]
    return [_case(name) for name in dict.fromkeys(names)]


def _case(name):
    # The catalogue's best known value moves with our results, so it is no measure.
    info = benchmarks.info(name, "rank")
    return info._replace(best_known=info.published)


def contents(case):
    return _catalogue.contents(_catalogue.find(case.name))


def jobs_of(case):
    """The file as the judge takes it, read without the package's readers."""
    header, *lines = (line.split() for line in contents(case).decode().splitlines() if line.strip())
    if case in classic_cases():
        pairs = (zip(line[::2], line[1::2], strict=True) for line in lines)
        return [[{int(machine): (int(time),) * 3} for machine, time in job] for job in pairs]
    first_machine = int(
        len(header) == 3
    )  # FJSPLib's files count from 1, and SchedulingLab's from 0

    def steps(line):
        take = iter(map(int, line)).__next__
        for _ in range(take()):
            options = [(take(), take()) for _ in range(take())]
            yield {machine - first_machine: (time,) * 3 for machine, time in options}

    return [list(steps(line)) for line in lines]


def judged(case, sequences, stated):
    """The makespan that is stated for a schedule, once the independent judge agrees with it."""
    found, _, _ = judge.makespan(jobs_of(case), sequences, "rank")
    if found != stated or found < case.lower_bound:
        raise ValueError(f"the judge gives {found}, and the schedule states {stated}, for {case}")
    return found
