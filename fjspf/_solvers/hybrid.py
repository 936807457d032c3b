"""The default search: an elite set, a pull toward it, and tabu search on every new schedule."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fjspf._checks import check_count
from fjspf._core.rng import Random
from fjspf._model.work import Plan, Work
from fjspf._solvers.crew import Crew
from fjspf._solvers.elite import MAX_SIZE, EliteSet, Member, Origin, Rank
from fjspf._solvers.run import Algorithm, Run
from fjspf._solvers.starts import Starts

if TYPE_CHECKING:
    from fjspf._core.keys import Tabu

MAX_PATIENCE = 10**12
PATIENCE, PATIENCE_GROWTH, SIZE = 4, 0.25, 0.5


@dataclass(frozen=True, kw_only=True)
class Hybrid(Algorithm):
    """The default search's settings. Each is fitted to the shop and the limits unless given.

    `elite` is the number of schedules kept at first. A tabu run ends after `patience` moves
    without a gain.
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

    def _default_iterations(self, work: Work) -> int:
        size = work.num_operations / 100
        return round(min(size, math.cbrt(size)) * _moves_per_second(work))

    def _search(self, run: Run) -> None:
        random = Random(run.seed)
        starts = Starts(run, random)
        starts.offer_first()
        if run.going():
            size, patience = self._fit(run)
            _Search(run, starts, EliteSet(size, starts.fresh, random), patience, random).go()

    def _fit(self, run: Run) -> tuple[int, int]:
        """The elite's size and the patience, both growing with the moves that the limits allow."""
        moves = run.limits.iterations
        if moves is None:
            moves = min(run.limits.time_limit or 0, 1e6) * run.workers * _moves_per_second(run.work)
        operations = run.work.num_operations
        moves = min(moves, 1e12)
        patience = self.patience or max(
            20, round(PATIENCE * operations * (moves / 500 / operations) ** PATIENCE_GROWTH)
        )
        size = self.elite or round(SIZE * math.sqrt(moves / patience))
        return max(1, min(size, 30)), patience


def _moves_per_second(work: Work) -> float:
    """A rough model, not a measurement, so that a machine's speed never changes the settings."""
    return 1 / (3e-6 + 1e-8 * work.num_operations)


class _Search:
    def __init__(
        self, run: Run, starts: Starts, elite: EliteSet, patience: int, random: Random
    ) -> None:
        self._run, self._starts, self._elite = run, starts, elite
        self._patience, self._random = patience, random
        self._origins: dict[Tabu, Origin] = {}
        self._record: Rank | None = None

    def go(self) -> None:
        run = self._run
        with Crew(run) as crew:
            # Spare searches keep every thread busy while the oldest slice is awaited.
            for _ in range(1 if run.workers == 1 else 2 * run.workers):
                if run.going():
                    crew.submit(self._begin(run.work.shop.tabu(self._starts.prices)))
            while crew.busy and run.stop_reason in (None, "time_limit", "cancelled"):
                tabu = crew.collect()
                self._offer(tabu)
                if not run.going():
                    continue
                if tabu.finished:
                    self._elite.admit(Member(tabu.rank, Plan(*tabu.finish())), self._origins[tabu])
                    self._begin(tabu)
                crew.submit(tabu)

    def _begin(self, tabu: "Tabu") -> "Tabu":
        """The first run improves the best plan so far; the elite set supplies the others."""
        best = None if self._origins else self._run.plan
        plan, self._origins[tabu] = self._elite.adopt(best) if best else self._elite.next_plan()
        tabu.start(*plan, self._patience, self._random.seed())
        return tabu

    def _offer(self, tabu: "Tabu") -> None:
        # On a short key or a rounded grid, a tie may hide a gain that exact timing will show.
        rank = tabu.rank
        if self._record is None or rank < self._record or (rank == self._record and tabu.finished):
            self._record = rank
            self._run.offer(Plan(*tabu.best_plan()))
