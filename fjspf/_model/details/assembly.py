"""Checks which jobs wait for which."""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from fjspf._checks import as_list, is_index
from fjspf._errors import InputError
from fjspf._model.details.keyed import by_job
from fjspf._model.details.pins import Pin
from fjspf._model.names import Names, Pair, waiting_chain
from fjspf._model.options import Options


def checked_after(
    given: Any, options: Options, names: Names, pins: Mapping[Pair, Pin]
) -> dict[int, tuple[str, ...]]:
    """Each job's parts go by name here, which lasts when other jobs come and go."""

    def check(parts: Any) -> list[int] | None:
        keys = [parts] if isinstance(parts, str) or is_index(parts) else as_list("it", parts)
        return sorted(set(map(names.find_job, keys))) or None

    after = by_job("after", given, names, check)
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        first, *rest = (repr(names.jobs[job]) for job in error.args[1][::-1])
        cause = f"job {first} waits for {waiting_chain(rest)}"
        raise InputError(f"after has a cycle: {cause}") from None
    for job, parts in after.items():
        for part in parts if (job, 0) in pins else ():
            last = pins.get(options.pair(options.job_start[part + 1] - 1))
            if last is None or last.end.c > pins[job, 0].start:
                cause = f"it starts at {pins[job, 0].start}, before job {names.jobs[part]!r} ends"
                raise names.error(job, 0, cause)
    return {job: tuple(names.jobs[part] for part in parts) for job, parts in after.items()}
