"""A checked and exactly timed schedule."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self, cast

from numpy.typing import ArrayLike

from fjspf._caching import cached_property
from fjspf._checks import check_type
from fjspf._files import PathLike
from fjspf._model.arrays import Integers, aligned
from fjspf._model.clock import DateLike
from fjspf._model.costs.objectives import (
    MAKESPAN,
    OVERRUN,
    Objective,
    ObjectiveLike,
    check_fits,
    checked_objective,
)
from fjspf._model.costs.risk import DISTRIBUTIONS, Risk, checked_risk
from fjspf._model.schedule.changes import Differences, differences
from fjspf._model.schedule.critical_path import critical_path
from fjspf._model.schedule.hard_limits import Limit, describe_limit, missed_limits
from fjspf._model.schedule.last_dates import check_dates_suffice
from fjspf._model.schedule.latest_starts import latest_start_records
from fjspf._model.schedule.listings import (
    Setup,
    fuzzy_records,
    job_tardiness,
    lists_on,
    machine_lists,
    planned_setups,
    resource_lists,
)
from fjspf._model.schedule.loads import load_records
from fjspf._model.schedule.moving import plan_with_locks, relocked
from fjspf._model.schedule.reasons import Reasons
from fjspf._model.schedule.resource_sequences import Use, with_resources
from fjspf._model.schedule.rows import LoadRow, RecordRow, TimetableRow
from fjspf._model.schedule.sequences import plan_from_sequences
from fjspf._model.schedule.timetable import Timetable
from fjspf._model.schedule.timing import Timing
from fjspf._model.schedule.vectors import plan_from_vectors, vectors_of
from fjspf._model.shop.instance import Instance, data_of, instance_of
from fjspf._model.shop.problem import MaxRule, Plan, Problem
from fjspf._model.tfn import TFN

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Schedule:
    """A machine, and a place in that machine's order, for each operation.

    `sequences` lists, for each machine of the `instance`, its (job, operation) pairs in order.
    `resource_sequences` lists each resource's (job, operation, need) in the same way. Everything
    starts as early as those lists and its job allow. `objective` is what its `value`
    measures. That, `max_rule`, `risk` and `distribution` are as for `solve`, and `reschedule`
    inherits them. A schedule never changes.
    """

    def __init__(
        self,
        instance: Instance,
        sequences: Iterable[Iterable[Sequence[int]]],
        max_rule: MaxRule | None = None,
        *,
        objective: ObjectiveLike = MAKESPAN,
        risk: str | float | None = None,
        distribution: str = DISTRIBUTIONS[0],
        resource_sequences: Iterable[Iterable[Any]] | None = None,
    ) -> None:
        check_type("instance", instance, Instance)
        problem = data_of(instance).problem(max_rule, objective)
        plan = plan_from_sequences(data_of(instance), problem, sequences)
        plan = with_resources(data_of(instance), problem, plan, resource_sequences)
        self._set(instance, problem, plan, checked_risk(risk, distribution))
        check_dates_suffice(self._timing)

    @classmethod
    def from_vectors(
        cls,
        instance: Instance,
        order: ArrayLike,
        assignment: ArrayLike,
        max_rule: MaxRule | None = None,
        left_shift: bool = False,
        *,
        objective: ObjectiveLike = MAKESPAN,
    ) -> Self:
        """The schedule of an `instance` that one `order` and one `assignment` stand for.

        Those, `max_rule`, `left_shift` and `objective` are as for `evaluate`.
        """
        check_type("instance", instance, Instance)
        problem = data_of(instance).problem(max_rule, objective)
        plan = plan_from_vectors(data_of(instance), problem, order, assignment, left_shift)
        self = cls.__new__(cls)._set(instance, problem, plan)
        check_dates_suffice(self._timing)
        return self

    def to_vectors(self) -> tuple[Integers, Integers]:
        """The order and the assignment from which `from_vectors` makes this schedule again.

        A shop with resources has none.
        """
        return vectors_of(self._timing)

    @staticmethod
    def from_dict(data: Mapping[str, Any], instance: Instance | None = None) -> "Schedule":
        """The plan in `data`, which has the shape of its JSON. An `instance` replaces its own."""
        from fjspf._formats.documents import parsed_dict, plan_from

        return plan_from(parsed_dict(data), instance)

    @staticmethod
    def from_json(text: str | bytes, instance: Instance | None = None) -> "Schedule":
        """The plan in a JSON `text`. An `instance` replaces its own."""
        from fjspf._formats.documents import parsed_text, plan_from

        return plan_from(parsed_text(text), instance)

    def to_dict(self) -> dict[str, Any]:
        """The plan and its shop as plain data, in the shape of its JSON."""
        from fjspf._formats.documents import as_dict

        return as_dict(self)

    def to_json(self) -> str:
        """The text that `write` would put in a JSON file."""
        from fjspf._formats.documents import as_text

        return as_text(self)

    def on(self, instance: Instance) -> "Schedule":
        """The same machines and order on a changed `instance`, such as one with other breaks.

        It keeps the max rule, the objective and the risk. Jobs, operations, machines and resources
        are matched by name. Work that has started must have started in that instance too.
        """
        check_type("instance", instance, Instance)
        sequences, uses = lists_on(self._timing, data_of(instance))
        aim: dict[str, Any] = {"objective": self.objective, "risk": self.risk}
        aim["distribution"] = self.distribution
        return Schedule(instance, sequences, self.max_rule, resource_sequences=uses, **aim)

    def with_locks(self, locks: Mapping[Any, Any]) -> "Schedule":
        """The same plan with some operations locked, and moved if that takes a move.

        `locks` maps (job, operation) to a machine, to (machine, start), or to None to unlock it.
        Its job's other steps move as far as they must, and all else keeps its order. A start that
        cannot be kept in every run is in `missed`.
        """
        data = relocked(self._timing.data, locks)
        problem = data.problem(self.max_rule, self.objective)
        plan = plan_with_locks(self._timing, data, problem)
        schedule = schedule_of(instance_of(data), problem, plan, self._timing.risk)
        check_dates_suffice(schedule._timing)
        return schedule

    def compared_with(self, old: "Schedule") -> Differences:
        """What has changed since an `old` plan, and when each order finishes in both.

        Jobs, operations, machines and resources are matched by name.
        """
        check_type("old", old, Schedule)
        return differences(old._timetable, self._timetable)

    def _set(
        self, instance: Instance, problem: Problem, plan: Plan, risk: Risk | None = None
    ) -> Self:
        self._instance, self._timing = instance, Timing(data_of(instance), problem, plan, risk)
        return self

    @property
    def instance(self) -> Instance:
        """The shop that it is a schedule of."""
        return self._instance

    @property
    def max_rule(self) -> MaxRule:
        """How fuzzy times were compared: "rank" or "componentwise"."""
        return self._timing.problem.max_rule

    @property
    def objective(self) -> Objective:
        """What `value` measures: a name, or a read-only mapping from names to weights."""
        return self._timing.problem.objective

    @property
    def risk(self) -> str | float | None:
        """The statistic of sampled runs that it was planned for, if any."""
        return self._timing.risk and self._timing.risk.statistic

    @property
    def distribution(self) -> str:
        """How those runs were drawn."""
        return self._timing.risk.distribution if self._timing.risk else DISTRIBUTIONS[0]

    @property
    def value(self) -> float:
        """The expected value of the fuzzy cost under its own objective, whatever its `risk`."""
        if self.objective == MAKESPAN:
            return self.makespan.expected
        score = self._timing.score
        return (score.cost - score.charge) / self._timing.problem.cost_per_unit

    def cost(self, objective: ObjectiveLike) -> float:
        """The expected cost under any `objective` of `solve`, with this schedule's max rule."""
        timing, checked = self._timing, checked_objective(objective)
        if checked == MAKESPAN:
            return self.makespan.expected
        if checked == OVERRUN and not timing.data.details.has_limits:
            return 0.0
        check_fits(checked, timing.data.details)
        return timing.problem.values(timing.plan, [timing.problem.criterion(checked)])[0]

    @property
    def sequences(self) -> list[list[tuple[int, int]]]:
        """For each machine, its (job, operation) pairs in order."""
        return machine_lists(self._timing)

    @property
    def resource_sequences(self) -> list[list[Use]]:
        """For each resource, its (job, operation, need) in order.

        An operation's needs count from 0: that of its times by person, its machine's, and its own.
        One that is only for a setup which does not happen is left out.
        """
        return resource_lists(self._timing)

    @cached_property
    def missed(self) -> Mapping[Limit, TFN]:
        """The hard limits that some run misses, and by how much. The worst miss comes first.

        The key is a job for its deadline, or (job, operation) for a latest start.
        """
        return MappingProxyType(missed_limits(self._timing))

    @property
    def feasible(self) -> bool:
        """Whether every hard limit holds, even with every time at its worst."""
        return not self.missed

    @cached_property
    def makespan(self) -> TFN:
        """When the last job is complete, under this schedule's max rule."""
        return self._timing.data.exact.ticks.to_tfn(self._timing.score.makespan)

    @cached_property
    def guaranteed(self) -> TFN:
        """The makespan timed component-wise: every real run ends between its `a` and `c`."""
        problem = self._timing.data.problem("componentwise")
        return problem.ticks.to_tfn(problem.makespan(self._timing.plan))

    @cached_property
    def completions(self) -> tuple[TFN, ...]:
        """When each job is complete: at its last operation's end, plus the wait after that."""
        return self._timing.problem.ticks.to_tfns(self._timing.completions)

    @cached_property
    def tardiness(self) -> tuple[TFN, ...]:
        """How long past due each job is. The rank rule knows only the expected completion."""
        return job_tardiness(self._timing)

    @cached_property
    def setups(self) -> Mapping[tuple[int, int], Setup]:
        """(job, operation) -> (time, start, end), for each setup that has not begun.

        A setup begins as soon as its machine and its resources are free, and may end long before
        its job arrives.
        """
        return MappingProxyType(planned_setups(self._timing))

    @property
    def critical_path(self) -> list[tuple[int, int]]:
        """A chain of (job, operation) pairs, with no slack between them, that sets the makespan.

        Component-wise each component has its own; this is the one for the most likely times.
        """
        return list(map(self._timing.data.options.pair, critical_path(self._timing)))

    def records(self) -> list[RecordRow]:
        """A plain dict for each operation, with its fuzzy times, machine by machine in order.

        In a shop with resources, `setup_resources` and `resources` name those of each phase.
        """
        return cast(list[RecordRow], fuzzy_records(self._timing))

    def timetable(self) -> list[TimetableRow]:
        """The run in which everything takes its most likely time, so that nothing overlaps.

        It has a plain dict for each operation, in the order of `records` and with the same
        indices and names. `start`, `end`, `setup_start` and `setup_end` are dates if the shop has
        a start, and the last two are None with no setup. `state` is "planned", "under way" or
        "done".
        """
        return cast(list[TimetableRow], self._timetable.dated_records())

    def loads(self) -> list[LoadRow]:
        """A plain dict for each machine and then each resource, with its `kind` and `name`.

        `available` is its working time from now to the end of the timetable's work, split into
        `work`, `setups` and `idle`. `load` is the share that is not idle, or None with no time.
        `lateness` is its share of the late orders' time past due.
        """
        return cast(list[LoadRow], load_records(self._timetable))

    def explain(self, job: int | str) -> dict[str, Any]:
        """Where the time of a `job` goes, from 0 to its `finish` in the timetable, as a plain dict.

        Its `times` add up to that finish: "past", "release", "work", "setups", "waits", "closed",
        and its queueing for "machines", "resources" and "parts". `queues` has each of those by
        `kind` and `name`, with its `time`: that `behind` each order, and that while it is `down`.
        """
        return self._reasons.record(self._timing.data.names.find_job(job))

    def latest_starts(self) -> list[dict[str, Any]]:
        """A plain dict for each open operation, with how late it may start in the same lists.

        Its `latest_start` makes no order late or later if all takes its most likely time, and
        breaks no hard limit. Its `safe_start` does neither in any run. Both are dates if the shop
        has a start.
        """
        return latest_start_records(self._timetable)

    @cached_property
    def _reasons(self) -> Reasons:
        return Reasons(self._timetable)

    @cached_property
    def _timetable(self) -> Timetable:
        return Timetable(self._timing)

    def report(self, path: PathLike) -> None:
        """Saves the timetable for the shop floor, to a `path` that ends in `.xlsx` or `.html`.

        A report cannot be opened as a schedule again: `write` stores that. It refuses to replace a
        sheet into which actual times are typed.
        """
        from fjspf._reports import write_report

        write_report(self, path)

    def write(self, path: PathLike, format: str | None = None) -> None:
        """Saves it to `path`, in the `format` "json", "csv", "tsv" or "xlsx".

        By default the format is that of the path's ending. It refuses to replace a sheet into
        which actual times are typed.
        """
        from fjspf._formats import write_schedule

        write_schedule(self, path, format)

    def plot(
        self,
        path: PathLike | None = None,
        *,
        kind: str = "gantt",
        ax: "Axes | None" = None,
        window: tuple[float | DateLike | None, float | DateLike | None] | None = None,
        machines: Iterable[int | str] | None = None,
    ) -> "Axes":
        """Draws a chart of the `kind` "gantt", for planners, or "fuzzy", as in the literature.

        With a `path` (PNG, SVG or PDF) it also saves the picture, and `ax` takes your own axes.
        `window` is the (first, last) time or date to show, of which either may be None.
        `machines` are the rows to show, by index or name. A resource's name serves too.
        """
        from fjspf._plots import plot_schedule

        return plot_schedule(self, path, kind, ax, window, machines)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Schedule):
            return NotImplemented
        return self._identity() == other._identity()

    def _identity(self) -> tuple[object, ...]:
        aim = self.max_rule, self.objective, self._timing.risk
        return *aim, self._instance, self.sequences, self.resource_sequences

    def __hash__(self) -> int:
        return hash((self.max_rule, self._timing.machines.tobytes(), self.makespan))

    def __getstate__(self) -> tuple[Instance, str, Objective, Plan, Risk | None]:
        return self._instance, self.max_rule, self.objective, self._timing.plan, self._timing.risk

    def __setstate__(self, state: tuple[Instance, str, Objective, Plan, Risk | None]) -> None:
        instance, max_rule, objective, plan, risk = state
        problem = data_of(instance).problem(max_rule, objective)
        self._set(instance, problem, Plan(*map(aligned, plan.arrays())), risk)

    def __repr__(self) -> str:
        return f"<Schedule: {self._instance.num_operations} operations, {describe_makespan(self)}>"


