"""A search as a run within a run."""

import time
from dataclasses import replace

from fjspf._checks import MAX_SEED
from fjspf._solvers.result import Result
from fjspf._solvers.run import Algorithm, Run


def search_within(run: Run, algorithm: Algorithm, turn: int, **limits: float | None) -> Run:
    """Goes on from the best plan, with some of the `limits` changed. Each `turn` has its own seed.

    Plans, bounds and iterations reach the outer run as they come. Returns the inner one.
    """
    done = run.iterations

    def catch_up(inner: Run) -> None:
        run.iterations = done + inner.iterations
        _share_bounds(inner, run)
        if run.on_tick is not None:
            run.on_tick(run)

    def relay(result: Result) -> bool:
        catch_up(inner)
        run.consider(result.schedule)
        return not run.going(count_iterations=False)

    inner = Run(
        run.problem,
        replace(run.limits, started=time.perf_counter(), **limits),  # type: ignore[arg-type]
        algorithm=algorithm,
        seed=(run.seed + turn * 0x9E3779B97F4A7C15) & MAX_SEED,
        workers=run.workers,
        schedule_of=run.schedule_of,
        callback=relay,
    )
    inner.on_tick = catch_up
    _share_bounds(run, inner)
    try:
        if run.plan is not None:
            inner.offer(run.plan)
        algorithm._search(inner)
    finally:
        catch_up(inner)
    return inner


def _share_bounds(source: Run, to: Run) -> None:
    for criterion, bound in enumerate(source.bounds):
        to.raise_bound(bound, criterion)
