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


class ChangeRow(TypedDict):
    """An entry of `changes`."""

    job_name: str
    operation_name: str
    kinds: list[Literal["machine", "resources", "order"]]
    old_machine: str
    old_start: Moment
    old_resources: list[str]
    old_setup_resources: list[str]
    new_machine: str
    new_start: Moment
    new_resources: list[str]
    new_setup_resources: list[str]


class FinishRow(TypedDict):
    """An entry of `finishes`."""

    job_name: str
    old_finish: Moment
    new_finish: Moment
    due: Moment


class LatestStartRow(TypedDict):
    """An entry of `Schedule.latest_starts`."""

    job: int
    operation: int
    job_name: str
    operation_name: str
    start: Moment
    latest_start: Moment
    safe_start: Moment


Reason = Literal[
    "past",
    "release",
    "earliest",
    "locks",
    "work",
    "setups",
    "waits",
    "closed",
    "machines",
    "resources",
    "parts",
]


class QueueRow(TypedDict):
    """An entry of an `Explanation`'s `queues`."""

    kind: Literal["machine", "resource", "part"]
    name: str
    time: float
    behind: dict[str, float]
    down: float


class Explanation(TypedDict):
    """What `Schedule.explain` returns."""

    job: int
    job_name: str
    finish: float
    times: dict[Reason, float]
    queues: list[QueueRow]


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
