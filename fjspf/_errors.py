"""The package's own errors and warnings."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place and the cause."""


class OperationError(InputError):
    """Bad input about one operation, with its indices so that a reader can add the line."""

    def __init__(self, message: str, job: int = 0, operation: int = 0) -> None:
        super().__init__(message)
        self.job = job
        self.operation = operation


class MissingExtraError(ImportError):
    """An optional dependency is not installed. The message says how to install it."""


class IgnoredDataWarning(UserWarning):
    """A file holds data, such as due dates, that plays no part in the schedule."""


@contextmanager
def at(place: str) -> Iterator[None]:
    """Puts the place in front of any complaint from the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
