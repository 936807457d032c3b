"""The priority rule that gives the annealer its starts, and its tuning for the shop."""

import math
from collections.abc import Callable

from fjspf._core.priorities import PriorityDispatcher
from fjspf._core.rng import Random
from fjspf._model.shop.problem import Plan
from fjspf._solvers.hybrid.budget import Budget
from fjspf._solvers.hybrid.outlook import Outlook
from fjspf._solvers.hybrid.record import Rank
from fjspf._solvers.run import Run

# Slack, setup, idling, slowness, the rest of the job, lead and weight: see `priorities.pyx`.
KNOBS = (0.3, 2.0, 3.0, 2.0, 0.5, 3.0, 1.0)
LEAST_KNOB, MOST_KNOB, MOST_FACTOR = 0.001, 50, 8
USUAL_QUEUE = 30  # operations for each machine, that those suit
TURNED_SHARE = 1 / 3  # of the knobs, in a trial


class Rule:
    def __init__(self, run: Run, outlook: Outlook, random: Random) -> None:
        self._run, self._random, self._knobs = run, random, list(KNOBS)
        operations = run.problem.num_operations
        # The longer the queues, the further ahead the rule must look.
        self._knobs[0] *= min(1, math.sqrt(USUAL_QUEUE * run.problem.num_machines / operations))
        self._moves_a_plan = min(operations, 500) + operations // 4  # that take about as long
        self._dispatcher = PriorityDispatcher(run.problem, outlook, random.seed())

    def plan(self, noise: float = 0, knobs: list[float] | None = None) -> Plan | None:
        """None if the run has to stop first."""
        run = self._run
        self._dispatcher.begin(knobs or self._knobs, noise)
        while not self._dispatcher.advance(run.kernel_seconds()):
            if run.must_stop():
                return None
        return Plan(*self._dispatcher.plan())

    def tune(self, budget: Budget, rank_of: Callable[[Plan], Rank]) -> None:
        """Turns the knobs at random, keeps what gains, and offers those plans."""
        run, best, knobs = self._run, None, self._knobs
        while budget.share_left() and run.going() and (plan := self.plan(knobs=knobs)):
            run.iterations += min(self._moves_a_plan, run.iterations_left())
            rank = rank_of(plan)
            if best is None or rank < best:
                best, self._knobs = rank, knobs
                run.offer(plan)
            knobs = list(map(self._turned, self._knobs))

    def _turned(self, knob: float) -> float:
        random = self._random
        if random.share() > TURNED_SHARE:
            return knob
        factor = 1 + (MOST_FACTOR - 1) * random.share() * random.share()
        return min(MOST_KNOB, max(LEAST_KNOB, knob * factor if random.below(2) else knob / factor))
