"""A study's runs, and their table. Only an objective other than the makespan needs naming."""

import reprlib
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from itertools import product
from typing import Any

from fjspf._batch import Task, check_pickles, checked_seeds, run_tasks
from fjspf._errors import InputError
from fjspf._model.costs.objectives import MAKESPAN, Objective
from fjspf._model.shop.instance import Instance
from fjspf._solvers.result import Result
from fjspf.study._entrants import Solver, solve_as
from fjspf.study._table import Table

Results = dict[tuple[str, str], list[Result]]


def run_all(
    shops: Mapping[str, Instance],
    solvers: Mapping[str, Solver],
    seeds: Iterable[int],
    options: Mapping[str, Any],
    parallel: int | None,
    executor: Executor | None,
    progress: bool,
    run_as: Callable[..., Any] = solve_as,
) -> dict[tuple[str, str], list[Any]]:
    """One batch of all the runs, and its results by instance and solver, in the seeds' order.

    `run_as` makes one run of a labelled solver.
    """
    seeds = checked_seeds(seeds)
    if not seeds or len(set(seeds)) < len(seeds):
        raise InputError(f"a study needs seeds, and no seed twice, not {reprlib.repr(seeds)}")
    if "cancel" in options:
        raise InputError("a study takes no cancel: its statistics need every run")
    check_pickles({repr(label): solver for label, solver in solvers.items()}, executor)
    cells = list(product(shops, solvers))
    tasks = [
        Task(shops[shop], seed, partial(run_as, label, solvers[label]), f"{shop!r}, {label!r}")
        for (shop, label), seed in product(cells, seeds)
    ]
    workers = options.get("workers", 1)
    done = run_tasks(
        tasks, parallel=parallel, executor=executor, progress=progress, workers=workers
    )
    return {cell: done[k * len(seeds) : (k + 1) * len(seeds)] for k, cell in enumerate(cells)}


def run_table(runs: Iterable[tuple[str, str, Result]]) -> Table:
    """A row for each (instance, algorithm, result). There is at least one, and one objective."""
    records = [_record(*run) for run in runs]
    return Table(list(records[0]), (list(record.values()) for record in records))


def mean_of(objective: Objective) -> str:
    """The heading of a mean over seeds."""
    return "mean expected" if objective == MAKESPAN else f"mean {objective}"


def _record(instance: str, algorithm: str, run: Result) -> dict[str, object]:
    figures = {"expected": run.value}
    if run.objective != MAKESPAN:
        figures = {"expected makespan": run.makespan.expected, str(run.objective): run.value}
    return {
        "instance": instance,
        "algorithm": algorithm,
        "rule": run.schedule.max_rule,
        "seed": run.seed,
        **dict(zip("abc", run.makespan, strict=True)),
        **figures,
        "seconds": run.runtime,
    }
