"""What the terminal says of a plan, and `--report`."""

import re
from pathlib import Path

import pytest

import fjspf

from .commands import QUICK, cli_fixture  # noqa: F401

LONG = "Housing of the {} gearbox, cast iron"
DATED = fjspf.Instance(
    {
        LONG.format("left"): [{"Saw": (50, 60, 90)}],
        LONG.format("right"): [{"Saw": 90}, {"Saw": 30}],
    },
    start="2026-03-02 14:00",
    unit="minutes",
    shifts="Mon-Fri 8-16",
    setups={(0, 0): 10},
    due_times=["2026-03-02 15:15", "2026-03-02"],
)


@pytest.fixture(autouse=True)
def dated_files(cli):
    DATED.write("dated.json")
    fjspf.Schedule(DATED, [[(0, 0), (1, 0), (1, 1)]]).write("dated-plan.json")


def test_the_plan_books_no_machine_twice(cli):
    shop = fjspf.Instance({"A": [{"Saw": (1, 8, 9)}], "B": [{"Drill": (6, 6, 12)}, {"Saw": 30}]})
    fjspf.Schedule(shop, [[(0, 0), (1, 1)], [(1, 0)]]).write("rank.json")
    assert "A.1 0-8, B.2 8-38" in cli("check rank.json").out


def test_a_dated_plan_has_days_setups_and_short_names(cli):
    assert cli("check dated-plan.json").out.splitlines()[-3:] == [
        "Saw  Mon 02 Mar  setup 14:00-14:10, Housing of the l…st iron.1 14:10-15:10",
        "                 Housing of the r…st iron.1 15:10-Tue 03 Mar 08:40",
        "     Tue 03 Mar  Housing of the r…st iron.2 08:40-09:10",
    ]


def test_late_jobs_are_named_and_so_are_those_at_risk(cli):
    chance = fjspf.simulate(fjspf.read_schedule("dated-plan.json")).on_time[0]
    table = cli("check dated-plan.json").out.split("\n\n")[1].splitlines()
    assert [re.split("  +", line.strip())[1:] for line in table[1:]] == [
        ["late", "Mon 02 Mar", "Tue 03 Mar 09:10", "0%"],
        ["at risk", "Mon 02 Mar 15:15", "Mon 02 Mar 15:10", f"{chance:.0%}"],
    ]


def test_the_simulated_ends_stand_beside_the_fuzzy_one(cli):
    median, safe = fjspf.simulate(fjspf.read_schedule("plan.json")).quantile([0.5, 0.9])
    for line in ("solve tiny.json", "check plan.json", "simulate plan.json"):
        assert f"50% of 10,000 runs end by {median:.3f}, 90% by {safe:.3f}" in cli(line).out


@pytest.mark.parametrize("more", ["", "--seeds 2"])
def test_due_dates_are_planned_for_unless_another_objective_is_given(cli, more):
    def shown(line):
        return "".join(cli(f"{line} {QUICK} {more}")[1:])

    assert re.search("tardiness.*of 2 as planned", shown("solve dated.json"), re.S)
    told = shown("solve dated.json --objective makespan")
    assert "of 2 as planned" in told and "tardiness" not in told + shown("solve tiny.json")


def test_reports_are_saved(cli):
    pytest.importorskip("plotly")
    assert (
        "Saved a.xlsx, a.html"
        in cli(f"solve dated.json {QUICK} --report a.xlsx --report a.html").out
    )
    assert cli(f"solve tiny.json {QUICK} --seeds 2 --report {{name}}{{seed}}.xlsx").status == 0
    assert all(
        Path(name).read_bytes()[:2] == b"PK" for name in ("a.xlsx", "tiny0.xlsx", "tiny1.xlsx")
    )
    assert Path("a.html").read_text("utf-8").startswith("<!DOCTYPE html>")


def test_a_plot_takes_a_window_and_machines(cli, monkeypatch):
    asked = {}
    monkeypatch.setattr(fjspf.Schedule, "plot", lambda _, path, **view: asked.update(view))
    view = "--plot-from 30 --plot-to 2026-03-02 --plot-machine Saw"
    assert cli(f"solve dated.json {QUICK} --plot a.png {view}").status == 0
    assert asked == {"kind": "gantt", "window": (30, "2026-03-02"), "machines": ["Saw"]}
