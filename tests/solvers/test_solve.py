"""What `solve` promises of IDPSO: true results, limits and repeatability."""

import math
from itertools import pairwise

import oracle
import pytest
import strategies
from hypothesis import given
from hypothesis import strategies as st

import fjspf
from fjspf import IDPSO, InputError, Instance, solve

SHOP = fjspf.generate(8, 4, seed=3)

both_forms = pytest.mark.parametrize("algorithm", ["idpso", "idpso-refined"])
both_rules = pytest.mark.parametrize("rule", oracle.RULES)


@both_rules
@given(strategies.shops() | strategies.running_shops(), st.booleans())
def test_the_result_is_a_schedule_with_that_makespan(rule, instance, refined):
    settings = (IDPSO.refined if refined else IDPSO)(population=10, global_set=3)
    result = solve(instance, settings, max_rule=rule, iterations=5)
    makespan = oracle.makespan(instance, result.schedule.sequences, rule)
    assert result.makespan == oracle.rounded(makespan)
    assert result.schedule.max_rule == rule


@both_forms
@both_rules
@pytest.mark.parametrize(
    ("jobs", "makespan"),
    [
        ([[{0: (1, 2, 3)}]], (1, 2, 3)),
        ([[{0: 1}], [{0: 2}], [{0: 3}]], (6, 6, 6)),
        ([[{3: 0.1}, {0: 0.2}]], (0.3, 0.3, 0.3)),
        ([[{0: 0, 1: 0}] * 3] * 3, (0, 0, 0)),
        ([[{0: 0.001, 1: 10**12}, {0: 10**12}]], (1000000000000.001,) * 3),
    ],
)
def test_small_edge_cases_are_solved_and_proven(algorithm, rule, jobs, makespan):
    result = solve(Instance(jobs), algorithm, max_rule=rule, iterations=5)
    assert result.makespan == makespan
    assert (result.optimal, result.gap, result.lower_bound) == (True, 0, result.makespan.expected)


@both_forms
@both_rules
def test_the_same_seed_and_iterations_give_the_same_schedule(algorithm, rule):
    def run(seed, **limits):
        return solve(SHOP, algorithm, max_rule=rule, iterations=20, seed=seed, **limits).schedule

    assert run(1) == run(1, time_limit=600) != run(2)


def test_kernels_that_pause_often_give_the_same_schedule(monkeypatch):
    large = fjspf.generate(40, 10)  # its generations are cut between particles
    whole = solve(large, "idpso-refined", iterations=5)
    monkeypatch.setattr("fjspf._solvers.run.KERNEL_SECONDS", 0)
    paused = solve(large, "idpso-refined", iterations=5)
    assert (paused.schedule, paused.lower_bound) == (whole.schedule, whole.lower_bound)


def test_with_no_limit_it_runs_the_papers_generations():
    result = solve(SHOP, "idpso", seed=7)
    assert (result.iterations, result.stop_reason) == (1000, "iterations")
    assert (result.algorithm, result.seed) == ("idpso", 7)


@both_forms
@pytest.mark.parametrize("time_limit", [0, 0.02])
def test_any_time_limit_gives_a_schedule(algorithm, time_limit):
    result = solve(SHOP, algorithm, time_limit=time_limit)
    assert result.stop_reason == "time_limit" and result.runtime >= time_limit
    assert result.makespan == oracle.makespan(SHOP, result.schedule.sequences, "componentwise")


def test_it_stops_at_the_generation_that_reaches_the_target():
    history = solve(SHOP, "idpso-refined", iterations=50).history
    wanted = history[1]
    result = solve(SHOP, "idpso-refined", target=wanted.makespan.expected)
    assert result.stop_reason == "target"
    assert (result.iterations, result.makespan) == (wanted.iteration, wanted.makespan)


def test_the_history_holds_improvements_only():
    result = solve(SHOP, "idpso-refined", iterations=50)
    assert len(result.history) > 2 and result.history[-1].makespan == result.makespan
    for before, after in pairwise(result.history):
        assert after.makespan < before.makespan
        assert before.iteration < after.iteration and before.runtime <= after.runtime
    expected = result.makespan.expected
    assert result.gap == (expected - result.lower_bound) / expected > 0


@pytest.mark.parametrize(
    "argument",
    [
        {"algorithm": "pso"},
        {"algorithm": IDPSO},
        {"max_rule": "Rank"},
        {"time_limit": -1},
        {"time_limit": math.nan},
        {"time_limit": "1"},
        {"iterations": 1.5},
        {"iterations": True},
        {"target": (1, 2, 3)},
        {"seed": -1},
        {"seed": 2**64},
        {"workers": 0},
        {"initial": [[(0, 0)]]},
        {"callback": 1},
        {"cancel": True},
    ],
)
def test_a_bad_argument_is_named(argument):
    with pytest.raises(InputError, match=f"{next(iter(argument))} must be"):
        solve(SHOP, **argument)


def test_a_swarm_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="too large"):
        solve(fjspf.generate(1000, 2), IDPSO(population=100_000))
