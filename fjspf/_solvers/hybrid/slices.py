"""Runs slices of tabu search on threads, and hands them back in a fixed order."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Self

from fjspf._solvers.run import Run
from fjspf._threads import Threads

if TYPE_CHECKING:
    from fjspf._core.keys import Tabu

MOST_MOVES, LEAST_MOVES = 2000, 20  # in a slice
OPERATION_MOVES = 1_000_000  # a slice's moves times the shop's operations: about 10 ms


class Slices:
    """A slice is a fixed number of moves, so no result depends on which thread was quicker."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._goal = run.goal()
        self._slice = max(
            LEAST_MOVES, min(MOST_MOVES, OPERATION_MOVES // run.problem.num_operations)
        )
        self._pending: deque[tuple[Tabu, int, Callable[[], int]]] = deque()
        self._threads = Threads(run.workers) if run.workers > 1 else None
        self._closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._closed = True
        if self._threads is not None:
            self._threads.shutdown()

    @property
    def busy(self) -> bool:
        return bool(self._pending)

    def submit(self, tabu: "Tabu") -> None:
        """Queues a slice, unless those in the queue may use up the run's iterations."""
        promised = sum(moves for _, moves, _ in self._pending)
        moves = min(self._slice, self._run.iterations_left() - promised)
        if moves > 0:
            task = partial(self._search, tabu, moves)
            wait = task if self._threads is None else self._threads.submit(task).result
            self._pending.append((tabu, moves, wait))

    def collect(self) -> "Tabu":
        """Waits for the oldest slice, and counts its moves."""
        tabu, _, wait = self._pending.popleft()
        self._run.iterations += wait()
        return tabu

    def _search(self, tabu: "Tabu", moves: int) -> int:
        done = 0
        while done < moves and not (tabu.finished or self._closed or self._run.must_stop()):
            done += tabu.search(moves - done, self._goal, self._run.kernel_seconds())
        return done
