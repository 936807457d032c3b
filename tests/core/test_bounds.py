from fractions import Fraction

import numpy as np
import oracle
import pytest
import real_oracle
import strategies
from hypothesis import assume, given
from hypothesis import strategies as st

from fjspf import Instance, example, solve
from fjspf._core.time_prices import TimePrices
from fjspf._model.ranking import MIX
from fjspf._model.schedule.schedule import timing_of
from fjspf._model.shop.instance import data_of


def bound(instance, rule="rank"):
    return solve(instance, "idpso", max_rule=rule, iterations=0).lower_bound


@pytest.mark.parametrize("rule", oracle.RULES)
@given(strategies.tiny_shops() | strategies.running_shops(**strategies.TINY))
def test_the_bound_is_never_above_the_optimum(rule, instance):
    optimum = oracle.expected(oracle.optimum(instance, rule))
    result = solve(instance, "idpso", max_rule=rule, iterations=3)
    found = oracle.expected(oracle.makespan(instance, result.schedule.sequences, rule))
    assert result.lower_bound <= float(optimum) * (1 + 2**-51)  # but for a float's last digit
    assert found == optimum or not result.optimal
    assert 0 <= result.gap <= 1


def test_a_job_needs_its_release_time_and_its_shortest_operations():
    instance = Instance([[{0: (1, 2, 3), 1: 9}, {1: 4}], [{2: 1}]], release_times=[10, 0])
    assert bound(instance) == 16


def test_a_machine_needs_the_work_that_only_it_can_do():
    assert bound(Instance([[{machine: 1}, {0: 5}, {machine: 2}] for machine in (1, 2, 3)])) == 18


def test_machines_share_the_total_work():
    assert bound(Instance([[{0: 3, 1: 3}]] * 4)) == 6


def test_componentwise_each_part_has_its_own_longest_job():
    instance = Instance([[{0: (4, 4, 4)}], [{1: (0, 0, 8)}]])
    assert (bound(instance), bound(instance, "componentwise")) == (4, 5)


def priced_moments(instance, cell=1):
    """The kernel's bound alone, from nothing, and free to go well past the optimum."""
    options = {"objective": "makespan", "max_rule": "rank", "iterations": 0}
    timing = timing_of(solve(instance, "idpso", **options).schedule)
    problem = timing.problem
    most = 2 * timing.score.cost // problem.cost_step + 5
    cell *= 1 + most // 300
    prices = np.ones(problem.num_machines, dtype=np.int64)
    moments = TimePrices(problem, MIX, cell, prices, 0, most // cell)
    assert moments.tune(600, 600)
    return Fraction(moments.horizon * cell * problem.cost_step, problem.cost_per_unit)


@given(strategies.tiny_shops() | strategies.running_shops(**strategies.TINY), st.integers(1, 3))
def test_priced_moments_never_pass_the_optimum(instance, cell):
    assume(data_of(instance).problem("rank").num_operations)
    assert priced_moments(instance, cell) <= oracle.expected(oracle.optimum(instance, "rank"))


@strategies.sweep(40)
def test_nor_with_setups_waits_and_assembly(count):
    features = ("setups", "waits", "after")
    for shop, _ in strategies.seeded_real_shops(count, jobs=3, steps=2, features=features):
        optimum = min(costs["makespan"] for costs in real_oracle.all_costs(shop, "rank"))
        assert priced_moments(shop) <= optimum


def test_priced_moments_see_work_that_is_crowded_into_a_stretch():
    crowd = [[{machine: 10}, {0: 5}, {machine: 10}] for machine in (1, 2, 3)]
    instance = Instance([*crowd, [{0: 1}]])
    assert bound(instance) == 25 and 34 < priced_moments(instance) <= 35


def test_the_examples_gap_is_small():
    result = solve(example(), iterations=70_000)
    assert 0 < result.gap < 0.1
