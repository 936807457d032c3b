"""From an old schedule and what has happened since, to a new schedule."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from fjspf._checks import check_number, check_type
from fjspf._errors import InputError
from fjspf._model.arrays import Integers
from fjspf._model.clock import DateLike
from fjspf._model.details import checked_moment
from fjspf._model.instance import Instance, data_of
from fjspf._model.objectives import MAKESPAN, OBJECTIVES
from fjspf._model.schedule import Schedule, timing_of
from fjspf._model.tfn import TimeLike
from fjspf._reschedule.events import in_terms_of
from fjspf._reschedule.hold import Hold, next_work
from fjspf._reschedule.jobs import NewJobs, with_details, with_new_jobs
from fjspf._reschedule.progress import Progress
from fjspf._reschedule.remainder import next_instance
from fjspf._reschedule.result import Move, Rescheduled
from fjspf._reschedule.start import starting_schedule
from fjspf._solvers.result import Interrupted, Result
from fjspf._solvers.solve import solve


def reschedule(
    schedule: Schedule,
    now: float | DateLike,
    *,
    finished: Mapping[Any, float | DateLike | Sequence[Any]] | None = None,
    started: Mapping[Any, float | DateLike | Sequence[Any]] | None = None,
    as_planned: bool = False,
    hold_until: float | DateLike | None = None,
    new_jobs: NewJobs | None = None,
    cancelled: Iterable[int | str] | None = None,
    down: Mapping[Any, TimeLike | DateLike | None] | None = None,
    release_times: Mapping[Any, TimeLike | DateLike] | None = None,
    due_times: Mapping[Any, float | DateLike | None] | None = None,
    weights: Mapping[Any, float | None] | None = None,
    after: Mapping[Any, Iterable[int | str] | int | None] | None = None,
    families: Mapping[Any, str | None] | None = None,
    setups: Mapping[Any, TimeLike | Mapping[Any, TimeLike] | None] | None = None,
    waits: Mapping[Any, TimeLike | None] | None = None,
    **options: Any,
) -> Rescheduled:
    """Pins the work that has started by `now`, and plans the rest again, from the old plan.

    Jobs, operations and machines go by name, or by their index in `schedule.instance`. Any moment
    may be a date if the shop has a start.

    - `schedule`: the old plan, which is left as it is.
    - `now`: when the new plan starts. It is no earlier than the old plan's.
    - `finished`: (job, operation) -> `(start, end)` or `(machine, start, end)`, or just the end
      if its start has been reported.
    - `started`: (job, operation) -> `start` or `(machine, start)`, for work that is under way.
    - `as_planned`: work that is not reported ran in the planned order at its most likely times.
      By default it has not started, or is still under way if it was before.
    - `hold_until`: work that the old plan starts before then, as it stands or as it would go on
      from now, keeps its machine and its order, ahead of all else there. It binds this plan only.
    - `new_jobs`: as the jobs of an `Instance`, or an `Instance` with the same machines' names.
    - `cancelled`: jobs. What has started of them stays.
    - `down`: machine -> when it is back, or None for never. Work under way on it starts again.
    - `release_times`: job -> when it can start, for new jobs and others that have not started.
    - `due_times`, `weights`, `after`, `families`, `setups` and `waits`: mappings as for `Instance`,
      about new jobs or old ones. What they leave out stays, and None removes an entry.

    Other `options` go to `solve`. The max rule, objective, risk and distribution are the schedule's
    unless given. An objective that needs due times gives way to the makespan once no job has one.
    """
    began = time.perf_counter()
    check_type("schedule", schedule, Schedule)
    check_type("as_planned", as_planned, bool)
    if "initial" in options:
        raise InputError("reschedule starts from its schedule, and takes no initial")
    clock = data_of(schedule.instance).details.clock
    now, shown = checked_moment("now", now, clock), in_terms_of(now, clock)
    if now < (then := schedule.instance.now):
        raise InputError(f"now is {shown(now)}, but the schedule was made at {shown(then)}")
    until = now if hold_until is None else checked_moment("hold_until", hold_until, clock)
    if until < now:
        raise InputError(f"the hold ends at {shown(until)}, but now is {shown(now)}")

    shop = with_details(
        with_new_jobs(schedule.instance, new_jobs),
        due_times=due_times,
        weights=weights,
        after=after,
        families=families,
        setups=setups,
        waits=waits,
    )
    progress = Progress(schedule, shop, now, shown)
    progress.set_releases(release_times)
    progress.set_down(down)
    progress.report(started, finished)
    if as_planned:
        progress.follow_plan()
    progress.settle()
    instance, origins = next_instance(progress, () if cancelled is None else cancelled)

    max_rule = options.setdefault("max_rule", schedule.max_rule)
    objective = options.setdefault("objective", _inherited(schedule.objective, instance))
    options = {"risk": schedule.risk, "distribution": schedule.distribution} | options
    problem = data_of(instance).problem(max_rule, objective)
    initial = starting_schedule(instance, problem, schedule, origins)
    held, let_go = ({}, []) if until == now else next_work(instance, schedule, origins, until)
    search: Callable[..., Result] = partial(solve, instance, initial=initial)
    if held:
        search = Hold(held, initial, schedule, origins).solve
    of_hold: dict[str, Any] = {"held": _named(instance, held), "let_go": _named(instance, let_go)}
    if (limit := options.get("time_limit")) is not None:  # it covers the work above too
        spent = time.perf_counter() - began
        options["time_limit"] = max(0, check_number("time_limit", limit) - spent)

    def with_moves(result: Result) -> Rescheduled:
        moved = _moves(schedule, result.schedule, origins)
        fields: dict[str, Any] = vars(result) | {"runtime": time.perf_counter() - began}
        return Rescheduled(**fields, **of_hold, moved=moved)

    if callable(callback := options.get("callback")):
        options["callback"] = lambda result: callback(with_moves(result))
    try:
        return with_moves(search(**options))
    except Interrupted as interrupted:
        raise Interrupted([with_moves(result) for result in interrupted.results]) from None


def _inherited(objective: str, instance: Instance) -> str:
    due = data_of(instance).details.due_times.keys() - instance.cancelled
    return MAKESPAN if OBJECTIVES[objective].origin == "due" and not due else objective


def _moves(old: Schedule, new: Schedule, origins: Integers) -> tuple[Move, ...]:
    instance, machines = new.instance, new.instance.machine_names
    before, after = timing_of(old).machines[origins], timing_of(new).machines
    moved = np.flatnonzero((origins >= 0) & (before != after)).tolist()
    return tuple(
        Move(*names, machines[before[operation]], machines[after[operation]])
        for operation, names in zip(moved, _named(instance, moved), strict=True)
    )


def _named(instance: Instance, operations: Iterable[int]) -> tuple[tuple[str, str], ...]:
    pairs = map(data_of(instance).options.pair, operations)
    jobs, steps = instance.job_names, instance.operation_names
    return tuple((jobs[job], steps[job][step]) for job, step in pairs)
