"""The sweeper and the spreader, each alone."""

import itertools

import numpy as np
import oracle
import pytest
import strategies
from hypothesis import given
from hypothesis import strategies as st

import fjspf
from fjspf._core.spreading import Spreader
from fjspf._core.sweeps import SweptShop
from fjspf._model.ranking import MIX
from fjspf._model.schedule.schedule import schedule_of, timing_of
from fjspf._model.shop.problem import Plan
from fjspf._solvers.plain.sweeping import slopes


def swept_shop(problem, slopes=None):
    prices = np.ones(problem.num_machines, dtype=np.int64)
    return SweptShop(problem, prices, np.zeros(problem.num_jobs) if slopes is None else slopes)


def swept(schedule, sweeps=2, noise=0, cuts=None, moves=10**6, seed=0, slopes=None, share=1):
    """Sweeps each window between the cuts on its own, in calls of so many moves."""
    problem, start = timing_of(schedule).problem, timing_of(schedule).plan
    plan = swept_shop(problem, slopes).plan(*start)
    for first, last in itertools.pairwise(cuts or (0, problem.num_operations)):
        sweeper = plan.sweeper()
        sweeper.start(first, last, seed, share)
        sweeper.heat(sweeps, noise, noise, 0, 1)
        while not sweeper.finished:
            sweeper.search(moves, 600)
    plan.end_stage()
    return schedule_of(schedule.instance, problem, Plan(*plan.vectors()))


