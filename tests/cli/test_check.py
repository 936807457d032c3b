"""`fjspf check` on plans whose times were edited."""

from pathlib import Path

import pytest

import fjspf
from cli.commands import cli_fixture  # noqa: F401

SHOP = fjspf.Instance({"A": [{"Saw": 8}], "B": [{"Drill": 6}, {"Saw": 3}], "C": [{"Saw": 1}]})


def overlaps(ran):
    assert ran.status == 0
    return [line.strip() for line in ran.out.splitlines() if " starts at " in line]


def test_overlaps_are_named_before_the_new_times(cli):
    SHOP.write("small.json")
    rows = ["job,operation,machine,start,end", "A,1,Saw,0,8", "B,2,Saw,2,5", "C,1,Saw,7,8"]
    Path("edited.csv").write_text("\n".join([*rows, "B,1,Drill,0,6"]))
    ran = cli("check small.json edited.csv")
    assert overlaps(ran) == [
        "B.2 (line 3) starts at 2, but A.1 (line 2) ends at 8, on machine 'Saw'",
        "C.1 (line 4) starts at 7, but A.1 (line 2) ends at 8, on machine 'Saw'",
        "B.2 (line 3) starts at 2, but B.1 (line 5) ends at 6, in the order of the work",
    ]
    assert ran.out.startswith("As it is written, edited.csv has 3 overlaps")
    assert "feasible only with new times" in ran.out


def test_work_with_no_end_takes_its_own_time(cli):
    SHOP.write("small.json")
    rows = "job,operation,machine,start A,1,Saw,0 B,1,Drill,0 B,2,Saw,8 C,1,Saw,10"
    Path("edited.csv").write_text(rows.replace(" ", "\n"))
    assert overlaps(cli("check small.json edited.csv")) == [
        "C.1 (line 5) starts at 10, but B.2 (line 4) ends at 11, on machine 'Saw'"
    ]


@pytest.mark.parametrize("rule", ["rank", "componentwise"])
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_plan_as_it_was_written_has_none(cli, rule, ending):
    """Under the rank rule, the middle parts of these times do overlap."""
    shop = fjspf.Instance({"A": [{"Saw": (1, 8, 9)}], "B": [{"Drill": (6, 6, 12)}, {"Saw": 0.1}]})
    shop.write("small.json")
    fjspf.Schedule(shop, [[(0, 0), (1, 1)], [(1, 0)]], rule).write(f"plan.{ending}")
    assert overlaps(cli(f"check small.json plan.{ending}")) == []
