"""Working hours: how they are kept through copies, compared and limited."""

import tracemalloc
from random import Random

import pytest
import real_oracle

import fjspf
from fjspf import InputError, Instance

JOBS = {"A": [{"Saw": 8}], "B": [{"Mill": 1}]}
DAYS = {"period": 24, "open": [(8, 16)]}


def test_holidays_and_breaks_each_replace_only_their_own_kind(tmp_path):
    Instance(JOBS, holidays=[(0, 24)], breaks={"Saw": [(30, 31)]}).write(tmp_path / "shop.json")
    shop = fjspf.read(tmp_path / "shop.json")
    assert shop.replace(breaks={"Mill": [(1, 2)]}).breaks == {0: ((0, 24),), 1: ((0, 24), (1, 2))}
    assert shop.replace(breaks=None).holidays == ((0, 24),)
    assert shop.replace(breaks=shop.breaks).replace(holidays=None).breaks == {0: ((30, 31),)}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"holidays": [(1, 2)]}, {"breaks": {0: [(1, 2)], 1: [(1, 2)]}}),
        ({"holidays": [(1, 2), (2, 3.5), (3, 4)]}, {"holidays": [(1, 4)]}),
        ({"shifts": DAYS}, {"shifts": {"period": 24, "open": [(8, 12.25), (11, 16)]}}),
        ({"shifts": DAYS}, {"shifts": {"period": 48, "open": [(8, 16), (32, 40)]}}),
        ({"shifts": DAYS}, {"shifts": DAYS, "holidays": [(16, 32), (1000.5, 1001)]}),
        ({"shifts": DAYS, "holidays": [(0, 24)]}, {"shifts": DAYS, "holidays": [(8, 16)]}),
        ({"shifts": "daily 22-6"}, {"shifts": {"period": 24, "open": [(0, 6), (22, 24)]}}),
        ({}, {"shifts": "daily 0-24"}),
        ({}, {"shifts": {"period": 0.3, "open": [(0.1, 0.2), (0.2, 0.4)]}}),
    ],
)
def test_the_same_hours_make_equal_shops(first, second):
    first, second = (Instance(JOBS, start="2026-03-02", unit="hours", **x) for x in (first, second))
    assert (first, hash(first)) == (second, hash(second))
    assert first != second.replace(breaks={"Mill": [(48, 72)]})
    assert fjspf.solve(first).schedule == fjspf.solve(second).schedule


def test_shops_are_equal_just_if_their_machines_work_at_the_same_moments():
    random, shops = Random(0), {}

    def spans(most):
        starts = random.sample(range(most), random.randint(1, 2))
        return [(start, start + random.randint(1, 3)) for start in starts]

    for _ in range(400):
        period = random.choice([2, 3, 4, 6])
        shifts = random.choice([None, *[{"period": period, "open": spans(period)}] * 3])
        closed = {"breaks": {0: spans(4)}, "holidays": spans(4)}
        closed = {key: value for key, value in closed.items() if random.random() < 0.3}
        shop = Instance([[{0: 1}]], shifts=shifts, **closed)
        hours = tuple(real_oracle.open_until(shop, 0, time)[0] for time in range(24))
        assert shop == shops.setdefault(hours, shop)
        assert all(shop != other for key, other in shops.items() if key != hours)
    assert 20 < len(shops) < 200


def peak_bytes(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_machines_times_holidays(tmp_path):
    count = 1500
    holidays = [(3 * day + count, 3 * day + count + 1) for day in range(count)]
    many = {"machine_names": [f"M{m}" for m in range(count)], "holidays": holidays}

    def within_the_limit():
        shop = Instance([[{0: 1}]], breaks={m: [(0, 1)] for m in range(count)}, shifts=DAYS, **many)
        shop.replace(now=1).write(tmp_path / "shop.json")
        assert fjspf.read(tmp_path / "shop.json").replace(now=0) == shop

    def past_the_limit():
        with pytest.raises(InputError, match="limit of 1,000,000 windows"):
            Instance([[{0: 1}]], breaks={m: [(m, m + 1)] for m in range(count)}, **many)

    assert max(map(peak_bytes, (within_the_limit, past_the_limit))) < 4 * count * count


def test_a_plan_on_a_changed_shop_keeps_what_it_was_made_for():
    aim = {"objective": "flow_time", "risk": 0.9, "distribution": "uniform"}
    plan = fjspf.Schedule(Instance(JOBS), [[(0, 0)], [(1, 0)]], "rank", **aim)
    moved = plan.on(Instance({"B": [{"Mill": 2}], "A": [{"Saw": 9}]}))
    assert (moved.max_rule, *(getattr(moved, name) for name in aim)) == ("rank", *aim.values())
    assert (moved.sequences, moved.makespan.b) == ([[(0, 0)], [(1, 0)]], 9)
    with pytest.raises(InputError, match="does not fit the instance: there is no job 'B'"):
        plan.on(Instance({"A": [{"Saw": 1, "Mill": 1}]}))
    running = fjspf.reschedule(plan, 1, as_planned=True, iterations=0).schedule
    with pytest.raises(InputError, match="has started in the plan only"):
        running.on(plan.instance)
