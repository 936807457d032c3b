"""Objectives over the use, and weighted sums, in sampled runs: `simulate` and `risk`."""

from random import Random

import numpy as np
import pytest
from plants import OF_USE, random_schedules, random_sum, schedule_from, with_rates
from strategies import sweep

import fjspf
from bench.judges import full_judge

# The first machine is quicker on average, and the second is sure.
GAMBLE = fjspf.Instance([[{0: (1, 2, 12), 1: 6}]] * 2, rates=[1, 1])


@sweep(60)
def test_the_costs_are_spread_as_the_judges(count):
    random, runs = Random(0), 4000
    for bare, lists, unpaid in random_schedules(count):
        document, shop = with_rates(bare, random)
        for objective in (random.choice(OF_USE), random_sum(random)):
            plan = schedule_from(shop, lists, unpaid.max_rule, objective=objective)
            ours = fjspf.simulate(plan, runs).costs
            theirs = full_judge.simulated(document, lists, objective, runs)
            rare = np.ptp([*ours, *theirs]) / 8  # what only a few runs meet, the others may miss
            spread = max(ours.std(), theirs.std(), rare)
            assert abs(ours.mean() - theirs.mean()) <= 0.12 * spread + 1e-9
            assert abs(ours.std() - theirs.std()) <= 0.25 * spread + 1e-9


def test_a_run_pays_for_the_times_that_it_took():
    shop = fjspf.Instance([[{0: (1, 2, 6)}, {0: (0.1, 3, 4)}]], setups={(0, 0): (1, 2, 3)})
    plan = fjspf.Schedule(shop, [[(0, 0), (0, 1)]], objective={"workload": 2, "setup_time": 2})
    runs = fjspf.simulate(plan, 1000, distribution="uniform")
    np.testing.assert_allclose(runs.costs, 2 * runs.makespans)


@pytest.mark.parametrize("objective", ["workload", "cost", {"workload": 1, "makespan": 0.001}])
def test_a_cautious_plan_pays_more_on_average(objective):
    mean = fjspf.solve(GAMBLE, objective=objective, risk="mean", iterations=3000)
    assert not mean.schedule.sequences[1] and not mean.optimal
    assert mean.value == pytest.approx(10, abs=4 * mean.standard_error + 0.02)
    assert 9.5 < mean.lower_bound <= mean.value
    cautious = fjspf.solve(GAMBLE, objective=objective, risk=0.95, iterations=3000)
    assert not cautious.schedule.sequences[0]
    assert cautious.value == pytest.approx(12, abs=0.02)


def test_a_sure_cost_is_proven_under_a_risk():
    shop = fjspf.Instance([[{0: 0.1, 1: (1, 2, 3)}, {0: 0.2}]], waits={(0, 0): (1, 2, 3)})
    result = fjspf.solve(shop, objective={"workload": 3}, risk=0.9, iterations=500)
    assert result.optimal and result.value == pytest.approx(0.9)


def test_the_overrun_takes_no_risk_as_a_term_either():
    with pytest.raises(fjspf.InputError, match="the overrun takes no risk"):
        fjspf.solve(GAMBLE.replace(deadlines={0: 5}), objective={"overrun": 1, "cost": 1}, risk=0.9)
