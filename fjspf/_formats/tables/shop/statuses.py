"""Statuses and yes-or-no columns such as Active, and the work that they leave to plan."""

from enum import IntEnum
from typing import NamedTuple

from fjspf._errors import InputError
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables.meaning.job_keys import job_names
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.work import Work, stated
from fjspf._formats.tables.values.cells import NO, YES
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import ALL_ROLES, JOB, roles_of
from fjspf._formats.tables.words.vocabulary import CLOSED, CLOSED_CODES, INACTIVE, OPEN


class Stage(IntEnum):
    """Of two that are said of one row, the higher counts."""

    OPEN = 0
    UNKNOWN = 1
    CLOSED = 2  # the operation, on all its machines
    INACTIVE = 3  # this row alone, so another machine may still do it


class Status(NamedTuple):
    stage: Stage
    text: str
    heading: str


def read_statuses(fields: Fields) -> list[Status | None]:
    columns = [_column(fields, column) for column in fields.map.roles["status"]]
    return list(map(furthest, *columns))


def furthest(*statuses: Status | None) -> Status | None:
    return max(filter(None, statuses), default=None)


def of_whole_job(status: Status | None) -> Status | None:
    """That a job is open says nothing of any one of its operations."""
    return status if status and status.stage != Stage.OPEN else None


def _column(fields: Fields, column: int) -> list[Status | None]:
    heading, texts = fields.body.table.header[column], fields.body.names(column)
    known = {text: Status(_stage(text, heading), text, heading) for text in set(texts) if text}
    if headings.switch(heading) == "active" and {s.stage for s in known.values()} == {Stage.OPEN}:
        known[""] = Status(Stage.UNKNOWN, "", heading)  # beside ticks, a blank may mean no
    statuses = list(map(known.get, texts))
    if not {"order", "job", "wo"} & set(headings.words(heading)):
        return statuses
    jobs = job_names(fields.body, fields.map.roles["job"])
    first = {job: status for job, status in zip(jobs, statuses, strict=True) if status}
    return [of_whole_job(own or first.get(job)) for job, own in zip(jobs, statuses, strict=True)]


def _stage(text: str, heading: str) -> Stage:
    word = headings.bare(text)
    if (switch := headings.switch(heading)) and text.lower() in YES | NO:
        if (text.lower() in YES) == (switch == "active"):
            return Stage.OPEN
        word = "inactive" if switch == "active" else switch
    if word in INACTIVE:
        return Stage.INACTIVE
    if word in CLOSED or CLOSED_CODES.intersection(headings.words(text)):
        return Stage.CLOSED
    return Stage.OPEN if word in OPEN else Stage.UNKNOWN


def still_open(work: Work, request: Request) -> Work:
    """Without the rows whose status says that they need no planning."""
    if "status" not in work.facts:
        return work
    statuses: list[Status | None] = work.facts["status"]
    rows = _open_rows(work, statuses)
    distinct = sorted(filter(None, set(statuses)))
    if odd := [status for status in distinct if status.stage == Stage.UNKNOWN]:
        request.concerns.append(
            f"planned work with {_described(odd)} in full, though it may be under way or on "
            "hold: delete or shorten what is not to be done"
        )
    if not (over := [status for status in distinct if status.stage >= Stage.CLOSED]):
        return work
    ignored = ",".join(dict.fromkeys(status.heading for status in over))
    advice = f"to plan them too, set {option('columns', f'column ignore={ignored}')}"
    if not rows:
        raise InputError(f"all rows are left out for {_described(over)}: {advice}")
    request.concerns.append(
        f"left out {len(statuses) - len(rows)} of {len(statuses)} rows for "
        f"{_described(over)}: {advice}"
    )
    for role in roles_of(JOB):  # these may stand on a job's first row alone
        if ALL_ROLES[role].keyword and role in work.facts:
            known = stated(role, work.jobs, work.facts[role], work.place)
            work.facts[role] = list(map(known.get, work.jobs))
    return work.take(rows)


def _open_rows(work: Work, statuses: list[Status | None]) -> list[int]:
    stages = [Stage.UNKNOWN if status is None else status.stage for status in statuses]
    operations = list(zip(work.jobs, work.steps, strict=True))
    words = {Stage.OPEN: "open", Stage.CLOSED: "closed"}
    said = stated("status", operations, list(map(words.get, stages)), work.place)
    return [
        row
        for row, operation in enumerate(operations)
        if stages[row] != Stage.INACTIVE and said.get(operation) != "closed"
    ]


def _described(statuses: list[Status]) -> str:
    texts = list(dict.fromkeys(status.text for status in statuses))
    columns = " or ".join(map(shown, dict.fromkeys(status.heading for status in statuses)))
    return f"the status {listed(texts, 60)} under {columns}"
