"""An instance as a JSON document. Every moment but the start is written as a number."""

from typing import Any

from fjspf._formats.versions import version_for
from fjspf._model.instance import Instance, data_of


def instance_to_json(instance: Instance) -> dict[str, Any]:
    version = version_for(instance)
    return _present(
        version=version,
        name=instance.name or None,
        start=instance.start and instance.start.isoformat(" "),
        unit=instance.unit,
        now=instance.now or None,
        machines=_machines(instance),
        jobs=_jobs(instance, version),
    )


def _machines(instance: Instance) -> list[dict[str, Any]]:
    details = data_of(instance).details
    current = {machine: each._asdict() for machine, each in details.current_families.items()}
    return [
        _present(
            name=name,
            ready=details.ready_times.get(machine),
            retired=machine in details.retired or None,
            family=details.machine_families.get(machine),
            current=current.get(machine),
            changeovers=details.changeovers.get(machine),
            shifts=details.shifts[machine]._asdict() if machine in details.shifts else None,
            breaks=details.breaks.get(machine),
        )
        for machine, name in enumerate(instance.machine_names)
    ]


def _jobs(instance: Instance, version: int) -> list[dict[str, Any]]:
    details, operations = data_of(instance).details, _operations(instance, version)
    return [
        _present(
            name=name,
            release=details.release_times.get(job),
            due=details.due_times.get(job),
            weight=details.weights.get(job),
            after=details.after.get(job),
            cancelled=job in details.cancelled or None,
            carried=details.carried.get(job),
            operations=operations[job],
        )
        for job, name in enumerate(instance.job_names)
    ]


def _operations(instance: Instance, version: int) -> list[list[dict[str, Any]]]:
    details, names = data_of(instance).details, instance.machine_names
    operations: list[list[dict[str, Any]]] = [
        [
            {"name": step, "times": {names[machine]: time for machine, time in times.items()}}
            for step, times in zip(steps, job, strict=True)
        ]
        for steps, job in zip(instance.operation_names, instance.jobs, strict=True)
    ]
    pins = {
        pair: _present(
            machine=names[machine],
            start=start,
            end=end,
            under_way=pair in details.under_way if version > 1 else None,
        )
        for pair, (machine, start, end) in details.pinned.items()
    }
    for key, values in (
        ("family", details.families),
        ("setups", details.setups),
        ("wait", details.waits),
        ("pinned", pins),
        ("carried", {k: v for k, v in details.carried.items() if isinstance(k, tuple)}),
    ):
        for (job, step), value in values.items():
            operations[job][step][key] = value
    return operations


def _present(**values: object) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
