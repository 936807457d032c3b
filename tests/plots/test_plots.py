import os
import subprocess
import sys

import pytest

import fjspf
from fjspf._plots import KINDS, check_plot_output
from fjspf._plots.canvas import plain

pytest.importorskip("matplotlib")

from matplotlib.figure import Figure

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "PDF": b"%PDF"}


@pytest.fixture(scope="module")
def result():
    return fjspf.solve(fjspf.example(), iterations=20)


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def corners(collection):
    return [path.vertices[:-1].tolist() for path in collection.get_paths()]


@pytest.mark.parametrize("ending", SIGNATURES)
def test_each_kind_of_file(result, tmp_path, ending):
    result.schedule.plot(tmp_path / f"plan.{ending}", machines=["Mill"])
    [file] = tmp_path.iterdir()
    assert file.read_bytes().startswith(SIGNATURES[ending])


def test_bars_are_the_most_likely_times(result):
    ax = Figure().add_subplot()
    assert result.schedule.plot(ax=ax) is ax
    bars, critical = (
        [(round(box[0][1]), box[0][0], box[1][0]) for box in corners(shapes)]
        for shapes in ax.collections[:2]
    )
    run = fjspf.Schedule(result.schedule.instance, result.schedule.sequences, "componentwise")
    rows = {(row["job"], row["operation"]): row for row in run.records()}
    wanted = {
        (row["job"], row["operation"]): (row["machine"], row["start"], row["end"])
        for row in result.schedule.timetable()
    }
    assert sorted(bars) == sorted(wanted.values())
    assert critical == [wanted[pair] for pair in run.critical_path]
    ranges = [(left[0], right[0]) for left, right in ax.collections[2].get_segments()]
    assert sorted(ranges) == sorted((row["end_a"], row["end_c"]) for row in rows.values())
    assert ax.get_title("left").endswith("componentwise rule")


def test_bars_never_overlap_under_the_rank_rule():
    shop = fjspf.Instance({"A": [{"Saw": (1, 8, 9)}], "B": [{"Drill": (6, 6, 12)}, {"Saw": 30}]})
    ax = fjspf.Schedule(shop, [[(0, 0), (1, 1)], [(1, 0)]], "rank").plot(ax=Figure().add_subplot())
    assert "rank rule, guaranteed" in ax.get_title("left")
    assert [(box[0][0], box[1][0]) for box in corners(ax.collections[0])] == [
        (0, 8),
        (0, 6),
        (8, 38),
    ]


@pytest.mark.parametrize("kind", KINDS)
def test_the_simulated_ends_stand_beside_the_planned_one(result, kind):
    ax = result.schedule.plot(kind=kind, ax=Figure().add_subplot())
    median, safe = fjspf.simulate(result.schedule).quantile([0.5, 0.9])
    assert [line.get_xdata()[0] for line in ax.lines] == [
        result.schedule.guaranteed.b,
        median,
        safe,
    ]
    assert f"end by {median:.2f}, 90% by {safe:.2f}" in ax.get_title("left")


def test_names_that_would_be_cut_alike_are_left_out():
    jobs = {"Water casings": 3, "Water shafts": 3, "Pump cover left": 3, "Pump case left": 3}
    shop = fjspf.Instance({job: [{job: time}] for job, time in (jobs | {"X": 100}).items()})
    ax = fjspf.solve(shop).schedule.plot(ax=Figure(figsize=(12, 3.6)).add_subplot())
    assert [text.get_text() for text in ax.texts] == ["Wat.\ncas.", "Wat.\nsha.", "X.1"]


def test_starts_hang_below_the_line_and_ends_stand_above(result):
    ax = result.schedule.plot(kind="fuzzy", ax=Figure().add_subplot())
    assert ax.yaxis_inverted()
    for shapes, field, below in zip(
        ax.collections[1:], ("start", "end"), (True, False), strict=True
    ):
        drawn = [(a[1], a[0], b[0], c[0], b[1] > a[1]) for a, b, c in corners(shapes)]
        assert sorted(drawn) == sorted(
            (row["machine"], *(row[f"{field}_{part}"] for part in "abc"), below)
            for row in result.schedule.records()
        )


@pytest.mark.parametrize(
    ("length", "label"),
    [(50, "Intermediate shaft\ncut"), (7, "Intermediate\nshaft"), (3, "Inter.\nshaft")],
)
def test_a_narrow_bar_keeps_its_jobs_name(length, label):
    jobs = {"Intermediate shaft": [{0: length}], "Other": [{1: 100}]}
    shop = fjspf.Instance(jobs, operation_names=[["cut"], ["drill"]])
    ax = Figure(figsize=(12, 1.7)).add_subplot()
    fjspf.Schedule(shop, [[(0, 0)], [(1, 0)]]).plot(ax=ax)
    assert ax.texts[0].get_text() == label


def test_peaks_are_named_by_their_jobs(result):
    ax = result.schedule.plot(kind="fuzzy", ax=Figure(figsize=(20, 8)).add_subplot())
    assert {text.get_text() for text in ax.texts} == set(result.schedule.instance.job_names)


def test_captions_keep_their_digits_on_a_late_clock():
    shop = fjspf.Instance([[{0: (10, 20, 30)}]], release_times=[1_700_000_000])
    simulation = fjspf.simulate(fjspf.Schedule(shop, [[(0, 0)]]))
    ax = simulation.plot(ax=Figure().add_subplot())
    mean, median = f"{simulation.mean:.2f}", f"{simulation.quantile(0.5):.2f}"
    assert f"mean {mean}," in ax.get_title("left")
    assert legend(ax)[0] == f"50% end by {median}"
    assert f"mean {mean}, 50% end by {median}," in repr(simulation)


