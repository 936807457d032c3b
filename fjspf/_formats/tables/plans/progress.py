"""Progress sheets: a report's machine lists with the actual times filled in, or a plain table.

This reads the cells. Whether the work can have run like that is for `reschedule` to say.
"""

from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import Any, NamedTuple

from fjspf._errors import InputError
from fjspf._formats.request import Request, at, listed, shown
from fjspf._formats.tables.sources.any_sheets import grids_in
from fjspf._formats.tables.sources.grid import HEADER_DEPTH, Grid, Row, Table, as_text
from fjspf._formats.tables.values.cells import Cells, is_absent
from fjspf._formats.tables.values.lookup import Lookup
from fjspf._formats.tables.values.moments import Moments, tidied
from fjspf._formats.tables.words import headings
from fjspf._model.clock import UNITS
from fjspf._model.instance import Instance, data_of
from fjspf._model.names import Pair
from fjspf._model.state import Entry, checked_moment

# For each field, the report's heading and then others that serve.
HEADINGS = {
    "order": ("Order", "Job"),
    "step": ("Step",),
    "machine": ("Machine",),
    "start": ("Actual start",),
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
            sheets = list(_find_sheets(label, grids_in(data, request), self._clock.unit))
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

    def reports(self) -> dict[str, dict[Pair, Any]]:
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
            job = self._jobs.find(row[sheet.columns["order"]], False, "order")
        with at(sheet.cell(number, "step")):
            return job, _step(row[sheet.columns["step"]], self._shop.operation_names[job])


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


def _step(cell: Any, names: tuple[str, ...]) -> int:
    """A step goes by its number from 1, or by its name if no name could pass for such a number."""
    numbers = [str(step + 1) for step in range(len(names))]
    try:
        return Lookup(numbers).find(cell, False, "step")
    except InputError:
        if not set(names).isdisjoint(numbers) or as_text(cell) not in names:
            raise
    return names.index(as_text(cell))


def _find_sheets(label: str, grids: dict[str, Grid], unit: str | None) -> Iterator[_Sheet]:
    found = {name: table for name, grid in grids.items() if (table := _find_table(grid))}
    if not found:
        wanted = listed([each[0] for each in HEADINGS.values()])
        raise InputError(
            f"no table in it has the headings {wanted}, as a report's machine lists do"
        )
    # A planner's own column may bring such a heading to the report's sheet of orders.
    lists = {name: table for name, table in found.items() if _has(table.header, "step", "machine")}
    for name, table in (lists or found).items():
        sheet = f"sheet {shown(name)}, " if name else ""
        with at(sheet + table.grid.place(table.depth)):
            columns = {field: _column(table, field, unit) for field in HEADINGS}
        table.unmerge({columns["order"], columns["machine"]})
        yield _Sheet(name, f"{label}: {sheet}", table, columns)


def _find_table(grid: Grid) -> Table | None:
    for depth, (_, row) in enumerate(islice(grid.rows(), HEADER_DEPTH), 1):
        if _has(header := list(map(as_text, row)), *TIMES):
            return Table(grid, header, depth)
    return None


def _has(header: list[str], *fields: str) -> bool:
    """Whether it has a heading for any of them."""
    wanted = {headings.bare(heading) for field in fields for heading in HEADINGS[field]}
    return not wanted.isdisjoint(map(headings.bare, header))


def _column(table: Table, field: str, unit: str | None) -> int:
    for wanted, form in product(HEADINGS[field], (headings.key, headings.bare)):
        if found := [c for c, heading in enumerate(table.header) if form(heading) == form(wanted)]:
            if field in TIMES and len(found) > 1:
                raise InputError(f"the columns {table.describe(found)} mean the same: remove one")
            if unit and headings.unit(table.header[found[0]]) not in (None, unit):
                raise InputError(f"{table.describe(found)} is not in the plan's unit, {unit}")
            return found[0]
    raise InputError(f"the heading {shown(HEADINGS[field][0])} is missing")


def _shared(last: str, place: str) -> str:
    """The file, or the file and the sheet, that two places have in common."""
    file = place.partition(": ")[0] + ": "
    return place if place == last else file if last.startswith(file) else ""
