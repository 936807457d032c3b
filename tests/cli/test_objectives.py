"""The commands under objectives other than the makespan."""

import re

import pytest

import fjspf
from fjspf import benchmarks
from fjspf._bars import Bar

from .commands import QUICK, cli_fixture, rows_of  # noqa: F401

# The least makespan leaves "rush" late. Putting it first makes "long" late, but only at worst.
DUE = fjspf.Instance(
    {"long": [{"A": (4, 5, 6)}, {"B": 5}], "rush": [{"A": 2}]},
    due_times={"long": 12, "rush": 2},
    weights={"long": 3},
)


@pytest.fixture(autouse=True)
def due_file(cli):
    DUE.write("due.json")


def facts(ran):
    assert (ran.status, ran.err) == (0, "")
    return dict(re.split("  +", line, maxsplit=1) for line in ran.out.split("\n\n")[0].splitlines())


@pytest.fixture
def tardy_benchmark(monkeypatch):
    monkeypatch.setattr(benchmarks, "load", lambda name: DUE)
    return next(
        name for name in benchmarks.names() if benchmarks.info(name).objective != "makespan"
    )


def test_solve_reports_the_value_and_the_late_jobs(cli):
    shown = facts(cli("solve due.json --algorithm idpso --iterations 5"))
    assert shown["Objective"] == "tardiness, expected 0.75"
    assert shown["Makespan"].endswith("componentwise rule")
    assert shown["Late jobs"] == "0 of 2 as planned (0 at best, 1 at worst)"
    assert "on the expected tardiness" in shown["Lower bound"]
    shown = facts(cli("solve due.json --objective makespan"))
    assert "Objective" not in shown
    assert shown["Late jobs"] == "1 of 2 as planned (1 at best, 1 at worst)"
    assert shown["Lower bound"].startswith("10 on the expected makespan")


def test_check_keeps_or_changes_the_objective(cli):
    cli(f"solve due.json --objective tardiness {QUICK} -o best.json")
    assert facts(cli("check best.json"))["Objective"] == "tardiness, expected 0.75"
    assert facts(cli("check best.json --objective flow_time"))["Objective"].endswith(" 38")
    assert "needs due times" in cli("check plan.json --objective tardiness").err


def test_only_the_same_objective_improves_a_file_in_place(cli):
    cli(f"solve due.json --objective tardiness {QUICK} -o best.json")
    again = f"solve due.json --initial best.json -o best.json {QUICK} --objective"
    assert cli(f"{again} tardiness").status == 0
    err = cli(f"{again} flow_time").err
    assert "it is an input of this command (--initial), and was planned with --objective tar" in err
    assert cli(f"{again} tardiness".replace("due.json", "best.json")).status == 0


@pytest.mark.parametrize(
    "aim", ["--objective makespan --max-rule rank", "--risk 0.9 --distribution uniform"]
)
def test_a_plan_that_is_improved_in_place_keeps_its_aim(cli, aim):
    def saved_aim():
        plan = fjspf.read_schedule("best.json")
        return plan.objective, plan.max_rule, plan.risk, plan.distribution

    cli(f"solve due.json {aim} --iterations 9 -o best.json")
    before = saved_aim()
    assert cli("solve due.json --initial best.json -o best.json --iterations 9").status == 0
    assert saved_aim() == before != ("tardiness", "componentwise", None, "triangular")


def test_a_bound_of_zero_gives_no_gap(cli):
    fjspf.example("workshop").write("workshop.json")
    shown = facts(cli(f"solve workshop.json --objective tardiness {QUICK}"))
    assert shown["Lower bound"].startswith("0 on the expected tardiness, which says nothing")


def test_a_benchmark_brings_its_objective(cli, tardy_benchmark):
    shown = facts(cli(f"solve {tardy_benchmark} {QUICK}"))
    assert shown["Objective"].startswith("tardiness")
    assert shown["Best known"] == f"expected {benchmarks.info(tardy_benchmark).best_known}"
    assert "Best known" not in facts(cli(f"solve {tardy_benchmark} {QUICK} --objective makespan"))


def test_a_table_gives_each_runs_objective(cli, tardy_benchmark):
    ran = cli(f"solve tiny.json due.json {tardy_benchmark} tiny.json {QUICK} -o runs.csv")
    rows = [(row["objective"], row["value"], row["max_rule"]) for row in rows_of("runs.csv")]
    plain, due = ("makespan", "9.0", "componentwise"), ("tardiness", "0.75", "componentwise")
    assert rows == [plain, due, due, plain]
    assert re.search(r"objective +value.*\n.*tardiness +0\.75", ran.out)


def test_compare_takes_one_objective(cli, tardy_benchmark):
    line = f"compare due.json {tardy_benchmark} {QUICK} --seeds 2 --runs runs.csv"
    assert "choose with --objective" in cli(line.replace("due.json", "tiny.json")).err
    assert "mean tardiness" in cli(line).out
    assert {row["tardiness"] for row in rows_of("runs.csv")} == {"0.75"}
    assert "known" not in cli(f"{line} --objective makespan").out


def test_the_progress_bar_names_the_objective(cli, monkeypatch):
    shown = []
    monkeypatch.setattr(Bar, "set_description_str", lambda _, text, refresh: shown.append(text))
    cli(f"solve due.json --objective tardiness {QUICK} --progress")
    assert shown[-1] == "tardiness 0.75, componentwise rule"


def test_a_table_shows_no_gap_over_a_bound_of_zero(cli):
    fjspf.Instance([[{0: 5}], [{0: 5}]], due_times=[5, 5]).write("pair.json")
    out = cli("solve pair.json --objective tardiness --seeds 2 --iterations 10")[1]
    assert "%" not in out and out.count(" - ") == 2


SUM = "--objective 'Tardiness + 0.5*workload'"


def test_a_sum_is_printed_term_by_term(cli):
    lines = [
        "Objective tardiness + 0.5*workload, expected 6.75",
        "tardiness expected 0.75",
        "workload expected 12, which counts as 6",
    ]
    for line in (f"solve due.json {SUM} --iterations 50 -o sum.csv", "check due.json sum.csv"):
        assert {" ".join(x.split()) for x in cli(line).out.splitlines()} >= set(lines)
    simulated = cli("simulate due.json sum.csv --samples 50")
    assert "mean tardiness + 0.5*workload " in simulated.out
    assert cli("simulate due.json sum.csv --samples 50 --workers 2") == simulated
    assert "workload, expected 12" in cli("check due.json sum.csv --objective workload").out


def test_batches_and_comparisons_take_a_sum(cli):
    assert cli(f"solve due.json {SUM} --seeds 2 --iterations 50 -o runs.csv").status == 0
    found = {(row["objective"], row["value"]) for row in rows_of("runs.csv")}
    assert found == {("tardiness + 0.5*workload", "6.75")}
    ran = cli(f"compare due.json {SUM} --algorithms hybrid --seeds 2 --iterations 50")
    assert ran.status == 0 and "6.75" in ran.out


@pytest.mark.parametrize(
    ("objective", "message"),
    [("speed", "not 'speed'"), ("makespan + -1*cost", "positive"), ("cost", "needs rates")],
)
def test_a_bad_objective_is_a_mistake(cli, objective, message):
    ran = cli(f"solve due.json --objective '{objective}'")
    assert ran.status == 2 and message in ran.err
