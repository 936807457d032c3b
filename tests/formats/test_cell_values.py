"""What a planner's cells say: durations, quantities, dates, priorities and lists of machines."""

import datetime
import re

import pytest

import fjspf
from fjspf import InputError

from .planners import ONE, work_of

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
    shop, _ = read(f"job,op,machine,{heading},qty\nA,1,M,{cell},10\n", unit="minutes")
    assert work_of(shop) == [[{"M": minutes}]]


def test_a_time_is_for_the_lot_unless_something_says_otherwise(read):
    text = f"{ONE},Customer,Qty\nA,1,M,2,Acme,10\n"
    shop, warning = read(text)
    assert work_of(shop) == [[{"M": 2}]]
    assert re.match("took each time for the whole lot.*'Qty'.*--per-piece.*'Customer'", warning)
    assert work_of(read(text, per_piece=True)[0]) == [[{"M": 20}]]
    assert "Qty" not in read(text, per_piece=False)[1]


def test_dates_are_never_guessed(read):
    text = f"{ONE},release,due\nA,1,M,1,03/03/2026,03/04/2026\n"
    with pytest.raises(InputError, match=r"line 2.*day or the month first.*--dates"):
        read(text, **MARCH)
    assert read(text, dates="month-first", **MARCH)[0].due_times == (66,)
    shop, _ = read(text + "B,1,M,1,2 Mar 2026 1:00 pm,13/03/2026 06:00\n", **MARCH)
    assert (shop.due_times, [t.b for t in shop.release_times]) == ((786, 264), [18, 7])
    with pytest.raises(InputError, match="--start"):
        read(text)


@pytest.mark.parametrize("due", ["ASAP", "2026-03-04", "46085"])
def test_due_dates_that_cannot_be_used_fail_only_their_objective(read, due):
    shop, warning = read(f"{ONE},Due date\nA,1,M,1,{due}\n")
    assert "no job has a due date" in warning and shop.carried == {0: {"Due date": due}}
    with pytest.raises(InputError, match="needs due times"):
        fjspf.solve(shop, objective="tardiness")


@pytest.mark.parametrize("number", ["46085", "46085.25", "20260304"])
@pytest.mark.parametrize("heading", ["Release", "Ready", "Due"])
def test_a_date_saved_as_a_number_is_named(read, heading, number):
    text = f"{ONE},{heading}\nA,1,M,1,{number}\nB,1,N,1,0\n"
    assert f"{number} looks like a date saved as a number" in read(text, **MARCH)[1]
    assert read(text)[1] == ""  # nothing says that this shop has dates
    assert read(text.replace(heading, f"{heading} (h)"), **MARCH)[1].count("a date") == 0
    assert read(text + "C,1,O,1,90\n", **MARCH)[1] == ""


def test_a_release_under_a_dates_heading_is_doubted_without_a_start(read):
    shop, warning = read(f"{ONE},Release date\nA,1,M,1,46085\n")
    assert shop.release_times[0].b == 46085 and "looks like a date" in warning


@pytest.mark.filterwarnings("error")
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
    shop, warning = read(
        f"{ONE},{headings}\nA,1,M,1,{cells}\n", dates="day-first", **MARCH, **options
    )
    assert (shop.due_times, shop.release_times[0].b, warning) == ((28,), 1.5, "")


def test_an_hour_needs_its_date_but_a_date_no_hour(read):
    text = f"{ONE},Due date,Due time\nA,1,M,1,2026-03-03,10:00\nB,1,M,1,2026-03-03,\n"
    assert read(text, **MARCH)[0].due_times == (28, 42)
    for day in ("", "30"):
        assert "a time of day with no date" in read(f"{text}C,1,M,1,{day},9:00\n", **MARCH)[1]
    shop, warning = read(f"{ONE},Release,Arrival\nA,1,M,1,5,8:00\n")
    assert shop.release_times[0].b == 5 and "did not use the column 'Arrival'" in warning


@pytest.mark.parametrize("written", [str, datetime.datetime.isoformat, lambda cell: cell])
def test_a_date_beside_an_hour_may_have_midnight_but_no_other_time(written):
    def order(hour):
        day = written(datetime.datetime(2026, 3, 3, hour))
        return [{"job": "A", "machine": "M", "time": 1, "Due date": day, "Due time": "10:00"}]

    assert fjspf.read(order(0), **MARCH).due_times == (28,)
    with pytest.warns(fjspf.IgnoredDataWarning, match="has two times of day"):
        assert fjspf.read(order(15), **MARCH).due_times == (None,)


def test_minutes_and_seconds_are_doubted_in_any_row(read):
    rows = "".join(f"J{job},1,M,5:00\n" for job in range(2000))
    assert "'60:00' for hours and minutes" in read(f"{ONE}\n{rows}Z,1,M,60:00\n")[1]


def test_a_heading_that_stands_twice_cannot_be_named(read):
    text = "job,op,machine,Setup,Unit,Time,Note,Unit\nA,1,M,5,MIN,2,,H\n"
    with pytest.raises(InputError, match="all hold units of time"):
        read(text)
    with pytest.raises(InputError, match="2 columns are headed 'Unit': rename"):
        read(text, columns={"unit": "Unit"})
    assert read(text, columns={"ignore": "Unit"})[1] == ""


