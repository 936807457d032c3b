"""Instances and schedules as JSON."""

import json
from collections import Counter
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import Request, at, check_version, listed, shown, version_for
from fjspf._model.instance import Instance
from fjspf._model.limits import check_size
from fjspf._model.schedule import Schedule
from fjspf._model.tfn import TFN, as_tfn

_KEYS = {
    "instance": {"version", "name", "machines", "jobs", "now"},
    "machine": {"name", "ready", "retired"},
    "job": {"name", "release", "cancelled", "operations"},
    "operation": {"name", "times", "pinned"},
    "pin": {"machine", "start", "end", "under_way"},
}
_KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false"}
_encode = json.JSONEncoder(ensure_ascii=False).encode


def parse_json(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON: {error.msg}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except ValueError as error:  # a repeated key, or a number of thousands of digits
        raise InputError(str(error)) from None


def format_json(value: Any, indent: str = "") -> str:
    """JSON with a line for each machine, job and record, so that it reads and diffs well."""
    inner = indent + "  "
    if isinstance(value, dict):
        items = (f"{inner}{_encode(key)}: {format_json(v, inner)}" for key, v in value.items())
        return "{\n" + ",\n".join(items) + f"\n{indent}}}"
    if isinstance(value, list) and value:
        return "[\n" + ",\n".join(inner + _encode(item) for item in value) + f"\n{indent}]"
    return _encode(value)


def instance_to_json(instance: Instance) -> dict[str, Any]:
    names, version = instance.machine_names, version_for(instance)
    machines = [
        {"name": name, **_if_set(ready=ready, retired=machine in instance.retired)}
        for machine, (name, ready) in enumerate(zip(names, instance.ready_times, strict=True))
    ]
    operations: list[list[dict[str, Any]]] = [
        [
            {"name": step, "times": {names[machine]: time for machine, time in times.items()}}
            for step, times in zip(steps, job, strict=True)
        ]
        for steps, job in zip(instance.operation_names, instance.jobs, strict=True)
    ]
    for (job, step), (machine, start, end) in instance.pinned.items():
        pin = {"machine": names[machine], "start": start, "end": end}
        state = {"under_way": (job, step) in instance.under_way} if version > 1 else {}
        operations[job][step]["pinned"] = pin | state
    jobs = [
        {
            "name": name,
            **_if_set(release=instance.release_times[job], cancelled=job in instance.cancelled),
            "operations": operations[job],
        }
        for job, name in enumerate(instance.job_names)
    ]
    details = _if_set(name=instance.name, now=instance.now)
    return {"version": version, **details, "machines": machines, "jobs": jobs}


def schedule_to_json(schedule: Schedule) -> dict[str, Any]:
    return {
        "version": version_for(schedule.instance),
        "max_rule": schedule.max_rule,
        "makespan": schedule.makespan,
        "guaranteed": schedule.guaranteed,
        "sequences": schedule.sequences,
        "records": schedule.records(),
        "instance": instance_to_json(schedule.instance),
    }


def instance_from_json(document: Any, request: Request) -> Instance:
    """Reads an instance, or the one that a saved schedule holds."""
    check_version(_get(document, "version"))
    if "sequences" in document:
        if "instance" not in document:
            raise InputError("this schedule does not hold its instance, so that must be given too")
        document = document["instance"]
        check_version(_get(document, "version"))
    reader = _InstanceReader()
    instance = reader.read(document)
    if reader.unknown:
        request.notes.append(f"ignored the keys {listed(sorted(reader.unknown))}")
    return instance


def schedule_from_json(document: Any, instance: Instance | None, request: Request) -> Schedule:
    check_version(_get(document, "version"))
    sequences = _get(document, "sequences", list)
    if instance is None:
        instance = instance_from_json(document, request)
    elif "instance" in document and instance_from_json(document, request) != instance:
        request.notes.append("ignored the instance saved with the plan, as the given one differs")
    schedule = Schedule(instance, sequences, _get(document, "max_rule"))
    for key in ("makespan", "guaranteed"):
        if key in document:
            with at(key):
                stated, found = as_tfn(document[key]), getattr(schedule, key)
            if stated != found and key == "makespan":
                raise InputError(f"it states the makespan {stated}, but its order gives {found}")
            if stated != found:
                request.notes.append(f"ignored the stated {key} {stated}, which is {found}")
    if "records" in document and _timings(document["records"]) != _timings(schedule.records()):
        request.notes.append("ignored the records, which differ from what the sequences give")
    return schedule


class _InstanceReader:
    def __init__(self) -> None:
        self.unknown: set[str] = set()
        self._pinned: dict[tuple[int, int], Any] = {}
        self._under_way: dict[tuple[int, int], bool] = {}

    def read(self, document: Any) -> Instance:
        self._check_keys("instance", document)
        machines, jobs = _get(document, "machines", list), _get(document, "jobs", list)
        check_size(operations=len(jobs), machines=len(machines))
        machines = [self._machine(index, machine) for index, machine in enumerate(machines)]
        chains = [self._job(index, job) for index, job in enumerate(jobs)]
        return Instance(
            [[operation["times"] for operation in chain] for chain in chains],
            name=document.get("name"),
            job_names=[job.get("name", f"J{index + 1}") for index, job in enumerate(jobs)],
            machine_names=[machine["name"] for machine in machines],
            operation_names=[
                [operation.get("name", step + 1) for step, operation in enumerate(chain)]
                for chain in chains
            ],
            release_times=_given(jobs, "release"),
            ready_times=_given(machines, "ready"),
            now=document.get("now") or 0,
            pinned=self._pinned,
            under_way=_flagged(self._under_way) if self._under_way else None,
            cancelled=_flagged(_given(jobs, "cancelled")),
            retired=_flagged(_given(machines, "retired")),
        )

    def _machine(self, index: int, machine: Any) -> dict[str, Any]:
        entry: dict[str, Any] = {"name": machine} if isinstance(machine, str) else machine
        with at(f"machines[{index}]"):
            _get(entry, "name", str)
            if entry.get("retired") is not None:
                _get(entry, "retired", bool)
        self._check_keys("machine", entry)
        return entry

    def _job(self, index: int, job: Any) -> list[dict[str, Any]]:
        with at(f"jobs[{index}]"):
            operations: list[dict[str, Any]] = _get(job, "operations", list)
            if job.get("cancelled") is not None:
                _get(job, "cancelled", bool)
        self._check_keys("job", job)
        for step, operation in enumerate(operations):
            try:
                _get(operation, "times", dict)
                if (pin := operation.get("pinned")) is not None:
                    self._pinned[index, step] = [_get(pin, k) for k in ("machine", "start", "end")]
                    self._check_keys("pin", pin)
                    if pin.get("under_way") is not None:
                        self._under_way[index, step] = _get(pin, "under_way", bool)
            except InputError as error:
                raise InputError(f"jobs[{index}].operations[{step}]: {error}") from None
            self._check_keys("operation", operation)
        return operations

    def _check_keys(self, kind: str, entry: dict[str, Any]) -> None:
        self.unknown |= entry.keys() - _KEYS[kind]


def _get(entry: Any, key: str, kind: type = object) -> Any:
    if not isinstance(entry, dict):
        raise InputError(f'expected an object with "{key}", not {shown(entry)}')
    if key not in entry:
        raise InputError(f'"{key}" is missing')
    if not isinstance(entry[key], kind):
        raise InputError(f'"{key}" must be {_KINDS[kind]}, not {shown(entry[key])}')
    return entry[key]


def _given(entries: list[dict[str, Any]], key: str) -> dict[int, Any]:
    return {index: entry[key] for index, entry in enumerate(entries) if entry.get(key) is not None}


def _flagged(flags: dict[Any, bool]) -> list[Any]:
    return [key for key, flag in flags.items() if flag]


def _if_set(**values: object) -> dict[str, object]:
    return {key: v for key, v in values.items() if (v.c if isinstance(v, TFN) else v)}


def _timings(records: Any) -> list[dict[str, Any]] | None:
    """Records without their names, which a given instance may spell in its own way."""
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        return None
    return [{k: v for k, v in record.items() if not k.endswith("_name")} for record in records]


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(key)} appears twice in one object: {shown(entry)}")
    return entry
