"""All that a shop may have beside its operations, their times and their names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from fjspf._model.keyed import by_job, by_machine
from fjspf._model.names import Names, Pair
from fjspf._model.options import Options
from fjspf._model.state import (
    Pin,
    RunningPin,
    checked_cancelled,
    checked_moment,
    checked_pins,
    checked_retired,
    checked_under_way,
    implied_under_way,
    time_if_any,
)
from fjspf._model.tfn import TFN

# These mark the details that must follow a job when jobs come and go.
OF_JOBS, OF_OPERATIONS = {"of": "jobs"}, {"of": "operations"}


@dataclass(frozen=True, kw_only=True)
class Details:
    """A field for each keyword of `Instance`. Mappings go by index, and leave out the usual."""

    release_times: Mapping[int, TFN] = field(metadata=OF_JOBS)
    ready_times: Mapping[int, TFN]
    now: float
    pinned: Mapping[Pair, Pin] = field(metadata=OF_OPERATIONS)
    under_way: frozenset[Pair] = field(metadata=OF_OPERATIONS)
    cancelled: frozenset[int] = field(metadata=OF_JOBS)
    retired: frozenset[int]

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


def checked_details(
    options: Options,
    names: Names,
    *,
    release_times: Any = None,
    ready_times: Any = None,
    now: float = 0,
    pinned: Mapping[Pair, Any] | None = None,
    under_way: Iterable[Any] | None = None,
    cancelled: Iterable[int | str] = (),
    retired: Iterable[int | str] = (),
) -> Details:
    pins = checked_pins({} if pinned is None else pinned, options, names)
    releases = by_job("release_times", release_times, names, time_if_any)
    now = checked_moment("now", now)
    if under_way is None:
        marked = (key for key, pin in (pinned or {}).items() if isinstance(pin, RunningPin))
        under_way = [*marked, *implied_under_way(pins, releases, now)]
    return Details(
        release_times=releases,
        ready_times=by_machine("ready_times", ready_times, names, time_if_any),
        now=now,
        pinned=pins,
        under_way=checked_under_way(under_way, pins, names),
        cancelled=checked_cancelled(cancelled, options, pins, names),
        retired=checked_retired(retired, options, pins, names),
    )
