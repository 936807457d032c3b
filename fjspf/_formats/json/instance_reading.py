"""An instance from a JSON document."""

from typing import Any

from fjspf._checks import is_index
from fjspf._errors import InputError, at
from fjspf._formats.json.spellings import Spellings
from fjspf._formats.json.syntax import required, version_of
from fjspf._formats.request import Request, listed, lookalikes
from fjspf._model.details import listed_families
from fjspf._model.instance import Instance, data_of
from fjspf._model.limits import check_size

Entry = dict[str, Any]

_KEYS = {
    "instance": {"version", "name", "machines", "jobs", "now"},
    "machine": {"name", "ready", "retired"},
    "job": {"name", "release", "operations"},
    "operation": {"name", "times", "pinned"},
    "pin": {"machine", "start", "end"},
    "current": {"family", "since"},
}
# In a file of version 1 these may be someone's own notes, so there they are ignored.
_KEYS_OF_VERSION_2: dict[str, set[str]] = {
    "instance": {"start", "unit", "shifts", "holidays"},
    "machine": {"family", "current", "changeovers", "shifts", "breaks"},
    "job": {"due", "weight", "after", "cancelled", "carried"},
    "operation": {"family", "setups", "wait", "carried"},
    "pin": {"under_way"},
    "current": set(),
}


def instance_from_json(document: Any, request: Request) -> Instance:
    """Reads an instance, or the one that a saved schedule holds."""
    version = version_of(document)
    if "sequences" in document:
        if "instance" not in document:
            raise InputError("this schedule does not hold its instance, so that must be given too")
        document = document["instance"]
        version = version_of(document)
    reader = _InstanceReader(version)
    instance = reader.read(document)
    if reader.unknown:
        request.notes.append(f"ignored the keys {listed(sorted(reader.unknown))}")
    if reader.too_new:
        request.notes.append(f'to use {listed(sorted(reader.too_new))}, set "version" to 2')
    if alike := lookalikes(_families(instance)):  # such a slip would miss a changeover
        request.notes.append(f"kept apart families that differ in case or spaces: {listed(alike)}")
    return instance


def _families(instance: Instance) -> list[str]:
    details = data_of(instance).details
    in_use = {*details.families.values(), *details.machine_families.values()}
    in_use |= {family for family, _ in details.current_families.values() if family}
    return sorted(in_use.union(*map(listed_families, details.changeovers.values())))


class _InstanceReader:
    def __init__(self, version: float) -> None:
        self.unknown: set[str] = set()
        self.too_new: set[str] = set()
        self._keys = {
            kind: keys | _KEYS_OF_VERSION_2[kind] if version > 1 else keys
            for kind, keys in _KEYS.items()
        }
        self._pins: dict[tuple[int, int], Entry] = {}
        self._machines = Spellings(())

    def read(self, document: Entry) -> Instance:
        shop = self._known("instance", document)
        machines, jobs = required(shop, "machines", list), required(shop, "jobs", list)
        check_size(operations=len(jobs), machines=len(machines))
        machines = [self._machine(index, machine) for index, machine in enumerate(machines)]
        self._machines = Spellings(machine["name"] for machine in machines)
        jobs = [self._job(index, job) for index, job in enumerate(jobs)]
        chains = [job["operations"] for job in jobs]
        return Instance(
            [[operation["times"] for operation in chain] for chain in chains],
            name=shop.get("name"),
            start=shop.get("start"),
            unit=shop.get("unit"),
            now=shop.get("now") or 0,
            holidays=shop.get("holidays"),
            **_about_machines(machines, shop.get("shifts")),
            **_about_jobs(jobs),
            **_about_operations(chains, jobs),
            **_about_pins(self._pins),
        )

    def _machine(self, index: int, machine: Any) -> Entry:
        entry = {"name": machine} if isinstance(machine, str) else machine
        with at(f"machines[{index}]"):
            required(entry, "name", str)
            entry = _check_flag(self._known("machine", entry), "retired")
        if (current := entry.get("current")) is None:
            return entry
        with at(f"machines[{index}].current"):
            since = required(current, "since")
        return entry | {"current": (self._known("current", current).get("family"), since)}

    def _job(self, index: int, job: Any) -> Entry:
        with at(f"jobs[{index}]"):
            operations = required(job, "operations", list)
            entry = _check_flag(self._known("job", job), "cancelled")
        chain = [self._operation(index, step, each) for step, each in enumerate(operations)]
        return entry | {"operations": chain}

    def _operation(self, job: int, step: int, operation: Any) -> Entry:
        try:
            required(operation, "times", dict)
            if (pin := operation.get("pinned")) is not None:
                for key in ("machine", "start", "end"):
                    required(pin, key)
                pin = pin | {"machine": self._machines.of(pin["machine"])}
                self._pins[job, step] = _check_flag(self._known("pin", pin), "under_way")
        except InputError as error:
            raise InputError(f"jobs[{job}].operations[{step}]: {error}") from None
        for key in ("times", "setups") if self._machines.may_vary else ():
            if isinstance(operation.get(key), dict):
                operation = operation | {key: self._machines.of_keys(operation[key])}
        return self._known("operation", operation)

    def _known(self, kind: str, entry: Entry) -> Entry:
        """The entry with only the keys that count in this version."""
        if not (unknown := entry.keys() - self._keys[kind]):
            return entry
        self.unknown |= unknown
        self.too_new |= unknown & _KEYS_OF_VERSION_2[kind]
        return {key: value for key, value in entry.items() if key not in unknown}


