"""The default search. For the makespan with no calendar: an elite set, a pull toward it, and tabu
search on every new schedule. `large` takes over on large plain shops; `annealing` does the rest.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fjspf._checks import check_count
from fjspf._core.rng import Random
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.bounds import LEAST_ROUNDS, MOST_ROUNDS, price_moments
from fjspf._solvers.hybrid import annealing, large
from fjspf._solvers.hybrid.budget import Budget
from fjspf._solvers.hybrid.elite import MAX_SIZE, EliteSet, Member, Origin
from fjspf._solvers.hybrid.record import Record
from fjspf._solvers.hybrid.slices import Slices
from fjspf._solvers.hybrid.starts import Starts
from fjspf._solvers.hybrid.sweeping import HALFWAY, Sweeping, sweeps_in
from fjspf._solvers.run import Algorithm, Run

if TYPE_CHECKING:
    from fjspf._core.keys import Tabu

MAX_PATIENCE = 10**12

# With USUAL_MOVES moves for each operation, the patience is a multiple of the operations. That
# multiple grows with their square, between two ends: a small shop gains more from many runs.
USUAL_MOVES = 500
SQUARES_A_MULTIPLE, LEAST_MULTIPLE, MOST_MULTIPLE = 1600, 7, 64
SHORTEST_RUN = 11  # times the operations, however scarce the moves
FIRST_MOVES = 8  # for each operation: a shop that these do not settle is worth digging into
GLANCE, MOST_FIRST_MOVES = 0.05, 32  # sweeps take long, so they wait for that share of the moves
SIZE, MOST_FIRST_SIZE = 0.5, 30  # the elite is SIZE x the root of moves over patience
TABU_WITH_SETUPS, TABU_WITH_ARCS = 1000, 4000  # the most operations; arcs are waits and assembly
MOVES_PER_PRICE_ROUND = 100
BOUND_SHARE = 0.05  # of the planned time
SWEPT_OPERATIONS = 250  # from so many on, the elite may start from swept plans
SWEPT_SHARE, MOST_SWEPT_SECONDS = 0.5, 10
SWEEPS_EACH, LEAST_SWEEPS = 14, 1000  # the first for each plan and each of its operations
MOST_SLICE, LEAST_SLICE = 2000, 20  # moves
OPERATION_MOVES = 1_000_000  # a slice's moves times the shop's operations: about 10 ms
MOST_MOVES, TARGET_SECONDS = 10**9, 5  # the most to plan for, without a target and with one


@dataclass(frozen=True, kw_only=True)
class Hybrid(Algorithm):
    """The default search's settings. Each is fitted to the shop and the limits unless given.

    `elite` is the number of schedules kept at first. A tabu run ends after `patience` moves
    without a gain. Where the annealer searches, each of its short runs has that many moves.
    Large plain shops are swept, and use neither.
    """

    elite: int | None = None
    patience: int | None = None

    def __post_init__(self) -> None:
        for name, most in (("elite", MAX_SIZE), ("patience", MAX_PATIENCE)):
            if getattr(self, name) is not None:
                vars(self)[name] = check_count(name, getattr(self, name), 1, most)

    @property
    def _name(self) -> str:
        return "hybrid"

    def _default_iterations(self, problem: Problem) -> int:
        size = problem.num_operations / 100
        return round(min(size, math.cbrt(size)) * moves_per_second(problem))

    def _search(self, run: Run) -> None:
        if not _suits_tabu(run.problem):
            return annealing.Annealing(run, self.elite, self.patience).go()
        random, moves = Random(run.seed), _moves_to_plan_for(run)
        starts = Starts(run, random)
        starts.offer_first(min(MOST_ROUNDS, LEAST_ROUNDS + round(moves / MOVES_PER_PRICE_ROUND)))
        if run.going() and large.is_large(run.problem):
            large.LargeSearch(run, starts, random).go()
        elif run.going():
            size, patience = self._fit(run.problem.num_operations, moves)
            _Search(run, starts, size, patience, random).go()

    def _fit(self, operations: int, moves: float) -> tuple[int, int]:
        """The elite's size and the patience. More moves buy more of both, and more generations."""
        plenty = math.sqrt(math.sqrt(moves / (USUAL_MOVES * operations)))
        multiple = min(MOST_MULTIPLE, max(LEAST_MULTIPLE, operations**2 / SQUARES_A_MULTIPLE))
        multiple = max(SHORTEST_RUN, multiple * plenty)
        patience = self.patience or round(multiple * operations)
        size = round(SIZE * math.sqrt(moves / patience))
        return self.elite or max(1, min(size, MOST_FIRST_SIZE)), patience


def _suits_tabu(problem: Problem) -> bool:
    """Its estimates need one longest path, along which lengths add. And on a large shop that cannot
    be swept, the annealer's windows and its start, which knows setups and parts, do far better.
    """
    most = TABU_WITH_SETUPS if problem.setups else TABU_WITH_ARCS
    is_small = problem.is_plain or problem.num_operations <= most
    return is_small and not problem.criteria and problem.calendars is None


