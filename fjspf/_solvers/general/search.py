"""The general search's outer loop: a first plan, then one long annealing run or many short ones."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fjspf._caching import cached_property
from fjspf._core.rng import Random
from fjspf._model.costs.risk import Risk
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.bounds import LEAST_ROUNDS, MOST_ROUNDS, price_machines
from fjspf._solvers.budget import Budget
from fjspf._solvers.general.dispatching import Dispatcher
from fjspf._solvers.general.population import Member, Population
from fjspf._solvers.general.scales import Scales, measure_scales
from fjspf._solvers.general.staffing import new_annealer
from fjspf._solvers.general.terms import usual_end
from fjspf._solvers.record import Record
from fjspf._solvers.run import Run
from fjspf._solvers.slices import Slices

if TYPE_CHECKING:
    from fjspf._core.anneal_crisp import Annealer


class Cooling(NamedTuple):
    """Temperatures, in typical costs of a move. Hotter explores more, and colder polishes more."""

    hot: float
    cold: float


LONG_RUN = Cooling(1.25, 0.045)
CHILD_RUN = Cooling(0.75, 0.115)
# With no setups and no choice of machines, only cheap exchanges are sampled, so it takes more heat.
RIGID_CHILD_RUN = Cooling(0.95, 0.135)
# The moves for each operation that a long run needs for its full heat. More cools short runs.
PLENTY_MOVES = 1500
# A child's moves for each option. More gives better children, and fewer of them.
CHILD_MOVES = 30
# The same for each operation too, which a tiny shop's child makes do with where moves are scarce.
TINY_CHILD_MOVES = 3
# The children that reach nearly any plan of a tiny shop. More shortens its children sooner.
ENOUGH_CHILDREN = 80
# A child's moves where there are plenty. More spends less time in Python, and tries fewer children.
LEAST_CHILD_MOVES = 300
# The population is this times the root of the number of children. More converges later.
SIZE = 0.5
# The least population that beats one long run, and the greatest that is worth keeping.
SIZE_RANGE = (4, 60)
# The error in each job's priority, in the first members. More makes them less alike, and worse.
START_NOISE = 2.5
# The moves for each operation that go to tuning the rule. More leaves fewer for annealing.
TUNING_MOVES = 12
# The least and the greatest share of a limit that this may take.
TUNING_RANGE = (0.05, 0.5)
# The moves on which the scales are measured. More makes them steadier.
SAMPLED_MOVES = 400
# With needs a move has no price, and its cost overstates the scale. This share of it counts.
UNPRICED = 0.07
# The share of a limit that sampling may take at most.
SAMPLING_SHARE = 0.1
# The options that are priced for each second of the limit. More gives a slightly better bound.
PRICES_A_SECOND = 2_000_000
# The seconds of a limit that count for that.
PRICING_SECONDS = 20
# The moves between an annealer's reports. More spends less time in Python, and reports later.
SLICE_MOVES = 10_000


def moves_per_second(problem: Problem) -> float:
    """A rough model, not a measurement, so that a machine's speed never changes the settings."""
    each = 1.5e-7 + 1e-9 * min(problem.num_operations, 1000)
    each *= 1 if problem.needs is None else 4
    return 1 / (each * (1 if problem.calendars is None else 3))


