"""Schedules as JSON documents."""

import math
from typing import Any

from fjspf._checks import check_number
from fjspf._errors import InputError, at
from fjspf._formats.capacity import SOFT
from fjspf._formats.json.instance_reading import instance_from_json
from fjspf._formats.json.instance_writing import instance_to_json
from fjspf._formats.json.syntax import required, version_of
from fjspf._formats.request import Request, shown
from fjspf._formats.versions import AIM, aim_of, version_for
from fjspf._model.instance import Instance, data_of
from fjspf._model.objectives import MAKESPAN
from fjspf._model.schedule import Schedule
from fjspf._model.tfn import as_tfn


def schedule_to_json(schedule: Schedule) -> dict[str, Any]:
    version = max(version_for(schedule.instance), 2 if aim_of(schedule) else 1)
    cost = (
        {"objective": schedule.objective, **aim_of(schedule), "value": schedule.value}
        if version > 1
        else {}
    )
    return {
        "version": version,
        **cost,
        "max_rule": schedule.max_rule,
        "makespan": schedule.makespan,
        "guaranteed": schedule.guaranteed,
        "sequences": schedule.sequences,
        "records": schedule.records(),
        "instance": instance_to_json(schedule.instance),
    }


def schedule_from_json(
    document: Any, instance: Instance | None, objective: str | None, request: Request
) -> Schedule:
    """The schedule as the document states it. `objective` is for one that states none."""
    cost = document if version_of(document) > 1 else {}
    sequences = required(document, "sequences", list)
    if instance is None:
        instance = instance_from_json(document, request)
    elif "instance" in document and not _is_same(instance_from_json(document, request), instance):
        request.notes.append("ignored the instance saved with the plan, as the given one differs")
    aim = {"objective": objective or MAKESPAN} | {key: cost[key] for key in AIM if key in cost}
    schedule = Schedule(instance, sequences, document.get("max_rule"), **aim)
    _check_times(document, schedule, request)
    if "value" in cost:
        _check_value(cost["value"], schedule)
    return schedule


def _is_same(saved: Instance, given: Instance) -> bool:
    """A shop of version 1 could not hold due times and the like, so it may lack them."""
    if saved == given or version_for(saved) > 1:
        return saved == given
    details = data_of(given).details
    return set(details.past_version_1) <= set(SOFT) and saved == given.replace(
        **dict.fromkeys(SOFT)
    )


def _check_times(document: dict[str, Any], schedule: Schedule, request: Request) -> None:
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


def _check_value(stated: Any, schedule: Schedule) -> None:
    # Another program's sum of floats may differ from our exact one in its last digits.
    if not math.isclose(check_number("value", stated, -math.inf), schedule.value, rel_tol=1e-12):
        raise InputError(
            f"it states the value {shown(stated)} for the objective {schedule.objective!r}, "
            f"but its order gives {shown(schedule.value)}"
        )


def _timings(records: Any) -> list[dict[str, Any]] | None:
    """Records without their names, which a given instance may spell in its own way."""
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        return None
    return [{k: v for k, v in record.items() if not k.endswith("_name")} for record in records]
