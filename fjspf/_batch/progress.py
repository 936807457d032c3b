"""A progress bar for the runs of a batch, or of a simulation."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fjspf._threads import no_fork


@contextmanager
def run_counter(total: int | None, *, shown: bool) -> Iterator[Callable[[int], object]]:
    """Yields the function that counts runs as done. The bar goes to stderr."""
    if not shown:
        yield lambda runs: None
        return
    with no_fork:
        from fjspf._bars import Bar

    with Bar(total=total, unit="run") as bar:
        yield bar.update
