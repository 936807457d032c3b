"""IDPSO's operators and refinements, on swarms small enough to follow by hand."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import oracle
import pytest

from fjspf import IDPSO, InputError, Instance, Schedule
from fjspf._model.schedule.schedule import timing_of
from fjspf._model.shop.instance import data_of

SEEDS = range(100)
# Two jobs take 2 on their better machines and 3 on their worse ones, but 5 if they share one.
CROSSING = Instance([[{0: 3, 1: 2}], [{0: 2, 1: 3}]])
BEST, FAIR = ((0, 1), (1, 0)), ((0, 1), (0, 1))
SHARING = {((0, 1), (0, 0)), ((0, 1), (1, 1))}


class State(NamedTuple):
    """Lists of positions, each (order vector, assignment vector)."""

    particles: list
    personal_bests: list
    global_set: list


@pytest.fixture(params=oracle.RULES)
def fly(request):
    """Starts a swarm at the given positions, and returns its state before each generation."""

    def fly(instance, positions, generations=1, seed=0, **settings):
        problem = data_of(instance).problem(request.param)
        settings = IDPSO(**{"population": len(positions), "global_set": 1} | settings)
        swarm = problem.shop.swarm(settings, seed)
        for order, assignment in positions:
            choice = timing_of(Schedule.from_vectors(instance, order, assignment)).plan.choice
            swarm.add(np.int32([order]), choice[None])
        states = [state_of(swarm, problem)]
        for _ in range(generations):
            assert swarm.fly(1, 60) == 1
            states.append(state_of(swarm, problem))
        return states

    return fly


def state_of(swarm, problem):
    return State._make(
        [(tuple(o), tuple(m)) for o, m in zip(jobs, problem.machine[choice], strict=True)]
        for jobs, choice in swarm.positions()
    )


def next_positions(fly, instance, positions, **settings):
    """Everywhere that the last particle can be after one generation."""
    return {fly(instance, positions, seed=seed, **settings)[1].particles[-1] for seed in SEEDS}


def test_a_pull_copies_one_machine_from_the_global_best(fly):
    instance = Instance([[{0: 1, 1: 9}]] * 3)
    order = (2, 1, 0)
    start = [((0, 1, 2), (0, 0, 0)), (order, (1, 1, 1))]
    assert next_positions(fly, instance, start, w=1, c1=0, c2=1) == {
        (order, (0, 1, 1)),
        (order, (1, 0, 1)),
        (order, (1, 1, 0)),
    }
    assert next_positions(fly, instance, start, w=1, c1=0, c2=0) == {start[1]}


@pytest.mark.parametrize("c1", [0, 1])
def test_only_the_personal_pull_brings_a_particle_back(fly, c1):
    steps = {
        (before.particles[1], after.particles[1])
        for seed in SEEDS
        for before, after in pairwise(fly(CROSSING, [BEST, FAIR], 2, seed, w=1, c1=c1, c2=0.5))
    }
    assert {before for before, after in steps if after == FAIR} == {FAIR} | (
        SHARING if c1 else set()
    )


def test_each_particle_draws_its_guide_from_the_whole_set(fly):
    instance = Instance([[{0: 1, 1: 2, 2: 3}]])
    start = [((0,), (machine,)) for machine in range(3)]
    assert next_positions(fly, instance, start, w=1, c1=0, c2=1, global_set=2) == set(start[:2])


@pytest.mark.parametrize(
    ("guide", "order", "swaps", "moves"),
    [
        ("0123", "3210", {"0213", "3120"}, {"2103", "3120", "0321"}),
        # An operation is a job's k-th occurrence: the 1s go to places 2 and 3, in that order.
        ("0011", "1100", {"0110", "1001"}, {"1010", "1001", "0110"}),
        ("012", "012", {"012"}, {"012"}),
    ],
)
def test_a_perturbation_sends_one_operation_to_the_guides_place(fly, guide, order, swaps, moves):
    def position(digits):
        return tuple(map(int, digits)), (0,) * len(digits)

    instance = Instance([[{0: 1}] * guide.count(job) for job in sorted(set(guide))])
    found = next_positions(fly, instance, [position(guide), position(order)], w=0)
    assert found == set(map(position, swaps | moves))


def test_a_position_at_least_as_good_becomes_the_personal_best(fly):
    worse = fly(CROSSING, [BEST, FAIR], w=1, c2=1)[1]
    assert worse.particles[1] in SHARING and worse.personal_bests[1] == FAIR
    better = fly(CROSSING, [BEST, ((0, 1), (0, 0))], 20, w=1, c2=1)[-1]
    assert better.personal_bests[1] == BEST
    equal = fly(CROSSING, [BEST, ((1, 0), (1, 0))], w=0)[1]
    assert equal.personal_bests[1] == BEST


def test_the_global_set_is_the_best_of_itself_and_the_population(fly):
    instance = Instance([[{0: (3, 4, 5), 1: 9, 2: (4, 4, 4), 3: (3, 3, 7)}]])
    start = [((0,), (machine,)) for machine in range(4)]
    before, after = fly(instance, start, w=1, c2=0, global_set=3)
    assert before.global_set == [start[3], start[2], start[0]]
    assert after.global_set == [start[3], start[3], start[2]]


def test_the_left_shift_changes_which_position_is_best(fly):
    instance = Instance([[{0: 5}, {1: 2}], [{1: 3, 2: 8}]])
    gap, apart = ((0, 0, 1), (0, 1, 1)), ((0, 0, 1), (0, 1, 2))  # 10, or 7 if shifted; and 8
    assert fly(instance, [gap, apart])[0].global_set == [apart]
    assert fly(instance, [gap, apart], left_shift=True)[0].global_set == [gap]


def test_always_perturb_follows_the_pull(fly):
    start = [BEST, ((1, 0), (0, 1))]
    assert next_positions(fly, CROSSING, start, w=1, c2=1) == {((1, 0), (0, 0)), ((1, 0), (1, 1))}
    assert next_positions(fly, CROSSING, start, w=1, c2=1, always_perturb=True) == SHARING


def test_moving_from_the_personal_best_drops_worse_moves(fly):
    def visited(**settings):
        states = fly(CROSSING, [BEST, FAIR], 30, w=1, c1=0, c2=1, **settings)
        return {state.particles[1] for state in states[1:]}

    assert BEST in visited()  # two pulls in a row, through a worse position
    assert visited(from_personal_best=True) == SHARING


def test_a_distinct_set_keeps_the_best_and_newest_of_each_assignment(fly):
    instance = Instance([[{0: 1}, {1: 5, 2: 8}], [{0: 3}]])
    best, twin, worse = (((0, 0, 1), (0, 1, 0)), ((0, 1, 0), (0, 1, 0)), ((1, 0, 0), (0, 1, 0)))
    other = ((1, 0, 0), (0, 2, 0))
    start = [best, twin, worse, other]
    assert fly(instance, start, global_set=3)[0].global_set == [best, twin, worse]
    distinct = fly(instance, start, global_set=3, distinct_global_set=True)
    assert distinct[0].global_set == [twin, other]


def test_the_defaults_are_the_papers():
    paper, refined = IDPSO(), IDPSO.refined(population=5)
    assert (paper.population, paper.global_set, paper.w, paper.c1, paper.c2) == (
        100,
        10,
        0.94,
        0.4,
        0.6,
    )
    for name in ("left_shift", "always_perturb", "from_personal_best", "distinct_global_set"):
        assert (getattr(paper, name), getattr(refined, name)) == (False, True)
    assert refined.population == 5


@pytest.mark.parametrize(
    "setting",
    [
        {"w": 1.01},
        {"c1": -0.1},
        {"c2": float("nan")},
        {"population": 0},
        {"population": 10**9},
        {"global_set": 2.5},
        {"shares": (0.5, 0.5)},
        {"shares": (0.5,) * 6},
        {"left_shift": "no"},
    ],
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=f"{next(iter(setting))} must be"):
        IDPSO(**setting)
