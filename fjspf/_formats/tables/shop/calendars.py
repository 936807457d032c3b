"""Shifts, holidays, absences and overtime, from the rows of their tables."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from typing import Any, NamedTuple

from fjspf._errors import InputError
from fjspf._formats.request import listed, shown
from fjspf._formats.tables.mapping.entries import WORKING_DAYS
from fjspf._formats.tables.mapping.roles import TOOLS
from fjspf._formats.tables.parts import Part
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.hour_cells import in_words, is_in_days, settled_hours
from fjspf._formats.tables.shop.people import People
from fjspf._formats.tables.shop.plant import Plant
from fjspf._formats.tables.shop.spans import spans_in
from fjspf._formats.tables.shop.work import Work
from fjspf._formats.tables.values.names import filled_down, folded, split_list
from fjspf._formats.tables.values.numbers import is_numeric
from fjspf._model.clock import Clock
from fjspf._model.shop.details.week import DAY, Hours, Span, calendar_of, on_weekday, read_hours

MACHINE, RESOURCE, CALENDAR = "machine", "resource", "wait_calendar"  # the roles that name them
Holder = tuple[str, str]  # one of those, and a name
_EVERY_MACHINE = MACHINE, ""
_OF_BOTH_SORTS = ("absences", "overtime")  # tables in which each row must name someone
_EVERYONE = ("all", "everyone", "everybody", "alle")
_EITHER = ("who", "name", "resource")  # headings that do not say which sort a name is of
_WEEKDAYS = read_hours("Mon-Fri 0-24")


class _Row(NamedTuple):
    place: str
    hours: Hours


def _names_shifts(part: Part) -> bool:
    """A table that is about nobody may name its shifts, for other tables to refer to."""
    return bool(part.of("shift_name")) and not part.of(MACHINE, RESOURCE, CALENDAR)


class Calendars:
    def __init__(self, plant: Plant, people: People) -> None:
        self._people = people
        self._plant, self._reading, self._ask = plant, plant.reading, plant.reading.ask
        self._rows: list[_Row] = []
        self._rows_of: dict[Holder, list[int]] = defaultdict(list)
        self._breaks: dict[Holder, list[Any]] = defaultdict(list)
        self._overtime: dict[Holder, list[Any]] = defaultdict(list)
        self._shifts: dict[Holder, Any] = {}
        self._parts: dict[str, list[Part]] = defaultdict(list)  # that give hours to each sort
        self._named: dict[str, Part | None] = {}  # the calendars of waits, and where they stand
        self._named_shifts: dict[str, list[str]] = {}
        self._are_shifts_chosen = False  # whether some machine has one of those by its name

    def read_named_shifts(self, fields: Fields) -> None:
        part, known = fields.part, self._named_shifts
        for column in part.of("shift_name") if _names_shifts(part) else ():
            names = map(folded, filled_down(part.cells[column].names))
            for name, text in zip(names, in_words(fields, {}), strict=True):
                if name and text not in known.setdefault(name, []):
                    known[name].append(text)

    def read_names(self, fields: Fields) -> None:
        self._named |= dict.fromkeys(filter(None, fields.part.names(CALENDAR)), fields.part)

    def _holders(self, part: Part, is_strict: bool = True) -> list[list[Holder]]:
        """Whose hours each row gives."""
        others = {row: x for row, x in enumerate(self._others(part)) if x is not None}
        is_of_machines = part.kind == "holidays" or not part.of(MACHINE, RESOURCE, CALENDAR)
        is_of_machines |= bool(part.of(MACHINE)) and part.kind not in _OF_BOTH_SORTS
        machines = (
            self._plant.meant(part, is_strict, others) if is_of_machines else [[]] * len(part)
        )
        for row in [] if is_of_machines else [x for x in range(len(part)) if x not in others][:1]:
            part.doubt("the name is missing", row, part.of(RESOURCE, CALENDAR, MACHINE)[0])
        return [others.get(row, [(MACHINE, x) for x in each]) for row, each in enumerate(machines)]

    def _others(self, part: Part) -> Iterator[list[Holder] | None]:
        """For each row its people, tools or calendar, and None if it is about machines."""
        cells = zip(*map(part.names, (MACHINE, RESOURCE, CALENDAR)), strict=True)
        for row, (machine, resource, calendar) in enumerate(cells):
            is_mixed = not (machine or calendar) and self._lists_a_machine(part, resource)
            if is_mixed or (part.kind in _OF_BOTH_SORTS and (machine or resource)):
                yield self._both_sorts(part, row, machine, resource)
                continue
            if sum(map(bool, (machine, resource, calendar))) > 1:
                part.doubt("it may give the hours of either of the two that it names", row)
            elif machine and part.kind != "machines" and not self._plant.named(machine):
                resource = machine * bool(self._people.with_hours(machine))  # under "Resource"
            if calendar:
                self._named.setdefault(calendar, part)
                yield [(CALENDAR, calendar)]
            else:
                yield (
                    [(RESOURCE, x) for x in self._people.listed_in(resource, part, row)]
                    if resource
                    else None
                )

    def _lists_a_machine(self, part: Part, cell: str) -> bool:
        """Whether a cell under a heading such as "Who" does, in a table of shifts or holidays."""
        names = [cell, *split_list(cell)] if cell and part.kind in ("shifts", "holidays") else []
        return any(self._plant.named(x) and not self._people.with_hours(x) for x in names)

    def _both_sorts(self, part: Part, row: int, machine: str, resource: str) -> list[Holder]:
        """Either column may list machines, people and tools. A name of two sorts goes by it."""
        sorts, holders = {MACHINE: self._plant.named, RESOURCE: self._people.with_hours}, []
        if machine and resource and part.kind == "absences":
            part.doubt("it may be either of the two that it names that is away", row)
        for own, cell in ((MACHINE, machine), (RESOURCE, resource)):
            if part.ours:
                holders += [(own, cell)] * bool(cell)
                continue
            is_whole = cell and any(named(cell) for named in sorts.values())
            for name in [cell] if is_whole else split_list(re.sub(r"[+&]| and ", ",", cell)):
                found = {sort: named(name) for sort, named in sorts.items()}
                if own == RESOURCE and folded(name) in _EVERYONE:
                    found[RESOURCE] = self._people.are_people()
                elif all(found.values()) and folded(part.table.header[part.column(own)]) in _EITHER:
                    advice = "put it in a column Machine, Person or Tool"
                    part.doubt(
                        f"{shown(name)} is a machine, and also a person or tool: {advice}", row
                    )
                sort = max(found, key=lambda x: (bool(found[x]), x == own))
                holders += [(sort, each) for each in found[sort]]
                if not found[sort] and self._plant.machines:  # with no work yet, not all are known
                    cause = f"there is no machine, person or tool {shown(name)}"
                    part.ask(
                        "unlisted_machines" if own == MACHINE else "unlisted_resources", cause, row
                    )
        return holders

    def read_shifts(self, fields: Fields) -> None:
        """From a table of shifts, or from the column of shifts in another table."""
        part = fields.part
        if part.of("period"):
            return self._read_periods(fields)
        if self._are_shifts_chosen and _names_shifts(part):
            return None  # each machine has the shifts that it names, and not all of them
        meant, texts = self._holders(part, is_strict=False), in_words(fields, self._named_shifts)
        if self._named_shifts and part.of(MACHINE):
            self._are_shifts_chosen |= texts != in_words(fields, {})
        rows, cells = [row for row, text in enumerate(texts) if text], part.names("shifts")
        for sort in {sort for row in rows for sort, _ in meant[row]}:
            self._parts[sort].append(part)
        for row in rows:
            lists = [self._rows_of[each] for each in meant[row]]  # even a bad row lists them
            try:
                hours = settled_hours(texts[row], self._reading, place := part.place(row))
                self._rows.append(_Row(place, read_hours(hours)))
            except InputError as error:
                is_name = cells[row].replace(" ", "").isalpha()  # as in "Early"
                keys = [part.key(c) for c in part.of("shifts") if is_numeric(cells[row])]
                cause = f"the hours of {shown(cells[row])} are not known" if is_name else str(error)
                part.doubt(cause, row, None, *[("words", "shifts", cells[row])] * is_name, *keys)
                continue
            for own in lists:
                own.append(len(self._rows) - 1)

    def _read_periods(self, fields: Fields) -> None:
        """Shifts with a period of 0 do not repeat."""
        periods = [period or None for period in fields.amounts("period")]
        begins, ends = map(fields.amounts, ("from", "to"))
        for row, holders in enumerate(self._holders(fields.part)):
            for holder in holders:
                shifts = self._shifts.setdefault(holder, {"period": periods[row], "open": []})
                shifts["open"].append((begins[row], ends[row]))
                if shifts["period"] != periods[row]:
                    fields.part.doubt("a machine has one period", row)

    def read_absences(self, fields: Fields) -> None:
        """From a column of them."""
        part, spans = fields.part, fields.of("absences")
        if any(spans) and self._reading.start is None:
            return part.doubt(
                "a date needs the plan's start", None, part.column("absences"), ("start",)
            )
        for holders, own in zip(self._holders(part), spans, strict=True):
            for holder in holders if own else ():
                self._breaks[holder] += own

    def read_waits(self, work: Work) -> None:
        """Finds the calendars that waits name. The holidays must be known by now."""
        part, cells = work.part, work.facts.get(CALENDAR, [])
        known = self._reading.request.known.calendars if self._reading.request.known else {}
        for name in [name for name in dict.fromkeys(cells) if name and name not in self._named]:
            self._named[name], holder = None, (CALENDAR, name)
            if name in known:
                self._shifts[holder], self._breaks[holder] = (
                    known[name].shifts,
                    [*known[name].breaks],
                )
            elif folded(name) == folded(WORKING_DAYS):
                self._rows_of[holder].append(len(self._rows))
                self._rows.append(_Row(part.place(None, part.of("wait", CALENDAR)[0]), _WEEKDAYS))
                self._breaks[holder] += self._breaks[_EVERY_MACHINE]
            else:
                cause = f"there is no calendar {shown(name)}: add it to a table of calendars"
                work.doubt(cause, cells.index(name))
        for source in [x for x in self._named.values() if x and not (cells or part.ours)][:1]:
            source.ask("unlisted_resources", "it has calendars, but no wait names one")
        for row in () if part.ours else (row for row, name in enumerate(cells) if name):
            spans = (
                x for n in self._rows_of[CALENDAR, cells[row]] for x in self._rows[n].hours.weekly
            )
            if is_in_days(work, row) and any(end - begin < DAY for begin, end in spans):
                cause = f"a day may be one of {shown(cells[row])}, or 24 of its hours"
                work.ask(
                    "calendar_days", f"{cause} (give the wait in hours, or it whole days)", row
                )
                break

    def read_spans(self, fields: Fields) -> None:
        """From a table of holidays, absences or overtime."""
        part = fields.part
        target = self._overtime if part.kind == "overtime" else self._breaks
        for holders, spans in zip(self._holders(part), spans_in(fields), strict=True):
            for holder in holders:
                target[holder] += spans

    def keywords(self, clock: Clock, loads: Mapping[str, float]) -> dict[str, Any]:
        """`loads` has the machines that have work, each with the time that no other can take."""
        self._check_all_have_shifts(MACHINE, loads)
        self._check_all_have_shifts(RESOURCE, self._people.are_people())
        limited = [row for row in self._rows if not row.hours.is_always]
        if limited and clock.start is None:
            self._reading.doubt(limited[0].place, "working hours need the plan's start", ("start",))
        elif limited:
            self._make_shifts(clock, loads)
        machines, people, every = (
            self._plant.machines,
            self._people.names,
            self._shifts.get(_EVERY_MACHINE),
        )

        def of(sort: str, names: Iterable[str], facts: dict[Holder, Any]) -> dict[str, Any]:
            return {name: facts[sort, name] for name in names if facts.get((sort, name))}

        shifts, breaks = (of(CALENDAR, self._named, x) for x in (self._shifts, self._breaks))
        return {
            "shifts": [self._shifts.get((MACHINE, name), every) for name in machines],
            "breaks": of(MACHINE, machines, self._breaks),
            "holidays": self._breaks.get(_EVERY_MACHINE),
            "overtime": {
                name: spans
                for name in machines
                if (spans := self._overtime[_EVERY_MACHINE] + self._overtime[MACHINE, name])
            },
            "resource_overtime": of(RESOURCE, people, self._overtime),
            "resource_shifts": of(RESOURCE, people, self._shifts),
            "resource_breaks": of(RESOURCE, people, self._breaks),
            "calendars": {
                x: {"shifts": shifts.get(x), "breaks": breaks.get(x)} for x in self._named
            },
        }

    def _check_all_have_shifts(self, sort: str, names: Iterable[str]) -> None:
        listed_ones = {name for own, name in (*self._rows_of, *self._shifts) if own == sort}
        always = [name for name in names if not listed_ones & {name, ""}]
        for part in self._parts[sort] if always else ():
            self._holders(part)  # only now can a misspelt machine matter
            if part.kind != TOOLS:
                self._ask("no_shifts", part.name, f"it has no shifts for {listed(always)}")

    def _make_shifts(self, clock: Clock, loads: Mapping[str, float]) -> None:
        made: dict[tuple[int, ...], tuple[Any, float, list[Any]]] = {(): (None, math.inf, [])}
        others = [holder for holder in self._rows_of if holder[0] != MACHINE]
        for holder in [(MACHINE, name) for name in self._plant.machines] + others:
            is_machine, name = holder[0] == MACHINE, holder[1]
            rows = (*self._rows_of[_EVERY_MACHINE] * is_machine, *self._rows_of[holder])
            if rows not in made:
                made[rows] = made[()]
                with self._reading.going_on(self._rows[rows[0]].place):
                    shifts, breaks = calendar_of(hours := self._together(rows), clock)
                    total = sum(end - begin for begin, end in shifts["open"])
                    made[rows] = shifts, math.inf if hours.weekly else total, breaks
            if is_machine and made[rows][1] < loads.get(name, 0):
                cause = f"{shown(name)} has more work than its shifts have hours"
                self._reading.doubt(self._rows[rows[-1]].place, cause)
            self._shifts.setdefault(holder, made[rows][0])
            if breaks := made[rows][2]:  # machines share one list where they can
                self._breaks[holder] = own + breaks if (own := self._breaks.get(holder)) else breaks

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
