"""All of a shop's times as whole numbers of ticks."""

from collections.abc import Iterable, Mapping
from functools import partial
from itertools import accumulate, chain, pairwise

import numpy as np
from numpy.typing import NDArray

from fjspf._model.arrays import AlignedArrays, Exact, Floats, Indices, rows
from fjspf._model.names import Names, Pair, index_names
from fjspf._model.shop.details import Details
from fjspf._model.shop.exact.calendars import ExactCalendars, StatedCalendars
from fjspf._model.shop.exact.candidates import check_begun_crews, keep_those_that_meet
from fjspf._model.shop.exact.job_graph import JobGraph
from fjspf._model.shop.exact.meetings import Meetings
from fjspf._model.shop.exact.need_table import NeedTable
from fjspf._model.shop.exact.setup_table import SetupTable
from fjspf._model.shop.exact.ticks import Ticks, count_ticks
from fjspf._model.shop.options import Options
from fjspf._model.tfn import TFN


class ExactTimes(AlignedArrays):
    """Times are rows of (a, b, c). `waits` and `earliest` go by operation.

    Those have no rows, and the tables are None, where unused. `wait_calendars` has each
    operation's as a machine of `calendars`, or -1. `deadlines` and `latest` are the hard limits,
    in the details' order. `barred` marks the options that a lock or a lack of people rules out.

    `begun_setups` are the start and end of each past setup and then of each current one, as
    [setup, 2, 3]. `machine_free` is when each machine is ready and done with its current setup.
    `resource_ready` and `resource_free` are the same for resources.
    `extra` holds the caller's own times, for which the tick is made fine enough too.
    What has not changed is taken from `like`, those of the shop that this is a copy of.
    """

    def __init__(
        self,
        options: Options,
        names: Names,
        details: Details,
        extra: Iterable[Iterable[float]] = (),
        like: "ExactTimes | None" = None,
    ) -> None:
        self.options, self._details, self.machine_names = options, details, names.machines

        def is_kept(*keywords: str) -> bool:
            if like is None or like.options is not options:
                return False
            return all(getattr(details, x) == getattr(like._details, x) for x in keywords)

        stated = StatedCalendars(details, names)
        past = _crisp(chain.from_iterable(details.past_setups.values()))
        current = rows((*[x.start] * 3, *x.end) for x in details.current_setups.values())
        pins, has_setups = details.pinned, details.setups or details.changeovers
        known = like.setups if like and is_kept("setups", "families", "changeovers") else None
        self.setups: SetupTable | None = None
        if has_setups:
            self.setups = SetupTable(options, names, details, known)
        waits, earliest = details.waits, details.all_earliest_starts
        resources = index_names(details.resources)
        back = {resources[name]: time for name, time in details.resource_ready_times.items()}
        self.needs = _need_table(options, names, details, self.setups)
        self.wait_calendars = _wait_calendars(options, names, details)
        parts = [
            options.times,
            self.setups.times if self.setups else rows([]),
            _by_operation(waits, options) if waits or details.wait_calendars else rows([]),
            dense(details.release_times, len(names.jobs)),
            dense(details.ready_times, len(names.machines)),
            _crisp([details.now]),
            _crisp(pin.start for pin in pins.values()),
            rows(pin.end for pin in pins.values()),
            _crisp(details.due_times.values()),
            _crisp(stated.moments()),
            np.concatenate([past, current]),
            rows(extra),
            self.needs.times if self.needs else rows([]),
            _by_operation(earliest, options) if earliest else rows([]),
            dense(back, len(resources)),
            _crisp(details.deadlines.values()),
            _crisp(details.all_latest_starts.values()),
            _crisp(details.moments_of_progress()),
        ]
        counts, per_unit = count_ticks(np.concatenate(parts))
        split = [counts[x:y] for x, y in pairwise(accumulate(map(len, parts), initial=0))]
        self.durations, self.setup_times, self.waits, self.release, self.ready = split[:5]
        self.now, self.pin_starts, self.pin_ends, due, moments, setups, self.extra = split[5:12]
        self.person_times, self.earliest, self.resource_ready = split[12:15]
        self.deadlines, self.latest = (limits[:, 0] for limits in split[15:17])
        self.begun_setups: Exact = setups.reshape(-1, 2, 3)
        self.machine_free: Exact = self.ready.copy()
        if machines := list(details.current_setups):
            ends = self.begun_setups[len(details.past_setups) :, 1]
            self.machine_free[machines] = np.maximum(self.ready[machines], ends)
        self.resource_free: Exact = self.resource_ready.copy()
        for place, setup in enumerate(details.current_setups.values(), len(details.past_setups)):
            crew, end = [resources[name] for name in setup.resources], self.begun_setups[place, 1]
            self.resource_free[crew] = np.maximum(self.resource_free[crew], end)
        self.due: Exact = due[:, 0]  # of the jobs that have one
        self.pin_operations = options.indices(pins)
        self.pin_machines = np.array([pin.machine for pin in pins.values()], dtype=np.int32)
        self.assembly: JobGraph = (
            like.assembly if like and is_kept("after") else _assembly(names, details)
        )
        self.calendars: ExactCalendars | None = None
        if like and like.calendars and like.calendars.is_made_of(stated, moments[:, 0]):
            self.calendars = like.calendars
        elif len(moments):
            self.calendars = ExactCalendars(stated, moments[:, 0])
        longest = self._longest(int(np.abs(counts).max()), options, names, details)
        self.barred = _barred(options, names, details, self.needs)
        self.ticks = Ticks(counts, per_unit, longest, for_floats=self.calendars is not None)
        self.duration_digits = self.ticks.to_digits(self.durations)
        self.duration_grid = self.ticks.on_grid(self.durations)

    @property
    def all_ready(self) -> Exact:
        """When each machine is ready, and then each resource."""
        return np.concatenate([self.ready, self.resource_ready])

    def after_waits(self, operations: Indices, ends: Exact) -> Exact:
        """When the waits are over that follow these operations' ends."""
        if not len(self.waits):
            return ends
        over: Exact = ends + self.waits[operations]
        if self.calendars is not None and len(self.wait_calendars):
            over = over.astype(object) if self.ticks.digits_per_number > 1 else over
            for row in np.flatnonzero(self.wait_calendars[operations] >= 0).tolist():
                v, calendars = operations[row], self.calendars
                parts = zip(ends[row].tolist(), self.waits[v].tolist(), strict=True)
                over[row] = [calendars.advance(self.wait_calendars[v], *each) for each in parts]
        return over

    def _longest(self, largest: int, options: Options, names: Names, details: Details) -> int:
        """No schedule takes longer, if no single number is above `largest`."""
        setup, wait = (int(times.max(initial=0)) for times in (self.setup_times, self.waits))
        operations = len(options.job)
        if self.calendars is None:
            return largest + operations * (largest + setup + wait) + wait
        run = int(max(self.durations.max(), self.person_times.max(initial=0)))
        each = self.calendars.longest_for(run + setup)
        if details.resources:  # a setup and a run may then each have hours of their own
            describe = partial(details.describe_holder, names)
            meetings = Meetings(self.calendars, max(run, setup), describe)
            check_begun_crews(meetings, names, details)
            if self.needs is not None:
                keep_those_that_meet(self.needs, meetings, options, names, details)
            each = 2 * self.calendars.longest_for(max(run, setup), meetings.paces())
        each += self.calendars.longest_for(wait) if len(self.wait_calendars) else wait
        return largest + (operations + 1) * each


