"""Arguments that say something of each job or machine: as a list, or by index or name."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from fjspf._checks import as_ordered_list
from fjspf._errors import InputError
from fjspf._model.names import Names

T = TypeVar("T")
Keyed = Sequence[T | None] | Mapping[Any, T | None]
Check = Callable[[Any], T | None]  # gives None for a value that is as good as none


def by_job(argument: str, given: Any, names: Names, check: Check[T]) -> dict[int, T]:
    return _by_index(argument, given, "job", len(names.jobs), names.find_job, check)


def by_machine(argument: str, given: Any, names: Names, check: Check[T]) -> dict[int, T]:
    return _by_index(argument, given, "machine", len(names.machines), names.find_machine, check)


def _by_index(
    argument: str, given: Any, what: str, count: int, find: Callable[[Any], int], check: Check[T]
) -> dict[int, T]:
    if given is None:
        return {}
    if hasattr(given, "keys") and all(isinstance(key, str) for key in given.keys()):  # noqa: SIM118
        given = dict(given)  # a pandas Series by name is no Mapping, and iterates over its values
    if not isinstance(given, Mapping):
        given = dict(enumerate(as_ordered_list(argument, given)))
        if len(given) != count:
            raise InputError(f"{argument} has {len(given)} times for {count} {what}s")
    values = {}
    for key, value in given.items():
        try:
            values[find(key)] = check(value)
        except InputError as error:
            raise InputError(f"{argument}, {what} {key!r}: {error}") from None
    return {index: value for index, value in sorted(values.items()) if value is not None}
