"""A shop from the `jobs` that a user gives, or an old shop with other jobs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fjspf._errors import InputError
from fjspf._model.names import Names, Pair, checked_names, index_names, warn_of_numbered_keys
from fjspf._model.shop.data import HOURS, ShopData
from fjspf._model.shop.details import BY_OPTION
from fjspf._model.shop.details.pieces import changed_quantities
from fjspf._model.shop.keywords import Jobs
from fjspf._model.shop.options import Options, job_chains, options_from_jobs


def shop_of_jobs(jobs: Jobs, **keywords: Any) -> ShopData:
    options, stated = _parsed(jobs, keywords)
    return ShopData(options, None, **keywords | stated)


def with_jobs(
    old: ShopData, jobs: Jobs, of_groups: Mapping[str, Any], changes: dict[str, Any]
) -> ShopData:
    """`of_groups` are details that go by the old shop's indices, and `changes` by the new one's."""
    options, stated = _parsed(jobs, {"machine_names": old.names.machines} | changes)
    names, moved = _matched(old.names, options, stated, by_name=isinstance(jobs, Mapping))
    names.machines = checked_names("machine", stated["machine_names"], None, "M")
    options.check(names)
    details = replace(old.details, **of_groups)

    def is_unchanged(pair: Pair, machine: int) -> bool:
        if pair not in moved or machine not in options.machines_of(new := moved[pair]):
            return False
        was = old.options.times[old.options.option_of(pair, machine)]
        return bool((was == options.times[options.option_of(new, machine)]).all())

    of_options: dict[str, Any] = {
        name: {
            pair: {machine: x for machine, x in each.items() if is_unchanged(pair, machine)}
            for pair, each in getattr(details, name).items()
        }
        for name in BY_OPTION
    }
    kept = {**of_groups, **replace(details, **of_options).following(moved.get)}
    # Inside, these two go by name, and new names must not change what they refer to.
    find_job, find_machine = old.names.find_job, old.names.find_machine
    kept["after"] = {
        job: [moved.get(find_job(part), part) for part in parts]
        for job, parts in kept["after"].items()
    }
    kept["setups"] = {
        pair: {find_machine(name): time for name, time in each.items()}
        for pair, each in kept["setups"].items()
    }
    for pair, machines in (stated.pop("times_by_person") or {}).items():
        kept["times_by_person"][pair] = {**kept["times_by_person"].get(pair, {}), **machines}
    if "quantities" in changes:
        before = replace(details, **kept)
        changes["quantities"] = changed_quantities(before, names, changes["quantities"])
    stated |= {"job_names": names.jobs, "operation_names": names.given_operations}
    if "pinned" in changes:  # these went with the old pins
        kept = {name: x for name, x in kept.items() if name not in details.pins_and_setups()}
    # Work under way follows new hours only in a copy that numbers it as before.
    is_running = (details.under_way or details.current_setups) and "pinned" not in changes
    hours = {name: changes.pop(name) for name in HOURS & changes.keys() if is_running}
    new = old.replace(options, **kept | changes | stated)
    return new.replace(None, **hours) if hours else new


def _parsed(jobs: Jobs, keywords: Mapping[str, Any]) -> tuple[Options, dict[str, Any]]:
    """The options, and the keywords that `jobs` may state in their own way."""
    job_names, machine_names = keywords.get("job_names"), keywords.get("machine_names")
    if isinstance(jobs, Mapping):
        warn_of_numbered_keys(jobs)
        job_names, jobs = list(jobs) if job_names is None else job_names, list(jobs.values())
    chains = job_chains(jobs)
    names = Names(list(map(len, chains)), job_names, keywords.get("operation_names"))
    if machine_names is not None:
        machine_names = checked_names("machine", machine_names, None, "M")
    options, machine_names, by_person = options_from_jobs(chains, names, machine_names)
    if by_person and keywords.get("times_by_person"):
        raise InputError("give times by person in jobs or in times_by_person, but not in both")
    return options, {
        "job_names": None if job_names is None else names.jobs,
        "machine_names": machine_names,
        "operation_names": names.given_operations,
        "times_by_person": by_person or keywords.get("times_by_person"),
    }


def _matched(
    old: Names, options: Options, stated: Mapping[str, Any], *, by_name: bool
) -> tuple[Names, dict[Any, Any]]:
    """The new names, and the new key of each old job and operation that is still there."""
    counts, given = options.operations_per_job(), stated["operation_names"]
    jobs = stated["job_names"]
    if jobs is None:
        if len(counts) != len(old.jobs) and old.jobs != Names(old.counts, None, None).jobs:
            raise InputError("with another number of jobs, give them as a mapping by name")
        jobs = old.jobs if len(counts) == len(old.jobs) else Names(counts, None, None).jobs
    by_name |= len(counts) != len(old.jobs)
    place = index_names(jobs if by_name else old.jobs)
    moved: dict[Any, Any] = {job: place[x] for job, x in enumerate(old.jobs) if x in place}
    steps = list(given or Names(counts, None, None).operations)
    for job, new in list(moved.items()):
        was = old.operations[job]
        if len(was) == counts[new]:
            steps[new] = steps[new] if given else was
        elif not given and was != tuple(str(step + 1) for step in range(len(was))):
            cause = "has another number of operations, so give operation_names too"
            raise InputError(f"job {old.jobs[job]!r} {cause}")
        # Where no operation is added, removed or moved, a new name is only a renaming.
        pairs = zip(was, steps[new], strict=False)
        is_renamed = len(was) == counts[new] and all(x == y or y not in was for x, y in pairs)
        step_of = index_names(was if is_renamed else steps[new])
        moved |= {(job, k): (new, step_of[x]) for k, x in enumerate(was) if x in step_of}
    return Names(counts, jobs, steps if given or old.given_operations else None), moved
