"""The columns beside a row's job, machine and time, such as its setup or its due date."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import listed, shown
from fjspf._formats.tables.meaning.job_keys import first_difference, job_names
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.statuses import read_statuses
from fjspf._formats.tables.values.cells import Time
from fjspf._formats.tables.values.dates import AmbiguousDateError
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import ALL_ROLES
from fjspf._formats.tables.words.vocabulary import PRIORITIES
from fjspf._model.clock import PLACES
from fjspf._model.limits import MAX_WEIGHT

_IF_UNUSED = {
    "due": "no job has a due date",
    "weight": "all jobs count alike",
    "priority": "all jobs count alike",
}


def row_facts(fields: Fields) -> dict[str, list[Any]]:
    """For each role that the table has, what each row says, or None."""
    facts = {
        name: getattr(fields, role.cells)(name)
        for name, role in ALL_ROLES.items()
        if role.of and role.cells and name in fields.map.roles
    }
    if "status" in fields.map.roles:
        facts["status"] = read_statuses(fields)
    if moves := facts.pop("move", None):  # it holds no machine either
        facts["wait"] = list(map(_added, facts.get("wait", [None] * fields.size), moves))
    if "weight" in fields.map.roles:
        fields.map.drop("priority")
    for role, read in (("due", _dues), ("weight", _weights), ("priority", _priorities)):
        if role in fields.map.roles and (values := _if_usable(fields, role, partial(read, fields))):
            facts["weight" if role == "priority" else role] = values
    return facts


def _added(wait: Time | None, move: Time | None) -> tuple[float, ...] | None:
    if wait is None or move is None:
        return wait or move
    return tuple(round(x + y, PLACES) for x, y in zip(wait, move, strict=True))


def _if_usable(fields: Fields, role: str, read: Callable[[], list[Any]]) -> list[Any] | None:
    """A plan for the makespan needs none of these, so a fault in them is no more than a warning."""
    said = len(fields.request.concerns)
    try:
        with fields.units.on_trial():
            values = read()
            jobs = job_names(fields.body, fields.map.roles["job"])
            if rows := first_difference(jobs, ["" if v is None else str(v) for v in values]):
                places = " and ".join(map(fields.body.place, rows))
                raise InputError(f"{places} differ, but are of one job: keep one value")
    except InputError as error:
        if fields.body.ours or isinstance(error, AmbiguousDateError):
            raise
        del fields.request.concerns[said:]
        fields.request.concerns.append(
            f"did not use the column {shown(fields.map.heading(role))}, so {_IF_UNUSED[role]} "
            f"({error})"
        )
        fields.map.refused.update(fields.map.roles[role])
        fields.map.drop(role)
        return None
    return values


def _dues(fields: Fields) -> list[Any]:
    dues = fields.crisp_moments("due", end_of_day=True)
    if doubt := fields.date_as_number("due"):
        raise InputError(doubt)
    return dues


def _weights(fields: Fields) -> list[Any]:
    if {"kg", "g", "lb", "lbs", "t"} & set(headings.words(fields.map.heading("weight"))):
        raise InputError("it is a mass")
    weights = fields.numbers("weight")
    if bad := [weight for weight in weights if not 0 <= (weight or 0) <= MAX_WEIGHT]:
        raise InputError(f"{listed(bad)} cannot be a weight")
    return weights


def _priorities(fields: Fields) -> list[Any]:
    names = [name.lower() for name in fields.names("priority")]
    heading = fields.map.heading("priority")
    if set(names) <= {"", *PRIORITIES}:
        way = ", ".join(f"{name} as {PRIORITIES[name]}" for name in PRIORITIES if name in names)
        fields.request.notes += [f"weighed {shown(heading)}: {way}"] * any(names)
        return list(map(PRIORITIES.get, names))
    ranks = fields.numbers("priority")
    if any(rank is not None and not 0 <= rank <= 10 for rank in ranks):
        raise InputError("a priority is from 0, the most urgent, to 10")
    return [None if rank is None else 11 - rank for rank in ranks]
