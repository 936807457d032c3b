"""Signs that a shop, though it was built as its table says, is not the one that was meant."""

from collections.abc import Iterator
from itertools import chain, groupby, islice

import numpy as np

from fjspf._formats.request import listed, lookalikes, option, shown
from fjspf._formats.tables.meaning.body import filled_down
from fjspf._formats.tables.meaning.column_map import ColumnMap
from fjspf._formats.tables.meaning.job_keys import first_difference
from fjspf._formats.tables.meaning.sieve import may_be_summary
from fjspf._formats.tables.shop.building import Builder
from fjspf._formats.tables.values.ordering import numbered_order
from fjspf._formats.tables.words import headings
from fjspf._model.instance import Instance, data_of

_NUMBER_THEM = "number the steps in a step column"


class Doubts:
    def __init__(self, builder: Builder, shop: Instance, found: ColumnMap) -> None:
        self._builder, self._work, self._shop, self._map = builder, builder.work, shop, found

    def all(self) -> Iterator[str]:
        """A table that we wrote means its names, zeros and order."""
        yield from chain(self._lookalikes(), self._waits(), islice(self._returns(), 1))
        if not self._map.body.ours:
            yield from chain(self._sums(), self._zeros(), self._lone_steps(), self._queue())
            yield from islice(self._scattered(), 1)

    def _lookalikes(self) -> Iterator[str]:
        if alike := lookalikes(self._shop.job_names) + lookalikes(self._shop.machine_names):
            how = "only in case, spaces or a full stop"
            yield f"kept apart names that differ {how}: {listed(alike)}"

    def _sums(self) -> Iterator[str]:
        names = {*self._shop.job_names}.union(*self._builder.names)
        if sums := sorted(filter(may_be_summary, names)):
            yield f"planned {listed(sums)} as work: if it sums up other rows, delete it"

    def _waits(self) -> Iterator[str]:
        if outside := self._builder.outside:
            place = self._work.place(min(map(min, outside.values())))
            yield (
                f"took each step with a time and no machine for a wait, first in {place}: "
                "if it needs a machine, fill that in"
            )

    def _zeros(self) -> Iterator[str]:
        """A machine that does in no time what takes another some would get all such work."""
        options = data_of(self._shop).options
        if (longest := options.times[:, 2]).all():
            return
        takes_time = np.maximum.reduceat(longest, options.option_start[:-1]) > 0
        if count := int(np.count_nonzero((longest == 0) & takes_time[options.operation])):
            zeros = f"{count} zeros for times" if count > 1 else "a zero for a time"
            yield f"took {zeros}; a machine that cannot be used needs a blank or -"

    def _lone_steps(self) -> Iterator[str]:
        """Some systems call each step a work order, and the job a manufacturing order."""
        shop, body, key = self._shop, self._map.body, self._map.roles["job"]
        if shop.num_operations > shop.num_jobs or "job" in self._map.columns.given:
            return
        names = [c for c, each in enumerate(self._map.columns.meanings) if each.role == "job"]
        orders = [column for column in names if not headings.is_product(body.table.header[column])]
        for column in orders if len(orders) > 1 else ():
            groups = filled_down(body.names(column))
            if any(first_difference(groups, body.names(c)) for c in orders if c in key):
                heading = body.table.header[column]
                yield (
                    f"took each operation for a job of its own, so those of one {shown(heading)} "
                    "may run at once: if they are its steps, set "
                    + option("columns", f"column job={heading}")
                )
                return

    def _queue(self) -> Iterator[str]:
        """In a dispatch list, a sequence is the place in a machine's queue, and not in the job."""
        work, labels = self._work, self._builder.labels
        if not labels or len(set(zip(work.machines, work.steps, strict=True))) < len(work.steps):
            return
        for job, rows in zip(self._builder.jobs, self._builder.chains, strict=True):
            names = [labels.get(row, "") for row in rows]
            if numbered_order(names) not in (None, list(range(len(names)))):
                heading = self._map.heading("step")
                yield (
                    f"ran {shown(job)} by {shown(heading)}, in the order {listed(names)}: if that "
                    f"is the machines' order, set {option('columns', f'column ignore={heading}')}"
                )
                return

    def _returns(self) -> Iterator[str]:
        """Among steps without numbers, a name that comes again may mean a second visit."""
        work, jobs, latest = self._work, self._builder.unnumbered, dict[str, int]()
        rows = zip(work.jobs, self._builder.first, strict=True) if jobs else ()
        for row, (job, first) in enumerate(rows):
            if job in jobs and first < latest.get(job, 0):
                yield (
                    f"took {shown(work.steps[row])} in {work.place(row)} for the same operation "
                    f"as in {work.place(first)}; if job {shown(job)} comes back to it, "
                    + _NUMBER_THEM
                )
            latest[job] = first

    def _scattered(self) -> Iterator[str]:
        """The rows of a list that is sorted by machine are in no job's order."""
        work, seen = self._work, set[str]()
        jobs = self._builder.unnumbered if "operation" in self._map.roles else self._builder.jobs
        firsts = (row for row, first in enumerate(self._builder.first) if row == first)
        for job, rows in groupby(firsts if jobs else (), work.jobs.__getitem__):
            if job in seen and job in jobs:
                yield (
                    f"ran the steps of {shown(job)} in the order of their rows, though those are "
                    f"apart ({work.place(next(rows))}): if the table is sorted by something else, "
                    + _NUMBER_THEM
                )
            seen.add(job)
