"""The default search for calendars, and for objectives other than the makespan."""

import math
from typing import TYPE_CHECKING

from fjspf import _core
from fjspf._caching import cached_property
from fjspf._core.rng import Random
from fjspf._model.costs.risk import Risk
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.bounds import LEAST_ROUNDS, MOST_ROUNDS, price_machines
from fjspf._solvers.hybrid.budget import Budget, rounds
from fjspf._solvers.hybrid.outlook import Outlook
from fjspf._solvers.hybrid.population import Member, Population
from fjspf._solvers.hybrid.record import Rank, Record
from fjspf._solvers.hybrid.rule import Rule
from fjspf._solvers.hybrid.slices import Slices
from fjspf._solvers.hybrid.starts import SLOW_OPTIONS, Starts
from fjspf._solvers.run import Run

if TYPE_CHECKING:
    from fjspf._core.anneal_crisp import Annealer

# Temperatures count in typical times: from and to, for one long run and for a child's.
LONG_RUN, CHILD_RUN = (2.5, 0.1), (2.0, 0.3)
# A tiny shop has few plans, with steep walls between them. Very hot runs meet nearly all.
TINY, ROAMING, ROAMING_SHARE, MOST_ROAMS = 15, (200, 2), 0.4, 50
CHILD_MOVES = 30  # for each option
SIZE, LEAST_SIZE, MOST_SIZE = 0.5, 4, 60  # the population is SIZE x the root of the children
START_NOISE = 1.0
# Where moves are scarce, tuning the rule gains more than they do, and heat only does harm.
TUNING_MOVES, LEAST_TUNING, MOST_TUNING = 30, 0.05, 0.5  # moves for each operation, and shares
PLENTY_MOVES = 1500
# What a criterion leaves for the next. A maximum or a count has far more ties than a sum of times.
FEW_TIES, MANY_TIES = 0.03, 0.15
# Options that may be priced for each second of the limit, up to so many: 1% of that time.
PRICES_A_SECOND, PRICING_SECONDS = 2_000_000, 20
SLICE_MOVES = 10_000


def moves_per_second(problem: Problem) -> float:
    """A rough model, not a measurement, so that a machine's speed never changes the settings."""
    each = 1.5e-7 + 1e-9 * min(problem.num_operations, 1000)
    return 1 / (each * (1 if problem.calendars is None else 3))


