"""Books the setups that are reported, and hands each begun setup to the work that used it."""

import math
from collections import defaultdict

import numpy as np

from fjspf._model.details import CurrentSetup, Pin
from fjspf._model.names import Pair
from fjspf._model.tfn import TFN
from fjspf._reschedule.events import Actual, read_actuals
from fjspf._reschedule.floor import Floor, crisp
from fjspf._reschedule.progress import Reports, check_is_past, settle_ready


def read_setups(floor: Floor, started: Reports, finished: Reports) -> dict[Pair, Actual]:
    """Leaves out what repeats earlier reports. Each of the rest has its machine and its start."""
    begun = {
        setup.operation: Actual(machine, setup.start)
        for machine, setup in floor.current_setups.items()
    }
    reports: dict[Pair, Actual] = {}
    for argument, given in (("setups_started", started), ("setups_finished", finished)):
        for pair, actual in read_actuals(argument, given, floor.data).items():
            check_is_past(floor, pair, actual, "its setup's")
            if pair in floor.data.details.pinned:
                continue
            known = reports.get(pair) or begun.get(pair) or Actual()
            machine = known.machine if actual.machine is None else actual.machine
            machine = floor.planned_machine(pair) if machine is None else machine
            if (start := known.start if actual.start is None else actual.start) is None:
                raise floor.error(pair, "its setup's start is not known: give (start, end)")
            if actual.end is not None and actual.end < start:
                ends, starts = floor.shown(actual.end), floor.shown(start)
                raise floor.error(pair, f"its setup ends at {ends}, before its start at {starts}")
            floor.check_can_run(pair, machine)
            if (report := Actual(machine, start, actual.end)) != begun.get(pair):
                reports[pair] = report
    return reports


def book_setups(floor: Floor, reports: dict[Pair, Actual]) -> None:
    """The pins must be in running order."""
    open_ended = {
        pair: x for pair, x in reports.items() if x.end is None and pair not in floor.pins
    }
    lengths = _lengths(floor, open_ended)
    for pair, (machine, start, end) in reports.items():
        assert machine is not None
        assert start is not None
        if end is None and pair in floor.pins:  # all that is known is that it was over by then
            pin = floor.pins[pair]
            end = max(start, pin.start) if pin.machine == machine else start
        _check_machine_is_free(floor, pair, machine, start, start if end is None else end)
        settle_ready(floor, pair, machine, start, math.inf if end is None else end, "its setup")
        ends = floor.hours.ends(machine, crisp(start), lengths[pair]) if end is None else crisp(end)
        family = floor.data.details.families.get(pair)
        floor.new_setups.append((machine, CurrentSetup(pair, family, start, ends)))


def _check_machine_is_free(
    floor: Floor, pair: Pair, machine: int, start: float, end: float
) -> None:
    for other, pin in floor.pins.items():
        overlaps = start < floor.end(other) and pin.start < end
        begins_inside = pin.start < start < floor.end(other)
        if pin.machine == machine and (
            overlaps or begins_inside or (other == pair and pin.start < end)
        ):
            cause = f"{floor.data.names.describe(*other)} ran from {floor.shown(pin.start)}"
            raise floor.error(pair, f"its setup from {floor.shown(start)} is not possible: {cause}")


def _lengths(floor: Floor, reports: dict[Pair, Actual]) -> dict[Pair, TFN]:
    """How long each setup takes, from what its machine is set up for now."""
    if not reports or floor.data.exact.setups is None:
        return dict.fromkeys(reports, TFN(0))
    newer = {pin.machine for pair, pin in floor.pins.items() if pair not in floor.old.pinned}
    state = {
        name: {
            machine: each for machine, each in getattr(floor, name).items() if machine not in newer
        }
        for name in ("current_families", "current_setups")
    }
    data = floor.data.supposing(pinned=floor.pins, **state)
    problem, lengths = data.problem("componentwise"), {}
    assert problem.setups is not None
    for pair, (machine, _, _) in reports.items():
        assert machine is not None
        operation = problem.operations.searchsorted(data.options.index(pair))
        option = problem.option_start[operation] + data.options.machines_of(pair).index(machine)
        keys = np.array([[len(problem.machine) + machine], [option]], dtype=np.int32)
        time = data.exact.setup_times[problem.setups.between(*keys)[0]]
        lengths[pair] = data.exact.ticks.to_tfn(time.tolist())
    return lengths


def settle_setups(floor: Floor) -> None:
    """Each machine keeps its newest setup, if no work has started on it since."""
    waiting: dict[int, list[CurrentSetup]] = defaultdict(list)  # the earliest last
    known = [*floor.current_setups.items(), *floor.new_setups]
    for machine, setup in sorted(known, key=lambda each: each[1].start)[::-1]:
        waiting[machine].append(setup)
    for pair, pin in floor.pins.items():
        setups, last = waiting.get(pin.machine), None
        while setups and setups[-1].precedes(pin, pair in floor.under_way):
            last = setups.pop()
        if last is not None and pair not in floor.data.details.pinned:
            _hand_over(floor, last, pair, pin)
    floor.current_setups = {machine: setups[0] for machine, setups in waiting.items() if setups}
    for machine in floor.current_setups:
        floor.current_families.pop(machine, None)


def _hand_over(floor: Floor, setup: CurrentSetup, pair: Pair, pin: Pin) -> None:
    """A start shows that the setup for it was over."""
    end = min(setup.end.b, pin.start)
    if setup.start < end and setup.serves(pair, floor.data.details.families.get(pair)):
        floor.past_setups[pair] = setup.start, end
