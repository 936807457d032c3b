"""Tells the machines of a wide table from its other columns."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables import headings
from fjspf._formats.tables.body import Body, filled_down
from fjspf._formats.tables.cells import (
    PLAIN_TYPES,
    is_absent,
    looks_like_time,
    read_name,
    split_time,
)
from fjspf._formats.tables.columns import GIVEN, NAME_THEM, Columns, Span
from fjspf._formats.tables.grid import Table, as_text, is_blank
from fjspf._formats.tables.units import seconds_in
from fjspf._formats.tables.vocabulary import WEIGHTY

SAMPLE = 20  # rows

_DUE = {"due", "duedate", "deadline", "delivery", "liefertermin", "termin"}
_OTHER_DATA = {
    *("priority", "prio", "weight", "quantity", "qty", "amount", "size", "menge", "cost", "price"),
    *("customer", "client", "kunde", "material", "note", "notes", "comment", "comments", "remark"),
    *("remarks", "description", "bemerkung", "date", "setup", "total", "unnamed", "index", "id"),
    *("desc", "name", "text", "sum"),
}
_MAY_BE_MACHINES = {"tool", "mold", "mould", "fixture", "lead"}
_NUMBERED_MACHINE = re.compile(r"m|(?:m|mc|machine)?\W?\d+", re.IGNORECASE)
_SPOILED = re.compile(
    r"[-(\[\d][-\d\s,;/.)\]]*|\(?\d[\d.]*(?:[,;/] ?[\w.]{1,9}){2}\)?|#[A-Z].*|=.*"
)
_ADVICE = f"list the machines with {option('machine_columns')}"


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
    table = body.table
    times = [c for c in columns.candidates("time") if len(headings.bare(table.header[c])) > 1]
    times = [column for column in times if not headings.is_rate(table.header[column])]
    whole = [column for column in times if columns.meanings[column].part is None]
    if request.format != "wide" and (whole or len(times) > 1):
        raise columns.missing(f"a machine column (if the table is wide, {_ADVICE})")
    keys = [column for column in sorted(columns.used) if columns.meanings[column].role == "job"]
    jobs = filled_down(body.names(keys[0]))
    for column in columns.used:
        if columns.meanings[column].role in ("operation", "step") and len(columns.used) > 2:
            for cell in filter(_is_triple, _distinct(body.columns[column])):
                heading = shown(table.header[column])
                raise InputError(f"column {heading} holds times such as {shown(cell)}: {_ADVICE}")
    cells = {c: body.columns[c] for c in columns.unused() if columns.meanings[c].rank != GIVEN}
    found = [c for c in cells if _is_machine(table, columns, c, cells[c], jobs)]
    if len(jobs) > 2 and any(_is_triple(cell) for c in found for cell in cells[c][:SAMPLE]):
        # Beside fuzzy times, a plain number in every row is more likely a drawing's or a count.
        for column in found:
            heading = table.header[column]
            if not _NUMBERED_MACHINE.fullmatch(heading) and all(map(_is_crisp, cells[column])):
                raise _in_doubt(heading)
    if found and request.format != "wide":
        _weigh_evidence(table, columns, {c: cells[c] for c in found}, cells, jobs, request)
    # Excel makes a date of 3/5/8. With no machine left, those cells are the ones to complain of.
    return found or [c for c in cells if any(isinstance(x, datetime.date) for x in cells[c])]


def _weigh_evidence(
    table: Table,
    columns: Columns,
    found: dict[int, list[Any]],
    unused: dict[int, list[Any]],
    jobs: list[str],
    request: Request,
) -> None:
    """A machine shows by a name like M1, by fuzzy times, or by work that it cannot do."""
    bare = [
        column
        for column, cells in found.items()
        if not _NUMBERED_MACHINE.fullmatch(table.header[column])
        and not columns.meanings[column].subject
        and (all(map(_is_crisp, _distinct(cells))) or _heads_jobs(cells, jobs, found))
    ]
    others = [c for c in unused if c not in found and not columns.meanings[c].role]
    names = [c for c in others if not set(headings.words(table.header[c])) & _OTHER_DATA]
    if len(bare) > 1:  # what is the same all through a job does not name its machines
        names = [column for column in names if not _is_of_jobs(unused[column], jobs)]
    if len(bare) == len(found) and any(table.header[column] for column in names):
        raise columns.missing(f"a machine column (if the table is wide, {_ADVICE})")
    for column in bare if len(found) > 1 and len(jobs) > 1 else ():
        if _dwarfs(found[column], [cells for c, cells in found.items() if c != column]):
            raise _in_doubt(table.header[column])
    if bare:
        request.concerns.append(
            f"took {table.describe(bare, len(bare))} for machines, though only by their numbers, "
            f"so work may be planned on what is no machine: {_ADVICE}, or {NAME_THEM}"
        )


def _dwarfs(cells: list[Any], others: list[list[Any]]) -> bool:
    """Whether its whole numbers are so far above all other times that they look like codes."""
    codes = [text for text in map(as_text, _distinct(cells)) if text]
    if not all(code.isdecimal() and 2 < len(code) < 20 for code in codes):
        return False
    parts = (part for each in others for cell in _distinct(each) for part in split_time(cell))
    times = [float(str(part).replace(",", ".")) for part in parts if looks_like_time(part)]
    return min(map(int, codes)) > 10 * max(times, default=math.inf)


def _heads_jobs(cells: list[Any], jobs: list[str], found: dict[int, list[Any]]) -> bool:
    """Whether it has a plain number on each job's first row alone, and never the only one there."""
    for row, cell in enumerate(cells):
        if row and jobs[row] == jobs[row - 1]:
            if not is_blank(cell):
                return False
        elif not _is_crisp(cell) or sum(not is_absent(each[row]) for each in found.values()) < 2:
            return False
    return len(set(jobs)) > 1


