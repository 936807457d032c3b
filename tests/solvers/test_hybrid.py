import json
import os
import threading

import oracle
import pytest
import strategies
from conftest import ROOT
from hypothesis import given, settings

import fjspf
from bench import certificates

RULES = pytest.mark.parametrize("rule", oracle.RULES)


def retimed(result):
    schedule = result.schedule
    return oracle.makespan(schedule.instance, schedule.sequences, schedule.max_rule)


@pytest.mark.slow
@settings(max_examples=150)
@given(strategies.tiny_shops() | strategies.running_shops(**strategies.TINY), strategies.rules)
def test_it_finds_the_optimum_of_tiny_shops(shop, rule):
    result = fjspf.solve(shop, max_rule=rule, iterations=1500)
    best = oracle.expected(oracle.optimum(shop, rule))
    assert oracle.expected(retimed(result)) == best
    assert result.lower_bound <= float(best) or result.lower_bound == pytest.approx(float(best))


@given(strategies.shops(jobs=6, steps=5) | strategies.running_shops(jobs=6), strategies.rules)
def test_its_makespan_is_that_of_its_schedule(shop, rule):
    result = fjspf.solve(shop, max_rule=rule, iterations=300)
    assert result.makespan == oracle.rounded(retimed(result))


def test_it_is_the_default():
    assert fjspf.solve(fjspf.example(), iterations=1).algorithm == "hybrid"


@RULES
@pytest.mark.parametrize("workers", [1, 2, 3])
def test_a_seed_gives_one_schedule_however_the_threads_run(rule, workers):
    shop = fjspf.generate(12, 6, operations=8, seed=3)
    options = {"max_rule": rule, "iterations": 7001, "workers": workers}
    first, second = fjspf.solve(shop, **options), fjspf.solve(shop, time_limit=600, **options)
    assert (first.iterations, first.stop_reason) == (7001, "iterations")
    assert first.schedule == second.schedule
    assert [step[1:] for step in first.history] == [step[1:] for step in second.history]
    assert fjspf.solve(shop, seed=1, **options).schedule != first.schedule


def test_workers_leave_no_thread_behind():
    before = threading.active_count()
    fjspf.solve(fjspf.example(), iterations=3000, workers=3)
    assert threading.active_count() == before


@RULES
def test_it_stops_at_the_bound(rule):
    # Two machines can share this work evenly: 3 + 3 and 2 + 2 + 2.
    shop = fjspf.Instance([[{0: time, 1: time}] for time in (3, 3, 2, 2, 2)])
    result = fjspf.solve(shop, max_rule=rule, iterations=10**9)
    assert (result.makespan, result.stop_reason, result.gap) == ((6, 6, 6), "optimal", 0)
    assert result.iterations < 100


def test_it_stops_on_the_move_that_meets_the_target():
    shop = fjspf.generate(12, 6, operations=8, seed=3)
    target = fjspf.solve(shop, iterations=0).makespan.expected - 0.25
    result = fjspf.solve(shop, target=target)
    assert result.stop_reason == "target" and 0 < result.iterations < 100


def test_ties_in_the_expected_value_go_to_the_lower_most_likely_time():
    alone = fjspf.Instance([[{0: (0, 5, 6), 1: (3, 3, 7), 2: (2, 3, 8)}]])
    assert fjspf.solve(alone).makespan == (3, 3, 7)
    # Three jobs on two machines cannot meet the bound, so the search goes on past the first tie.
    crowded = fjspf.Instance([[{0: (0, 5, 6), 1: (3, 3, 7)}]] * 3)
    assert fjspf.solve(crowded, iterations=500).makespan == (6, 6, 14)


@RULES
def test_no_time_at_all_still_gives_a_schedule(rule):
    shop = fjspf.generate(100, 10, operations=20)
    result = fjspf.solve(shop, max_rule=rule, time_limit=0)
    assert (result.stop_reason, result.makespan) == ("time_limit", retimed(result))
    assert 0 < result.lower_bound < result.makespan.expected


def test_an_easy_job_shop_mostly_does_not_wait_for_the_sweeps():
    shop = fjspf.generate(44, 22, operations=22, flexibility=0)
    runs = [fjspf.solve(shop, iterations=500_000, seed=seed) for seed in range(10)]
    assert sum(run.optimal and run.iterations < 50_000 for run in runs) >= 6


def test_a_large_shop_ends_near_its_bound():
    shop = fjspf.generate(200, 20, operations=10, flexibility=0.25)
    assert fjspf.solve(shop, iterations=400).gap < 0.03


@pytest.mark.parametrize("given", [{"elite": 1}, {"elite": 50}, {"patience": 1}])
def test_extreme_settings_work(given):
    result = fjspf.solve(fjspf.example(), fjspf.Hybrid(**given), iterations=500, workers=2)
    assert (result.iterations, result.makespan) == (500, retimed(result))


@pytest.mark.parametrize("given", [{"elite": 0}, {"elite": 1.5}, {"patience": -1}])
def test_bad_settings_are_named(given):
    with pytest.raises(ValueError, match=next(iter(given))):
        fjspf.Hybrid(**given)


@pytest.mark.slow
def test_every_certificate_holds(shared, monkeypatch):
    folders = [str(shared / name) for name in ("instances", "library")]
    monkeypatch.setenv("FJSPF_DATA", os.pathsep.join(folders))
    files = sorted(set(ROOT.glob("bench/best/*.json")) - set(ROOT.glob("bench/best/*-front.json")))
    assert len(files) == 128
    assert files == sorted(map(certificates.path_of, certificates.kept_cases()))
    for file in files:
        stated, shop = json.loads(file.read_text()), fjspf.benchmarks.load(file.stem.split("-")[0])
        found = oracle.makespan(shop, stated["sequences"], stated["max_rule"])
        assert list(found) == stated["makespan"], file.name


@pytest.mark.parametrize(
    ("name", "rule", "moves", "value"),
    [
        ("fmk07", "rank", 3000, 141.75),  # the machines' loads decide
        ("lei02", "rank", 2000, 44.5),  # one long job does
        ("fmk01", "componentwise", 10_000, 41.25),  # only `c` has a last unit to gain
    ],
)
def test_few_moves_mostly_settle_a_tight_shop(shared, monkeypatch, name, rule, moves, value):
    monkeypatch.setenv("FJSPF_DATA", str(shared / "instances"))
    shop = fjspf.benchmarks.load(name)
    runs = [fjspf.solve(shop, max_rule=rule, iterations=moves, seed=seed) for seed in range(20)]
    assert sum(run.value <= value for run in runs) >= 14