@pytest.mark.parametrize(
    ("headings", "cells", "minutes"),
    [
        *[("Pcs/hr", "20", 150), ("Run rate (pieces per min)", "25", 2), ("UPH", "100", 30)],
        *[("Time per 100", "8", 4), ("Hrs/1000", "2", 6), ("min per 10 pcs", "3", 15)],
        *[("h/pc", "0.1", 300), ("Time,Base Qty", "8,100", 4), ("Est Run Hrs", "2", 120)],
        *[("Run,Run Method", "20,Parts/Hr", 150), ("Run,Run Method", "2,Min/Part", 100)],
        *[("Run,Run Method", "2,FixedHrs", 120), ("Time,Pcs/hr", "7,20", 7)],
        ("Setup,Unit,Time,Unit", "5,MIN,2,H", 120),
        ("Setup,Unit,Machine time,Unit,Labor time,Unit", "5,MIN,2,H,1,S", 120),
        *[("Machine time,Machine time unit", "2,H", 120), ("Cycle time UoM,Cycle", "S,6", 5)],
    ],
)
def test_rates_and_base_quantities(read, headings, cells, minutes):
    shop, _ = read(f"SO,op,machine,qty,{headings}\nA,1,M,50,{cells}\n", unit="minutes")
    assert work_of(shop) == [[{"M": minutes}]]


@pytest.mark.parametrize(
    ("heading", "minutes", "said"),
    [
        *[("kg/h", 20, "plain times"), ("Run Rate", 20, "plain times")],
        *[("Dauer (Std.)", 20, "if 'std' is another unit"), ("Durée (heures)", 1200, "")],
        *[("Cadence (pièces/h)", 150, ""), ("Time (est)", 20, ""), ("Time/min", 20, "")],
    ],
)
def test_a_heading_whose_unit_is_not_known_is_doubted(read, heading, minutes, said):
    text = f"job,op,machine,qty,{heading}\nA,1,M,50,20\n"
    options = {} if "pièces" in heading else {"per_piece": False}
    shop, warning = read(text, unit="minutes", columns={"time": heading}, **options)
    assert work_of(shop) == [[{"M": minutes}]]
    assert said in warning if said else warning == ""


def test_a_rate_is_turned_over_or_refused(read):
    text = "job,op,machine,qty,Pcs/hr\nA,1,M,60,10/20/30\n"
    assert read(text)[0].jobs[0][0][0] == (2, 3, 6)
    with pytest.raises(InputError, match=r"line 2.*a rate is a number above 0"):
        read(text.replace("10/", "0/"))
    with pytest.raises(InputError, match="a rate is no time for a lot"):
        read(text, per_piece=False)
    with pytest.raises(InputError, match=r"'Base Qty'.*for 0 pieces"):
        read(f"{ONE},qty,Base Qty\nA,1,M,1,5,10\nA,2,M,1,5,0\n")


@pytest.mark.parametrize(
    ("cells", "machines", "said"),
    [
        (["M1/M2"], ["M1", "M2"], ""),
        (["Lathe 1", "Lathe 2", "Lathe 1/2"], ["Lathe 1", "Lathe 2"], ""),
        (["110", "120", "110/120"], ["110", "120"], ""),
        (["Mill", "Mill/Turn"], ["Mill", "Mill/Turn"], "'Mill/Turn' for one machine"),
        (["Saw, big", "Saw, small"], ["Saw, big", "Saw, small"], "--machine-lists"),
        (["Saw, Mill"], ["Saw", "Mill"], "--no-machine-lists"),
        (["Saw", "Mill", "Saw Mill"], ["Saw", "Mill", "Saw Mill"], "a machine of its own"),
        (["M1-M3"], ["M1-M3"], "a machine of its own"),
    ],
)
def test_a_cell_is_a_list_of_machines_on_evidence(read, cells, machines, said):
    text = ONE + "".join(f'\nA,{step},"{cell}",1' for step, cell in enumerate(cells))
    shop, warning = read(text)
    assert list(shop.machine_names) == machines
    assert said in warning and bool(said) == bool(warning)
    assert set(read(text, machine_lists=False)[0].machine_names) == set(cells)
    assert not set(",/") & set("".join(read(text, machine_lists=True)[0].machine_names))


def test_a_move_adds_to_the_wait_and_a_column_of_zeros_is_passed_over(read):
    shop, _ = read(f"{ONE},Wait time,Drying time,Move time\nA,1,M,1,0,2,3\nA,2,M,1,0,,4\n")
    assert [wait.b for wait in shop.waits.values()] == [5, 4]


def test_a_start_is_written_like_any_date(read):
    text = f"{ONE}\nA,1,M,1\n"
    with pytest.raises(InputError, match=r"start: '11/01/2027' could have the day .*--dates"):
        read(text, start="11/01/2027", unit="hours")
    for start, dates in (("11/01/2027", "day-first"), ("11 Jan 2027", None)):
        shop, _ = read(text, start=start, unit="hours", dates=dates)
        assert str(shop.start) == "2027-01-11 00:00:00"


def test_times_read_in_bulk_are_checked_like_any_other(read):
    shop, _ = read("job;op;M1;M2\nA;1;1,2,30;007/8/9\nA;2;1,2,30;1.5,2,3\n")
    assert shop.jobs == (({0: (1, 2, 30), 1: (7, 8, 9)}, {0: (1, 2, 30), 1: (1.5, 2, 3)}),)
    for cell, message in (("3,2,4", "a > b"), ("1/2/2008", "is a date")):
        with pytest.raises(InputError, match=f"line 3, column 'M1'.*{message}"):
            read(f"job;op;M1\nA;1;1,2,3\nA;2;{cell}\n")
