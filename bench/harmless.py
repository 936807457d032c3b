"""Changes to a shop that should cost its plan nothing. Each works on the shop's JSON document."""

import json
import random
import tempfile
from copy import deepcopy
from itertools import pairwise
from pathlib import Path

import fjspf

FACTOR = 1000
TIMES = {"times", "setups", "wait", "changeovers", "ready", "release", "due", "shifts", "breaks"}


def from_json(document):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "shop.json").write_text(json.dumps(document))
        return fjspf.read(Path(folder, "shop.json"))


def tight_shop(machines, each, end=60_000):
    """A job shop that is cut from a plan with no idle time, so that its optimum is `end`."""
    draw, jobs, ends = random.Random(1), [], []
    cuts = [[0, *sorted(draw.sample(range(1, end), each - 1)), end] for _ in range(machines)]
    for start, stop, machine in sorted((*x, m) for m in range(machines) for x in pairwise(cuts[m])):
        free = [job for job, at in enumerate(ends) if at <= start]
        if not (free and (len(jobs) >= each or draw.random() < 0.5)):
            free, jobs, ends = [len(jobs)], [*jobs, []], [*ends, 0]
        job = draw.choice(free)
        jobs[job].append({machine: stop - start})
        ends[job] = stop
    return fjspf.Instance(jobs)


def with_job(shop, time, **more):
    """One more job, of one operation on a machine of its own."""
    job = {"name": "extra", "operations": [{"times": {"own": time}}], **more}
    return shop | {"machines": [*shop["machines"], {"name": "own"}], "jobs": [*shop["jobs"], job]}


def with_tiny_wait(shop):
    shop = deepcopy(shop)
    steps = (step for job in shop["jobs"] for step in job["operations"] if "wait" not in step)
    next(steps)["wait"] = 1
    return shop


def with_open_calendar(shop, horizon):
    """Shifts that never close, if it has none, and one break long after the work is done."""
    shop = {"shifts": {"period": 1440, "open": [[0, 1440]]}} | shop
    first, *others = shop["machines"]
    breaks = [*first.get("breaks", []), [10 * horizon, 10 * horizon + 60]]
    return shop | {"machines": [first | {"breaks": breaks}, *others]}


def with_loose_due_time(shop, horizon):
    """For the first job that has none, or else for one more."""
    shop = deepcopy(shop)
    for job in (job for job in shop["jobs"] if "due" not in job):
        job["due"] = 10 * horizon
        return shop
    return with_job(shop, 1, due=10 * horizon)


def with_long_times(part, is_time=False):
    if isinstance(part, dict):
        return {key: with_long_times(x, is_time or key in TIMES) for key, x in part.items()}
    if isinstance(part, list):
        return [with_long_times(x, is_time) for x in part]
    return FACTOR * part if is_time else part


def with_heavy_weights(shop):
    return shop | {
        "jobs": [job | {"weight": FACTOR * job.get("weight", 1)} for job in shop["jobs"]]
    }


def changes(shop, first):
    """name -> (the changed shop, the factor on its cost). `first` is any result for the shop."""
    horizon, is_makespan = round(first.makespan.c), first.objective == "makespan"
    loose = {} if is_makespan else {"due": FACTOR * horizon}
    # The makespan cannot ignore a long job, so there it ends before any plan could.
    long = int(0.3 * first.lower_bound) if is_makespan else 100 * horizon
    return {
        "wait": (with_tiny_wait(shop), 1),
        "calendar": (with_open_calendar(shop, horizon), 1),
        "due time": (with_loose_due_time(shop, horizon), 1),
        "heavy job": (with_job(shop, 1, weight=FACTOR, **loose), 1),
        "long job": (with_job(shop, long, **loose), 1),
        "times": (with_long_times(shop), FACTOR),
        "weights": (with_heavy_weights(shop), 1 if is_makespan else FACTOR),
    }
