"""Plans from the general dispatcher: by a priority rule that is tuned for the shop, or by order."""

import math
from collections.abc import Callable
from typing import NamedTuple

from fjspf._core.priorities import PriorityDispatcher
from fjspf._core.rng import Random
from fjspf._model.arrays import Indices
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.budget import Budget
from fjspf._solvers.general.terms import terms_of
from fjspf._solvers.general.urgency import Urgency
from fjspf._solvers.record import Rank
from fjspf._solvers.run import Run

# The operations for each machine that the first knobs suit. More looks less far ahead at first.
USUAL_QUEUE = 30
# The share of the knobs that a trial turns. More finds joint changes, but spoils more trials.
TURNED_SHARE = 1 / 3
# The greatest factor by which it turns one. More moves faster, and settles worse.
MOST_FACTOR = 8
# The range of a knob. Outside it, a part of the rule counts for nothing or for everything.
KNOB_RANGE = (0.001, 50)
# A plan counts as this many moves for each operation of a small shop, up to so many operations, and
# as the last number for each of any shop. That takes about as long. More leaves fewer trials.
MOVES_A_PLAN = (1, 500, 0.25)


class Knobs(NamedTuple):
    """The weights of the rule's parts, as in `_core/priorities.pyx`, before any tuning."""

    slack: float = 0.3
    setup: float = 2
    idle: float = 3
    slowness: float = 2
    rest: float = 0.5
    lead: float = 3
    weight: float = 1
    caution: float = 1


class Dispatcher:
    def __init__(self, problem: Problem, random: Random) -> None:
        self._random, operations = random, problem.num_operations
        urgency = Urgency(problem, terms_of(problem).of_jobs[0])
        self._kernel = PriorityDispatcher(problem, urgency, random.seed())
        # The longer the queues, the further ahead the rule must look.
        shortness = min(1, math.sqrt(USUAL_QUEUE * problem.num_machines / operations))
        self._knobs = Knobs(slack=Knobs().slack * shortness)
        each, most, more = MOVES_A_PLAN
        self._moves_a_plan = int(each * min(operations, most) + more * operations)

    def in_order(self, jobs: Indices, choice: Indices) -> Plan:
        """The jobs take turns in this order, but never ahead of their parts.

        An operation whose `choice` is -1 goes where it ends first.
        """
        self._kernel.follow(jobs, choice)
        return Plan(*self._kernel.plan())

    def without_gaps(self, plan: Plan) -> Plan:
        """The same machines and priorities, but no machine waits while it has work."""
        self._kernel.begin_closing_gaps(*plan)
        self._kernel.advance(math.inf)
        return Plan(*self._kernel.plan())

    def by_rule(self, run: Run, noise: float = 0, knobs: Knobs | None = None) -> Plan | None:
        """None if the run has to stop first."""
        self._kernel.begin(knobs or self._knobs, noise)
        while not self._kernel.advance(run.kernel_seconds()):
            if run.must_stop():
                return None
        return Plan(*self._kernel.plan())

    def tune(self, run: Run, budget: Budget, rank_of: Callable[[Plan], Rank]) -> None:
        """Turns the knobs at random, keeps what gains, and offers those plans."""
        best, knobs = None, self._knobs
        while budget.share_left() and run.going() and (plan := self.by_rule(run, knobs=knobs)):
            run.iterations += min(self._moves_a_plan, run.iterations_left())
            rank = rank_of(plan)
            if best is None or rank < best:
                best, self._knobs = rank, knobs
                run.offer(plan)
            knobs = Knobs(*map(self._turned, self._knobs))

    def _turned(self, knob: float) -> float:
        random, (least, most) = self._random, KNOB_RANGE
        if random.share() > TURNED_SHARE:
            return knob
        factor = 1 + (MOST_FACTOR - 1) * random.share() * random.share()
        return min(most, max(least, knob * factor if random.below(2) else knob / factor))
