"""A working day in the example shop: an urgent job arrives, and later the CNC lathe breaks down.

Each day is played twice with the same real durations, which no planner knows in advance. One
planner replans in 50 ms at each event. The other keeps the old order, with the urgent job last.

    python examples/working_day.py
"""

import math
import random
from graphlib import TopologicalSorter
from statistics import fmean

import fjspf

URGENT_JOB = {
    "Pump shaft": [
        {"Saw": (6, 8, 12)},
        {"Lathe": (30, 38, 52), "CNC lathe": (22, 26, 32)},
        {"Grinder": (12, 15, 22)},
    ]
}
BROKEN, STOP, REPAIR = "CNC lathe", 55, 60  # which machine stops, when, and for how long
EVENTS = [
    (25, {"new_jobs": URGENT_JOB}),
    (STOP, {"down": {BROKEN: STOP + REPAIR}}),
]


def play(schedule, day, until=math.inf):
    """Follows the schedule's order. Returns {(job, operation): (machine, start, end)}."""
    shop = schedule.instance
    waits_for, machine_of = {}, {}
    for machine, sequence in enumerate(schedule.sequences):
        for place, (job, step) in enumerate(sequence):
            waits_for[job, step] = sequence[:place] + [(job, before) for before in range(step)]
            machine_of[job, step] = machine

    log = {}
    for job, step in TopologicalSorter(waits_for).static_order():
        machine = machine_of[job, step]
        if (job, step) in shop.pinned:
            start = shop.pinned[job, step].start
        else:
            free = [shop.now, shop.release_times[job].b, shop.ready_times[machine].b]
            start = max(free + [log[other][2] for other in waits_for[job, step]])
        a, b, c = shop.jobs[job][step][machine]
        minutes = round(random.Random(f"{day} {job} {step} {machine}").triangular(a, c, b))
        if shop.machine_names[machine] == BROKEN and start < STOP < start + minutes:
            minutes += REPAIR  # the work pauses
        log[job, step] = (machine, start, start + minutes)
    return {operation: entry for operation, entry in log.items() if entry[1] < until}


def replan(plan, now, day, event, **limits):
    """Reports what the floor has done by `now`, together with the event."""
    log = play(plan, day, until=now)
    finished = {operation: entry for operation, entry in log.items() if entry[2] <= now}
    started = {operation: entry[:2] for operation, entry in log.items() if entry[2] > now}
    return fjspf.reschedule(plan, now, finished=finished, started=started, **event, **limits)


def with_old_order(old, shop):
    """The old order in the changed shop. New jobs queue last, on their fastest machines."""
    sequences = old.sequences
    for job in range(old.instance.num_jobs, shop.num_jobs):
        for step, times in enumerate(shop.jobs[job]):
            sequences[min(times, key=times.get)].append((job, step))
    return fjspf.Schedule(shop, sequences)


def finishing_time(plan, day, keep_order, **limits):
    for now, event in EVENTS:
        if keep_order:
            shop = replan(plan, now, day, event, iterations=0).schedule.instance
            plan = with_old_order(plan, shop)
        else:
            plan = replan(plan, now, day, event, **limits).schedule
    return max(end for _, _, end in play(plan, day).values())


def compare(days, **limits):
    """The mean finishing time with replanning, and with the old order."""
    plan = fjspf.solve(fjspf.example(), **limits).schedule
    return [
        fmean(finishing_time(plan, day, keep_order, **limits) for day in range(days))
        for keep_order in (False, True)
    ]


if __name__ == "__main__":
    replanned, kept = compare(days=30, time_limit=0.05)
    print(f"Replanning at each event: done after {replanned:.0f} minutes on average")
    print(f"Keeping the old order:    done after {kept:.0f} minutes on average")
