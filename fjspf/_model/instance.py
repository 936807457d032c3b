"""A shop to be scheduled."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fjspf._caching import cached_property
from fjspf._checks import as_list, check_choice, check_type
from fjspf._files import PathLike
from fjspf._model.arrays import Exact
from fjspf._model.limits import check_size
from fjspf._model.names import Names, checked_names
from fjspf._model.options import Options, options_from_jobs, options_from_table
from fjspf._model.problem import ExactTimes, Problem
from fjspf._model.state import (
    Pin,
    TimesByKey,
    checked_moment,
    checked_pins,
    checked_retired,
    free_times,
)
from fjspf._model.tfn import MAX_RULES, TFN, TimeLike, trusted_tfn

Job = Sequence[Mapping[Any, TimeLike]]


class Instance:
    """Jobs, each a chain of operations, each with a time on every machine that can run it.

    `jobs` is job -> operation -> {machine: time}, or a mapping from job names to the same.
    Machines go by index from 0 or by name. A time is a number or `(a, b, c)`.

    `release_times` (of jobs) and `ready_times` (of machines) are lists, or mappings by index or
    name. `now`, `pinned` and `retired` describe a running shop, and `reschedule` sets them:
    nothing else starts before `now`, `pinned` maps (job, operation) to (machine, start, end),
    and `retired` machines are down for good. An instance never changes.
    """

    def __init__(
        self,
        jobs: Sequence[Job] | Mapping[str, Job],
        *,
        name: str | None = None,
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
        operation_names: Sequence[Sequence[str]] | None = None,
        release_times: TimesByKey | None = None,
        ready_times: TimesByKey | None = None,
        now: float = 0,
        pinned: Mapping[tuple[int, int], tuple[int | str, float, TimeLike]] | None = None,
        retired: Iterable[int | str] = (),
    ) -> None:
        if isinstance(jobs, Mapping):
            job_names, jobs = list(jobs) if job_names is None else job_names, list(jobs.values())
        chains = _chains(jobs)
        names = Names(list(map(len, chains)), job_names, operation_names)
        if machine_names is not None:
            machine_names = checked_names("machine", machine_names, None, "M")
        options, machine_names = options_from_jobs(chains, names, machine_names)
        self._set_shop(options, names, machine_names, None, name)
        self._set_state(release_times, ready_times, now, pinned, retired)

    @classmethod
    def from_arrays(
        cls, times: ArrayLike, operations_per_job: int | Sequence[int], **details: Any
    ) -> Self:
        """An instance from `times[operation, machine, 3]`, where NaN marks an ineligible machine.

        So does a mask. Crisp times may leave out the last axis. Keywords are as for `Instance`.
        """
        options, num_machines = options_from_table(times, operations_per_job)
        return cls._from_options(options, num_machines, **details)

    @classmethod
    def _from_options(
        cls,
        options: Options,
        num_machines: int,
        *,
        name: str | None = None,
        job_names: Sequence[str] | None = None,
        machine_names: Sequence[str] | None = None,
        operation_names: Sequence[Sequence[str]] | None = None,
        **state: Any,
    ) -> Self:
        """The fast way in. The caller sees to it that machine indices are in range."""
        self = cls.__new__(cls)
        names = Names(options.operations_per_job(), job_names, operation_names)
        self._set_shop(options, names, machine_names, num_machines, name)
        self._set_state(**state)
        return self

    def _set_shop(
        self,
        options: Options,
        names: Names,
        machine_names: Sequence[str] | None,
        num_machines: int | None,
        name: str | None,
    ) -> None:
        if name is not None:
            check_type("name", name, str)
        if num_machines is None and machine_names is None:
            num_machines = int(options.machine.max(initial=0)) + 1
        check_size(machines=num_machines or len(machine_names or ()))
        self._machine_names = checked_names("machine", machine_names, num_machines, "M")
        options.check(names, self._machine_names)
        self._options, self._names, self._name = options, names, name

    def _set_state(
        self,
        release_times: TimesByKey | None = None,
        ready_times: TimesByKey | None = None,
        now: float = 0,
        pinned: Mapping[tuple[int, int], Any] | None = None,
        retired: Iterable[int | str] = (),
    ) -> None:
        options, names, machines = self._options, self._names, self._machine_names
        self._release = free_times("release_times", release_times, "job", names.jobs)
        self._ready = free_times("ready_times", ready_times, "machine", machines)
        self._now = checked_moment("now", now)
        self._pins = checked_pins({} if pinned is None else pinned, options, names, machines)
        self._retired = checked_retired(retired, options, self._pins, names, machines)
        self._exact = ExactTimes(options, self._release, self._ready, self._now, self._pins)
        self._problems: dict[str, Problem] = {}

    @property
    def name(self) -> str | None:
        """A label for tables and plots. It plays no part in solving or in equality."""
        return self._name

    @property
    def num_jobs(self) -> int:
        return len(self._names.jobs)

    @property
    def num_machines(self) -> int:
        return len(self._machine_names)

    @property
    def num_operations(self) -> int:
        return len(self._options.job)

    @property
    def job_names(self) -> tuple[str, ...]:
        return self._names.jobs

    @property
    def machine_names(self) -> tuple[str, ...]:
        return self._machine_names

    @property
    def operation_names(self) -> tuple[tuple[str, ...], ...]:
        """For each job, its operations' names."""
        return self._names.operations

    @cached_property
    def jobs(self) -> tuple[tuple[Mapping[int, TFN], ...], ...]:
        """`jobs[job][operation]` is a read-only mapping from machine index to time."""
        machines, times = self._options.machine.tolist(), self._tfns(self._exact.durations)
        operations = [
            MappingProxyType(dict(zip(machines[first:last], times[first:last], strict=True)))
            for first, last in pairwise(self._options.option_start.tolist())
        ]
        spans = pairwise(self._options.job_start.tolist())
        return tuple(tuple(operations[first:last]) for first, last in spans)

    @cached_property
    def release_times(self) -> tuple[TFN, ...]:
        """When each job can start."""
        return self._tfns(self._exact.release)

    @cached_property
    def ready_times(self) -> tuple[TFN, ...]:
        """When each machine is free."""
        return self._tfns(self._exact.ready)

    @property
    def now(self) -> float:
        """Nothing but pinned work starts before this time."""
        return self._now

    @property
    def pinned(self) -> Mapping[tuple[int, int], Pin]:
        """The work that has started: (job, operation) -> (machine, start, end), by start."""
        return MappingProxyType(self._pins)

    @property
    def retired(self) -> frozenset[int]:
        """The machines that are down for good."""
        return self._retired

    def write(self, path: PathLike, format: str | None = None) -> None:
        """Saves the instance as JSON, CSV, Excel or FJS text, by `format` or the file's ending."""
        from fjspf._formats import write_instance

        write_instance(self, path, format)

    def _problem(self, max_rule: str) -> Problem:
        """What is left to schedule, as solvers see it."""
        if check_choice("max_rule", max_rule, MAX_RULES) not in self._problems:
            self._problems[max_rule] = Problem(self._options, self._exact, max_rule)
        return self._problems[max_rule]

    def _tfns(self, counts: Exact) -> tuple[TFN, ...]:
        return tuple(map(trusted_tfn, self._exact.ticks.to_numbers(counts).tolist()))

    def _identity(self) -> tuple[object, ...]:
        options = self._options
        arrays = (options.job_start, options.option_start, options.machine, options.times)
        return (
            *(np.asarray(array).tobytes() for array in (*arrays, self._release, self._ready)),
            *(self.job_names, self.machine_names, self.operation_names),
            *(self._now, tuple(self._pins.items()), self._retired),
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Instance):
            return NotImplemented
        return self is other or self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __getstate__(self) -> dict[str, Any]:
        # Caches hold compiled objects and mapping proxies, which do not pickle.
        kept = {key: value for key, value in vars(self).copy().items() if key.startswith("_")}
        return kept | {"_problems": {}}

    def __repr__(self) -> str:
        label = "" if self._name is None else f" {self._name!r}"
        return (
            f"<Instance{label}: {self.num_jobs} jobs, {self.num_operations} operations, "
            f"{self.num_machines} machines>"
        )


def _chains(jobs: Sequence[Job]) -> list[list[Any]]:
    """Each job's operations. It counts as it copies, so that an absurd size is refused at once."""
    chains, total = [], 0
    for job, operations in enumerate(as_list("jobs", jobs)):
        chains.append(as_list(f"job {job}", operations))
        total += len(chains[-1])
        check_size(operations=total)
    return chains
