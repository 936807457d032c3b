"""The default search for large plain shops, where a tabu move costs too much to be all there is."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from fjspf._core.rng import Random
from fjspf._core.spreading import Spreader
from fjspf._model.ranking import MIX
from fjspf._model.schedule.schedule import timing_of
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.hybrid.budget import Budget, rounds
from fjspf._solvers.hybrid.crew import Crew
from fjspf._solvers.hybrid.record import Record
from fjspf._solvers.hybrid.slices import Slices
from fjspf._solvers.hybrid.starts import Starts
from fjspf._solvers.hybrid.sweeping import TO_THE_END, Sweeping, moves_in, sweeps_in
from fjspf._solvers.run import Run

if TYPE_CHECKING:
    from fjspf._core.keys import Tabu

LARGE, LARGE_IF_FLEXIBLE = 2000, 3000  # operations
FIRST_SPREADING, SPREADING_GROWTH = 8, 4  # rounds
SPREADING_SHARE, USUAL_ROUNDS = 0.1, 32  # of the limit, which must pay for so many rounds
WIDE_GAP, WIDE_SHARE, WIDE_ROUNDS = 0.25, 0.25, 4  # there, a few rounds may close most of the gap
HOPELESS = 1.15  # times the best plan: where spreading wins in the end, its first try is within 1.1
SPREADING_PART = 25_000  # operations that are pushed in one call
GLANCE = 0.05  # of the first round: an easy shop is solved in it
TABU_OPERATIONS = 700  # a tabu move on so many costs what counts as one iteration here
TABU_SHARE, TABU_SHARE_AT = 0.4, 4000  # of a round; past so many operations it falls
LEAST_TABU_MOVES, TABU_SLICE = 200, 2000
SET_UP = 2  # making or loading a kernel takes about as long as so many offers


def is_large(problem: Problem) -> bool:
    least = LARGE_IF_FLEXIBLE if problem.is_flexible else LARGE
    return problem.is_plain and problem.num_operations >= least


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
        sweeping = Sweeping(run, self._prices, self._random, TO_THE_END)
        for budget in self._budgets():
            if not run.has_time_for(SET_UP):
                break
            tabu_share = self._tabu_share(budget)
            cooled = sweeping.cool(self._best(), budget.part(1 - tabu_share))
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
        while left := min(due, self._rounds_in(budget)):
            self._reflect(spreader, left)
            run.iterations += min(moves_in(left, problem.num_operations), run.iterations_left())
            if not run.has_time_for(SET_UP):
                return
            order = spreader.order()
            if not run.going():
                return
            schedule = run.schedule_of(problem.decoded(problem.job[order], choice))
            is_best = run.consider(schedule)
            is_near = timing_of(schedule).score.cost < HOPELESS * run.score.cost
            if not (is_best or (is_near and due == FIRST_SPREADING)):
                return
            due *= SPREADING_GROWTH

    def _reflect(self, spreader: Spreader, count: int) -> None:
        """The parts of a push do not meet, so the number of workers changes no result."""
        run = self._run
        parts = max(1, run.problem.num_operations // SPREADING_PART)
        with Crew(run, parts) as crew:
            for push in (spreader.push_jobs, spreader.push_machines) * count:
                if not run.going():
                    return
                crew.share(partial(push, parts=parts), range(parts))

    def _polish(self, plan: Plan, budget: Budget) -> None:
        run, record = self._run, Record(self._run)
        slices: Slices[Tabu] = Slices(run, TABU_SLICE // self._tabu_cost + 1, self._tabu_cost)
        worth_loading = budget.moves_left() // (LEAST_TABU_MOVES * self._tabu_cost)
        with slices:
            for _ in range(max(1, min(run.workers, worth_loading))):
                if run.has_time_for(SET_UP):
                    tabu = run.problem.shop.tabu(self._prices)
                    tabu.start(*plan, 2**62, self._random.seed())
                    slices.submit(tabu)
            for tabu in slices:
                record.offer(tabu)
                if run.going() and budget.share_left() and not tabu.finished:
                    slices.submit(tabu)