def _about_machines(machines: list[Entry], usual_shifts: Any) -> dict[str, Any]:
    return {
        "machine_names": [machine["name"] for machine in machines],
        "ready_times": _given(machines, "ready"),
        "retired": _flagged(_given(machines, "retired")),
        "machine_families": _given(machines, "family"),
        "current_families": _given(machines, "current"),
        "changeovers": _given(machines, "changeovers"),
        "shifts": [machine.get("shifts", usual_shifts) for machine in machines],
        "breaks": _given(machines, "breaks"),
    }


def _about_jobs(jobs: list[Entry]) -> dict[str, Any]:
    names = [job.get("name", f"J{index + 1}") for index, job in enumerate(jobs)]
    spelt = Spellings(names).of
    return {
        "job_names": names,
        "release_times": _given(jobs, "release"),
        "due_times": _given(jobs, "due"),
        "weights": _given(jobs, "weight"),
        "after": {
            j: list(map(spelt, _as_names(each))) for j, each in _given(jobs, "after").items()
        },
        "cancelled": _flagged(_given(jobs, "cancelled")),
    }


def _about_operations(chains: list[list[Entry]], jobs: list[Entry]) -> dict[str, Any]:
    def given(key: str) -> dict[tuple[int, int], Any]:
        return {
            (job, step): operation[key]
            for job, chain in enumerate(chains)
            for step, operation in enumerate(chain)
            if key in operation
        }

    return {
        "operation_names": [
            [operation.get("name", step + 1) for step, operation in enumerate(chain)]
            for chain in chains
        ],
        "families": given("family"),
        "setups": given("setups"),
        "waits": given("wait"),
        "carried": _given(jobs, "carried") | given("carried"),
    }


def _about_pins(pins: dict[tuple[int, int], Entry]) -> dict[str, Any]:
    flags = {pair: pin.get("under_way") for pair, pin in pins.items()}
    return {
        "pinned": {pair: (pin["machine"], pin["start"], pin["end"]) for pair, pin in pins.items()},
        "under_way": _flagged(flags) if set(flags.values()) - {None} else None,
    }


def _as_names(jobs: Any) -> list[Any]:
    """A job may be named by a number, which `Instance` would take for an index."""
    each = jobs if isinstance(jobs, list) else [jobs]
    return [str(job) if is_index(job) else job for job in each]


def _check_flag(entry: Entry, key: str) -> Entry:
    if entry.get(key) is not None:
        required(entry, key, bool)
    return entry


def _given(entries: list[Entry], key: str) -> dict[int, Any]:
    return {index: entry[key] for index, entry in enumerate(entries) if entry.get(key) is not None}


def _flagged(flags: dict[Any, Any]) -> list[Any]:
    return [key for key, flag in flags.items() if flag]
