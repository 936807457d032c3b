"""IDPSO's six initialisation rules."""

from itertools import permutations

import numpy as np
import oracle
import pytest
import strategies
from hypothesis import given

from fjspf import IDPSO, Instance
from fjspf._core.rng import Random
from fjspf._model.shop.instance import data_of
from fjspf._solvers.idpso.rules import Rules, particles_per_rule


@pytest.fixture(scope="module", params=oracle.RULES)
def max_rule(request):
    return request.param


def assignments(instance, max_rule, rule, order=None):
    """Every assignment vector that the rule gives in 200 tries."""
    problem = data_of(instance).problem(max_rule)
    orders = np.tile(np.int32(problem.job if order is None else order), (200, 1))
    choices = Rules(problem, Random(0)).choices(rule, orders)
    return set(map(tuple, problem.machine[choices].tolist()))


def test_rules_1_to_3_take_the_least_a_b_or_c(max_rule):
    instance = Instance(
        [[{0: (1, 6, 9), 1: (3, 4, 9), 2: (5, 6, 7)}, {1: (2, 2, 9), 2: (1, 3, 8)}]]
    )
    found = [assignments(instance, max_rule, rule) for rule in (1, 2, 3)]
    assert found == [{(0, 2)}, {(1, 1)}, {(2, 2)}]


def test_rule_4_takes_the_least_time_in_the_whole_table(max_rule):
    instance = Instance([[{0: 4, 1: 6}], [{0: (1, 2, 3), 1: 9}], [{0: 3, 1: 7}]])
    # Job 1 goes first, at 2. Machine 0 then offers 6 and 5, so job 2 follows. For job 0 it now
    # offers 9, against machine 1's 6.
    assert assignments(instance, max_rule, 4) == {(1, 0, 0)}


@given(strategies.tiny_shops(kinds=strategies.SHORT, options=3), strategies.rules)
def test_rule_4_agrees_with_the_naive_way(instance, max_rule):
    table = [options for job in instance.jobs for options in job]

    def outcomes(chosen, loads):
        offers = {
            (row, machine): oracle.plus(loads.get(machine, oracle.ZERO), oracle.exact(time))
            for row, options in enumerate(table)
            for machine, time in options.items()
            if row not in chosen
        }
        if not offers:
            yield tuple(chosen[row] for row in range(len(table)))
        for (row, machine), offer in offers.items():
            if offer == min(offers.values(), key=oracle.rank):
                yield from outcomes(chosen | {row: machine}, loads | {machine: offer})

    assert assignments(instance, max_rule, 4) <= set(outcomes({}, {}))


def test_rule_5_adds_loads_within_a_job_only(max_rule):
    operation = {0: (2, 3, 4), 1: (4, 5, 6)}
    # Job 0 compares 3 with 5, then 6 with 5, then 6 with 10. Job 1 starts afresh, and
    # compares 1 with 1.25; with job 0's loads it would be 7 with 6.25.
    instance = Instance([[operation] * 3, [{0: 1, 1: (1, 1, 2)}]])
    assert assignments(instance, max_rule, 5) == {(0, 1, 0, 0)}


def test_rule_6_follows_the_order(max_rule):
    instance = Instance([[{0: 3, 1: 5}, {0: 2, 1: 1}], [{0: 4, 1: 6}]])
    # Job 0 ends at 3 on machine 0 and at 4 on machine 1; job 1 then compares 7 with 10.
    assert assignments(instance, max_rule, 6, [0, 0, 1]) == {(0, 1, 0)}
    # Job 1 takes machine 0 until 4; job 0 compares 7 with 5, and then 7 with 6.
    assert assignments(instance, max_rule, 6, [1, 0, 0]) == {(1, 1, 0)}


@pytest.mark.parametrize("rule", range(1, 7))
def test_ties_break_at_random(max_rule, rule):
    instance = Instance([[{0: (1, 2, 3), 1: 4, 2: (1, 2, 3), 3: (1, 2, 3)}]])
    assert assignments(instance, max_rule, rule) == {(0,), (2,), (3,)}


def test_orders_are_random(max_rule):
    problem = data_of(Instance([[{0: 1}] * 2, [{0: 1}], [{0: 1}]])).problem(max_rule)
    orders, _ = Rules(problem, Random(0)).positions(1, 200)
    assert set(map(tuple, orders.tolist())) == set(permutations([0, 0, 1, 2]))


def test_the_shares_split_the_population():
    assert particles_per_rule(IDPSO().shares, 100) == [10, 10, 10, 30, 30, 10]
    assert particles_per_rule((0, 0, 0, 0, 0, 1), 7) == [0, 0, 0, 0, 0, 7]
    assert all(sum(particles_per_rule(IDPSO().shares, size)) == size for size in range(30))
