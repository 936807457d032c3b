"""A shop's distinct calendars in ticks, and in the form that kernels take."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from fjspf._core.calendars import Calendars
from fjspf._errors import InputError
from fjspf._model.arrays import Exact, offsets
from fjspf._model.details import Details, Shifts, Span
from fjspf._model.exact.windows import Spans, Windows, count_rounds
from fjspf._model.limits import MAX_WINDOWS
from fjspf._model.names import Names

Calendar = tuple[Shifts, tuple[Span, ...]]


class ExactCalendars:
    """`moments` are those of `calendar_moments`, in ticks."""

    def __init__(self, details: Details, names: Names, moments: Exact) -> None:
        self.of_machine = [-1] * len(names.machines)  # -1 for one that is always open
        self._given: list[tuple[int, Spans, Spans]] = []
        ticks, count = iter(moments.tolist()), 0
        for number, ((shifts, breaks), machines) in enumerate(_distinct(details).items()):
            period, open = next(ticks), _spans(ticks, len(shifts.open))
            self._given.append((period, open, pauses := _spans(ticks, len(breaks))))
            count += count_rounds(period, pauses) * len(open) + len(pauses)
            if count > MAX_WINDOWS:
                raise InputError(
                    f"machine {names.machines[machines[0]]!r}: with its shifts until its last "
                    f"break, the calendars pass the limit of {MAX_WINDOWS:,} windows"
                )
            for machine in machines:
                self.of_machine[machine] = number
        self.windows = [Windows(*given) for given in self._given]

    def advance(self, machine: int, time: Any, work: Any) -> Any:
        """When a machine has done `work`, from `time` on. All three times count in ticks."""
        number = self.of_machine[machine]
        return time + work if number < 0 else self.windows[number].advance(time, work)

    def worked_by(self, machine: int, time: int) -> int:
        """A machine's working time from 0 until then."""
        number = self.of_machine[machine]
        return time if number < 0 else int(self.windows[number].worked_by(time))

    def longest_for(self, work: int) -> int:
        """The most clock time that a setup and an operation take, once the breaks are over."""
        periods: list[int] = [(work // x.period_work + 3) * x.period for x in self.windows]
        return max(periods) + work

    def compiled(self, step: int) -> Calendars:
        """On a grid of `step` ticks. Past 1, that is near enough to guide a search, but no more."""
        windows = self.windows
        if step > 1:
            windows = [_coarser(*given, step) for given in self._given]
        return Calendars(
            np.array(self.of_machine, dtype=np.int32),
            offsets([len(each.opens) for each in windows]),
            np.array([w for x in windows for w in zip(x.opens, x.closes, strict=True)], float),
            np.array([(each.horizon, each.period, each.period_work) for each in windows], float),
        )


def calendar_moments(details: Details) -> Iterator[float]:
    for shifts, breaks in _distinct(details):
        yield shifts.period
        yield from chain(*shifts.open, *breaks)


def _distinct(details: Details) -> dict[Calendar, list[int]]:
    machines: dict[Calendar, list[int]] = {}
    for machine in sorted(details.shifts.keys() | details.breaks.keys()):
        breaks = details.breaks.get(machine, ())
        last = max((end for _, end in breaks), default=0)
        shifts = details.shifts.get(machine) or Shifts(last, ((0, last),))
        machines.setdefault((shifts, breaks), []).append(machine)
    return machines


def _spans(ticks: Iterator[int], count: int) -> list[Sequence[int]]:
    return [tuple(islice(ticks, 2)) for _ in range(count)]


def _coarser(period: int, open: Spans, breaks: Spans, step: int) -> Windows:
    def outward(spans: Spans) -> Spans:
        return [(start // step, -(-end // step)) for start, end in spans]

    return Windows(-(-period // step), outward(open), outward(breaks))
