"""Quotes for tiny crisp shops, against every plan that there is."""

import math
from random import Random

import pytest
import strategies

import fjspf
from fjspf._quotes import room

MACHINES, CREWS = ["Saw", "Mill"], {"Saw": ["Ann", "Bob"], "Mill": ["Ann"]}
PERIOD, CLOSING = 20, 13


@pytest.mark.parametrize("iterations", [0, None])
@pytest.mark.parametrize(("release", "date"), [(0, 6), (15, 21), (16, 22), (100, 106)])
def test_a_step_that_is_last_on_its_machine_holds_back_no_later_step(release, date, iterations):
    jobs = {name: [{"Saw": 2}, {"Mill": 50}] for name in "ABCDEFGH"}
    lists = [[(job, step) for job in range(8)] for step in range(2)]
    plan = fjspf.Schedule(fjspf.Instance(jobs, due_times=[5000] * 8), lists)
    order = {"N": [{"Saw": 1}, {"Mill": 5}]}
    found = fjspf.quote(plan, order, release_times={"N": release}, iterations=iterations)
    assert found.date == date
    assert found.schedule.completions[7].b <= 402 + 55  # by no more than it takes to wait for N


def test_nor_does_one_on_an_idle_machine():
    shop = fjspf.Instance({"A": [{"Mill": 50}]}, due_times=[5000], machine_names=["Mill", "Saw"])
    plan = fjspf.Schedule(shop, [[(0, 0)], []])
    assert fjspf.quote(plan, {"N": [{"Saw": 1}, {"Mill": 5}]}).date == 6


def tiny_case(random, part):
    """A plan with three or four operations, and an order with two or three, and its keywords."""

    def steps(count):
        chosen = (random.sample(MACHINES, random.choice([1, 1, 2])) for _ in range(count))
        return [{machine: random.randint(1, 12) for machine in each} for each in chosen]

    counts = random.choice([(1, 2), (2, 2), (2, 1, 1)])
    jobs = dict(zip("ABC", map(steps, counts), strict=False))
    order, details, plant = {"New": steps(2)}, {}, {}
    if part == "people":
        needs = {machine: [{"any": crew}] for machine, crew in CREWS.items()}
        plant = {"resources": ["Ann", "Bob"], "machine_needs": needs}
    elif part == "calendars":
        plant = {"shifts": {"Saw": {"period": PERIOD, "open": [(0, CLOSING)]}}}
    elif part == "parts":
        order = {"Rod": steps(1), "Cap": steps(1), "New": steps(1)}
        details = {"after": {"New": ["Rod", "Cap"]}}
    details["release_times"] = {next(iter(order)): random.choice([0, 0, 5, 11])}
    due = [random.choice([None, 10, 20, 30, 40, 500]) for _ in jobs]
    shop = fjspf.Instance(jobs, machine_names=MACHINES, due_times=due, **plant)
    return fjspf.solve(shop, iterations=200).schedule, order, details


def earliest_of_all(plan, order, details):
    """Tries each operation next, on each machine and with each person, in plain Python."""
    shop = plan.instance
    jobs = dict(zip(shop.job_names, shop.jobs, strict=True))
    jobs = {k: [{MACHINES[m]: t.b for m, t in x.items()} for x in job] for k, job in jobs.items()}
    dates = zip(jobs, shop.due_times, plan.completions, strict=True)
    promised = {name: max(due or 0, finish.b) for name, due, finish in dates}
    parts, best = details.get("after", {}), math.inf

    def go_on(left, free):
        nonlocal best
        if not any(left.values()):
            best = free["New"]
        for name, steps in left.items():
            if not steps or any(left[part] for part in parts.get(name, ())):
                continue
            for machine, work in steps[0].items():
                for person in CREWS[machine] if shop.resources else [machine]:
                    holders = name, machine, person
                    end = max(free.get(x, 0) for x in (*holders, *parts.get(name, ())))
                    for _ in range(work):
                        while shop.shifts and machine == "Saw" and end % PERIOD >= CLOSING:
                            end += 1
                        end += 1
                    after = free | dict.fromkeys(holders, end)
                    if end <= promised.get(name, math.inf) and after.get("New", 0) < best:
                        go_on(left | {name: steps[1:]}, after)

    go_on(jobs | order, details["release_times"])
    return best


@pytest.mark.parametrize("part", ["plain", "people", "calendars", "parts"])
@strategies.sweep(100)
def test_with_no_charge_it_is_the_earliest_of_all_plans(monkeypatch, part, count):
    monkeypatch.setattr(room, "CHARGE", 0)
    for seed in range(count):
        plan, order, details = tiny_case(Random(seed), part)
        found = fjspf.quote(plan, order, **details)
        assert found.time == earliest_of_all(plan, order, details), seed
