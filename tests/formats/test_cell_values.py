"""What a planner's cells say: durations, quantities, dates, priorities and lists of machines."""

import datetime
import re

import numpy as np
import pytest

import fjspf
from fjspf import InputError

from .planners import ONE, work_of

pytestmark = pytest.mark.filterwarnings("error")

MARCH = {"start": "2026-03-02 06:00", "unit": "hours"}


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        *[("time", "1:30", 90), ("time", "1.5 h", 90), ("time", "1h 30min", 90)],
        *[("time", "0:00:30", 0.5), ("Run Hrs", "2", 120), ("time_s", "30", 0.5)],
        *[("Run min", "7", 7), ("Cycle Time (sec)", "30", 5), ("min/pc", "2", 20)],
        *[("Hours per piece", "0.5", 300), ("time", "1 h/2 h/3 h", 120)],
    ],
)
def test_durations_units_and_quantities(read, heading, cell, minutes):
    pieces = 10 if re.search("Cycle|pc|piece", heading) else 1
    shop = read(f"job,op,machine,{heading},qty\nA,1,M,{cell},{pieces}\n", unit="minutes")
    assert work_of(shop) == [[{"M": minutes}]]


def test_an_option_says_whether_a_time_is_for_the_lot(read):
    text = f"{ONE},Qty\nA,1,M,2,10\n"
    assert work_of(read(text, per_piece=True)) == [[{"M": 20}]]
    assert work_of(read(text, per_piece=False)) == [[{"M": 2}]]


def test_dates_are_never_guessed(read):
    text = f"{ONE},release,due\nA,1,M,1,03/03/2026,03/04/2026\n"
    with pytest.raises(InputError, match=r"line 2.*day or the month first.*--dates"):
        read(text, **MARCH)
    assert read(text, dates="month-first", **MARCH).due_times == (66,)
    shop = read(text + "B,1,M,1,2 Mar 2026 1:00 pm,13/03/2026 06:00\n", **MARCH)
    assert (shop.due_times, [t.b for t in shop.release_times]) == ((786, 264), [18, 7])
    with pytest.raises(InputError, match="--start"):
        read(text)


def test_a_large_number_is_a_time_where_nothing_points_to_a_date(read):
    text = f"{ONE},Due\nA,1,M,1,46085\n"
    assert read(text).due_times == (46085,)
    assert read(text.replace("Due", "Due (h)"), **MARCH).due_times == (46085,)
    assert read(text + "B,1,M,1,90\n", **MARCH).due_times == (46085, 90)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_our_own_numbers_are_never_taken_for_dates(tmp_path, suffix):
    times = {"release_times": {"A": 46085}, "due_times": {"A": 46090}, "ready_times": {"M": 46080}}
    if suffix == "xlsx":
        times |= {"breaks": {"M": [(46100, 46110)]}}
    shop = fjspf.Instance({"A": [{"M": 1}]}, **times, **MARCH)
    shop.write(path := tmp_path / f"shop.{suffix}")
    assert fjspf.read(path) == shop


@pytest.mark.parametrize(
    ("headings", "cells", "options"),
    [
        ("Due date,Due time,Release date,Release time", "2026-03-03,10:00,2026-03-02,7:30", {}),
        ("Due time,Due,Release,Release time", "10:00 AM,3 Mar 2026,02.03.2026,07:30:00", {}),
        ("Due,Um,Release", "2026-03-03,10:00,1.5", {"columns": {"due_hour": "Um"}}),
    ],
)
def test_a_date_takes_its_hour_from_the_column_beside_it(read, headings, cells, options):
    shop = read(f"{ONE},{headings}\nA,1,M,1,{cells}\n", dates="day-first", **MARCH, **options)
    assert (shop.due_times, shop.release_times[0].b) == ((28,), 1.5)


def test_an_hour_needs_its_date_but_a_date_no_hour(read):
    text = f"{ONE},Due date,Due time\nA,1,M,1,2026-03-03,10:00\nB,1,M,1,2026-03-03,\n"
    assert read(text, **MARCH).due_times == (28, 42)
    for day in ("", "30"):
        with pytest.raises(InputError, match="a time of day with no date"):
            read(f"{text}C,1,M,1,{day},9:00\n", **MARCH)


@pytest.mark.parametrize("written", [str, datetime.datetime.isoformat, lambda cell: cell])
def test_a_date_beside_an_hour_may_have_midnight_but_no_other_time(written):
    def order(hour):
        day = written(datetime.datetime(2026, 3, 3, hour))
        return [{"job": "A", "machine": "M", "time": 1, "Due date": day, "Due time": "10:00"}]

    assert fjspf.read(order(0), **MARCH).due_times == (28,)
    with pytest.raises(InputError, match="has two times of day"):
        fjspf.read(order(15), **MARCH)


def test_a_heading_that_stands_twice_is_named_by_its_count(read):
    text = "job,op,machine,Setup,Unit,Time,Note,Unit\nA,1,M,5,MIN,2,,H\n"
    with pytest.raises(InputError, match="'Unit #2': 'H' may be the unit"):
        read(text)
    assert work_of(read(text, columns={"time_unit": "Unit #2"})) == [[{"M": 120}]]


def test_a_priority_has_its_own_weight_whatever_the_others_are(read):
    text = f"{ONE},Priority\nA,1,M,1,{{}}\nB,1,M,1,{{}}\n"
    assert read(text.format(1, 3)).weights == (10, 8)
    assert read(text.format(3, "")).weights == (8, 1)
    assert read(text.format("High", "low")).weights == (3, 1)
    assert read(text.format(1, 3), columns={"weight": "Priority"}).weights == (1, 3)
    with pytest.raises(InputError, match="how urgent '2'"):
        read(text.format("high", 2))


