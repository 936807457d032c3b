"""Checks machines' shifts and breaks, and turns their words and dates into numbers."""

import reprlib
from collections.abc import Mapping
from datetime import datetime, time
from typing import Any, NamedTuple

from fjspf._checks import as_list, check_number, check_type
from fjspf._errors import InputError, at
from fjspf._model.clock import Clock, is_date
from fjspf._model.details.keyed import by_machine
from fjspf._model.details.week import DAY, read_week
from fjspf._model.limits import MAX_TIME, MAX_WINDOWS
from fjspf._model.names import Names
from fjspf._model.tfn import plain_number

Span = tuple[float, float]
WEEK = 7 * DAY


class Shifts(NamedTuple):
    """A machine works in the `open` windows of each `period`, counted from time 0."""

    period: float
    open: tuple[Span, ...]


def checked_shifts(given: Any, names: Names, clock: Clock) -> dict[int, Shifts]:
    is_pattern = isinstance(given, Mapping) and "period" in given and "period" not in names.machines
    if is_pattern or isinstance(given, str | Shifts):
        given = dict.fromkeys(names.machines, given)
    return by_machine("shifts", given, names, lambda shifts: _shifts(shifts, clock))


def checked_breaks(
    given: Any, holidays: Any, names: Names, clock: Clock
) -> dict[int, tuple[Span, ...]]:
    """Holidays are breaks of every machine."""
    if given is not None:
        check_type("breaks, which go by machine,", given, Mapping)
    breaks = by_machine("breaks", given, names, lambda spans: _own_breaks(spans, clock) or None)
    with at("holidays"):
        shared = () if holidays is None else _breaks(holidays, clock)
    if not shared:
        return breaks
    return {
        machine: tuple(sorted({*breaks[machine], *shared})) if machine in breaks else shared
        for machine in range(len(names.machines))
    }


def _shifts(given: Any, clock: Clock) -> Shifts:
    if isinstance(given, str):
        return _weekly(given, clock)
    if isinstance(given, Shifts):
        given = given._asdict()
    if not isinstance(given, Mapping) or given.keys() != {"period", "open"}:
        raise InputError(f"expected words, or a period and what is open, not {reprlib.repr(given)}")
    if not check_number("the period", given["period"], 0, MAX_TIME):
        raise InputError("the period must be above 0")
    windows = [_span(window, 0) for window in _limited("open", given["open"])]
    if all(start == end for start, end in windows):
        raise InputError("it never opens")
    return Shifts(plain_number(given["period"]), tuple(sorted(windows)))


def _weekly(text: str, clock: Clock) -> Shifts:
    hours = read_week(text)
    if clock.start is None:
        raise InputError("days of the week need the shop's start and unit")
    into_week = clock.start.weekday() * DAY + (clock.start - datetime.combine(clock.start, time()))
    shifted = sorted(((begin - into_week) % WEEK, end - begin) for begin, end in hours)
    windows = (
        (clock.length(begin), clock.length(begin + length, up=True)) for begin, length in shifted
    )
    return Shifts(clock.length(WEEK), tuple(windows))


def _own_breaks(given: Any, clock: Clock) -> tuple[Span, ...]:
    if isinstance(given, tuple) and len(given) == 2 and all(map(is_date, given)):
        raise InputError("write [(start, end)] for one break, or [day, day] for two whole days")
    return _breaks(given, clock)


def _breaks(given: Any, clock: Clock) -> tuple[Span, ...]:
    """A date alone is that whole day, and a break that ends on one includes it."""
    spans = set()
    for each in _limited("it", given):
        parts = [each, each] if is_date(each) else as_list("a break", each)
        numbers = [
            clock.number(part, end_of_day=place > 0, up=place == 0)
            for place, part in enumerate(parts)
        ]
        if len(parts) == 2 and is_date(parts[0]) and parts[0] == parts[1]:
            numbers[0] = min(numbers)  # rounding must not turn a moment backward
        start, end = _span(numbers, -MAX_TIME, shown=each)
        if is_date(each) and start == end:
            raise InputError(f"{each} has a time of day: give a date alone, or (start, end)")
        if max(start, 0) < end:
            spans.add((max(start, 0), end))
    return tuple(sorted(spans))


def _limited(name: str, given: Any) -> list[Any]:
    if len(windows := as_list(name, given)) > MAX_WINDOWS:
        raise InputError(f"{len(windows):,} windows are past the limit of {MAX_WINDOWS:,}")
    return windows


def _span(given: Any, least: float, shown: Any = None) -> Span:
    text = reprlib.repr(given if shown is None else shown)
    if len(parts := as_list("a window", given)) != 2:
        raise InputError(f"a window is (start, end), not {text}")
    for part in parts:
        check_number(f"each end of the window {text}", part, least, MAX_TIME)
    if parts[1] < parts[0]:
        raise InputError(f"the window {text} runs backward")
    return plain_number(parts[0]), plain_number(parts[1])
