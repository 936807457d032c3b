"""The commands, run in this process. test_cli_process.py has what needs a real one."""

import csv
import io
import json
import os
import runpy
import shlex
import signal
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import fjspf
from fjspf import study
from fjspf._cli import COMMANDS, main
from fjspf._solvers.run import Run

QUICK = "--algorithm idpso --iterations 2"
ENDLESS = "--algorithm idpso --time-limit 60"
TINY = fjspf.Instance(
    {"Shaft": [{"Saw": (1, 2, 9)}, {"Lathe": (3, 4, 5)}], "Pin": [{"Drill": (6, 8, 9)}]},
    machine_names=["Saw", "Lathe", "Drill", "Spare"],
    name="tiny",
)


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds tiny.json, its plan.json and shop.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FJSPF_DATA", str(tmp_path))
    monkeypatch.setenv("COLUMNS", "80")
    TINY.write("tiny.json")
    fjspf.solve(TINY, iterations=1).schedule.write("plan.json")
    fjspf.example().write("shop.json")
    return lambda line: Ran(main(shlex.split(line)), *capsys.readouterr())


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(Run, "offer", lambda *_: pytest.fail("a search began"))


def rows_of(path, **dialect):
    return list(csv.DictReader(io.StringIO(Path(path).read_text("utf-8-sig")), **dialect))


def folder_contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def press_ctrl_c_in_the_run_with_seed(seed, monkeypatch):
    offer, presses = Run.offer, [signal.SIGINT]

    def offer_and_press(run, plan):
        kept = offer(run, plan)
        if run.seed == seed and presses:
            signal.raise_signal(presses.pop())
        return kept

    monkeypatch.setattr(Run, "offer", offer_and_press)


def test_solve_prints_the_figures_and_the_plan(cli):
    status, out, err = cli("solve tiny.json")
    lines = out.splitlines()
    assert (status, err) == (0, "")
    assert lines[:4] == [
        "Instance     tiny: 2 jobs, 3 operations, 4 machines",
        "Makespan     (6, 8, 9), expected 7.75, rank rule",
        "Guaranteed   6 to 14",
        "Lower bound  7.75, gap 0.00%, proven optimal",
    ]
    plan = ["Saw    Shaft.1 0-2", "Lathe  Shaft.2 2-6", "Drill  Pin.1 0-8", "Spare  idle"]
    assert lines[-4:] == plan


def test_solve_passes_on_its_options_and_saves_every_output(cli):
    options = "--algorithm idpso --max-rule componentwise --iterations 7 --seed 3 --workers 2"
    ran = cli(f"solve shop.json {options} -o a.json --output a.csv -o {{name}}{{seed}}.xlsx")
    shop = fjspf.example()
    result = fjspf.solve(shop, "idpso", max_rule="componentwise", iterations=7, seed=3, workers=2)
    assert f"{result.makespan}, expected {result.makespan.expected}, componentwise" in ran.out
    for path in ("a.json", "a.csv", "shop3.xlsx"):
        assert fjspf.read_schedule(path, shop) == result.schedule
    assert "stop: target" in cli("solve shop.json --target 999").out
    assert "stop: time_limit" in cli("solve shop.json --time-limit 0").out


@pytest.mark.parametrize(
    "line",
    [
        f"solve shop.json {QUICK} --plot-kind convergence",
        "check plan.json --plot-kind fuzzy",
        f"demo {QUICK}",
        "simulate plan.json --deadline 9",
        "compare tiny.json --seeds 2 --iterations 1",
    ],
)
def test_plots_are_saved(cli, line):
    assert cli(f"{line} --plot picture.svg").status == 0
    assert "<svg" in Path("picture.svg").read_text()


def test_a_schedule_is_improved_in_place_only_under_its_own_rule(cli):
    good = fjspf.solve(fjspf.example(), "idpso-refined", iterations=50).schedule
    good.write("good.json")
    line = "solve shop.json --time-limit 0 --initial good.json --output good.json"
    assert cli(line).status == 0
    assert fjspf.read_schedule("good.json").makespan <= good.makespan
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


