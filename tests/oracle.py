"""Schedules timed in plain Python with exact fractions, to hold the package against.

It reads an instance's public attributes and shares no arithmetic with it. A time is a tuple of
three Fractions or ints, and `rounded` gives the numbers that the package must report for one.
"""

from fractions import Fraction
from functools import lru_cache
from graphlib import TopologicalSorter
from itertools import product

RULES = ("rank", "componentwise")
ZERO = (0, 0, 0)


def exact(time):
    """One number or three, where a float stands for the decimal that it prints as."""
    parts = time if isinstance(time, tuple | list) else (time,) * 3
    return tuple(map(number, parts))


@lru_cache(maxsize=10_000, typed=True)
def number(value):
    return simplest(Fraction(str(value)))


def simplest(fraction):
    """Ints are as exact, and far quicker."""
    return fraction.numerator if fraction.denominator == 1 else fraction


def rounded(time):
    return tuple(int(part) if part.denominator == 1 else float(part) for part in time)


def plus(x, y):
    return x[0] + y[0], x[1] + y[1], x[2] + y[2]


def rank(time):
    a, b, c = time
    return a + 2 * b + c, b, c - a


def expected(time):
    return Fraction(rank(time)[0], 4)


def latest(times, rule):
    if rule == "rank":
        return max(times, key=rank)
    return tuple(map(max, zip(*times, strict=True)))


@lru_cache(maxsize=1)
def free_times(instance):
    """When each job and each machine is free, pinned work aside: never before `now`."""
    now = exact(instance.now)
    return tuple(
        tuple(latest([exact(time), now], "componentwise") for time in times)
        for times in (instance.release_times, instance.ready_times)
    )


def timing(instance, sequences, rule="rank"):
    """{(job, operation): (start, end)}. Raises unless the sequences are a whole schedule."""
    waits, machine_of = {}, {}
    for machine, sequence in enumerate(sequences):
        pairs = [tuple(pair) for pair in sequence]
        for place, (job, step) in enumerate(pairs):
            assert (job, step) not in waits, "scheduled twice"
            machine_of[job, step] = machine
            # Pins keep their own times, so what follows waits for all of them, not just the last.
            earlier = pairs[:place] if instance.pinned else pairs[max(0, place - 1) : place]
            waits[job, step] = earlier + [(job, before) for before in range(step)]
    assert set(waits) == set(operations(instance)), "incomplete"

    release, ready = free_times(instance)
    times = {}
    for job, step in TopologicalSorter(waits).static_order():
        machine = machine_of[job, step]
        if pin := instance.pinned.get((job, step)):
            assert machine == pin.machine, "a pinned operation has moved"
            assert all(other in instance.pinned for other in waits[job, step]), "ahead of a pin"
            times[job, step] = exact(pin.start), exact(pin.end)
        else:
            ends = [times[other][1] for other in waits[job, step]]
            start = latest([release[job], ready[machine], *ends], rule)
            times[job, step] = start, plus(start, exact(instance.jobs[job][step][machine]))
    return times


def makespan(instance, sequences, rule="rank"):
    return latest([end for _, end in timing(instance, sequences, rule).values()], rule)


def operations(instance):
    return [(job, step) for job, steps in enumerate(instance.jobs) for step in range(len(steps))]


def decode(instance, order, assignment, rule="rank", left_shift=False):
    """The sequences of an order vector and an assignment vector. Pinned work goes first."""
    machine_of = dict(zip(operations(instance), map(int, assignment), strict=True))
    release, ready = map(list, free_times(instance))
    started = [[] for _ in ready]
    for (job, step), pin in instance.pinned.items():
        started[pin.machine].append((job, step))
        release[job] = latest([release[job], exact(pin.end)], rule)
        ready[pin.machine] = latest([ready[pin.machine], exact(pin.end)], rule)

    placed = [[] for _ in ready]  # (operation, start, end), machine by machine
    steps = [0] * len(release)
    for job in map(int, order):
        step = steps[job]
        steps[job] += 1
        if (job, step) in instance.pinned:
            continue
        machine = machine_of[job, step]
        duration, slots = exact(instance.jobs[job][step][machine]), placed[machine]
        for place in range(0 if left_shift else len(slots), len(slots) + 1):
            start = latest([release[job], slots[place - 1][2] if place else ready[machine]], rule)
            end = plus(start, duration)
            if place == len(slots) or _fits(end, release[job], slots[place], rule):
                break
        slots.insert(place, ((job, step), start, end))
        release[job] = end
    return [
        first + [pair for pair, _, _ in rest] for first, rest in zip(started, placed, strict=True)
    ]


def _fits(end, job_free, follower, rule):
    """An operation may go ahead of one that it neither delays nor, with zero times, waits for."""
    _, follower_start, follower_end = follower
    delays = latest([end, follower_start], rule) != follower_start
    may_wait_for = latest([follower_end, job_free], rule) == job_free
    return not delays and not may_wait_for


def all_sequences(instance):
    """Every schedule of a tiny shop, once each."""
    pairs = operations(instance)
    choices = [
        [instance.pinned[job, step].machine]
        if (job, step) in instance.pinned
        else list(instance.jobs[job][step])
        for job, step in pairs
    ]
    started = [job for job, _ in instance.pinned]
    orders = list(_orders([job for job, step in pairs if (job, step) not in instance.pinned]))
    for assignment in product(*choices):
        machine_of, seen = dict(zip(pairs, assignment, strict=True)), set()
        for order in orders:
            sequences, steps = [[] for _ in instance.ready_times], [0] * len(instance.jobs)
            for job in started + order:
                sequences[machine_of[job, steps[job]]].append((job, steps[job]))
                steps[job] += 1
            if (key := tuple(map(tuple, sequences))) not in seen:
                seen.add(key)
                yield sequences


def _orders(jobs):
    if not jobs:
        yield []
    for job in sorted(set(jobs)):
        rest = list(jobs)
        rest.remove(job)
        yield from ([job, *order] for order in _orders(rest))


def optimum(instance, rule="rank"):
    """The least makespan, by trying every schedule. Keep to about six operations."""
    return min((makespan(instance, each, rule) for each in all_sequences(instance)), key=rank)
