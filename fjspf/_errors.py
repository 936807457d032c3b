"""The package's own errors and warnings."""

from collections.abc import Iterator
from contextlib import contextmanager

# The characters that a line of a message may have. More shows more of a huge name or value.
LONGEST_LINE = 1200


class InputError(ValueError):
    """Bad input. The `message` names the place and the cause."""

    def __init__(self, message: object = "") -> None:
        super().__init__("\n".join(map(_clipped, str(message).split("\n"))))


def _clipped(line: str) -> str:
    """The place is at its start, and the cause at its end."""
    part = LONGEST_LINE // 4
    return line if len(line) <= LONGEST_LINE else f"{line[:part]} ... {line[-part:]}"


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
