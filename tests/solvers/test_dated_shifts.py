"""Hours that are given for a date never come round again within a plan."""

import pytest

import fjspf


def shop(before, time):
    jobs = {"A": [{"Mill": before}, {"Saw": time}]}
    return fjspf.Instance(jobs, start="2026-03-02", unit="hours", shifts={"Saw": "2026-03-02 6-14"})


def test_work_that_just_fits_its_dates_is_planned():
    assert fjspf.solve(shop(12, 2), iterations=10).value == 14


@pytest.mark.parametrize(("before", "time"), [(13, 2), (20, 1), (1, 9), (12, (1, 2, 3))])
def test_work_past_the_last_date_is_refused(before, time):
    with pytest.raises(fjspf.InputError, match=r"'Saw' end at 2026-03-02 14:00.*job 'A'"):
        fjspf.solve(shop(before, time), iterations=10)


def test_shifts_in_numbers_repeat_however_long_they_close():
    shifts = {"period": 168_000, "open": [(0, 112_000)]}
    long = fjspf.Instance([[{0: 113_000}]], start="2026-03-02", unit="hours", shifts=shifts)
    assert fjspf.solve(long, iterations=1).value == 169_000
