"""All of a shop's times as whole numbers of ticks."""

from collections.abc import Iterable, Mapping

import numpy as np

from fjspf._model.arrays import AlignedArrays, Exact, Floats, rows
from fjspf._model.names import Names
from fjspf._model.shop.details import Details
from fjspf._model.shop.exact.calendars import ExactCalendars, StatedCalendars
from fjspf._model.shop.exact.job_graph import JobGraph
from fjspf._model.shop.exact.setup_table import SetupTable
from fjspf._model.shop.exact.ticks import Ticks, count_ticks
from fjspf._model.shop.options import Options
from fjspf._model.tfn import TFN


class ExactTimes(AlignedArrays):
    """Times are rows of (a, b, c). `waits` has no rows, and the tables are None, where unused.

    `begun_setups` are the start and end of each past setup and then of each current one, as
    [setup, 2, 3]. `machine_free` is when each machine is ready and done with its current setup.
    `extra` holds the caller's own times, for which the tick is made fine enough too.
    """

    def __init__(
        self,
        options: Options,
        names: Names,
        details: Details,
        extra: Iterable[Iterable[float]] = (),
    ) -> None:
        stated = StatedCalendars(details, names)
        begun = [[moment] * 3 for span in details.past_setups.values() for moment in span]
        for setup in details.current_setups.values():
            begun += [setup.start] * 3, list(setup.end)
        pins, has_setups = details.pinned, details.setups or details.changeovers
        self.setups = SetupTable(options, names, details) if has_setups else None
        waits = {options.index(pair): wait for pair, wait in details.waits.items()}
        parts = [
            options.times,
            self.setups.times if self.setups else rows([]),
            dense(waits, len(options.job) if waits else 0),
            dense(details.release_times, len(names.jobs)),
            dense(details.ready_times, len(names.machines)),
            _crisp([details.now]),
            _crisp(pin.start for pin in pins.values()),
            rows(pin.end for pin in pins.values()),
            _crisp(details.due_times.values()),
            _crisp(stated.moments()),
            rows(begun),
            rows(extra),
        ]
        counts, per_unit = count_ticks(np.concatenate(parts))
        split = np.split(counts, np.cumsum([len(part) for part in parts[:-1]]))
        self.durations, self.setup_times, self.waits, self.release, self.ready = split[:5]
        self.now, self.pin_starts, self.pin_ends, due, moments, setups, self.extra = split[5:]
        self.begun_setups: Exact = setups.reshape(-1, 2, 3)
        self.machine_free: Exact = self.ready.copy()
        if machines := list(details.current_setups):
            ends = self.begun_setups[len(details.past_setups) :, 1]
            self.machine_free[machines] = np.maximum(self.ready[machines], ends)
        self.due: Exact = due[:, 0]  # of the jobs that have one
        self.pin_operations = options.indices(pins)
        self.pin_machines = np.array([pin.machine for pin in pins.values()], dtype=np.int32)
        arcs = [(names.find_job(part), job) for job in details.after for part in details.after[job]]
        self.assembly = JobGraph(len(names.jobs), *np.array(arcs, np.int32).reshape(-1, 2).T.copy())
        self.calendars = ExactCalendars(stated, moments[:, 0]) if len(moments) else None
        longest = self._longest(int(np.abs(counts).max()), len(options.job))
        self.ticks = Ticks(counts, per_unit, longest, for_floats=self.calendars is not None)
        self.duration_digits = self.ticks.to_digits(self.durations)
        self.duration_grid = self.ticks.on_grid(self.durations)

    def _longest(self, largest: int, operations: int) -> int:
        """No schedule takes longer, if no single number is above `largest`."""
        setup, wait = (int(times.max(initial=0)) for times in (self.setup_times, self.waits))
        if self.calendars is None:
            return largest + operations * (largest + setup + wait) + wait
        each = self.calendars.longest_for(int(self.durations.max()) + setup) + wait
        return largest + (operations + 1) * each


def dense(times: Mapping[int, TFN], count: int) -> Floats:
    """A row for each index, with zeros where there is no time."""
    table = np.zeros((count, 3))
    if times:
        table[list(times)] = rows(times.values())
    return table


def _crisp(moments: Iterable[float]) -> Floats:
    return np.fromiter(moments, dtype=np.float64).repeat(3).reshape(-1, 3)
