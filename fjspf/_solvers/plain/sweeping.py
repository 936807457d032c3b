"""Cools plans of a plain shop by sweeps: one by windows on all workers, or one on each."""

import math
from itertools import cycle, pairwise
from typing import NamedTuple

import numpy as np

from fjspf._core.rng import Random
from fjspf._core.room import worth_of_work
from fjspf._core.sweeps import VISITS, Sweeper, SweptShop
from fjspf._model.arrays import Floats, Indices, Integers
from fjspf._model.ranking import MIX, MIX_TOTAL
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.budget import Budget
from fjspf._solvers.plain.lockstep import Lockstep
from fjspf._solvers.run import Run

SUPPORTS: frozenset[str] = frozenset()

# The sweeps that a cooling needs for its full noise. More calms short coolings.
PLENTY_SWEEPS = 2000
# The share of the noise that suits a choice of machines. More upsets the machines' loads.
FLEXIBLE_NOISE = 0.4
# What saving priced work counts for, beside shortening paths. More favours fast machines.
WORK_WEIGHT = 1.5
# The stages of a cooling, between which windows learn of each other. More makes threads wait more.
STAGES = 30
# The fewest and the most sweeps of a stage.
LEAST_SWEEPS, MOST_SWEEPS = 16, 96
# The sweeps between offers of the plan in hand, each of which costs about three.
REPORT_SWEEPS = 300
# The most moves of a stage where there are no windows. More spends less time in Python.
STAGE_MOVES = 20_000
# The fewest operations of a window. More leaves more workers idle.
LEAST_WINDOW = 500
# The share of a window by which its ends vary. More balances the threads worse.
JITTER = 0.02
# The fewest operations of each machine in a window. Finer cuts lose more than they gain.
LEAST_QUEUE = 48
# A job is short below this share of a machine's load. More has more windows share spare time.
SHORT_JOB = 1 / 3
# Two windows of a job shop overstate their spare time by this factor, and then do as well as one.
# More overshoots.
BOLD_SHARE = 1.3

_Heat = tuple[float, float, float, float]


class Cooling(NamedTuple):
    """From and to, in typical times. `drift` is a share of the noise, and fades to nothing."""

    softness: tuple[float, float]
    noise: tuple[float, float]
    drift: float


TO_THE_END = Cooling(softness=(0.2, 0.04), noise=(0.25, 0.04), drift=0)
# This one settles which jobs go first, which tabu search hardly changes, and leaves it the rest.
HALFWAY = Cooling(softness=(0.55, 0.15), noise=(0.55, 0.2), drift=0.5)


