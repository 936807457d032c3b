"""The annealer's kernels alone. The checked build compares every move with a full retiming."""

from importlib import import_module

import numpy as np
import pytest
import real_oracle
from strategies import random_vectors, seeded_real_shops, sweep

import fjspf
from fjspf import _core
from fjspf._core import anneal_crisp, anneal_sampled
from fjspf._core.priorities import PriorityDispatcher
from fjspf._model.schedule.schedule import schedule_of, timing_of
from fjspf._model.shop.instance import data_of
from fjspf._model.shop.problem import Plan
from fjspf._solvers.hybrid.outlook import Outlook
from fjspf._solvers.hybrid.rule import KNOBS

HORIZON, COOLING = 5000, (2, 0.1)


def random_timings(count, **sizes):
    for shop, random in seeded_real_shops(count, ["whole"], **{"jobs": 7, "options": 3} | sizes):
        rule, objective = (
            random.choice(real_oracle.rules_for(shop)),
            random.choice(real_oracle.OBJECTIVES),
        )
        plan = fjspf.Schedule.from_vectors(
            shop, *random_vectors(random, shop), rule, objective=objective
        )
        yield shop, timing_of(plan)


def annealed(annealer, plan, moves, each=10**6):
    annealer.start(*plan, 0, moves, *COOLING, 1)
    while not annealer.finished:
        annealer.search(each, -1, 600)
    return Plan(*annealer.best_plan())


@sweep(150)
def test_its_costs_are_those_of_its_plan(count):
    for shop, timing in random_timings(count):
        problem = timing.problem
        annealer = _core.make_annealer(problem, 4, HORIZON, None, 0)
        found = schedule_of(shop, problem, annealed(annealer, timing.plan, 200))
        costs = real_oracle.costs(shop, found.sequences, found.max_rule)
        if problem.objective in ("tardiness", "flow_time", "max_tardiness"):
            assert annealer.rank[0] * problem.ticks.step == pytest.approx(
                costs[problem.objective], abs=1e-3
            )
        elif problem.objective == "late_jobs":
            assert annealer.rank[0] == pytest.approx(costs["late_jobs"])
        assert found.value <= schedule_of(shop, problem, timing.plan).value + 1e-6


def test_how_a_run_is_cut_into_calls_changes_nothing():
    for _, timing in random_timings(10):
        annealer = _core.make_annealer(timing.problem, 4, HORIZON, None, 0)
        whole, cut = (annealed(annealer, timing.plan, 300, each) for each in (300, 7))
        assert np.array_equal(whole, cut)


@pytest.mark.parametrize("distribution", ["triangular", "uniform"])
def test_its_scenarios_are_runs_as_simulate_draws_them(distribution):
    for shop, timing in random_timings(25):
        problem, triangular = timing.problem, distribution == "triangular"
        annealer = anneal_sampled.Annealer(problem, 4, HORIZON, triangular, 0, 1)
        ours = annealer.sample(*timing.plan, 125, 2).max(axis=0) * problem.ticks.step
        theirs = fjspf.simulate(
            schedule_of(shop, problem, timing.plan), 4000, 3, distribution
        ).makespans
        assert ours.mean() == pytest.approx(theirs.mean(), abs=0.1 * theirs.std() + 1e-3)
        assert ours.std() == pytest.approx(theirs.std(), rel=0.2, abs=1e-3)


@pytest.mark.skipif(not anneal_crisp.HAS_AVX2, reason="the processor has no AVX2")
def test_wider_instructions_change_no_result():
    modules = map(import_module, ["fjspf._core.anneal_sampled", "fjspf._core.anneal_sampled_avx2"])
    kinds = [module.Annealer for module in modules]
    for _, timing in random_timings(20):
        narrow, wide = (kind(timing.problem, 4, HORIZON, True, 1.3, 1) for kind in kinds)
        assert np.array_equal(annealed(narrow, timing.plan, 500), annealed(wide, timing.plan, 500))
        assert narrow.rank == wide.rank


@pytest.mark.parametrize(
    ("order", "choice"), [([1, 0], [0, 1]), ([0, 0], [0, 1]), ([0], [0, 1]), ([0, 1], [1, 1])]
)
def test_a_bad_plan_is_refused(order, choice):
    shop = fjspf.Instance([[{0: 1}], [{0: 1}]], after={1: [0]})
    annealer = _core.make_annealer(data_of(shop).problem(None), 1, 10, None, 0)
    with pytest.raises(ValueError):
        annealed(annealer, [np.array(x, dtype=np.int32) for x in (order, choice)], 1)


def dispatched(shop, objective):
    problem = data_of(shop).problem(None, objective)
    dispatcher = PriorityDispatcher(problem, Outlook(problem), 0)
    dispatcher.begin(KNOBS, 0)
    assert dispatcher.advance(600)
    return fjspf.Schedule(shop, schedule_of(shop, problem, Plan(*dispatcher.plan())).sequences)


@sweep(150)
def test_the_priority_rule_gives_whole_schedules(count):
    for shop, timing in random_timings(count):
        assert (
            sum(map(len, dispatched(shop, timing.problem.objective).sequences))
            == shop.num_operations
        )


def test_the_priority_rule_finds_the_most_pressing_in_a_long_queue():
    weights = np.random.default_rng(0).permutation(np.arange(1, 1001))
    (sequence,) = dispatched(
        fjspf.Instance([[{0: 5}]] * 1000, weights=weights), "flow_time"
    ).sequences
    assert [weights[job] for job, _ in sequence] == list(range(1000, 0, -1))
