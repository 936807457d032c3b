"""The part of a plan that a chart shows."""

import math
import reprlib
from collections.abc import Iterable
from typing import Any, NamedTuple

from fjspf._checks import as_list, as_ordered_list, check_number
from fjspf._errors import InputError
from fjspf._model.limits import MAX_TIME
from fjspf._model.shop.instance import Instance, data_of

LONGEST_NAME = 24
REACH = 0.25  # the share by which a view grows to take in marks, such as due dates


class View(NamedTuple):
    first: float | None
    last: float | None
    machines: list[int]  # a row for each


def checked_view(
    instance: Instance, window: Any = None, machines: Iterable[int | str] | None = None
) -> View:
    """A date with no time of day is that day's start for the first, and its end for the last."""
    data = data_of(instance)
    if len(ends := as_list("window", (None, None) if window is None else window)) != 2:
        raise InputError(f"window must be (first, last), not {reprlib.repr(window)}")
    times: list[float | None] = [None, None]
    try:
        for place, end in enumerate(ends):
            if end is not None:
                time = data.details.clock.number(end, end_of_day=place > 0)
                times[place] = check_number("a time", time, -MAX_TIME, MAX_TIME)
    except InputError as error:
        raise InputError(f"the plot's window: {error}") from None
    first, last = times
    if (-math.inf if first is None else first) >= (math.inf if last is None else last):
        raise InputError(f"the plot's window must end after it starts: {ends[0]} to {ends[1]}")
    if machines is None:
        return View(first, last, list(range(instance.num_machines)))
    rows = list(dict.fromkeys(map(data.names.find_machine, as_ordered_list("machines", machines))))
    if not rows:
        raise InputError("machines must name at least one")
    return View(first, last, rows)


def reaching(first: float, last: float, marks: Iterable[float]) -> float:
    """The view's end. A far mark, as past a weekend, would leave little room for the work."""
    limit = last + REACH * (last - first)
    return max([last, *(mark for mark in marks if mark <= limit)])
