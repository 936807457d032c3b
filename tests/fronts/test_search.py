"""What the search for a front does beyond finding points."""

import itertools

import numpy as np
import pytest

import fjspf
from fjspf._solvers.fronts import archive


def test_plans_have_a_good_order_even_if_no_objective_asks_for_one():
    shop = fjspf.generate(10, 5, seed=1, due_dates=True)
    ours = by_rule = 0
    for plan in fjspf.pareto(shop, ["workload", "max_workload"], iterations=200_000).schedules:
        locks = {x: machine for machine, pairs in enumerate(plan.sequences) for x in pairs}
        by_rule += fjspf.solve(shop.replace(locks=locks), iterations=0).value
        ours += plan.cost("tardiness")
    assert ours < by_rule


@pytest.mark.parametrize("seed", range(3))
def test_hard_limits_take_no_longer_to_keep_than_in_solve(seed):
    aims = ["tardiness", "setup_time"]
    assert fjspf.pareto(fjspf.example("plant"), aims, iterations=7000, seed=seed).feasible


@pytest.mark.parametrize(
    "seed", [0, *(pytest.param(x, marks=pytest.mark.slow) for x in range(1, 30))]
)
def test_three_objectives_on_six_operations(seed):
    random = np.random.default_rng(seed)
    times = np.sort(random.integers(1, 20, (6, 2, 3)))
    parts = {"due_times": [15, 20, 25], "setups": [3, 5, 2], "families": list("aba")}
    shop, aims = (
        fjspf.Instance.from_arrays(times, 2, **parts),
        ["tardiness", "max_workload", "setup_time"],
    )
    orders = sorted(set(itertools.permutations([0, 0, 1, 1, 2, 2])))
    rows = zip(*itertools.product(orders, itertools.product([0, 1], repeat=6)), strict=True)
    values = fjspf.evaluate(shop, *rows, objective=aims) @ [1, 2, 1] / 4
    front = fjspf.pareto(shop, aims, iterations=100_000, seed=seed).values
    assert (front[:, None] <= values).all(axis=2).any(axis=0).all()


def test_a_full_archive_is_thinned_but_keeps_its_ends(monkeypatch):
    monkeypatch.setattr(archive, "MOST_POINTS", 20)
    kept = archive.Archive(2)
    for x in np.random.default_rng(0).permutation(200).tolist():
        assert kept.add(np.array([x, 199.0 - x]), x)
    assert 10 <= len(kept.items) <= 20 and {0, 199} <= set(kept.items)
    assert kept.costs[:, 0].tolist() == kept.items
