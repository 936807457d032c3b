"""What each column of a table means. What reads the cells afterwards only follows it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import permutations

from fjspf._errors import InputError
from fjspf._formats.request import Request, shown
from fjspf._formats.tables.meaning.body import Body, is_ours
from fjspf._formats.tables.meaning.columns import Columns
from fjspf._formats.tables.meaning.wide import chosen_columns
from fjspf._formats.tables.sources.grid import Span, Table
from fjspf._formats.tables.values.cells import NO, YES, is_nothing
from fjspf._formats.tables.values.dates import TIME_OF_DAY, Dates
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.roles import ALL_ROLES, DURATIONS, FUZZY_ROLES

_ENDS_NAME = re.compile(r"(?:^|[^/(\[])\b(?:[dhs]|day|second)$", re.IGNORECASE)  # as in "Press H"
# An error or a formula counts as a number here, so that it is refused by name.
_NUMBERED, _DATED = re.compile(r"\W*\d|[#=(]"), re.compile(r"\d|^[#=]")


@dataclass
class ColumnMap:
    """The columns of each role and, in a wide table, of each machine. The rest are carried."""

    body: Body
    columns: Columns
    roles: dict[str, Span] = field(default_factory=dict)
    machines: dict[str, Span] = field(default_factory=dict)
    refused: set[int] = field(default_factory=set)  # columns whose cells do not fit their role

    def add(self, *roles: str) -> None:
        for role in roles:
            if role == "status":
                self.put(role, *self.columns.candidates(role), *self._switches())
                continue
            self._add_hour(role)
            idle = self._idle(role)
            self.columns.used.update(idle)
            is_fuzzy = role in FUZZY_ROLES
            self.put(
                role, *(self.columns.span(role) if is_fuzzy else self.columns.candidates(role)[:1])
            )
            self.columns.used.difference_update(idle)

    def _add_hour(self, role: str) -> None:
        """A "Due time" of clock times, beside a "Due date", is that date's hour."""
        if (name := f"{role}_hour") not in ALL_ROLES:
            return
        found = self.columns.candidates(role)
        pairs = permutations(found) if len(found) == 2 else ()
        hours = [hour for day, hour in pairs if _are_day_and_hour(self.body, day, hour)]
        self.put(name, *self.columns.given.get(name, hours))

    def _idle(self, role: str) -> list[int]:
        """The role's columns that say nothing. One of a time's three may well be all zeros."""
        found = [] if role in self.columns.given else self.columns.candidates(role)
        idle = [column for column in found if _is_idle(self.body, role, column)]
        is_part = {self.columns.meanings[column].part for column in found} >= {0, 2}
        return [] if is_part and idle != found else idle

    def _switches(self) -> list[int]:
        """Columns such as "Active" or "Done" that hold yes and no."""
        return [
            column
            for column in (() if self.body.ours else self.columns.unused())
            if not self.columns.meanings[column].role
            and headings.switch(self.body.table.header[column])
            and {name.lower() for name in self.body.names(column)} <= YES | NO
        ]

    def put(self, role: str, *span: int | None) -> None:
        if found := tuple(column for column in span if column is not None):
            self.roles[role] = found
            self.columns.used.update(found)

    def drop(self, role: str) -> None:
        for each in (role, f"{role}_hour"):
            self.columns.used.difference_update(self.roles.pop(each, ()))

    def heading(self, role: str) -> str:
        return self.body.table.header[self.roles[role][0]]

    def units(self, span: Span, role: str) -> list[str | None] | str | None:
        """The unit of a span's numbers: one for all rows, or one for each."""
        header, found = self.body.table.header, set()
        for column in span:
            unit = self.body.units.get(column) or headings.unit(header[column])
            is_part = len(span) == 3 and column == span[0] and unit == "minutes"  # the least
            is_name = self.machines and role == "time" and _ENDS_NAME.search(header[column])
            found.add(None if is_part or is_name else unit)
        if len(found := found - {None}) > 1:
            raise InputError(f"the columns {self.body.table.describe(span)} differ in unit")
        if found or (own := self.unit_column(role)) is None:
            return found.pop() if found else None
        names = self.body.names(own)
        # "Min/Part" is about the running time, and says nothing of a setup.
        known = {n: headings.unit_in_cell(n) for n in set(names) if role == "time" or "/" not in n}
        return list(map(known.get, names))

    def unit_column(self, role: str) -> int | None:
        own = self.roles.get(f"{role}_unit") or (role in DURATIONS and self.roles.get("unit"))
        return own[0] if own else None

    def declared_units(self, roles: Collection[str]) -> set[str]:
        spans = [(span, role) for role, span in self.roles.items() if role in roles]
        found: set[str | None] = set()
        for span, role in spans + [(span, "time") for span in self.machines.values()]:
            units = self.units(span, role)
            found.update(units if isinstance(units, list) else [units])
        return {unit for unit in found if unit}

    def __str__(self) -> str:
        header = self.body.table.header
        return ", ".join(
            f"{role} = {' + '.join(shown(header[column]) for column in span)}"
            for role, span in self.roles.items()
            if not role.startswith("fjspf")
        )


def bare_map(table: Table, request: Request, ours: bool = False) -> ColumnMap:
    """A map with no roles yet."""
    kept = {c for c, heading in enumerate(table.header) if heading.startswith("'")}
    columns = Columns(table, chosen_columns(table, request) | kept, request.columns)
    ours = is_ours(table, columns) or ours
    for role in ("machine", "time", "setup", "family", "status", "unit"):
        table.unmerge(set(columns.candidates(role)))
    return ColumnMap(Body(table, request, ours), columns)


def _are_day_and_hour(body: Body, day: int, hour: int) -> bool:
    hours, is_date = set(body.names(hour)) - {""}, Dates((), None, short_years=True).is_date
    are_hours = bool(hours) and all(map(TIME_OF_DAY.fullmatch, hours))
    return are_hours and any(map(is_date, body.columns[day]))


def _is_idle(body: Body, role: str, column: int) -> bool:
    """A "setup" column of zeros, or of words and codes such as S1, holds no times."""
    if role not in ("setup", "wait", "move", "base_quantity", "release", "ready") or body.ours:
        return False
    texts = [text for text in set(body.names(column)) if not is_nothing(text)]
    if role in ("release", "ready"):  # a date may start with a word
        return bool(texts) and not any(map(_DATED.search, texts))
    return not any(map(_NUMBERED.match, texts))
