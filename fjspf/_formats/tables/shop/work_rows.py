"""What the rows of a table of operations say, in one form for both shapes."""

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from fjspf._errors import InputError
from fjspf._formats.request import option, shown
from fjspf._formats.tables.meaning.body import filled_down
from fjspf._formats.tables.meaning.evidence import LIST_THEM
from fjspf._formats.tables.meaning.job_keys import (
    RowKeys,
    check_alternatives,
    first_difference,
    job_names,
)
from fjspf._formats.tables.shop.fields import Fields, Flags
from fjspf._formats.tables.shop.quantities import processing_times
from fjspf._formats.tables.shop.row_facts import row_facts
from fjspf._formats.tables.shop.statuses import Stage
from fjspf._formats.tables.shop.unused import carried_columns, warn_of_unused
from fjspf._formats.tables.shop.work import Work, first_rows
from fjspf._formats.tables.sources.grid import is_blank
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import DURATIONS
from fjspf._model.arrays import Floats

_MAY_DIFFER = ("ignore", "machine", "operator", "start", "end", "unit", *DURATIONS)


def read_work(fields: Fields, counted: bool) -> Work:
    """The table is `counted` if its own quantities are those of the jobs."""
    found, body = fields.map, fields.body
    if not fields.size:
        raise InputError("the table has a header but no operations")
    key, machines = found.roles["job"], fields.names("machine")
    times, pieces = _times(fields)
    alone = _rows_of_machines(fields, times)
    jobs, steps = job_names(body, key), _steps(fields, alone)
    if alone:
        jobs = ["" if row in alone else job for row, job in enumerate(jobs)]
    if jobs.count("") > len(alone):
        row = next(row for row, job in enumerate(jobs) if not job and row not in alone)
        raise _missing(fields, row, key[0], "job")
    if "machine" in found.roles and machines[0] == "":  # no operation is before it, to wait after
        raise _missing(fields, 0, found.roles["machine"][0], "machine")
    facts = row_facts(fields)
    if "step" in found.roles:
        facts["label"] = [name or None for name in fields.names("operation")]
    warn_of_unused(fields)
    work = Work(body.place, jobs, steps, machines, times, facts, carried_columns(fields))
    if not body.ours:
        _check_other_columns(work, fields)
    if pieces.any() and counted:
        facts["quantity"] = fields.numbers("quantity")
    if found.machines:
        work, pieces = _lengthened(work, pieces, fields)
    if pieces.any():
        work.facts["pieces"] = pieces.tolist()
    return work


def _times(fields: Fields) -> tuple[Floats, Floats]:
    """As `processing_times`. Those of a wide table have a second axis, for the machine."""
    if not fields.map.machines:
        return processing_times(fields, fields.map.roles["time"])
    try:
        parts = [processing_times(fields, span) for span in fields.map.machines.values()]
    except InputError as error:
        raise InputError(f"{error}; if that column is no machine, {LIST_THEM}") from None
    times, pieces = (np.stack(each, axis=1) for each in zip(*parts, strict=True))
    return times, pieces


def _check_other_columns(work: Work, fields: Fields) -> None:
    """A column with no part in the plan may show that rows were put together wrongly."""
    found, body = fields.map, fields.body
    others = [
        c for c in found.columns.unused() if found.columns.meanings[c].role not in _MAY_DIFFER
    ]
    if "operation" not in found.roles:
        if varied := [c for c in others if first_difference(work.jobs, body.names(c))]:
            fields.request.concerns.append(
                f"took each row for its job's next operation; if {body.table.describe(varied)} "
                "numbers the steps or tells jobs apart, give it that role with "
                + option("columns", "column ROLE=HEADING")
            )
    elif others := others + list(found.roles.get("quantity", ())):
        operations: list[Hashable] = list(zip(work.jobs, work.steps, strict=True))
        for row, status in enumerate(work.facts.get("status", ())):
            if status and status.stage == Stage.INACTIVE:
                operations[row] = row  # it is no one's alternative
        rows = RowKeys(work.jobs, operations, work.machines)
        check_alternatives(body, found.roles["job"], rows, others, fields.request)


def _missing(fields: Fields, row: int, column: int, what: str) -> InputError:
    return InputError(f"{fields.body.cell(row, column)}: the {what} is missing")


def _rows_of_machines(fields: Fields, times: Floats) -> set[int]:
    """The rows that describe machines and no work."""
    roles, body = fields.map.roles, fields.body
    jobs, steps = fields.names("job"), fields.names("step" if "step" in roles else "operation")
    if fields.map.machines:
        unnumbered = (row for row, step in enumerate(steps) if not step)
        return {row for row in unnumbered if headings.meaning(jobs[row]).role == "ready"}
    rows = set()
    for row in np.flatnonzero(np.isnan(times[:, 0])).tolist():
        if all(is_blank(body.columns[column][row]) for column in roles["time"]):
            if jobs[row] or steps[row] or not (body.ours or {"ready", "retired"} & set(roles)):
                raise _missing(fields, row, roles["time"][0], "time")
            rows.add(row)
    return rows


def _steps(fields: Fields, alone: set[int]) -> list[str]:
    roles = fields.map.roles
    if "operation" not in roles:  # the rows give the order
        for row, names in enumerate(zip(fields.names("job"), fields.names("machine"), strict=True)):
            if not any(names):
                raise _missing(fields, row, roles["machine"][0], "machine")
        counts: dict[str, int] = {}
        steps = []
        for job in job_names(fields.body, roles["job"]):
            counts[job] = counts.get(job, 0) + 1
            steps.append(str(counts[job]))
        return steps
    role = "step" if "step" in roles else "operation"
    steps, jobs, machines = fields.names(role), fields.names("job"), fields.names("machine")
    for row, step in enumerate(steps) if "" in steps else ():
        if not step and row not in alone and (jobs[row] or not machines[row] or not row):
            raise _missing(fields, row, roles[role][0], "operation")
    return filled_down(steps)


def _lengthened(work: Work, pieces: Floats, fields: Fields) -> tuple[Work, Floats]:
    """A wide table's rows, each as one row for every machine that it gives a time."""
    names, times = list(fields.map.machines), work.times
    usable = ~np.isnan(times[:, :, 0])
    _check_repeats(work, usable)
    usable[~usable.any(axis=1), 0] = True  # it stays, to be refused by name
    places = np.flatnonzero(usable)
    rows, machines = np.divmod(places, len(names))
    work = replace(work, machines=[], times=times[:0, 0]).take(rows.tolist())
    work.machines = np.array(names, dtype=object).take(machines).tolist()
    work.times = times.reshape(-1, 3).take(places, axis=0)
    if "" in work.jobs:
        pairs = zip(work.jobs, map(tuple, work.times.tolist()), strict=True)
        work.facts["ready"] = [None if job or time[0] != time[0] else time for job, time in pairs]
    return work, pieces.take(places)


def _check_repeats(work: Work, usable: Flags) -> None:
    firsts = first_rows(work.jobs, work.steps)
    for row in np.flatnonzero(firsts != np.arange(len(firsts))).tolist():
        if work.jobs[row] and (usable[row] != usable[firsts[row]]).any():
            raise InputError(
                f"{work.place(row)}: job {shown(work.jobs[row])}, operation "
                f"{shown(work.steps[row])} has other machines in {work.place(firsts[row])}, "
                "which conflicts with this duplicate"
            )
