"""Adds new jobs to a shop."""

import re
from collections.abc import Mapping, Sequence

from fjspf._checks import as_list
from fjspf._errors import InputError
from fjspf._model.instance import Instance, Job, data_of, instance_of

NewJobs = Instance | Mapping[str, Job] | Sequence[Job]


def with_new_jobs(shop: Instance, new_jobs: NewJobs | None) -> Instance:
    """The shop with the new jobs after its own. They may list retired machines, so none is."""
    try:
        new = None if new_jobs is None else _as_instance(new_jobs, shop)
        return shop if new is None else instance_of(data_of(shop).joined(data_of(new), retired=()))
    except InputError as error:
        raise InputError(f"new_jobs: {error}") from None


def _as_instance(jobs: NewJobs, shop: Instance) -> Instance | None:
    if isinstance(jobs, Instance):
        if jobs.pinned or jobs.retired or jobs.now or data_of(jobs).details.ready_times:
            raise InputError("the instance may hold jobs and release times, but no other state")
        return jobs
    if not isinstance(jobs, Mapping):
        # Count on from the highest number in use, which cancelling may have put past the count.
        numbers = [int(name[1:]) for name in shop.job_names if re.fullmatch(r"J\d{1,9}", name)]
        first = max([shop.num_jobs, *numbers]) + 1
        jobs = {f"J{number}": job for number, job in enumerate(as_list("it", jobs), first)}
    return Instance(jobs, machine_names=shop.machine_names) if jobs else None
