"""Sweeps for the faults of OR-Tools that "cpsat" must steer clear of: aborts and false proofs.

SWEEP_SHOPS sets the number of shops in each test. `python -m bench.proofs --sweep 200` raises it.
"""

import math
import os
import random
import subprocess
import sys
import threading
import time
from functools import partial
from itertools import product

import numpy as np
import oracle
import pytest

import fjspf
from fjspf._model.instance import data_of
from fjspf._model.problem import Plan
from fjspf._model.schedule import schedule_of
from fjspf._solvers.cpsat import CPSAT, attempt
from fjspf._solvers.cpsat.attempt import Attempt, Kind
from fjspf._solvers.run import Limits, Run

pytest.importorskip("ortools.sat.python.cp_model")

SHOPS = int(os.environ.get("SWEEP_SHOPS", "2"))
WORKERS = (1, 2, 8)
# Times are below 2**bits, before the decimal point is moved left by the places.
MAGNITUDES = [(bits, 0) for bits in (3, 12, 20, 23, 26, 29, 31, 34, 37, 43, 49)]
MAGNITUDES += [(17, 3), (33, 8), (37, 9), (56, 15)]


def random_shop(seed, bits, places, lengths=(2, 2, 1, 1)):
    rng = random.Random(f"{seed} {bits} {places}")

    def fuzzy():
        return tuple(sorted(rng.getrandbits(bits) / 10**places for _ in range(3)))

    def operation():
        return {machine: fuzzy() for machine in rng.sample(range(3), rng.randint(1, 2))}

    def free(count):
        return [fuzzy() if rng.random() < 0.5 else 0 for _ in range(count)]

    return fjspf.Instance(
        [[operation() for _ in range(length)] for length in lengths],
        machine_names=["A", "B", "C"],
        release_times=free(len(lengths)),
        ready_times=free(3),
    )


def run_from_a_poor_plan(shop, rule, workers):
    problem = data_of(shop).problem(rule)
    run = Run(
        problem,
        Limits(time.perf_counter(), None, None, None, None),
        algorithm=CPSAT(),
        seed=0,
        workers=workers,
        schedule_of=partial(schedule_of, shop, max_rule=rule),
        callback=None,
    )
    run.offer(Plan(np.arange(problem.num_operations, dtype=np.int32), problem.option_start[:-1]))
    return run


def check_each_model(monkeypatch, shop, rule, best, workers, effort):
    """Whether a model got to the end. No search hides a false bound here."""
    exact = Kind.RANK if rule == "rank" else Kind.COMPONENTS
    ticks = data_of(shop).exact.ticks
    best *= 4 * ticks.per_unit
    models = [(Kind.LOADS, 0), *product(dict.fromkeys([Kind.RANK, exact]), (0, math.inf))]
    ended = False
    for kind, nearly_full in models:
        monkeypatch.setattr(attempt, "NEARLY_FULL", nearly_full)
        run = run_from_a_poor_plan(shop, rule, workers)
        first = run.score.cost
        # From a poor plan a worker may creep down a tick at a time, which costs it little effort.
        trial = Attempt(run, kind, seconds=0.3, effort=effort)
        trial.make()
        found = run.score.cost
        assert found == best if run.optimal else run.bound * ticks.step <= best
        if kind is exact and trial.settled:
            assert run.optimal or first >= 2**40
            assert run.bound * ticks.step >= best - first / 10**10
        ended |= run.optimal or trial.settled
    return ended


@pytest.mark.parametrize(("bits", "places"), MAGNITUDES)
def test_each_model_alone_agrees_with_brute_force(monkeypatch, bits, places):
    ended = 0
    for seed in range(SHOPS):
        shop, rule = random_shop(seed, bits, places), oracle.RULES[seed % 2]
        best = oracle.expected(oracle.optimum(shop, rule))
        workers, effort = WORKERS[(seed + bits) % 3], (1, math.inf)[seed // 6 % 2]
        ended += check_each_model(monkeypatch, shop, rule, best, workers, effort)
    assert ended


def test_a_prohibitive_time_costs_no_proof():
    shop = fjspf.Instance([[{0: 10**12, 1: 1.001}], [{0: 2.003, 1: 1.001}], [{0: 1.003, 1: 1.002}]])
    run = run_from_a_poor_plan(shop, "rank", 1)
    run.offer(Plan(np.arange(3, dtype=np.int32), np.array([1, 3, 5], dtype=np.int32)))
    Attempt(run, Kind.RANK).make()
    assert (run.result().makespan.expected, run.optimal) == (2.002, True)


def limits(seed, optimum):
    """Keywords for each way to stop. The short ones strike while a model is being loaded."""
    moment, cancel = random.Random(seed).uniform(0, 0.05), threading.Event()
    yield {}
    yield {"iterations": 10 ** (seed % 5)}
    yield {"time_limit": moment}
    yield {"time_limit": moment, "iterations": 1000}
    yield {"target": optimum - seed % 2, "iterations": 3000}
    yield {"callback": lambda result: len(result.history) > 2, "time_limit": 0.2}
    threading.Timer(moment, cancel.set).start()
    yield {"cancel": cancel, "iterations": 3000}


def solve_in_every_way(seed):
    shop = fjspf.generate(jobs=3 + seed % 2, machines=3, operations=3, seed=seed)
    rule = oracle.RULES[seed // 2 % 2]
    proof = fjspf.solve(shop, "cpsat", max_rule=rule)
    assert proof.optimal
    optimum = proof.makespan.expected
    for workers in WORKERS:
        for limit in limits(seed, optimum):
            print(seed, workers, limit, flush=True)
            result = fjspf.solve(shop, "cpsat", max_rule=rule, workers=workers, **limit)
            assert result.lower_bound <= optimum <= result.makespan.expected
            assert result.optimal or limit


def test_no_limit_and_no_number_of_workers_ends_the_interpreter():
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run(
        [sys.executable, __file__], capture_output=True, text=True, env=environment
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stdout.splitlines()[-1:]


if __name__ == "__main__":
    for seed in range(11, 11 + SHOPS):  # given a hint, two workers abort on the first
        solve_in_every_way(seed)