def test_convergence_shows_the_history_and_the_bound(result):
    best, bound = result.plot(ax=Figure().add_subplot()).lines
    assert list(best.get_ydata()[:-1]) == [step.makespan.expected for step in result.history]
    assert set(bound.get_ydata()) == {result.lower_bound}


def test_the_histogram_holds_every_run(result):
    simulation = fjspf.simulate(result.schedule, 1000)
    ax = simulation.plot(deadline=simulation.quantile(0.8), ax=Figure().add_subplot())
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(100)
    assert legend(ax)[-1].endswith("met in 80%")


@pytest.mark.parametrize("kind", KINDS)
def test_a_running_shop_shows_its_state(result, kind):
    events = {"down": {"Mill": 90}, "new_jobs": {"Rush": [{"Saw": 5}]}, "as_planned": True}
    plan = fjspf.reschedule(result.schedule, 30, iterations=1, **events).schedule
    entries = legend(plan.plot(kind=kind, ax=Figure().add_subplot()))
    assert {"now: 30", "machine not ready", "job released", "started", "Rush"} <= set(entries)


@pytest.mark.filterwarnings("error", "ignore:Glyph")  # an older matplotlib has no placeholders
@pytest.mark.parametrize("kind", KINDS)
def test_names_stay_text(tmp_path, kind):
    names = ["$x$", r"$\bad{$", r"\$^$", "_x", "旋盤", "a\x00\nb", "long" * 1000]
    instance = fjspf.Instance({name: [{name: (1, 2, 3)}] for name in names}, name=names[1])
    ax = fjspf.solve(instance, iterations=1).schedule.plot(tmp_path / "plan.svg", kind=kind)
    assert legend(ax)[:6] == [r"\$x\$", r"\$\bad{\$", r"\\$^\$", "_x", "旋盤", "a  b"]
    assert len(plain(names[-1])) == 60


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("time", [0, 10**12, (0.001, 1 / 3, 10**15)])
def test_extreme_times(tmp_path, time):
    result = fjspf.solve(fjspf.Instance([[{1: time}]]), iterations=1)
    figure = Figure()
    gantt, fuzzy, convergence, histogram = figure.subplots(4)
    result.schedule.plot(ax=gantt)
    result.schedule.plot(ax=fuzzy, kind="fuzzy")
    result.plot(ax=convergence)
    fjspf.simulate(result.schedule, 1).plot(tmp_path / "all.png", ax=histogram)
    for ax in (gantt, fuzzy):
        assert ax.get_xlim()[0] < 0 <= result.makespan.c < ax.get_xlim()[1]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("machines", [20, pytest.param(2000, marks=pytest.mark.slow)])
def test_a_large_shop_gets_a_bounded_number_of_labels(kind, machines):
    instance = fjspf.Instance([[{job % machines: (1, 2, 3)}] for job in range(2000)])
    plan = fjspf.Schedule.from_vectors(instance, range(2000), [j % machines for j in range(2000)])
    ax = plan.plot(kind=kind, ax=Figure(figsize=(20, 15)).add_subplot())
    assert len(ax.texts) <= 500
    assert 20 <= len(ax.get_yticks()) <= 100


def test_bad_arguments_leave_no_file(result, tmp_path):
    for path, message in [("plan.bmp", r"\.png"), ("missing/plan.png", "no such folder")]:
        with pytest.raises(fjspf.InputError, match=message):
            check_plot_output(tmp_path / path)
    for keywords in ({"kind": "pie"}, {"ax": "axes"}, {"path": Figure().add_subplot()}):
        with pytest.raises(fjspf.InputError, match=next(iter(keywords))):
            result.schedule.plot(**{"path": tmp_path / "plan.png"} | keywords)
    assert not list(tmp_path.iterdir())


def test_a_missing_matplotlib_is_named(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    for thing in (result, result.schedule, fjspf.simulate(result.schedule, 1)):
        with pytest.raises(fjspf.MissingExtraError, match=r"fjspf\[plot\]"):
            thing.plot()


@pytest.mark.slow
def test_only_a_picture_to_be_shown_touches_pyplot(tmp_path):
    script = """
import sys, fjspf, matplotlib
before = dict(matplotlib.rcParams)
result = fjspf.solve(fjspf.example(), iterations=1)
result.schedule.plot(sys.argv[1], machines=["Mill"])
assert "matplotlib.pyplot" not in sys.modules
assert before == dict(matplotlib.rcParams)
ax = result.plot()
assert sys.modules["matplotlib.pyplot"].gcf() is ax.figure
"""
    environment = os.environ | {"MPLBACKEND": "agg"}
    command = [sys.executable, "-c", script, tmp_path / "plan.png"]
    subprocess.run(command, env=environment, check=True)


@pytest.mark.parametrize("ending", SIGNATURES)
def test_a_write_that_fails_midway_says_why_and_keeps_the_old_picture(
    tmp_path, monkeypatch, ending
):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(sys, "dont_write_bytecode", True)  # the limit would cut that short too
    schedule = fjspf.solve(fjspf.Instance([[{0: 1}]]), iterations=0).schedule
    (path := tmp_path / f"plan.{ending}").write_text("old")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, usual[1]))  # as on a full disk
    try:
        with pytest.raises(fjspf.InputError) as caught:
            schedule.plot(path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert str(caught.value) == f"cannot write {path}: File too large"
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
