"""The promises of `solve`, where the annealer does the search: on fuzzy times and under a risk."""

import threading
from functools import partial
from itertools import pairwise
from statistics import mean

import pytest

import fjspf
from bench.real_cases import for_judge, judged, load, real_cases

EVERYTHING = dict.fromkeys(
    ("work_centres", "due_dates", "setups", "shifts", "waits", "assembly"), True
)
SHOP = fjspf.generate(12, 6, seed=1, **EVERYTHING)
AIMS = {
    "makespan": {"objective": "makespan"},
    "tardiness": {"objective": "tardiness"},
    "late_jobs": {"objective": "late_jobs"},
    "mean": {"objective": "flow_time", "risk": "mean"},
    "quantile": {"objective": "makespan", "risk": 0.9, "distribution": "uniform"},
}


@pytest.fixture(params=AIMS)
def solve(request):
    return partial(fjspf.solve, SHOP, **AIMS[request.param])


def steps_of(result):
    return [step[1:] for step in result.history]


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("algorithm", ["hybrid", fjspf.Hybrid(elite=3, patience=500)])
def test_the_same_iterations_give_the_same_result(solve, algorithm, workers, monkeypatch):
    first = solve(algorithm, iterations=20_000, workers=workers)
    monkeypatch.setattr("fjspf._solvers.run.KERNEL_SECONDS", 0)
    again = solve(algorithm, iterations=20_000, workers=workers, time_limit=600)
    assert (first.stop_reason, first.iterations) == ("iterations", 20_000)
    assert (first.schedule, first.value) == (again.schedule, again.value)
    other = solve(algorithm, iterations=20_000, workers=workers, seed=1)
    assert steps_of(first) == steps_of(again) != steps_of(other)


@pytest.mark.parametrize(
    "limit", [{"time_limit": 0}, {"time_limit": 0.05}, {"iterations": 0}, {"iterations": 1}]
)
def test_any_limit_gives_a_schedule(solve, limit):
    result = solve(**limit)
    assert result.stop_reason in limit and result.lower_bound <= result.value


def test_the_result_is_no_worse_than_the_initial_schedule(solve):
    initial = solve(iterations=60_000)
    again = solve(initial=initial.schedule, iterations=100)
    assert again.value <= initial.value + 4 * initial.standard_error


def test_the_callback_sees_each_gain_and_can_stop_the_search(solve):
    seen = []
    result = solve(time_limit=60, callback=lambda so_far: seen.append(so_far) or len(seen) == 3)
    assert (result.stop_reason, len(result.history)) == ("callback", 3)
    assert result.schedule == seen[-1].schedule
    assert all(x.value >= y.value for x, y in pairwise(result.history))


@pytest.mark.parametrize("workers", [1, 2])
def test_cancel_stops_an_endless_search(solve, workers):
    cancel = threading.Event()
    threading.Timer(0.1, cancel.set).start()
    result = solve(time_limit=float("inf"), cancel=cancel, workers=workers)
    assert result.stop_reason == "cancelled"


def test_a_target_is_about_the_value(solve):
    target = (solve(iterations=0).value + solve(iterations=50_000).value) / 2
    result = solve(target=target, time_limit=60)
    assert result.stop_reason == "target" and result.value <= target


@pytest.mark.parametrize(
    ("objective", "share"),
    [
        ("makespan", 0.997),
        ("tardiness", 0.83),
        ("late_jobs", 0.95),
        ("max_tardiness", 0.92),
        ("flow_time", 0.95),
    ],
)
def test_windows_improve_on_the_tuned_rule_under_every_objective(objective, share):
    result = fjspf.solve(
        fjspf.generate(300, 12, **EVERYTHING), objective=objective, iterations=60_000
    )
    tuned = [step.value for step in result.history if step.iteration < 19_000][-1]
    assert result.value < share * tuned


@pytest.mark.parametrize(("name", "share"), [("all-12", 1), ("due-40", 0.95), ("setups-40", 1.08)])
def test_few_moves_come_near_what_a_plain_annealer_finds_in_ten_seconds(name, share):
    [case] = [case for case in real_cases([f"made/{name}."]) if case.objective == "tardiness"]
    runs = [fjspf.solve(load(case.file), iterations=300_000, seed=seed) for seed in range(3)]
    assert (
        mean(judged(run.schedule, for_judge(case.file)) for run in runs) < share * case.best_known
    )


@pytest.mark.parametrize("objective", ["tardiness", "makespan"])
def test_a_clock_far_from_zero_costs_no_precision(objective):
    def late_by(now):
        shop = fjspf.generate(6, 3, seed=4)
        shop = shop.replace(now=now, due_times=[now + 100 + 20 * job for job in range(6)])
        shop = shop.replace(breaks={m: [(now + 50 * m, now + 50 * m + 99)] for m in range(3)})
        result = fjspf.solve(shop, objective=objective, iterations=100_000)
        return result.value - now * (objective == "makespan")

    assert late_by(1_800_000_000) == late_by(0)
