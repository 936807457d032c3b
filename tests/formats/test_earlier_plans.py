"""Plans that were made when only a table's jobs, steps, machines and times were read."""

import datetime
import warnings

import numpy as np
import pytest

import fjspf
from fjspf import IgnoredDataWarning, InputError, Instance, Schedule

pytestmark = pytest.mark.filterwarnings("ignore::fjspf.IgnoredDataWarning")

ROWS = ["job,op,machine,Cycle time (h)", "A,1,Saw,2", "A,2,M1,3", "B,1,Saw,4"]


def table(*more, rows=ROWS):
    header, *lines = (f"{row},{cells}".split(",") for row, cells in zip(rows, more, strict=True))
    return [dict(zip(header, line, strict=True)) for line in lines]


@pytest.fixture(params=["json", "csv"])
def saved(request, tmp_path):
    def save(machine="M1"):
        jobs = {"A": [{"Saw": 2}, {machine: 3}], "B": [{"Saw": 4}]}
        plan = Schedule(Instance(jobs), [[(0, 0), (1, 0)], [(0, 1)]])
        plan.write(path := tmp_path / f"plan.{request.param}")
        return path

    return save


def complaint(path, shop):
    with warnings.catch_warnings():
        warnings.simplefilter("error", IgnoredDataWarning)
        try:
            fjspf.read_schedule(path, shop)
        except (InputError, IgnoredDataWarning) as error:
            return str(error)
    return ""


@pytest.mark.parametrize(
    "more",
    [
        ("Due (min),Weight,Customer", "90,2,Acme", "90,2,Acme", "30,1,"),
        ("Family,Setup (min),Wait", "a,0,", "a,0.0,-", "b,,0:00"),
        ("Family,Setup", "a,S1", "a,S2", "b,S1"),
        ("Predecessor,Active,Qty", "none,Y,1", "1,Y,1", ",Y,1"),
        ("Material available", "Y", "Y", "Y"),
    ],
)
def test_columns_that_change_no_time_leave_a_plan_and_a_conversion_alone(saved, tmp_path, more):
    shop = fjspf.read(table(*more))
    assert complaint(saved(), shop) == ""
    shop.write(tmp_path / "shop.fjs")


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        (("Setup", "1", "1", "1"), "without the shop's setups"),
        (("Wait", "9", "0", "0"), "without the shop's waits"),
        (("Predecessor", "", "", "A"), "without the shop's assembly"),
        (("Status", "Done", "", ""), "a status may have left out"),
        (("Done", "N", "N", "Y"), "--column ignore=Done"),
        (("Machine count", "2", "1", "2"), "'Saw' for one machine, but it has a count"),
    ],
)
def test_a_plan_that_left_out_a_limit_is_told_the_cause_and_the_way_out(saved, more, cause):
    said = complaint(saved(), fjspf.read(table(*more)))
    assert cause in said and "--column ignore=" in said
    assert complaint(saved(), fjspf.read(table(*more), columns={"ignore": more[0]})) == ""


def test_a_plan_that_took_a_list_for_one_machine(saved):
    rows = table("Note", "", "", "", rows=[row.replace("M1", "M1/M2") for row in ROWS])
    assert "--no-machine-lists" in complaint(saved("M1/M2"), fjspf.read(rows))
    assert complaint(saved("M1/M2"), fjspf.read(rows, machine_lists=False)) == ""


def test_a_due_time_with_a_unit_of_its_own_does_not_stop_the_reading():
    rows = [{"job": "A", "op": 1, "machine": "M", "time": 2, "due": datetime.timedelta(days=1)}]
    with pytest.warns(IgnoredDataWarning, match="no job has a due date.*--unit"):
        assert fjspf.read(rows) == Instance({"A": [{"M": 2}]})
    assert fjspf.read(rows, unit="hours").due_times == (24,)


@pytest.mark.parametrize("due", [datetime.timedelta(hours=5), np.timedelta64(5, "h")])
def test_a_length_of_time_is_no_due_time(due):
    with pytest.raises(InputError, match=r"'5[: ].*' is a length of time.*number of hours"):
        Instance([[{0: 1}]], due_times=[due], unit="hours")
