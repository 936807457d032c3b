"""Plans with resources and hard limits, against the judge of the whole model."""

import pickle
from graphlib import CycleError
from itertools import pairwise

import numpy as np
import pytest
from plants import (
    OBJECTIVES,
    lists_of,
    random_lists,
    random_schedules,
    schedule_from,
    seeded_plants,
)
from strategies import sweep

import fjspf
from bench.harmless import from_json
from bench.judges import full_judge
from bench.judges.shop_judge import spread
from fjspf._model.schedule.schedule import timing_of

TIMES = {"times", "setups", "wait", "changeovers", "release", "due", "shifts", "breaks", "holidays"}
TIMES |= {"deadline", "earliest_start", "latest_start"}


def scaled(part, factor, is_time=False):
    if isinstance(part, dict):
        return {key: scaled(x, factor, is_time or key in TIMES) for key, x in part.items()}
    if isinstance(part, list):
        return [scaled(x, factor, is_time) for x in part]
    return factor * part if is_time else part


@sweep(600)
def test_costs_and_moments_are_the_judges(count):
    apart = 0
    for document, lists, schedule in random_schedules(count):
        apart += timing_of(schedule).plan.phases is not None
        for name in (*OBJECTIVES, "overrun"):
            assert schedule.cost(name) == full_judge.cost(document, lists, name, schedule.max_rule)
        steps, ends = full_judge.timed(spread(document), lists, full_judge.corners)
        assert schedule.feasible == (full_judge.overruns(document, steps, ends)[2] == 0)
        missed = np.sum([(0, 0, 0), *schedule.missed.values()], axis=0)
        assert missed.tolist() == full_judge.overruns(document, steps, ends).tolist()
        for row in schedule.timetable():
            step = steps[row["job"], row["operation"]]
            assert (row["start"], row["end"]) == (step.start[1], step.end[1])
            held = [[resource["name"] for resource in each] for each in step.held]
            assert [row["setup_resources"], row["resources"]] == held
    assert apart or count < 100, "no plan kept a setup and its run apart"


@sweep(300)
def test_it_refuses_just_the_lists_that_the_judge_refuses(count):
    cycles = 0
    for document, shop, random in seeded_plants(count):
        lists = random_lists(document, shop, random)
        random.shuffle(random.choice(lists["resource_sequences"]))
        try:
            cost = full_judge.cost(document, lists)
        except (CycleError, ValueError) as error:
            cycles += isinstance(error, CycleError)
            with pytest.raises(fjspf.InputError, match=r"cycle|missing"):
                schedule_from(shop, lists)
        else:
            assert schedule_from(shop, lists).value == cost
    assert cycles


@sweep(150)
def test_long_numbers_are_timed_exactly_too(count):
    """A due time with many decimals makes the ticks too fine for floats."""
    for document, lists, schedule in random_schedules(count):
        document = scaled(document, 10**6)
        document["jobs"][0]["due"] = 1 / 3
        longer = schedule_from(from_json(document), lists, schedule.max_rule)
        assert timing_of(longer).problem.ticks.digits_per_number > 1
        assert list(longer.makespan) == [10**6 * part for part in schedule.makespan]
        assert longer.cost("overrun") == 10**6 * schedule.cost("overrun")
        runs = fjspf.simulate(longer, 20).makespans
        assert longer.guaranteed.a <= runs.min() <= runs.max() <= longer.guaranteed.c


@sweep(200)
def test_plans_and_shops_survive_files_copies_and_pickles(count, tmp_path):
    for _, _, schedule in random_schedules(count):
        shop = schedule.instance
        schedule.write(tmp_path / "plan.json")
        copies = [
            fjspf.read_schedule(tmp_path / "plan.json"),
            pickle.loads(pickle.dumps(schedule)),
            schedule.on(shop.replace(name="copy")),
            schedule_from(shop, lists_of(schedule), schedule.max_rule),
        ]
        for copy in copies:
            assert copy == schedule
            assert copy.records() == schedule.records()
        other = fjspf.read_schedule(tmp_path / "plan.json", objective="flow_time")
        assert other.value == schedule.cost("flow_time")
        reordered = shop.replace(resources=shop.resources[::-1])
        assert schedule.on(reordered).makespan == schedule.makespan


@sweep(300)
def test_the_critical_path_follows_shared_holders_to_the_last_job(count):
    for _, _, schedule in random_schedules(count):
        rows = {(row["job"], row["operation"]): row for row in schedule.records()}
        path = schedule.critical_path
        if schedule.max_rule == "componentwise":
            assert schedule.completions[path[-1][0]].b == schedule.makespan.b
        for first, second in pairwise(path):
            holders = [
                {x["job"], x["machine_name"], *x["resources"], *x["setup_resources"]}
                for x in (rows[first], rows[second])
            ]
            assert holders[0] & holders[1] or first[0] in schedule.instance.after[second[0]]


def test_a_setter_may_set_up_step_2_before_running_step_1():
    shop = fjspf.Instance(
        {"Rod": [{"Saw": 10}, {"Lathe": 5}], "Pin": [{"Mill": 4}]},
        resources=["Ann"],
        setups={("Rod", 1): 3},
        needs={("Rod", 0): "Ann", ("Rod", 1): {"any": "Ann", "during": "setup"}, "Pin": "Ann"},
    )
    uses = [[(0, 1, 0), (1, 0, 0), (0, 0, 0)]]
    plan = fjspf.Schedule(shop, [[(0, 0)], [(0, 1)], [(1, 0)]], resource_sequences=uses)
    assert (plan.makespan.b, plan.resource_sequences) == (22, uses)
    assert plan.critical_path == [(0, 1), (1, 0), (0, 0), (0, 1)]


@pytest.mark.parametrize(
    ("uses", "message"),
    [
        (None, r"job 'Rod', operation '1': no list .* need 0, for one of \['Ann'\]"),
        ([[(0, 0, 0), (0, 0, 0)]], "need 0 is filled again, by 'Ann'"),
        ([[], [(0, 0, 0)]], "no need 0 that 'Bob' can fill"),
        ([[(0, 0, 1)]], "no need 1 that 'Ann' can fill"),
        ([[(0, 0)]], r"resource 'Ann': there is no \(job, operation, need\) \(0, 0\)"),
        ([[(0, -1, 0)]], "there is no"),
        ([[], [], [(0, 0, 0)]], "there is no resource 2"),
        ([[(0, 1, 0), (0, 0, 0)]], "cycle: the run of job 'Rod', operation '1', which waits for"),
    ],
)
def test_bad_lists_are_named(uses, message):
    shop = fjspf.Instance({"Rod": [{0: 1}, {1: 1}]}, resources=["Ann", "Bob"], needs={"Rod": "Ann"})
    with pytest.raises(fjspf.InputError, match=message):
        fjspf.Schedule(shop, [[(0, 0)], [(0, 1)]], resource_sequences=uses)