def _distinct(cells: list[Any]) -> Iterable[Any]:
    return dict.fromkeys(cells) if set(map(type, cells)) <= PLAIN_TYPES else cells


def _is_machine(
    table: Table, columns: Columns, column: int, cells: list[Any], jobs: list[str]
) -> bool:
    heading, role = table.header[column], columns.meanings[column].role
    if _NUMBERED_MACHINE.fullmatch(heading):
        return True
    filled = [cell for cell in _distinct(cells) if cell != "" and not is_absent(cell)]
    words = set(headings.words(heading))
    is_fuzzy = any(map(_is_triple, filled))
    if role in ("ready", "retired", "pinned_start", "pinned_end") and filled:
        raise InputError(
            f"column {shown(heading)} needs the long shape; a wide table gives ready times in a "
            'row whose job is "ready"'
        )
    if not words or words == {"unnamed", str(column)}:
        if column > min(columns.used) and any(map(looks_like_time, filled)):
            raise InputError(f"column {table.describe([column])} holds times but has no heading")
        return False
    if words & _DUE or (not is_fuzzy and (words & _OTHER_DATA or role not in ("", "time"))):
        return False
    if headings.is_rate(heading) or (not is_fuzzy and words & WEIGHTY - _MAY_BE_MACHINES):
        return False
    if filled and not any(looks_like_time(cell) or seconds_in(cell) for cell in filled):
        return all(_is_spoiled_time(as_text(cell)) for cell in filled)
    is_full = len(cells) > 3 and not any(map(is_absent, _distinct(cells)))
    if not is_fuzzy and is_full and _describes_rows(cells, jobs):
        raise _in_doubt(heading)
    return True


def _in_doubt(heading: str) -> InputError:
    return InputError(f"column {shown(heading)} could be a machine or other data: {_ADVICE}")


def _is_spoiled_time(text: str) -> bool:
    """A machine whose times are all mistyped, or formulas' errors, must not just be dropped."""
    return bool(_SPOILED.fullmatch(text)) and not re.search(r"(?:19|20)\d\d", text)


def _describes_rows(cells: list[Any], jobs: list[str]) -> bool:
    """Whether a column counts the rows, or has one value for each job, as a quantity would."""
    texts = list(map(as_text, cells))
    if texts == [str(number + 1) for number in range(len(texts))]:
        return True
    return _is_of_jobs(cells, jobs) and len(set(jobs)) <= len(texts) - 2 and len(set(texts)) > 1


def _is_of_jobs(cells: list[Any], jobs: list[str]) -> bool:
    texts = filled_down(list(map(as_text, cells)))
    return len(set(zip(jobs, texts, strict=True))) == len(set(jobs)) < len(jobs)


def _is_triple(cell: Any) -> bool:
    return len(split_time(cell)) == 3 and looks_like_time(cell)


def _is_crisp(cell: Any) -> bool:
    return len(split_time(cell)) == 1 and looks_like_time(cell)


def _shared_words(texts: list[str]) -> str:
    first, *others = (re.split(r"[\s_()\[\]]+", text) for text in texts)
    return " ".join(word for word in first if word and all(word in other for other in others))
