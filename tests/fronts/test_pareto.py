"""`pareto` as its users call it."""

import threading

import pytest

import fjspf
from fjspf import InputError

from .fronts import THREE, TRADE, TRADE_POINTS, TWO

SHOP = fjspf.generate(8, 5, seed=1)
SOME = 20_000  # iterations


def check_is_sound(front):
    """The constructor times each schedule again, and drops what does not belong."""
    again = fjspf.Front(front.schedules, front.objectives)
    assert (again, again.values.tolist()) == (front, front.values.tolist())


def covers(front, other):
    return (front.values[:, None] <= other.values).all(axis=2).any(axis=0).all()


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("objectives", [TWO, THREE, ["flow_time", {"workload": 2, "makespan": 1}]])
def test_the_same_seed_and_iterations_give_the_same_front(objectives, workers):
    def found(seed):
        return fjspf.pareto(SHOP, objectives, iterations=SOME, seed=seed, workers=workers)

    front = found(3)
    check_is_sound(front)
    assert front == found(3) != found(4)
    assert (front.seed, front.stop_reason, front.objectives) == (3, "iterations", tuple(objectives))
    assert len(front) > 1 and 0 < front.iterations <= SOME


def test_it_finds_points_that_no_weighted_sum_reaches():
    # The middle point lies above the line between the other two.
    shop = fjspf.Instance([[{0: 10, 1: 19, 2: 20}]], rates=[10, 5, 1])
    front = fjspf.pareto(shop, ["makespan", "cost"], iterations=SOME)
    assert front.values.tolist() == [[10, 100], [19, 95], [20, 20]]


def test_with_no_limit_it_does_a_fixed_amount_of_work():
    assert fjspf.pareto(TRADE, TWO).values.tolist() == TRADE_POINTS


@pytest.mark.parametrize("limit", [{"iterations": 0}, {"time_limit": 0}, {"time_limit": 0.05}])
def test_any_limit_gives_a_front(limit):
    front = fjspf.pareto(SHOP, TWO, **limit)
    check_is_sound(front)
    assert [front.stop_reason] == list(limit)


def test_the_max_rule_is_that_of_every_schedule():
    front = fjspf.pareto(SHOP, TWO, max_rule="rank", iterations=SOME)
    check_is_sound(front)
    assert {plan.max_rule for plan in front.schedules} == {"rank"}


def test_a_callback_sees_fronts_that_only_get_better_and_can_stop_the_search():
    seen = []
    front = fjspf.pareto(SHOP, TWO, iterations=SOME, callback=seen.append)
    assert front == fjspf.pareto(SHOP, TWO, iterations=SOME) == seen[-1] != seen[0]
    assert all(map(covers, seen[1:], seen)) and {each.stop_reason for each in seen} == {None}
    check_is_sound(seen[0])
    stopped = fjspf.pareto(SHOP, TWO, time_limit=600, callback=lambda so_far: len(so_far) > 2)
    assert (stopped.stop_reason, len(stopped) > 2) == ("callback", True)


@pytest.mark.parametrize("workers", [1, 2])
def test_cancel_ends_the_search_with_the_front_so_far(workers):
    cancel = threading.Event()
    options = {"time_limit": 600, "cancel": cancel, "workers": workers}
    during = fjspf.pareto(SHOP, TWO, callback=lambda _: cancel.set(), **options)
    for front in (during, fjspf.pareto(SHOP, TWO, **options)):
        check_is_sound(front)
        assert front.stop_reason == "cancelled"


def test_ctrl_c_keeps_the_front_so_far():
    def press(front):
        if len(front) > 2:
            raise KeyboardInterrupt

    with pytest.raises(fjspf.Interrupted) as caught:
        fjspf.pareto(SHOP, TWO, time_limit=600, callback=press)
    check_is_sound(front := caught.value.result)
    assert (front.stop_reason, len(front) > 2) == ("interrupted", True)


def test_progress_goes_to_stderr_only_when_asked(capsys):
    quiet = fjspf.pareto(SHOP, TWO, iterations=SOME)
    assert capsys.readouterr() == ("", "")
    assert fjspf.pareto(SHOP, TWO, iterations=SOME, progress=True) == quiet
    out, err = capsys.readouterr()
    assert not out and "%" in err


def test_hard_limits_come_first():
    def front(deadline):
        shop = TRADE.replace(deadlines=dict.fromkeys(range(3), deadline))
        found = fjspf.pareto(shop, TWO, iterations=SOME)
        return found.values.tolist(), found.feasible

    assert front(8) == (TRADE_POINTS[:2], True)
    assert front(3) == (TRADE_POINTS[:1], False)


@pytest.mark.parametrize("name", ["workshop", "plant"])
def test_real_shops_have_fronts_while_they_run(name):
    objectives = ["tardiness", "setup_time", "workload"]
    front = fjspf.pareto(fjspf.example(name), objectives, iterations=SOME)
    check_is_sound(front)
    for now in (600, 10**5):  # by the second, all the work is done
        shop = fjspf.reschedule(
            front.schedules[0], now, as_planned=True, iterations=0
        ).schedule.instance
        check_is_sound(fjspf.pareto(shop, objectives, iterations=SOME))


@pytest.mark.parametrize(
    ("objectives", "options", "message"),
    [
        (["makespan"], {}, "two or three objectives, not 1"),
        ([*THREE, "flow_time", "setup_time"], {}, "two or three objectives, not 5"),
        (["makespan", {"energy": 1}], {}, "not 'energy'"),
        (["makespan", {"workload": -1}], {}, "must be a positive number"),
        (["makespan", {}], {}, "empty mapping"),
        (["makespan", "tardiness"], {}, "needs due times"),
        (TWO, {"time_limit": -1}, "time_limit must be"),
        (TWO, {"iterations": 1.5}, "iterations must be"),
        (TWO, {"seed": -1}, "seed must be"),
        (TWO, {"workers": 0}, "workers must be"),
        (TWO, {"callback": 3}, "callback must be"),
        (TWO, {"cancel": True}, "cancel must be"),
        (TWO, {"max_rule": "max"}, "max_rule must be"),
    ],
)
def test_mistakes_are_named(objectives, options, message):
    with pytest.raises(InputError, match=message):
        fjspf.pareto(SHOP, objectives, **options)
