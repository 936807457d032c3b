"""The past keeps its cost: through takeovers, new rates, and setups that nobody reported."""

import pytest
from jsonschema import Draft202012Validator

import fjspf
from fjspf import InputError, Instance, Log, Schedule

A = ("A", 0)
RATES = {"Ann": 1, "Bob": 10, "Cy": 100}


def replan(plan, now, **events):
    return fjspf.reschedule(plan, now, iterations=0, **events).schedule


def planned(time=100, during="run", **details):
    shop = Instance(
        {"A": [{"Mill": time}], "B": [{"Saw": 900}]},
        resources=list(RATES),
        needs={A: [{"any": list(RATES), "during": during}]},
        resource_rates=RATES,
        **details,
    )
    return fjspf.solve(shop, objective="cost", iterations=1).schedule


def begun_by_ann(time=100, **details):
    return replan(planned(time, **details), 5, started={A: 0}, done_by={A: "Ann"})


def set_up_by_ann():
    plan = planned(during="setup", setups={A: 30})
    return replan(plan, 5, setups_started={A: 2}, set_up_by={A: "Ann"})


@pytest.fixture
def cost(tmp_path):
    """The cost, which each saved form must agree with."""

    def of(plan):
        plan.instance.write(path := tmp_path / "shop.xlsx")
        for read in (Schedule.from_json(plan.to_json()), plan.on(fjspf.read(path))):
            assert read.cost("cost") == plan.value
        return plan.value

    return of


def test_each_is_paid_for_their_part(cost):
    plan = begun_by_ann()
    for now, events, expected in (
        (20.5, {"done_by": {A: "Bob"}}, 20.5 + 795),
        (30, {"done_by": {A: "Bob"}}, 20.5 + 795),
        (50, {"done_by": {A: "Cy"}}, 20.5 + 295 + 5000),
        (60, {"done_by": {A: "Ann"}}, 20.5 + 295 + 1000 + 40),
        (120, {"finished": {A: 110}}, 20.5 + 295 + 1000 + 50),
    ):
        assert cost(plan := replan(plan, now, **events)) == expected
    assert cost(replan(plan, 130, shop=planned().instance)) == expected


@pytest.mark.parametrize(("name", "expected"), [("Ann", 100), ("Cy", 20 + 8000)])
def test_a_name_that_is_replaced_at_once_costs_nothing(cost, name, expected):
    plan = replan(begun_by_ann(), 20, done_by={A: "Bob"})
    assert cost(replan(plan, 20, done_by={A: name})) == expected


def test_nobody_is_paid_for_a_pause(cost):
    plan = replan(begun_by_ann(), 10, down={"Ann": 500})
    assert cost(plan := replan(plan, 25, done_by={A: "Bob"})) == 10 + 900
    assert cost(plan := replan(plan, 35, down={"Mill": 60})) == 10 + 900
    assert cost(replan(plan, 300, as_planned=True)) == 10 + 900


def test_each_part_goes_by_its_own_hours(cost):
    plan = begun_by_ann(resource_breaks={"Ann": [(30, 400)], "Bob": [(0, 20), (60, 70)]})
    plan = replan(plan, 40, done_by={A: "Bob"})
    assert (cost(plan), plan.cost("workload")) == (30 + 700, 100 + 900)


def test_an_unsure_time_falls_to_the_one_who_goes_on(cost):
    plan = replan(begun_by_ann((40, 60, 100)), 20, done_by={A: "Bob"})
    assert cost(plan) == 20 + 10 * (20 + 2 * 40 + 80) / 4


def test_work_that_had_ended_before_the_takeover_is_the_first_one_s(cost):
    plan = replan(begun_by_ann(), 20, done_by={A: "Bob"})
    assert cost(replan(plan, 30, finished={A: 15})) == 15


@pytest.mark.parametrize(("name", "expected"), [("Ann", 100), ("Bob", 820), ("Cy", 10_000)])
def test_another_name_for_finished_work_corrects_all_of_it(cost, name, expected):
    plan = replan(replan(begun_by_ann(), 20, done_by={A: "Bob"}), 100, finished={A: 100})
    assert cost(plan := replan(plan, 110, done_by={A: name})) == expected
    assert bool(plan.instance.amendments) == (name == "Bob")


def test_lost_work_takes_its_takeovers_along(cost):
    plan = replan(replan(begun_by_ann(), 20, done_by={A: "Bob"}), 30, restart=["Mill"])
    assert not plan.instance.amendments
    assert cost(replan(plan, 40, started={A: 30}, done_by={A: "Bob"})) == 1000


def test_a_setup_is_shared_too(cost):
    assert cost(plan := replan(set_up_by_ann(), 12, set_up_by={A: "Bob"})) == 10 + 200
    assert cost(replan(plan, 40, setups_finished={A: (4, 35)})) == 8 + 230
    assert cost(plan := replan(plan, 50, started={A: 32})) == 10 + 200
    assert cost(replan(plan, 60, restart=["Mill"])) == 10 + 200


