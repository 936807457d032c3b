"""The state of the shop floor, while it is brought up to date with what has happened."""

import math

from fjspf._errors import InputError
from fjspf._model.names import Pair
from fjspf._model.schedule.schedule import Schedule, timing_of
from fjspf._model.shop.details import CurrentSetup, Entry, Pin, Shown, pin_error
from fjspf._model.shop.instance import Instance, data_of
from fjspf._model.tfn import TFN, trusted_tfn

ZERO = TFN(0)


class Floor:
    """`data` has the old jobs, then the new ones, and still holds the old plan's state.

    The other modules of this folder each apply one kind of event to it.
    """

    def __init__(self, plan: Schedule, shop: Instance, now: float, shown: Shown) -> None:
        self.old, self.now, self.shown = plan.instance, now, shown
        self.data, self.old_timing = data_of(shop), timing_of(plan)
        self.hours, details = self.data.under_way, self.data.details
        self.pins, self.under_way = dict(details.pinned), set(details.under_way)
        self.release, self.ready = dict(details.release_times), dict(details.ready_times)
        self.retired = set(self.old.retired)
        self.current_families = dict(details.current_families)
        self.current_setups = dict(details.current_setups)
        self.past_setups = dict(details.past_setups)
        # Those begun since the old plan, by machine. Started work may have used them already.
        self.new_setups: list[tuple[int, CurrentSetup]] = []
        self.seen_running: set[Pair] = set()  # reported to be under way, whatever the plan says

    def planned_machine(self, pair: Pair) -> int:
        if pair[0] >= self.old.num_jobs:
            raise self.error(pair, "it is new, so its report needs a machine")
        return int(self.old_timing.machines[self.data.options.index(pair)])

    def check_can_run(self, pair: Pair, machine: int) -> None:
        if machine in self.retired or machine not in self.data.options.machines_of(pair):
            cause = "is down for good" if machine in self.retired else "cannot run it"
            name = self.data.names.machines[machine]
            raise self.error(pair, f"machine {name!r} {cause}", "machine")

    def finish(self, pair: Pair, end: float) -> None:
        self.pins[pair] = Pin(*self.pins[pair][:2], crisp(end))
        self.under_way.discard(pair)

    def end(self, pair: Pair) -> float:
        """When it ended, or infinity if it has not."""
        is_done = pair in self.pins and pair not in self.under_way
        return self.pins[pair].end.c if is_done else math.inf

    def was_ready(self, machine: int, moment: float) -> None:
        """Work on a machine shows that it was ready by then."""
        if machine in self.ready:
            self.ready[machine] = at_most(self.ready[machine], moment)

    def error(self, pair: Pair, cause: str, field: str = "start", *others: Entry) -> InputError:
        return pin_error(self.data.names, cause, (pair, field), *others)


def crisp(time: float) -> TFN:
    return trusted_tfn([time] * 3)


def at_most(time: TFN, most: float) -> TFN:
    return time if time.c <= most else trusted_tfn([min(part, most) for part in time])


def at_least(time: TFN, least: float) -> TFN:
    return time if time.a >= least else trusted_tfn([max(part, least) for part in time])
