"""A checked and exactly timed schedule."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

from numpy.typing import ArrayLike

from fjspf._caching import cached_property
from fjspf._checks import check_type
from fjspf._files import PathLike
from fjspf._model.arrays import aligned
from fjspf._model.instance import Instance, data_of
from fjspf._model.problem import Plan
from fjspf._model.ranking import ranking
from fjspf._model.sequences import plan_from_sequences
from fjspf._model.tfn import TFN
from fjspf._model.timing import Timing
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
        data = data_of(instance)
        self._set(instance, plan_from_sequences(data, data.problem(max_rule), sequences), max_rule)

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
        return cls.__new__(cls)._set(instance, plan, max_rule)

    def _set(self, instance: Instance, plan: Plan, max_rule: str) -> Self:
        self._instance, self._timing = instance, Timing(data_of(instance), plan, max_rule)
        return self

    @property
    def instance(self) -> Instance:
        return self._instance

    @property
    def max_rule(self) -> str:
        return self._timing.max_rule

    @property
    def sequences(self) -> list[list[tuple[int, int]]]:
        """For each machine, its (job, operation) pairs in order."""
        options = self._timing.data.options
        jobs = options.job[self._timing.order]
        pairs = zip(
            jobs.tolist(), (self._timing.order - options.job_start[jobs]).tolist(), strict=True
        )
        sequences: list[list[tuple[int, int]]] = [[] for _ in self._instance.machine_names]
        for machine, pair in zip(
            self._timing.machines[self._timing.order].tolist(), pairs, strict=True
        ):
            sequences[machine].append(pair)
        return sequences

    @cached_property
    def makespan(self) -> TFN:
        """When the last operation ends, under this schedule's max rule."""
        return self._timing.data.exact.ticks.to_tfn(self._timing.score.makespan)

    @cached_property
    def guaranteed(self) -> TFN:
        """The makespan timed component-wise: every real run ends between its `a` and `c`."""
        problem = self._timing.data.problem("componentwise")
        return problem.ticks.to_tfn(problem.makespan(self._timing.plan))

    @property
    def critical_path(self) -> list[tuple[int, int]]:
        """A chain of (job, operation) pairs, with no slack between them, that sets the makespan.

        Component-wise each component has its own; this is the one for the most likely times.
        """
        options = self._timing.data.options
        key = ranking if self.max_rule == "rank" else lambda time: time[1]
        timing = self._timing
        starts, ends = (list(map(key, times.tolist())) for times in (timing.starts, timing.ends))
        jobs, machines = options.job.tolist(), self._timing.machines.tolist()
        backward = self._timing.order[::-1].tolist()
        path = [max(backward, key=ends.__getitem__)]
        for earlier in backward[backward.index(path[0]) + 1 :]:
            last = path[-1]
            linked = jobs[earlier] == jobs[last] or machines[earlier] == machines[last]
            if linked and ends[earlier] == starts[last]:
                path.append(earlier)
        return [options.pair(operation) for operation in reversed(path)]

    def records(self) -> list[dict[str, Any]]:
        """A plain dict for each operation, machine by machine in running order."""
        instance, timing = self._instance, self._timing
        job_names, steps = instance.job_names, instance.operation_names
        first = timing.data.options.job_start.tolist()
        starts, ends = (timing.in_units(t).tolist() for t in (timing.starts, timing.ends))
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

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        mine = (self.max_rule, self._instance, self.sequences)
        return mine == (other.max_rule, other._instance, other.sequences)

    def __hash__(self) -> int:
        return hash((self.max_rule, self._timing.machines.tobytes(), self.makespan))

    def __getstate__(self) -> tuple[Instance, str, Plan]:
        return self._instance, self.max_rule, self._timing.plan

    def __setstate__(self, state: tuple[Instance, str, Plan]) -> None:
        instance, max_rule, plan = state
        self._set(instance, Plan(*map(aligned, plan)), max_rule)

    def __repr__(self) -> str:
        return f"<Schedule: {self._instance.num_operations} operations, {describe_makespan(self)}>"


def timing_of(schedule: Schedule) -> Timing:
    """The rest of the package's one way into a schedule."""
    return schedule._timing


def schedule_of(instance: Instance, plan: Plan, max_rule: str) -> Schedule:
    """For a plan that is known to fit."""
    return Schedule.__new__(Schedule)._set(instance, plan, max_rule)


def describe_makespan(schedule: Schedule) -> str:
    """The makespan with its rule; under "rank" its ends are no guarantee, so the range follows."""
    makespan = schedule.makespan
    text = f"makespan {makespan}, expected {makespan.expected}, {schedule.max_rule} rule"
    if schedule.max_rule == "rank":
        text += f", guaranteed {schedule.guaranteed.a} to {schedule.guaranteed.c}"
    return text
