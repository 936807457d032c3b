"""What must hold of any plan of a running shop with people, in plain Python.

It reads the stored JSON and the timetable, and walks calendars as the full judge does.
"""

import json
from itertools import combinations, permutations

import numpy as np

from bench.judges import full_judge
from bench.judges.shop_judge import spread

PHASES = {
    "setup": ("setup_start", "setup_end", "setup_resources"),
    "run": ("start", "end", "resources"),
}


def stints(plan):
    """(resource, start, end, row, phase) of the timetable."""
    rows = plan.timetable()
    for row in rows:  # a setup that most likely takes no time still has its turn
        if setup := plan.setups.get((row["job"], row["operation"])):
            row.update(setup_start=setup.start.b, setup_end=setup.end.b)
    return [
        (name, row[start], row[end], row, phase)
        for row in rows
        for phase, (start, end, names) in PHASES.items()
        for name in row[names]
        if row[start] is not None
    ]


def check_nobody_is_in_two_places(plan, taken_over):
    """`taken_over` has, by (job, operation), the moment before which others did that work."""
    spans = [
        (name, max(start, taken_over.get((row["job_name"], row["operation"]), 0)), end)
        for name, start, end, row, _ in stints(plan)
    ]
    for first, second in combinations(spans, 2):
        assert first[0] != second[0] or max(first[1], second[1]) >= min(first[2], second[2])


def check_past_is_kept(old, new, named):
    """Only work under way may change, and who did the work only if it is `named` anew."""
    rows = {(row["job_name"], row["operation"]): row for row in new.timetable()}
    for row in (row for row in old.timetable() if row["state"] == "done"):
        key = row["job_name"], row["operation"]
        kept = [x for x in row if x != "job" and not (x.endswith("resources") and key in named)]
        assert [rows[key][x] for x in kept] == [row[x] for x in kept]


def check_hold_is_kept(old, new, held):
    """Held work has its machine and its people, and no other work goes ahead of it on those."""
    before, after = (
        {(x["job_name"], x["operation_name"]): x for x in plan.timetable()} for plan in (old, new)
    )
    for key in held:
        assert [before[key][x] for x in ("machine", "resources")] == [
            after[key][x] for x in ("machine", "resources")
        ]
    pairs = {(after[key]["job"], after[key]["operation"]) for key in held}
    for sequence in (*new.sequences, *new.resource_sequences):
        is_free = [use[:2] not in pairs for use in sequence if use[:2] not in new.instance.pinned]
        assert is_free == sorted(is_free)


def calendar_of(shop, machine, names):
    resources = {each["name"]: each for each in shop["resources"]}
    return full_judge.CommonCalendar([shop["machines"][machine], *map(resources.get, names)])


