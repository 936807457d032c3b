"""The instance that follows from the state of the shop floor."""

import numpy as np

from fjspf._errors import InputError
from fjspf._model.arrays import Integers
from fjspf._model.shop.data import ShopData
from fjspf._model.shop.instance import Instance, instance_of
from fjspf._reschedule.floor import Floor


def next_instance(floor: Floor, cancelled: frozenset[int]) -> tuple[Instance, Integers]:
    """The instance, and each of its operations' number in the old one, or -1 if it is new."""
    data, options = floor.data, floor.data.options
    pinned = np.zeros(len(options.job), dtype=bool)
    pinned[options.indices(floor.pins)] = True
    _check_parts(data, cancelled)
    kept = pinned | ~np.isin(options.job, list(cancelled))
    if not kept.any():
        raise InputError("every job is cancelled and none has started: there is nothing to plan")

    retired = np.isin(options.machine, list(floor.retired))
    usable = kept[options.operation] & (pinned[options.operation] | ~retired)
    choices = np.bincount(options.operation[usable], minlength=len(kept))
    for operation in np.flatnonzero(kept & (choices == 0)).tolist():
        cause = "every machine that can run it is down for good; cancel the job to plan the rest"
        raise data.names.error(*options.pair(operation), cause)

    remainder = data.keeping(
        usable,
        release_times=floor.release,
        ready_times=floor.ready,
        now=floor.now,
        pinned=floor.pins,
        under_way=floor.under_way,
        cancelled=cancelled,
        withdrawn=data.details.withdrawn.union(data.names.jobs[job] for job in cancelled),
        retired=floor.retired,
        current_families={
            m: x for m, x in floor.current_families.items() if m not in floor.retired
        },
        current_setups=floor.current_setups,
        past_setups=floor.past_setups,
    )
    origins = np.full(len(remainder.options.job), -1)
    old = np.flatnonzero(kept[: floor.old.num_operations])
    origins[: len(old)] = old
    return instance_of(remainder), origins


def _check_parts(data: ShopData, cancelled: frozenset[int]) -> None:
    jobs, after = data.names.jobs, data.details.after
    for whole in after.keys() - cancelled if cancelled else ():
        for part in cancelled.intersection(map(data.names.find_job, after[whole])):
            raise InputError(
                f"job {jobs[part]!r} is cancelled, but job {jobs[whole]!r} "
                "waits for it: cancel that too, or in Python change its `after`"
            )
