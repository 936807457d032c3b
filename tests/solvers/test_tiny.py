"""On shops of up to five operations, the default search must find the enumerated optimum."""

from itertools import count as forever
from itertools import islice
from random import Random

import pytest
import real_oracle
from strategies import FEATURES, real_shop, sweep

import fjspf

MOST_OPERATIONS = 5


def tiny_cases(count, scales=("whole", "tenths", "large")):
    """(shop, max rule, objective). Half of the shops have all features, and the others any mix."""

    def cases():
        for seed in forever():
            random = Random(seed)
            features = [feature for feature in FEATURES if seed % 2 or random.random() < 0.5]
            shop = real_shop(random, 5, 2, 3, 3, random.choice(scales), features)
            if 2 < shop.num_operations <= MOST_OPERATIONS:
                rules, objectives = real_oracle.rules_for(shop), real_oracle.OBJECTIVES
                yield shop, random.choice(rules), random.choice(objectives)

    return islice(cases(), count)


def found_and_optimum(shop, rule, objective, **limits):
    result = fjspf.solve(shop, max_rule=rule, objective=objective, **limits)
    optimum = min(costs[objective] for costs in real_oracle.all_costs(shop, rule))
    assert result.lower_bound <= optimum or result.lower_bound == pytest.approx(float(optimum))
    return real_oracle.costs(shop, result.schedule.sequences, rule)[objective], optimum


@sweep(200)
def test_it_finds_the_optimum(count):
    for number, case in enumerate(tiny_cases(count)):
        found, optimum = found_and_optimum(*case, iterations=30_000)
        assert found == optimum, number
