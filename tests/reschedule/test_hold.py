"""Holding the next hours' work on its machines and in its order."""

from graphlib import CycleError

import oracle
import pytest
import real_oracle
import strategies

import fjspf
from fjspf._solvers.solve import ALGORITHMS

RUSH = {"Rush": [{"Saw": 1}]}


@pytest.fixture
def plan():
    """The saw does A, B and C, though it would be quicker to give B to the laser."""
    jobs = {
        "A": [{"Saw": (3, 4, 6), "Laser": 30}, {"Drill": 2}],
        "B": [{"Saw": (3, 4, 5), "Laser": 1}],
        "C": [{"Saw": 4, "Laser": 1}],
        "D": [{"Drill": 1}],
    }
    shop = fjspf.Instance(jobs, due_times=[20, 2, 3, 30])
    return fjspf.Schedule(shop, [[(0, 0), (1, 0), (2, 0)], [], [(0, 1), (3, 0)]])


def on_machines(schedule):
    shop = schedule.instance
    return [[shop.job_names[job] for job, _ in sequence] for sequence in schedule.sequences]


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_keeps_the_hold(plan, algorithm, objective):
    if algorithm == "cpsat":
        pytest.importorskip("ortools")
    events = {"new_jobs": RUSH, "due_times": {"Rush": 0}, "objective": objective}
    result = fjspf.reschedule(plan, 0, hold_until=5, algorithm=algorithm, iterations=20, **events)
    assert result.held == (("A", "1"), ("A", "2"), ("B", "1"))
    assert on_machines(result.schedule)[:2] == [["A", "B", "Rush"], ["C"]]
    assert (result.moved, result.let_go) == ((("C", "1", "Saw", "Laser"),), ())


def test_a_hold_binds_one_plan_only(plan, tmp_path):
    held = fjspf.reschedule(plan, 0, hold_until=100, iterations=20)
    assert (held.schedule, held.optimal) == (plan, True)
    held.schedule.write(tmp_path / "plan.json")
    later = fjspf.reschedule(fjspf.read_schedule(tmp_path / "plan.json"), 0, iterations=20)
    assert later.held == ()
    assert later.value < held.value


@pytest.mark.parametrize("back", [None, 8])
def test_work_that_a_breakdown_stops_is_let_go_and_blocks_no_machine(plan, back):
    result = fjspf.reschedule(plan, 0, hold_until=7, down={"Saw": back}, iterations=20)
    assert result.let_go == (("A", "1"), ("A", "2"), ("B", "1"))
    assert result.held == (("D", "1"),)
    assert on_machines(result.schedule)[2] == ["D", "A"]


def test_work_waits_for_a_machine_that_is_back_in_time(plan):
    events = {"started": {("A", 0): 0}, "down": {"Saw": 2}, "iterations": 20}
    assert fjspf.reschedule(plan, 1, hold_until=5, **events).held == (("A", "2"), ("B", "1"))
    result = fjspf.reschedule(plan, 1, hold_until=5, restart=["Saw"], **events)
    assert (result.held, result.let_go) == ((("A", "1"), ("A", "2"), ("B", "1")), ())
    assert result.schedule.timetable()[0]["start"] == 2


def test_a_shop_that_is_behind_holds_its_backlog_too(plan):
    assert len(fjspf.reschedule(plan, 50, hold_until=51, iterations=20).held) == 5
    assert fjspf.reschedule(plan, 50, hold_until=50, iterations=20).held == ()


@pytest.mark.parametrize(
    "events", [{"release_times": {"B": 9}}, {"new_jobs": RUSH, "after": {"B": ["Rush"]}}]
)
def test_work_that_must_wait_for_its_material_is_let_go(plan, events):
    result = fjspf.reschedule(plan, 0, hold_until=9, iterations=20, **events)
    assert result.let_go == (("B", "1"),)
    assert on_machines(result.schedule)[0][:2] == ["A", "C"]


def test_a_shop_that_is_ahead_holds_what_is_next_now(plan):
    result = fjspf.reschedule(plan, 1, finished={("A", 0): (0, 1)}, hold_until=2, iterations=20)
    assert set(result.held) == {("A", "2"), ("B", "1")}


