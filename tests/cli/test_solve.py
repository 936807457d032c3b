"""`fjspf solve` on one file. test_process.py has what needs a real process."""

import json
import re
import runpy
import shlex
from pathlib import Path

import pytest

import fjspf
from cli.commands import ENDLESS, QUICK, TINY, press_ctrl_c_in_the_run_with_seed, rows_of
from cli.commands import cli_fixture as cli_fixture


def test_solve_prints_the_figures_and_the_plan(cli):
    status, out, err = cli("solve tiny.json")
    lines = out.splitlines()
    assert (status, err) == (0, "")
    assert lines.pop(3).startswith("Simulated    50% of 10,000 runs end by ")
    assert lines[:4] == [
        "Instance     tiny: 2 jobs, 3 operations, 4 machines",
        "Makespan     (6, 8, 14), expected 9.0, componentwise rule",
        "Guaranteed   6 to 14",
        "Lower bound  9, gap 0.00%, proven optimal",
    ]
    plan = ["Saw    Shaft.1 0-2", "Lathe  Shaft.2 2-6", "Drill  Pin.1 0-8", "Spare  idle"]
    assert lines[-4:] == plan


def test_solve_passes_on_its_options_and_saves_every_output(cli):
    options = "--algorithm idpso --max-rule rank --iterations 7 --seed 3 --workers 2"
    ran = cli(f"solve shop.json {options} -o a.json --output a.csv -o {{name}}{{seed}}.xlsx")
    shop = fjspf.example()
    result = fjspf.solve(shop, "idpso", max_rule="rank", iterations=7, seed=3, workers=2)
    assert f"{result.makespan}, expected {result.makespan.expected}, rank" in ran.out
    for path in ("a.json", "a.csv", "shop3.xlsx"):
        assert fjspf.read_schedule(path, shop) == result.schedule
    assert "stop: target" in cli("solve shop.json --target 999").out
    assert "stop: time_limit" in cli("solve shop.json --time-limit 0").out


@pytest.mark.parametrize(
    "line",
    [
        f"solve shop.json {QUICK} --plot-kind convergence",
        "check plan.json --plot-kind fuzzy",
        f"demo {QUICK} --plot-machine Mill",
        "simulate plan.json --deadline 9",
        "compare tiny.json --seeds 2 --iterations 1",
    ],
)
def test_plots_are_saved(cli, line):
    assert cli(f"{line} --plot picture.svg").status == 0
    assert "<svg" in Path("picture.svg").read_text()


def test_a_schedule_is_improved_in_place_only_under_its_own_rule(cli):
    good = fjspf.solve(fjspf.example(), "idpso-refined", max_rule="rank", iterations=50).schedule
    good.write("good.json")
    line = "solve shop.json --time-limit 0 --initial good.json --output good.json"
    assert cli(line).status == 0
    saved = fjspf.read_schedule("good.json")
    assert saved.max_rule == "rank" and saved.makespan <= good.makespan
    assert "it is an input" in cli(f"{line} --max-rule componentwise").err


def test_a_plan_from_before_a_change_of_times_is_a_start(cli):
    fjspf.Instance([[{0: 1}, {1: 1}], [{2: 50}]], machine_names=TINY.machine_names).write(
        "new.json"
    )
    assert "(50, 50, 50)" in cli("solve new.json --initial plan.json").out
    assert "it is an input" in cli("solve new.json --initial plan.json -o plan.json").err


def test_a_large_plan_is_cut_short_unless_all_is_asked_for(cli):
    fjspf.generate(150, 60, flexibility=0.05).write("large.json")
    lines = cli(f"solve large.json {QUICK} --output large-plan.json").out.splitlines()
    assert len(lines) < 70
    assert "... and 10 more machines" in lines
    assert max(len(line) for line in lines if line.startswith("M")) < 80
    plan = cli("check large-plan.json --full").out.partition("start-end)")[2]
    assert plan.count("J") == 750


def test_ctrl_c_prints_and_saves_the_best_so_far(cli, monkeypatch):
    press_ctrl_c_in_the_run_with_seed(0, monkeypatch)
    status, out, err = cli(f"solve shop.json {ENDLESS} --output best.json")
    assert (status, err.count("\n")) == (130, 1)
    assert str(fjspf.read_schedule("best.json").makespan) in out


def test_a_benchmark_goes_by_its_name_unless_a_file_has_it(cli, shared, monkeypatch):
    monkeypatch.setenv("FJSPF_DATA", str(shared / "instances"))
    out = cli(f"solve lei01 {QUICK}").out
    assert "lei01: 10 jobs, 40 operations" in out
    assert f"Best known   expected {fjspf.benchmarks.info('lei01').best_known}" in out
    assert "Best known   expected 50.25" in cli(f"solve lei05 {QUICK}").out
    assert "Best known   expected 49.75" in cli(f"solve lei05 {QUICK} --max-rule rank").out
    assert "Best known" not in cli("solve lei05 --iterations 9 --risk mean").out
    TINY.write("lei01", "json")
    assert "Best known" not in cli(f"solve lei01 {QUICK}").out


@pytest.mark.slow
@pytest.mark.parametrize("max_rule", ["rank", "componentwise"])
def test_the_judge_accepts_the_schedule_of_every_benchmark_file(cli, shared, max_rule):
    judge = runpy.run_path(str(shared / "judge.py"))
    files = sorted((shared / "instances").glob("*/*"))
    assert len(files) == 57
    line = f"solve {shlex.join(map(str, files))} --iterations 2 --max-rule {max_rule}"
    assert cli(f"{line} --output {{name}}.json").status == 0
    for file in files:
        saved = json.loads(Path(f"{file.stem}.json").read_text())
        assert saved["max_rule"] == max_rule
        found = judge["makespan"](judge["read"](file), saved["sequences"], max_rule)
        assert list(found) == saved["makespan"], file.name


def test_a_risk_is_reported_stored_and_tabled(cli):
    ran = cli("solve shop.json --risk 0.9 --iterations 5000 --output safe.json")
    assert re.search(r"Objective +0.9 quantile of makespan [\d.]+ \+- [\d.]+, on fresh", ran.out)
    assert "0.9 quantile of makespan over sampled runs" in cli("check safe.json").out
    cli("solve shop.json --risk mean --iterations 100 --seeds 2 --output runs.csv")
    assert {(row["risk"], float(row["standard_error"]) > 0) for row in rows_of("runs.csv")} == {
        ("mean", True)
    }
    ran = cli("solve shop.json --risk 90")
    assert ran.status == 2 and "a quantile from 0 to 1" in ran.err
