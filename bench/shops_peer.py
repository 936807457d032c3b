"""Real shops beside PyJobShop: `python -m bench.shops_peer`, about 15 minutes.

It gets 10 s and two workers on the expected times, on top of the time to build its model. Where
calendars leave it with no schedule, it gets another 10 s without them. The default search gets
0.1 s and one core. The judge costs both plans. This needs `pip install pyjobshop`.
"""

import argparse
import math
from itertools import pairwise, permutations

import pyjobshop

import fjspf
from bench.common import hardware, print_table
from bench.judges import shop_judge
from bench.real_cases import for_judge, judged, load, real_cases

PEER_SECONDS, PEER_WORKERS, OUR_SECONDS = 10, 2, 0.1
HORIZON = 3  # its calendars reach this many times as far as our plan does


def expected(time):
    a, b, c = shop_judge.triple(time)
    return round((a + 2 * b + c) / 4)


def closed_hours(machine, horizon):
    if not (horizon and (machine.get("shifts") or machine.get("breaks"))):
        return []
    edges = [0, *map(int, shop_judge.open_windows(machine, horizon).ravel())]
    return [(s, e) for s, e in zip(edges[:-1:2], edges[1::2], strict=True) if s < min(e, horizon)]


def add_job(model, job, machines, horizon):
    """Returns its tasks. It cannot make up for a last wait, so the due time does."""
    due = job.get("due", 10**9) - expected(job["operations"][-1].get("wait", 0))
    added = model.add_job(
        job.get("weight", 1), expected(job.get("release", 0)), due_date=max(0, due)
    )
    tasks = [model.add_task(added, allow_breaks=bool(horizon)) for _ in job["operations"]]
    for task, operation in zip(tasks, job["operations"], strict=True):
        for name, time in operation["times"].items():
            model.add_mode(task, machines[name], expected(time))
    return list(zip(tasks, job["operations"], strict=True))


def build(shop, objective, horizon):
    model = pyjobshop.Model()
    machines = {m["name"]: model.add_machine(closed_hours(m, horizon)) for m in shop["machines"]}
    chains = {job["name"]: add_job(model, job, machines, horizon) for job in shop["jobs"]}
    for job in shop["jobs"]:
        chain = chains[job["name"]]
        joins = [(chains[part][-1], chain[0]) for part in job.get("after", [])]
        for (earlier, operation), (later, _) in [*pairwise(chain), *joins]:
            model.add_end_before_start(earlier, later, expected(operation.get("wait", 0)))
    for machine in shop["machines"]:
        steps = [x for chain in chains.values() for x in chain if machine["name"] in x[1]["times"]]
        for (earlier, before), (later, operation) in permutations(steps, 2):
            if setup := expected(shop_judge.setup(machine, before.get("family"), operation)):
                model.add_setup_time(machines[machine["name"]], earlier, later, setup)
    weight = "weight_makespan" if objective == "makespan" else "weight_total_tardiness"
    model.set_objective(**{weight: 1})
    return model


def peer(shop, objective, horizon):
    model = build(shop, objective, horizon)
    result = model.solve(time_limit=PEER_SECONDS, num_workers=PEER_WORKERS, display=False)
    if not math.isfinite(result.objective):
        return peer(shop, objective, 0) if horizon else math.inf
    pairs = [(j, o) for j, job in enumerate(shop["jobs"]) for o in range(len(job["operations"]))]
    sequences = [[] for _ in shop["machines"]]
    for task, pair in sorted(zip(result.best.tasks, pairs, strict=True), key=lambda x: x[0].start):
        sequences[task.resources[0]].append(pair)
    return shop_judge.cost(shop, sequences, objective)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only files that hold one of these")
    signs = {}

    def rows():
        for case in real_cases(parser.parse_args().names):
            shop, document = load(case.file), for_judge(case.file)
            plan = fjspf.solve(shop, time_limit=OUR_SECONDS, **case.options).schedule
            horizon = HORIZON * plan.makespan.b if shop.shifts or shop.breaks else 0
            ours, theirs = judged(plan, document), peer(document, case.objective, horizon)
            signs.setdefault(case.group, []).append(int(ours > theirs) - int(ours < theirs))
            yield case.file, case.objective, ours, theirs if theirs < math.inf else "none"

    print(hardware(), end="\n\n")
    print_table(("File", "Objective", "fjspf, 0.1 s", "PyJobShop, 10 s"), rows())
    signs["all"] = [sign for found in signs.values() for sign in found]
    print()
    counts = ((group, *map(found.count, (-1, 0, 1))) for group, found in signs.items())
    print_table(("fjspf is", "Better", "Equal", "Worse"), counts)


if __name__ == "__main__":
    main()
