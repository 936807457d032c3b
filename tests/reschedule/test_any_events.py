"""Any mix of events, possible or not, gives a sound plan or a refusal."""

from collections import Counter
from itertools import pairwise

import pytest
import real_oracle
import strategies

import fjspf
from fjspf._model.schedule.loads import machine_loads
from fjspf._model.schedule.schedule import timetable_of


def reports(plan, now, random):
    """What the timetable says, give or take a little."""
    events = {key: {} for key in ("started", "finished", "setups_started", "setups_finished")}
    share = random.choice([0, 0.3, 1, 1])

    def about(moment):
        return max(0, moment + random.choice([0] * 12 + [-1, -0.5, 1]))

    for row in plan.timetable():
        key = row["job_name"], row["operation"]
        for prefix, start, end in (("", "start", "end"), ("setups_", "setup_start", "setup_end")):
            is_news = row["state"] != "done" and row[start] is not None and row[start] < now
            if is_news and random.random() < share:
                began = row[start] if row["state"] != "planned" else about(row[start])
                if row[end] <= now:
                    events[f"{prefix}finished"][key] = began, about(row[end])
                else:
                    events[f"{prefix}started"][key] = began
    return events


def surprises(shop, now, random):
    def machine():
        return random.randrange(shop.num_machines)

    def job():
        return random.choice(shop.job_names)

    back = sorted(max(0, now + random.randint(-3, 12)) for _ in "abc")
    return {
        key: value
        for key, share, value in (
            ("as_planned", 0.6, True),
            ("down", 0.5, {machine(): random.choice([back, back, back[2], back[2], None])}),
            ("restart", 0.15, [machine()]),
            ("cancelled", 0.15, [job()]),
            ("new_jobs", 0.2, {f"new {random.random()}": [{machine(): (0, 1, 2)}] * 2}),
            ("after", 0.1, {job(): [job()]}),
            ("families", 0.15, {job(): random.choice(["x", "y", None])}),
            ("release_times", 0.1, {job(): back}),
            ("due_times", 0.1, {job(): now}),
            ("hold_until", 0.3, now + 6),
        )
        if random.random() < share
    }


def check_is_sound(plan, path):
    shop, timetable = plan.instance, plan.timetable()
    plan.write(path)
    assert fjspf.read_schedule(path) == plan
    wanted = real_oracle.costs(shop, plan.sequences, plan.max_rule)
    assert plan.value == pytest.approx(float(wanted[plan.objective]))
    for before, row in pairwise(timetable):
        begins = row["start"] if row["setup_start"] is None else row["setup_start"]
        assert before["machine"] != row["machine"] or before["end"] <= begins
    assert all((row["setup_end"] or 0) <= row["start"] for row in timetable)
    assert min(each.min() for each in machine_loads(timetable_of(plan))) >= 0
    runs = fjspf.simulate(plan, 20).makespans
    assert plan.guaranteed.a <= runs.min() <= runs.max() <= plan.guaranteed.c
    assert plan.critical_path


@strategies.sweep(100)
def test_a_replan_is_sound_or_refused(count, tmp_path):
    outcomes = Counter()
    for shop, random in strategies.seeded_real_shops(count, ["whole"], jobs=5):
        plan = fjspf.solve(shop, max_rule=random.choice(real_oracle.rules_for(shop)), iterations=1)
        plan = plan.schedule
        for _ in range(8):
            now = plan.instance.now + random.randint(0, 7)
            events = reports(plan, now, random) | surprises(plan.instance, now, random)
            try:
                later = fjspf.reschedule(plan, now, iterations=1, **events).schedule
            except fjspf.InputError:
                outcomes["refused"] += 1
                continue
            check_is_sound(plan := later, tmp_path / "plan.json")
            outcomes["planned"] += 1
    assert outcomes["planned"] > outcomes["refused"] > 0
