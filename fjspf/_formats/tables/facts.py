"""What rows say of a job, an operation or a machine. What is said twice must agree."""

from collections.abc import Callable, Iterable
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import shown


def stated(
    what: str, subjects: Iterable[Any], values: Iterable[Any] | None, place: Callable[[int], str]
) -> dict[Any, Any]:
    """Each subject's value, from the rows where that is not None."""
    known: dict[Any, tuple[Any, int]] = {}
    for row, (subject, value) in enumerate(zip(subjects, values, strict=False) if values else ()):
        if value is not None and (first := known.setdefault(subject, (value, row)))[0] != value:
            about = f"the {what} of {shown(subject)}" if subject else what
            raise conflict(about, value, place(row), first[0], place(first[1]))
    return {subject: value for subject, (value, _) in known.items()}


def conflict(what: str, value: object, place: str, other: object, earlier: str) -> InputError:
    return InputError(
        f"{place}: {what} is {_show(value)}, which conflicts with {_show(other)} in {earlier}"
    )


def _show(value: object) -> str:
    return f"({', '.join(map(_show, value))})" if isinstance(value, tuple) else shown(value)
