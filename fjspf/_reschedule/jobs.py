"""Adds new jobs to a shop."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from fjspf._checks import as_list
from fjspf._errors import InputError
from fjspf._model.instance import Instance, Job
from fjspf._model.names import find_index, index_names
from fjspf._model.options import Options

NewJobs = Instance | Mapping[str, Job] | Sequence[Job]


def with_new_jobs(shop: Instance, new_jobs: NewJobs | None) -> Instance:
    """The shop's jobs and then the new ones. Of its state, only release times are sure to last."""
    try:
        new = None if new_jobs is None else _as_instance(new_jobs, shop)
        return shop if new is None else _joined(shop, new)
    except InputError as error:
        raise InputError(f"new_jobs: {error}") from None


def _as_instance(jobs: NewJobs, shop: Instance) -> Instance | None:
    if isinstance(jobs, Instance):
        if jobs.pinned or jobs.retired or jobs.now or jobs._ready.any():
            raise InputError("the instance may hold jobs and release times, but no other state")
        return jobs
    if not isinstance(jobs, Mapping):
        # Count on from the highest number in use, which cancelling may have put past the count.
        numbers = [int(name[1:]) for name in shop.job_names if re.fullmatch(r"J\d{1,9}", name)]
        first = max([shop.num_jobs, *numbers]) + 1
        jobs = {f"J{number}": job for number, job in enumerate(as_list("it", jobs), first)}
    return Instance(jobs, machine_names=shop.machine_names) if jobs else None


def _joined(shop: Instance, new: Instance) -> Instance:
    old, added = shop._options, new._options
    index_of = index_names(shop.machine_names)
    machines = np.zeros(new.num_machines, dtype=np.int32)
    for machine in np.unique(added.machine).tolist():
        machines[machine] = find_index("machine", new.machine_names[machine], index_of)
    options = Options(
        old.operations_per_job() + added.operations_per_job(),
        np.concatenate([np.diff(old.option_start), np.diff(added.option_start)]),
        np.concatenate([old.machine, machines[added.machine]]),
        np.concatenate([old.times, added.times]),
    )
    named = shop._names.given_operations or new._names.given_operations
    return Instance._from_options(
        options,
        shop.num_machines,
        name=shop.name,
        job_names=shop.job_names + new.job_names,
        machine_names=shop.machine_names,
        operation_names=shop.operation_names + new.operation_names if named else None,
        release_times=shop.release_times + new.release_times,
    )
