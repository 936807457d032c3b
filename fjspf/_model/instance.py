"""A shop to be scheduled."""

import math
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import pairwise
from types import MappingProxyType
from typing import Any, Self

from numpy.typing import ArrayLike

from fjspf._caching import cached_property
from fjspf._checks import as_list, check_number
from fjspf._errors import InputError
from fjspf._files import PathLike
from fjspf._model.calendars import Shifts
from fjspf._model.clock import DateLike, checked_clock
from fjspf._model.current_families import CurrentFamily
from fjspf._model.data import ShopData
from fjspf._model.keyed import Keyed
from fjspf._model.limits import check_size
from fjspf._model.names import Names, checked_names
from fjspf._model.options import options_from_jobs, options_from_table
from fjspf._model.state import (
    Pin,
    RunningPin,
)
from fjspf._model.tfn import TFN, TimeLike

Job = Sequence[Mapping[Any, TimeLike]]


class Instance:
    """Jobs, each a chain of operations, each with a time on every machine that can run it.

    `jobs` is job -> operation -> {machine: time}, or a mapping from job names to the same.
    Machines go by index from 0 or by name. A time is a number or `(a, b, c)`.

    These go by job, as a list or as a mapping by index or name: `release_times`, `due_times`,
    `weights`, and `after`, the jobs that must be complete before it starts.

    These go by `(job, operation)`, or by job for all its operations: `families`, `setups` (a time,
    or {machine: time}), and `waits`, the time after an operation that holds no machine.

    These go by machine: `ready_times`, `machine_families` (what it is set up for at first),
    `changeovers` as {from family: {to family: time}}, `shifts` and `breaks`. Shifts are words, as
    in "Mon-Fri 6-22", or {"period": 1440, "open": [(0, 480)]}, and one alone serves every machine.
    A break is `(start, end)` or a date, and `holidays` are breaks of every machine.

    `carried` holds a planner's own columns as {heading: text}, by job or by `(job, operation)`.
    They play no part in solving or in equality.

    With `start` (the date of time 0) and `unit` ("seconds", "minutes", "hours" or "days"), any
    moment may be a date.

    The other keywords describe a running shop, and `reschedule` sets them: nothing else starts
    before `now`, `pinned` maps (job, operation) to (machine, start, end), of which those in
    `under_way` have not ended, `retired` machines are down for good, and `cancelled` jobs get no
    more work. `current_families` maps a machine to `(family, since)`: it was set up for that
    family, or for work with none, at that moment, and stays so until newer work is pinned on it.
    An instance never changes.
    """

    def __init__(
        self,
        jobs: Sequence[Job] | Mapping[str, Job],
        *,
        name: str | None = None,
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
        operation_names: Sequence[Sequence[str]] | None = None,
        release_times: Keyed[TimeLike | DateLike] | None = None,
        ready_times: Keyed[TimeLike | DateLike] | None = None,
        due_times: Keyed[float | DateLike] | None = None,
        weights: Keyed[float] | None = None,
        after: Keyed[Iterable[int | str] | int] | None = None,
        families: Keyed[str] | None = None,
        setups: Keyed[TimeLike | Mapping[Any, TimeLike]] | None = None,
        waits: Keyed[TimeLike] | None = None,
        machine_families: Keyed[str] | None = None,
        changeovers: Keyed[Mapping[str, Mapping[str, TimeLike]]] | None = None,
        shifts: Keyed[Any] | str | None = None,
        breaks: Mapping[Any, Iterable[Any]] | None = None,
        holidays: Iterable[Any] | None = None,
        start: DateLike | None = None,
        unit: str | None = None,
        now: float | DateLike = 0,
        pinned: Mapping[tuple[int, int], tuple[int | str, float, TimeLike]] | None = None,
        retired: Iterable[int | str] = (),
        under_way: Iterable[tuple[int | str, int | str]] | None = None,
        cancelled: Iterable[int | str] = (),
        carried: Keyed[Mapping[str, str]] | None = None,
        current_families: Keyed[tuple[str | None, float | DateLike]] | None = None,
    ) -> None:
        if isinstance(jobs, Mapping):
            job_names, jobs = list(jobs) if job_names is None else job_names, list(jobs.values())
        chains = _chains(jobs)
        names = Names(list(map(len, chains)), job_names, operation_names)
        if machine_names is not None:
            machine_names = checked_names("machine", machine_names, None, "M")
        options, machine_names = options_from_jobs(chains, names, machine_names)
        self._data = ShopData(
            options,
            None,
            name=name,
            job_names=names.jobs,
            machine_names=machine_names,
            operation_names=names.given_operations,
            release_times=release_times,
            ready_times=ready_times,
            due_times=due_times,
            weights=weights,
            after=after,
            families=families,
            setups=setups,
            waits=waits,
            machine_families=machine_families,
            changeovers=changeovers,
            shifts=shifts,
            breaks=breaks,
            holidays=holidays,
            start=start,
            unit=unit,
            now=now,
            pinned=pinned,
            retired=retired,
            under_way=under_way,
            cancelled=cancelled,
            carried=carried,
            current_families=current_families,
        )

    @classmethod
    def from_arrays(
        cls, times: ArrayLike, operations_per_job: int | Sequence[int], **details: Any
    ) -> Self:
        """An instance from `times[operation, machine, 3]`, where NaN marks an ineligible machine.

        So does a mask. Crisp times may leave out the last axis. Keywords are as for `Instance`.
        """
        options, num_machines = options_from_table(times, operations_per_job)
        self = cls.__new__(cls)
        self._data = ShopData(options, num_machines, **details)
        return self

    def replace(self, **changes: Any) -> "Instance":
        """A copy with other values for some keywords of `Instance`, such as `due_times`.

        Numbers stay as they are, so a new `start` moves due times and releases along with it.
        """
        details = self._data.details
        clock = checked_clock(changes.get("start", self.start), changes.get("unit", self.unit))
        kept = [
            name for name in ("shifts", "breaks") if getattr(details, name) and name not in changes
        ]
        if kept and self.start is not None and clock != details.clock:
            raise InputError(f"with another start or unit, give the {' and '.join(kept)} again too")
        return instance_of(self._data.replace(None, **changes))

    @property
    def name(self) -> str | None:
        """A label for tables and plots. It plays no part in solving or in equality."""
        return self._data.name

    @property
    def num_jobs(self) -> int:
        return len(self._data.names.jobs)

    @property
    def num_machines(self) -> int:
        return len(self._data.names.machines)

    @property
    def num_operations(self) -> int:
        return len(self._data.options.job)

    @property
    def job_names(self) -> tuple[str, ...]:
        return self._data.names.jobs

    @property
    def machine_names(self) -> tuple[str, ...]:
        return self._data.names.machines

    @property
    def operation_names(self) -> tuple[tuple[str, ...], ...]:
        """For each job, its operations' names."""
        return self._data.names.operations

    @cached_property
    def jobs(self) -> tuple[tuple[Mapping[int, TFN], ...], ...]:
        """`jobs[job][operation]` is a read-only mapping from machine index to time."""
        machines, times = (
            self._data.options.machine.tolist(),
            self._data.exact.ticks.to_tfns(self._data.exact.durations),
        )
        operations = [
            MappingProxyType(dict(zip(machines[first:last], times[first:last], strict=True)))
            for first, last in pairwise(self._data.options.option_start.tolist())
        ]
        spans = pairwise(self._data.options.job_start.tolist())
        return tuple(tuple(operations[first:last]) for first, last in spans)

    @cached_property
    def release_times(self) -> tuple[TFN, ...]:
        """When each job can start."""
        return self._data.exact.ticks.to_tfns(self._data.exact.release)

    @cached_property
    def ready_times(self) -> tuple[TFN, ...]:
        """When each machine is free."""
        return self._data.exact.ticks.to_tfns(self._data.exact.ready)

    @cached_property
    def due_times(self) -> tuple[float | None, ...]:
        return tuple(map(self._data.details.due_times.get, range(self.num_jobs)))

    @cached_property
    def weights(self) -> tuple[float, ...]:
        return tuple(self._data.details.weights.get(job, 1) for job in range(self.num_jobs))

    @cached_property
    def after(self) -> tuple[tuple[int, ...], ...]:
        """For each job, those that must be complete before it starts."""
        parts, find = self._data.details.after, self._data.names.find_job
        return tuple(tuple(map(find, parts.get(job, ()))) for job in range(self.num_jobs))

    @property
    def families(self) -> Mapping[tuple[int, int], str]:
        """(job, operation) -> family, for those that have one."""
        return MappingProxyType(self._data.details.families)

    @cached_property
    def setups(self) -> Mapping[tuple[int, int], Mapping[int, TFN]]:
        """(job, operation) -> {machine: its own setup time}, for those that have one."""
        find, setups = self._data.names.find_machine, self._data.details.setups.items()
        return _read_only({pair: {find(m): t for m, t in times.items()} for pair, times in setups})

    @property
    def waits(self) -> Mapping[tuple[int, int], TFN]:
        """(job, operation) -> the wait after it, for those that have one."""
        return MappingProxyType(self._data.details.waits)

    @cached_property
    def carried(self) -> Mapping[int | tuple[int, int], Mapping[str, str]]:
        """job or (job, operation) -> {heading: text}, for columns that only reports show."""
        return _read_only(self._data.details.carried)

    @cached_property
    def machine_families(self) -> tuple[str | None, ...]:
        """What each machine is set up for before its first operation, pinned or not."""
        return tuple(map(self._data.details.machine_families.get, range(self.num_machines)))

    @cached_property
    def changeovers(self) -> Mapping[int, Mapping[str, Mapping[str, TFN]]]:
        """machine -> from family -> to family -> time."""
        return _read_only(self._data.details.changeovers)

    @property
    def shifts(self) -> Mapping[int, Shifts]:
        """machine -> (period, open), in numbers."""
        return MappingProxyType(self._data.details.shifts)

    @property
    def breaks(self) -> Mapping[int, tuple[tuple[float, float], ...]]:
        """machine -> each (start, end) of a break or a holiday, in numbers."""
        return MappingProxyType(self._data.details.breaks)

    @property
    def start(self) -> datetime | None:
        """The date of time 0."""
        return self._data.details.start

    @property
    def unit(self) -> str | None:
        """That of all the shop's numbers, and of all results."""
        return self._data.details.unit

    def date(self, time: float) -> datetime:
        """A time as a date, to the second. This needs `start` and `unit`."""
        return self._data.details.clock.date(check_number("time", time, -math.inf))

    @property
    def now(self) -> float:
        """Nothing but pinned work starts before this time."""
        return self._data.details.now

    @cached_property
    def pinned(self) -> Mapping[tuple[int, int], Pin]:
        """The work that has started: (job, operation) -> (machine, start, end), by start."""
        details = self._data.details
        running = {pair: RunningPin(*details.pinned[pair]) for pair in details.under_way}
        return MappingProxyType({**details.pinned, **running})

    @property
    def under_way(self) -> frozenset[tuple[int, int]]:
        """The pinned operations whose end has not been reported."""
        return self._data.details.under_way

    @property
    def cancelled(self) -> frozenset[int]:
        """The jobs of which only the work that had started is left."""
        return self._data.details.cancelled

    @property
    def retired(self) -> frozenset[int]:
        """The machines that are down for good."""
        return self._data.details.retired

    @property
    def current_families(self) -> Mapping[int, CurrentFamily]:
        """machine -> (family, since), where it was last set up for work that is not pinned."""
        return MappingProxyType(self._data.details.current_families)

    def write(self, path: PathLike, format: str | None = None) -> None:
        """Saves the instance as JSON, CSV, Excel or FJS text, by `format` or the file's ending."""
        from fjspf._formats import write_instance

        write_instance(self, path, format)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        mine, theirs = self._data, other._data
        return mine is theirs or (
            mine.details == theirs.details and mine.identity() == theirs.identity()
        )

    def __hash__(self) -> int:
        return hash(self._data.identity())

    def __getstate__(self) -> dict[str, Any]:
        return {"_data": self._data}  # caches hold mapping proxies, which do not pickle

    def __repr__(self) -> str:
        label = "" if self.name is None else f" {self.name!r}"
        return (
            f"<Instance{label}: {self.num_jobs} jobs, {self.num_operations} operations, "
            f"{self.num_machines} machines>"
        )


def data_of(instance: Instance) -> ShopData:
    """The rest of the package's one way into an instance."""
    return instance._data


def instance_of(data: ShopData) -> Instance:
    instance = Instance.__new__(Instance)
    instance._data = data
    return instance


def _read_only(nested: Mapping[Any, Any]) -> Mapping[Any, Any]:
    inner = {k: _read_only(v) if isinstance(v, Mapping) else v for k, v in nested.items()}
    return MappingProxyType(inner)


def _chains(jobs: Sequence[Job]) -> list[list[Any]]:
    """Each job's operations. It counts as it copies, so that an absurd size is refused at once."""
    chains, total = [], 0
    for job, operations in enumerate(as_list("jobs", jobs)):
        chains.append(as_list(f"job {job}", operations))
        total += len(chains[-1])
        check_size(operations=total)
    return chains
