"""Feeding tasks to an executor, a few at a time, and taking back what comes of them."""

import math
import os
import threading
import time
import traceback
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import Self

from fjspf._batch.outcomes import Failure, Task
from fjspf._batch.stop import Stop
from fjspf._checks import check_count
from fjspf._errors import InputError
from fjspf._model.schedule import Schedule
from fjspf._solvers.result import Interrupted, Result
from fjspf._solvers.run import Cancel, logger

MAX_THREADS = 1024
EXECUTOR_WINDOW = 256  # an executor does not tell its size, so enough for a fair cluster
POLL_SECONDS = 0.01
GRACE_SECONDS = 5.0

Outcome = tuple[int, Result | Failure]
Reply = Result | Interrupted | None


class Batch:
    """A context manager that yields `(index, outcome)` as runs end. Leaving it stops the rest.

    Ctrl-C can land anywhere, even in the caller's loop. So a run is forgotten only once the
    caller comes back for the next, and `salvage()` yields all that is not yet forgotten.
    """

    def __init__(
        self,
        tasks: Iterable[Task],
        *,
        parallel: int | None = None,
        executor: Executor | None = None,
        cancel: Cancel | None = None,
        workers: int = 1,
    ) -> None:
        if parallel is not None:
            parallel = check_count("parallel", parallel, 1, None if executor else MAX_THREADS)
        self._owns_executor = executor is None
        if executor is None:
            threads = parallel or max(1, _usable_cores() // workers)
            executor = ThreadPoolExecutor(threads, "fjspf")
            self._window = 2 * threads  # a thread that ends one run finds the next one waiting
        elif callable(getattr(executor, "submit", None)):
            self._window = parallel or EXECUTOR_WINDOW
        else:
            raise InputError(f"executor must be a concurrent.futures.Executor, not {executor!r}")
        self.cut_short = self._abandoned = False
        self._executor, self._tasks, self._submitted = executor, iter(tasks), 0
        self._gate = threading.Lock() if type(executor) is ThreadPoolExecutor else None
        self._stop = Stop(cancel, far=self._gate is None)
        self._pending: dict[Future[Reply], tuple[int, Task]] = {}
        self._ended: SimpleQueue[Future[Reply]] = SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        try:
            self._halt()
        finally:
            self._stop.close()
            if self._owns_executor:
                self._executor.shutdown(wait=not self._abandoned)

    def __iter__(self) -> Iterator[Outcome]:
        while not self._stop.is_set():
            if failure := self._top_up():
                self.cut_short = True
                yield failure.index, failure
            if not self._pending:
                return
            try:
                future = self._ended.get(timeout=POLL_SECONDS)
            except Empty:
                continue
            if _was_interrupted(future):
                raise KeyboardInterrupt
            yield from self._hand_over(future)
        self._halt()
        for future in list(self._pending):
            yield from self._hand_over(future, stopping=True)

    def salvage(self) -> Iterator[Outcome]:
        """After Ctrl-C: stops every run, and yields the best so far of each."""
        try:
            self._halt()
        except KeyboardInterrupt:  # a second one ends the wait
            self._abandoned = True
        for future in list(self._pending):
            for index, outcome in self._hand_over(future, stopping=True):
                if isinstance(outcome, Result) and outcome.stop_reason == "cancelled":
                    outcome = replace(outcome, stop_reason="interrupted")
                yield index, outcome

    def _top_up(self) -> Failure | None:
        """Submits tasks until the window is full. After a failure here, no more can follow."""
        while len(self._pending) < self._window and not (self.cut_short or self._stop.is_set()):
            index = self._submitted
            try:
                task = next(self._tasks, None)
            except Exception as error:
                return _failure(index, "reading its instance", None, error)
            if task is None:
                break
            try:
                with self._gate or nullcontext():
                    future = self._executor.submit(_run, task, self._stop, self._gate)
                    self._pending[future] = index, task
            except Exception as error:
                return _failure(index, task.label, task.seed, error)
            self._submitted += 1
            future.add_done_callback(self._ended.put)
        return None

    def _hand_over(self, future: Future[Reply], *, stopping: bool = False) -> Iterator[Outcome]:
        index, task = self._pending[future]
        if future.done() and not (stopping and future.cancelled()):
            outcome = _outcome(future, index, task)
            if outcome is not None:
                yield index, outcome
        del self._pending[future]

    def _halt(self) -> None:
        """Stops the runs that have begun, drops the others, and waits until all are over."""
        if not self._pending and self._gate is None:
            return
        self._stop.set()
        # The standard executors refuse to cancel a future that has begun. Dask would throw its
        # work away, so there the runs first get the time to come back with their best so far.
        if not (isinstance(self._executor, ThreadPoolExecutor) or is_process_pool(self._executor)):
            self._wait(GRACE_SECONDS)
        for future in reversed(self._pending):
            future.cancel()
        self._wait(math.inf)

    def _wait(self, seconds: float) -> None:
        # `concurrent.futures.wait` would hang on a future that Dask has cancelled.
        deadline = time.monotonic() + seconds
        for future in self._pending:
            while not future.done() and time.monotonic() < deadline:
                with suppress(Empty):
                    self._ended.get(timeout=POLL_SECONDS)


def is_process_pool(executor: Executor) -> bool:
    from concurrent.futures import ProcessPoolExecutor  # slow to import

    return isinstance(executor, ProcessPoolExecutor)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _run(task: Task, stop: Cancel, gate: "threading.Lock | None") -> Reply:
    """What a worker does. It returns a Ctrl-C, because raising one would end a Dask worker."""
    with gate or nullcontext():  # begin only once the batch knows of this run
        pass
    if stop.is_set():
        return None
    try:
        return task.solver(task.instance, seed=task.seed, cancel=stop)
    except Interrupted as interrupted:
        return Interrupted(interrupted.results)


def _was_interrupted(future: Future[Reply]) -> bool:
    if future.cancelled():
        return False
    return isinstance(future.exception() or future.result(), KeyboardInterrupt)


def _outcome(future: Future[Reply], index: int, task: Task) -> Result | Failure | None:
    """None for a run that was stopped before it had a schedule."""
    if future.cancelled():
        return _failure(index, task.label, task.seed, CancelledError("the executor dropped it"))
    if (error := future.exception()) is not None:
        stopped = isinstance(error, KeyboardInterrupt)
        return None if stopped else _failure(index, task.label, task.seed, error)
    reply = future.result()
    result = reply.result if isinstance(reply, Interrupted) else reply
    if result is None or result.schedule.instance is task.instance:
        return result
    # Another process sends back its copy of the instance. One is enough for all the seeds.
    schedule = Schedule._from_plan(task.instance, result.schedule._plan, result.schedule.max_rule)
    return replace(result, schedule=schedule)


def _failure(index: int, label: str, seed: int | None, error: BaseException) -> Failure:
    traceback.clear_frames(error.__traceback__)  # they hold the whole search's memory
    failure = Failure(index, label, seed, error)
    logger.info("%s", failure)
    return failure
