"""Booked work counts for the time in which it really ran."""

from random import Random

import pytest

import fjspf
from fjspf import Instance, Schedule

A = ("A", 0)


def replan(plan, now, **events):
    return fjspf.reschedule(plan, now, iterations=0, **events).schedule


def planned(time=100, **details):
    shop = Instance({"A": [{"Mill": time}]}, rates=[2], **details)
    return fjspf.solve(shop, objective="cost", iterations=1).schedule


@pytest.fixture
def use(tmp_path):
    """The workload and the setup time, which each saved form and the cost must agree with."""

    def of(plan):
        figures = plan.cost("workload"), plan.cost("setup_time")
        plan.instance.write(
            path := tmp_path / ("shop.xlsx" if plan.instance.breaks else "shop.csv")
        )
        for read in (
            Schedule.from_json(plan.to_json()),
            plan.on(fjspf.read(path)),
        ):
            assert (read.cost("workload"), read.cost("setup_time")) == figures
        assert plan.value == 2 * sum(figures)
        return figures

    return of


@pytest.mark.parametrize("hours", [{}, {"breaks": {0: [(15, 18), (30, 35)]}}])
def test_breakdowns_and_pauses_that_are_over_are_no_work(use, hours):
    plan = replan(planned(**hours), 10, started={A: 0}, down={"Mill": 20})
    for now, events in (
        (12, {}),
        (25, {}),
        (50, {"down": {"Mill": 57}}),
        (70, {"paused": {A: [(55, 60), (61.25, 62)]}}),
        (200, {"as_planned": True}),
    ):
        assert use(plan := replan(plan, now, **events)) == (100, 0)


def test_loads_reasons_and_the_log_agree():
    shop = Instance({"A": [{"Mill": 100}], "B": [{"Saw": 500}]})
    plan = replan(fjspf.solve(shop).schedule, 10, as_planned=True, down={"Mill": 20})
    plan = replan(plan, 50, paused={A: (30, 35)}, down={"Mill": 57})
    assert plan.loads()[0]["work"] == plan.explain("A")["times"]["work"] == 100 - 35
    log = fjspf.reschedule(plan, 200, as_planned=True, log=fjspf.Log(), iterations=0).log
    [step] = log.orders[0]["steps"]
    assert (step["start"], step["end"], step["pauses"]) == (0, 122, [[10, 20], [30, 35], [50, 57]])


@pytest.mark.parametrize(
    ("back", "now"), [((10, 50, 90), x) for x in (5, 40, 60, 70)] + [((48, 50, 52), 53)]
)
def test_an_unsure_return_adds_no_work(use, back, now):
    plan = replan(planned((10, 20, 50)), 5, started={A: 0}, down={"Mill": back})
    assert use(plan := replan(plan, now)) == (25, 0)
    if now < back[2]:
        assert use(replan(plan, 80, down={"Mill": 100})) == (25, 0)


def test_work_that_ends_before_the_stated_return_was_resumed_sooner(use):
    plan = replan(planned(20), 5, started={A: 0}, down={"Mill": 90})
    assert use(replan(plan, 40, finished={A: 30})) == (20, 0)


def test_cancelled_work_ran_until_its_last_stop(use):
    plan = replan(planned(), 10, started={A: 0}, down={"Mill": 20})
    plan = replan(replan(plan, 50, down={"Mill": 90}), 60, cancelled=["A"])
    assert use(plan) == (40, 0)


def test_a_setup_does_not_count_its_breakdowns(use):
    plan = replan(planned(setups={A: 30}), 10, as_planned=True, down={"Mill": 20})
    for now, events in ((15, {}), (25, {"down": {"Mill": 29}}), (35, {}), (60, {}), (70, {})):
        assert use(plan := replan(plan, now, as_planned=True, **events)) == (100, 30)
    assert plan.instance.progress[0, 0].pauses == ((10, 20), (25, 29))
    assert not plan.instance.amendments
    assert use(replan(plan, 80, restart=["Mill"])) == (100, 30)


def test_a_person_is_not_paid_for_an_absence():
    shop = Instance(
        {"A": [{"Mill": 100}]}, resources=["Ann"], needs={A: ["Ann"]}, resource_rates={"Ann": 3}
    )
    plan = replan(fjspf.solve(shop).schedule, 10, as_planned=True, down={"Ann": 40})
    plan = Schedule.from_json(replan(plan, 200, as_planned=True).to_json())
    assert (plan.makespan.b, plan.cost("cost")) == (130, 300)


@pytest.mark.parametrize("seed", range(20))
def test_random_breakdowns_change_no_use(seed):
    """Each step has one machine and its own setup, so a plan that keeps its order keeps its use."""
    random = Random(seed)
    jobs = [[{random.randrange(3): random.randint(1, 30)} for _ in range(3)] for _ in range(4)]
    shop = Instance(
        jobs,
        machine_names=["X", "Y", "Z"],
        setups={(job, step): random.randint(0, 15) for job in range(4) for step in range(3)},
        shifts={"Y": {"period": 24, "open": [(0, 16)]}},
    )
    plan, now = fjspf.solve(shop, iterations=0).schedule, 0
    before = plan.cost("workload"), plan.cost("setup_time")
    for _ in range(12):
        now += random.randint(1, 25)
        down = {random.choice("XYZ"): now + random.randint(0, 30)}
        plan = replan(plan, now, as_planned=True, down=down, change_cost=1e9)
        assert (plan.cost("workload"), plan.cost("setup_time")) == before
