"""Sampled runs with resources and hard limits."""

import numpy as np
import pytest
from plants import lists_of, random_schedules, schedule_from
from strategies import sweep

import fjspf
from bench.harmless import from_json
from bench.judges import full_judge


def crisp(part, is_time=False):
    """The document with each time at its most likely."""
    if isinstance(part, dict):
        fuzzy = {"times", "setups", "wait", "changeovers", "release", "earliest_start"}
        return {key: crisp(x, is_time or key in fuzzy) for key, x in part.items()}
    if isinstance(part, list):
        return part[1] if is_time else list(map(crisp, part))
    return part


@sweep(200)
def test_runs_stay_in_range_and_have_the_judges_means(count):
    for document, lists, schedule in random_schedules(count):
        name = (
            "overrun"
            if any(schedule.instance.deadlines) or schedule.instance.latest_starts
            else "flow_time"
        )
        schedule = schedule_from(schedule.instance, lists, objective=name)
        runs, (least, _, most) = fjspf.simulate(schedule, 2000), schedule.guaranteed
        assert least <= runs.makespans.min() <= runs.makespans.max() <= most
        assert {x for x, share in runs.limits_kept.items() if share < 1} <= schedule.missed.keys()
        assert not any(runs.limits_kept[x] for x, by in schedule.missed.items() if by.a)
        for ours, objective in ((runs.makespans, "makespan"), (runs.costs, name)):
            theirs = full_judge.simulated(document, lists, objective, 2000)
            error = np.sqrt((ours.var() + theirs.var()) / 2000)
            assert abs(ours.mean() - theirs.mean()) <= 5 * error + 1e-9


@sweep(300)
def test_an_operation_is_critical_if_a_longer_run_ends_later(count):
    for document, lists, schedule in random_schedules(count):
        document, plan = crisp(document), None
        try:
            plan = schedule_from(from_json(document), lists)
        except fjspf.InputError:  # without its setups, a need may have moved into a cycle
            continue
        runs = fjspf.simulate(plan, 2)
        assert runs.makespans.tolist() == [plan.value] * 2
        for row in schedule.records():
            times = document["jobs"][row["job"]]["operations"][row["operation"]]["times"]
            time = times[row["machine_name"]]
            is_by_person = isinstance(time, dict)
            longer = {x: t + 1 / 64 for x, t in time.items()} if is_by_person else time + 1 / 64
            times[row["machine_name"]] = longer
            is_critical = full_judge.cost(document, lists) > plan.value
            times[row["machine_name"]] = time
            assert runs.criticality[row["job"]][row["operation"]] == is_critical


def test_each_limit_has_its_chance_and_equal_plans_the_same_runs():
    shop = fjspf.Instance(
        {"Rod": [{"Saw": (0, 10, 20)}], "Pin": [{"Mill": 5}]},
        resources=["Ann"],
        needs=["Ann", "Ann"],
        latest_starts={"Rod": 0, "Pin": 10},
        deadlines={"Pin": 25},
    )
    plan = fjspf.solve(shop, iterations=500).schedule
    runs = fjspf.simulate(plan)
    assert fjspf.simulate(schedule_from(shop, lists_of(plan))).costs.tolist() == runs.costs.tolist()
    assert runs.limits_kept == {1: 1, (0, 0): 1, (1, 0): pytest.approx(0.5, abs=0.02)}


def test_the_start_of_pinned_work_counts_against_its_limit():
    jobs, pinned = [[{0: 4}, {0: (1, 2, 3)}], [{0: 1}]], {(0, 0): (0, 3, 7)}
    limits = {"latest_starts": {(0, 0): 2, (0, 1): 9}, "earliest_starts": {(0, 1): 9}}
    result = fjspf.solve(fjspf.Instance(jobs, now=5, pinned=pinned, **limits), iterations=300)
    assert (result.missed, result.makespan) == ({(0, 0): (1, 1, 1)}, (10, 11, 12))
    assert result.schedule.critical_path == [(0, 1)]
    assert fjspf.simulate(result.schedule, 50).limits_kept == {(0, 0): 0, (0, 1): 1}
