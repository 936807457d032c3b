"""`improve`, and the examples that are built on it."""

import _thread
import runpy
import threading
from random import Random

import numpy as np
import oracle
import pytest
import real_oracle
import strategies
from conftest import ROOT
from hypothesis import given
from hypothesis import strategies as st

import fjspf
from fjspf import TFN, InputError, Instance, evaluate, improve
from fjspf._solvers import improve as improving

SHOP = fjspf.generate(10, 5, seed=1)
both_searches = pytest.mark.parametrize("objective", ["makespan", "flow_time"])


def population(shop, rows, seed=0):
    random = Random(seed)
    vectors = [strategies.random_vectors(random, shop) for _ in range(rows)]
    return tuple(map(np.array, zip(*vectors, strict=True)))


def expected(costs):
    return costs @ (1, 2, 1) / 4


def check_promises(shop, starts, moves, **how):
    *vectors, costs = improve(shop, *starts, moves, **how)
    again = evaluate(shop, *vectors, **how)
    assert (costs.dtype, costs.tolist()) == (again.dtype, again.tolist())
    assert (expected(costs) <= expected(evaluate(shop, *starts, **how))).all()
    return costs


@given(
    strategies.shops() | strategies.running_shops(),
    strategies.rules,
    st.booleans(),
    st.sampled_from(["makespan", "max_workload"]),
)
def test_no_row_gets_worse_and_the_costs_are_evaluates(shop, rule, left_shift, objective):
    how = {"max_rule": rule, "left_shift": left_shift, "objective": objective}
    check_promises(shop, population(shop, 3), 20, **how)


@strategies.sweep(300)
def test_the_same_holds_in_real_shops_under_any_objective(count):
    mixed = {"tardiness": 1, "setup_time": 0.5, "max_workload": 2}
    for shop, random in strategies.seeded_real_shops(count, jobs=6):
        rule = random.choice(real_oracle.rules_for(shop))
        for objective in ("makespan", random.choice(real_oracle.OBJECTIVES[1:]), mixed):
            how = {"max_rule": rule, "left_shift": random.random() < 0.5, "objective": objective}
            check_promises(shop, population(shop, 3), random.choice([1, 50]), **how)


@pytest.mark.parametrize("rule", oracle.RULES)
@given(strategies.tiny_shops(kinds=strategies.SHORT))
def test_some_row_of_a_tiny_shop_reaches_the_optimum(rule, shop):
    costs = improve(shop, *population(shop, 20), max_rule=rule)[2]
    least = TFN(*oracle.rounded(oracle.optimum(shop, rule)))
    assert expected(costs).min() == pytest.approx(least.expected)


@pytest.mark.parametrize("shifts", [False, True])
@pytest.mark.parametrize(
    "objective",
    ["makespan", "flow_time", "workload", "setup_time", "cost", {"makespan": 1, "cost": 0.1}],
)
def test_every_random_row_gains(objective, shifts):
    shop = fjspf.generate(10, 5, seed=1, setups=True, shifts=shifts).replace(rates=[5, 1, 3, 1, 2])
    starts = population(shop, 8)
    costs = check_promises(shop, starts, 1000, objective=objective)
    assert (expected(costs) < expected(evaluate(shop, *starts, objective=objective))).all()


@both_searches
def test_each_row_stays_near_its_own_start(objective):
    orders, assignments = population(SHOP, 30)
    _, changed, _ = improve(SHOP, orders, assignments, 3, objective=objective)
    assert 0 < (changed != assignments).sum(axis=1).max() <= 2 * 3  # a move may swap two machines
    assert len(np.unique(improve(SHOP, orders, assignments, objective=objective)[1], axis=0)) == 30


def test_with_a_left_shift_the_search_starts_from_the_shifted_plan():
    starts = population(SHOP, 20)
    before = expected(evaluate(SHOP, *starts, left_shift=True))
    orders, assignments, _ = improve(SHOP, *starts, 1, left_shift=True)
    assert (expected(evaluate(SHOP, orders, assignments)) <= before).all()


