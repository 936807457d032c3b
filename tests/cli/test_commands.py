"""The commands other than `solve`."""

import json
from pathlib import Path

import fjspf
from cli.commands import ENDLESS, TINY, press_ctrl_c_in_the_run_with_seed, rows_of
from cli.commands import cli_fixture as cli_fixture
from fjspf import study


def test_check_takes_a_json_schedule_alone_or_any_with_its_instance(cli):
    assert "plan.json is feasible" in cli("check plan.json --output plan.csv").out
    assert "(6, 8, 14), expected 9.0, componentwise rule" in cli("check tiny.json plan.csv").out
    ran = cli("check tiny.json --max-rule rank plan.json")
    assert "(6, 8, 9), expected 7.75, rank rule" in ran.out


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