@pytest.mark.parametrize(
    ("headings", "cells", "minutes"),
    [
        *[("Pcs/hr", "20", 150), ("Run rate (pieces per min)", "25", 2), ("UPH", "100", 30)],
        *[("Time per 100", "8", 4), ("Hrs/1000", "2", 6), ("min per 10 pcs", "3", 15)],
        *[("h/pc", "0.1", 300), ("Time,Base Qty", "8,100", 4)],
        *[("Run,Run Method", "20,Parts/Hr", 150), ("Run,Run Method", "2,Min/Part", 100)],
        *[("Run,Run Method", "2,FixedHrs", 120)],
        ("Setup,Unit,Total run time,Unit", "5,MIN,2,H", 120),
        *[("Cycle time,Machine time unit", "2,H", 6000), ("Cycle time UoM,Cycle", "S,6", 5)],
    ],
)
def test_rates_and_base_quantities(read, headings, cells, minutes):
    shop = read(f"SO,op,machine,qty,{headings}\nA,1,M,50,{cells}\n", unit="minutes")
    assert work_of(shop) == [[{"M": minutes}]]


@pytest.mark.parametrize(
    ("heading", "minutes"), [("Dauer (Std.)", 1200), ("Durée (heures)", 1200), ("Time/min", 20)]
)
def test_a_unit_in_a_heading(read, heading, minutes):
    assert work_of(read(f"job,op,machine,{heading}\nA,1,M,20", unit="minutes")) == [
        [{"M": minutes}]
    ]


def test_a_named_time_that_is_per_something_unknown_is_still_a_doubt(read):
    with pytest.raises(InputError, match="it may be per something"):
        read("job,op,machine,kg/h\nA,1,M,20", columns={"time": "kg/h"})


def test_a_rate_is_turned_over_or_refused(read):
    text = "job,op,machine,qty,Pcs/hr\nA,1,M,60,10/20/30\n"
    assert read(text).jobs[0][0][0] == (2, 3, 6)
    with pytest.raises(InputError, match=r"line 2.*a rate is a number above 0"):
        read(text.replace("10/", "0/"))
    with pytest.raises(InputError, match="a rate is no time for a lot"):
        read(text, per_piece=False)
    with pytest.raises(InputError, match=r"'Base Qty'.*for 0 pieces"):
        read(f"{ONE},qty,Base Qty\nA,1,M,1,5,10\nA,2,M,1,5,0\n")


@pytest.mark.parametrize(
    ("cells", "machines"),
    [
        (["M1/M2"], ["M1", "M2"]),
        (["Lathe 1", "Lathe 2", "Lathe 1/2"], ["Lathe 1", "Lathe 2"]),
        (["110", "120", "110/120"], ["110", "120"]),
        (["Saw, Mill"], ["Saw", "Mill"]),
        (["Mill", "Mill/Turn"], None),
        (["Saw, big", "Saw, small"], None),
    ],
)
def test_a_cell_is_a_list_of_machines_on_evidence(read, cells, machines):
    text = ONE + "".join(f'\nA,{step},"{cell}",1' for step, cell in enumerate(cells))
    if machines:
        assert list(read(text).machine_names) == machines
    else:
        with pytest.raises(InputError, match="--machine-lists"):
            read(text)
    assert set(read(text, machine_lists=False).machine_names) == set(cells)
    assert not set(",/") & set("".join(read(text, machine_lists=True).machine_names))


def test_a_move_adds_to_the_wait_and_a_column_of_zeros_is_passed_over(read):
    shop = read(f"{ONE},Wait time,Drying time,Move time\nA,1,M,1,0,2,3\nA,2,M,1,0,,4\n")
    assert [wait.b for wait in shop.waits.values()] == [5, 4]


def test_a_start_is_written_like_any_date(read):
    text = f"{ONE}\nA,1,M,1\n"
    with pytest.raises(InputError, match=r"start: '11/01/2027' could have the day .*--dates"):
        read(text, start="11/01/2027", unit="hours")
    for start, dates in (("11/01/2027", "day-first"), ("11 Jan 2027", None)):
        shop = read(text, start=start, unit="hours", dates=dates)
        assert str(shop.start) == "2027-01-11 00:00:00"


def test_times_read_in_bulk_are_checked_like_any_other(read):
    shop = read("job;op;M1;M2\nA;1;1,2,30;007/8/9\nA;2;1,2,30;1.5,2,3\n")
    assert shop.jobs == (({0: (1, 2, 30), 1: (7, 8, 9)}, {0: (1, 2, 30), 1: (1.5, 2, 3)}),)
    for cell, message in (("3,2,4", "a > b"), ("1/2/2008", "is a date")):
        with pytest.raises(InputError, match=f"line 3, column 'M1'.*{message}"):
            read(f"job;op;M1\nA;1;1,2,3\nA;2;{cell}\n")


@pytest.mark.parametrize("due", [datetime.timedelta(hours=5), np.timedelta64(5, "h")])
def test_a_length_of_time_is_no_due_time_in_python(due):
    with pytest.raises(InputError, match=r"'5[: ].*' is a length of time.*number of hours"):
        fjspf.Instance([[{0: 1}]], due_times=[due], unit="hours")