def timing_of(schedule: Schedule) -> Timing:
    """The rest of the package's one way into a schedule."""
    return schedule._timing


def timetable_of(schedule: Schedule) -> Timetable:
    return schedule._timetable


def schedule_of(
    instance: Instance, problem: Problem, plan: Plan, risk: Risk | None = None
) -> Schedule:
    """For a plan that is known to fit."""
    return Schedule.__new__(Schedule)._set(instance, problem, plan, risk)


def describe_makespan(schedule: Schedule, *, with_misses: bool = True) -> str:
    """The makespan with its rule; under "rank" its ends are no guarantee, so the range follows."""
    makespan = schedule.makespan
    text = f"makespan {makespan}, expected {makespan.expected}, {schedule.max_rule} rule"
    if schedule.objective != MAKESPAN:
        fuzzy = "" if schedule.risk is None else "fuzzy "
        text = f"{fuzzy}{schedule.objective} {schedule.value}, {text}"
    if schedule.max_rule == "rank":
        text += f", guaranteed {schedule.guaranteed.a} to {schedule.guaranteed.c}"
    return _describe_misses(schedule) + text if with_misses else text


def _describe_misses(schedule: Schedule) -> str:
    if schedule.feasible:
        return ""
    (limit, by), *others = schedule.missed.items()
    more = f", and {len(others):,} more" if others else ""
    return f"NOT FEASIBLE, misses {describe_limit(schedule._timing.data, limit)} by {by}{more}; "
