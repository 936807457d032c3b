"""The keywords of `Instance` that rows of work give for their jobs and operations."""

import json
import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from fjspf._errors import InputError, at
from fjspf._formats.request import option, shown
from fjspf._formats.tables.shop.work import Work, stated
from fjspf._formats.tables.values.cells import is_nothing
from fjspf._formats.tables.values.machines import Groups
from fjspf._formats.tables.words.roles import ALL_ROLES, JOB, OPERATION
from fjspf._model.names import Pair

_NOUNS = {"release": "release time", "due": "due date", "under_way": "progress"}
_IGNORE = option("columns", "column ignore=HEADING")


class RowDetails:
    """`first` is the first row of each row's operation, and `chains` are those of each job."""

    def __init__(
        self, work: Work, cells: Groups, first: list[int], chains: list[list[int]]
    ) -> None:
        self.work, self.cells, self.first, self.chains = work, cells, first, chains
        self.jobs = set(work.jobs)
        self.doubts: list[str] = []

    def _stated(self, role: str, subjects: Any) -> dict[Any, Any]:
        return stated(_NOUNS.get(role, role), subjects, self.work.facts.get(role), self.work.place)

    def _keywords(self, of: str, subjects: list[Any]) -> dict[str, dict[Any, Any]]:
        """Those of the roles that need no code of their own."""
        return {
            role.keyword: self._stated(name, subjects)
            for name, role in ALL_ROLES.items()
            if role.of == of and role.keyword
        }

    def of_jobs(self, gone: Collection[str], after_is_meant: bool) -> dict[str, Any]:
        jobs = self.work.jobs
        return {
            **self._keywords(JOB, jobs),
            "after": self._after(gone) if after_is_meant else self._after_if_jobs(gone),
            "cancelled": [job for job, flag in self._stated("cancelled", jobs).items() if flag],
        }

    def _after_if_jobs(self, gone: Collection[str]) -> dict[str, list[str]]:
        """A column that names no job at all is about something else, such as tools."""
        try:
            return self._after(gone)
        except InputError as error:
            cells = filter(None, self.work.facts["predecessor"])
            if any(name in self.jobs for cell in cells for name in self._listed_jobs(cell)):
                raise
            self.doubts.insert(0, f"did not use the predecessors, so no job waits ({error})")
            return {}

    def _after(self, gone: Collection[str]) -> dict[str, list[str]]:
        work, after = self.work, dict[str, list[str]]()
        cells = work.facts.get("predecessor", [])
        starts = {rows[0] for rows in self.chains}
        before = {b: a for rows in self.chains for a, b in pairwise(rows)}
        for row in sorted(range(len(cells)), key=lambda row: self.first[row] not in starts):
            cell, job, first = cells[row], work.jobs[row], self.first[row]
            if cell is None or (is_nothing(cell) and cell not in self.jobs):
                continue
            names = [name for name in self._listed_jobs(cell) if name not in gone]
            earlier = list(_steps_before(first, before, work))
            if earlier and names and job not in after and set(names) <= set(earlier):
                if earlier[0] not in names and not self.doubts:
                    self.doubts.append(
                        f"{work.place(row)} waits for step {shown(earlier[0])} too, since a job's "
                        "steps run one after another: to run side by side, they must be jobs"
                    )
                continue
            with at(work.place(row)):
                for name in (name for name in names if name not in self.jobs):
                    raise InputError(
                        f"the predecessor {shown(name)} is no job: mend it, or set {_IGNORE}"
                    )
                if first not in starts and not set(names) <= set(after.get(job, ())):
                    raise InputError(
                        "only a job's first operation can wait for another job: start a new job "
                        f"here, or set {_IGNORE}"
                    )
            after.setdefault(job, []).extend(names)
        return after

    def _listed_jobs(self, cell: str) -> list[str]:
        if cell in self.jobs:
            return [cell]
        with suppress(ValueError, RecursionError):  # names that hold commas are written as JSON
            if cell.startswith('["'):
                return list(map(str, json.loads(cell)))
        return [name for name in map(str.strip, re.split(r"[,;|\n]", cell)) if name]

    def of_operations(self, outside: dict[int, list[int]]) -> dict[str, Any]:
        work = self.work
        pair_of = {row: (j, s) for j, rows in enumerate(self.chains) for s, row in enumerate(rows)}
        named = list(zip(work.jobs, work.steps, strict=True))
        first_of = dict(zip(named, self.first, strict=True))

        def by_pair(values: dict[tuple[str, str], Any]) -> dict[Pair, Any]:
            rows = ((first_of[operation], value) for operation, value in values.items())
            return {pair_of[row]: value for row, value in rows if row in pair_of}

        plain = {key: by_pair(each) for key, each in self._keywords(OPERATION, named).items()}
        waits = plain["waits"]
        for row, steps in outside.items():
            total = sum((work.times[step] for step in steps), np.array(waits.get(pair_of[row], 0)))
            waits[pair_of[row]] = tuple(total.round(9).tolist())
        progress = by_pair(self._stated("under_way", named))
        pins = by_pair(stated("pin", named, self._pins(), work.place))
        return {
            **plain,
            "setups": by_pair(self._setups()),
            "pinned": pins,
            "under_way": list(filter(progress.get, pins)) if progress and pins else None,
            "carried": self._carried([pair_of.get(first) for first in self.first]),
        }

    def _setups(self) -> dict[tuple[str, str], dict[str, Any]]:
        work, setups = self.work, dict[tuple[str, str], dict[str, Any]]()
        options = zip(work.jobs, work.steps, work.machines, strict=True)
        for (job, step, cell), time in self._stated("setup", options).items():
            setups.setdefault((job, step), {}).update(dict.fromkeys(self.cells[cell], time))
        return setups

    def _pins(self) -> list[Any]:
        work, pins = self.work, list[Any]()
        blank = [None] * len(work.jobs)
        starts, ends = (work.facts.get(role, blank) for role in ("pinned_start", "pinned_end"))
        for row, (start, end) in enumerate(zip(starts, ends, strict=True)):
            if (start is None) != (end is None):
                raise InputError(
                    f"{work.place(row)}: pinned work needs both pinned_start and pinned_end"
                )
            pins.append(end and (work.machines[row], start, end))
        return pins

    def _carried(self, pairs: list[Pair | None]) -> dict[Any, dict[str, str]]:
        """A column is the job's if no row differs from its first, and else its operations'."""
        carried: dict[Any, dict[str, str]] = {}
        for heading, texts in self.work.carried.items():
            tops = dict(zip(reversed(self.work.jobs), reversed(texts), strict=True))
            of_jobs = all(
                text in ("", tops[job]) for job, text in zip(self.work.jobs, texts, strict=True)
            )
            for pair, text in zip(pairs, texts, strict=True):
                if pair and text:
                    carried.setdefault(pair[0] if of_jobs else pair, {}).setdefault(heading, text)
        return carried


def _steps_before(row: int, before: dict[int, int], work: Work) -> Iterator[str]:
    while row in before:
        row = before[row]
        yield work.steps[row]
