"""The state of the shop floor, brought up to date with what has happened."""

import math
from collections.abc import Mapping
from typing import Any

from fjspf._errors import InputError
from fjspf._model.details import Entry, Pin, Shown, fitting_pins, pin_error
from fjspf._model.instance import Instance, data_of
from fjspf._model.names import Pair
from fjspf._model.schedule import Schedule, timing_of
from fjspf._model.tfn import TFN, trusted_tfn
from fjspf._reschedule.durations import Durations
from fjspf._reschedule.events import Actual, read_actuals, read_times


class Progress:
    """What has started, and what is free when. `shop` has the old jobs, then the new ones."""

    def __init__(self, plan: Schedule, shop: Instance, now: float, shown: Shown) -> None:
        self.old, self.shop, self.now, self._shown = plan.instance, shop, now, shown
        self.data, self._timing = data_of(shop), timing_of(plan)
        self._durations, self._clock = Durations(self.data), self.data.details.clock
        self.pins: dict[Pair, Pin] = dict(self.old.pinned)
        self.release, self.ready = list(shop.release_times), list(self.old.ready_times)
        self.retired = set(self.old.retired)
        self.failed: dict[int, TFN | None] = {}  # machines that fail now, and when they are back
        self.under_way = set(self.old.under_way)
        self.lost: dict[Pair, Pin] = {}  # what was under way on those
        self._seen_running: set[Pair] = set()

    def _last_on_machines(self) -> dict[int, Pair]:
        def turn(pair: Pair) -> tuple[float, float]:
            pin = self.pins[pair]  # with zero times, several can start at once
            return pin.start, math.inf if pair in self.under_way else pin.end.c

        return {self.pins[pair].machine: pair for pair in sorted(self.pins, key=turn)}

    def set_releases(self, given: Mapping[Any, Any] | None) -> None:
        times = read_times("release_times", given, "job", self.shop.job_names, self._clock)
        for job, time in times.items():
            if time is None or (job, 0) in self.pins:
                cause = "needs a time; or cancel it" if time is None else "has started already"
                raise InputError(f"release_times: job {self.shop.job_names[job]!r} {cause}")
            self.release[job] = time

    def set_down(self, given: Mapping[Any, Any] | None) -> None:
        times = read_times("down", given, "machine", self.shop.machine_names, self._clock)
        for machine, back in times.items():
            name = self.shop.machine_names[machine]
            if back is not None and machine in self.retired:
                raise InputError(f"down: machine {name!r} is down for good, and cannot come back")
            if back is None or back.c >= self.now:
                self.failed[machine] = back
            elif self.ready[machine].c > self.old.now:
                self.ready[machine] = back  # no new failure, but news of when an old one ended
            else:
                raise InputError(
                    f"down: machine {name!r} is back at {self._shown(back)}, "
                    f"but now is {self._shown(self.now)}, and it was not down"
                )

    def report(self, started: Mapping[Any, Any] | None, finished: Mapping[Any, Any] | None) -> None:
        ends = read_actuals("finished", finished, self.data)
        for pair, actual in read_actuals("started", started, self.data).items():
            self._report_start(pair, actual)
            self._seen_running.add(pair)
            if pair not in self.under_way and pair not in ends:
                raise self._error(pair, f"it finished at {self._shown(self.pins[pair].end)}")
        for pair, actual in ends.items():
            self._report_start(pair, actual)
            assert actual.end is not None
            self._finish(pair, actual.end)

    def _report_start(self, pair: Pair, actual: Actual) -> None:
        """Starts the operation, or checks the report against the start that is known."""
        for field, time in (("start", actual.start), ("end", actual.end)):
            if time is not None and time > self.now:
                cause = f"is in the future: now is {self._shown(self.now)}"
                raise self._error(pair, f"its {field} at {self._shown(time)} {cause}", field)
        if (pin := self.pins.get(pair)) is None:
            if actual.start is None:
                raise self._error(pair, "its start is not known: give (start, end)")
            machine = self._planned_machine(pair) if actual.machine is None else actual.machine
            self._start(pair, machine, actual.start)
        elif actual.start not in (None, pin.start) or actual.machine not in (None, pin.machine):
            name = self.shop.machine_names[pin.machine]
            cause = f"it started at {self._shown(pin.start)} on machine {name!r}"
            field = "start" if actual.machine in (None, pin.machine) else "machine"
            raise self._error(pair, f"{cause}, as was reported before", field)

    def _planned_machine(self, pair: Pair) -> int:
        if pair[0] >= self.old.num_jobs:
            raise self._error(pair, "it is new, so its report needs a machine")
        return int(self._timing.machines[self.data.options.index(pair)])

    def _start(self, pair: Pair, machine: int, start: float) -> None:
        if machine not in self.data.options.machines_of(pair):
            cause = "is down for good" if machine in self.retired else "cannot run it"
            name = self.shop.machine_names[machine]
            raise self._error(pair, f"machine {name!r} {cause}", "machine")
        time = self._durations.time(pair, machine)
        ends = [self._durations.end(machine, start, part) for part in time]
        self.pins[pair] = Pin(machine, start, trusted_tfn(ends))
        self.under_way.add(pair)

    def _finish(self, pair: Pair, end: float) -> None:
        pin, shown = self.pins[pair], self._shown
        if pair not in self.under_way and not pin.end.a <= end <= pin.end.c:
            raise self._error(pair, f"it finished at {shown(pin.end)}, not at {shown(end)}", "end")
        if end < pin.start:
            cause = f"it ends at {shown(end)}, before its start at {shown(pin.start)}"
            raise self._error(pair, cause, "end", (pair, "start"))
        self.pins[pair] = pin._replace(end=_crisp(end))
        self.under_way.discard(pair)

    def follow_plan(self) -> None:
        """Runs what is not reported up to now, in the planned order and at most likely times."""
        machine_free = [max(time.b, self.old.now) for time in self.ready]
        last: dict[int, Pair] = {}  # what each machine is set up for
        for operation in self._timing.order.tolist():
            pair = self.data.options.pair(operation)
            machine = self.pins[pair].machine if pair in self.pins else self._planned_machine(pair)
            if pair not in self.pins and machine_free[machine] < self.now:
                self._start_as_planned(pair, machine, machine_free[machine], last.get(machine))
            unseen = pair in self.under_way and pair not in self._seen_running
            if unseen and self.pins[pair].end.b <= self.now:
                self._finish(pair, self.pins[pair].end.b)
            machine_free[machine] = max(machine_free[machine], end := self._end(pair))
            is_latest = machine not in last or end >= self._end(last[machine])
            if is_latest and not self._is_set_up_since(pair):
                last[machine] = pair

    def _is_set_up_since(self, pair: Pair) -> bool:
        """Whether its machine got its current family after it."""
        pin, current = self.pins.get(pair), self.data.details.current_families
        return pin is not None and pin.machine in current and current[pin.machine].outlasts(pin)

    def _start_as_planned(self, pair: Pair, machine: int, free: float, last: Pair | None) -> None:
        durations = self._durations
        before = durations.in_line_before(pair)
        passed_on = (durations.passed_on(each, self._end(each)) for each in before)
        arrival = max(self.release[pair[0]].b, self.old.now, *passed_on)
        if arrival < self.now:
            start = durations.likely_start(pair, machine, free, last, arrival)
            if start < self.now:
                self._start(pair, machine, start)

    def _end(self, pair: Pair) -> float:
        done = pair in self.pins and pair not in self.under_way
        return self.pins[pair].end.c if done else math.inf

    def settle(self) -> None:
        """Checks that the reports fit together, and draws their consequences."""
        self._check_under_way()
        self._check_assemblies()
        self._settle_free_times()
        for machine, back in self.failed.items():
            if back is None:
                self.retired.add(machine)
            else:
                self.ready[machine] = back
        for pair in self.under_way:
            pin = self.pins.pop(pair)
            if pin.machine in self.failed:
                self.lost[pair] = pin
            else:
                # Work that has overrun goes on once its machine is open.
                least = self._durations.end(pin.machine, self.now, 0) if pin.end.a < self.now else 0
                end = trusted_tfn([max(part, least) for part in pin.end])
                self.pins[pair] = pin._replace(end=end)
        self.under_way &= self.pins.keys()
        self.pins = fitting_pins(self.pins, self.data.options, self.data.names, self._shown)

    def _check_under_way(self) -> None:
        last_on_machine = self._last_on_machines()
        for job, step in sorted(self.under_way):
            for other in ((job, step + 1), last_on_machine[self.pins[job, step].machine]):
                if other != (job, step) and other in self.pins:
                    name = self.data.names.describe(*other)
                    cause = f"it is still under way, but {name} has started: report its end"
                    raise self._error((job, step), cause, "end", (other, "start"))

    def _check_assemblies(self) -> None:
        for job in self.data.details.after:
            pin = self.pins.get((job, 0))
            for last in self._durations.in_line_before((job, 0)):
                if pin and (end := self._end(last)) > pin.start:
                    state = "has not been reported finished"
                    state = state if end == math.inf else f"ends at {self._shown(end)}"
                    cause = f"but waits for {self.data.names.describe(*last)}, which {state}"
                    cause = f"it starts at {self._shown(pin.start)}, {cause}"
                    raise self._error((job, 0), cause, "start", (last, "end"))

    def _settle_free_times(self) -> None:
        """Work that has started shows that its job was released and its machine ready by then."""
        for pair, pin in self.pins.items():
            job, step = pair
            if pair not in self.old.pinned:
                self._settle_ready(pair, pin)
                if step == 0 and pin.start < self.release[job].a:
                    cause = f"before its job's release at {self._shown(self.release[job])}"
                    raise self._error(pair, f"it starts at {self._shown(pin.start)}, {cause}")
            if step == 0 and (pair not in self.old.pinned or self.release[job].c <= self.now):
                self.release[job] = _at_most(self.release[job], pin.start)
        for job in range(self.old.num_jobs, self.shop.num_jobs):
            if (job, 0) not in self.pins and not self.release[job].c:
                self.release[job] = _crisp(self.now)

    def _settle_ready(self, pair: Pair, pin: Pin) -> None:
        ready, then = self.ready[pin.machine], self.old.now
        if pin.start >= ready.a:
            self.ready[pin.machine] = _at_most(ready, pin.start)
        # Work that was over by the last plan may have run before the machine failed.
        elif pair in self.under_way or pin.start >= then or pin.end.c > then:
            name = self.shop.machine_names[pin.machine]
            cause = f"machine {name!r} is not ready until {self._shown(ready)}"
            raise self._error(pair, f"it starts at {self._shown(pin.start)}, but {cause}")

    def _error(self, pair: Pair, cause: str, field: str = "start", *others: Entry) -> InputError:
        return pin_error(self.data.names, cause, (pair, field), *others)


def _crisp(time: float) -> TFN:
    return trusted_tfn([time] * 3)


def _at_most(time: TFN, most: float) -> TFN:
    return trusted_tfn([min(part, most) for part in time])
