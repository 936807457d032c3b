"""All that a shop may have beside its operations, their times and their names."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

from fjspf._checks import check_number, is_number
from fjspf._model.assembly import checked_after
from fjspf._model.calendars import Shifts, Span, checked_breaks, checked_shifts
from fjspf._model.carried import Carried, checked_carried
from fjspf._model.clock import Clock, checked_clock
from fjspf._model.current_families import CurrentFamily, checked_current_families
from fjspf._model.families import Changeovers, checked_changeovers, checked_family, checked_setups
from fjspf._model.keyed import by_job, by_machine, by_operation
from fjspf._model.limits import MAX_TIME, MAX_WEIGHT
from fjspf._model.names import Names, Pair
from fjspf._model.options import Options
from fjspf._model.state import (
    Pin,
    RunningPin,
    checked_arrival,
    checked_cancelled,
    checked_moment,
    checked_pins,
    checked_retired,
    checked_under_way,
    implied_under_way,
    time_if_any,
)
from fjspf._model.tfn import TFN, plain_number

# These mark the details that must follow a job when jobs come and go.
OF_JOBS, OF_OPERATIONS = {"of": "jobs"}, {"of": "operations"}


@dataclass(frozen=True, kw_only=True)
class Details:
    """A field for each keyword of `Instance`. Mappings go by index, and leave out the usual."""

    start: datetime | None
    unit: str | None
    release_times: Mapping[int, TFN] = field(metadata=OF_JOBS)
    due_times: Mapping[int, float] = field(metadata=OF_JOBS)
    weights: Mapping[int, float] = field(metadata=OF_JOBS)
    after: Mapping[int, tuple[str, ...]] = field(metadata=OF_JOBS)
    waits: Mapping[Pair, TFN] = field(metadata=OF_OPERATIONS)
    families: Mapping[Pair, str] = field(metadata=OF_OPERATIONS)
    setups: Mapping[Pair, Mapping[str, TFN]] = field(metadata=OF_OPERATIONS)
    carried: Carried = field(metadata=OF_JOBS, compare=False)  # of operations too
    ready_times: Mapping[int, TFN]
    machine_families: Mapping[int, str]
    changeovers: Mapping[int, Changeovers]
    shifts: Mapping[int, Shifts]
    breaks: Mapping[int, tuple[Span, ...]]
    now: float
    pinned: Mapping[Pair, Pin] = field(metadata=OF_OPERATIONS)
    under_way: frozenset[Pair] = field(metadata=OF_OPERATIONS)
    cancelled: frozenset[int] = field(metadata=OF_JOBS)
    retired: frozenset[int]
    current_families: Mapping[int, CurrentFamily]

    @property
    def clock(self) -> Clock:
        return Clock(self.start, self.unit)

    @property
    def has_calendars(self) -> bool:
        return bool(self.shifts or self.breaks)

    @property
    def past_version_1(self) -> list[str]:
        """The keywords in use that files of version 1 have no place for, the state aside."""
        known = (
            "release_times",
            "ready_times",
            "now",
            "pinned",
            "retired",
            "under_way",
            "cancelled",
        )
        return [name for name, value in vars(self).items() if value and name not in known]

    def keywords(self) -> dict[str, Any]:
        return dict(vars(self))

    @property
    def states_more_than_pins(self) -> bool:
        """Whether the pins alone, as version 1 stores them, would tell another state."""
        implied = implied_under_way(self.pinned, self.release_times, self.now)
        return bool(self.cancelled) or self.under_way != implied

    def of_jobs(self, index: Mapping[int, int], steps: Mapping[int, int]) -> dict[str, Any]:
        """The keywords about jobs, for those that get a new `index` and keep so many `steps`."""

        def renumbered(key: Any) -> Any:
            if not isinstance(key, tuple):
                return index.get(key)
            return (index[key[0]], key[1]) if key[0] in index and key[1] < steps[key[0]] else None

        def kept(detail: Any) -> Any:
            keys = {key: new for key in detail if (new := renumbered(key)) is not None}
            if isinstance(detail, Mapping):
                return {new: detail[key] for key, new in keys.items()}
            return frozenset(keys.values())

        return {each.name: kept(getattr(self, each.name)) for each in fields(self) if each.metadata}


def checked_details(options: Options, names: Names, **given: Any) -> Details:
    """`given` holds keywords of `Instance`. One that is None is as good as absent."""
    for name in given.keys() - Details.__annotations__.keys() - {"holidays"}:
        raise TypeError(f"Instance got an unexpected keyword argument {name!r}")
    get = {name: value for name, value in given.items() if value is not None}.get
    clock = checked_clock(get("start"), get("unit"))

    def arrival(value: Any) -> TFN | None:
        return time_if_any(checked_arrival(value, clock))

    releases = by_job("release_times", get("release_times"), names, arrival)
    now = checked_moment("now", get("now", 0), clock)
    pins = checked_pins(get("pinned", {}), options, names, clock)
    marked = [key for key, pin in get("pinned", {}).items() if isinstance(pin, RunningPin)]
    under_way = get("under_way", [*marked, *implied_under_way(pins, releases, now)])
    return Details(
        start=clock.start,
        unit=clock.unit,
        release_times=releases,
        due_times=by_job("due_times", get("due_times"), names, lambda due: _due(due, clock)),
        weights=by_job("weights", get("weights"), names, _weight),
        after=checked_after(get("after"), options, names, pins),
        waits=by_operation("waits", get("waits"), names, time_if_any),
        families=by_operation("families", get("families"), names, checked_family),
        setups=checked_setups(get("setups"), options, names),
        carried=checked_carried(get("carried"), names),
        ready_times=by_machine("ready_times", get("ready_times"), names, arrival),
        machine_families=by_machine(
            "machine_families", get("machine_families"), names, checked_family
        ),
        changeovers=checked_changeovers(get("changeovers"), names),
        shifts=checked_shifts(get("shifts"), names, clock),
        breaks=checked_breaks(get("breaks"), get("holidays"), names, clock),
        now=now,
        pinned=pins,
        under_way=checked_under_way(under_way, pins, names),
        cancelled=checked_cancelled(get("cancelled", ()), options, pins, names),
        retired=checked_retired(get("retired", ()), options, pins, names),
        current_families=checked_current_families(get("current_families"), pins, now, names, clock),
    )


def _due(value: Any, clock: Clock) -> float | None:
    due = clock.number(value, end_of_day=True)
    if is_number(due) and due == math.inf:
        return None
    check_number("a due time", due, -MAX_TIME, MAX_TIME)
    return plain_number(due)


def _weight(value: Any) -> float | None:
    check_number("a weight", value, 0, MAX_WEIGHT)
    return None if value == 1 else plain_number(value)
