"""The search for large plain shops, where a tabu move costs too much to be all there is."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from fjspf._core.rng import Random
from fjspf._core.spreading import Spreader
from fjspf._model.ranking import MIX
from fjspf._model.schedule.schedule import timing_of
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.budget import Budget, rounds
from fjspf._solvers.plain import sweeping
from fjspf._solvers.plain.lockstep import Lockstep
from fjspf._solvers.plain.starts import Starts
from fjspf._solvers.plain.sweeping import TO_THE_END, Sweeping, moves_in, sweeps_in
from fjspf._solvers.record import Record
from fjspf._solvers.run import Run
from fjspf._solvers.slices import Slices

if TYPE_CHECKING:
    from fjspf._core.keys import Tabu

SUPPORTS = sweeping.SUPPORTS

# The operations from which a shop is swept, without and with a choice of machines. Below these,
# tabu search does better.
LARGE, LARGE_IF_FLEXIBLE = 2000, 3000
# The rounds of spreading before its first plan. More judges it more fairly, and wastes more.
FIRST_SPREADING = 8
# The factor by which its rounds grow between plans. More times fewer plans, and overshoots more.
SPREADING_GROWTH = 4
# Its share of the limit, and the fewest rounds that this must pay for. More leaves fewer sweeps.
SPREADING_SHARE, USUAL_ROUNDS = 0.1, 32
# The gap from which a few rounds may close most of it. More spreads fewer shops under short limits.
WIDE_GAP = 0.25
# The share and the fewest rounds there.
WIDE_SHARE, WIDE_ROUNDS = 0.25, 4
# A first try that is this many times the best plan is given up. Those that win are within 1.1.
HOPELESS = 1.15
# The operations that are pushed in one call. More shares worse among workers, and cancels later.
SPREADING_PART = 25_000
# The share of the first round that goes to a quick cooling, which settles an easy shop.
GLANCE = 0.05
# A tabu move on so many operations counts as one iteration. More makes those moves count for less.
TABU_OPERATIONS = 700
# The share of a round that polishes by tabu search. It falls past so many operations.
TABU_SHARE, TABU_SHARE_AT = 0.4, 4000
# The fewest moves for which a tabu search is loaded. More leaves short limits to the sweeps.
LEAST_TABU_MOVES = 200
# The iterations between its reports.
TABU_SLICE = 2000
# Making or loading a kernel takes about as long as so many offers. More stops earlier.
SET_UP = 2


def is_large(problem: Problem) -> bool:
    least = LARGE_IF_FLEXIBLE if problem.is_flexible else LARGE
    return problem.features <= SUPPORTS and problem.num_operations >= least


def moves_per_second(problem: Problem) -> float:
    """A rough model, not a measurement."""
    return 40_000 if problem.is_flexible else 100_000


class LargeSearch:
    """Spreads the jobs out; then, in rounds, cools the best plan by sweeps and polishes it."""

    def __init__(self, run: Run, starts: Starts, random: Random) -> None:
        self._run, self._prices, self._random = run, starts.prices, random
        self._tabu_cost = max(1, run.problem.num_operations // TABU_OPERATIONS)

    def go(self) -> None:
        run = self._run
        if not run.has_time_for(SET_UP):
            return
        sweeps = Sweeping(run, self._prices, self._random, TO_THE_END)
        for budget in self._budgets():
            if not run.has_time_for(SET_UP):
                break
            tabu_share = self._tabu_share(budget)
            cooled = sweeps.cool(self._best(), budget.part(1 - tabu_share))
            run.offer(cooled)
            if tabu_share:  # the cooled plan may be the worse one now, and still end better
                self._polish(cooled, budget.part(1 / 2))
                self._polish(self._best(), budget)

    def _budgets(self) -> Iterator[Budget]:
        for number, budget in enumerate(rounds(self._run, moves_per_second(self._run.problem))):
            if number == 0 and (share := self._spreading_share(budget)):
                self._spread(budget.part(share))
                yield budget.part(GLANCE)
            yield budget

    def _spreading_share(self, budget: Budget) -> float:
        is_wide = self._run.result().gap > WIDE_GAP
        share, least = (WIDE_SHARE, WIDE_ROUNDS) if is_wide else (SPREADING_SHARE, USUAL_ROUNDS)
        return share if self._rounds_in(budget.part(share)) >= least else 0

    def _tabu_share(self, budget: Budget) -> float:
        share = TABU_SHARE * min(1, TABU_SHARE_AT / self._run.problem.num_operations)
        return share if share * budget.moves_left() >= LEAST_TABU_MOVES * self._tabu_cost else 0

    def _best(self) -> Plan:
        assert self._run.plan is not None
        return self._run.plan

    def _rounds_in(self, budget: Budget) -> int:
        """A round of spreading counts as a sweep."""
        return sweeps_in(budget.moves_left(), self._run.problem.num_operations)

    def _spread(self, budget: Budget) -> None:
        """Goes on for as long as that gives the best plan. The first try need only come near."""
        run, problem, choice = self._run, self._run.problem, self._best().choice
        spreader, due = Spreader(problem, choice, MIX, run.bound), FIRST_SPREADING
        run.note_engine("spreading")
        while left := min(due, self._rounds_in(budget)):
            self._reflect(spreader, left)
            run.iterations += min(moves_in(left, problem.num_operations), run.iterations_left())
            if not run.has_time_for(SET_UP):
                return
            order = spreader.order()
            if not run.going():
                return
            schedule = run.schedule_of(problem, problem.decoded(problem.job[order], choice))
            is_best = run.consider(schedule)
            is_near = timing_of(schedule).score.cost < HOPELESS * run.score.cost
            if not (is_best or (is_near and due == FIRST_SPREADING)):
                return
            due *= SPREADING_GROWTH

    def _reflect(self, spreader: Spreader, count: int) -> None:
        """The parts of a push do not meet, so the number of workers changes no result."""
        run = self._run
        parts = max(1, run.problem.num_operations // SPREADING_PART)
        with Lockstep(run, parts) as threads:
            for push in (spreader.push_jobs, spreader.push_machines) * count:
                if not run.going():
                    return
                threads.share(partial(push, parts=parts), range(parts))

    def _polish(self, plan: Plan, budget: Budget) -> None:
        run, record = self._run, Record(self._run)
        slices: Slices[Tabu] = Slices(run, TABU_SLICE // self._tabu_cost + 1, self._tabu_cost)
        worth_loading = budget.moves_left() // (LEAST_TABU_MOVES * self._tabu_cost)
        run.note_engine("tabu")
        with slices:
            for _ in range(max(1, min(run.free_threads, worth_loading))):
                if run.has_time_for(SET_UP):
                    tabu = run.problem.shop.tabu(self._prices)
                    tabu.start(*plan, 2**62, self._random.seed())
                    slices.submit(tabu)
            for tabu in slices:
                record.offer(tabu)
                if run.going() and budget.share_left() and not tabu.finished:
                    slices.submit(tabu)
