"""From the shop as it is now and the old plan, to a result."""

import time
from collections.abc import Callable, Container, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from fjspf._checks import check_number
from fjspf._model.arrays import Integers
from fjspf._model.schedule.schedule import Schedule, timing_of
from fjspf._model.shop.instance import Instance, data_of
from fjspf._reschedule.hold import Hold
from fjspf._reschedule.next_work import next_work
from fjspf._reschedule.result import Move, Rescheduled
from fjspf._reschedule.start import starting_schedule
from fjspf._solvers.result import Interrupted, Result
from fjspf._solvers.solve import solve


def search_from(
    schedule: Schedule,
    instance: Instance,
    origins: Integers,
    *,
    until: float | None,
    repair: bool,
    change_cost: float | None,
    began: float,
    options: dict[str, Any],
    unlocked: Container[tuple[str, str]] = (),
    extra: Mapping[str, Any] | None = None,
) -> Rescheduled:
    """Plans `instance`, starting from the old `schedule`.

    - `origins`: each operation's number in the old schedule, or -1.
    - `until`: when the hold ends, or None if there is none.
    - `repair`: whether anything has happened that the old plan did not foresee.
    - `change_cost`: as the user gave it. None stands for the default.
    - `began`: the `perf_counter` from which the time limit and the runtime count.
    - `options`: for `solve`. They must name the objective.
    """
    if change_cost is not None:
        check_number("change_cost", change_cost)
    inherited = {name: getattr(schedule, name) for name in ("max_rule", "risk", "distribution")}
    options = inherited | options
    problem = data_of(instance).problem(options["max_rule"], options["objective"])
    initial = starting_schedule(instance, problem, schedule, origins, repair=repair)
    held, let_go = ([], []) if until is None else next_work(initial, schedule, origins, until)
    search: Callable[..., Result] = partial(solve, instance, initial=initial)
    if held:
        search = Hold(held, initial, schedule, origins, repair=repair).solve
    of_hold: dict[str, Any] = {"held": _named(instance, held), "let_go": _named(instance, let_go)}
    if (limit := options.get("time_limit")) is not None:  # it covers the work above too
        spent = time.perf_counter() - began
        options["time_limit"] = max(0, check_number("time_limit", limit) - spent)
        if limit == 0 and options.get("iterations") is None:  # no time means no search
            options["iterations"] = 0

    def with_moves(result: Result) -> Rescheduled:
        moved = _moves(schedule, result.schedule, origins)
        fields: dict[str, Any] = vars(result) | {"runtime": time.perf_counter() - began}
        return Rescheduled(**fields, **of_hold, **(extra or {}), moved=moved)

    if callable(callback := options.get("callback")):
        options["callback"] = lambda result: callback(with_moves(result))
    try:
        return with_moves(search(**options))
    except Interrupted as interrupted:
        raise Interrupted([with_moves(result) for result in interrupted.results]) from None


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
