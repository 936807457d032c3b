"""The tabu search's outer loop: an elite set, a pull toward it, and a run from each new plan."""

import math
from typing import TYPE_CHECKING

from fjspf._core.rng import Random
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.bounds import price_moments
from fjspf._solvers.budget import Budget
from fjspf._solvers.plain import spreading, sweeping
from fjspf._solvers.plain.elite import EliteSet, Member, Origin
from fjspf._solvers.plain.starts import Starts
from fjspf._solvers.plain.sweeping import HALFWAY, Sweeping, sweeps_in
from fjspf._solvers.record import Record
from fjspf._solvers.run import Run
from fjspf._solvers.slices import Slices

if TYPE_CHECKING:
    from fjspf._core.keys import Tabu

# Its estimates need one longest path, along which lengths add.
SUPPORTS = frozenset({"setups", "waits", "assembly"})

# A run's patience is a multiple of the operations, and grows with their square and with the limit.
# The moves for each operation that count as a usual limit. More shortens every run.
USUAL_MOVES = 500
# The squared operations that add one to that multiple. More shortens the runs of middling shops.
SQUARES_A_MULTIPLE = 1600
# The range of the multiple under a usual limit. A small shop gains more from many short runs.
MULTIPLE_RANGE = (7, 64)
# The least multiple, however scarce the moves. More leaves a short limit fewer runs.
SHORTEST_RUN = 11
# The elite set is this times the root of the number of runs. More converges later.
SIZE = 0.5
# Its greatest size before a restart. More keeps a long limit from ever converging.
MOST_FIRST_SIZE = 30
# The moves for each operation before any costly step. More spares easy shops those steps.
FIRST_MOVES = 8
# Sweeps take long, so they wait for this share of the moves, up to so many for each operation.
GLANCE, MOST_FIRST_MOVES = 0.05, 32
# The operations from which a shop is first spread. On fewer, tabu search settles a full shop alone.
SPREAD_OPERATIONS = 700
# The share of the limit that goes to the bound. More tightens it, and leaves fewer moves.
BOUND_SHARE = 0.05
# The operations from which a job shop's elite set starts from swept plans. Fewer do not gain.
SWEPT_OPERATIONS = 250
# The share of the limit that those sweeps take, up to so many seconds. More leaves less for tabu.
SWEPT_SHARE, MOST_SWEPT_SECONDS = 0.35, 10
# A plan's sweeps for each of its operations. More gives fewer and better plans.
SWEEPS_EACH = 14
# The fewest sweeps that are worth making. More leaves short limits to tabu search alone.
LEAST_SWEEPS = 1000
# A slice's moves times the shop's operations, about 10 ms. More reports less often.
OPERATION_MOVES = 1_000_000
# The range of a slice's moves.
SLICE_RANGE = (20, 2000)
# The most moves to plan for. More makes the runs of an endless search longer.
MOST_MOVES = 10**9
# The most seconds to plan for beside a target. More reaches a hard one sooner, an easy one later.
TARGET_SECONDS = 5


def moves_per_second(problem: Problem) -> float:
    """A rough model, not a measurement, so that a machine's speed never changes the settings."""
    return 1 / (3e-6 + 1e-8 * problem.num_operations)


def moves_to_plan_for(run: Run, rate: float) -> float:
    """An iteration limit decides alone, so that a generous time limit changes no result."""
    limits = run.limits
    # A second worker runs the same search sooner. Only further ones make it wider.
    by_time = (limits.time_limit or 0) * rate * max(1, run.threads / 2)
    moves = by_time if limits.iterations is None else limits.iterations
    # Beside a target the limits are only a backstop: start small, and let restarts grow the set.
    return min(moves, MOST_MOVES if limits.target is None else TARGET_SECONDS * rate)


def _fitted_patience(operations: int, moves: float) -> int:
    (least, most), plenty = MULTIPLE_RANGE, math.sqrt(math.sqrt(moves / (USUAL_MOVES * operations)))
    multiple = min(most, max(least, operations**2 / SQUARES_A_MULTIPLE))
    return round(max(SHORTEST_RUN, multiple * plenty) * operations)


