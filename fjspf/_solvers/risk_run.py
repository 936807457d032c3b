"""A run that minimises a statistic of sampled costs."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fjspf._caching import cached_property
from fjspf._core.relaxation import Relaxation
from fjspf._core.rng import Random
from fjspf._model.arrays import Exact, Floats
from fjspf._model.objectives import OBJECTIVES
from fjspf._model.problem import Plan, Problem
from fjspf._model.ranking import COMPONENTS
from fjspf._model.risk import MEAN, Risk
from fjspf._model.sampling import sample_costs
from fjspf._model.schedule import Schedule, timing_of
from fjspf._model.timing import Timing
from fjspf._solvers.bounds import LEAST_ROUNDS
from fjspf._solvers.result import Result
from fjspf._solvers.run import KERNEL_SECONDS, Limits, Run

LEAST_RUNS, MOST_RUNS = 30, 10_000  # on which a value is measured
MEASURING_SHARE, MEASURING_SECONDS = 0.04, 0.1  # of the time limit, and at most
MEAN_MIX = {"triangular": (1, 1, 1), "uniform": (1, 0, 1)}


class RiskRun(Run):
    """Its `bounds` are about the fuzzy cost. What its results claim is about the statistic.

    Until it has a `judge`, which gives the statistic over some fixed runs, it goes by fuzzy costs.
    """

    def __init__(self, risk: Risk, problem: Problem, limits: Limits, **details: Any) -> None:
        self.risk = risk
        self.judge: Callable[[Plan], float] | None = None
        self._seconds = MEASURING_SECONDS
        if limits.time_limit is not None:
            if limits.iterations is None:  # otherwise the time limit must change no result
                self._seconds = min(self._seconds, MEASURING_SHARE * limits.time_limit)
            spare = min(self._seconds, MEASURING_SHARE * limits.time_limit)
            limits = replace(limits, time_limit=limits.time_limit - spare)
        super().__init__(problem, limits, **details)
        self._measured: tuple[Timing, int, Floats] | None = None

    def judge_by(self, judge: Callable[[Plan], float]) -> None:
        self.judge = judge
        if self._best is not None:
            self._best_rank, value = self._judge(self._best)
            self.history[-1] = type(self.history[-1])(*self.history[-1], value)

    def _judge(self, schedule: Schedule) -> tuple[tuple[float, ...], float]:
        rank, value = super()._judge(schedule)
        if self.judge is None:
            return rank, value
        value = self.judge(timing_of(schedule).plan)
        return (value, *rank), value

    @property
    def optimal(self) -> bool:
        """Whether even its worst run costs no more than the best run of any plan."""
        if self.problem.num_operations == 0:  # there is no other plan
            return True
        if self._best is None or self._best.value > self._least_cost:
            return False
        timing = timing_of(self._best)
        problem = timing.data.problem("componentwise", self.problem.objective)
        return self._cost_of(problem.completions(timing.plan)[:, 2]) <= self._least_cost

    @property
    def settled(self) -> bool:
        return super().settled and self.optimal

    def _meets(self, target: float) -> bool:
        return bool(self.history) and self.risk.of(self._fresh_costs(KERNEL_SECONDS)) <= target

    def result(self) -> Result:
        is_last = self.stop_reason not in (None, "cancelled", "interrupted", "target")
        costs = self._fresh_costs(self._seconds if is_last else min(self._seconds, KERNEL_SECONDS))
        value, result = self.risk.of(costs), super().result()
        return replace(
            result,
            sampled_value=value,
            standard_error=self.risk.standard_error(costs),
            lower_bound=value if result.optimal else min(value, self._lower_bound),
        )

    def _fresh_costs(self, seconds: float) -> Floats:
        """As many runs as take about that long, by a rough model. The judge saw none of them."""
        assert self._best is not None
        problem, timing = self.problem, timing_of(self._best)
        each = len(timing.data.options.job) * (8e-9 if problem.calendars is None else 5e-8)
        runs = max(LEAST_RUNS, min(MOST_RUNS, math.floor(min(seconds, self._seconds) / each)))
        if self._measured is None or self._measured[:2] != (timing, runs):
            seed, distribution = Random(self.seed).seed(), self.risk.distribution
            costs = sample_costs(timing.data, problem, timing.plan, runs, seed, distribution)
            self._measured = timing, runs, costs
        return self._measured[2]

    @cached_property
    def _least_cost(self) -> float:
        """No run of any plan costs less than that with all times at their shortest."""
        return self._bound_for(COMPONENTS[0], self.problem.ticks.lossless)

    @cached_property
    def _lower_bound(self) -> float:
        """Where the cost is convex in the times, its mean is at least that of the mean times."""
        assert self._best is not None
        is_convex = OBJECTIVES[self.problem.objective].is_time and not self._best.instance.pinned
        if self.risk.statistic != MEAN or not is_convex:
            return self._least_cost
        return max(self._least_cost, self._bound_for(MEAN_MIX[self.risk.distribution], False))

    def _bound_for(self, mix: tuple[int, int, int], with_calendars: bool) -> float:
        relaxation = Relaxation(
            self.problem, mix, self.problem.calendars if with_calendars else None
        )
        relaxation.tune_prices(
            LEAST_ROUNDS, KERNEL_SECONDS if self.limits.iterations is None else math.inf
        )
        times = np.append(relaxation.completions, relaxation.bound).astype(object)
        return self._cost_of(times * self.problem.ticks.step, sum(mix))

    def _cost_of(self, completions: Exact, divisor: int = 1) -> float:
        """From each job's completion and then the makespan, in ticks times `divisor`."""
        times = (completions.astype(object) / (divisor * self.problem.ticks.per_unit)).astype(float)
        criteria = self.problem.criteria
        return float(criteria[0].of_runs(times[:-1]) if criteria else times[-1])
