"""How each machine spends its working hours, from now to the end of a timetable's work."""

from typing import NamedTuple

import numpy as np

from fjspf._model.arrays import Exact
from fjspf._model.schedule.timetable import Timetable


class Loads(NamedTuple):
    """By machine, in the user's unit. The last three add up to the first."""

    available: Exact
    work: Exact
    setups: Exact
    idle: Exact


def machine_loads(timetable: Timetable) -> Loads:
    timing, exact, details = timetable.timing, timetable.data.exact, timetable.data.details
    now, count = int(exact.now[0, 1]), len(exact.ready)
    end = max(now, int(timing.ends[:, 1].max()))

    def open_between(machine: int, since: int, until: int) -> int:
        since, until = (min(max(time, now), end) for time in (since, until))
        if calendars := exact.calendars:
            since, until = calendars.worked_by(machine, since), calendars.worked_by(machine, until)
        return max(0, until - since)

    work, setups = np.zeros((2, count), dtype=object)
    left = timing.problem.operations
    times = timing.durations[left, 1]
    np.add.at(work, timing.machines[left], times.astype(object))
    np.add.at(setups, timing.machines, timing.setups[:, 1].astype(object))
    ready, free = exact.ready[:, 1].tolist(), [now] * count
    paused = timetable.data.under_way.paused_machines()

    def busy(machine: int, since: int, until: int) -> int:
        """The working time of a phase that has begun, less a pause until the machine is back."""
        if machine in paused:
            return open_between(machine, max(since, ready[machine]), until)
        free[machine] = max(free[machine], until)
        return open_between(machine, since, until)

    pins = exact.pin_machines, exact.pin_starts[:, 1], exact.pin_ends[:, 1]
    for machine, since, until in zip(*(each.tolist() for each in pins), strict=True):
        work[machine] += busy(machine, since, until)
    current = exact.begun_setups[len(details.past_setups) :, :, 1].tolist()
    for machine, (since, until) in zip(details.current_setups, current, strict=True):
        setups[machine] += busy(machine, since, until)
    available = np.zeros(count, dtype=object)
    for machine in range(count):
        back = end if machine in details.retired else ready[machine]
        down = open_between(machine, free[machine], back)
        available[machine] = open_between(machine, now, end) - down
    return Loads(*map(timing.in_units, (available, work, setups, available - work - setups)))