@pytest.mark.parametrize("rule", oracle.RULES)
class TestOneChange:
    def test_a_swap_lets_the_long_job_go_first(self, rule):
        shop = fjspf.Instance([[{0: 4}], [{0: 1}, {1: 4}]])
        assert swept(fjspf.Schedule(shop, [[(0, 0), (1, 0)], [(1, 1)]], rule), 1).makespan.b == 5

    def test_a_transfer_takes_the_idle_machine(self, rule):
        shop = fjspf.Instance([[{0: 5}], [{0: 4, 1: 6}]])
        assert swept(fjspf.Schedule(shop, [[(0, 0), (1, 0)], []], rule), 1).makespan.b == 6

    def test_a_trade_gains_where_no_transfer_can(self, rule):
        shop = fjspf.Instance([[{0: 9, 1: 7}], [{0: 7, 1: 9}]])
        assert swept(fjspf.Schedule(shop, [[(0, 0)], [(1, 0)]], rule), 1).makespan.b == 7

    @pytest.mark.parametrize("sweeps", [1, 2, 3, 4])
    @pytest.mark.parametrize("steep", [0, 1])
    def test_a_job_drifts_ahead_by_its_slope_in_either_direction(self, rule, sweeps, steep):
        start = fjspf.Schedule(fjspf.Instance([[{0: 4}]] * 2), [[(0, 0), (1, 0)]], rule)
        assert swept(start, sweeps, slopes=np.eye(2)[steep]).sequences[0][0] == (steep, 0)

    def test_a_window_heeds_what_follows_it(self, rule):
        shop = fjspf.Instance([[{0: 4}], [{0: 1}, {1: 4}]])
        start = fjspf.Schedule(shop, [[(0, 0), (1, 0)], [(1, 1)]], rule)
        assert swept(start, cuts=(0, 2)).makespan.b == 5

    @pytest.mark.parametrize("windows", [2, 3])
    def test_windows_that_share_an_idle_machine_fill_just_its_half(self, rule, windows):
        shop = fjspf.Instance([[{0: 1, 1: 1}]] * 24)
        start = fjspf.Schedule(shop, [[(job, 0) for job in range(24)], []], rule)
        cuts = range(0, 25, 24 // windows)
        assert len(swept(start, 4, cuts=cuts).sequences[1]) == 24
        assert len(swept(start, 4, cuts=cuts, share=1 / windows).sequences[1]) == 12

    def test_it_heeds_release_times_in_a_shop_whose_clock_is_large(self, rule):
        now = 10**9
        shop = fjspf.Instance([[{0: 4}]] * 2, release_times=[now + 3, now], ready_times=[now])
        assert swept(fjspf.Schedule(shop, [[(0, 0), (1, 0)]], rule), 1).makespan.b == now + 8


@given(strategies.shops(jobs=7, steps=6, kinds=("ties", "whole")), st.data())
def test_with_no_noise_and_no_softness_the_makespan_never_grows(shop, data):
    start = fjspf.Schedule.from_vectors(shop, *data.draw(strategies.vectors(shop)), "rank")
    cuts = sorted(data.draw(st.sets(st.integers(0, shop.num_operations), min_size=2, max_size=2)))
    assert swept(start, data.draw(st.integers(1, 5)), cuts=cuts).value <= start.value


@given(strategies.shops(jobs=7, steps=6), strategies.rules, st.data())
def test_windows_join_into_a_schedule_however_the_calls_are_cut(shop, rule, data):
    start = fjspf.Schedule.from_vectors(shop, *data.draw(strategies.vectors(shop)), rule)
    cuts = sorted(
        {0, shop.num_operations, *data.draw(st.sets(st.integers(0, shop.num_operations)))}
    )
    share = data.draw(st.sampled_from([1, 0.3, 1.3]))
    whole, in_bits = (swept(start, 41, 5, cuts, moves, share=share) for moves in (10**6, 1))
    assert whole == in_bits
    assert whole.makespan == oracle.rounded(oracle.makespan(shop, whole.sequences, rule))


@pytest.mark.parametrize("seed", range(20))
def test_in_a_job_shop_one_window_is_swept_alike_however_the_calls_are_cut(seed):
    shop = fjspf.generate(2 + 9 * seed, 1 + seed * 7, operations=1 + seed % 5, flexibility=0)
    start = fjspf.solve(shop, "idpso", max_rule="rank", iterations=0, seed=seed).schedule
    whole, in_bits = (swept(start, 9, 5, moves=moves) for moves in (10**6, 1))
    assert whole == in_bits
    assert whole.makespan == oracle.rounded(oracle.makespan(shop, whole.sequences, "rank"))


def slopes_of(jobs):
    problem = timing_of(fjspf.solve(fjspf.Instance(jobs), iterations=0).schedule).problem
    return slopes(problem, problem.machine, problem.times[:, 1].astype(float))


def test_slopes_favour_work_that_comes_late_in_a_common_flow():
    assert slopes_of([[{0: 1}, {1: 3}], [{0: 3}, {1: 1}]]) == pytest.approx([0.25, -0.25])
    assert not slopes_of([[{0: 1}, {1: 3}], [{1: 1}, {0: 3}]]).any()
    assert not slopes_of([[{0: 0}, {1: 0}]]).any()


def test_it_refuses_what_does_not_fit():
    timing = timing_of(fjspf.solve(fjspf.example(), iterations=0).schedule)
    shop, (order, choice) = swept_shop(timing.problem), timing.plan
    sweeper = shop.plan(order, choice).sweeper()
    for call in (
        lambda: sweeper.heat(1, 0, 0, 0, 0),
        lambda: swept_shop(timing.problem, slopes=[1]),
        lambda: shop.plan(order[::-1], choice),
        lambda: shop.plan(order, choice + 1),
        lambda: shop.plan(order[1:], choice),
        lambda: sweeper.start(5, 5, 0),
        lambda: sweeper.start(0, len(order) + 1, 0),
        lambda: Spreader(timing.problem, choice[1:], MIX, 0),
    ):
        with pytest.raises(ValueError):
            call()
    assert sweeper.search(5, 1) == 0
    sweeper.stop()


def test_windows_that_overlap_can_spoil_a_plan_but_not_the_sweeps():
    timing = timing_of(fjspf.solve(fjspf.generate(9, 5), "idpso", iterations=0).schedule)
    size = timing.problem.num_operations
    plan = swept_shop(timing.problem).plan(*timing.plan)
    sweeper = plan.sweeper()
    for seed, (first, last) in enumerate([(0, size), (size // 2, size)] * 9):
        sweeper.start(first, last, seed)
        sweeper.heat(4, 5, 5, 0, 0)
        sweeper.search(10**4, 600)
        assert sweeper.finished
        if first:
            plan.end_stage()
    assert len(set(plan.vectors()[0])) < size


def test_a_sweeper_that_is_cut_short_hands_in_its_last_whole_sweep():
    shop = fjspf.generate(15, 10, operations=10, flexibility=0)
    start = fjspf.solve(shop, "idpso", iterations=0).schedule
    problem = timing_of(start).problem
    plan = swept_shop(problem).plan(*timing_of(start).plan)
    sweeper = plan.sweeper()
    sweeper.start(0, 150, 0)
    sweeper.heat(9, 0, 0, 0, 0)
    sweeper.search(2, 600)  # 200 visits
    sweeper.stop()
    plan.end_stage()
    assert schedule_of(shop, problem, Plan(*plan.vectors())) == swept(start, 1) != start


def full_shop(size, steps, seed):
    """In each period every job has a machine of its own, so no one need ever wait."""
    random = np.random.default_rng(seed)
    turns = [(random.permutation(size), int(random.integers(1, 100))) for _ in range(steps)]
    jobs = [[{int(machines[job]): time} for machines, time in turns] for job in range(size)]
    return fjspf.Instance(jobs), sum(time for _, time in turns)


def reflect(spreader, rounds, parts=1):
    for push in (spreader.push_jobs, spreader.push_machines) * rounds:
        for part in reversed(range(parts)):
            push(part, parts)
    return spreader.middles


def test_spreading_in_parts_changes_nothing():
    timing = timing_of(fjspf.solve(fjspf.generate(9, 5), iterations=0).schedule)
    spreaders = [Spreader(timing.problem, timing.plan.choice, MIX, 500) for _ in range(3)]
    whole, *others = map(reflect, spreaders, [10] * 3, (1, 2, 7))
    assert all(np.array_equal(whole, other) for other in others)
    assert whole[spreaders[0].order()] == pytest.approx(np.sort(whole), abs=1e-6)
    with pytest.raises(ValueError, match="no such part"):
        spreaders[0].push_jobs(2, 2)


@pytest.mark.parametrize("seed", range(3))
def test_spreading_finds_the_schedule_in_which_nothing_waits(seed):
    shop, optimum = full_shop(20, 30, seed)
    timing = timing_of(fjspf.solve(shop, "idpso", iterations=0).schedule)
    problem, choice = timing.problem, timing.plan.choice
    spreader = Spreader(problem, choice, MIX, 4 * optimum)
    reflect(spreader, 20, parts=1 + seed)
    plan = problem.decoded(problem.job[spreader.order()], choice)
    assert schedule_of(shop, problem, plan).value == optimum < timing.score.makespan[1]


def test_spreading_pushes_a_machines_work_apart_within_the_jobs_slack():
    shop = fjspf.Instance([[{0: 4}], [{0: 2}, {1: 3}, {2: 1}]])
    timing = timing_of(fjspf.solve(shop, iterations=0).schedule)
    problem = timing.problem
    spreader = Spreader(problem, timing.plan.choice, MIX, 4 * 6)
    assert list(spreader.middles / 4) == [3, 1, 3.5, 5.5]
    reflect(spreader, 100)
    assert list(spreader.middles / 4) == pytest.approx([4, 1, 3.5, 5.5])