@both_searches
def test_the_seed_alone_decides(objective, monkeypatch):
    starts = population(SHOP, 5)
    first, other = (improve(SHOP, *starts, 600, objective=objective, seed=x) for x in (1, 2))
    monkeypatch.setattr(improving, "KERNEL_SECONDS", 0)  # so the kernels stop wherever they can
    again = improve(SHOP, *starts, 600, objective=objective, seed=1)
    assert all(map(np.array_equal, first, again)) and not np.array_equal(first[0], other[0])
    assert all(map(np.array_equal, starts, population(SHOP, 5)))


def test_no_moves_and_no_rows():
    starts = population(SHOP, 2)
    found = improve(SHOP, *starts, 0)
    assert all(map(np.array_equal, found, (*starts, evaluate(SHOP, *starts))))
    assert not np.shares_memory(found[0], starts[0])
    assert [each.shape for each in improve(SHOP, [], [])] == [(0, SHOP.num_operations)] * 2 + [
        (0, 3)
    ]


@both_searches
def test_ctrl_c_ends_a_long_call(objective):
    timer = threading.Timer(0.1, _thread.interrupt_main)  # which also needs the GIL
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        improve(SHOP, *population(SHOP, 2), 10**12, objective=objective)


def test_no_row_is_moved_past_the_last_date_of_a_shift():
    """The cheap machine has hours for only one of the jobs."""
    hours = {"start": "2026-03-02", "unit": "hours", "shifts": {0: "2026-03-02 6-14"}}
    shop = Instance([[{0: 5, 1: 6}]] * 2, **hours)
    check_promises(shop, ([[0, 1]], [[1, 1]]), 200, objective="workload")


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"iterations": -1}, "iterations must be"),
        ({"iterations": 2.5}, "iterations must be"),
        ({"seed": -1}, "seed must be"),
        ({"objective": ["makespan", "workload"]}, "objective must be one of"),
        ({"objective": "tardiness"}, "needs due times"),
        ({"assignments": [1]}, "row 0: job 0, operation 0.* cannot run on machine 1"),
        ({"instance": fjspf.example("plant")}, "improve does not support"),
    ],
)
def test_bad_input_is_named(keywords, message):
    good = {"instance": Instance([[{0: 1}]]), "orders": [0], "assignments": [0]}
    with pytest.raises(InputError, match=message):
        improve(**good | keywords)


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))[name]


def test_the_memetic_example_gains_by_breeding_and_nearly_matches_solve():
    memetic = example("memetic")
    best = fjspf.solve(SHOP, iterations=20_000).value
    assert memetic(SHOP, generations=8, moves=30).value <= 1.03 * best
    first, last = (memetic(SHOP, objective="flow_time", generations=x).value for x in (0, 5))
    assert last < first


def test_the_nsga2_example_gives_a_true_front_that_beats_nsga2_alone():
    pytest.importorskip("pymoo")
    front, alone = (example("nsga2")(SHOP, generations=4, moves=x) for x in (1000, 0))
    assert (front.values.min(axis=0) < alone.values.min(axis=0)).all()


@pytest.mark.parametrize("second", ["workload", {"workload": 1, "max_workload": 0.5}])
def test_the_nsga2_example_finds_the_middle_of_a_front_in_a_study(second):
    pytest.importorskip("pymoo")
    pytest.importorskip("moocore")
    entrants, aims = ["pareto", example("nsga2")], ["makespan", second]
    found = fjspf.study.compare(fjspf.example(), entrants, [0], objectives=aims, iterations=50_000)
    ours, theirs = (found.samples("gearbox", name)[0] for name in found.algorithms)
    assert len(found.results["gearbox", "nsga2"][0].values) >= 6 and theirs > 0.97 * ours
