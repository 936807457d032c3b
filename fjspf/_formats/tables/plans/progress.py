"""Progress sheets: a report's machine lists with the actual times filled in, or a plain table.

This reads the cells. Whether the work can have run like that is for `reschedule` to say.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import Any, NamedTuple

from fjspf._errors import InputError, at
from fjspf._formats.request import Request, listed, shown
from fjspf._formats.tables.meaning.columns import Columns
from fjspf._formats.tables.meaning.job_keys import JOINT
from fjspf._formats.tables.sources.any_sheets import grids_in
from fjspf._formats.tables.sources.grid import HEADER_DEPTH, Grid, Row, Span, Table, as_text
from fjspf._formats.tables.values.cells import Cells, is_absent
from fjspf._formats.tables.values.lookup import Lookup
from fjspf._formats.tables.values.moments import Moments, tidied
from fjspf._formats.tables.words import headings
from fjspf._model.clock import UNITS
from fjspf._model.details import Entry, checked_moment
from fjspf._model.instance import Instance, data_of
from fjspf._model.names import Pair

# For each field, the report's heading and then others that serve. Where the first three are
# missing, any heading serves that has their role in a shop's table.
HEADINGS = {
    "order": ("Order",),
    "step": ("Step",),
    "machine": ("Machine",),
    "start": ("Actual start", "Actual begin"),
    "end": ("Actual end", "Actual finish"),
}
TIMES = ("start", "end")


class Actual(NamedTuple):
    machine: int
    start: float
    end: float | None


class _Sheet(NamedTuple):
    name: str
    place: str
    table: Table
    columns: dict[str, int]
    key: Span  # the columns that together name the order

    def order(self, row: Row) -> object:
        cells = [row[column] for column in self.key]
        return cells[0] if len(cells) == 1 else JOINT.join(filter(None, map(as_text, cells)))

    def cell(self, number: int, field: str) -> str:
        return self.place + self.table.cell(number, self.columns[field])


class ProgressSheets:
    """What the sheets say about `shop`, which holds the old plan's state and the new jobs."""

    def __init__(self, shop: Instance, now: float) -> None:
        self.actuals: dict[Pair, Actual] = {}
        self._shop, self._now, self._clock = shop, now, data_of(shop).details.clock
        self._jobs, self._machines = Lookup(shop.job_names), Lookup(shop.machine_names)
        self._rows: dict[Pair, tuple[_Sheet, int]] = {}

    def add(self, label: str, data: bytes, request: Request) -> None:
        """Reads one file, which errors name by its `label`."""
        with at(label):
            grids, key = grids_in(data, request), request.columns.get("job", ())
            sheets = list(_find_sheets(label, grids, self._clock.unit, key))
            rows = [(sheet, *row) for sheet in sheets for row in sheet.table.rows()]
        cells = [tidied(row[sheet.columns[field]]) for sheet, _, row in rows for field in TIMES]
        reader = _Times(self._shop, self._now, cells, request)
        for sheet, number, row in rows:
            if (times := reader.of_row(sheet, number, row)) != (None, None):
                self._add_row(sheet, number, row, *times, request)
            elif (pair := self._pair_if_any(sheet, number, row)) is not None:
                self._rows.setdefault(pair, (sheet, number))  # where a missing entry belongs
        if all(map(is_absent, cells)):
            request.concerns.append("no actual start or end is filled in")
        if reader.midnights:
            first, *more = reader.midnights
            others = f" and {len(more)} more" * bool(more)
            request.concerns.append(f"took {first}{others} for midnight at that day's start")

    def keywords(self) -> dict[str, dict[Pair, Any]]:
        """`started` and `finished`, as `reschedule` takes them."""
        actuals = self.actuals.items()
        return {
            "started": {pair: each[:2] for pair, each in actuals if each.end is None},
            "finished": {pair: tuple(each) for pair, each in actuals if each.end is not None},
        }

    def place_of(self, entries: Iterable[Entry]) -> str:
        """The cells that hold the entries, or should. A file or a sheet is named only once."""
        places, last = [], ""
        for pair, field in entries:
            if pair in self._rows:
                sheet, number = self._rows[pair]
                places.append(sheet.cell(number, field).removeprefix(_shared(last, sheet.place)))
                last = sheet.place
        return " and ".join(places)

    def _add_row(
        self,
        sheet: _Sheet,
        number: int,
        row: Row,
        start: float | None,
        end: float | None,
        request: Request,
    ) -> None:
        pair = self._pair(sheet, number, row)
        with at(sheet.cell(number, "machine")):
            machine = self._machines.find(row[sheet.columns["machine"]], False, "machine")
        name, names = self._shop.machine_names[machine], data_of(self._shop).names
        if (pin := self._shop.pinned.get(pair)) is not None:
            start = self._known(start, pin.start)
            end = end if pair in self._shop.under_way else self._known(end, pin.end.b)
        elif sheet.name != name and sheet.name in names.machines:
            request.notes.append(
                f"took row {number} of sheet {shown(sheet.name)} for work on {shown(name)}, "
                "as its Machine cell says"
            )
        if start is None:
            cause = "it has an end, so it needs its start too"
            raise InputError(f"{sheet.cell(number, 'start')}: {names.error(*pair, cause)}")
        if self.actuals.setdefault(pair, actual := Actual(machine, start, end)) != actual:
            cause = f"it is filled in differently in {self.place_of([(pair, 'start')])}"
            raise InputError(f"{sheet.cell(number, 'start')}: {names.error(*pair, cause)}")
        self._rows[pair] = sheet, number

    def _known(self, given: float | None, known: float) -> float:
        """What was reported before need not be repeated. A report shows it only to the minute."""
        minute = self._clock.length(UNITS["minutes"]) if self._clock.start else 0
        return known if given is None or abs(given - known) < minute else given

    def _pair_if_any(self, sheet: _Sheet, number: int, row: Row) -> Pair | None:
        try:
            return self._pair(sheet, number, row)
        except InputError:  # with no times in it, it may be a remark or a cancelled order
            return None

    def _pair(self, sheet: _Sheet, number: int, row: Row) -> Pair:
        with at(sheet.cell(number, "order")):
            job = self._jobs.find(sheet.order(row), False, "order")
        names, steps, errors = self._shop.operation_names[job], {}, []
        for field in ("step", "operation"):
            if (column := sheet.columns.get(field)) is not None:
                by_number = headings.bare(sheet.table.header[column]) == "step"
                try:
                    steps[field] = _step(row[column], names, by_number)
                except InputError as error:
                    errors.append(f"{sheet.cell(number, field)}: {error}")
        if not steps:
            raise InputError(errors[0])
        if len(set(steps.values())) > 1:
            one, other = (shown(names[step]) for step in steps.values())
            cause = f"it stands for {one}, but the row's operation is {other}"
            raise InputError(f"{sheet.cell(number, 'step')}: {cause}")
        return job, steps.popitem()[1]


