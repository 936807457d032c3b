"""Keeps the next hours' work on its machines and in its order, for one search.

Held work waits only for started or held work, so its times are the same in every plan. The search
gets a copy of the shop in which it is pinned, and its plans are brought back to the shop itself.
So every algorithm and objective takes a hold, and no trace of it is stored.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fjspf._checks import check_number
from fjspf._core.rng import Random
from fjspf._model.arrays import Indices, Integers
from fjspf._model.details import HeldPin
from fjspf._model.instance import Instance, data_of, instance_of
from fjspf._model.names import Pair
from fjspf._model.problem import Plan
from fjspf._model.risk import Risk
from fjspf._model.sampling import sample_costs
from fjspf._model.schedule import Schedule, schedule_of, timetable_of, timing_of
from fjspf._model.timing import Timing
from fjspf._reschedule.durations import Durations
from fjspf._reschedule.start import starting_schedule
from fjspf._solvers.result import Interrupted, Result
from fjspf._solvers.risk_run import LEAST_RUNS, MOST_RUNS
from fjspf._solvers.solve import solve

DRAWS = 200_000  # on which a risk is measured: runs times operations

Held = dict[int, int]  # operation -> machine, in running order


def next_work(
    instance: Instance, old: Schedule, origins: Integers, until: float
) -> tuple[Held, list[int]]:
    """The work to hold, and that which should be held but cannot.

    It is what the old plan starts before `until`, and what a shop that is ahead will start by then.
    """
    before, run = timetable_of(old), _LikelyRun(instance)
    known = np.flatnonzero(origins >= 0)
    known = known[before.timing.order.argsort()[origins[known]].argsort()]
    machines, starts = (each[origins[known]].tolist() for each in (before.machines, before.starts))
    held, let_go, cut_off = Held(), list[int](), set[int]()
    for operation, machine, start in zip(known.tolist(), machines, starts, strict=True):
        was_next = start < until
        if machine in cut_off and not was_next:  # later work must not jump the queue
            continue
        if (pair := data_of(instance).options.pair(operation)) in instance.pinned:
            continue
        is_possible = run.can_take(pair, machine, until)
        if is_possible and run.start_before(math.inf if was_next else until, pair, machine):
            held[operation] = machine
        else:
            cut_off.add(machine)
            if was_next:
                let_go.append(operation)
    return held, let_go


class _LikelyRun:
    """The shop at its most likely times, as work is added to it."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._durations = instance, Durations(data_of(instance))
        self._free = [max(time.b, instance.now) for time in instance.ready_times]
        self._last: dict[int, Pair] = {}
        self._passed_on: dict[Pair, float] = {}
        for pair, pin in instance.pinned.items():
            self._add(pair, pin.machine, pin.end.b)
        for machine in instance.current_families:
            self._last.pop(machine, None)

    def can_take(self, pair: Pair, machine: int, until: float) -> bool:
        """Whether all that it waits for is there, and its machine and job are free in time."""
        shop, before = self._instance, self._durations.in_line_before(pair)
        if machine in shop.retired or any(other not in self._passed_on for other in before):
            return False
        return max(shop.ready_times[machine].b, shop.release_times[pair[0]].b) < until

    def start_before(self, until: float, pair: Pair, machine: int) -> bool:
        """Adds the operation, and says so, if it would start in time."""
        durations, shop = self._durations, self._instance
        inputs = (self._passed_on[other] for other in durations.in_line_before(pair))
        arrival = max(shop.now, shop.release_times[pair[0]].b, *inputs)
        free, last = self._free[machine], self._last.get(machine)
        if (start := durations.likely_start(pair, machine, free, last, arrival)) < until:
            self._add(pair, machine, durations.end(machine, start, durations.time(pair, machine).b))
        return start < until

    def _add(self, pair: Pair, machine: int, end: float) -> None:
        self._free[machine], self._last[machine] = max(self._free[machine], end), pair
        self._passed_on[pair] = self._durations.passed_on(pair, end)


class Hold:
    """A search that keeps the `held` work.

    `any_plan` is one of the shop as it is now, under the search's max rule and objective.
    """

    def __init__(self, held: Held, any_plan: Schedule, old: Schedule, origins: Integers) -> None:
        timing = timing_of(any_plan)
        self._shop, self._data, self._problem = any_plan.instance, timing.data, timing.problem
        self._copy = self._with_pins(held, timing)
        problem = data_of(self._copy).problem(any_plan.max_rule, any_plan.objective)
        self._initial = starting_schedule(self._copy, problem, old, origins)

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
        data, first = self._data, np.array(list(held), dtype=np.int32)
        machines = timing.machines.copy()
        machines[first] = list(held.values())
        order = np.concatenate([first, timing.order[~np.isin(timing.order, first)]])
        ends = Timing(data, self._problem, self._plan(order, machines)).ends[first]
        pins = {
            data.options.pair(operation): HeldPin(held[operation], 0, end)
            for operation, end in zip(held, data.exact.ticks.to_tfns(ends), strict=True)
        }
        after = {job: parts for job, parts in data.details.after.items() if (job, 0) not in pins}
        pinned, under_way = {**data.details.pinned, **pins}, data.details.under_way
        return instance_of(data.replace(pinned=pinned, under_way=under_way, after=after))

    def _plan(self, order: Indices, machines: Indices) -> Plan:
        """From all the shop's operations in running order, and the machine of each."""
        options, left = self._data.options, self._problem.operations
        places = left.searchsorted(order[np.isin(order, left)]).astype(np.int32)
        nth_option = options.find(left, machines[left]) - options.option_start[left]
        return Plan(places, self._problem.option_start[:-1] + nth_option)

    def _for_shop(self, result: Result) -> Result:
        """From a result for the copy."""
        timing, problem = timing_of(result.schedule), self._problem
        plan, risk = self._plan(timing.order, timing.machines), timing.risk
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
