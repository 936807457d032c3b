"""Times a schedule in plain Python, with none of the package's arithmetic."""

from graphlib import TopologicalSorter
from itertools import pairwise


def plain_jobs(instance):
    return [[{m: tuple(time) for m, time in step.items()} for step in job] for job in instance.jobs]


def makespan(jobs, sequences, max_rule):
    """The makespan of sequences of (job, operation). Raises unless they are a whole schedule."""
    waits_for = {
        (j, o): [(j, o - 1)] if o else [] for j, job in enumerate(jobs) for o in range(len(job))
    }
    times = {}
    for machine, sequence in enumerate(sequences):
        pairs = [(job, step) for job, step in sequence]
        times.update({(job, step): jobs[job][step][machine] for job, step in pairs})
        for earlier, following in pairwise(pairs):
            waits_for[following].append(earlier)
    if times.keys() != waits_for.keys() or sum(map(len, sequences)) != len(times):
        raise ValueError("the schedule does not hold each operation once")
    ends = {}
    for pair in TopologicalSorter(waits_for).static_order():
        a, b, c = _latest([(0, 0, 0)] + [ends[other] for other in waits_for[pair]], max_rule)
        ends[pair] = a + times[pair][0], b + times[pair][1], c + times[pair][2]
    return _latest(ends.values(), max_rule)


def expected(time):
    return (time[0] + 2 * time[1] + time[2]) / 4


def checked_expected(schedule):
    """A schedule's expected makespan, once this module agrees with the package on it."""
    found = makespan(plain_jobs(schedule.instance), schedule.sequences, schedule.max_rule)
    if found != tuple(schedule.makespan):
        raise ValueError(f"{schedule} retimes to {found}")
    return expected(found)


def _latest(times, max_rule):
    if max_rule == "componentwise":
        return tuple(max(parts) for parts in zip(*times, strict=True))
    return max(times, key=lambda time: (time[0] + 2 * time[1] + time[2], time[1], time[2]))
