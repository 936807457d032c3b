"""What the rows of a table of operations say, in one form for both shapes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fjspf._errors import InputError
from fjspf._formats.request import option, shown
from fjspf._formats.tables import headings
from fjspf._formats.tables.body import filled_down
from fjspf._formats.tables.fields import Fields
from fjspf._formats.tables.grid import is_blank
from fjspf._formats.tables.job_keys import check_alternatives, job_names
from fjspf._formats.tables.side_columns import carried_columns, row_facts
from fjspf._model.arrays import Floats


@dataclass
class Work:
    """A row for each operation and machine cell. One with no job is about the machine alone."""

    place: Callable[[int], str]
    jobs: list[str]
    steps: list[str]
    machines: list[str]  # blank for a step that is only a wait
    times: Floats  # NaN where the machine cannot do it
    facts: dict[str, list[Any]]  # by role, with None where a row says nothing
    carried: dict[str, list[str]]  # by heading

    def take(self, rows: Sequence[int]) -> "Work":
        def of(values: list[Any]) -> list[Any]:
            return list(map(values.__getitem__, rows))

        return Work(
            lambda row: self.place(rows[row]),
            of(self.jobs),
            of(self.steps),
            of(self.machines),
            self.times[list(rows)],
            {role: of(values) for role, values in self.facts.items()},
            {heading: of(values) for heading, values in self.carried.items()},
        )


def read_work(fields: Fields) -> Work:
    found, body = fields.map, fields.body
    if not fields.size:
        raise InputError("the table has a header but no operations")
    key, machines = found.roles["job"], fields.names("machine")
    is_exact = "time" in found.roles and is_per_piece(fields)  # rounded once it is multiplied
    times = np.zeros((fields.size, 3)) if found.machines else fields.times("time", exact=is_exact)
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
    carried = carried_columns(fields)
    if not body.ours and (others := [c for c in found.columns.unused() if _may_differ(fields, c)]):
        operations = list(zip(jobs, steps, strict=True))
        check_alternatives(body, key, operations, machines, others, fields.request)
    work = Work(body.place, jobs, steps, machines, times, facts, carried)
    return _lengthened(work, fields) if found.machines else work


def is_per_piece(fields: Fields) -> bool:
    if fields.request.per_piece is not None:
        return fields.request.per_piece
    header = fields.body.table.header
    spans = [fields.map.roles.get("time", ()), *fields.map.machines.values()]
    return any(headings.per_piece(header[column]) for span in spans for column in span)


def _may_differ(fields: Fields, column: int) -> bool:
    meaning = fields.map.columns.meanings[column]
    return meaning.role not in ("ignore", "machine", "time", "operator", "start", "end")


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


def _lengthened(work: Work, fields: Fields) -> Work:
    """A wide table's rows, each as one row for every machine that it gives a time."""
    names = list(fields.map.machines)
    is_exact = is_per_piece(fields)
    try:
        parts = [fields.times("time", span, is_exact) for span in fields.map.machines.values()]
    except InputError as error:
        advice = f"list the machines with {option('machine_columns')}"
        raise InputError(f"{error}; if that column is no machine, {advice}") from None
    times = np.stack(parts, axis=1)
    usable = ~np.isnan(times[:, :, 0])
    zeros = int((times[times[:, :, 2].any(axis=1), :, 2] == 0).sum())
    if usable.all() and zeros > 1:
        fields.request.concerns.append(
            f"took {zeros} zeros for times; a machine that cannot be used needs a blank or -"
        )
    first: dict[tuple[str, str], int] = {}
    for row, (job, step) in enumerate(zip(work.jobs, work.steps, strict=True)):
        earlier = first.setdefault((job, step), row)
        if job and earlier != row and (usable[earlier] != usable[row]).any():
            raise InputError(
                f"{work.place(row)}: job {shown(job)}, operation {shown(step)} has other "
                f"machines in {work.place(earlier)}, which conflicts with this duplicate"
            )
    usable[~usable.any(axis=1), 0] = True  # it stays, to be refused by name
    rows, machines = np.nonzero(usable)
    work = work.take(rows.tolist())
    work.machines, work.times = list(map(names.__getitem__, machines.tolist())), times[usable]
    if "" in work.jobs:
        pairs = zip(work.jobs, map(tuple, work.times.tolist()), strict=True)
        work.facts["ready"] = [None if job or time[0] != time[0] else time for job, time in pairs]
    return work
