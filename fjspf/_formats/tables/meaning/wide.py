"""Tells the machines of a wide table from its other columns."""

import datetime
import re
from collections import defaultdict
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.meaning.body import Body, filled_down
from fjspf._formats.tables.meaning.columns import GIVEN, Columns
from fjspf._formats.tables.meaning.evidence import (
    LIST_THEM,
    NUMBERED_MACHINE,
    Evidence,
    distinct,
    in_doubt,
    is_ever_alone,
    is_of_jobs,
    is_triple,
    lacks_machine_column,
)
from fjspf._formats.tables.sources.grid import Span, Table, as_text
from fjspf._formats.tables.values.cells import is_absent, looks_like_time, read_name
from fjspf._formats.tables.values.units import seconds_in
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.vocabulary import OTHER_DATA, WEIGHTY

_DUE = {"due", "duedate", "deadline", "delivery", "liefertermin", "termin"}
_LIMITS = WEIGHTY - {"tool", "mold", "mould", "fixture", "lead"}  # as in "Tool grinder"
_SPOILED = re.compile(
    r"[-(\[\d][-\d\s,;/.)\]]*|\(?\d[\d.]*(?:[,;/] ?[\w.]{1,9}){2}\)?|#[A-Z].*|=.*"
)


def chosen_columns(table: Table, request: Request) -> set[int]:
    """The columns that the caller says are machines."""
    wanted = {as_text(name) for name in request.machine_columns or ()}
    for name in sorted(wanted - set(table.header)):
        raise InputError(f"{option('machine_columns')}: there is no column {shown(name)}")
    return {column for column, heading in enumerate(table.header) if heading in wanted}


def machine_spans(body: Body, columns: Columns, request: Request) -> dict[str, Span]:
    """Each machine's column, or its three: "Lathe min", "Lathe mode" and "Lathe max"."""
    table = body.table
    chosen = sorted(chosen_columns(table, request)) or _find_machines(body, columns, request)
    columns.used.update(chosen)
    groups: dict[str, list[int]] = defaultdict(list)
    for column in chosen:
        groups[headings.meaning(table.header[column]).subject].append(column)
    spans: dict[str, Span] = {}
    for column in chosen:
        name = read_name(table.header[column], escaped=False)
        span: Span = (column,)
        if subject := headings.meaning(name).subject:
            by_part = {headings.meaning(table.header[c]).part: c for c in groups[subject]}
            if len(by_part) == 2:
                raise columns.missing(f"the third part of the time beside {shown(name)}")
            if len(by_part) == len(groups[subject]) == 3:
                if column != groups[subject][0]:
                    continue
                span = by_part[0], by_part[1], by_part[2]
                name = _shared_words([table.header[part] for part in span]) or name
        if spans.setdefault(name, span) != span:
            raise InputError(f"the header has two columns for machine {shown(name)}")
    if not spans:
        raise columns.missing("a machine column and times, or a column of times for each machine")
    return spans


def _find_machines(body: Body, columns: Columns, request: Request) -> list[int]:
    if request.format != "wide":
        _check_times(body.table, columns)
    _check_steps(body, columns)
    key = min(column for column in columns.used if columns.meanings[column].role == "job")
    jobs = filled_down(body.names(key))
    cells = {c: body.columns[c] for c in columns.unused() if columns.meanings[c].rank != GIVEN}
    found = _without_limits(body, [c for c in cells if _may_be_machine(body, columns, c)])
    for column in found:
        heading = body.table.header[column]
        if not NUMBERED_MACHINE.fullmatch(heading) and _describes_rows(cells[column], jobs):
            raise in_doubt(heading)
    evidence = Evidence(body, columns, found, jobs)
    evidence.check_beside_fuzzy_times()
    if found and request.format != "wide":
        evidence.weigh(request)
    # Excel makes a date of 3/5/8. With no machine left, those cells are the ones to complain of.
    return found or [c for c in cells if any(isinstance(x, datetime.date) for x in cells[c])]