def test_many_runs_give_a_table_in_order_and_each_schedule(cli):
    line = f"solve shop.json {QUICK} tiny.json --seeds 4-6 --parallel 3"
    status, out, err = cli(f"{line} -o runs.csv -o runs.tsv -o {{name}}-{{seed}}.json")
    results = fjspf.solve_many([fjspf.example(), TINY], [4, 5, 6], algorithm="idpso", iterations=2)
    rows = rows_of("runs.csv")
    assert (status, err) == (0, "")
    assert rows == rows_of("runs.tsv", delimiter="\t")
    for row, printed, result in zip(rows, out.splitlines()[1:], results, strict=True):
        assert (int(row["seed"]), float(row["expected"])) == (result.seed, result.makespan.expected)
        assert int(row["guaranteed_c"]) == result.schedule.guaranteed.c
        assert f"{result.makespan}" in printed
        saved = f"{Path(row['instance']).stem}-{result.seed}.json"
        assert fjspf.read_schedule(saved) == result.schedule


@pytest.mark.parametrize(("text", "seeds"), [("3", "0 1 2"), ("2-3", "2 3"), ("7,1", "7 1")])
def test_seeds_are_a_count_a_range_or_a_list(cli, text, seeds):
    lines = cli(f"solve tiny.json {QUICK} --seeds {text}").out.splitlines()
    assert [line.split()[1] for line in lines[1:]] == seeds.split()


def test_a_bad_file_among_many_loses_nothing(cli):
    Path("cut.json").write_text("{")
    status, _, err = cli(f"solve tiny.json cut.json gone.txt shop.json {QUICK} --seeds 2 -o t.csv")
    assert status == 2
    assert [line.split(": ")[2] for line in err.splitlines()] == ["cut.json", "gone.txt"]
    assert [row["instance"] for row in rows_of("t.csv")] == ["tiny.json"] * 2 + ["shop.json"] * 2


def test_a_failed_run_among_many_is_named_and_loses_nothing(cli, monkeypatch):
    result = Run.result
    monkeypatch.setattr(Run, "result", lambda run: 1 / 0 if run.seed == 1 else result(run))
    status, out, err = cli(f"solve tiny.json {QUICK} --seeds 3")
    assert (status, err.count("\n")) == (1, 1)
    assert "(tiny.json, seed 1)" in err
    assert [line.split()[1] for line in out.splitlines()[1:]] == ["0", "2"]


def test_an_initial_schedule_that_fits_one_file_of_many(cli):
    status, out, err = cli(f"solve shop.json tiny.json {QUICK} --initial plan.json")
    assert status == 2
    assert "shop.json" in err
    assert [line.split()[0] for line in out.splitlines()] == ["instance", "tiny.json"]


def test_an_old_table_stays_if_there_is_no_row(cli):
    Path("t.csv").write_text("old")
    assert cli("solve gone.txt lost.txt -o t.csv").status == 2
    assert Path("t.csv").read_text() == "old"


def test_ctrl_c_among_many_keeps_the_finished_and_the_running(cli, monkeypatch):
    press_ctrl_c_in_the_run_with_seed(1, monkeypatch)
    line = f"solve shop.json {ENDLESS} --seeds 9 --parallel 2 -o t.csv -o {{seed}}.json"
    assert cli(line).status == 130
    rows = rows_of("t.csv")
    assert [row["seed"] for row in rows] in (["0", "1"], ["1"])
    assert rows[-1]["stop_reason"] == "interrupted"
    assert fjspf.read_schedule("1.json").makespan.expected == float(rows[-1]["expected"])


def test_a_file_name_stays_text_in_the_table(cli):
    TINY.write("=Fräse.json")
    cli(f"solve =Fräse.json {QUICK} --seeds 2 -o t.csv")
    assert [row["instance"] for row in rows_of("t.csv")] == ["'=Fräse.json"] * 2


def test_check_takes_a_json_schedule_alone_or_any_with_its_instance(cli):
    assert "plan.json is feasible" in cli("check plan.json --output plan.csv").out
    assert "(6, 8, 9), expected 7.75, rank rule" in cli("check tiny.json plan.csv").out
    ran = cli("check tiny.json --max-rule componentwise plan.json")
    assert "(6, 8, 14), expected 9.0, componentwise rule" in ran.out


def test_check_names_a_false_makespan(cli):
    plan = json.loads(Path("plan.json").read_text())
    Path("plan.json").write_text(json.dumps(plan | {"makespan": [1, 2, 3]}))
    status, out, err = cli("check tiny.json plan.json")
    assert (status, out) == (2, "")
    assert "(1, 2, 3)" in err


def test_the_schedule_has_reading_options_of_its_own(cli):
    cli("check plan.json --output plan.csv")
    Path("plan.csv").write_text(Path("plan.csv").read_text(), encoding="cp500")
    assert cli("check tiny.json plan.csv").status == 2
    assert cli("check tiny.json plan.csv --schedule-encoding cp500").status == 0


