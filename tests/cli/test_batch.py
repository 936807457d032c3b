"""`fjspf solve` on many files and seeds."""

from pathlib import Path

import pytest

import fjspf
from cli.commands import ENDLESS, QUICK, TINY, press_ctrl_c_in_the_run_with_seed, rows_of
from cli.commands import cli_fixture as cli_fixture
from fjspf._solvers.run import Run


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