def _suits_sweeps(problem: Problem) -> bool:
    """With no machines to choose, sweeps find better orders of whole jobs than tabu runs."""
    is_job_shop = problem.is_plain and not problem.is_flexible
    return is_job_shop and problem.num_operations >= SWEPT_OPERATIONS


def _moves_to_plan_for(run: Run) -> float:
    """An iteration limit decides alone, so that a generous time limit changes no result."""
    limits, rate = run.limits, moves_per_second(run.problem)
    # A second worker runs the same search sooner. Only further ones make it wider.
    by_time = (limits.time_limit or 0) * rate * max(1, run.workers / 2)
    moves = by_time if limits.iterations is None else limits.iterations
    # Beside a target the limits are only a backstop: start small, and let restarts grow the set.
    return min(moves, MOST_MOVES if limits.target is None else TARGET_SECONDS * rate)


def moves_per_second(problem: Problem) -> float:
    """A rough model, not a measurement, so that a machine's speed never changes the settings."""
    if not _suits_tabu(problem):
        return annealing.moves_per_second(problem)
    if large.is_large(problem):
        return large.moves_per_second(problem)
    return 1 / (3e-6 + 1e-8 * problem.num_operations)


class _Search:
    """The outer loop. Each tabu search goes on in slices, and starts anew when its run ends."""

    def __init__(self, run: Run, starts: Starts, size: int, patience: int, random: Random) -> None:
        self._run, self._starts, self._patience, self._random = run, starts, patience, random
        self._elite = EliteSet(size, starts.fresh, random)
        # Spare searches keep every thread busy while the oldest slice is awaited.
        self._searches = 1 if run.workers == 1 else max(run.workers, min(size, 2 * run.workers))
        self._origins: dict[Tabu, Origin] = {}
        self._record = Record(run)
        self._size = size

    def go(self) -> None:
        run, shop = self._run, self._run.problem.shop
        moves = OPERATION_MOVES // run.problem.num_operations
        dig_in_at: float = run.iterations + self._first_moves()
        with Slices["Tabu"](run, max(LEAST_SLICE, min(MOST_SLICE, moves))) as slices:
            while len(self._origins) < self._searches and run.going():
                tabu = shop.tabu(self._starts.prices)
                if run.going():  # each of these steps is slow on a large shop
                    slices.submit(self._begin(tabu))
            for tabu in slices:
                self._record.offer(tabu)
                if not run.going():
                    continue
                if run.iterations >= dig_in_at:
                    dig_in_at = math.inf
                    self._dig_in(tabu)
                if tabu.finished:
                    self._elite.admit(Member(tabu.rank, Plan(*tabu.finish())), self._origins[tabu])
                    self._begin(tabu)
                slices.submit(tabu)

    def _first_moves(self) -> float:
        problem = self._run.problem
        glance = GLANCE * _moves_to_plan_for(self._run) if _suits_sweeps(problem) else 0
        operations = problem.num_operations
        return max(FIRST_MOVES * operations, min(glance, MOST_FIRST_MOVES * operations))

    def _dig_in(self, tabu: "Tabu") -> None:
        """What pays only if the first moves have not settled the shop."""
        run = self._run
        seconds = _moves_to_plan_for(run) / moves_per_second(run.problem)
        if run.limits.iterations is None:  # more workers plan for more moves, in the same time
            seconds = min(seconds, run.seconds_left())
        price_moments(run, self._starts.prices, BOUND_SHARE * seconds)
        if plans := self._swept_plans(min(SWEPT_SHARE * seconds, MOST_SWEPT_SECONDS)):
            self._elite.fill_with(plans)
            tabu.finish()  # these plans are better than the one that it is on

    def _swept_plans(self, seconds: float) -> list[Plan]:
        run, problem, operations = self._run, self._run.problem, self._run.problem.num_operations
        rate = moves_per_second(problem)
        sweeps = sweeps_in(seconds * rate, operations)
        if not (_suits_sweeps(problem) and sweeps >= LEAST_SWEEPS and run.going()):
            return []
        count = max(1, min(self._size, round(sweeps / (SWEEPS_EACH * operations))))
        plans = [self._starts.fresh() for _ in range(count)]
        budget = Budget.of_seconds(run, rate, seconds)
        return Sweeping(run, self._starts.prices, self._random, HALFWAY).cool_each(plans, budget)

    def _begin(self, tabu: "Tabu") -> "Tabu":
        """The first run improves the best plan so far; the elite set supplies the others."""
        best = None if self._origins else self._run.plan
        plan, self._origins[tabu] = self._elite.adopt(best) if best else self._elite.next_plan()
        tabu.start(*plan, self._patience, self._random.seed())
        return tabu