class Annealing:
    """`size` and `child_moves` are fitted to the shop and the limits unless given."""

    def __init__(
        self, run: Run, size: int | None, child_moves: int | None, risk: Risk | None = None
    ) -> None:
        problem = run.problem
        self._run, self._random, self._size = run, Random(run.seed), size
        options = len(problem.machine) + (problem.num_operations if problem.setups else 0)
        self._child_moves = child_moves or round(CHILD_MOVES * options)
        self._annealers: list[Annealer] = []
        self._record = Record(run)
        self._risk, self._long_run, self._child_run = risk, LONG_RUN, CHILD_RUN

    @cached_property
    def _outlook(self) -> Outlook:
        return Outlook(self._run.problem)

    @cached_property
    def _rule(self) -> Rule:
        return Rule(self._run, self._outlook, self._random)

    def go(self) -> None:
        run = self._run
        self._offer_first()
        for budget in rounds(run, moves_per_second(run.problem)):
            self._rule.tune(budget.part(self._tuning_share(budget)), self._rank_of)
            for aim, share in enumerate(self._shares()):
                if run.going() and not self._is_done(aim):
                    self._improve(aim, budget.part(share))

    def _offer_first(self) -> None:
        run = self._run
        if len(run.problem.machine) > SLOW_OPTIONS:  # have something to show in the meantime
            run.offer(Starts(run, self._random).in_turns())
            if not run.going(count_iterations=False):
                return
        run.offer(self._rule.plan() or run.plan or Starts(run, self._random).in_turns())
        if not run.must_stop():
            rate = moves_per_second(run.problem)
            moves = Budget.of_seconds(run, rate, PRICING_SECONDS).moves_left()
            affordable = round(moves / rate * PRICES_A_SECOND / len(run.problem.machine))
            price_machines(run, min(MOST_ROUNDS, max(LEAST_ROUNDS, affordable)))

    def _tuning_share(self, budget: Budget) -> float:
        share = TUNING_MOVES * self._run.problem.num_operations / max(1, budget.moves_left())
        return min(MOST_TUNING, max(LEAST_TUNING, share))

    def _shares(self) -> list[float]:
        objectives = [costs.objective for costs in self._run.problem.criteria]
        return [*(1 - (FEW_TIES if x.is_sum and x.is_time else MANY_TIES) for x in objectives), 1]

    def _annealer(self, number: int) -> "Annealer":
        if number == len(self._annealers):
            self._annealers.append(self._new_annealer())
        return self._annealers[number]

    def _new_annealer(self) -> "Annealer":
        problem, typical_time = self._run.problem, self._outlook.typical_time
        horizon = self._run.score.makespan[2] / problem.ticks.step
        return _core.make_annealer(problem, typical_time, horizon, self._risk, self._random.seed())

    def _rank_of(self, plan: Plan) -> Rank:
        self._annealer(0).start(*plan, 0, 0, *self._long_run, 0)
        return self._annealer(0).rank

    def _improve(self, aim: int, budget: Budget) -> None:
        """With moves enough, a population of short runs beats a long one."""
        if self._run.problem.num_operations <= TINY:
            self._roam(budget.part(ROAMING_SHARE))
        children = budget.moves_left() / self._child_moves
        size = self._size or min(MOST_SIZE, round(SIZE * math.sqrt(children)))
        if aim == 0 and size >= (2 if self._size else LEAST_SIZE):
            self._breed(size, budget)
        else:
            self._anneal_once(aim, budget, self._long_run)

    def _roam(self, budget: Budget) -> None:
        runs = min(MOST_ROAMS, budget.moves_left() // self._child_moves)
        for left in range(runs, 0, -1):
            self._anneal_once(0, budget.part(1 / left), ROAMING)

    def _anneal_once(self, aim: int, budget: Budget, cooling: tuple[float, float]) -> None:
        run = self._run
        assert run.plan is not None

        def moves_each() -> int:
            return max(1, budget.moves_left() // run.workers)

        plenty = min(1, math.sqrt(moves_each() / (PLENTY_MOVES * run.problem.num_operations)))
        hot, cold = (plenty * heat for heat in cooling)

        with Slices["Annealer"](run, SLICE_MOVES) as slices:
            for number in range(run.workers):
                if run.going():
                    annealer = self._annealer(number)
                    annealer.start(*run.plan, aim, moves_each(), hot, cold, self._random.seed())
                    slices.submit(annealer)
            for annealer in slices:
                self._offer(annealer)
                if run.going() and not (annealer.finished or self._is_done(aim)):
                    if budget.is_timed:
                        annealer.pace(moves_each())
                    slices.submit(annealer)

    def _breed(self, size: int, budget: Budget) -> None:
        run, started = self._run, 0
        population = Population(run.problem, size, self._outlook.typical_time, self._random)

        def begin(annealer: "Annealer") -> None:
            nonlocal started
            plan = self._start_for_population() if 0 < started < size else run.plan
            if started >= size and population.members:
                plan = population.child()
            if plan is not None:
                annealer.start(*plan, 0, self._child_moves, *self._child_run, self._random.seed())
                slices.submit(annealer)
            started += 1

        with Slices["Annealer"](run, SLICE_MOVES) as slices:
            for number in range(1 if run.workers == 1 else 2 * run.workers):
                begin(self._annealer(number))
            for annealer in slices:
                self._offer(annealer)
                if not (run.going() and budget.share_left()) or self._is_done(0):
                    continue
                if annealer.finished:
                    population.admit(self._member(annealer), budget.share_left())
                    begin(annealer)
                else:
                    slices.submit(annealer)

    def _is_done(self, aim: int) -> bool:
        return self._run.at_bound(aim)

    def _start_for_population(self) -> Plan | None:
        return self._rule.plan(START_NOISE)

    def _member(self, annealer: "Annealer") -> Member:
        return Member(annealer.rank, Plan(*annealer.best_plan()), annealer.finish())

    def _offer(self, annealer: "Annealer") -> None:
        self._record.offer(annealer)