def _assembly(names: Names, details: Details) -> JobGraph:
    arcs = [(names.find_job(part), job) for job in details.after for part in details.after[job]]
    return JobGraph(len(names.jobs), *np.array(arcs, np.int32).reshape(-1, 2).T.copy())


def _need_table(
    options: Options, names: Names, details: Details, setups: SetupTable | None
) -> NeedTable | None:
    if not (details.needs or details.machine_needs or details.times_by_person):
        return None
    table = NeedTable(options, names, details, setups)
    return table if table.of_option.size else None


def _barred(
    options: Options, names: Names, details: Details, needs: NeedTable | None
) -> NDArray[np.bool_]:
    barred = np.zeros(len(options.machine), dtype=bool) if needs is None else needs.unusable()
    if details.locks:
        operations = options.indices(details.locks)
        locked = options.find(operations, np.array([x.machine for x in details.locks.values()]))
        for option in locked[barred[locked]].tolist():
            cause = f"its lock cannot be kept: {needs and needs.why_unusable(option)}"
            raise names.error(*options.pair(options.operation[option]), cause)
        barred |= np.isin(options.operation, operations)
        barred[locked] = False
    return barred


def _wait_calendars(options: Options, names: Names, details: Details) -> Indices:
    first = len(names.machines) + len(details.resources)
    closing = {x: first + k for k, (x, hours) in enumerate(details.calendars.items()) if any(hours)}
    used = {pair: closing[name] for pair, name in details.wait_calendars.items() if name in closing}
    table = np.full(len(options.job) if used else 0, -1, dtype=np.int32)
    if used:
        table[options.indices(used)] = list(used.values())
    return table


def dense(times: Mapping[int, TFN], count: int) -> Floats:
    """A row for each index, with zeros where there is no time."""
    table = np.zeros((count, 3))
    if times:
        table[list(times)] = rows(times.values())
    return table


def _by_operation(times: Mapping[Pair, TFN], options: Options) -> Floats:
    table = np.zeros((len(options.job), 3))
    table[options.indices(times)] = rows(times.values())
    return table


def _crisp(moments: Iterable[float]) -> Floats:
    return np.fromiter(moments, dtype=np.float64).repeat(3).reshape(-1, 3)
