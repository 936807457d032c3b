"""A progress bar for one run."""

from collections.abc import Iterator
from contextlib import contextmanager

from fjspf._solvers.run import Run
from fjspf._threads import no_fork


@contextmanager
def progress_bar(run: Run) -> Iterator[None]:
    """Shows on stderr how much of the nearest limit is used, and the best value."""
    with no_fork:
        from fjspf._bars import Bar

    layout = "{percentage:3.0f}%|{bar}| {elapsed} {desc}"
    with Bar(total=1.0, bar_format=layout) as bar:

        def show(run: Run) -> None:
            bar.set_description_str(run.status(), refresh=False)
            bar.n = _share_done(run)
            bar.update(0)

        run.on_tick = show
        yield


def _share_done(run: Run) -> float:
    used = ((run.elapsed(), run.limits.time_limit), (run.iterations, run.limits.iterations))
    return min(1.0, max((done / limit for done, limit in used if limit), default=0.0))
