"""Schedules from tables, which someone may have edited by hand.

A row gives an operation's machine. The starts give each machine's order, and the rows break ties.
All times are then computed afresh.
"""

import math
from contextlib import suppress
from typing import Any, NamedTuple

from fjspf._checks import check_choice
from fjspf._errors import InputError, OperationError, at
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.meaning.body import is_ours
from fjspf._formats.tables.meaning.columns import Columns
from fjspf._formats.tables.meaning.sieve import Sieve
from fjspf._formats.tables.sources.grid import Row, Table, as_text
from fjspf._formats.tables.values.cells import Cells, Time
from fjspf._formats.tables.values.lookup import Lookup
from fjspf._formats.versions import AIM
from fjspf._model.instance import Instance, data_of
from fjspf._model.objectives import OBJECTIVES
from fjspf._model.ranking import mixed
from fjspf._model.risk import DISTRIBUTIONS, MEAN
from fjspf._model.schedule import Schedule, timing_of
from fjspf._model.tfn import MAX_RULES

ORDER_CHOICES = ("starts", "rows")
# These are the same in every row. A risk may also be a number.
SETTINGS = {
    "max_rule": MAX_RULES,
    "objective": tuple(OBJECTIVES),
    "risk": (MEAN,),
    "distribution": DISTRIBUTIONS,
}


class Entry(NamedTuple):
    row: int
    pair: tuple[int, int]
    machine: int
    start: Time | None
    end: Time | None


def read_plan(
    table: Table,
    instance: Instance,
    order: str | None,
    max_rule: str | None,
    objective: str | None,
    request: Request,
) -> Schedule:
    """The table's own max rule comes first, since its times were worked out under that."""
    entries, settings = read_entries(table, instance, request)
    place, max_rule = table.grid.place, settings.get("max_rule", max_rule)
    aim = {name: settings[name] for name in AIM if name in settings}
    aim |= {"objective": objective} if objective else {}
    first: dict[tuple[int, int], Entry] = {}
    for entry in entries:
        if first.setdefault(entry.pair, entry) is not entry:
            cause = f"it is scheduled twice, here and in {place(first[entry.pair].row)}"
            raise InputError(
                f"{place(entry.row)}: {data_of(instance).names.error(*entry.pair, cause)}"
            )

    sequences = by_rows = _sequences(instance, entries)
    if order != "rows" and any(entry.start for entry in entries):
        sequences = _sequences(instance, sorted(entries, key=lambda e: _start_key(table, e)))
    if sequences != by_rows:
        with suppress(InputError):  # starts that differ by less than a float shows sort by chance
            schedule = Schedule(instance, by_rows, max_rule, **aim)
            if not _retimed(schedule, entries):
                return schedule
        if order is None:
            request.notes.append(
                "the rows are not in the order of their starts, and the starts were followed; "
                f"to follow the rows, set {option('order')} to rows"
            )
    try:
        schedule = Schedule(instance, sequences, max_rule, **aim)
    except OperationError as error:
        if (pair := (error.job, error.operation)) not in first:
            raise
        raise InputError(f"{place(first[pair].row)}: {error}") from None
    if changed := _retimed(schedule, entries):
        request.notes.append(
            f"ignored the stated times of {len(changed)} of {len(entries)} operations, first in "
            f"{place(changed[0].row)}: they were recomputed from the order"
        )
    return schedule


def read_entries(
    table: Table, instance: Instance, request: Request
) -> tuple[list[Entry], dict[str, Any]]:
    """The rows as they stand, and those of the `SETTINGS` that they give."""
    reader = _PlanReader(table, instance, request)
    rows = Sieve(table, request, totals=False).rows()
    return [reader.entry(number, row) for number, row in rows], reader.settings


def _sequences(instance: Instance, entries: list[Entry]) -> list[list[tuple[int, int]]]:
    sequences: list[list[tuple[int, int]]] = [[] for _ in instance.machine_names]
    for entry in entries:
        sequences[entry.machine].append(entry.pair)
    return sequences


