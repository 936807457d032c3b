"""The values in a mapped table's columns, a whole column at a time."""

from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress
from datetime import timedelta
from itertools import count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.meaning.column_map import ColumnMap
from fjspf._formats.tables.sources.grid import Span
from fjspf._formats.tables.values.cells import Cells, Time, is_absent, split_time, whole_triples
from fjspf._formats.tables.values.dates import Dates, may_be_date, with_hour
from fjspf._formats.tables.values.units import CLOCK_TIME, Units, seconds_in
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import MEASURED
from fjspf._model.arrays import Floats
from fjspf._model.clock import PLACES, checked_clock
from fjspf._model.limits import MAX_TIME

Flags = NDArray[np.bool_]
NO_TIME = (np.nan,) * 3


class _PlainTimes:
    """Times in one cell each. All columns share it, so that each distinct cell is read once."""

    def __init__(self, cells: Cells) -> None:
        self._read = cells.plain.whole
        self._places: dict[Any, int] = defaultdict(count().__next__)
        self._times: Floats = np.empty((0, 3))
        self._unread: Flags = np.empty(0, dtype=bool)

    def of(self, cells: list[Any]) -> tuple[Floats, Flags]:
        """Their times, and which cells are neither plain times nor absent."""
        places = np.fromiter(map(self._places.__getitem__, cells), np.intp, len(cells))
        new = list(islice(self._places, len(self._times), None))
        times = whole_triples(new)
        unread = np.zeros(len(new), dtype=bool)
        for place in np.flatnonzero(np.isnan(times[:, 0])).tolist():
            time = self._read(new[place])
            times[place], unread[place] = time or NO_TIME, not (time or is_absent(new[place]))
        self._times = np.concatenate([self._times, times])
        self._unread = np.concatenate([self._unread, unread])
        return self._times.take(places, axis=0), self._unread.take(places)


