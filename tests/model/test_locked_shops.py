"""Locks and rates as parts of a shop."""

import pytest

import fjspf
from fjspf import InputError, Instance

SHOP = Instance({"Rod": [{"Saw": 5, "Mill": 9}, {"Mill": 2}], "Pin": [{"Saw": 3, "Mill": 4}]})


@pytest.mark.parametrize("algorithm", ["hybrid", "cpsat"])
def test_a_lock_binds_until_it_is_lifted(algorithm):
    locked = SHOP.replace(locks={("Rod", 0): "Mill", ("Pin", 0): ("Saw", 20)})
    result = fjspf.solve(locked, algorithm, iterations=200)
    assert result.schedule.sequences == [[(1, 0)], [(0, 0), (0, 1)]]
    assert (result.value, result.feasible, locked.jobs) == (23, True, SHOP.jobs)
    assert locked != SHOP == locked.replace(locks=None)


def test_a_plan_may_not_break_a_lock():
    with pytest.raises(InputError, match="it is locked to machine 'Mill'"):
        fjspf.Schedule(SHOP.replace(locks={(0, 0): 1}), [[(0, 0), (1, 0)], [(0, 1)]])


@pytest.mark.parametrize(
    ("own", "start", "by", "is_lock"),
    [
        ({}, 3, 2, True),
        ({"earliest_starts": {("Rod", 1): 10}}, 8, 2, True),
        ({"latest_starts": {("Rod", 1): 6}}, 9, 3, False),
    ],
)
def test_a_start_that_cannot_be_kept_is_named(own, start, by, is_lock):
    shop = SHOP.replace(**own)
    locked = shop.replace(locks={("Rod", 1): ("Mill", start)})
    missed = fjspf.solve(locked, iterations=200).missed
    assert missed == {(0, 1): (by, by, by)}
    assert ("Lock" in repr(dict(missed))) == is_lock
    assert locked.replace(locks={}) == shop


def test_locks_follow_their_jobs_and_lapse_once_started():
    shop = SHOP.replace(locks={("Pin", 0): ("Mill", 4), ("Rod", 1): "Mill"})
    rush = Instance({"Nut": [{"Mill": 1, "Saw": 7}]}, locks={("Nut", 0): "Saw"})
    plan = fjspf.solve(shop, iterations=50).schedule
    plan = fjspf.reschedule(plan, 0, cancelled=["Rod"], new_jobs=rush, iterations=0).schedule
    assert plan.instance.locks == {(0, 0): (1, 4), (1, 0): (0, None)}
    later = fjspf.reschedule(plan, 2, started={("Pin", 0): ("Saw", 1)}, iterations=0)
    assert (later.schedule.instance.locks, later.feasible) == ({(1, 0): (0, None)}, True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"locks": {("Rod", 1): "Saw"}}, "it is locked to machine 'Saw', which cannot run it"),
        ({"locks": {"Rod": "Saw"}}, r"locks go by \(job, operation\)"),
        ({"locks": {("Rod", 0): ("Saw", 1, 6)}}, "a lock is a machine, or"),
        ({"locks": {("Rod", 0): ("Saw", -1)}}, "its start must be a number from 0"),
        ({"rates": {"Saw": -1}}, "machine 'Saw': a rate must be a number from 0"),
        ({"resources": ["Ann"], "resource_rates": {"Ann": -2}}, "'Ann': a rate must be"),
        ({"objective": {}}, "empty mapping"),
    ],
)
def test_bad_locks_and_rates_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        SHOP.replace(**changes)


@pytest.mark.parametrize("algorithm", ["hybrid", "idpso", "cpsat"])
def test_rates_leave_the_makespan_alone(algorithm):
    assert fjspf.solve(SHOP.replace(rates=[2, 0.5]), algorithm, iterations=20).value == 7


@pytest.mark.parametrize("changes", [{"rates": [1, 2]}, {"locks": {(0, 0): 0}}])
def test_fjs_text_refuses_to_lose_them(changes, tmp_path):
    with pytest.raises(InputError, match=next(iter(changes))):
        SHOP.replace(**changes).write(tmp_path / "shop.fjs")
