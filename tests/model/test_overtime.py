"""Overtime and absences, against hours that are worked out one by one."""

import random

import pytest

import fjspf
from fjspf import InputError, Instance
from fjspf._model.shop.instance import data_of, instance_of

HORIZON = 400
SHOP = Instance(
    {"Rod": [{"Saw": 12}]},
    machine_names=["Saw", "Lathe 1", "Lathe 2"],
    start="2026-03-06 06:00",  # a Friday
    unit="hours",
    shifts="Mon-Fri 6-14",
)


def end(shop):
    return str(shop.date(fjspf.solve(shop, iterations=0).makespan.b))[:-3]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, "2026-03-09 10:00"),
        ({"overtime": {"Saw": [("2026-03-06 14:00", "2026-03-06 18:00")]}}, "2026-03-06 18:00"),
        ({"overtime": {"Saw": "2026-03-07 8-11"}}, "2026-03-09 07:00"),
        ({"overtime": ["2026-03-07 to 2026-03-08 8-10"]}, "2026-03-08 10:00"),
        ({"overtime": "2026-03-07"}, "2026-03-07 04:00"),
        ({"overtime": {"Lathe 1": "2026-03-07"}}, "2026-03-09 10:00"),
        ({"overtime": "2026-03-09 8-12", "holidays": ["2026-03-09"]}, "2026-03-09 12:00"),
        ({"overtime": "2026-03-07", "breaks": {"Saw": "2026-03-07 0-9"}}, "2026-03-07 13:00"),
        ({"overtime": "2026-03-09 6-10", "shifts": "2026-03-06 6-14"}, "2026-03-09 10:00"),
    ],
)
def test_overtime_opens_a_holiday_but_no_break(changes, expected):
    assert end(SHOP.replace(**changes)) == expected


def test_a_break_on_a_holiday_stays_closed_but_a_holiday_that_is_handed_back_does_not():
    shop, overtime = SHOP.replace(holidays=["2026-03-09"]), "2026-03-09 8-12"
    serviced = shop.replace(breaks={"Saw": "2026-03-09"})
    assert end(serviced.replace(overtime=overtime)) == "2026-03-10 10:00"
    assert end(shop.replace(breaks=shop.breaks, overtime=overtime)) == "2026-03-09 12:00"


def test_a_machine_that_needs_someone_works_overtime_only_with_them():
    people = {"resources": {"Setter": 2}, "resource_shifts": "Mon-Fri 6-14"}
    shop = SHOP.replace(**people, machine_needs="Setter", overtime="2026-03-06 14-18")
    assert end(shop) == "2026-03-09 10:00"
    assert end(shop.replace(resource_overtime={"Setter": "2026-03-06 14-18"})) == "2026-03-06 18:00"


def test_added_hours_join_those_that_are_there():
    shop = SHOP.replace(resources=["Ann"], breaks={"Saw": [(1, 2)]}, overtime={0: [(8, 9)]})
    more = {
        "overtime": [(9, 10)],
        "absences": {"Saw": [(3, 4)], "Lathe": [(5, 6)], "Ann": [(0, 1)]},
    }
    added = instance_of(data_of(shop).adding_hours(**more))
    assert added.breaks == {0: ((1, 2), (3, 4)), 1: ((5, 6),), 2: ((5, 6),)}
    assert (added.overtime[0], added.overtime[2]) == (((8, 9), (9, 10)), ((9, 10),))
    assert added.resource_overtime == {"Ann": ((9, 10),)}
    assert added.resource_breaks == {"Ann": ((0, 1),)}
    with pytest.raises(InputError, match="absences, 'Bob': there is no such machine or resource"):
        data_of(shop).adding_hours(absences={"Bob": "2026-03-09"})


def test_work_under_way_ends_sooner_with_overtime():
    running = SHOP.replace(pinned={(0, 0): ("Saw", 0, 76)}, now=5)
    assert running.replace(overtime="2026-03-06 14-22").pinned[0, 0].end == (12, 12, 12)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"overtime": {"Saw": [(5, 3)]}}, "machine 'Saw': the window .* runs backward"),
        ({"overtime": "2026-03-07 6-8; Sun 6-8"}, "must give dates"),
        ({"overtime": "2026-03-07 06:00"}, "has a time of day"),
        ({"overtime": {"Drill": "2026-03-07"}}, "no machine 'Drill'"),
        ({"resource_overtime": "2026-03-07"}, "there are no resources"),
    ],
)
def test_bad_overtime_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        SHOP.replace(**changes)


def random_hours(rng, latest):
    def spans():
        starts = [rng.randrange(latest) for _ in range(rng.randrange(3))]
        return [(start, start + rng.randint(1, latest // 3)) for start in starts]

    shifts = rng.choice([None, *[{"period": 6, "open": [(1, 4)]}] * 4])
    return {"shifts": shifts, "breaks": {0: spans()}, "holidays": spans(), "overtime": spans()}


def open_hours(shifts, breaks, holidays, overtime):
    def covers(spans, hour):
        return any(start <= hour < end for start, end in spans)

    def is_usual(hour):
        return (not shifts or covers(shifts["open"], hour % 6)) and not covers(holidays, hour)

    hours = (x for x in range(HORIZON) if is_usual(x) or covers(overtime, x))
    return [hour for hour in hours if not covers(breaks[0], hour)]


@pytest.mark.parametrize("algorithm", ["hybrid", "idpso", "cpsat"])
def test_work_ends_with_its_last_open_hour(algorithm):
    rng = random.Random(1)
    for _ in range(15 if algorithm == "cpsat" else 100):
        hours, work = random_hours(rng, 30), rng.randint(1, 12)
        shop = Instance([[{0: work}], [{0: 2}]], **hours)
        result, expected = (
            fjspf.solve(shop, algorithm, iterations=3),
            open_hours(**hours)[work + 1] + 1,
        )
        assert result.lower_bound <= result.value == expected
        assert fjspf.evaluate(shop, [[0, 1]], [[0, 0]]).tolist() == [[expected] * 3]
        assert set(fjspf.simulate(result.schedule, 3).makespans) == {expected}


def test_shops_are_equal_just_if_they_work_the_same_hours():
    rng = random.Random(2)
    stated = [random_hours(rng, 6) for _ in range(70)]
    shops = [(Instance([[{0: 1}]], **x), open_hours(**x), x) for x in stated]
    alike = 0
    for shop, hours, keywords in shops:
        for other, other_hours, other_keywords in shops:
            assert (shop == other) == (hours == other_hours)
            alike += hours == other_hours and keywords != other_keywords
    assert alike
