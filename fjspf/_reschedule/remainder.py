"""The instance that follows from the state of the shop floor."""

from collections.abc import Iterable

import numpy as np

from fjspf._checks import as_list
from fjspf._errors import InputError
from fjspf._model.arrays import Integers
from fjspf._model.instance import Instance
from fjspf._model.names import find_index, index_names
from fjspf._model.options import Options
from fjspf._reschedule.progress import Progress


def next_instance(progress: Progress, cancelled: Iterable[int | str]) -> tuple[Instance, Integers]:
    """The instance, and each of its operations' number in the old one, or -1 if it is new."""
    shop, options = progress.shop, progress.shop._options
    pinned = np.zeros(shop.num_operations, dtype=bool)
    pinned[[options.job_start[job] + step for job, step in progress.pins]] = True
    kept = pinned | ~np.isin(options.job, _find_jobs(shop, cancelled))
    if not kept.any():
        raise InputError("every job is cancelled and none has started: there is nothing to plan")

    retired = np.isin(options.machine, list(progress.retired))
    usable = kept[options.operation] & (pinned[options.operation] | ~retired)
    choices = np.bincount(options.operation[usable], minlength=len(kept))
    for operation in np.flatnonzero(kept & (choices == 0)).tolist():
        cause = "every machine that can run it is down for good; cancel the job to plan the rest"
        raise shop._names.error(*options.pair(operation), cause)

    steps = np.bincount(options.job[kept], minlength=shop.num_jobs)
    jobs = np.flatnonzero(steps).tolist()
    index = {job: place for place, job in enumerate(jobs)}
    named = shop._names.given_operations
    instance = Instance._from_options(
        Options(steps[jobs], choices[kept], options.machine[usable], options.times[usable]),
        shop.num_machines,
        name=shop.name,
        job_names=[shop.job_names[job] for job in jobs],
        machine_names=shop.machine_names,
        operation_names=named and [named[job][: steps[job]] for job in jobs],
        release_times=[progress.release[job] for job in jobs],
        ready_times=progress.ready,
        now=progress.now,
        pinned={(index[job], step): pin for (job, step), pin in progress.pins.items()},
        retired=progress.retired,
    )
    origins = np.flatnonzero(kept)
    return instance, np.where(origins < progress.old.num_operations, origins, -1)


def _find_jobs(shop: Instance, cancelled: Iterable[int | str]) -> list[int]:
    keys, index_of = as_list("cancelled", cancelled), index_names(shop.job_names)
    try:
        return [find_index("job", key, index_of) for key in keys]
    except InputError as error:
        raise InputError(f"cancelled: {error}") from None
