"""Shifts and holidays, from the rows of their tables."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from fjspf._formats.request import listed, shown
from fjspf._formats.tables.parts import Part
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.plant import Plant
from fjspf._formats.tables.values.dates import day_of, is_date
from fjspf._formats.tables.values.names import as_text, is_absent
from fjspf._formats.tables.values.units import seconds_in
from fjspf._model.clock import Clock
from fjspf._model.shop.details.week import DAY, Hours, Span, calendar_of, on_weekday, read_hours

_MINUTES, _TO = r"(?:[:.]\d\d)?", r" ?(?:[-\u2013]|to) ?"
_ZERO_TO_ZERO = re.compile(rf"(?<![\d:])0?0(?:[:.]00)?{_TO}0?0(?:[:.]00)?(?![\d:])")
_TO_THE_MORNING = re.compile(
    rf"(?<![\d:.-])((0?[5-9]|1[0-2]){_MINUTES}{_TO})(0?[1-9]|1[01])({_MINUTES})(?![\d:-]| ?[ap])"
)


class _Row(NamedTuple):
    place: str
    hours: Hours


class Calendars:
    def __init__(self, plant: Plant) -> None:
        self._plant, self._reading, self._ask = plant, plant.reading, plant.reading.ask
        self._rows: list[_Row] = []
        # By machine, where "" is every machine:
        self._rows_of: dict[str, list[int]] = defaultdict(list)
        self._breaks: dict[str, list[Any]] = defaultdict(list)
        self._shifts: dict[str, Any] = {}
        self._parts: list[Part] = []  # that give hours

    def read_shifts(self, fields: Fields) -> None:
        """From a table of shifts, or from the column of shifts in a table of machines."""
        part = fields.part
        if part.of("period"):
            return self._read_periods(fields)
        meant, texts = self._plant.meant(part, is_strict=False), _in_words(fields)
        self._parts += [part] * any(texts)
        for row in (row for row, text in enumerate(texts) if text):
            lists = [self._rows_of[name] for name in meant[row]]  # even a bad row lists them
            with self._reading.going_on(place := part.place(row)):
                self._rows.append(_Row(place, read_hours(self._settled(texts[row], place))))
                for own in lists:
                    own.append(len(self._rows) - 1)

    def _settled(self, text: str, place: str) -> str:
        """Without the two ways of writing hours that people mean differently."""
        text, cause = text.lower(), "0:00 to 0:00 may be no work, or 24 hours"
        if _ZERO_TO_ZERO.search(text) and self._ask("zero_shifts", place, cause) != "open":
            text = _ZERO_TO_ZERO.sub("closed", text)

        def on_24_hours(match: re.Match[str]) -> str:
            if int(match[3]) >= int(match[2]):
                return match[0]
            answer = self._ask("long_shifts", place, f"{match[0]} lasts until the next morning")
            return f"{match[1]}{int(match[3]) + 12 * (answer != 'overnight')}{match[4] or ':00'}"

        return _TO_THE_MORNING.sub(on_24_hours, text)

    def _read_periods(self, fields: Fields) -> None:
        periods, begins, ends = map(fields.amounts, ("period", "from", "to"))
        for row, machines in enumerate(self._plant.meant(fields.part)):
            for machine in machines:
                shifts = self._shifts.setdefault(machine, {"period": periods[row], "open": []})
                shifts["open"].append((begins[row], ends[row]))
                if shifts["period"] != periods[row]:
                    fields.part.doubt("a machine has one period", row)

    def read_holidays(self, fields: Fields) -> None:
        part, known = fields.part, len(self._reading.doubts)
        starts, ends, firsts = fields.starts("from"), fields.of("to"), fields.dates("from")
        days = [day and day_of(day) for day in firsts]
        lasts = days if part.of("to") else fields.with_hours(days, "to_hour")
        if len(self._reading.doubts) > known or (any(days) and self._reading.start is None):
            return
        for row, machines in enumerate(self._plant.meant(part)):
            start, end, first, last = starts[row], ends[row], firsts[row], lasts[row]
            if isinstance(first, datetime) and isinstance(last, datetime) and last <= first:
                last += DAY  # it ends in the next morning
            is_whole_day = not isinstance(first, datetime) or first.time() == time()
            if end is None and last and (is_whole_day or isinstance(last, datetime)):
                end = max(0, fields.units.clock.number(last, end_of_day=True))
            if start is None or end is None or end < start or 0 < start == end:
                part.doubt("give a day, or a start and a later end", row)
                continue
            for machine in machines:
                self._breaks[machine].append((start, end))

    def keywords(self, clock: Clock, loads: Mapping[str, float]) -> dict[str, Any]:
        """`loads` has the machines that have work, each with the time that no other can take."""
        machines, listed_ones = self._plant.machines, {*self._rows_of, *self._shifts}
        always = [name for name in loads if not listed_ones & {name, ""}]
        for part in self._parts if always else ():
            self._plant.meant(part)  # only now can a misspelt machine matter
            self._ask("no_shifts", part.name, f"it has no shifts for {listed(always)}")
        limited = [row for row in self._rows if not row.hours.is_always]
        if limited and clock.start is None:
            self._reading.doubt(limited[0].place, "shifts need the plan's start", ("start",))
        elif limited:
            self._make_shifts(clock, loads)
        return {
            "shifts": [self._shifts.get(name, self._shifts.get("")) for name in machines],
            "breaks": {name: self._breaks[name] for name in machines if name in self._breaks},
            "holidays": self._breaks.get(""),
        }

    def _make_shifts(self, clock: Clock, loads: Mapping[str, float]) -> None:
        made: dict[tuple[int, ...], tuple[Any, float, list[Any]]] = {(): (None, math.inf, [])}
        for name in self._plant.machines:
            rows = (*self._rows_of[""], *self._rows_of[name])
            if rows not in made:
                made[rows] = made[()]
                with self._reading.going_on(self._rows[rows[0]].place):
                    shifts, breaks = calendar_of(hours := self._together(rows), clock)
                    total = sum(end - begin for begin, end in shifts["open"])
                    made[rows] = shifts, math.inf if hours.weekly else total, breaks
            if made[rows][1] < loads.get(name, 0):
                cause = f"{shown(name)} has more work than its shifts have hours"
                self._reading.doubt(self._rows[rows[-1]].place, cause)
            self._shifts.setdefault(name, made[rows][0])
            if breaks := made[rows][2]:  # machines share one list where they can
                self._breaks[name] = self._breaks[name] + breaks if name in self._breaks else breaks

    def _together(self, rows: Sequence[int]) -> Hours:
        """One machine's rows. Their hours add up, but a date's take the place of its weekday's."""
        own = [self._rows[row] for row in rows]
        spans = {span: row.place for row in own for span in row.hours.weekly}
        ordered, weekdays = sorted(spans, key=lambda x: (x[0], -x[1])), {a // DAY for a, _ in spans}
        nested = [spans[span] for (_, end), span in pairwise(ordered) if span[1] <= end]
        for place in nested + [row.place for row in own if row.hours.closed & weekdays]:
            self._ask("nested_shifts", place, "it lies within others, and may be meant to cut them")
        dated: dict[date, list[Span]] = defaultdict(list)
        places = {day: row.place for row in own for day in row.hours.dated}
        for day, hours in (each for row in own for each in row.hours.dated.items()):
            dated[day] += hours
        for day, hours in dated.items():
            usual = on_weekday(spans, day)
            if usual and hours and not any(a < d and c < b for a, b in usual for c, d in hours):
                cause = f"the hours on {day} may add to the usual ones, or replace them"
                hours += usual * (self._ask("dated_shifts", places[day], cause) == "add")
        return Hours(list(spans), dict(dated), set())


def _in_words(fields: Fields) -> list[str]:
    """Each row's hours as `read_hours` takes them. It is blank if the row has none."""
    part, texts = fields.part, [""] * len(fields.part)
    days = part.names("days")
    for role in filter(part.of, ("days", "date")):
        days = [str(day_of(x)) if x else y for x, y in zip(fields.dates(role), days, strict=True)]
    if part.of("from") and part.of("to"):
        begins, ends = (part.cells[part.column(role)] for role in ("from", "to"))
        if any(is_date(value) and not seconds_in(value) for value in begins.values):
            pairs = enumerate(zip(fields.dates("from"), fields.dates("to"), strict=True))
            return [_between(part, row, *pair) for row, pair in pairs]
        clocks = (x.by_row(list(map(_clock_text, x.values))) for x in (begins, ends))
        rows = zip(days, *clocks, strict=True)
        return [f"{day} {a}-{b}" if a or b else f"{day} closed" for day, a, b in rows]
    for of, (column, *_) in part.spans("shifts").items():
        for row, text in enumerate(part.cells[column].names):
            if (day := of or days[row]) or not is_absent(text):
                texts[row] += f"; {day} {'closed' if is_absent(text) else text}"
    return texts


def _between(part: Part, row: int, begin: date | None, end: date | None) -> str:
    if isinstance(begin, datetime) and isinstance(end, datetime) and begin < end <= begin + DAY:
        return f"{begin:%Y-%m-%d %I:%M %p}-{end:%I:%M %p}"
    part.doubt("a shift by date has a start and an end with hours, at most a day apart", row)
    return "24/7"


def _clock_text(cell: object) -> str:
    if isinstance(cell, float) and 0 < cell < 1:  # a time of day that lost its format
        cell = timedelta(cell)
    is_typed = isinstance(cell, str) and not cell.startswith("PT")
    if not is_typed and (seconds := seconds_in(cell)) is not None:
        return "{}:{:02}".format(*divmod(round(seconds / 60), 60))
    text = f"{cell:.2f}" if isinstance(cell, float) and not cell.is_integer() else as_text(cell)
    return "" if is_absent(text) or text.lower() in ("closed", "off") else text
