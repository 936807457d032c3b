"""What rescheduling returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from fjspf._solvers.result import Result


class Move(NamedTuple):
    """An operation that changed machine. All four are names, because indices may shift."""

    job: str
    operation: str
    old_machine: str
    new_machine: str


@dataclass(frozen=True, repr=False, kw_only=True)
class Rescheduled(Result):
    """What `reschedule` returns: a `Result` whose schedule is the whole plan, past work included.

    `moved` has a (job, operation, old_machine, new_machine) of names for each change of machine.
    Under `hold_until`, `held` names each (job, operation) that kept its machine and its place.
    `let_go` names those that a breakdown, a later release or a new predecessor has set free.
    """

    moved: tuple[Move, ...]
    held: tuple[tuple[str, str], ...] = ()
    let_go: tuple[tuple[str, str], ...] = ()
    applied: tuple[Any, ...] = ()
    log: Any = None

    def __repr__(self) -> str:
        now = self.schedule.instance.now
        return f"{super().__repr__()[:-1]}; rescheduled at {now}, {len(self.moved)} moved>"