class Fields:
    """Each method gives a value for every row. A role that the table lacks is all blanks."""

    def __init__(self, found: ColumnMap, units: Units, request: Request) -> None:
        self.map, self.body, self.units, self.request = found, found.body, units, request
        self.size = len(found.body.numbers)
        spans = [span for role, span in found.roles.items() if role in MEASURED]
        self.cells = Cells(found.body.table, [*spans, *found.machines.values()], request.decimal)
        self._plain = _PlainTimes(self.cells)

    def names(self, role: str) -> list[str]:
        span = self.map.roles.get(role)
        return self.body.names(span[0]) if span else [""] * self.size

    def texts(self, role: str) -> list[str | None]:
        return [name or None for name in self.names(role)]

    def numbers(self, role: str) -> list[float | None]:
        return self._each(role, self.cells.moment)

    def flags(self, role: str) -> list[bool | None]:
        return self._each(role, self.cells.flag)

    def times(
        self,
        role: str,
        span: Span = (),
        exact: bool = False,
        rates: Flags | None = None,
        skipped: Collection[int] = (),
    ) -> Floats:
        """Durations in the shop's unit, with NaN for blanks and dashes.

        In the rows that are `rates`, the cells hold pieces per unit of time. The `skipped` rows
        count as blank. Converted times are rounded unless they are to be `exact`.
        """
        span = span or self.map.roles[role]
        own = self.map.units(span, role)
        units = own if isinstance(own, list) else [own] * self.size
        times, unread = self._plain_times(span)
        worded = np.zeros(self.size, dtype=bool)
        times[list(skipped)] = np.nan
        for row in (row for row in unread if row not in skipped):
            cells = {column: self.body.columns[column][row] for column in span}
            given: Any = {
                c: self._without_unit(row, c, cell, units[row]) for c, cell in cells.items()
            }
            worded[row] = all(given[column] is not cells[column] for column in span)
            times[row] = self.cells.time(self.body.numbers[row], given, span) or NO_TIME
        if rates is not None and rates.any():
            for row in np.flatnonzero(rates & ((times[:, 0] == 0) | worded)).tolist():
                raise InputError(f"{self.body.cell(row, span[0])}: a rate is a number above 0")
            times[rates] = 1 / times[rates, ::-1]
        distinct = own if isinstance(own, list) else [own]  # one for all rows, or one for each
        is_bare = np.array([not unit for unit in distinct], dtype=bool)
        if is_bare.any() and (is_bare & ~worded & (times[:, 2] > 0)).any():
            self._note_bare(self.body.table.header[span[0]])
        factors = list(map(self.units.factor, distinct))
        if set(factors) == {1} and not worded.any():
            return times
        times *= np.array(factors)[:, None]
        return times if exact else times.round(PLACES)

    def durations(self, role: str, skipped: Collection[int] = ()) -> list[Time | None]:
        if role not in self.map.roles:
            return [None] * self.size
        times = self.times(role, skipped=skipped).tolist()
        return [None if a != a else (a, b, c) for a, b, c in times]

    def moments(self, role: str, end_of_day: bool = False) -> list[Time | None]:
        """Times since the start, from numbers or dates."""
        if len(span := self.map.roles.get(role, ())) != 1:
            return self.durations(role)
        hours, heading = self.names(f"{role}_hour"), self.map.heading(role)
        cells = list(map(with_hour, self.body.columns[span[0]], hours))
        short_years = role in ("due", "from", "to") or "date" in headings.words(heading)
        dates = Dates(cells, self.request.dates, short_years)
        dated = {row: cell for row, cell in enumerate(cells) if dates.is_date(cell)}
        for row, cell in enumerate(cells):
            is_clock = ":" in str(cell) and not isinstance(cell, timedelta)
            if row not in dated and (hours[row] or (is_clock and seconds_in(cell) is not None)):
                has_date = dates.is_date(self.body.columns[span[0]][row])
                fault = "has two times of day" if has_date else "is a time of day with no date"
                raise InputError(f"{self.body.cell(row, span[0])}: {shown(str(cell))} {fault}")
        moments = self.durations(role, skipped=dated)
        if doubt := self.date_as_number(role):
            concern = f"took the numbers under {shown(heading)} for times since the start ({doubt})"
            if concern not in self.request.concerns:
                self.request.concerns.append(concern)
        for row, cell in dated.items():
            try:
                if self.request.start is None:
                    raise InputError(
                        f"{shown(str(cell))} is a date, which needs the plan's start: "
                        f"give that with {option('start')}"
                    )
                number = self.units.clock.number(dates.read(cell), end_of_day=end_of_day)
            except InputError as error:  # its type says whether an option would help
                raise type(error)(f"{self.body.cell(row, span[0])}: {error}") from None
            moments[row] = (number if role == "due" else max(number, 0),) * 3
        return moments

    def crisp_moments(self, role: str, end_of_day: bool = False) -> list[float | None]:
        if role == "due" and self.body.ours:
            with suppress(InputError):  # unlike any other time, it may be negative
                return self.numbers(role)
        moments = self.moments(role, end_of_day)
        for row, moment in enumerate(moments):
            if moment and moment[0] != moment[2]:
                place = self.body.cell(row, self.map.roles[role][0])
                raise InputError(f"{place}: it must be one number or a date")
        return [moment and moment[0] for moment in moments]

    def date_as_number(self, role: str) -> str:
        """The doubt to tell, if dates are expected and all the column's numbers may be such."""
        heading = self.map.heading(role)
        is_dated = "date" in headings.words(heading)
        if self.body.ours or headings.unit(heading) or not (is_dated or self.request.start):
            return ""
        start = None if is_dated else checked_clock(self.request.start, "days").start
        texts = (name.replace(",", ".") for name in dict.fromkeys(self.names(role)))
        numbers = [text for text in texts if text.replace(".", "", 1).isdecimal() and float(text)]
        if numbers and all(may_be_date(number, start) for number in numbers):
            return f"{numbers[0]} looks like a date saved as a number: write it like 2026-03-02"
        return ""

    def _note_bare(self, heading: str) -> None:
        """The caller's unit silences the doubt about bare numbers, but not about another unit."""
        is_new = heading not in self.units.bare and not (self.map.machines or self.body.ours)
        if is_new and self.request.unit and (word := headings.unknown_unit(heading)):
            self.request.concerns.append(
                f"took the numbers under {shown(heading)} for {self.request.unit}: "
                f"if {shown(word)} is another unit, write it as s, min, h or days"
            )
        self.units.bare.append(heading)

    def _each(self, role: str, read: Callable[[int, Any, int], Any]) -> list[Any]:
        if role not in self.map.roles:
            return [None] * self.size
        column = self.map.roles[role][0]
        pairs = zip(self.body.numbers, self.body.columns[column], strict=True)
        return [None if is_absent(c) else read(number, {column: c}, column) for number, c in pairs]

    def _plain_times(self, span: Span) -> tuple[Floats, list[int]]:
        """The times that are written plainly, each distinct cell read once, and the other rows."""
        columns, plain = [self.body.columns[column] for column in span], self.cells.plain
        if not all(map(self.body.is_plain, span)):
            return np.full((self.size, 3), np.nan), list(range(self.size))
        if len(span) == 3:
            parts = [np.fromiter(map(plain.__getitem__, cells), float) for cells in columns]
            a, b, c = parts
            good = (a >= 0) & (a <= b) & (b <= c) & (c <= MAX_TIME)
            return np.column_stack(parts), np.flatnonzero(~good).tolist()
        times, unread = self._plain.of(columns[0])
        return times, np.flatnonzero(unread).tolist()

    def _without_unit(self, row: int, column: int, cell: Any, own: str | None) -> Any:
        """A cell such as 1:30 as a number. Any other comes back as it is."""
        seconds = [seconds_in(cell)]
        if seconds == [None] and isinstance(cell, str):
            seconds = list(map(seconds_in, split_time(cell)))
        if None in seconds or not seconds:
            return cell
        clock = isinstance(cell, str) and CLOCK_TIME.fullmatch(cell.strip())
        says_minutes = own in ("minutes", "seconds") or "mm:ss" in self.body.table.header[column]
        if clock and not clock[3] and says_minutes:
            raise InputError(
                f"{self.body.cell(row, column)}: {shown(cell)} could be hours and minutes, or "
                "minutes and seconds: write it as h:mm:ss"
            )
        numbers = tuple(self.units.from_seconds(part or 0, own) for part in seconds)
        return numbers if len(numbers) > 1 else numbers[0]
