"""A progress bar for a batch."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def run_counter(total: int | None, *, shown: bool) -> Iterator[Callable[[int], object]]:
    """Yields the function that counts runs as done. The bar goes to stderr."""
    if not shown:
        yield lambda runs: None
        return
    from tqdm import tqdm

    with tqdm(total=total, unit="run", file=sys.stderr, leave=False) as bar:
        yield bar.update
