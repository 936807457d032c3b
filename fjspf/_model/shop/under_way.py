"""What is left of the work and the setups that are under way, and when they will end.

Nothing but its end is stored of such work. It advances in its machine's working hours, and stands
still while the machine is not ready. So a pause needs no state of its own: what is left of the work
is the working time between the machine's return and that end.
"""

import operator
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any

from fjspf._model.names import Pair
from fjspf._model.shop.details import Details, Pin
from fjspf._model.shop.exact import ExactTimes, compared_hours
from fjspf._model.shop.options import Options
from fjspf._model.tfn import TFN, exact, trusted_tfn

Left = Sequence[Any]  # working time, as three exact numbers


class UnderWay:
    """Times are in the shop's unit. Reported ones need not be whole numbers of ticks."""

    def __init__(self, options: Options, details: Details, times: ExactTimes) -> None:
        self._options, self._details, self._times = options, details, times
        self._calendars, self._per_unit = times.calendars, times.ticks.per_unit

    def time(self, pair: Pair, machine: int) -> TFN:
        """All that an operation takes on a machine that can run it."""
        option = self._options.option_of(pair, machine)
        return self._times.ticks.to_tfn(self._times.durations[option].tolist())

    def end(self, machine: int, start: float, work: Any) -> float:
        """When the work is done, if it begins at the first working moment from `start` on."""
        begins, work = exact(start), work if isinstance(work, Fraction) else exact(work)
        end = begins + work
        if self._calendars is not None:
            ticks = self._calendars.advance(machine, begins * self._per_unit, work * self._per_unit)
            end = Fraction(ticks, self._per_unit)
        return int(end) if end.denominator == 1 else float(end)

    def ends(self, machine: int, starts: Iterable[float], work: Left) -> TFN:
        return _rising(self.end(machine, *each) for each in zip(starts, work, strict=True))

    def setup_ends(self, machine: int, starts: Iterable[float], work: Left, was: TFN) -> TFN:
        """Nobody reports a setup's end, so one with no work left ended when it `was` to end."""
        parts = zip(starts, work, was, strict=True)
        return _rising(self.end(machine, at, left) if left else end for at, left, end in parts)

    def work(self, machine: int, starts: Iterable[float], ends: TFN) -> Left:
        """The machine's working time from each start to each end."""
        spans = zip(starts, ends, strict=True)
        return [max(0, self._worked_by(machine, y) - self._worked_by(machine, x)) for x, y in spans]

    def paused_run(self, pair: Pair) -> Left | None:
        """What is left of an operation under way, if it waits for its machine to be back."""
        pin, now = self._details.pinned[pair], self._details.now
        back = self._return_of(pin.machine)
        if back is None or pin.start > now or any(map(operator.lt, pin.end, back)):
            return None
        time, left = self.time(pair, pin.machine), list(self.work(pin.machine, back, pin.end))
        if not left[2] and self.end(pin.machine, pin.start, time.c) > now:
            return None  # it has not overrun, so the machine is simply ready once this is done
        for part in (1, 0):
            if pin.end[part] <= self.end(pin.machine, now, 0):
                # This end was put off to now, which says nothing of the work. Its spread does.
                left[part] = min(left[part], max(0, left[2] - exact(time.c) + exact(time[part])))
            left[part] = min(left[part], left[part + 1])
        return left

    def paused_setup(self, machine: int) -> Left | None:
        """What is left of a machine's current setup, if that waits for the machine to be back."""
        back, end = self._return_of(machine), self._details.current_setups[machine].end
        return None if back is None or end.c <= back.c else self.work(machine, back, end)

    def paused_machines(self) -> set[int]:
        details = self._details
        runs = {details.pinned[pair].machine for pair in details.under_way if self.paused_run(pair)}
        return runs | set(filter(self.paused_setup, details.current_setups))

    def carried_over(self, new: "UnderWay") -> dict[str, Any]:
        """The keywords with which the same work goes on in a copy that has other working hours.

        They apply from now on, since what is past has happened.
        """
        details, pins, setups = self._details, {}, {}
        changed = self._changed_machines(new)
        for pair in details.under_way:
            machine, start, end = details.pinned[pair]
            if machine in changed:
                was, since = self._resumptions(new, machine, start, bool(self.paused_run(pair)))
                ends = new.ends(machine, since, self.work(machine, was, end))
                kept = (x if x <= details.now else y for x, y in zip(end, ends, strict=True))
                pins[pair] = Pin(machine, start, _rising(kept))
        for machine, setup in details.current_setups.items():
            if machine in changed and machine in new._details.current_setups:
                is_paused = bool(self.paused_setup(machine))
                was, since = self._resumptions(new, machine, setup.start, is_paused)
                left = self.work(machine, was, setup.end)
                setups[machine] = setup._replace(
                    end=new.setup_ends(machine, since, left, setup.end)
                )
        changes: dict[str, Any] = {"pinned": pins, "current_setups": setups}
        return {
            key: {**getattr(new._details, key), **each} for key, each in changes.items() if each
        }

    def _changed_machines(self, new: "UnderWay") -> set[int]:
        """Those with work or a setup under way, whose hours or return differ in the `new` shop."""
        before, after = self._details, new._details
        busy = [*(before.pinned[pair].machine for pair in before.under_way), *before.current_setups]
        are_same = compared_hours((before.calendar(m), after.calendar(m)) for m in busy)
        return {
            machine
            for machine, is_same in zip(busy, are_same, strict=True)
            if not is_same or before.ready_times.get(machine) != after.ready_times.get(machine)
        }

    def _resumptions(
        self, new: "UnderWay", machine: int, start: float, is_paused: bool
    ) -> list[list[float]]:
        """From when work on the machine advances, here and in the `new` shop."""
        least = max(start, self._details.now)
        returns = (is_paused and shop._details.ready_times.get(machine) for shop in (self, new))
        return [[max(least, part) for part in back or TFN(0)] for back in returns]

    def _return_of(self, machine: int) -> TFN | None:
        ready = self._details.ready_times.get(machine)
        return ready if ready is not None and ready.c > self._details.now else None

    def _worked_by(self, machine: int, time: float) -> Any:
        if self._calendars is None:
            return exact(time)
        ticks = self._calendars.worked_by(machine, exact(time) * self._per_unit)
        return Fraction(ticks, self._per_unit)


def _rising(parts: Iterable[float]) -> TFN:
    return trusted_tfn(list(accumulate(parts, max)))
