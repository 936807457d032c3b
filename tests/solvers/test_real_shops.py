"""The searches and the bounds on tiny shops with every feature, against brute force."""

import pytest
import real_oracle
from strategies import SCALES, seeded_real_shops, sweep

import fjspf

TINY = {"jobs": 3, "steps": 2}


def tiny_cases(count, scales):
    """(shop, keywords, the best rank) for each objective."""
    for shop, random in seeded_real_shops(count, scales, **TINY):
        rule = random.choice(real_oracle.rules_for(shop))
        found = real_oracle.all_costs(shop, rule)
        for objective in real_oracle.OBJECTIVES:
            best = min(real_oracle.rank(costs, objective) for costs in found)
            yield shop, {"max_rule": rule, "objective": objective}, best


def rank_of(result):
    plan = result.schedule
    costs = real_oracle.costs(plan.instance, plan.sequences, plan.max_rule)
    return real_oracle.rank(costs, plan.objective)


@pytest.mark.parametrize("scale", SCALES)
@sweep(16)
def test_the_bound_alone_never_passes_the_optimum(scale, count):
    for shop, options, best in tiny_cases(count, [scale]):
        result = fjspf.solve(shop, fjspf.IDPSO(population=1), iterations=0, **options)
        assert result.lower_bound <= float(best[0]) * (1 + 2**-50), (shop, options)
        assert rank_of(result)[0] == best[0] or not result.optimal
        assert 0 <= result.gap <= 1


@sweep(50)
def test_the_default_search_reaches_the_optimum_and_breaks_its_ties(count):
    for shop, options, best in tiny_cases(count, ["whole", "tenths"]):
        result = fjspf.solve(shop, iterations=30_000, **options)
        assert rank_of(result) == best, (shop, options)
        assert result.value == pytest.approx(best[0])
        assert result.history[-1].value == result.value


@sweep(16)
def test_idpso_minimises_the_objective_that_it_is_given(count):
    reached = [
        rank_of(fjspf.solve(shop, "idpso-refined", iterations=20, **options))[0] == best[0]
        for shop, options, best in tiny_cases(count, ["whole"])
    ]
    assert sum(reached) > 0.95 * len(reached)  # a left shift can rule an optimum out


def test_bounds_know_waits_parts_and_open_hours():
    def bound(jobs, **details):
        shop = fjspf.Instance(jobs, **details)
        return fjspf.solve(shop, "idpso", iterations=0).lower_bound

    assert bound([[{0: 2}], [{1: 3}]], after={1: [0]}, waits=[4, 1]) == 10
    assert bound([[{0: 4, 1: 4}]] * 6, shifts={"period": 24, "open": [(0, 8)]}) == 28


def test_a_shop_with_no_late_job_is_optimal_but_still_finishes_early():
    shop = fjspf.generate(8, 4, seed=2).replace(due_times=[10**6] * 8)
    result = fjspf.solve(shop, objective="late_jobs", iterations=100_000)
    assert (result.value, result.gap, result.optimal) == (0, 0, True)
    soonest = fjspf.solve(shop, objective="makespan", iterations=20_000)
    assert result.makespan.expected <= 1.03 * soonest.value
