import oracle
import pytest
import strategies
from hypothesis import given

from fjspf import Instance, solve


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
