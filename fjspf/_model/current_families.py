"""What machines are set up for, where their pinned work does not tell."""

import reprlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from fjspf._errors import InputError
from fjspf._model.clock import Clock
from fjspf._model.families import checked_family
from fjspf._model.keyed import by_machine
from fjspf._model.names import Names, Pair
from fjspf._model.state import HeldPin, Pin, checked_moment


class CurrentFamily(NamedTuple):
    """A machine has been set up for `family`, or for work that has none, `since` that moment."""

    family: str | None
    since: float

    def outlasts(self, pin: Pin) -> bool:
        """Whether that work on the machine came first. Work of no length may share the moment."""
        return not isinstance(pin, HeldPin) and (pin.start, pin.end.c) <= (self.since, self.since)


def checked_current_families(
    given: Any, pins: Mapping[Pair, Pin], now: float, names: Names, clock: Clock
) -> dict[int, CurrentFamily]:
    """Leaves out the machines on which newer work is pinned, so that what remains is in force."""

    def check(value: Any) -> CurrentFamily:
        if not isinstance(value, tuple | list) or len(value) != 2:
            raise InputError(f"expected (family, since), not {reprlib.repr(value)}")
        family, since = value[0], checked_moment("since", value[1], clock)
        if since > now:
            raise InputError(f"since is {since}, which is after now ({now})")
        return CurrentFamily(None if family is None else checked_family(family), since)

    current = by_machine("current_families", given, names, check)
    for pin in pins.values():
        if pin.machine in current and not current[pin.machine].outlasts(pin):
            del current[pin.machine]
    return current
