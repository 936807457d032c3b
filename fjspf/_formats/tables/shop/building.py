"""Builds an instance from rows of work, in whatever order they come. It guesses nothing."""

from collections.abc import Collection
from functools import cache
from itertools import chain, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjspf._errors import InputError, OperationError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.shop.row_details import RowDetails
from fjspf._formats.tables.shop.work import Work, conflict
from fjspf._formats.tables.values.machines import Groups
from fjspf._formats.tables.values.ordering import step_order
from fjspf._model.data import ShopData
from fjspf._model.instance import Instance, instance_of
from fjspf._model.limits import check_size
from fjspf._model.options import Options

RowIndices = NDArray[np.intp]

_ADVICE = f"add a column that tells the jobs apart to {option('columns', 'column job=A,B')}"


class Builder:
    """An operation is known by its first row. `cells` gives the machines that each cell means."""

    def __init__(self, work: Work, cells: Groups, machines: list[str], request: Request) -> None:
        self.work, self.cells, self.machines, self.request = work, cells, machines, request
        self.jobs: dict[str, dict[str, int]] = {job: {} for job in dict.fromkeys(work.jobs)}
        steps = map(self.jobs.__getitem__, work.jobs)
        self.first = list(map(dict.setdefault, steps, work.steps, range(len(work.jobs))))
        self.labels = self._labels()
        self.names: list[list[str]] = []
        self.chains: list[list[int]] = []
        self.outside: dict[int, list[int]] = {}  # after an operation, the steps with no machine
        self.unnumbered: set[str] = set()  # jobs whose steps run in the order of their rows
        self._order_steps()

    def build(self, gone: Collection[str], **details: Any) -> Instance:
        """`gone` are jobs that are complete, and so hold no other back."""
        order = list(chain.from_iterable(self.chains))
        check_size(operations=len(order), machines=len(self.machines))
        options = self._options(order)
        if self.work.facts or self.work.carried or self.outside:
            more = RowDetails(self.work, self.cells, self.first, self.chains)
            is_meant = "predecessor" in self.request.columns
            details |= more.of_jobs(gone, is_meant) | more.of_operations(self.outside)
            self.request.concerns += more.doubts
        details |= {"job_names": list(self.jobs), "operation_names": self.names}
        try:
            size = len(self.machines)
            return instance_of(ShopData(options, size, machine_names=self.machines, **details))
        except OperationError as error:
            row = self.chains[error.job][error.operation]
            raise InputError(f"{self.work.place(row)}: {error}") from None

    def _labels(self) -> dict[int, str]:
        labels: dict[int, str] = {}
        for row, label in enumerate(self.work.facts.get("label", ())):
            if label and (known := labels.setdefault(self.first[row], label)) != label:
                raise InputError(
                    f"{self.work.place(row)}: {shown(label)} has the same step or Sequence number "
                    f"as {shown(known)} in {self.work.place(self.first[row])}, which conflicts "
                    "with it: number them apart or, if they run side by side, make each a job and "
                    "name both in a predecessor column. If that number tells jobs apart, say so "
                    f"with {option('columns', 'column job=ORDER,NUMBER')}"
                )
        return labels

    def _order_steps(self) -> None:
        work, order_of = self.work, cache(step_order)  # most jobs share their steps' names
        has_waits = "" in self.cells
        for job, steps in self.jobs.items():
            keys, rows = tuple(steps), list(steps.values())
            labels = tuple(map(self.labels.get, rows, repeat(""))) if self.labels else ("",)
            try:
                order = order_of(keys) or order_of(labels)
            except InputError as error:
                raise InputError(f"{work.place(rows[0])}: {error}") from None
            if order is None:
                self.unnumbered.add(job)
            places = order or list(range(len(keys)))
            places = self._on_machines(places, rows) if has_waits else places
            names = labels if all(labels) and len(set(labels)) == len(labels) else keys
            self.names.append([names[place] for place in places])
            self.chains.append([rows[place] for place in places])

    def _on_machines(self, places: list[int], rows: list[int]) -> list[int]:
        kept: list[int] = []
        for place in places:
            if self.work.machines[rows[place]]:
                kept.append(place)
            elif kept:
                self.outside.setdefault(rows[kept[-1]], []).append(rows[place])
            else:
                raise InputError(f"{self.work.place(rows[place])}: the machine is missing")
        return kept

    def _options(self, order: list[int]) -> Options:
        work = self.work
        for row, cell in enumerate(work.machines) if "" in self.cells else ():
            if self.first[row] != row and not (cell and work.machines[self.first[row]]):
                raise InputError(
                    f"{work.place(self.first[row] if cell else row)}: the machine is missing"
                )
        rows, machines = self._choices()
        position = np.zeros(len(work.jobs), dtype=np.intp)
        position[order] = np.arange(len(order))
        keys = position[np.fromiter(self.first, np.intp)[rows]] * len(self.machines) + machines
        usable = ~np.isnan(work.times[:, 0]).take(rows)
        rows, keys = self._once_each(rows[usable], keys[usable])
        operations, machines = np.divmod(keys, len(self.machines))
        sizes = np.bincount(operations, minlength=len(order))
        return Options(list(map(len, self.chains)), sizes, machines, work.times.take(rows, axis=0))

    def _choices(self) -> tuple[RowIndices, RowIndices]:
        """For each machine of each row's cell, the row and the machine."""
        index_of = {name: index for index, name in enumerate(self.machines)}
        code_of = {cell: code for code, cell in enumerate(self.cells)}
        codes = np.fromiter(map(code_of.__getitem__, self.work.machines), np.intp)
        sizes = np.fromiter(map(len, self.cells.values()), np.intp)
        members = np.array([index_of[m] for each in self.cells.values() for m in each], np.intp)
        counts = sizes.take(codes)
        check_size(options=int(counts.sum()))
        rows = np.repeat(np.arange(len(codes)), counts)
        shifts = sizes.cumsum().take(codes) - counts.cumsum()
        return rows, members.take(shifts.take(rows) + np.arange(len(rows)))

    def _once_each(self, rows: RowIndices, keys: RowIndices) -> tuple[RowIndices, RowIndices]:
        """Sorted by operation and machine, without the rows that repeat another."""
        work, order = self.work, keys.argsort(kind="stable")
        rows, keys = rows[order], keys[order]
        again = np.flatnonzero(np.diff(keys) == 0)
        earlier, later = rows[again], rows[again + 1]
        for bad in np.flatnonzero((work.times[earlier] != work.times[later]).any(axis=1)).tolist():
            machine = self.machines[keys[again[bad]] % len(self.machines)]
            new, old = (
                (tuple(work.times[r].tolist()), work.place(r)) for r in (later[bad], earlier[bad])
            )
            error = conflict(f"this operation's time on {shown(machine)}", *new, *old)
            raise InputError(f"{error}: if it is other work, {_ADVICE}")
        if len(again):
            self.request.concerns.append(
                f"{work.place(later.min())} repeats {work.place(earlier[later.argmin()])}, and "
                "repeated rows are planned once: if they are more work, " + _ADVICE
            )
        return np.delete(rows, again + 1), np.delete(keys, again + 1)
