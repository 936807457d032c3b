"""Setups, calendars, waits, assembly and the objectives, against the oracle."""

import inspect
import pickle
from itertools import pairwise

import oracle
import pytest
import real_oracle
from strategies import random_vectors, seeded_real_shops, sweep

import fjspf
from fjspf import Instance, Schedule


def as_reported(components):
    return oracle.rounded(tuple(components))


def random_schedules(count, **sizes):
    for shop, random in seeded_real_shops(count, **sizes):
        rule, left_shift = random.choice(real_oracle.rules_for(shop)), random.random() < 0.5
        vectors = random_vectors(random, shop)
        yield Schedule.from_vectors(shop, *vectors, rule, left_shift), vectors, left_shift


@sweep(300)
def test_every_cost_is_the_oracles(count):
    for plan, _, _ in random_schedules(count):
        for objective, cost in real_oracle.costs(
            plan.instance, plan.sequences, plan.max_rule
        ).items():
            assert plan.cost(objective) == pytest.approx(cost, rel=1e-15), (plan, objective)


@sweep(300)
def test_every_time_is_the_oracles(count):
    for plan, _, _ in random_schedules(count):
        shop = plan.instance
        plan = Schedule(shop, plan.sequences, "componentwise")
        runs = [real_oracle.timing(shop, plan.sequences, each) for each in real_oracle.COMPONENTS]
        assert plan.completions == tuple(
            map(as_reported, zip(*(run[1] for run in runs), strict=True))
        )
        for record in plan.records():
            pair = record["job"], record["operation"]
            *setup, start, end = map(as_reported, zip(*(run[0][pair] for run in runs), strict=True))
            assert tuple(record.values())[6:] == (*start, *end)
            assert (pair in plan.setups) == (setup[0][2] > 0)
            if setup[0][0]:
                assert plan.setups[pair] == tuple(setup)


def test_jobs_tardiness_adds_up_to_the_cost():
    for plan, _, _ in random_schedules(100):
        parts = zip(plan.instance.weights, plan.tardiness, strict=True)
        assert sum(w * late.expected for w, late in parts) == pytest.approx(plan.cost("tardiness"))


@sweep(200)
def test_evaluate_agrees_with_the_schedule_under_every_objective(count):
    for plan, (order, assignment), left_shift in random_schedules(count, jobs=6):
        for objective in real_oracle.OBJECTIVES:
            rows = fjspf.evaluate(
                plan.instance,
                [order] * 2,
                [assignment] * 2,
                plan.max_rule,
                left_shift,
                objective=objective,
            )
            assert (rows @ [1, 2, 1] / 4).tolist() == [pytest.approx(plan.cost(objective))] * 2


@sweep(150)
def test_a_critical_path_is_a_chain_that_ends_the_makespan(count):
    for plan, _, _ in random_schedules(count, scales=["whole"], jobs=6):
        shop, path = plan.instance, plan.critical_path
        assert path[-1][1] == len(shop.jobs[path[-1][0]]) - 1
        assert plan.completions[path[-1][0]].b == plan.makespan.b
        machine = {pair: m for m, sequence in enumerate(plan.sequences) for pair in sequence}
        for before, pair in pairwise(path):
            assert machine[before] == machine[pair] or before[0] in (pair[0], *shop.after[pair[0]])
        if plan.max_rule != "rank":  # the first is held up by no operation that takes time
            moments, _ = real_oracle.timing(shop, plan.sequences, real_oracle.COMPONENTS[1])
            own = moments[path[0]]
            free = [max(shop.ready_times[machine[path[0]]].b, 0), shop.release_times[path[0][0]].b]
            set_up = real_oracle.advance(shop, machine[path[0]], free[0], own.setup)
            assert own.start == real_oracle.advance(shop, machine[path[0]], max(set_up, free[1]), 0)


def test_shops_and_schedules_copy_whole():
    for plan, _, _ in random_schedules(40):
        shop = plan.instance
        keywords = inspect.signature(Instance).parameters.keys() - {"jobs"}
        assert Instance(shop.jobs, **{name: getattr(shop, name) for name in keywords}) == shop
        assert shop.replace() == shop != shop.replace(due_times={0: 12345})
        plan = Schedule(shop, plan.sequences, objective="flow_time")
        copy = pickle.loads(pickle.dumps(plan))
        assert (copy, copy.objective, copy.value) == (plan, "flow_time", plan.value)


DAY_SHIFT = {"period": 24, "open": [(8, 16)]}


@pytest.mark.parametrize(
    ("time", "details", "start", "end"),
    [
        (8, {}, 8, 16),  # it may end just as the window closes
        (0, {"release_times": [16]}, 32, 32),  # but cannot start then
        (20, {}, 8, 60),  # longer than a shift
        (8 * 365, {}, 8, 364 * 24 + 16),
        (8, {"shifts": {"period": 24, "open": [(22, 30)]}}, 0, 24),  # last night's is under way
        (4, {"breaks": {0: [(9, 12), (11, 14), (10, 11)]}}, 8, 33),
        (4, {"setups": [6], "release_times": [15]}, 15, 35),  # the setup needs no job
    ],
)
def test_calendars(time, details, start, end):
    (record,) = Schedule(
        Instance([[{0: time}]], **{"shifts": DAY_SHIFT} | details), [[(0, 0)]]
    ).records()
    assert (record["start_b"], record["end_b"]) == (start, end)


def test_the_max_rule_is_componentwise_and_rank_takes_no_calendar():
    shop = Instance([[{0: 1}]], due_times=[-3])
    plain = Schedule(shop, [[(0, 0)]])
    assert (plain.max_rule, plain.objective) == ("componentwise", "makespan")
    assert fjspf.solve(shop).objective == "tardiness"
    late = Schedule(shop, [[(0, 0)]], objective="tardiness")
    assert (late.max_rule, late.value, late.tardiness) == ("componentwise", 4, ((4, 4, 4),))
    assert Schedule(shop.replace(shifts=DAY_SHIFT), [[(0, 0)]]).max_rule == "componentwise"
    with pytest.raises(fjspf.InputError, match=r"'M1' has a calendar.*rank rule"):
        fjspf.solve(shop.replace(shifts=DAY_SHIFT), max_rule="rank")


def test_a_schedule_that_starts_a_job_before_its_parts_has_a_cycle():
    shop = Instance({"Rod": [{0: 1}], "Frame": [{0: 1}]}, after={"Frame": "Rod"})
    with pytest.raises(fjspf.InputError, match=r"cycle.*'Frame'"):
        Schedule(shop, [[(1, 0), (0, 0)]])
