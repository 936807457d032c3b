"""The columns beside a row's job, machine and time: those that count, and those only carried."""

from collections.abc import Callable
from functools import partial
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import listed, option, shown
from fjspf._formats.tables import headings
from fjspf._formats.tables.dates import AmbiguousDateError
from fjspf._formats.tables.fields import Fields
from fjspf._formats.tables.grid import column_letters
from fjspf._formats.tables.job_keys import first_difference, job_names
from fjspf._formats.tables.vocabulary import PRIORITIES, WEIGHTY
from fjspf._model.limits import MAX_WEIGHT

SERIAL_DATES = 36526  # how a spreadsheet counts the year 2000's first day
_SHOWN_AGAIN = ("quantity", "priority", "status", "product")  # a report needs these as they were
_IF_UNUSED = {
    "due": "no job has a due date",
    "weight": "all jobs count alike",
    "priority": "all jobs count alike",
}


def row_facts(fields: Fields) -> dict[str, list[Any]]:
    """For each role that the table has, what each row says, or None."""

    def texts(role: str) -> list[str | None]:
        return [name or None for name in fields.names(role)]

    readers: dict[str, Callable[[str], list[Any]]] = {
        **dict.fromkeys(("release", "ready", "pinned_end"), fields.moments),
        **dict.fromkeys(("now", "pinned_start"), fields.crisp_moments),
        **dict.fromkeys(("setup", "wait"), fields.durations),
        **dict.fromkeys(("machine_position", "count"), fields.numbers),
        **dict.fromkeys(("retired", "under_way", "cancelled"), fields.flags),
        **dict.fromkeys(("family", "predecessor", "status", "members"), texts),
    }
    facts = {role: read(role) for role, read in readers.items() if role in fields.map.roles}
    if "weight" in fields.map.roles:
        fields.map.drop("priority")
    for role, read in (("due", _dues), ("weight", _weights), ("priority", _priorities)):
        if role in fields.map.roles and (values := _if_usable(fields, role, partial(read, fields))):
            facts["weight" if role == "priority" else role] = values
    return facts


def carried_columns(fields: Fields) -> dict[str, list[str]]:
    """The text of the columns that play no part, by heading. The warning names them all."""
    found, body, request = fields.map, fields.body, fields.request
    header = body.table.header
    unused = [column for column in found.columns.unused() if any(body.names(column))]
    harmless = []
    for column in () if body.ours else unused:
        if risk := _risk(header[column], found.columns.meanings[column].role):
            request.concerns.append(f"did not use the column {shown(header[column])}, so {risk}")
        elif found.columns.meanings[column].role not in ("ignore", *_IF_UNUSED):
            harmless.append(column)
    if harmless:
        noun, names = "column" + "s" * (len(harmless) > 1), body.table.describe(harmless)
        request.notes.append(f"ignored the {noun} {names} in planning")
    again = [found.roles[role][0] for role in _SHOWN_AGAIN if role in found.roles]
    return {
        header[column].removeprefix("'") or column_letters(column): body.names(column)
        for column in sorted(unused + again)
    }


def _risk(heading: str, role: str) -> str | None:
    if role == "operator":
        return "the plan may need one operator in two places at once: check it for that"
    is_weighty = bool(set(headings.words(heading)) & set(WEIGHTY.split()) or headings.unit(heading))
    is_weighty = is_weighty or role in ("setup", "wait", "quantity", "count", "shifts", "status")
    if role != "ignore" and role not in _IF_UNUSED and (is_weighty or headings.is_rate(heading)):
        advice = option("columns", "column ROLE=HEADING")
        return f"the plan may leave out time or a limit: give it a role, or ignore, with {advice}"
    return None


def _if_usable(fields: Fields, role: str, read: Callable[[], list[Any]]) -> list[Any] | None:
    """A plan for the makespan needs none of these, so a fault in them is no more than a warning."""
    bare = len(fields.units.bare)
    try:
        values = read()
        jobs = job_names(fields.body, fields.map.roles["job"])
        if rows := first_difference(jobs, ["" if v is None else str(v) for v in values]):
            places = " and ".join(map(fields.body.place, rows))
            raise InputError(f"{places} differ, but are of one job")
    except InputError as error:
        if fields.body.ours or isinstance(error, AmbiguousDateError):
            raise
        fields.request.concerns.append(
            f"did not use the column {shown(fields.map.heading(role))}, so {_IF_UNUSED[role]} "
            f"({error})"
        )
        fields.map.drop(role)
        del fields.units.bare[bare:]
        return None
    return values


def _dues(fields: Fields) -> list[Any]:
    dues = fields.crisp_moments("due", end_of_day=True)
    numbers = [name for name in fields.names("due") if name.replace(".", "", 1).isdecimal()]
    is_dated = "date" in headings.words(fields.map.heading("due"))
    if is_dated and numbers and min(map(float, numbers)) > SERIAL_DATES:
        raise InputError(f"{numbers[0]} looks like a date saved as a number: write 2026-03-02")
    return dues


def _weights(fields: Fields) -> list[Any]:
    if {"kg", "g", "lb", "lbs", "t"} & set(headings.words(fields.map.heading("weight"))):
        raise InputError("it is a mass")
    weights = fields.numbers("weight")
    if bad := [weight for weight in weights if not 0 <= (weight or 0) <= MAX_WEIGHT]:
        raise InputError(f"{listed(bad)} cannot be a weight")
    return weights


def _priorities(fields: Fields) -> list[Any]:
    names, heading = (
        [name.lower() for name in fields.names("priority")],
        fields.map.heading("priority"),
    )
    if set(names) <= {"", *PRIORITIES}:
        way = ", ".join(f"{name} as {PRIORITIES[name]}" for name in PRIORITIES if name in names)
        fields.request.notes += [f"weighed {shown(heading)}: {way}"] * any(names)
        return list(map(PRIORITIES.get, names))
    ranks = fields.numbers("priority")
    known = [rank for rank in ranks if rank is not None] or [1]
    if not max(known) - min(known) < MAX_WEIGHT:
        raise InputError("its numbers are too far apart")
    fields.request.concerns.append(
        f"took {shown(min(known))} for the most urgent {shown(heading)}; if a higher number is "
        f"more urgent, set {option('columns', f'column weight={heading}')}"
    )
    return [None if rank is None else max(known) + 1 - rank for rank in ranks]