def _start_key(table: Table, entry: Entry) -> tuple[float, bool]:
    if entry.start is None:
        raise InputError(
            f"{table.grid.place(entry.row)}: the start is missing; give every start, "
            f"or set {option('order')} to rows"
        )
    return mixed(entry.start), entry.end != entry.start  # an operation of length zero goes first


def _retimed(schedule: Schedule, entries: list[Entry]) -> list[Entry]:
    """The entries whose stated times are not the schedule's."""
    timing = timing_of(schedule)
    first = timing.data.options.job_start.tolist()
    starts, ends = (timing.in_units(times).tolist() for times in (timing.starts, timing.ends))

    def agrees(stated: Time | None, found: list[float]) -> bool:
        if stated is None or list(stated) == found:
            return True
        return all(math.isclose(x, y, rel_tol=1e-14) for x, y in zip(stated, found, strict=True))

    operations = (first[job] + step for job, step in (entry.pair for entry in entries))
    return [
        entry
        for entry, operation in zip(entries, operations, strict=True)
        if not (agrees(entry.start, starts[operation]) and agrees(entry.end, ends[operation]))
    ]


class _PlanReader:
    def __init__(self, table: Table, instance: Instance, request: Request) -> None:
        self._table, self._instance = table, instance
        columns = Columns(table)
        self._ours = is_ours(table, columns)
        # `Schedule.records()` gives indices beside the names, and the two must agree.
        self._columns = [
            self._name_columns(columns, role) for role in ("job", "operation", "machine")
        ]
        self._start, self._end = columns.span("start"), columns.span("end")
        self._setting_columns = {
            name: column for name in SETTINGS if (column := columns.one(name)) is not None
        }
        columns.finish(request)
        self._cells = Cells(table, [self._start, self._end], request.decimal)
        self._jobs, self._machines = Lookup(instance.job_names), Lookup(instance.machine_names)
        self._steps: dict[int, Lookup] = {}
        self.settings: dict[str, Any] = {}

    def entry(self, number: int, row: Row) -> Entry:
        job = self._find(number, row, 0, self._jobs, "job")
        if job not in self._steps:
            self._steps[job] = Lookup(self._instance.operation_names[job])
        step = self._find(number, row, 1, self._steps[job], "operation")
        machine = self._find(number, row, 2, self._machines, "machine")
        for name, column in self._setting_columns.items():
            if row[column] not in (self.settings.get(name), ""):
                self._read_setting(name, number, row, column)
        try:
            start, end = (self._cells.time(number, row, span) for span in (self._start, self._end))
        except InputError as error:
            raise InputError(
                f"{error}; to move an operation, set all three parts of its start"
            ) from None
        return Entry(number, (job, step), machine, start, end)

    @staticmethod
    def _name_columns(columns: Columns, role: str) -> tuple[int, int | None]:
        if (named := columns.one(role, tag="name")) is not None:
            return named, columns.one(role, tag="")
        if role == "operation" and not columns.candidates(role):
            role = "step" if columns.candidates("step") else role
        return columns.required(role), None

    def _find(self, number: int, row: Row, kind: int, lookup: Lookup, what: str) -> int:
        column, index_column = self._columns[kind]
        try:
            index = lookup.find(row[column], self._ours, what)
            stated = "" if index_column is None else as_text(row[index_column])
            if stated not in ("", str(index)):
                raise InputError(f"{shown(row[column])} is {what} {index}, not {shown(stated)}")
        except InputError as error:
            raise InputError(f"{self._table.cell(number, column)}: {error}") from None
        return index

    def _read_setting(self, name: str, number: int, row: Row, column: int) -> None:
        if text := as_text(row[column]).lower():
            choices = [self.settings[name]] if name in self.settings else SETTINGS[name]
            with at(self._table.cell(number, column)):
                value: Any = text
                with suppress(ValueError):
                    value = float(text.replace(",", ".")) if name == "risk" else text
                if value != self.settings.get(name):
                    is_new_number = isinstance(value, float) and name not in self.settings
                    self.settings[name] = (
                        value if is_new_number else check_choice(name, text, choices)
                    )
