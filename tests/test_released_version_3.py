"""Files of format version 3, with the keys and columns that it added. They never change."""

from pathlib import Path

import pytest

import fjspf
from fjspf._cli import main

FILES = Path(__file__).with_name("released") / "version-3"


@pytest.mark.parametrize("format", ["json", "csv", "tsv", "xlsx"])
def test_a_running_plan_opens_with_its_setups_and_its_pause(format):
    shop = fjspf.read(FILES / f"running.{format}")
    plan = fjspf.read_schedule(FILES / f"running-plan.{format}", shop)
    assert plan == fjspf.read_schedule(FILES / "running-plan.json")
    assert (plan.objective, plan.risk, plan.makespan) == ("tardiness", 0.9, (59, 74, 109))
    assert (plan.sequences[0], shop.withdrawn) == ([(1, 0), (0, 0)], {"Spare"})
    assert shop.past_setups == {(2, 0): (0, 4)}
    assert shop.current_setups == {3: ((2, 1), "steel", 0, (15, 20, 30), ())}
    sooner = fjspf.reschedule(plan, 12, down={"Saw": 15}, iterations=0).schedule
    assert sooner.instance.pinned[2, 0].end == (29, 39, 59)


@pytest.mark.parametrize("format", ["json", "xlsx"])
def test_holidays_stay_apart_from_breaks(format):
    shop = fjspf.read(FILES / f"holidays.{format}")
    assert (shop.holidays, shop.replace(holidays=None).breaks) == (((24, 48),), {1: ((6, 7),)})
    assert fjspf.solve(shop, iterations=1).makespan.b == 56


def test_a_report_with_people_and_limits_is_read_back(tmp_path):
    """On the saw's list, the first step has its start, and another operator than was printed."""
    files = [str(FILES / name) for name in ("staffed-plan.json", "staffed-report.xlsx")]
    options = ["--now", "2026-04-02 06:20", "--iterations", "10"]
    assert main(["reschedule", *files, *options, "--output", str(tmp_path / "next.json")]) == 3
    shop = fjspf.read_schedule(tmp_path / "next.json").instance
    assert shop.pinned == {(0, 0): (0, 12, (32, 42, 57))}
    assert shop.pinned_crews[0, 0].run == ("Bob", "Jig")