class Sweeping:
    def __init__(self, run: Run, prices: Integers, random: Random, cooling: Cooling) -> None:
        assert run.plan is not None
        problem, self._run, self._random = run.problem, run, random
        times = problem.times.take(run.plan.choice, axis=0) @ MIX / MIX_TOTAL
        self._typical_time = times.mean()
        machines = problem.machine[run.plan.choice]
        leads = slopes(problem, machines, times) if cooling.drift else np.zeros(problem.num_jobs)
        self._shop, self._cooling = SweptShop(problem, prices, leads), cooling
        in_use = int(np.count_nonzero(np.bincount(machines)))
        load = times.sum() / in_use
        longest_job = np.bincount(problem.job, times).max()
        self._work_weight = WORK_WEIGHT * worth_of_work(longest_job, load)
        self._most_windows = problem.num_operations // max(LEAST_WINDOW, LEAST_QUEUE * in_use)
        self._has_short_jobs = longest_job < SHORT_JOB * load
        self._calm = FLEXIBLE_NOISE if problem.is_flexible else 1

    def cool(self, plan: Plan, budget: Budget) -> Plan:
        """The plan that it ends with, which may be worse than the one that it began with."""
        return self._cool([plan], max(1, min(self._run.threads, self._most_windows)), budget)[0]

    def cool_each(self, plans: list[Plan], budget: Budget) -> list[Plan]:
        return self._cool(plans, 1, budget)

    def _cool(self, plans: list[Plan], windows: int, budget: Budget) -> list[Plan]:
        """In stages of one heat each. Every window of every plan has its own sweeper."""
        run, swept = self._run, [self._shop.plan(*plan) for plan in plans]
        sweepers = [plan.sweeper() for plan in swept for _ in range(windows)]
        size = run.problem.num_operations * len(plans)
        most = max(MOST_SWEEPS, sweeps_in(STAGE_MOVES, size) if windows == 1 else 0)
        unreported = 0
        run.note_engine("sweeps")
        with Lockstep(run, len(sweepers)) as threads:
            while run.going() and (share_left := budget.share_left()):
                left = max(1, sweeps_in(budget.moves_left(), size))
                whole = max(left, sweeps_in(budget.moves_left() / share_left, size))
                sweeps = min(left, max(LEAST_SWEEPS, min(most, round(whole / STAGES))))
                heat = self._heat(whole, 1 - (left - sweeps) / whole)
                run.iterations += self._sweep(threads, self._start(sweepers, windows, sweeps, heat))
                for plan in swept:
                    plan.end_stage()
                unreported += sweeps
                if unreported >= REPORT_SWEEPS and sweeps < left and run.going():
                    unreported = 0
                    run.offer(Plan(*swept[0].vectors()))
        return [Plan(*plan.vectors()) for plan in swept]

    def _start(
        self, sweepers: list[Sweeper], windows: int, sweeps: int, heat: _Heat
    ) -> dict[Sweeper, int]:
        """Gives each sweeper its window for a stage, and returns the moves that it may make."""
        spans, share = cycle(pairwise(self._cuts(windows))), self._share(windows)
        moves, unpromised = {}, self._run.iterations_left()
        for sweeper, (first, last) in zip(sweepers, spans, strict=False):
            sweeper.start(first, last, self._random.seed(), share)
            sweeper.heat(sweeps, *heat)
            moves[sweeper] = min(unpromised, moves_in(sweeps, last - first))
            unpromised -= moves[sweeper]
        return moves

    def _sweep(self, threads: Lockstep, moves: dict[Sweeper, int]) -> int:
        """Has each sweeper make its moves and hand in its window. Returns how many were made."""
        left = dict(moves)

        def sweep(sweeper: Sweeper) -> None:
            while left[sweeper] and not (sweeper.finished or threads.must_stop()):
                left[sweeper] -= sweeper.search(left[sweeper], self._run.kernel_seconds())
            sweeper.stop()

        threads.share(sweep, list(moves))
        return sum(moves.values()) - sum(left.values())

    def _share(self, windows: int) -> float:
        """Of each machine's spare time, that a window may count on."""
        if not self._run.problem.is_flexible:
            return BOLD_SHARE if windows == 2 else 1
        # Where loads decide, all windows would move work into the same spare time at once.
        return 1 / windows if self._has_short_jobs else 1

    def _heat(self, sweeps: float, progress: float) -> _Heat:
        cooling = self._cooling
        softness = self._typical_time * _between(*cooling.softness, progress)
        noise = self._typical_time * _between(*cooling.noise, progress)
        noise *= self._calm * min(1, math.sqrt(math.sqrt(sweeps / PLENTY_SWEEPS)))
        drift = cooling.drift * noise * (1 - progress) * (1 - progress)
        return softness, noise, self._work_weight, drift

    def _cuts(self, windows: int) -> list[int]:
        """They vary, or neighbours on either side of one could never swap."""
        operations = self._run.problem.num_operations
        inner = (cut + JITTER * (2 * self._random.share() - 1) for cut in range(1, windows))
        return [0, *(round(cut * operations / windows) for cut in inner), operations]


def slopes(problem: Problem, machines: Indices, times: Floats) -> Floats:
    """A form of Palmer's slope index for each job, from each operation's machine and time.

    A job should go early if it has much work on the full machines that jobs reach late, and little
    on those that they reach early. Where routes follow no common flow, slopes are near zero.
    """
    job = problem.job
    steps = np.arange(len(job)) - problem.job_start[job]
    lateness = (steps + 0.5) / np.bincount(job)[job] - 0.5
    stages = np.bincount(machines, lateness) / np.maximum(1, np.bincount(machines))
    loads = np.bincount(machines, times)
    if not loads.any():
        return np.zeros(problem.num_jobs)
    fullness = np.square(np.square(np.square(loads / loads.max())))
    weights = stages * fullness / fullness[machines].mean()
    sums = np.bincount(job, times / times.mean() * weights[machines], problem.num_jobs)
    return np.asarray(sums, dtype=float)


def sweeps_in(moves: float, operations: int) -> int:
    return math.floor(moves * VISITS / operations)


def moves_in(sweeps: int, operations: int) -> int:
    return -(-sweeps * operations // VISITS)


def _between(start: float, end: float, progress: float) -> float:
    """Nearly geometric. A power would be rounded differently by different C libraries."""
    root = math.sqrt(math.sqrt(end / start))
    share = 1 + progress * (root - 1)
    return start * share * share * share * share
