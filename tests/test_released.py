"""The two promises: a release's programs still run, and its files still open.

Nothing in released/ is ever changed. The releases themselves wrote the data files there.
"""

import subprocess
import sys
from pathlib import Path

import pytest

import fjspf

RELEASED = Path(__file__).with_name("released")
every_format = pytest.mark.parametrize("format", ["json", "csv", "tsv", "xlsx"])


@pytest.mark.parametrize("program", sorted(RELEASED.glob("program_*.py")), ids=lambda p: p.stem)
def test_a_users_program_still_runs(program, tmp_path):
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def running_plan(format):
    shop = fjspf.read(RELEASED / f"running-v1.{format}")
    return fjspf.read_schedule(RELEASED / f"running-plan-v1.{format}", shop)


@every_format
def test_a_running_shop_of_version_1_opens_whole(format):
    plan = running_plan(format)
    shop = plan.instance
    assert plan == fjspf.read_schedule(RELEASED / "running-plan-v1.json")
    assert shop.job_names == ("Overrun", "Running", "Done", "Dropped", "New")
    assert (shop.now, shop.retired, shop.ready_times[2]) == (10, {4}, (12, 15, 20))
    assert (len(shop.pinned), shop.pinned[1, 1]) == (5, (1, 6, (12, 14, 18)))
    assert (plan.makespan, plan.max_rule) == ((17, 19, 23), "componentwise")


@every_format
def test_version_1_still_knows_what_is_under_way(format):
    """Two operations end at its `now`: one has overrun and goes on, and the other is done."""
    plan = running_plan(format)
    assert plan.instance.under_way == {(0, 0), (1, 1)}
    later = fjspf.reschedule(plan, 11, finished={("Overrun", 0): 11}, iterations=10)
    assert later.schedule.instance.pinned[0, 0].end == (11, 11, 11)
    with pytest.raises(fjspf.InputError, match="it finished at 10"):
        fjspf.reschedule(plan, 11, finished={("Dropped", 0): 11})


def test_a_plan_with_a_pin_in_the_future_still_opens():
    plan = fjspf.read_schedule(RELEASED / "future-pin-plan-v1.json")
    assert (plan.instance.pinned[0, 0].start, plan.makespan) == (100, (150, 150, 150))
    with pytest.raises(fjspf.InputError, match="'Service'"):
        fjspf.solve(plan.instance)