class _Times:
    """Actual times as numbers: from dates if the shop has them, and else from numbers."""

    def __init__(self, shop: Instance, now: float, cells: list[Any], request: Request) -> None:
        self._clock, self._decimal = data_of(shop).details.clock, request.decimal
        self._moments: Moments | None = None
        if shop.start is not None:
            by_days = shop.unit == "days"
            self._moments = Moments(cells, request.dates, shop.start, shop.date(now), by_days)
        self._numbers: dict[str, Cells] = {}
        self.midnights: list[str] = []

    def of_row(self, sheet: _Sheet, number: int, row: Row) -> tuple[float | None, float | None]:
        start, end = (self._read(sheet, number, row, field) for field in TIMES)
        return start, end

    def _read(self, sheet: _Sheet, number: int, row: Row, field: str) -> float | None:
        column, place = sheet.columns[field], sheet.cell(number, field)
        if is_absent(cell := tidied(row[column])):
            return None
        if self._moments is None:
            if sheet.name not in self._numbers:
                spans = [(sheet.columns[each],) for each in TIMES]
                self._numbers[sheet.name] = Cells(sheet.table, list(spans), self._decimal)
            try:
                value: Any = self._numbers[sheet.name].moment(number, row, column)
            except InputError as error:
                raise InputError(f"{sheet.place}{error}") from None
            value = int(value) if value.is_integer() else value
        else:
            with at(place):
                value, is_unsure = self._moments.read(cell)
            self.midnights += [place.partition(": ")[2]] * is_unsure
        with at(place):
            return checked_moment("it", value, self._clock)


