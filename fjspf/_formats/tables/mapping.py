"""Decides what each column of a table means. What reads the cells afterwards only follows it."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables import headings
from fjspf._formats.tables.body import Body, filled_down, is_ours
from fjspf._formats.tables.cells import NO, YES, is_nothing
from fjspf._formats.tables.columns import GIVEN, NAME_THEM, Columns, Span
from fjspf._formats.tables.grid import Table
from fjspf._formats.tables.job_keys import job_key, job_names
from fjspf._formats.tables.wide import chosen_columns, machine_spans

OF_JOBS = ("release", "due", "weight", "priority", "quantity", "family", "predecessor", "status")
OF_STEPS = ("setup", "wait", "move", "base_quantity", "now", "fjspf_start", "fjspf_unit")
OF_LONG_ROWS = (
    *("ready", "retired", "machine_position", "pinned_start", "pinned_end"),
    *("under_way", "cancelled", "count", "members"),
)
DURATIONS = ("time", "setup", "wait", "move")
MEASURED = (*DURATIONS, "release", "ready", "due", "pinned_start", "pinned_end", "now")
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
            idle = self._idle(role)
            self.columns.used.update(idle)
            is_fuzzy = role in headings.FUZZY_ROLES
            self.put(
                role, *(self.columns.span(role) if is_fuzzy else self.columns.candidates(role)[:1])
            )
            self.columns.used.difference_update(idle)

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
        self.columns.used.difference_update(self.roles.pop(role, ()))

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


def map_work(table: Table, request: Request, by_product: bool = False) -> ColumnMap:
    """The map of a table of operations. Those of routings `by_product` are keyed by that."""
    found = bare_map(table, request)
    columns = found.columns
    products = [c for c in columns.candidates("job") if headings.is_product(table.header[c])]
    key = columns.given.get("product") or (tuple(products[:1]) if by_product else ())
    if not (by_product and key):
        key = columns.given.get("job") or key or (columns.required("job"),)
    found.put("job", *key)
    step, label = columns.steps()
    found.put("operation" if label is None else "step", step)
    found.put("operation", label)
    is_long = bool(columns.candidates("machine")) and request.machine_columns is None
    if request.format == "long" or (is_long and request.format != "wide"):
        _map_long(found)
        _map_ready(found, request)
    else:
        _map_wide(found, request)
    if "job" not in columns.given and not found.body.ours:
        rivals = columns.candidates("job")
        wider = job_key(found.body, key[0], rivals, step, request)
        columns.used.difference_update(key)
        found.put("job", *wider)
    _map_units(found)
    return found


def _map_long(found: ColumnMap) -> None:
    columns = found.columns
    _map_count(found)
    found.put("machine", columns.required("machine"))
    found.add("time")
    if "time" not in found.roles and columns.candidates("start"):
        raise InputError("this is a plan, with starts but no processing times, not an instance")
    if "time" not in found.roles:
        raise columns.missing("a time, or optimistic, most likely and pessimistic times")
    found.add(*OF_JOBS, *OF_STEPS, *OF_LONG_ROWS)
    is_guessed = "count" in found.roles and "count" not in columns.given
    if is_guessed and headings.bare(found.heading("count")) == "count":
        found.drop("count")  # it may count pieces
    if "members" in found.roles and "members" not in columns.given and not _lists_machines(found):
        found.drop("members")


def _lists_machines(found: ColumnMap) -> bool:
    """A work centre has one list of members. A machine's, or one that varies, is of people."""
    centres, lists = (found.body.names(found.roles[role][0]) for role in ("machine", "members"))
    stated = {pair for pair in zip(centres, lists, strict=True) if pair[1]}
    is_centre = headings.bare(found.heading("machine")) != "machine"
    return is_centre and len(stated) == len(dict(stated))