def test_the_log_has_the_earlier_crews():
    setup = replan(set_up_by_ann(), 12, set_up_by={A: "Bob"})
    run = replan(replan(begun_by_ann(), 20, done_by={A: "Cy"}), 50, done_by={A: "Bob"})
    for plan, key, crews in (
        (setup, "setup_resources", {12: "Ann"}),
        (run, "resources", {20: "Ann", 50: "Cy"}),
    ):
        result = fjspf.reschedule(plan, 200, as_planned=True, log=Log(), iterations=0)
        [step] = Log.from_json(result.log.to_json()).orders[0]["steps"]
        assert step == result.log.orders[0]["steps"][0]
        Draft202012Validator(fjspf.json_schema("log")).validate(result.log.to_dict())
        assert step[key] == ["Bob"]
        assert step[f"earlier_{key}"] == [{"until": x, "resources": [y]} for x, y in crews.items()]
        assert not result.schedule.instance.amendments


@pytest.mark.parametrize("rest", [(), ("Mill", "run", "0", "nan", "Ann", "Bob")])
def test_a_spoilt_note_is_refused(rest):
    with pytest.raises(InputError, match="not as fjspf wrote it"):
        fjspf.solve(planned().instance.replace(amendments=[("takeover", *rest)]), iterations=0)


def at_rate(rate, time=10):
    return Instance({"A": [{"Saw": time}, {"Mill": 10}]}, rates={"Saw": rate, "Mill": 1})


def test_a_new_rate_holds_from_now_on(cost):
    plan = fjspf.solve(at_rate(1), objective="cost", iterations=1).schedule
    assert cost(replan(plan, 10, finished={A: (0, 10)}, shop=at_rate(5))) == 20
    assert cost(plan := replan(plan, 2.5, started={A: 0}, shop=at_rate(5))) == 2.5 + 37.5 + 10
    assert cost(plan := replan(plan, 6, shop=at_rate(9))) == 2.5 + 17.5 + 36 + 10
    assert cost(plan := replan(plan, 6, shop=at_rate(0.25))) == 2.5 + 17.5 + 1 + 10
    assert cost(replan(plan, 30, as_planned=True, shop=at_rate(7))) == 31


@pytest.mark.parametrize(("old", "new"), [(1, 5), (5, 0.5)])
@pytest.mark.parametrize("algorithm", ["hybrid", "idpso", "cpsat"])
def test_bounds_rows_and_runs_know_the_old_rate(algorithm, old, new):
    if algorithm == "cpsat":
        pytest.importorskip("ortools")
    plan = fjspf.solve(at_rate(old), objective="cost", iterations=1).schedule
    plan, expected = replan(plan, 4, started={A: 0}, shop=at_rate(new)), 4 * old + 6 * new + 10
    shop, limit = plan.instance, {"iterations": 20}
    for result in (
        fjspf.solve(shop, algorithm, objective="cost", **limit),
        fjspf.reschedule(plan, 5, hold_until=50, **limit),
    ):
        assert result.value == result.lower_bound == expected
    rows = ([each] for each in plan.to_vectors())
    assert fjspf.evaluate(shop, *rows, objective="cost").tolist() == [[expected] * 3]
    assert fjspf.simulate(plan, 10).costs.tolist() == [expected] * 10


def test_a_new_wage_goes_with_a_takeover(cost):
    plan = replan(begun_by_ann(), 20, done_by={A: "Bob"})
    shop = planned().instance.replace(resource_rates={"Ann": 7, "Bob": 20})
    assert cost(plan := replan(plan, 50, shop=shop)) == 20 + 300 + 1000
    assert not replan(plan, 200, finished={A: 100}, log=Log()).instance.amendments


@pytest.mark.parametrize(("start", "setup"), [(5, 5), (8, 5), (3, 3), (0, 0)])
def test_an_unreported_setup_counts_as_far_as_there_was_time_for_it(cost, start, setup):
    shop = Instance({"A": [{"Saw": 10}]}, setups={A: (4, 5, 9)}, rates={"Saw": 1})
    plan = fjspf.solve(shop, objective="cost", iterations=1).schedule
    assert cost(replan(replan(plan, 9, started={A: start}), 9, restart=["Saw"])) == 10 + setup
    for now in (20, 30):
        plan = replan(plan, now, finished={A: (start, start + 10)})
        assert (cost(plan), plan.cost("setup_time")) == (10 + setup, setup)


def test_an_unreported_setup_follows_the_work_before_it_also_once_that_is_logged(cost):
    shop = Instance(
        {name: [{"Saw": 10}] for name in "ABC"},
        families=["red", "blue", "blue"],
        machine_families={"Saw": "blue"},
        changeovers={"Saw": {"red": {"blue": 7}, "blue": {"red": 2}}},
        setups={(name, 0): 1 for name in "ABC"},
        rates={"Saw": 1},
    )
    plan = fjspf.solve(shop, objective="cost", iterations=1).schedule
    first, second = {A: (5, 15)}, {("B", 0): (30, 40)}
    assert cost(replan(plan, 70, finished=first | second | {("C", 0): (50, 60)})) == 30 + 2 + 7
    logged = fjspf.reschedule(plan, 20, finished=first, log=Log(), iterations=0)
    assert cost(replan(logged.schedule, 35, started={("B", 0): 30}, log=logged.log)) == 20 + 7
    assert cost(replan(plan, 35, finished=first, started={("B", 0): 30}, log=Log())) == 20 + 7


def test_an_unreported_setup_is_paid_to_the_planned_or_the_named_one(cost):
    plan = planned(during="setup", setups={A: 30})
    [setter] = plan.timetable()[0]["setup_resources"]
    plan = replan(plan, 50, started={A: 40})
    assert cost(plan) == 30 * RATES[setter]
    assert cost(replan(plan, 60, set_up_by={A: "Cy"})) == 3000
