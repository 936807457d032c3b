"""The tabu kernel alone. In the checked build every move is compared with a full retiming."""

import numpy as np
import oracle
import pytest
import real_oracle
import strategies
from hypothesis import given
from hypothesis import strategies as st

import fjspf
from fjspf._model.schedule.schedule import schedule_of, timing_of
from fjspf._model.shop.instance import data_of
from fjspf._model.shop.problem import Plan


def started(schedule, patience=10**6, seed=0):
    problem = data_of(schedule.instance).problem(schedule.max_rule)
    tabu = problem.shop.tabu(np.ones(problem.num_machines, dtype=np.int64))
    tabu.start(*timing_of(schedule).plan, patience, seed)
    return tabu


def after(moves, schedule):
    tabu = started(schedule)
    tabu.search(moves, -1, 600)
    return schedule_of(schedule.instance, timing_of(schedule).problem, Plan(*tabu.finish()))


@pytest.mark.parametrize("rule", oracle.RULES)
class TestOneMove:
    def test_a_shift_lets_the_long_job_go_first(self, rule):
        shop = fjspf.Instance([[{0: 4}], [{0: 1}, {1: 4}]])
        moved = after(1, fjspf.Schedule(shop, [[(0, 0), (1, 0)], [(1, 1)]], rule))
        assert (moved.sequences, moved.makespan.b) == ([[(1, 0), (0, 0)], [(1, 1)]], 5)

    def test_a_transfer_finds_the_gap_on_another_machine(self, rule):
        shop = fjspf.Instance([[{1: 1}, {2: 6}, {1: 1}], [{0: 20, 1: 6}]])
        moved = after(1, fjspf.Schedule(shop, [[(1, 0)], [(0, 0), (0, 2)], [(0, 1)]], rule))
        assert (moved.sequences[1], moved.makespan.b) == ([(0, 0), (1, 0), (0, 2)], 8)

    def test_a_trade_gains_where_no_transfer_can(self, rule):
        shop = fjspf.Instance([[{0: 9, 1: 7}], [{0: 7, 1: 9}]])
        moved = after(1, fjspf.Schedule(shop, [[(0, 0)], [(1, 0)]], rule))
        assert (moved.sequences, moved.makespan.b) == ([[(1, 0)], [(0, 0)]], 7)


@given(strategies.shops(jobs=7, steps=6, kinds=strategies.SHORT), strategies.rules, st.data())
def test_its_cost_is_that_of_its_plan(shop, rule, data):
    start = fjspf.Schedule.from_vectors(shop, *data.draw(strategies.vectors(shop)), rule)
    tabu, ticks = started(start), data_of(shop).problem(rule).ticks
    assert tabu.search(200, -1, 600) == 200
    found = schedule_of(shop, timing_of(start).problem, Plan(*tabu.finish()))
    makespan = oracle.makespan(shop, found.sequences, rule)
    assert tabu.rank[0] * ticks.step == 4 * oracle.expected(makespan) * ticks.per_unit
    assert found.makespan == oracle.rounded(makespan) <= start.makespan


def test_how_a_run_is_cut_into_calls_changes_nothing():
    start = fjspf.solve(fjspf.generate(15, 5), iterations=0).schedule
    whole, cut = started(start), started(start)
    whole.search(600, -1, 600)
    for _ in range(200):
        cut.search(3, -1, 600)
    assert np.array_equal(whole.best_plan(), cut.best_plan())


def test_a_run_ends_when_its_patience_does():
    tabu = started(fjspf.Schedule(fjspf.Instance([[{0: 1}]]), [[(0, 0)]]), patience=7)
    assert (tabu.search(100, -1, 600), tabu.finished) == (7, True)


@pytest.mark.parametrize(
    ("order", "choice"), [([1, 0], [0, 1]), ([0, 0], [0, 1]), ([0], [0, 1]), ([0, 1], [1, 1])]
)
def test_a_bad_plan_is_refused(order, choice):
    tabu = started(fjspf.Schedule(fjspf.Instance([[{0: 1}, {0: 1}]]), [[(0, 0), (0, 1)]]))
    with pytest.raises(ValueError):
        tabu.start(np.array(order, dtype=np.int32), np.array(choice, dtype=np.int32), 1, 0)


@strategies.sweep(100)
def test_its_cost_is_that_of_its_plan_with_setups_waits_and_assembly(count):
    sizes = {"jobs": 8, "steps": 4, "options": 3, "features": ("setups", "waits", "after")}
    for shop, random in strategies.seeded_real_shops(count, ("whole", "tenths", "large"), **sizes):
        rule = random.choice(oracle.RULES)
        start = fjspf.Schedule.from_vectors(shop, *strategies.random_vectors(random, shop), rule)
        tabu, problem = started(start), timing_of(start).problem
        tabu.search(200, -1, 600)
        found = schedule_of(shop, problem, Plan(*tabu.finish()))
        cost = real_oracle.costs(shop, found.sequences, rule)["makespan"]
        assert tabu.rank[0] * problem.cost_step == cost * problem.cost_per_unit


def test_it_can_be_told_to_keep_the_machines():
    shop = fjspf.generate(10, 5, seed=1)
    first = timing_of(fjspf.solve(shop, "idpso", iterations=0).schedule)
    tabu = started(schedule_of(shop, first.problem, first.plan))
    tabu.keep_machines()
    tabu.search(300, -1, 600)
    best = Plan(*tabu.best_plan())
    assert (best.choice == first.plan.choice).all()
    assert first.problem.score(best).cost < first.score.cost
