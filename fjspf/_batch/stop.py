"""Telling a batch's runs to stop, wherever they are."""

import os
import pickle
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fjspf._solvers.run import Cancel, logger
from fjspf._threads import no_fork


class Stop:
    """The `cancel` that every run of a batch gets: the user's own, or the batch's.

    Threads share this object. An event cannot reach another process, so there it arrives as a
    `FarStop`, which looks for a file. That file exists only while a batch is stopping.
    """

    def __init__(self, cancel: Cancel | None, *, far: bool) -> None:
        self._cancel = cancel
        self.was_set = False  # as last seen; `is_set` also asks the user's event, which may be slow
        self._far: FarStop | None = None
        if far:
            with no_fork:  # gettempdir takes a lock too
                from tempfile import gettempdir

                file = os.path.join(gettempdir(), f"fjspf-stop-{os.urandom(16).hex()}")
            self._far = FarStop(file, cancel if pickling_fault(cancel) is None else None)

    def set(self) -> None:
        self.was_set = True

    def is_set(self) -> bool:
        if not self.was_set and self._cancel is not None and self._cancel.is_set():
            self.set()  # for good, even if the user clears the event again
        return self.was_set

    @contextmanager
    def seen_from_afar(self) -> Iterator[None]:
        """Within the block, runs in other processes stop too."""
        if self._far is None:
            yield
            return
        try:
            Path(self._far.file).touch()
        except OSError as error:
            logger.warning("runs in other processes may go on to their limits: %s", error)
        try:
            yield
        finally:
            with suppress(OSError):
                os.unlink(self._far.file)

    def __reduce__(self) -> tuple[Any, ...]:
        assert self._far is not None
        return FarStop, (self._far.file, self._far.cancel)


@dataclass(frozen=True)
class FarStop:
    """Other machines do not see the file, but do see a `cancel` such as `distributed.Event`."""

    file: str
    cancel: Cancel | None

    def is_set(self) -> bool:
        return os.path.exists(self.file) or (self.cancel is not None and self.cancel.is_set())


def pickling_fault(value: object) -> Exception | None:
    """Why the value cannot be sent to another process, if it cannot."""
    try:
        pickle.dumps(value)
    except Exception as error:  # pickle raises whatever the object's own methods do
        return error
    return None