def test_a_callback_and_ctrl_c_get_plans_of_the_shop_itself(plan):
    seen = []

    def interrupt(result):
        seen.append(result)
        raise KeyboardInterrupt

    with pytest.raises(fjspf.Interrupted) as caught:
        fjspf.reschedule(plan, 0, hold_until=5, callback=interrupt)
    for result in (*seen, caught.value.result):
        assert (result.schedule.instance, len(result.held)) == (plan.instance, 3)


def test_a_hold_cannot_end_before_now(plan):
    with pytest.raises(fjspf.InputError, match="hold ends at 2, but now is 3"):
        fjspf.reschedule(plan, 3, hold_until=2)


@pytest.mark.parametrize("risk", ["mean", 0.9])
def test_a_risk_is_measured_on_the_real_runs_of_held_work(risk):
    shop = fjspf.Instance([[{0: (0, 10, 20)}] * 9 + [{0: 1, 1: 2}]])
    plan = fjspf.Schedule(shop, [[(0, step) for step in range(9)], [(0, 9)]])
    result = fjspf.reschedule(plan, 0, hold_until=85, risk=risk, iterations=500)
    runs = fjspf.simulate(result.schedule, samples=20_000)
    assert (len(result.held), result.risk) == (9, risk)
    assert result.value == pytest.approx(
        runs.mean if risk == "mean" else runs.quantile(risk), abs=1
    )
    assert result.lower_bound <= result.value
    quick = fjspf.reschedule(plan, 0, hold_until=85, risk=risk, target=110, iterations=500)
    assert (quick.stop_reason, quick.value <= 110) == ("target", True)


def fronts(shop, sequences, held):
    """Each machine's held work, which must stand first among all that has not started."""
    names = shop.job_names, shop.operation_names
    left = [[pair for pair in each if pair not in shop.pinned] for each in sequences]
    kept = [[(j, s) for j, s in each if (names[0][j], names[1][j][s]) in held] for each in left]
    return kept if all(a[: len(b)] == b for a, b in zip(left, kept, strict=True)) else None


def test_holds_in_random_shops_agree_with_the_oracle():
    """A day that went as planned holds just what the old timetable starts in time."""
    holds = 0
    for shop, random in strategies.seeded_real_shops(45, ["whole", "tenths"], jobs=3, steps=2):
        rule = random.choice(real_oracle.rules_for(shop))
        objective = random.choice(real_oracle.OBJECTIVES)
        vectors = strategies.random_vectors(random, shop)
        plan = fjspf.Schedule.from_vectors(shop, *vectors, rule, objective=objective)
        now, until = sorted(round(random.random() ** 2 * plan.guaranteed.b, 1) for _ in "ab")
        result = fjspf.reschedule(plan, now, hold_until=until, as_planned=True, iterations=5)
        shop, holds = result.schedule.instance, holds + bool(result.held)

        moments = real_oracle.timing(plan.instance, plan.sequences, real_oracle.COMPONENTS[1])[0]
        due = [pair for pair in moments.keys() - shop.pinned if float(moments[pair].start) < until]
        assert set(result.held) == {(f"J{job + 1}", str(step + 1)) for job, step in due}
        assert result.let_go == ()
        wanted = fronts(shop, result.schedule.sequences, result.held)
        assert wanted == [[pair for pair in a if pair in b] for a, b in zip(plan.sequences, wanted)]  # noqa: B905

        cost = real_oracle.costs(shop, result.schedule.sequences, rule)[objective]
        assert result.value == pytest.approx(float(cost)) == result.history[-1].value
        if result.held and shop.num_operations - len(shop.pinned) <= 5:
            least = min(costs_of_all(shop, rule, objective, result.held, wanted))
            assert result.lower_bound <= least + 1e-9
            assert not result.optimal or result.value == pytest.approx(least)
    assert holds > 10


def costs_of_all(shop, rule, objective, held, wanted):
    for sequences in oracle.all_sequences(shop):
        if fronts(shop, sequences, held) == wanted:
            try:
                yield float(real_oracle.costs(shop, sequences, rule)[objective])
            except CycleError:
                continue
