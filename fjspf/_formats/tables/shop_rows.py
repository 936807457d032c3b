"""Gathers what the rows of a table say, in whatever order they come, into an instance."""

import re
from collections.abc import Hashable
from functools import cache
from itertools import pairwise
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.draft import Draft
from fjspf._formats.request import listed, lookalikes, shown
from fjspf._formats.tables.cells import Time
from fjspf._formats.tables.grid import Grid
from fjspf._formats.tables.ordering import machine_order, step_order
from fjspf._model.instance import Instance
from fjspf._model.limits import MAX_MACHINES, MAX_OPERATIONS, check_size


class Operation:
    __slots__ = ("label", "last_row", "row", "times")

    def __init__(self, row: int) -> None:
        self.row = self.last_row = row
        self.label = ""
        self.times: dict[str, tuple[Time, int]] = {}  # by machine, with the row that gave it


class ShopRows:
    """Whatever is said twice must be the same both times."""

    def __init__(self, grid: Grid) -> None:
        self.jobs: dict[str, dict[str, Operation]] = {}
        self.doubts: list[str] = []  # likely slips, which `build` finds
        self._grid = grid
        self.machines: dict[str, None] = {}
        self._operations = 0
        self._facts: dict[str, dict[Any, tuple[Any, int]]] = {}

    def add_machine(self, machine: str) -> None:
        self.machines[machine] = None
        if len(self.machines) > MAX_MACHINES:
            check_size(machines=len(self.machines))

    def operation(self, row: int, job: str, step: str, label: str) -> Operation:
        steps = self.jobs.get(job) or self.jobs.setdefault(job, {})
        if (operation := steps.get(step)) is None:
            operation = steps[step] = Operation(row)
            self._operations += 1
            if self._operations > MAX_OPERATIONS:
                raise InputError(
                    f"{self._grid.place(row)}: the operations pass the limit of {MAX_OPERATIONS:,}"
                )
        operation.last_row = row
        if label and label != operation.label:
            if operation.label:
                what = f"the name of job {shown(job)}, step {shown(step)}"
                raise self._conflict(row, what, label, (operation.label, operation.row))
            operation.label = label
        return operation

    def add_time(self, row: int, operation: Operation, machine: str, time: Time) -> None:
        known = operation.times.setdefault(machine, (time, row))
        if known[0] != time:
            raise self._conflict(row, f"this operation's time on {shown(machine)}", time, known)

    def state(self, row: int, fact: str, subject: Hashable, value: object) -> None:
        """Records a fact such as the "release time" of a job, unless its value is None."""
        if value is not None:
            known = self._facts.setdefault(fact, {}).setdefault(subject, (value, row))
            if known[0] != value:
                what = f"the {fact} of {shown(subject)}" if subject else fact
                raise self._conflict(row, what, value, known)

    def build(self, sort_machines: bool) -> Instance:
        if not self.jobs:
            raise InputError("the table has a header but no operations")
        machines = machine_order(list(self.machines)) if sort_machines else list(self.machines)
        positions = self._values("position")
        machines.sort(key=lambda machine: positions.get(machine, float("inf")))
        index_of = {machine: index for index, machine in enumerate(machines)}
        draft, names, pinned = Draft(self._grid.place), [], {}
        pins, progress, under_way = self._values("pin"), self._values("progress"), []
        order_of = cache(step_order)  # most jobs share their steps' names
        for index, (job, steps) in enumerate(self.jobs.items()):
            keys, operations = tuple(steps), list(steps.values())
            labels = tuple(operation.label for operation in operations)
            try:
                order = order_of(keys) or order_of(labels) or self._row_order(job, steps)
            except InputError as error:
                raise InputError(f"{self._grid.place(operations[0].row)}: {error}") from None
            usable = all(labels) and len(set(labels)) == len(labels)
            names.append([(labels if usable else keys)[place] for place in order])
            draft.start_job()
            for step, place in enumerate(order):
                times = operations[place].times
                parts = [part for time, _ in times.values() for part in time]
                draft.add(operations[place].row, map(index_of.__getitem__, times), parts)
                if pins and (job, keys[place]) in pins:
                    pinned[index, step] = pins[job, keys[place]]
                    under_way += [(index, step)] * progress.get((job, keys[place]), False)
        self._doubt_names()
        return draft.build(
            len(machines),
            job_names=list(self.jobs),
            machine_names=machines,
            operation_names=names,
            release_times=self._values("release time"),
            ready_times=self._values("ready time"),
            now=self._values("now").get("", 0),
            pinned=pinned,
            under_way=under_way if progress else None,
            cancelled=[job for job, gone in self._values("cancellation").items() if gone],
            retired=[machine for machine, down in self._values("retirement").items() if down],
        )

    def _row_order(self, job: str, steps: dict[str, Operation]) -> range:
        """For steps without numbers, where a name that comes again may mean a second visit."""
        for (step, operation), (_, following) in pairwise(steps.items()):
            if operation.last_row > following.row and not self.doubts:
                self.doubts.append(
                    f"took {shown(step)} in {self._grid.place(operation.last_row)} for the same "
                    f"operation as in {self._grid.place(operation.row)}; if job {shown(job)} "
                    "comes back to it, number the steps in a step column"
                )
        return range(len(steps))

    def _doubt_names(self) -> None:
        if alike := lookalikes(self.jobs) + lookalikes(self.machines):
            self.doubts.append(
                f"kept apart names that differ only in case or spaces: {listed(alike)}"
            )
        for name in self.machines:
            parts = re.split(r" ?[,;/|] ?", name)
            if len(parts) > 1 and any(part in self.machines for part in parts):
                self.doubts.append(f"took {shown(name)} for one machine; a choice needs a row each")
                break

    def _values(self, fact: str) -> dict[Any, Any]:
        return {subject: value for subject, (value, _) in self._facts.get(fact, {}).items()}

    def _conflict(self, row: int, what: str, value: object, known: tuple[Any, int]) -> InputError:
        return InputError(
            f"{self._grid.place(row)}: {what} is {_show(value)}, which conflicts with "
            f"{_show(known[0])} in {self._grid.place(known[1])}"
        )


def _show(value: object) -> str:
    return f"({', '.join(map(_show, value))})" if isinstance(value, tuple) else shown(value)
