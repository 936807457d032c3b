"""The keys of the plain dicts that a `Schedule` hands out, for type checkers."""

from typing import Any, Literal, NotRequired, TypedDict

# A date if the shop has a start, and otherwise a number. A union would make a type checker refuse
# even `row["end"] - row["start"]`.
Moment = Any


class _Operation(TypedDict):
    job: int
    operation: int
    machine: int
    job_name: str
    operation_name: str
    machine_name: str
    setup_resources: NotRequired[list[str]]
    resources: NotRequired[list[str]]


class RecordRow(_Operation):
    """An entry of `Schedule.records`."""

    start_a: float
    start_b: float
    start_c: float
    end_a: float
    end_b: float
    end_c: float


class TimetableRow(_Operation):
    """An entry of `Schedule.timetable`."""

    start: Moment
    end: Moment
    setup_start: Moment
    setup_end: Moment
    state: Literal["planned", "under way", "done"]


class LoadRow(TypedDict):
    """An entry of `Schedule.loads`."""

    kind: Literal["machine", "resource"]
    name: str
    available: float
    work: float
    setups: float
    idle: float
    load: float | None
    lateness: float
