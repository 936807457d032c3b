"""Keeps the next hours' work on its machines and in its order, for one search.

Held work waits only for started or held work, so its times are the same in every plan. The search
gets a copy of the shop in which it is pinned, and its plans are brought back to the shop itself.
So every algorithm and objective takes a hold, and no trace of it is stored.
"""

import math
from collections.abc import Callable, Container
from dataclasses import replace
from typing import Any

import numpy as np

from fjspf._checks import check_number
from fjspf._core.rng import Random
from fjspf._model.arrays import Integers
from fjspf._model.costs.risk import Risk
from fjspf._model.schedule.sampling import sample_costs
from fjspf._model.schedule.schedule import Schedule, schedule_of, timetable_of, timing_of
from fjspf._model.schedule.sequences import plan_in_order
from fjspf._model.schedule.timetable import Timetable
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.data import ShopData
from fjspf._model.shop.details import HeldPin, in_line_before
from fjspf._model.shop.instance import Instance, data_of, instance_of
from fjspf._model.shop.problem import Plan
from fjspf._reschedule.floor import ZERO
from fjspf._reschedule.start import starting_schedule
from fjspf._solvers.result import Interrupted, Result
from fjspf._solvers.risk_run import LEAST_RUNS, MOST_RUNS
from fjspf._solvers.solve import solve

DRAWS = 200_000  # runs times operations on which a risk is measured; more is surer, but slower

Held = dict[int, int]  # operation -> machine, in running order


def next_work(
    any_plan: Schedule, old: Schedule, origins: Integers, until: float
) -> tuple[Held, list[int]]:
    """The work to hold, and that which should be held but cannot.

    It is what the old plan starts before `until`, and what a shop that is ahead will start by then.
    `any_plan` is one of the shop as it is now.
    """
    data, before = timing_of(any_plan).data, timetable_of(old)
    known = np.flatnonzero(origins >= 0)
    known = known[~np.isin(known, data.exact.pin_operations)]
    known = known[before.timing.order.argsort()[origins[known]].argsort()]
    machines, starts = (each[origins[known]].tolist() for each in (before.machines, before.starts))
    possible, due, let_go, cut_off = Held(), set[int](), list[int](), set[int]()
    for operation, machine, start in zip(known.tolist(), machines, starts, strict=True):
        was_next = start < until
        if machine in cut_off and not was_next:  # later work must not jump the queue
            continue
        if _can_be_held(data, operation, machine, until, due if was_next else possible):
            possible[operation] = machine
            due.update([operation] * was_next)
        else:
            cut_off.add(machine)
            let_go += [operation] * was_next
    likely = Timetable(_with_first(possible, timing_of(any_plan))).starts
    return {v: machine for v, machine in possible.items() if v in due or likely[v] < until}, let_go


def _can_be_held(
    data: ShopData, operation: int, machine: int, until: float, held: Container[int]
) -> bool:
    """Whether all that it waits for has started or is held, and its machine and job are in time."""
    details, pair = data.details, data.options.pair(operation)
    for other in in_line_before(pair, details.after, data.names):
        if other not in details.pinned and data.options.index(other) not in held:
            return False
    free = details.ready_times.get(machine, ZERO), details.release_times.get(pair[0], ZERO)
    return machine not in details.retired and max(time.b for time in free) < until


def _with_first(held: Held, timing: Timing) -> Timing:
    """The same plan, but with this work ahead of all that has not started."""
    first, machines = np.array(list(held), dtype=np.int32), timing.machines.copy()
    machines[first] = list(held.values())
    order = np.concatenate([first, timing.order[~np.isin(timing.order, first)]])
    plan = plan_in_order(timing.data, timing.problem, order, machines)
    return Timing(timing.data, timing.problem, plan)


class Hold:
    """A search that keeps the `held` work.

    `any_plan` is one of the shop as it is now, under the search's max rule and objective.
    """

    def __init__(
        self, held: Held, any_plan: Schedule, old: Schedule, origins: Integers, *, repair: bool
    ) -> None:
        timing = timing_of(any_plan)
        self._shop, self._data, self._problem = any_plan.instance, timing.data, timing.problem
        self._copy = self._with_pins(held, timing)
        problem = data_of(self._copy).problem(any_plan.max_rule, any_plan.objective)
        self._initial = starting_schedule(self._copy, problem, old, origins, repair=repair)

    def solve(self, **options: Any) -> Result:
        """As `solve`. Its bound and its proof are about the plans that keep the hold."""
        target = options.get("target") if self._is_sampled(options["risk"]) else None
        if target is not None:  # it must be met by the shop's own runs, not by the copy's
            check_number("the expected-value target", options.pop("target"), -math.inf)
        if callable(callback := options.get("callback")) or (not callback and target is not None):
            options["callback"] = self._relay(callback, target)
        try:
            result = self._for_shop(solve(self._copy, initial=self._initial, **options))
        except Interrupted as interrupted:
            raise Interrupted(list(map(self._for_shop, interrupted.results))) from None
        if result.stop_reason == "callback" and target is not None and result.value <= target:
            return replace(result, stop_reason="target")
        return result

    def _relay(self, callback: Any, target: float | None) -> Callable[[Result], bool]:
        def relay(of_copy: Result) -> bool:
            result = self._for_shop(of_copy)
            stop = callback is not None and bool(callback(result))
            return stop or (target is not None and result.value <= target)

        return relay

    def _is_sampled(self, risk: object) -> bool:
        return risk is not None and not self._problem.is_crisp

    def _with_pins(self, held: Held, timing: Timing) -> Instance:
        data, ends = self._data, _with_first(held, timing).ends[list(held)]
        pins = {
            data.options.pair(operation): HeldPin(held[operation], 0, end)
            for operation, end in zip(held, data.exact.ticks.to_tfns(ends), strict=True)
        }
        after = {job: parts for job, parts in data.details.after.items() if (job, 0) not in pins}
        state = data.details.pins_and_setups() | {"pinned": {**data.details.pinned, **pins}}
        return instance_of(data.replace(None, after=after, **state))

    def _for_shop(self, result: Result) -> Result:
        """From a result for the copy."""
        timing, problem = timing_of(result.schedule), self._problem
        plan, risk = plan_in_order(self._data, problem, timing.order, timing.machines), timing.risk
        result = replace(result, schedule=schedule_of(self._shop, problem, plan, risk))
        if risk is not None and self._is_sampled(risk):
            result = self._measured_again(result, plan, risk)
            if result.optimal and problem.by_rank and timing.problem.num_operations:
                # That proof needs the latest ends, which the rank rule may understate.
                result = replace(result, optimal=False, lower_bound=0)
        bound = result.value if result.optimal else min(result.value, result.lower_bound)
        return replace(result, lower_bound=bound)

    def _measured_again(self, result: Result, plan: Plan, risk: Risk) -> Result:
        """On the shop's own runs, since the copy knows only the range of each held end."""
        runs = max(LEAST_RUNS, min(MOST_RUNS, DRAWS // self._shop.num_operations))
        seed = Random(result.seed).seed()
        costs = sample_costs(self._data, self._problem, plan, runs, seed, risk.distribution)
        error = risk.standard_error(costs)
        return replace(result, sampled_value=risk.of(costs), standard_error=error)