def _map_wide(found: ColumnMap, request: Request) -> None:
    columns, table = found.columns, found.body.table
    if "operation" not in found.roles:
        raise columns.missing("a machine column, or a column for the operation")
    for column in columns.candidates("wait") + columns.candidates("move"):  # "Drying" is a machine
        is_said = {"wait", "waiting", "time"} & set(headings.words(table.header[column]))
        if not is_said and columns.meanings[column].rank != GIVEN:
            columns.reset(column)
    found.add(*OF_JOBS, *OF_STEPS, "ready")
    _map_ready(found, request)
    found.drop("ready")  # a machine's is a row
    if table.grid.merged:
        table.unmerge(set(columns.unused()))
        found.body = Body(table, Request(), found.body.ours)
    found.machines = machine_spans(found.body, columns, request)


def _map_count(found: ColumnMap) -> None:
    """Beside a work centre, "machines" over whole numbers says how many it has."""
    candidates = found.columns.candidates("machine")
    for column in candidates if len(candidates) > 1 else ():
        is_plural = headings.bare(found.body.table.header[column]) == "machines"
        if is_plural and all(name.isdecimal() for name in found.body.names(column) if name):
            found.put("count", column)


def _map_units(found: ColumnMap) -> None:
    """A "unit" column may as well hold that of the quantity, so it goes by its cells."""
    body, columns = found.body, found.columns
    for role in ("setup_unit", "wait_unit", "unit"):
        timed = [c for c in columns.candidates(role) if _holds_units(body, c)]
        if len(timed) == 1 or (timed and role in columns.given):
            found.put(role, timed[0])
            continue
        ends = {found.roles[each][-1]: each for each in DURATIONS if each in found.roles}
        for column in timed:  # of several, each is about the duration on its left
            if column - 1 not in ends:
                both = body.table.describe(timed)
                raise InputError(f"the columns {both} all hold units of time: {NAME_THEM}")
            found.put(f"{ends[column - 1]}_unit", column)


def _holds_units(body: Body, column: int) -> bool:
    names = body.names(column)
    known = {name: headings.unit_in_cell(name) for name in dict.fromkeys(names) if name}
    timed, others = ([name for name in known if bool(known[name]) == so] for so in (True, False))
    if others and {name.lower() for name in timed} - {"s", "d"}:  # those may be sets or dozens
        place = body.cell(names.index(others[0]), column)
        raise InputError(f"{place}: {shown(others[0])} is no unit of time")
    return bool(timed) and not others


def _is_idle(body: Body, role: str, column: int) -> bool:
    """A "setup" column of zeros, or of words and codes such as S1, holds no times."""
    if role not in ("setup", "wait", "move", "base_quantity", "release", "ready") or body.ours:
        return False
    texts = [text for text in set(body.names(column)) if not is_nothing(text)]
    if role in ("release", "ready"):  # a date may start with a word
        return bool(texts) and not any(map(_DATED.search, texts))
    return not any(map(_NUMBERED.match, texts))


def _map_ready(found: ColumnMap, request: Request) -> None:
    """A "ready time" may be the job's or the machine's, so it goes by its cells."""
    if "ready" not in found.roles or "release" in found.roles or "ready" in found.columns.given:
        return
    heading = found.heading("ready")
    if found.body.ours or "machine" in headings.words(heading):
        return
    if "machine" in found.roles and _is_constant(found, "ready", "machine"):
        return
    if _is_constant(found, "ready", "job"):
        found.roles["release"] = found.roles.pop("ready")
        return
    jobs = job_names(found.body, found.roles["job"])
    filled = [row for row, text in enumerate(found.body.names(found.roles["ready"][0])) if text]
    if "machine" in found.roles and all(not row or jobs[row] != jobs[row - 1] for row in filled):
        request.concerns.append(
            f"took {shown(heading)} for when the machine is free; if it is when the job can "
            f"start, set {option('columns', f'column release={heading}')}"
        )


def _is_constant(found: ColumnMap, role: str, within: str) -> bool:
    subjects = filled_down(found.body.names(found.roles[within][0]))
    values = zip(*map(found.body.names, found.roles[role]), strict=True)
    return len(set(zip(subjects, values, strict=True))) == len(set(subjects))
