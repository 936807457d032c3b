"""Instances times seeds: as a list in order, or one by one as they finish."""

from collections.abc import Generator, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, Unpack

from fjspf._batch.batch import Batch
from fjspf._batch.outcomes import Failure, Task, batch_error
from fjspf._batch.planning import check_options, check_pickles, plan_tasks
from fjspf._batch.progress import run_counter
from fjspf._model.shop.instance import Instance
from fjspf._solvers.options import RunOptions
from fjspf._solvers.result import Interrupted, Result
from fjspf._solvers.run import Cancel


def solve_many(
    instances: Instance | Iterable[Instance],
    seeds: Iterable[int] = (0,),
    *,
    parallel: int | None = None,
    executor: Executor | None = None,
    cancel: Cancel | None = None,
    progress: bool = False,
    **options: Unpack[RunOptions],
) -> list[Result]:
    """Solves each of the `instances` with each of the `seeds`, and lists the results in that order.

    `parallel` runs go at once: on threads (by default, enough to fill the cores), or on any
    `executor`, which is left open. `progress` shows a bar on stderr. `options` go to `solve`.

    A run that fails stops no other. At the end, `BatchError` names it and holds the results.
    Setting `cancel` ends the batch: runs under way give their best so far, and those that had
    not begun are left out. Ctrl-C does the same, and raises `Interrupted` with that list.
    """
    batch, total = _prepare(instances, seeds, parallel, executor, cancel, options)
    return _collect(batch, total, progress)


def solve_each(
    instances: Instance | Iterable[Instance],
    seeds: Iterable[int] = (0,),
    *,
    parallel: int | None = None,
    executor: Executor | None = None,
    cancel: Cancel | None = None,
    progress: bool = False,
    **options: Unpack[RunOptions],
) -> Generator[tuple[int, Result], None, None]:
    """Like `solve_many`, but yields `(index, result)` as runs finish, and keeps none of them.

    `index` is the run's place in `solve_many`'s list. The `instances` are taken only as they are
    needed, and `seeds`, `parallel`, `executor`, `cancel`, `progress` and `options` are as there.
    Closing the generator stops the runs under way. The `results` of `BatchError` and
    `Interrupted` are only those that were not yet yielded.
    """
    batch, total = _prepare(instances, seeds, parallel, executor, cancel, options)
    return _results(batch, total, progress, {})


def run_tasks(
    tasks: Sequence[Task],
    *,
    parallel: int | None,
    executor: Executor | None,
    progress: bool,
    workers: int,
) -> list[Result]:
    """`solve_many` for runs of mixed kinds."""
    batch = Batch(tasks, parallel=parallel, executor=executor, workers=workers)
    return _collect(batch, len(tasks), progress)


def _prepare(
    instances: Instance | Iterable[Instance],
    seeds: Iterable[int],
    parallel: int | None,
    executor: Executor | None,
    cancel: Cancel | None,
    options: Mapping[str, Any],
) -> tuple[Batch, int | None]:
    check_options({**options, "cancel": cancel})
    check_pickles(options, executor)
    tasks, total = plan_tasks(instances, seeds, options)
    workers = options.get("workers", 1)
    return Batch(tasks, parallel=parallel, executor=executor, cancel=cancel, workers=workers), total


def _collect(batch: Batch, total: int | None, progress: bool) -> list[Result]:
    kept: dict[int, Result] = {}
    next(_results(batch, total, progress, kept, keep_all=True), None)  # runs it to its end
    return _in_order(kept)


def _results(
    batch: Batch,
    total: int | None,
    progress: bool,
    kept: dict[int, Result],
    *,
    keep_all: bool = False,
) -> Generator[tuple[int, Result], None, None]:
    """Yields each result, or with `keep_all` puts it in `kept`, where no Ctrl-C can lose it."""
    failures: list[Failure] = []
    with batch, run_counter(total, shown=progress) as count:
        yielded = None
        try:
            for index, outcome in batch:
                count(1)
                if isinstance(outcome, Failure):
                    failures.append(outcome)
                elif keep_all:
                    kept[index] = outcome
                else:
                    yielded = index
                    yield index, outcome
        except KeyboardInterrupt:
            for index, outcome in batch.salvage():
                if not isinstance(outcome, Failure) and index != yielded:
                    kept[index] = outcome
            raise Interrupted(_in_order(kept)) from None
    if failures:
        raise batch_error(failures, _in_order(kept), cut_short=batch.cut_short)


def _in_order(results: dict[int, Result]) -> list[Result]:
    return [results[index] for index in sorted(results)]