def test_convert_and_generate_write_what_the_library_does(cli):
    assert cli("convert shop.json shop.csv").status == 0
    assert cli("convert shop.csv shop.data --to json").status == 0
    assert fjspf.read("shop.data") == fjspf.example()
    settings = "--jobs 3 --machines 4 --operations 2 --flexibility 1 --spread 0.9 --seed 5"
    Path("piped.json").write_text(cli(f"generate {settings}").out)
    cli(f"generate {settings} --output made.fjs")
    made = fjspf.generate(3, 4, operations=2, flexibility=1, spread=0.9, seed=5)
    assert fjspf.read("piped.json") == fjspf.read("made.fjs") == made


def test_simulate_shows_the_librarys_figures(cli):
    ran = cli("simulate plan.json --deadline 8 --samples 500 --seed 4 --distribution uniform")
    simulation = fjspf.simulate(fjspf.read_schedule("plan.json"), 500, 4, "uniform")
    rows = [line.split() for line in ran.out.splitlines()]
    shares = [0.05, 0.5, 0.8, 0.95, 0.99]
    assert f"8 is met in {simulation.chance(8):.1%}" in ran.out
    assert ["Makespan", *(f"{time:.4g}" for time in simulation.quantile(shares))] in rows
    assert ["Pin", *(f"{time:.4g}" for time in simulation.job_quantiles(shares)[1])] in rows
    assert ["Pin.1", f"{simulation.criticality[1][0]:.1%}"] in rows


def test_a_chance_short_of_certain_is_never_printed_as_certain(cli):
    latest = fjspf.simulate(fjspf.read_schedule("plan.json")).makespans.max()
    assert "over 99.9%" in cli(f"simulate plan.json --deadline {latest - 1e-9}").out
    assert "met in 100.0%" in cli("simulate plan.json --deadline 14").out


def test_compare_prints_and_saves_the_librarys_tables(cli):
    line = "compare shop.json tiny.json --algorithms idpso,idpso-refined --seeds 3 --iterations 2"
    status, out, err = cli(f"{line} -o summary.csv --tests tests.md --runs runs.csv")
    shops = {"shop": fjspf.example(), "tiny": TINY}
    comparison = study.compare(shops, ["idpso", "idpso-refined"], range(3), iterations=2)
    assert (status, err) == (0, "")
    assert str(comparison.tests()) in out
    assert Path("tests.md").read_text() == comparison.tests().to_markdown()
    bests = [str(row["best"]) for row in comparison.summary().records()]
    assert [row["best"] for row in rows_of("summary.csv")] == bests
    assert len(rows_of("runs.csv")) == 12


def test_settings_and_noise_can_be_compared(cli):
    line = "compare shop.json --iterations 2 --seeds 1 --noise 5 --runs runs.csv"
    assert cli(f"{line} --algorithms 'idpso(population=3, w=0.5)'").status == 0
    settings = fjspf.IDPSO(population=3, w=0.5)
    runs = study.compare(fjspf.example(), [settings, study.Noisy(settings, 5)], [0], iterations=2)
    expected = [(row["algorithm"], row["expected"]) for row in runs.runs().records()]
    assert [(row["algorithm"], float(row["expected"])) for row in rows_of("runs.csv")] == expected


def test_ctrl_c_in_compare_keeps_the_runs_so_far(cli, monkeypatch):
    press_ctrl_c_in_the_run_with_seed(0, monkeypatch)
    status, out, _ = cli(f"compare shop.json {ENDLESS} --parallel 1 --runs runs.csv")
    assert status == 130
    assert "interrupted" in out
    assert [(row["seed"], row["stop"]) for row in rows_of("runs.csv")] == [("0", "interrupted")]


def test_a_warning_is_one_line_on_stderr(cli):
    shop = json.loads(Path("tiny.json").read_text())
    Path("due.json").write_text(json.dumps(shop | {"due": 5}))
    status, _, err = cli("convert due.json copy.json")
    assert (status, err.count("\n")) == (0, 1)
    assert err.startswith("fjspf: warning: due.json")


@pytest.mark.parametrize(
    "line", ["solve odd.json -o p.json", "simulate odd-plan.json", "solve '\x1b[2J\n.txt'"]
)
def test_control_characters_never_reach_the_terminal(cli, line):
    odd = fjspf.Instance({"a\x1b[2J\nb": [{"\x9b\r\u202e": 1}]}, name="\x07\x1b")
    odd.write("odd.json")
    fjspf.solve(odd).schedule.write("odd-plan.json")
    _, out, err = cli(line)
    assert r"\x1b[2J\n" in out + err
    assert all(line.isprintable() for line in (out + err).split("\n"))