def _suits_sweeps(problem: Problem) -> bool:
    """With no machines to choose, sweeps find better orders of whole jobs than tabu runs."""
    is_job_shop = problem.features <= sweeping.SUPPORTS and not problem.is_flexible
    return is_job_shop and problem.num_operations >= SWEPT_OPERATIONS


class TabuSearch:
    """Each tabu search goes on in slices, and starts anew when its run ends.

    `size` and `patience` are fitted to the shop and the limits unless given.
    """

    def __init__(
        self, run: Run, starts: Starts, random: Random, size: int | None, patience: int | None
    ) -> None:
        self._run, self._starts, self._random = run, starts, random
        self._rate = moves_per_second(run.problem)
        self._moves = moves_to_plan_for(run, self._rate)
        self._patience = patience or _fitted_patience(run.problem.num_operations, self._moves)
        fitted_size = round(SIZE * math.sqrt(self._moves / self._patience))
        self._size = size or max(1, min(fitted_size, MOST_FIRST_SIZE))
        self._elite = EliteSet(self._size, starts.fresh, random)
        self._searches = run.searches_at_once(self._size)
        self._origins: dict[Tabu, Origin] = {}
        self._record = Record(run)

    def go(self) -> None:
        run, shop = self._run, self._run.problem.shop
        self._spread()
        run.note_engine("tabu")
        moves, (least, most) = OPERATION_MOVES // run.problem.num_operations, SLICE_RANGE
        costly_steps_at: float = run.iterations + self._first_moves()
        with Slices["Tabu"](run, max(least, min(most, moves))) as slices:
            while len(self._origins) < self._searches and run.going():
                tabu = shop.tabu(self._starts.prices)
                if run.going():  # each of these steps is slow on a large shop
                    slices.submit(self._begin(tabu))
            for tabu in slices:
                self._record.offer(tabu)
                if not run.going():
                    continue
                if run.iterations >= costly_steps_at:
                    costly_steps_at = math.inf
                    self._take_costly_steps(tabu)
                if tabu.finished:
                    self._elite.admit(Member(tabu.rank, Plan(*tabu.finish())), self._origins[tabu])
                    self._begin(tabu)
                slices.submit(tabu)

    def _spread(self) -> None:
        run, problem = self._run, self._run.problem
        if problem.features <= spreading.SUPPORTS and problem.num_operations >= SPREAD_OPERATIONS:
            budget = Budget.of_seconds(run, self._rate, self._moves / self._rate)
            spreading.spread_if_worthwhile(run, budget)

    def _first_moves(self) -> float:
        problem = self._run.problem
        glance = GLANCE * self._moves if _suits_sweeps(problem) else 0
        operations = problem.num_operations
        return max(FIRST_MOVES * operations, min(glance, MOST_FIRST_MOVES * operations))

    def _take_costly_steps(self, tabu: "Tabu") -> None:
        """A better bound and swept plans, which pay only if the first moves have not sufficed."""
        run = self._run
        seconds = self._moves / self._rate
        if run.limits.iterations is None:  # more workers plan for more moves, in the same time
            seconds = min(seconds, run.seconds_left())
        price_moments(run, self._starts.prices, BOUND_SHARE * seconds)
        if plans := self._swept_plans(min(SWEPT_SHARE * seconds, MOST_SWEPT_SECONDS)):
            self._elite.fill_with(plans)
            tabu.finish()  # these plans are better than the one that it is on

    def _swept_plans(self, seconds: float) -> list[Plan]:
        run, problem, operations = self._run, self._run.problem, self._run.problem.num_operations
        sweeps = sweeps_in(seconds * self._rate, operations)
        if not (_suits_sweeps(problem) and sweeps >= LEAST_SWEEPS and run.going()):
            return []
        count = max(1, min(self._size, round(sweeps / (SWEEPS_EACH * operations))))
        plans = [self._starts.fresh() for _ in range(count)]
        budget = Budget.of_seconds(run, self._rate, seconds)
        return Sweeping(run, self._starts.prices, self._random, HALFWAY).cool_each(plans, budget)

    def _begin(self, tabu: "Tabu") -> "Tabu":
        """The first run improves the best plan so far; the elite set supplies the others."""
        best = None if self._origins else self._run.plan
        plan, self._origins[tabu] = self._elite.adopt(best) if best else self._elite.next_plan()
        tabu.start(*plan, self._patience, self._random.seed())
        return tabu
