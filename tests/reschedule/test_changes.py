"""What counts as a change, what it is charged, and how plans are compared."""

import pickle
from contextlib import suppress
from itertools import combinations
from random import Random

import numpy as np
import plants
import pytest
import strategies

import fjspf
from fjspf._core.reordering import must_move, raised_along
from fjspf._model.schedule.changes import anchor_of
from fjspf._model.schedule.schedule import timing_of


def rows_of(plan):
    return {(row["job_name"], row["operation_name"]): row for row in plan.timetable()}


def least_changes(old, new, charge):
    """By brute force: the operations that are changed for sure, and the least of the others."""
    before, after = rows_of(old), rows_of(new)
    known = [x for x in after if x in before and after[x]["state"] == "planned"]
    sure = {x for x in known if before[x]["machine_name"] != after[x]["machine_name"]}
    stay = [x for x in known if x not in sure]
    for x in stay:
        sets_up = all(
            plan.setups.get((after[x]["job"], after[x]["operation"])) for plan in (old, new)
        )
        keys = ["resources", "setup_resources"][: 1 + sets_up]
        if any(set(before[x].get(key, ())) != set(after[x].get(key, ())) for key in keys):
            sure.add(x)
    moves = price = 0
    for machine in new.instance.machine_names:
        listed = [x for x in stay if after[x]["machine_name"] == machine]
        for count in range(len(listed) + 1):
            prices = [
                sum(charge[x] for x in moved if x not in sure)
                for moved in combinations(listed, count)
                if [x for x in listed if x not in moved]
                == [x for x in before if x in listed and x not in moved]
            ]
            if prices:
                moves, price = moves + count, price + min(prices)
                break
    return sure, moves, price + sum(map(charge.get, sure))


@strategies.sweep(600)
def test_changes_and_their_charge_are_the_least_by_brute_force(count):
    seen = set()
    for document, _, old in plants.random_schedules(count):
        random, new = Random(len(str(document))), old
        for _ in range(10):
            with suppress(fjspf.InputError):
                lists = plants.random_lists(document, old.instance, random)
                new = plants.schedule_from(old.instance, lists, old.max_rule)
        timing, shop = timing_of(new), old.instance
        anchor = anchor_of(
            timing_of(old), timing.data, timing.problem, np.arange(len(timing.order))
        )
        names = [
            (shop.job_names[j], x) for j, steps in enumerate(shop.operation_names) for x in steps
        ]
        sure, moves, price = least_changes(old, new, dict(zip(names, anchor.charge, strict=True)))
        what = {
            (x["job_name"], x["operation_name"]): x["kinds"] for x in new.compared_with(old).changes
        }
        assert {x for x in what if what[x] != ["order"]} == sure
        assert sum("order" in each for each in what.values()) == moves
        assert anchor.of(timing.plan) == price
        assert anchor.of(timing_of(old).plan) == 0
        seen.update(*what.values())
    assert seen == {"machine", "resources", "order"}


def one_machine(*order):
    shop = fjspf.Instance({job: [{"Saw": 10, "Mill": 10}] for job in "ABCD"})
    return fjspf.Schedule(shop, [[("ABCD".index(job), 0) for job in order], []])


def test_one_operation_that_jumps_the_queue_is_one_change():
    differences = one_machine(*"DABC").compared_with(one_machine(*"ABCD"))
    people = {
        f"{side}_{x}": [] for side in ("old", "new") for x in ("resources", "setup_resources")
    }
    where = {"old_machine": "Saw", "new_machine": "Saw", "old_start": 30, "new_start": 0}
    names = {"job_name": "D", "operation_name": "1", "kinds": ["order"]}
    assert differences.changes == [names | where | people]
    finishes = [(x["job_name"], x["old_finish"], x["new_finish"]) for x in differences.finishes]
    assert finishes == [("A", 10, 20), ("B", 20, 30), ("C", 30, 40), ("D", 40, 10)]


def test_of_two_that_swap_the_later_one_counts():
    changes = one_machine(*"BACD").compared_with(one_machine(*"ABCD")).changes
    assert [change["job_name"] for change in changes] == ["B"]


def test_plans_are_matched_by_names():
    def plan(jobs, machines, people):
        steps = {"A": [{"Saw": 5, "Mill": 5}], "B": [{"Mill": 7}], "C": [{"Mill": 1}]}
        shop = fjspf.Instance(
            {job: steps[job] for job in jobs},
            machine_names=machines,
            resources=people,
            needs={"A": "Ann", "B": "Bob"},
        )
        work = {
            "Saw": [(jobs.index("A"), 0)],
            "Mill": [(k, 0) for k, x in enumerate(jobs) if x != "A"],
        }
        uses = {"Ann": [(jobs.index("A"), 0, 0)], "Bob": [(jobs.index("B"), 0, 0)]}
        sequences, lists = [work.get(x, []) for x in machines], [uses.get(x, []) for x in people]
        return fjspf.Schedule(shop, sequences, resource_sequences=lists)

    old = plan("AB", ["Saw", "Mill", "Lathe"], ["Ann", "Bob"])
    differences = plan("CBA", ["Mill", "Saw"], ["Cy", "Bob", "Ann"]).compared_with(old)
    assert differences.changes == []
    assert [(x["old_finish"], x["new_finish"]) for x in differences.finishes] == [
        (None, 1),
        (7, 8),
        (5, 5),
    ]


def test_a_result_lists_what_the_comparison_does_and_pickles():
    plan = fjspf.solve(fjspf.example("plant"), iterations=2000).schedule
    news = {"down": {"CNC lathe": None}, "cancelled": ["Stock glands"], "iterations": 500}
    result = fjspf.reschedule(plan, 0, **news, new_jobs={"Pins": [{"Saw": 5}]})
    differences = result.schedule.compared_with(plan)
    assert (result.changes, result.finishes) == (differences.changes, differences.finishes)
    on_others = [x for x in result.changes if x["kinds"] == ["machine"]]
    assert {(x["job_name"], x["operation_name"]) for x in on_others} == {
        x[:2] for x in result.moved
    }
    finishes = {x["job_name"]: x for x in result.finishes}
    assert finishes["Stock glands"]["new_finish"] is finishes["Pins"]["old_finish"] is None
    assert str(finishes["Press barrels"]["due"]) == "2026-05-12 12:00:00"
    assert on_others and pickle.loads(pickle.dumps(result)).changes == result.changes


def test_a_plan_that_ran_as_planned_has_no_changes_either_way():
    plan = fjspf.solve(fjspf.example("plant"), iterations=0).schedule
    later = fjspf.reschedule(plan, 2000, as_planned=True, iterations=0).schedule
    assert later.instance.pinned
    assert later.compared_with(plan).changes == plan.compared_with(later).changes == []


def test_the_kernels_refuse_arrays_that_do_not_fit():
    def ints(*values):
        return np.array(values, dtype=np.int32)

    for turns, first in (([2], [0, 2]), ([-1], [0, 2]), ([0], [1, 2]), ([0, 1], [0, 2]), ([0], [])):
        with pytest.raises(ValueError, match="do not fit"):
            must_move(ints(*turns), ints(*first), np.ones(1, dtype=np.int64))
    with pytest.raises(ValueError, match="do not fit"):
        raised_along(ints(0), ints(2), np.zeros(2))
