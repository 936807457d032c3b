"""Optional dependencies."""

from collections.abc import Iterator
from contextlib import contextmanager

from fjspf._errors import MissingExtraError


@contextmanager
def needs_extra(extra: str, purpose: str) -> Iterator[None]:
    """Wraps the imports of an extra, so that a missing one says how to install it."""
    try:
        yield
    except ModuleNotFoundError as error:
        raise MissingExtraError(
            f"{purpose} needs {error.name}, from the '{extra}' extra: "
            f'pip install "fjspf[{extra}]"'
        ) from error
