"""Runs what is not reported up to now, in the planned order and at its most likely times."""

from collections.abc import Collection
from typing import Any

import numpy as np

from fjspf._model.arrays import Indices
from fjspf._model.names import Pair
from fjspf._model.schedule.sequences import plan_in_order
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.details import CurrentSetup, Pin, in_line_before
from fjspf._model.shop.problem import Known
from fjspf._model.tfn import TFN, trusted_tfn
from fjspf._reschedule.floor import ZERO, Floor, at_least, crisp


def follow_plan(floor: Floor, setting_up: Collection[Pair]) -> None:
    """Work whose setup is reported, in `setting_up`, starts only if that is reported too."""
    data, old = floor.data, floor.old_timing
    state = data.details.pinned, data.details.release_times, data.details.ready_times
    is_same = data is old.data and state == (floor.pins, floor.release, floor.ready)
    for pair in floor.under_way - floor.seen_running:
        if (end := floor.pins[pair].end.b) <= floor.now:
            floor.finish(pair, end)
    if is_same and not floor.seen_running and not setting_up:
        _book_until_now(floor, Timing(data, data.problem("componentwise"), old.plan), ())
    else:
        _book_until_now(floor, _replay(floor, setting_up), setting_up)
    for machine, current in floor.current_setups.items():
        if current.end.b <= floor.now:
            floor.current_setups[machine] = current._replace(end=crisp(current.end.b))


def _book_until_now(floor: Floor, timing: Timing, setting_up: Collection[Pair]) -> None:
    options = floor.data.options
    order = timing.order[len(floor.old.pinned) :]
    moments = timing.in_units(timing.moments[order, :, 1])
    begun = (moments[:, 0] < floor.now) & (order < floor.old.num_operations)
    order, moments = order[begun], moments[begun]
    columns = order, timing.machines[order], timing.in_units(timing.setups[order]), moments
    rows = zip(*(column.tolist() for column in columns), strict=True)
    for operation, machine, setup, (setup_start, setup_end, start, end) in rows:
        if (pair := options.pair(operation)) in floor.pins or pair in setting_up:
            continue
        # A setup that most likely takes no time is booked only until its operation starts.
        if setup[1] or (setup[2] and start >= floor.now):
            ends = _ends(floor, machine, setup_start, setup_end, setup)
            family = floor.data.details.families.get(pair)
            floor.new_setups.append((machine, CurrentSetup(pair, family, setup_start, ends)))
            floor.was_ready(machine, setup_start)
        if start < floor.now:
            time = ZERO if end <= floor.now else floor.hours.time(pair, machine)
            floor.pins[pair] = Pin(machine, start, _ends(floor, machine, start, end, time))
            floor.under_way.update([pair] * (end > floor.now))
            floor.current_families.pop(machine, None)


def _ends(floor: Floor, machine: int, start: float, likely: float, time: Any) -> TFN:
    """A phase that is over ended at its `likely` time. One under way is still uncertain."""
    if likely <= floor.now:
        return crisp(likely)
    least, _, most = floor.hours.ends(machine, crisp(start), time)
    return trusted_tfn([min(least, likely), likely, max(most, likely)])


def _replay(floor: Floor, setting_up: Collection[Pair]) -> Timing:
    """The old plan, timed from its own `now` with all that has been reported since."""
    data, options = floor.data, floor.data.options
    # Work that is seen to be under way holds up what follows it until now, at least.
    pins = {
        pair: pin._replace(end=at_least(pin.end, floor.now)) if pair in floor.under_way else pin
        for pair, pin in floor.pins.items()
    }
    reported = {pair: pins.pop(pair) for pair in list(pins) if pair not in data.details.pinned}
    ends = dict.fromkeys(setting_up, crisp(floor.now))
    ends |= {pair: pin.end for pair, pin in reported.items()}
    order, machines = _order_and_machines(floor)
    machines[options.indices(reported)] = [pin.machine for pin in reported.values()]
    after, release = _assemblies_in(order, floor)
    state = {"release_times": release, "ready_times": floor.ready, "after": after}
    data = data.supposing(ends.values(), pinned=pins, current_setups=floor.current_setups, **state)
    problem = data.problem("componentwise")
    operations = problem.operations.searchsorted(options.indices(ends)).astype(np.int32)
    known = Known(operations, data.exact.extra)
    return Timing(data, problem, plan_in_order(data, problem, order, machines), known=known)


def _order_and_machines(floor: Floor) -> tuple[Indices, Indices]:
    """New jobs come last, where they delay nothing, so any machine will do for them."""
    old, options = floor.old_timing, floor.data.options
    new = np.arange(len(old.order), len(options.job), dtype=np.int32)
    machines = options.machine[options.option_start[new]]
    return np.concatenate([old.order, new]), np.concatenate([old.machines, machines])


def _assemblies_in(order: Indices, floor: Floor) -> tuple[dict[int, Any], dict[int, TFN]]:
    """`after` and the releases. A job that now waits for later work has not started by now."""
    data, after, release = floor.data, dict(floor.data.details.after), dict(floor.release)
    turns = order.argsort().tolist() if after else []
    for job in data.details.after:
        parts = map(data.options.index, in_line_before((job, 0), after, data.names))
        if any(turns[part] > turns[data.options.index((job, 0))] for part in parts):
            del after[job]
            release[job] = at_least(release.get(job, ZERO), floor.now)
    return after, release
