"""The state of a shop that is already running: what is free when, and what has started."""

import reprlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fjspf._checks import as_list, as_ordered_list, check_number, check_type
from fjspf._errors import InputError
from fjspf._model.arrays import Floats
from fjspf._model.limits import MAX_TIME
from fjspf._model.names import Names, find_index, index_names
from fjspf._model.options import TOO_LONG, Options
from fjspf._model.tfn import TFN, TimeLike, as_tfn, plain_number

TimesByKey = Sequence[TimeLike] | Mapping[Any, TimeLike]


class Pin(NamedTuple):
    """An operation that has started. Its end is fuzzy while it is under way."""

    machine: int
    start: float
    end: TFN


def checked_time(value: TimeLike) -> TFN:
    time = as_tfn(value)
    if time.c > MAX_TIME:
        raise InputError(f"time {reprlib.repr(tuple(time))} {TOO_LONG}")
    return time


def checked_moment(name: str, value: float) -> float:
    """A point on the shop's clock."""
    check_number(name, value, 0, MAX_TIME)
    return plain_number(value)


def free_times(argument: str, given: TimesByKey | None, what: str, names: Sequence[str]) -> Floats:
    """Release or ready times: a list with one for each, or a mapping by index or name."""
    times = np.zeros((len(names), 3))
    if given is None:
        return times
    if hasattr(given, "keys") and all(isinstance(key, str) for key in given.keys()):  # noqa: SIM118
        given = dict(given)  # a pandas Series by name is no Mapping, and iterates over its values
    if not isinstance(given, Mapping):
        given = dict(enumerate(as_ordered_list(argument, given)))
        if len(given) != len(names):
            raise InputError(f"{argument} has {len(given)} times for {len(names)} {what}s")
    index_of = index_names(names)
    for key, time in given.items():
        try:
            times[find_index(what, key, index_of)] = checked_time(time)
        except InputError as error:
            raise InputError(f"{argument}, {what} {key!r}: {error}") from None
    return times


def checked_pins(
    given: Mapping[tuple[int, int], Any], options: Options, names: Names, machines: Sequence[str]
) -> dict[tuple[int, int], Pin]:
    """The pins in order of start, once they are known to be possible together."""
    check_type("pinned", given, Mapping)
    if not given:
        return {}
    counts, index_of = options.operations_per_job(), index_names(machines)
    pins = {}
    for key, pin in given.items():
        try:
            job, operation = (int(part.__index__()) for part in key)
            known = 0 <= job < len(counts) and 0 <= operation < counts[job]
        except (AttributeError, TypeError, ValueError):
            known = False
        if not known:
            raise InputError(f"pinned: there is no (job, operation) {reprlib.repr(key)}")
        try:
            pins[job, operation] = _checked_pin(pin, index_of)
        except InputError as error:
            raise names.error(job, operation, error) from None
    pins = dict(sorted(pins.items(), key=lambda item: (item[1].start, item[1].end.c, item[0])))
    _check_jobs(pins, options, names, machines)
    _check_machines(pins, names, machines)
    return pins


def checked_retired(
    given: Iterable[int | str],
    options: Options,
    pins: Mapping[tuple[int, int], Pin],
    names: Names,
    machines: Sequence[str],
) -> frozenset[int]:
    """The machines that are down for good. No work that is still to start may list one."""
    keys = as_list("retired", given)
    if not keys:
        return frozenset()
    index_of = index_names(machines)
    retired = [find_index("machine", key, index_of) for key in keys]
    for option in np.flatnonzero(np.isin(options.machine, retired)):
        if (pair := options.pair(options.operation[option])) not in pins:
            machine = machines[options.machine[option]]
            raise names.error(*pair, f"it lists machine {machine!r}, which is retired")
    return frozenset(retired)


def _checked_pin(pin: Any, index_of: dict[str, int]) -> Pin:
    if len(parts := as_list("a pin", pin)) != 3:
        raise InputError(f"a pin is (machine, start, end), not {reprlib.repr(pin)}")
    start, end = checked_moment("its start", parts[1]), checked_time(parts[2])
    if end.a < start:
        raise InputError(f"it ends at {end}, before its start at {start}")
    return Pin(find_index("machine", parts[0], index_of), start, end)


def _check_jobs(
    pins: dict[tuple[int, int], Pin], options: Options, names: Names, machines: Sequence[str]
) -> None:
    operations = np.array([options.job_start[job] + operation for job, operation in pins])
    found = options.find(operations, np.array([pin.machine for pin in pins.values()]))
    for ((job, operation), pin), option in zip(pins.items(), found, strict=True):
        if option < 0:
            raise names.error(job, operation, f"machine {machines[pin.machine]!r} cannot run it")
        before = pins.get((job, operation - 1))
        if operation and before is None:
            raise names.error(job, operation, "it has started, but the operation before it has not")
        if before and before.end.c > pin.start:
            cause = f"it starts at {pin.start}, but the operation before it ends at {before.end}"
            raise names.error(job, operation, cause)


def _check_machines(
    pins: dict[tuple[int, int], Pin], names: Names, machines: Sequence[str]
) -> None:
    by_machine = sorted(pins.items(), key=lambda item: item[1].machine)
    for (first, before), (second, pin) in pairwise(by_machine):
        if before.machine == pin.machine and before.end.c > pin.start:
            raise names.error(
                *second,
                f"it starts at {pin.start} on machine {machines[pin.machine]!r}, "
                f"where {names.describe(*first)} runs until {before.end}",
            )