class GeneralSearch:
    """`size` and `child_moves` are fitted to the shop and the limits unless given."""

    def __init__(
        self, run: Run, size: int | None, child_moves: int | None, risk: Risk | None = None
    ) -> None:
        problem = run.problem
        self._run, self._random, self._size, self._risk = run, Random(run.seed), size, risk
        options = len(problem.machine) + (problem.num_operations if problem.setups else 0)
        self._child_moves = child_moves or max(LEAST_CHILD_MOVES, CHILD_MOVES * options)
        quickest = min(CHILD_MOVES, TINY_CHILD_MOVES * problem.num_operations) * options
        self._least_child_moves = child_moves or quickest
        self._annealers: list[Annealer] = []
        is_rigid = options == problem.num_operations and problem.needs is None
        self._long_run, self._child_run = LONG_RUN, RIGID_CHILD_RUN if is_rigid else CHILD_RUN

    @cached_property
    def _dispatcher(self) -> Dispatcher:
        return Dispatcher(self._run.problem, self._random)

    @property
    def moves_to_settle(self) -> int:
        """Those that settle a tiny shop, or 0 for any other."""
        is_tiny = TINY_CHILD_MOVES * self._run.problem.num_operations < CHILD_MOVES
        return ENOUGH_CHILDREN * self._least_child_moves * is_tiny

    def offer_first(self) -> None:
        """Offers a first plan, and finds the bounds."""
        run = self._run
        run.note_engine("dispatching")
        first = self._dispatcher.by_rule(run) or run.plan or self._in_turns()
        run.offer(self._dispatcher.staffed(first))
        if not run.must_stop():
            rate = moves_per_second(run.problem)
            moves = Budget.of_seconds(run, rate, PRICING_SECONDS).moves_left()
            affordable = round(moves / rate * PRICES_A_SECOND / len(run.problem.machine))
            price_machines(run, min(MOST_ROUNDS, max(LEAST_ROUNDS, affordable)))

    def _in_turns(self) -> Plan:
        """The quickest plan to make: the jobs take turns, each step where it ends first."""
        problem = self._run.problem
        steps = np.arange(problem.num_operations) - problem.job_start[problem.job]
        any_option = np.full(problem.num_operations, -1, dtype=np.int32)
        return self._dispatcher.in_order(problem.job[steps.argsort(kind="stable")], any_option)

    def mended(self, plan: Plan) -> Plan:
        """From a plan that may start a job before its parts, or lack a crew."""
        problem = self._run.problem
        if len(problem.assembly.parts):
            plan = self._dispatcher.in_order(problem.job[plan.order], plan.choice)
        return plan if problem.needs is None else self._dispatcher.staffed(plan)

    def tune_rule(self, budget: Budget) -> None:
        """Where moves are scarce, this gains more than they do."""
        run, (least, most) = self._run, TUNING_RANGE
        share = TUNING_MOVES * run.problem.num_operations / max(1, budget.moves_left())
        part = budget.part(min(most, max(least, share)))
        self._dispatcher.tune(run, part, lambda plan: self._annealer(0).rank_of(plan))

    def anneal(self, aim: int, budget: Budget) -> None:
        """Lowers one criterion, from the best plan on. With moves enough, it breeds short runs."""
        run = self._run
        if not (run.going() and budget.share_left()) or self._is_done(aim):
            return
        run.note_engine("annealing")
        scales = self._measure(aim, budget)
        moves = budget.moves_left() * run.free_threads
        each = min(self._child_moves, max(self._least_child_moves, moves // ENOUGH_CHILDREN))
        size = self._size or min(SIZE_RANGE[1], round(SIZE * math.sqrt(moves / each)))
        if aim <= run.problem.aim and size >= (2 if self._size else SIZE_RANGE[0]):
            self._breed(aim, size, each, scales, budget)
        else:
            self._anneal_once(aim, scales, budget)

    def _best(self) -> Plan:
        assert self._run.plan is not None
        return self._run.plan

    def _annealer(self, number: int) -> "Annealer":
        if number == len(self._annealers):
            self._annealers.append(self._new_annealer())
        return self._annealers[number]

    def _new_annealer(self) -> "Annealer":
        problem = self._run.problem
        makespan = usual_end(problem, self._best())
        return new_annealer(problem, makespan, self._risk, self._random.seed())

    def _measure(self, aim: int, budget: Budget) -> Scales:
        run = self._run
        moves = min(SAMPLED_MOVES, math.ceil(SAMPLING_SHARE * budget.moves_left()))
        run.iterations += min(moves, run.iterations_left())
        scales = measure_scales(self._annealer(0), self._best(), aim, moves, self._random)
        return scales._replace(cost=scales.cost * (1 if run.problem.needs is None else UNPRICED))

    def _followers(self, count: int, aim: int, scales: Scales) -> list["Annealer"]:
        """They all follow one plan, so that their ranks compare."""
        annealers: list[Annealer] = []
        while len(annealers) < count and self._run.going():
            annealers.append(self._annealer(len(annealers)))
            annealers[-1].follow(self._best(), aim, *scales)
        return annealers

    def _anneal_once(self, aim: int, scales: Scales, budget: Budget) -> None:
        """A run cannot be shared, so only threads that cost no moves make one of their own."""
        run, record = self._run, Record(self._run)
        annealers = self._followers(run.free_threads, aim, scales)
        moves = max(1, budget.moves_left())
        plenty = min(1, math.sqrt(moves / (PLENTY_MOVES * run.problem.num_operations)))
        hot, cold = (plenty * scales.cost * heat for heat in self._long_run)
        with Slices["Annealer"](run, SLICE_MOVES) as slices:
            for annealer in annealers:
                annealer.start(self._best(), moves, hot, cold, self._random.seed())
                slices.submit(annealer)
            paced = budget.part(1)  # it learns the rate of these moves alone
            for annealer in slices:
                self._offer(annealer, record)
                if run.going() and not (annealer.finished or self._is_done(aim)):
                    if budget.is_timed:
                        annealer.pace(paced.moves_left() // len(annealers))
                    slices.submit(annealer)

    def _breed(self, aim: int, size: int, moves: int, scales: Scales, budget: Budget) -> None:
        run, record, started = self._run, Record(self._run), 0
        population = Population(run.problem, size, scales.time, self._random)
        hot, cold = (scales.cost * heat for heat in self._child_run)

        def begin(annealer: "Annealer") -> None:
            nonlocal started
            if started >= size and population.members:
                plan: Plan | None = self._dispatcher.in_order(*population.child())
            else:
                plan = self._first_member() if started else run.plan
            if plan is not None:
                annealer.start(plan, moves, hot, cold, self._random.seed())
                slices.submit(annealer)
            started += 1

        with Slices["Annealer"](run, SLICE_MOVES) as slices:
            for annealer in self._followers(run.searches_at_once(size), aim, scales):
                begin(annealer)
            for annealer in slices:
                self._offer(annealer, record)
                if not (run.going() and budget.share_left()) or self._is_done(aim):
                    continue
                if annealer.finished:
                    population.admit(self._member(annealer), budget.share_left())
                    begin(annealer)
                else:
                    slices.submit(annealer)

    # The search against a risk has its own forms of these four.

    def _is_done(self, aim: int) -> bool:
        return self._run.at_bound(aim)

    def _first_member(self) -> Plan | None:
        return self._dispatcher.by_rule(self._run, START_NOISE)

    def _member(self, annealer: "Annealer") -> Member:
        return Member(annealer.rank, Plan(*annealer.best_plan()), annealer.finish())

    def _offer(self, annealer: "Annealer", record: Record) -> None:
        record.offer(annealer)