def check_open_work(plan, path):
    """Each phase that is still to start does so as soon as it can, and only in common hours."""
    plan.write(path)
    shop, now = spread(json.loads(path.read_text())["instance"]), plan.instance.now
    rows, held = {(row["job"], row["operation"]): row for row in plan.timetable()}, stints(plan)
    resources = {each["name"]: each for each in shop["resources"]}

    def span(machine, names, moments, work):
        times = calendar_of(shop, machine, names).span(np.array([max(moments)], float), work)
        return tuple(round(float(time[0]), 6) for time in times)

    def free(name, pair, phase):
        """When the resource is back, and done with all that has begun or is ahead in its list."""
        assert not resources[name].get("retired")
        uses = [use[:2] for use in plan.resource_sequences[list(resources).index(name)]]
        ends = [resources[name].get("ready", [0] * 3)[1]]
        ends += [x.end.b for x in plan.instance.current_setups.values() if name in x.resources]
        for other, _, end, row, its_phase in held:
            key = row["job"], row["operation"]
            is_ahead = key in uses and place(uses, key, its_phase) < place(uses, pair, phase)
            ends += [end] * (other == name and (row["state"] != "planned" or is_ahead))
        return max(ends)

    def place(uses, pair, phase):
        places = [k for k, use in enumerate(uses) if use == pair]
        return (places[0], 0) if phase == "setup" else (places[-1], 1)

    def passed_on(job, step):
        operation = shop["jobs"][job]["operations"][step]
        named = [
            x for x in shop.get("calendars", []) if x["name"] == operation.get("wait_calendar")
        ]
        end, wait = np.array([rows[job, step]["end"]], float), operation.get("wait", [0] * 3)[1]
        return full_judge.CommonCalendar(named).span(end, wait)[1][0]

    for machine, sequence in enumerate(plan.sequences):
        stated = shop["machines"][machine]
        clock = max(
            now, stated.get("ready", [0] * 3)[1], stated.get("setup", {}).get("end", [0] * 3)[1]
        )
        for job, step in sequence:
            row, operation = rows[job, step], shop["jobs"][job]["operations"][step]
            if row["state"] == "planned":
                needs = full_judge.needs(stated, operation)
                if (setup := plan.setups.get((job, step))) is not None:
                    names = row["setup_resources"]
                    check_fills(needs, "setup", names)
                    moments = [clock, *(free(name, (job, step), "setup") for name in names)]
                    start, clock = span(machine, names, moments, setup.time.b)
                    assert (start, clock) == (round(setup.start.b, 6), round(setup.end.b, 6))
                check_fills(needs, "run", names := row["resources"])
                parts = [(x, len(plan.instance.jobs[x]) - 1) for x in plan.instance.after[job]]
                moments = [passed_on(*x) for x in ([(job, step - 1)] if step else parts)]
                moments += [clock, plan.instance.release_times[job].b]
                moments += [operation.get("earliest_start", [0] * 3)[1]]
                moments += [plan.instance.locks.get((job, step), (0, 0))[1] or 0]
                moments += [free(name, (job, step), "run") for name in names]
                times = likely_times(operation["times"][stated["name"]], row)
                wanted = [span(machine, names, moments, time) for time in times]
                assert (round(row["start"], 6), round(row["end"], 6)) in wanted
            elif row["state"] == "under way":
                check_fills(full_judge.needs(stated, operation), "run", row["resources"])
                assert row["end"] >= now
            clock = max(clock, row["end"])


def check_new_work_under_way(old, new, path):
    """Unless something has stopped, it takes its person's time in the hours that they all share."""
    shop, now = spread(json.loads(path.read_text())["instance"]), new.instance.now
    begun = {(x["job_name"], x["operation"]) for x in old.timetable() if x["state"] != "planned"}
    for row in new.timetable():
        if row["state"] == "under way" and (row["job_name"], row["operation"]) not in begun:
            hours = calendar_of(shop, row["machine"], row["resources"])
            time = shop["jobs"][row["job"]]["operations"][row["operation"]]["times"][
                row["machine_name"]
            ]
            ends = [
                hours.span(np.array([row["start"]], float), x)[1][0]
                for x in likely_times(time, row)
            ]
            opening = hours.span(np.array([now], float), 0)[0][0]
            assert row["end"] in [*(end for end in ends if end >= now), opening]
            assert row["end"] >= min(ends)


def likely_times(time, row):
    """A row does not say which of its people fills the need of the times by person."""
    times = [time[x] for x in row["resources"] if x in time] if isinstance(time, dict) else [time]
    return [each[1] for each in times]


def check_fills(needs, phase, names):
    wanted = [need["any"] for need in needs if need.get("during", "both") in (phase, "both")]
    assert len(names) == len(set(names)) == len(wanted)
    assert any(all(map(list.__contains__, wanted, order)) for order in permutations(names))


def missed(plan):
    """Each hard limit that the worst run misses, and by how much."""
    shop, starts = plan.instance, {(x["job"], x["operation"]): x["start_c"] for x in plan.records()}
    late = {pair: starts[pair] - limit for pair, limit in shop.latest_starts.items()}
    for pair, (_, start) in shop.locks.items():
        if start is not None:
            late[pair] = max(late.get(pair, 0), starts[pair] - start)
    for job, deadline in enumerate(shop.deadlines):
        if deadline is not None and job not in shop.cancelled:
            late[job] = plan.completions[job].c - deadline
    return {limit: by for limit, by in late.items() if by > 0}
