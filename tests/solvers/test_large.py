"""The default search on shops that are large enough to be swept."""

import threading
from functools import cache
from itertools import pairwise

import numpy as np
import oracle
import pytest

import fjspf
from fjspf._model.shop.instance import data_of
from fjspf._solvers.plain import large


@cache
def shop_of(flexibility):
    shop = fjspf.generate(40 if flexibility else 30, 20, operations=75, flexibility=flexibility)
    assert large.is_large(data_of(shop).problem("rank"))
    return shop


def cut_up(machines, pieces, horizon=100_000):
    """Each machine's time is cut into pieces. Each goes to a job that is free, from elsewhere."""
    random = np.random.default_rng(0)
    cuts = [sorted(random.choice(horizon - 1, pieces - 1, False) + 1) for _ in range(machines)]
    spans = sorted(
        (int(start), int(end), machine)
        for machine in range(machines)
        for start, end in pairwise([0, *cuts[machine], horizon])
    )
    jobs, free = [], []
    for start, end, machine in spans:
        able = (j for j, at in enumerate(free) if at <= start and machine not in jobs[j][-1])
        job = next(able, -1)
        if job < 0:
            jobs.append([])
            free.append(0)
        jobs[job].append({machine: end - start})
        free[job] = end
    return fjspf.Instance(jobs), horizon


@pytest.mark.parametrize(("rule", "flexibility"), [("rank", 0), ("componentwise", 0.1)])
@pytest.mark.parametrize("workers", [1, 2, 3])
def test_a_seed_gives_one_schedule_that_beats_its_start(rule, flexibility, workers):
    shop = shop_of(flexibility)
    options = {"max_rule": rule, "iterations": 10_001, "workers": workers}
    first, second = fjspf.solve(shop, **options), fjspf.solve(shop, time_limit=600, **options)
    assert (first.iterations, first.stop_reason) == (10_001, "iterations")
    assert first.schedule == second.schedule
    assert first.makespan == oracle.rounded(oracle.makespan(shop, first.schedule.sequences, rule))
    assert first.value < 0.97 * fjspf.solve(shop, max_rule=rule, iterations=0).value


@pytest.mark.parametrize("workers", [2, 4, 16])
def test_more_workers_balance_a_flexible_shop_nearly_as_well_as_one(workers):
    shop = fjspf.generate(300, 10, operations=10, flexibility=0.3)
    options = {"max_rule": "rank", "iterations": 20_000, "workers": workers}
    first, second = (fjspf.solve(shop, **options) for _ in range(2))
    assert first.schedule == second.schedule
    assert first.gap < 0.002 < fjspf.solve(shop, max_rule="rank", iterations=0).gap


def test_many_workers_do_not_cut_a_job_shop_too_fine():
    shop = fjspf.generate(60, 50, operations=100, flexibility=0)

    def total(workers):
        options = {"iterations": 100_000, "workers": workers}
        return sum(fjspf.solve(shop, seed=seed, **options).value for seed in range(3))

    assert total(16) < 1.01 * total(1)  # twelve windows would lose 2%


@pytest.mark.parametrize("iterations", [1, 2, 39, 81, 500])
def test_it_uses_just_the_iterations_that_it_is_given(iterations):
    assert fjspf.solve(shop_of(0), iterations=iterations, workers=2).iterations == iterations


def test_it_keeps_a_good_initial_schedule_and_stops_when_told():
    good, cancel = fjspf.solve(shop_of(0), iterations=20_000), threading.Event()
    assert fjspf.solve(shop_of(0), iterations=300, initial=good.schedule).value <= good.value
    threading.Timer(0.05, cancel.set).start()
    assert fjspf.solve(shop_of(0), time_limit=600, cancel=cancel).stop_reason == "cancelled"


def test_a_callback_hears_of_gains_while_the_sweeps_go_on():
    shop = fjspf.generate(140, 70, operations=70, flexibility=0)
    heard = []
    fjspf.solve(shop, iterations=150_000, callback=lambda result: heard.append(result.iterations))
    assert any(30_000 < iteration < 110_000 for iteration in heard)


@pytest.mark.parametrize("iterations", [3000, 10_000, 30_000])
def test_a_short_limit_still_spreads_a_shop_in_which_all_is_full(iterations):
    shop, optimum = cut_up(machines=100, pieces=100)
    assert fjspf.solve(shop, iterations=0).value > 1.4 * optimum
    assert fjspf.solve(shop, iterations=iterations).value < 1.25 * optimum


def test_it_replans_a_running_shop_and_takes_times_of_zero():
    plan = fjspf.solve(shop_of(0), iterations=0).schedule
    replanned = fjspf.reschedule(plan, plan.makespan.b / 20, as_planned=True, iterations=10_000)
    assert replanned.value < plan.value
    idle = fjspf.Instance([[{0: 0}, {1: 0}]] * 1000 + [[{0: 2}, {1: 3}], [{0: 3}, {1: 2}]] * 2)
    assert fjspf.solve(idle, iterations=20_000).value == 12


@pytest.mark.parametrize(("feature", "gap"), [("setups", 0.13), ("assembly", 0.065)])
def test_a_large_shop_that_is_not_plain_ends_near_its_bound_too(feature, gap):
    shop = fjspf.generate(2000, 30, work_centres=True, **{feature: True})
    assert fjspf.solve(shop, iterations=20_000).gap < gap