def _step(cell: Any, names: tuple[str, ...], by_number: bool) -> int:
    """By its number from 1, or by its name. The other way serves too if it cannot mislead."""
    numbers = [str(step + 1) for step in range(len(names))]
    usual, other = (numbers, names) if by_number else (names, numbers)
    try:
        return Lookup(usual).find(cell, False, "step")
    except InputError:
        if set(names).isdisjoint(numbers):
            with suppress(InputError):
                return Lookup(other).find(cell, False, "step")
        raise


def _find_sheets(
    label: str, grids: dict[str, Grid], unit: str | None, key: Sequence[str]
) -> Iterator[_Sheet]:
    """The `key`, if a sheet has all its headings, names the order there."""
    found = {name: table for name, grid in grids.items() if (table := _find_table(grid))}
    if not found:
        wanted = listed([each[0] for each in HEADINGS.values()])
        raise InputError(
            f"no table in it has the headings {wanted}, as a report's machine lists do"
        )
    # A planner's own column may bring such a heading to the report's sheet of orders.
    lists = {name: table for name, table in found.items() if _lists_steps(table)}
    for name, table in (lists or found).items():
        sheet = f"sheet {shown(name)}, " if name else ""
        with at(sheet + table.grid.place(table.depth)):
            given = Columns(table, named={"job": key}).given.get("job", ())
            columns = _columns(table, unit, given := given if len(given) == len(key) else ())
        table.unmerge({columns["order"], columns["machine"], *given})
        yield _Sheet(name, f"{label}: {sheet}", table, columns, given or (columns["order"],))


def _find_table(grid: Grid) -> Table | None:
    for depth, (_, row) in enumerate(islice(grid.rows(), HEADER_DEPTH), 1):
        if _has(header := list(map(as_text, row)), *TIMES):
            return Table(grid, header, depth)
    return None


def _has(header: list[str], *fields: str) -> bool:
    """Whether it has a heading for any of them."""
    wanted = {headings.bare(heading) for field in fields for heading in HEADINGS[field]}
    return not wanted.isdisjoint(map(headings.bare, header))


def _lists_steps(table: Table) -> bool:
    roles = {headings.meaning(heading).role for heading in table.header}
    by_role = "machine" in roles and not roles.isdisjoint(("step", "operation"))
    return by_role or _has(table.header, "step", "machine")


def _columns(table: Table, unit: str | None, key: Span) -> dict[str, int]:
    """For each field, and for the "operation" if it is named beside its step."""
    found = {field: _column(table, names, unit) for field, names in HEADINGS.items()}
    found["order"] = key[0] if key else found["order"]
    others = Columns(table, excluded=[*key, *(c for c in found.values() if c is not None)])
    for field, role in (("order", "job"), ("machine", "machine")):
        if found[field] is None:
            found[field] = others.one(role)
    if found["step"] is None:
        found["step"], found["operation"] = others.steps()
    else:  # in a report, any other such heading is the planner's own
        found["operation"] = _column(table, ("Operation",), None)
    for field, (heading, *_) in HEADINGS.items():
        if found[field] is None:
            raise InputError(f"the heading {shown(heading)} is missing")
    return {field: column for field, column in found.items() if column is not None}


def _column(table: Table, names: tuple[str, ...], unit: str | None) -> int | None:
    for wanted, form in product(names, (headings.key, headings.bare)):
        if found := [c for c, heading in enumerate(table.header) if form(heading) == form(wanted)]:
            if len(found) > 1 and _has([wanted], *TIMES):
                raise InputError(f"the columns {table.describe(found)} mean the same: remove one")
            if unit and headings.unit(table.header[found[0]]) not in (None, unit):
                raise InputError(f"{table.describe(found)} is not in the plan's unit, {unit}")
            return found[0]
    return None


def _shared(last: str, place: str) -> str:
    """The file, or the file and the sheet, that two places have in common."""
    file = place.partition(": ")[0] + ": "
    return place if place == last else file if last.startswith(file) else ""
