"""Cools a plan of a plain shop by sweeps. With workers, each sweeps its own window of the order."""

import math

import numpy as np

from fjspf._core.rng import Random
from fjspf._core.sweeps import VISITS, Sweeper, SweptShop
from fjspf._model.arrays import Integers
from fjspf._model.problem import Plan
from fjspf._model.ranking import MIX, MIX_TOTAL
from fjspf._solvers.hybrid.budget import Budget
from fjspf._solvers.hybrid.slices import Slices
from fjspf._solvers.run import Run

# From and to, in typical times. With few sweeps, or a choice of machines, less noise does better.
SOFTNESS, NOISE = (0.2, 0.04), (0.25, 0.04)
PLENTY_SWEEPS, FLEXIBLE_NOISE = 2000, 0.4
# Where one job takes well over a machine's share of the work, saving work hardly helps.
WORK_WEIGHT, LONG_JOB, SPARE_ROOM_FACTOR = 1.5, 1.15, 0.2
STAGES, LEAST_SWEEPS, MOST_SWEEPS = 30, 8, 32  # between stages, windows learn of each other
LEAST_WINDOW, JITTER = 500, 0.02  # operations, and the share of a window by which its ends vary


class Sweeping:
    def __init__(self, run: Run, prices: Integers, random: Random) -> None:
        assert run.plan is not None
        problem, self._run, self._random = run.problem, run, random
        shop = SweptShop(problem, prices)
        windows = max(1, min(run.workers, problem.num_operations // LEAST_WINDOW))
        self._sweepers = [shop.sweeper() for _ in range(windows)]
        times = problem.times.take(run.plan.choice, axis=0) @ MIX / MIX_TOTAL
        self._typical_time = times.mean()
        load = times.sum() / np.count_nonzero(np.bincount(problem.machine[run.plan.choice]))
        has_room = np.bincount(problem.job, times).max() > LONG_JOB * load
        self._work_weight = WORK_WEIGHT * (SPARE_ROOM_FACTOR if has_room else 1)
        self._calm = FLEXIBLE_NOISE if len(problem.machine) > problem.num_operations else 1

    def cool(self, plan: Plan, budget: Budget) -> Plan:
        """The plan that it ends with, which may be worse than the one that it began with."""
        run, plan = self._run, Plan(plan.order.copy(), plan.choice.copy())
        with Slices[Sweeper](run, 0) as slices:
            while run.going() and (left := self._sweeps_in(budget)) >= 2:
                whole = left / max(budget.share_left(), 1e-9)
                sweeps = min(left, max(LEAST_SWEEPS, min(MOST_SWEEPS, round(whole / STAGES))))
                self._begin_stage(plan, slices, sweeps, whole, 1 - (left - sweeps) / whole)
                for sweeper in slices:
                    sweeper.store(*plan)
        return plan

    def _sweeps_in(self, budget: Budget) -> int:
        return budget.moves_left() * VISITS // self._run.problem.num_operations

    def _begin_stage(
        self, plan: Plan, slices: Slices[Sweeper], sweeps: int, whole: float, progress: float
    ) -> None:
        softness, noise = (self._typical_time * _between(*x, progress) for x in (SOFTNESS, NOISE))
        noise *= self._calm * min(1, math.sqrt(math.sqrt(whole / PLENTY_SWEEPS)))
        cuts = self._cuts()
        for sweeper, first, last in zip(self._sweepers, cuts, cuts[1:], strict=False):
            sweeper.start(*plan, first, last, self._random.seed())
            sweeper.heat(sweeps, softness, noise, self._work_weight)
            slices.submit(sweeper, -(-sweeps * (last - first) // VISITS))

    def _cuts(self) -> list[int]:
        """They vary, or neighbours on either side of one could never swap."""
        operations, count = self._run.problem.num_operations, len(self._sweepers)
        inner = (cut + JITTER * (2 * self._random.share() - 1) for cut in range(1, count))
        return [0, *(round(cut * operations / count) for cut in inner), operations]


def _between(start: float, end: float, progress: float) -> float:
    """Nearly geometric. A power would be rounded differently by different C libraries."""
    root = math.sqrt(math.sqrt(end / start))
    share = 1 + progress * (root - 1)
    return start * share * share * share * share