def test_progress_is_shown_on_a_terminal_or_on_request(cli, monkeypatch):
    assert "%|" in cli(f"demo {QUICK} --progress").err
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "%|" in cli(f"demo {QUICK}").err
    assert "0/2" in cli(f"solve tiny.json {QUICK} --seeds 2").err
    assert cli(f"demo {QUICK} --no-progress").err == ""


MISTAKES = {
    "": "give a command",
    "slove": "invalid choice",
    "--frobnicate": "unrecognized",
    "solve": "FILE",
    "solve gone.txt": "gone.txt",
    "solve lei99": "no benchmark",
    "solve lei01": "FJSPF_DATA",
    "solve .": "folder",
    "solve shop.json --time-limit soon": "--time-limit",
    "solve shop.json --time-limit nan": "time_limit",
    "solve shop.json tiny.json --iterations -1": "iterations",
    "solve shop.json --seed -1": "seed",
    "solve shop.json --seed 1 --seeds 2": "not allowed",
    "solve shop.json --seeds 0": "--seeds",
    "solve shop.json --seeds 5-2": "--seeds",
    "solve shop.json --seeds 99999999999999999999999": "seed",
    "solve shop.json --seeds 2 --parallel 0": "parallel",
    "solve shop.json --algorithm best": "idpso-refined",
    "solve shop.json --algorithm 'idpso(w=2)'": "probability w",
    "solve shop.json --algorithm 'idpso(size=2)'": "size",
    "solve shop.json --algorithm 'idpso(w=print(1))'": "settings are written",
    "solve shop.json --algorithm 'idpso(5'": "settings are written",
    "solve shop.json --operations-per-job many": "whole numbers",
    "solve shop.json --initial plan.json": "plan.json",
    "solve shop.json -o new/plan.json": "no such folder",
    "solve shop.json -o plan.doc": "plan.doc",
    "solve shop.json -o ''": "cannot write",
    "solve shop.json --plot plan.gif": "plan.gif",
    "solve shop.json -o ./shop.json": "it is an input",
    "solve shop.json -o a.json -o ./a.json": "two outputs",
    "solve shop.json tiny.json -o {name}.json": "it is an input",
    "solve shop.json tiny.json -o all.json": "{name}",
    "solve shop.json tiny.json -o new/all.csv": "no such folder",
    "solve shop.json tiny.json --plot all.png": "{name}",
    "solve shop.json --seeds 2 -o {name}-plan.json": "{seed}",
    "solve a/shop.json b/shop.json -o {name}-plan.json": "two outputs",
    "demo --output new/plan.json": "no such folder",
    "check shop.json plan.json": "plan.json",
    "check shop.json": "shop.json",
    "check plan.json -o plan.json": "it is an input",
    "convert shop.json shop.json": "it is an input",
    "convert shop.json shop.doc": "shop.doc",
    "generate --jobs 0": "jobs",
    "generate --jobs 1000000000": "limit",
    "simulate plan.json --deadline -1": "deadline",
    "simulate plan.json --samples 0": "samples",
    "compare shop.json --algorithms idpso best": "best",
    "compare shop.json gone.txt": "gone.txt",
    "compare shop.json -o new/table.csv": "no such folder",
    "compare shop.json -o table.csv --runs table.csv": "two outputs",
}


@pytest.mark.parametrize(("line", "named"), MISTAKES.items())
def test_a_mistake_is_one_line_before_any_search(cli, no_search, line, named):
    before = folder_contents()
    status, out, err = cli(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert named in err
    assert folder_contents() == before


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_known_under_another_name(cli, link):
    link("shop.json", "alias.json")
    assert "it is an input" in cli("solve shop.json -o alias.json").err


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_help(cli, command):
    status, out, err = cli(f"{command} --help")
    assert (status, err) == (0, "")
    assert out.startswith(f"usage: fjspf {command}")


def test_version(cli):
    assert cli("--version") == (0, f"fjspf {fjspf.__version__}\n", "")


def test_a_benchmark_goes_by_its_name_unless_a_file_has_it(cli, shared, monkeypatch):
    monkeypatch.setenv("FJSPF_DATA", str(shared / "instances"))
    out = cli(f"solve lei01 {QUICK}").out
    assert "lei01: 10 jobs, 40 operations" in out
    assert f"Best known   expected {fjspf.benchmarks.info('lei01').best_known}" in out
    TINY.write("lei01", "json")
    assert "Best known" not in cli(f"solve lei01 {QUICK}").out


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
