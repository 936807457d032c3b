"""A checked and exactly timed schedule."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fjspf._caching import cached_property
from fjspf._checks import check_type
from fjspf._files import PathLike
from fjspf._model.arrays import Exact, Indices, aligned
from fjspf._model.instance import Instance
from fjspf._model.problem import Plan, ranking
from fjspf._model.sequences import plan_from_sequences
from fjspf._model.tfn import TFN
from fjspf._model.vectors import plan_from_vectors

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RECORD_KEYS = (
    *("job", "operation", "machine", "job_name", "operation_name", "machine_name"),
    *("start_a", "start_b", "start_c", "end_a", "end_b", "end_c"),
)


class Schedule:
    """A machine, and a place in that machine's order, for each operation.

    `sequences` lists, for each machine, its (job, operation) pairs in order. Everything starts
    as early as its job and its machine allow. A schedule never changes.
    """

    def __init__(
        self,
        instance: Instance,
        sequences: Iterable[Iterable[Sequence[int]]],
        max_rule: str = "rank",
    ) -> None:
        check_type("instance", instance, Instance)
        self._instance, self._max_rule = instance, max_rule
        self._plan = plan_from_sequences(instance, instance._problem(max_rule), sequences)

    @classmethod
    def from_vectors(
        cls,
        instance: Instance,
        order: ArrayLike,
        assignment: ArrayLike,
        max_rule: str = "rank",
        left_shift: bool = False,
    ) -> Self:
        """Decodes one pair of the vectors that `evaluate` takes."""
        plan = plan_from_vectors(instance, order, assignment, max_rule, left_shift)
        return cls._from_plan(instance, plan, max_rule)

    @classmethod
    def _from_plan(cls, instance: Instance, plan: Plan, max_rule: str) -> Self:
        self = cls.__new__(cls)
        self._instance, self._max_rule, self._plan = instance, max_rule, plan
        return self

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def max_rule(self) -> str:
        return self._max_rule

    @property
    def sequences(self) -> list[list[tuple[int, int]]]:
        """For each machine, its (job, operation) pairs in order."""
        options = self._instance._options
        jobs = options.job[self._order]
        pairs = zip(jobs.tolist(), (self._order - options.job_start[jobs]).tolist(), strict=True)
        sequences: list[list[tuple[int, int]]] = [[] for _ in self._instance.machine_names]
        for machine, pair in zip(self._machines[self._order].tolist(), pairs, strict=True):
            sequences[machine].append(pair)
        return sequences

    @cached_property
    def makespan(self) -> TFN:
        """When the last operation ends, under this schedule's max rule."""
        return self._instance._exact.ticks.to_tfn(self._makespan_ticks)

    @cached_property
    def guaranteed(self) -> TFN:
        """The makespan timed component-wise: every real run ends between its `a` and `c`."""
        problem = self._instance._problem("componentwise")
        return problem.ticks.to_tfn(problem.makespan(self._plan))

    @property
    def critical_path(self) -> list[tuple[int, int]]:
        """A chain of (job, operation) pairs, with no slack between them, that sets the makespan.

        Component-wise each component has its own; this is the one for the most likely times.
        """
        options = self._instance._options
        key = ranking if self._max_rule == "rank" else lambda time: time[1]
        starts, ends = (list(map(key, times.tolist())) for times in self._timing)
        jobs, machines = options.job.tolist(), self._machines.tolist()
        backward = self._order[::-1].tolist()
        path = [max(backward, key=ends.__getitem__)]
        for earlier in backward[backward.index(path[0]) + 1 :]:
            last = path[-1]
            linked = jobs[earlier] == jobs[last] or machines[earlier] == machines[last]
            if linked and ends[earlier] == starts[last]:
                path.append(earlier)
        return [options.pair(operation) for operation in reversed(path)]

    def records(self) -> list[dict[str, Any]]:
        """A plain dict for each operation, machine by machine in running order."""
        instance = self._instance
        job_names, steps = instance.job_names, instance.operation_names
        first = instance._options.job_start.tolist()
        starts, ends = (instance._exact.ticks.to_numbers(t).tolist() for t in self._timing)
        rows = (
            (
                *(job, step, machine, job_names[job], steps[job][step]),
                instance.machine_names[machine],
                *starts[first[job] + step],
                *ends[first[job] + step],
            )
            for machine, sequence in enumerate(self.sequences)
            for job, step in sequence
        )
        return [dict(zip(RECORD_KEYS, row, strict=True)) for row in rows]

    def write(self, path: PathLike, format: str | None = None) -> None:
        """Saves the schedule as JSON, CSV or Excel, by `format` or the file's ending."""
        from fjspf._formats import write_schedule

        write_schedule(self, path, format)

    def plot(
        self, path: PathLike | None = None, *, kind: str = "gantt", ax: "Axes | None" = None
    ) -> "Axes":
        """Draws a planner's `"gantt"` chart or the literature's `"fuzzy"` one.

        With a `path` (PNG, SVG or PDF) it also saves the picture.
        """
        from fjspf._plots import plot_schedule

        return plot_schedule(self, path, kind, ax)

    @cached_property
    def _makespan_ticks(self) -> list[int]:
        return self._instance._problem(self._max_rule).makespan(self._plan)

    @cached_property
    def _order(self) -> Indices:
        """All operations, pinned ones too, each after those that it waits for."""
        left = self._instance._problem(self._max_rule).operations[self._plan.order]
        return np.concatenate([self._instance._exact.pin_operations, left])

    @cached_property
    def _machines(self) -> Indices:
        """The machine of each operation."""
        chosen = self._instance._problem(self._max_rule).machine[self._plan.choice]
        return self._with_pins(chosen, self._instance._exact.pin_machines)

    @cached_property
    def _timing(self) -> tuple[Exact, Exact]:
        """The start and the end of each operation, in ticks."""
        exact = self._instance._exact
        starts, ends = self._instance._problem(self._max_rule).starts_and_ends(self._plan)
        return self._with_pins(starts, exact.pin_starts), self._with_pins(ends, exact.pin_ends)

    def _with_pins(self, planned: Exact, pinned: Exact) -> Exact:
        merged = np.empty((self._instance.num_operations, *planned.shape[1:]), planned.dtype)
        merged[self._instance._problem(self._max_rule).operations] = planned
        merged[self._instance._exact.pin_operations] = pinned
        return merged

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        mine = (self._max_rule, self._instance, self.sequences)
        return mine == (other._max_rule, other._instance, other.sequences)

    def __hash__(self) -> int:
        return hash((self._max_rule, self._machines.tobytes(), self.makespan))

    def __getstate__(self) -> tuple[Instance, str, Plan]:
        return self._instance, self._max_rule, self._plan

    def __setstate__(self, state: tuple[Instance, str, Plan]) -> None:
        self._instance, self._max_rule, plan = state
        self._plan = Plan(*map(aligned, plan))

    def __repr__(self) -> str:
        return f"<Schedule: {self._instance.num_operations} operations, {describe_makespan(self)}>"


def describe_makespan(schedule: Schedule) -> str:
    """The makespan with its rule; under "rank" its ends are no guarantee, so the range follows."""
    makespan = schedule.makespan
    text = f"makespan {makespan}, expected {makespan.expected}, {schedule.max_rule} rule"
    if schedule.max_rule == "rank":
        text += f", guaranteed {schedule.guaranteed.a} to {schedule.guaranteed.c}"
    return text