def _check_times(table: Table, columns: Columns) -> None:
    """A column such as "Duration" shows a long table."""
    bare = list(map(headings.bare, table.header))
    if "machine1" in bare and {"time1", "duration1"} & set(bare):
        raise InputError(
            "its machines and times stand in numbered pairs of columns: give each pair a row of "
            f"its own, under one machine and one time column, or {LIST_THEM}"
        )
    times = [c for c in columns.candidates("time") if len(bare[c]) > 1]
    times = [column for column in times if not headings.is_rate(table.header[column])]
    if len(times) > 1 or any(columns.meanings[column].part is None for column in times):
        raise lacks_machine_column(columns)


def _check_steps(body: Body, columns: Columns) -> None:
    """A machine named "Stage" or "Process" must not pass for a second column of steps."""
    for column in columns.used if len(columns.used) > 2 else ():
        if columns.meanings[column].role in ("operation", "step"):
            for cell in filter(is_triple, distinct(body.columns[column])):
                heading = shown(body.table.header[column])
                raise InputError(f"column {heading} holds times such as {shown(cell)}: {LIST_THEM}")


def _may_be_machine(body: Body, columns: Columns, column: int) -> bool:
    heading, role = body.table.header[column], columns.meanings[column].role
    if NUMBERED_MACHINE.fullmatch(heading):
        return True
    filled = [cell for cell in distinct(body.columns[column]) if not is_absent(cell)]
    words = set(headings.words(heading))
    if role in ("ready", "retired", "pinned_start", "pinned_end") and filled:
        raise InputError(
            f"column {shown(heading)} needs the long shape; a wide table gives ready times in a "
            'row whose job is "ready"'
        )
    if not words or words == {"unnamed", str(column)}:
        if column > min(columns.used) and any(map(looks_like_time, filled)):
            name = body.table.describe([column])
            raise InputError(f"column {name} holds times but has no heading")
        return False
    if words & _DUE or headings.is_rate(heading):
        return False
    if (words & OTHER_DATA or role not in ("", "time")) and not any(map(is_triple, filled)):
        return False
    if filled and not any(looks_like_time(cell) or seconds_in(cell) for cell in filled):
        return all(_is_spoiled_time(as_text(cell)) for cell in filled)
    return True


def _without_limits(body: Body, found: list[int]) -> list[int]:
    """Drops "Scrap" and "Queue time", but not "Saw time", "Hold oven" or one that work needs."""
    header, cells = body.table.header, body.columns
    if all(headings.says_time(header[column]) for column in found):
        return found

    def is_limit(column: int) -> bool:
        heading = header[column]
        if headings.is_machine(heading) or _LIMITS.isdisjoint(headings.words(heading)):
            return False
        return not any(map(is_triple, distinct(cells[column])))

    limits = set(filter(is_limit, found))
    sure = [cells[column] for column in found if column not in limits]
    return [c for c in found if c not in limits or (sure and is_ever_alone(cells[c], sure))]


def _is_spoiled_time(text: str) -> bool:
    """A machine whose times are all mistyped, or formulas' errors, must not just be dropped."""
    return bool(_SPOILED.fullmatch(text)) and not re.search(r"(?:19|20)\d\d", text)


def _describes_rows(cells: list[Any], jobs: list[str]) -> bool:
    """Whether a column counts the rows, or has one value for each job, as a quantity would."""
    if len(cells) < 4 or any(is_absent(cell) or is_triple(cell) for cell in distinct(cells)):
        return False
    texts = list(map(as_text, cells))
    if texts == [str(number + 1) for number in range(len(texts))]:
        return True
    return is_of_jobs(cells, jobs) and len(set(jobs)) <= len(texts) - 2 and len(set(texts)) > 1


def _shared_words(texts: list[str]) -> str:
    first, *others = (re.split(r"[\s_()\[\]]+", text) for text in texts)
    return " ".join(word for word in first if word and all(word in other for other in others))
