"""Machines that stop and come back, and what that does to the work under way on them."""

from collections.abc import Collection, Mapping
from typing import Any

from fjspf._errors import InputError
from fjspf._model.names import Pair
from fjspf._model.shop.details import CurrentSetup, Pin
from fjspf._model.tfn import TFN, exact
from fjspf._reschedule.events import read_times
from fjspf._reschedule.floor import ZERO, Floor, at_least, crisp


class Breakdowns:
    """`down` is as for `reschedule`. What is left of paused work is read from the old plan."""

    def __init__(self, floor: Floor, down: Mapping[Any, Any] | None) -> None:
        self._floor, self._hours, data = floor, floor.hours, floor.data
        self._back = read_times("down", down, "machine", data.names.machines, data.details.clock)
        runs = {pair: self._hours.paused_run(pair) for pair in floor.under_way}
        setups = {machine: self._hours.paused_setup(machine) for machine in floor.current_setups}
        self._paused_runs = {floor.pins[pair].machine: (pair, x) for pair, x in runs.items() if x}
        self._paused_setups = {machine: left for machine, left in setups.items() if left}

    def book_returns(self) -> None:
        """A time before now is no new stop, but news of when the last one ended."""
        floor = self._floor
        for machine, back in list(self._back.items()):
            name = floor.data.names.machines[machine]
            if back is not None and machine in floor.retired:
                raise InputError(f"down: machine {name!r} is down for good, and cannot come back")
            if back is not None and back.c < floor.now:
                if floor.ready.get(machine, ZERO).c <= floor.old.now:
                    raise InputError(
                        f"down: machine {name!r} is back at {floor.shown(back)}, "
                        f"but now is {floor.shown(floor.now)}, and it was not down"
                    )
                self._move_return(machine, back)
                del self._back[machine]

    def return_as_planned(self) -> None:
        """A machine with paused work was back at its most likely time, if that has passed."""
        for machine in self._paused_runs.keys() | self._paused_setups.keys():
            if (back := self._floor.ready[machine].b) < self._floor.now:
                self._move_return(machine, crisp(back))

    def book_stops(self, restart: Collection[int], cancelled: Collection[int]) -> None:
        """Work pauses, unless its machine is gone or is to `restart` it. `cancelled` work ends."""
        floor = self._floor
        running = {floor.pins[pair].machine: pair for pair in floor.under_way}
        stops = {
            pair: self._stopped_at(machine, pair)
            for machine, pair in running.items()
            if pair[0] in cancelled and (machine in self._back or self._is_paused(machine))
        }
        for machine, back in self._back.items():
            if back is None:
                floor.retired.add(machine)
            elif self._is_paused(machine):
                self._move_return(machine, back)
            else:
                self._stop(machine, at_least(back, floor.now), running.get(machine))
        given_up = {*restart, *floor.retired.intersection(self._back)}
        for machine in given_up & floor.current_setups.keys():
            if machine in floor.retired or floor.current_setups[machine].end.c > floor.now:
                del floor.current_setups[machine]
        for machine, pair in running.items():
            if machine in given_up:
                self._undo(pair)
            elif pair in stops:
                floor.finish(pair, stops[pair])

    def _stopped_at(self, machine: int, pair: Pair) -> float:
        """Work that an earlier plan paused had most likely done all but what is left of it."""
        floor, start = self._floor, self._floor.pins[pair].start
        if not self._is_paused(machine):
            return max(start, floor.now)
        left = self._paused_runs[machine][1][1]
        done = max(0, exact(self._hours.time(pair, machine).b) - left)
        return min(self._hours.end(machine, start, done), floor.old.now) if left else floor.old.now

    def _is_paused(self, machine: int) -> bool:
        """Whether work that the old plan had paused may still be waiting for the machine."""
        floor = self._floor
        if floor.ready.get(machine, ZERO).c < floor.now:
            return False
        if machine in self._paused_runs:
            return self._paused_runs[machine][0] in floor.under_way
        if machine not in self._paused_setups or machine not in floor.current_setups:
            return False
        was, setup = floor.data.details.current_setups[machine], floor.current_setups[machine]
        return setup.start == was.start and setup.end.c > floor.now

    def _move_return(self, machine: int, back: TFN) -> None:
        floor, hours = self._floor, self._hours
        floor.ready[machine] = back
        if machine in self._paused_runs:
            pair, left = self._paused_runs[machine]
            if pair in floor.under_way:
                start = floor.pins[pair].start
                end = hours.ends(machine, at_least(back, start), left)
                floor.pins[pair] = Pin(machine, start, end)
        elif machine in self._paused_setups:
            setup, left = floor.current_setups[machine], self._paused_setups[machine]
            end = hours.setup_ends(machine, at_least(back, setup.start), left, setup.end)
            floor.current_setups[machine] = setup._replace(end=end)

    def _stop(self, machine: int, back: TFN, running: Pair | None) -> None:
        floor, hours, now = self._floor, self._hours, crisp(self._floor.now)
        floor.ready[machine] = back
        if running is not None:
            _, start, end = floor.pins[running]
            left = hours.work(machine, at_least(now, start), end)
            end = hours.ends(machine, at_least(back, start), left)
            floor.pins[running] = Pin(machine, start, end)
        elif (setup := floor.current_setups.get(machine)) is not None:
            end = hours.setup_ends(machine, back, hours.work(machine, now, setup.end), setup.end)
            floor.current_setups[machine] = setup._replace(end=end)

    def _undo(self, pair: Pair) -> None:
        """The work is lost, but its machine stays set up for it."""
        floor, details = self._floor, self._floor.data.details
        machine, start, _ = floor.pins.pop(pair)
        floor.under_way.remove(pair)
        began, ended = floor.past_setups.pop(pair, (start, start))
        has_setups = details.setups or details.changeovers
        if has_setups and machine not in floor.retired and start <= floor.now:
            family = details.families.get(pair)
            floor.current_setups[machine] = CurrentSetup(pair, family, began, crisp(ended))
