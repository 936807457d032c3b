"""All that a shop may have beside its operations, their times and their names."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from fjspf._model.keyed import by_job, by_machine
from fjspf._model.names import Names, Pair
from fjspf._model.options import Options
from fjspf._model.state import Pin, checked_moment, checked_pins, checked_retired, time_if_any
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
    retired: frozenset[int]

    def keywords(self) -> dict[str, Any]:
        return dict(vars(self))

    def of_jobs(self, index: Mapping[int, int], steps: Mapping[int, int]) -> dict[str, Any]:
        """The keywords about jobs, for those that get a new `index` and keep so many `steps`."""

        def renumbered(key: Any) -> Any:
            if not isinstance(key, tuple):
                return index.get(key)
            return (index[key[0]], key[1]) if key[0] in index and key[1] < steps[key[0]] else None

        return {
            each.name: {
                new: value
                for key, value in getattr(self, each.name).items()
                if (new := renumbered(key)) is not None
            }
            for each in fields(self)
            if each.metadata
        }


def checked_details(
    options: Options,
    names: Names,
    *,
    release_times: Any = None,
    ready_times: Any = None,
    now: float = 0,
    pinned: Mapping[Pair, Any] | None = None,
    retired: Iterable[int | str] = (),
) -> Details:
    pins = checked_pins({} if pinned is None else pinned, options, names)
    return Details(
        release_times=by_job("release_times", release_times, names, time_if_any),
        ready_times=by_machine("ready_times", ready_times, names, time_if_any),
        now=checked_moment("now", now),
        pinned=pins,
        retired=checked_retired(retired, options, pins, names),
    )
