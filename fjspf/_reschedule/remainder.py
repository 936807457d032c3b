"""The instance that follows from the state of the shop floor."""

from collections.abc import Iterable

import numpy as np

from fjspf._checks import as_list
from fjspf._errors import InputError
from fjspf._model.arrays import Integers
from fjspf._model.details import CurrentFamily
from fjspf._model.instance import Instance, data_of, instance_of
from fjspf._model.names import Names
from fjspf._reschedule.progress import Progress


def next_instance(progress: Progress, cancelled: Iterable[int | str]) -> tuple[Instance, Integers]:
    """The instance, and each of its operations' number in the old one, or -1 if it is new."""
    data = data_of(progress.shop)
    options = data.options
    pinned = np.zeros(len(options.job), dtype=bool)
    pinned[list(map(options.index, progress.pins))] = True
    dropped = progress.old.cancelled.union(_find_jobs(data.names, cancelled))
    _check_parts(progress.shop, dropped)
    kept = pinned | ~np.isin(options.job, list(dropped))
    if not kept.any():
        raise InputError("every job is cancelled and none has started: there is nothing to plan")

    retired = np.isin(options.machine, list(progress.retired))
    usable = kept[options.operation] & (pinned[options.operation] | ~retired)
    choices = np.bincount(options.operation[usable], minlength=len(kept))
    for operation in np.flatnonzero(kept & (choices == 0)).tolist():
        cause = "every machine that can run it is down for good; cancel the job to plan the rest"
        raise data.names.error(*options.pair(operation), cause)

    remainder = data.keeping(
        usable,
        release_times=dict(enumerate(progress.release)),
        ready_times=progress.ready,
        now=progress.now,
        pinned=progress.pins,
        under_way=progress.under_way,
        cancelled=dropped,
        retired=progress.retired,
        current_families=_current_families(progress),
    )
    origins = np.full(len(remainder.options.job), -1)
    old = np.flatnonzero(kept[: progress.old.num_operations])
    origins[: len(old)] = old
    return instance_of(remainder), origins


def _current_families(progress: Progress) -> dict[int, CurrentFamily]:
    """A breakdown undoes work, but not the setup for it. `Details` drops those that are past."""
    shop = progress.data.details
    current = dict(shop.current_families)
    if shop.setups or shop.changeovers:
        for pair, lost in progress.lost.items():
            current[lost.machine] = CurrentFamily(shop.families.get(pair), lost.start)
    return {machine: each for machine, each in current.items() if machine not in progress.retired}


def _check_parts(shop: Instance, dropped: frozenset[int]) -> None:
    for whole in data_of(shop).details.after.keys() - dropped:
        for part in dropped.intersection(shop.after[whole]):
            raise InputError(
                f"job {shop.job_names[part]!r} is cancelled, but job {shop.job_names[whole]!r} "
                "waits for it: cancel that too, or in Python change its `after`"
            )


def _find_jobs(names: Names, cancelled: Iterable[int | str]) -> list[int]:
    keys = as_list("cancelled", cancelled)
    try:
        return list(map(names.find_job, keys))
    except InputError as error:
        raise InputError(f"cancelled: {error}") from None
