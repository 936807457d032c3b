"""Proofs: the default search and CP-SAT take turns, in rounds that grow longer.

CP-SAT only ever looks for something strictly better than the best schedule so far. Short rounds
come first, so an easy proof is quick under any limit, and a hopeless one never starves the search.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from fjspf._checks import MAX_SEED
from fjspf._extras import needs_extra
from fjspf._model.problem import Problem
from fjspf._model.schedule import timing_of
from fjspf._solvers.cpsat.attempt import PURPOSE, Attempt, Kind
from fjspf._solvers.cpsat.times import is_crisp
from fjspf._solvers.hybrid import Hybrid
from fjspf._solvers.result import Result
from fjspf._solvers.run import Algorithm, Run

SEARCH = Hybrid()

MAX_OPTIONS = 20_000  # past this CP-SAT tells nothing, and the search has all the time
MAX_PAIRS = 20_000  # of options on one machine, each a clause of the component-wise model

# An iteration is a tabu move, or a millionth of CP-SAT's deterministic second: about as long.
ITERATIONS_PER_EFFORT = 1_000_000
LEAST_DEFAULT_ITERATIONS = 500_000
FIRST_ROUND_SECONDS, FIRST_ROUND_ITERATIONS = 1.0, 100_000  # at most
GROWTH = 6

# How a round is shared out. What one stage leaves goes to those after it.
MODEL_WEIGHTS = {Kind.LOADS: 2, Kind.RANK: 7, Kind.COMPONENTS: 7}
SEARCH_WEIGHT, HOPELESS_SEARCH_WEIGHT = 3, 12
HOPELESS_GAP = 0.03


@dataclass(frozen=True)
class CPSAT(Algorithm):
    @property
    def _name(self) -> str:
        return "cpsat"

    def _default_iterations(self, problem: Problem) -> int:
        searching = SEARCH._default_iterations(problem)
        return max(LEAST_DEFAULT_ITERATIONS, 4 * searching) if _models(problem) else searching

    def _search(self, run: Run) -> None:
        with needs_extra("exact", PURPOSE):
            import ortools  # noqa: F401  (the package alone loads at once)
        _Rounds(run).play()


class _Rounds:
    """Shares out a run's budget: its iterations if they are limited, otherwise its seconds."""

    def __init__(self, run: Run) -> None:
        self._run, self._models = run, _models(run.problem)
        self._counting = run.limits.iterations is not None
        self._played = 0

    def play(self) -> None:
        first = FIRST_ROUND_ITERATIONS if self._counting else FIRST_ROUND_SECONDS
        while True:
            # Planned from the end, so that the last round is the longest.
            length = min(self._left(), 2.0**62)
            while self._models and length > first * GROWTH**self._played:
                length /= GROWTH
            self._play_round(length)
            self._played += 1
            if not self._run.going():
                return

    def _play_round(self, length: float) -> None:
        models = list(self._models)
        hopeless = self._played and self._run.result().gap > HOPELESS_GAP
        weight = HOPELESS_SEARCH_WEIGHT if hopeless else SEARCH_WEIGHT
        weights = [weight, *(MODEL_WEIGHTS[kind] for kind in models)]
        for stage, kind in enumerate([None, *models]):
            before, share = self._used(), length * weights[stage] / sum(weights[stage:])
            if kind is None:
                self._search(share)
            elif share > 0 and self._run.going():
                self._attempt(kind, share)
            length -= self._used() - before

    def _search(self, share: float) -> None:
        """Runs the default search from the best plan, as a run within the run."""
        run, done = self._run, self._run.iterations

        def catch_up(inner: Run) -> None:
            run.iterations = done + inner.iterations
            run.raise_bound(inner.bound)
            if run.on_tick is not None:
                run.on_tick(run)

        def relay(result: Result) -> bool:
            catch_up(inner)
            run.offer(timing_of(result.schedule).plan)
            return run.stop_reason is not None

        inner = Run(
            run.problem,
            replace(
                run.limits,
                started=time.perf_counter(),
                time_limit=self._seconds(share),
                iterations=self._iterations(share),
            ),
            algorithm=SEARCH,
            seed=(run.seed + self._played * 0x9E3779B97F4A7C15) & MAX_SEED,
            workers=run.workers,
            schedule_of=run.schedule_of,
            callback=relay,
        )
        inner.on_tick = catch_up
        inner.raise_bound(run.bound)
        try:
            if run.plan is not None:
                inner.offer(run.plan)
            SEARCH._search(inner)
        finally:
            catch_up(inner)

    def _attempt(self, kind: Kind, share: float) -> None:
        run, allowed = self._run, self._iterations(share)
        before, plan = self._used(), run.plan
        if allowed is None:
            attempt = Attempt(run, kind, seconds=share)
        else:
            attempt = Attempt(run, kind, effort=allowed / ITERATIONS_PER_EFFORT)
        attempt.make()
        used = math.ceil(attempt.effort_used * ITERATIONS_PER_EFFORT)
        run.iterations += min(used, run.iterations_left())
        if not attempt.settled:
            return
        left = share - (self._used() - before)
        if not attempt.rounded or run.plan is plan:
            self._models.remove(kind)
        elif left > 0 and run.going():
            self._attempt(kind, left)  # below a better plan, the times need less rounding

    def _seconds(self, share: float) -> float | None:
        if not self._counting:
            return max(0, min(share, self._run.seconds_left()))
        return None if self._run.limits.time_limit is None else max(0, self._run.seconds_left())

    def _iterations(self, share: float) -> int | None:
        return min(math.ceil(share), self._run.iterations_left()) if self._counting else None

    def _left(self) -> float:
        return self._run.iterations_left() if self._counting else self._run.seconds_left()

    def _used(self) -> float:
        return self._run.iterations if self._counting else self._run.elapsed()


def _models(problem: Problem) -> list[Kind]:
    """The models that suit its size. A bound under the rank rule holds component-wise too."""
    if len(problem.machine) > MAX_OPTIONS:
        return []
    sharing = np.bincount(problem.machine)
    small = (sharing * (sharing - 1) // 2).sum() <= MAX_PAIRS
    if problem.max_rule == "componentwise" and small and not is_crisp(problem):
        return [Kind.LOADS, Kind.RANK, Kind.COMPONENTS]
    return [Kind.LOADS, Kind.RANK]
