"""Plans from the general dispatcher: by a priority rule that is tuned for the shop, or by order."""

import math
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from fjspf._core.priorities import PriorityDispatcher
from fjspf._core.rng import Random
from fjspf._model.arrays import Indices
from fjspf._model.ranking import mixed
from fjspf._model.shop.problem import RUN, Plan, Problem
from fjspf._solvers.budget import Budget
from fjspf._solvers.general.staffing import Staffer, with_all_holders
from fjspf._solvers.general.terms import terms_of
from fjspf._solvers.general.urgency import Urgency
from fjspf._solvers.record import Rank
from fjspf._solvers.run import Run

# The operations for each machine that the first knobs suit. More looks less far ahead at first.
USUAL_QUEUE = 10
# The factors by which tuning first turns one knob after another. More of them delays random trials.
STEADY_FACTORS = (2.5, 1.5)
# The share of the knobs that a random trial turns. More finds joint changes, but spoils more.
TURNED_SHARE = 1 / 3
# The greatest factor by which it turns one. More moves faster, and settles worse.
MOST_FACTOR = 8
# The plans in which missed limits may be hurried. More gives up later on those that cannot be kept.
MOST_HURRIES = 40
# One trial all but ignores the old plan, and sets the knobs that favour it to this. More keeps more
# of the old plan in that trial.
DISLOYAL = 0.05
# The range of a knob. Outside it, a part of the rule counts for nothing or for everything.
KNOB_RANGE = (0.001, 50)
# A plan counts as this many moves for each operation of a small shop, up to so many operations, and
# as the last number for each of any shop. That takes about as long. More leaves fewer trials.
MOVES_A_PLAN = (1, 500, 0.25)


class Knobs(NamedTuple):
    """The weights of the rule's parts, as in `_core/priorities.pyx`, before any tuning."""

    slack: float = 0.3
    setup: float = 2
    idle: float = 8
    slowness: float = 2
    rest: float = 0.75
    lead: float = 2
    weight: float = 1
    caution: float = 1
    thrift: float = 0.3
    straying: float = 8
    passing: float = 3
    familiarity: float = 0.5


# The knobs that count only where there are needs, and only in a replan that charges for changes.
OF_NEEDS, OF_REPLANS = ("thrift", "familiarity"), ("straying", "passing", "familiarity")


class Dispatcher:
    def __init__(self, problem: Problem, random: Random) -> None:
        self._problem, self._random, operations = problem, random, problem.num_operations
        whole = with_all_holders(problem)
        self.staffed = Staffer(problem).filled  # the kernel may leave a need open
        self._urgency = Urgency(whole, terms_of(whole))
        self._kernel = PriorityDispatcher(whole, self._urgency, random.seed())
        self._used = [x for x in Knobs._fields if x not in OF_REPLANS]
        self._used = [*OF_REPLANS, *self._used] if problem.anchor else self._used
        self._used = [x for x in self._used if problem.needs or x not in OF_NEEDS]
        # The longer the queues, the further ahead the rule must look.
        shortness = min(1, math.sqrt(USUAL_QUEUE * problem.num_machines / operations))
        self._knobs = Knobs(slack=Knobs().slack * shortness)
        self._rank: Rank | None = None  # of the plan that those knobs give
        self._trials = self._knobs_to_try()
        each, most, more = MOVES_A_PLAN
        self._moves_a_plan = int(each * min(operations, most) + more * operations)

    def in_order(self, jobs: Indices, choice: Indices, crew: Indices | None = None) -> Plan:
        """The jobs take turns in this order, but never ahead of their parts.

        An operation whose `choice` is -1 goes where it ends first.
        """
        self._kernel.follow(jobs, choice)
        order, choice = self._kernel.plan()[:2]
        return Plan(order, choice, crew)

    def cheapest(self, plan: Plan) -> Plan | None:
        """The same turns, with each run on the machine where its rates cost least, if any count."""
        problem, costs = self._problem, self._problem.objective_costs
        if costs is None or not (rates := costs.rates[problem.machine, RUN]).any():
            return None
        paid = rates * mixed(problem.times.T)
        is_other = np.arange(len(paid)) != plan.choice[problem.operation]
        choice = np.lexsort((is_other, paid, problem.operation))[problem.option_start[:-1]]
        return self.staffed(self.in_order(problem.job[plan.order], choice.astype(np.int32)))

    def by_rule(
        self, run: Run, noise: float = 0, knobs: Knobs | None = None, *, is_loyal: bool = True
    ) -> Plan | None:
        """None if the run has to stop first. A loyal rule favours any old plan."""
        knobs = knobs or self._knobs
        if not is_loyal:
            knobs = knobs._replace(**dict.fromkeys(OF_REPLANS, 0))
        self._kernel.begin(knobs, noise)
        while not self._kernel.advance(run.kernel_seconds()):
            if run.must_stop():
                return None
        return Plan(*self._kernel.plan())

    def tune(self, run: Run, budget: Budget, rank_of: Callable[[Plan], Rank]) -> None:
        """Tries other knobs, keeps those that lower the objective, and offers their plans."""
        while budget.share_left() and run.going():
            if (plan := self.by_rule(run, knobs=(knobs := next(self._trials)))) is None:
                return
            run.iterations += min(self._moves_a_plan, run.iterations_left())
            rank = rank_of(plan)[run.problem.aim :]
            if self._rank is None or rank < self._rank:
                self._rank, self._knobs = rank, knobs
                run.offer(self.staffed(plan))

    def keep_limits(self, run: Run, budget: Budget) -> None:
        """Dispatches again and again, and each time hurries the work that missed its hard limit.

        This is the squeaky wheel of Joslin and Clements (1998).
        """
        for _ in range(MOST_HURRIES):
            if not (budget.share_left() and run.going()):
                return
            if (plan := self.by_rule(run, is_loyal=False)) is None:
                return
            run.iterations += min(self._moves_a_plan, run.iterations_left())
            run.offer(plan := self.staffed(plan))
            if not self._urgency.hurry(run.problem, plan):
                return

    def _knobs_to_try(self) -> Iterator[Knobs]:
        """A coordinate search, which gains most from few trials, and then random steps."""
        yield self._knobs
        if self._problem.anchor is not None:  # the other extreme is too far off for steps
            yield self._knobs._replace(**dict.fromkeys(OF_REPLANS, DISLOYAL))
        for factor, knob in product(STEADY_FACTORS, self._used):
            before = self._knobs
            yield from self._while_gaining(knob, factor)
            if self._knobs is before:
                yield from self._while_gaining(knob, 1 / factor)
        while True:
            yield self._knobs._replace(
                **{x: self._turned(getattr(self._knobs, x)) for x in self._used}
            )

    def _while_gaining(self, knob: str, factor: float) -> Iterator[Knobs]:
        trial = self._knobs
        while trial is self._knobs:
            yield (trial := trial._replace(**{knob: _in_range(factor * getattr(trial, knob))}))

    def _turned(self, knob: float) -> float:
        random = self._random
        if random.share() > TURNED_SHARE:
            return knob
        factor = 1 + (MOST_FACTOR - 1) * random.share() * random.share()
        return _in_range(knob * factor if random.below(2) else knob / factor)


def _in_range(knob: float) -> float:
    return min(KNOB_RANGE[1], max(KNOB_RANGE[0], knob))
