"""Threads that share out the pieces of a step, and then wait for each other."""

from collections.abc import Callable, Iterator, Sequence
from typing import Self, TypeVar

from fjspf._core.spin_wait import SpinWait
from fjspf._solvers.run import Run
from fjspf._threads import Threads

T = TypeVar("T")


class Lockstep:
    """The caller works too, which spares the waking of a thread at each step.

    Chance decides which thread gets which piece, so that must change no result.
    """

    def __init__(self, run: Run, pieces: int) -> None:
        self._run, self._closed, self._spin = run, False, SpinWait()
        self._helpers = min(run.threads, pieces) - 1
        self._threads = Threads(self._helpers, alert=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._closed = True
        self._threads.shutdown()

    def must_stop(self) -> bool:
        """A long piece of work should ask, from time to time."""
        return self._closed or self._run.must_stop() is not None

    def share(self, work: Callable[[T], None], pieces: Sequence[T]) -> None:
        """Each piece goes to the next thread that is free, until the run must stop."""
        waiting = iter(pieces)
        helps = [self._threads.submit(self._take, work, waiting) for _ in range(self._helpers)]
        self._take(work, waiting)
        for begun in [future for future in helps if not future.cancel()]:
            begun.add_done_callback(lambda _: self._spin.signal())
            self._spin.wait_while(begun.running)
            begun.result()

    def _take(self, work: Callable[[T], None], waiting: Iterator[T]) -> None:
        for piece in waiting:
            if not self.must_stop():
                work(piece)
