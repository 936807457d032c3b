"""How a table writes its values: units, formats, the decimal mark, dates, statuses and lists."""

import re
from collections.abc import Iterator, Sequence
from datetime import time, timedelta
from itertools import islice

from fjspf._formats.request import option, shown
from fjspf._formats.tables.doubts import Reading
from fjspf._formats.tables.drafting import headings
from fjspf._formats.tables.drafting import vocabulary as known
from fjspf._formats.tables.drafting.draft import Draft
from fjspf._formats.tables.mapping import entries
from fjspf._formats.tables.mapping.entries import LOT, PIECE, RATE, Column
from fjspf._formats.tables.mapping.roles import (
    DURATIONS,
    FUZZY_ROLES,
    MOMENTS,
    PROGRESS,
    ROLES,
    SPANS,
    STAGES,
    UNIT_ROLES,
    WORK,
)
from fjspf._formats.tables.parts import Part
from fjspf._formats.tables.values import dates
from fjspf._formats.tables.values.names import NO, YES, folded, is_nothing, read_name
from fjspf._formats.tables.values.units import CLOCK_TIME, UNIT_WORDS, seconds_in
from fjspf._model.clock import checked_clock

_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_POINT = re.compile(r"(?<![\d.])(?:0?\.\d+|\d+\.(?:\d\d?|\d{4,})|\d{4,}\.\d+)(?!\.?\d)")
_COMMA = re.compile(r"(?<![\d,.])(?:0,\d+|\d+,(?:\d\d?|\d{4,})|\d{4,},\d+)(?![.,] ?\d|\d)")
_BOTH = re.compile(r"^\d{1,3}(?:([.,])\d{3})+(?!\1)([.,])\d+$", re.M)
_PAIR = re.compile(r"^ *\d+,\d+ *$", re.M)
_TRIPLE = re.compile(r"\d,\s?[\d.]+,\s?\d")
_NO_SIGN = re.compile(r"^(?:(?:\d++,\d++,\d++|\d*+)\n)++|^.*:.*", re.M)  # of the decimal mark
_THREE_PLACES = re.compile(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![.,]?\d)")
_PER_SOMETHING = re.compile(r"/|\b(?:per|pro|je|rate|speed)\b", re.IGNORECASE)
_TIMES_IN = re.compile(r"\b(?:times?|durations?|units?|zeiten)\W+(?:are )?(?:in )?(?=(\w+))")
_WORDY = ("texts", "stages", "absences")  # cells that show no decimal mark
_STAGES = {
    **dict.fromkeys(known.FINISHED | known.ABANDONED, entries.CLOSED),
    **dict.fromkeys(known.OPEN, entries.OPEN),
    **dict.fromkeys(known.INACTIVE, entries.INACTIVE),
    **dict.fromkeys(known.STARTED, entries.STARTED),
}


def draft_fields(draft: Draft, has_quantity: bool) -> None:
    """Fills in each timed column's unit, basis and format, where the mapping does not say."""
    part, unit_above = draft.part, _unit_above(draft)
    for column in part.of("rate"):
        unit = part.entries[column].unit or headings.rate_unit(draft.header[column])
        if unit == "days" and not part.entries[column].unit:
            cause = 'a day may have 8 hours or 24: give it per hour, or for 24 say "days"'
            part.doubt(cause, None, column, part.key(column, "unit"))
        part.entries[column] = part.entries[column]._replace(unit=unit)
    for column in part.of(*DURATIONS, *MOMENTS):
        if _is_no_number(part, column):
            continue
        entry, heading, said = part.entries[column], draft.header[column], draft.meanings[column]
        unit, per = said.column.unit, entry.per or said.column.per
        is_run = entry.role == "time" and part.kind == WORK
        if entry.of:
            unit = None if headings.ends_in_letter(heading) else unit
        elif not (said.role or said.column.per) and _PER_SOMETHING.search(heading):  # as in "kg/h"
            unit = None
            if not per and draft.request.per_piece is None:
                part.doubt("it may be per something", None, column, part.key(column, "per"))
        if entry.role in DURATIONS and not part.of("unit", f"{entry.role}_unit"):
            unit = unit or unit_above
        is_total = "total" in heading.lower() and known.WORKING.isdisjoint(said.subject)
        for setup in {*part.of("setup")} - draft.stated if is_total and is_run else ():
            if not all(map(is_nothing, draft.filled(setup))):
                draft.doubt([setup], f"{part.heading(column)} may include it")
        if not (entry.per or has_quantity) and "cycle" in said.subject:
            per = None  # with no pieces to count, a cycle is the whole of the work
        if (asked := draft.request.per_piece) is not None and per != RATE:
            per = (PIECE if per in (None, LOT) else per) if asked else LOT
        entry = entry._replace(unit=entry.unit or unit, per=per if is_run else None)
        if entry.calendar is None:
            entry = entry._replace(calendar=said.column.calendar)
        if not (entry.format or part.ours):
            find = _clock_format if entry.role in DURATIONS else _number_format
            entry = entry._replace(format=find(draft, column, entry))
        part.entries[column] = entry


def _is_no_number(part: Part, column: int) -> bool:
    """Whether it holds families, or the dates and hours of shifts."""
    return part.entries[column].role in ("from", "to", "date") and part.kind not in SPANS


def _unit_above(draft: Draft) -> str | None:
    """That in a title such as "All times in minutes", or in the corner of a matrix."""
    table, is_matrix = draft.part.table, draft.part.kind == "changeovers"
    rows = [row[:20] for _, row in islice(table.grid.rows(), table.depth)]
    above = " ".join(read_name(cell) for row in rows[:-1] for cell in row).lower()
    words = _TIMES_IN.findall(above)
    if is_matrix:
        corner = draft.header[0].lower()
        words += re.findall(r"(?:\bin |[(\[])(\w+)", f"{above} {corner}") + corner.split()
    units = {UNIT_WORDS[word] for word in words if word in UNIT_WORDS}
    return units.pop() if len(units) == 1 else None


def _clock_format(draft: Draft, column: int, entry: Column) -> str | None:
    """Whether 1:30 is hours and minutes. A sheet takes it so, whatever the typist meant."""
    part, said = draft.part, draft.meanings[column].column.format
    for text in draft.filled(column) if said and not entry.unit else ():
        if _NUMBER.fullmatch(text) and not is_nothing(text):
            part.doubt(f"{text} is not written as {said}", None, column, part.key(column, "unit"))
    cells = part.cells[column]
    values = () if cells.texts is cells.values and ":" not in cells.lines else cells.values
    texts = [value for value in values if isinstance(value, str) and ":" in value]
    pairs = [match[0] for text in texts for match in CLOCK_TIME.finditer(text) if not match[3]]
    timed = [x for x in values if isinstance(x, time | timedelta) and part.table.grid.unit == "row"]
    stored = list(filter(None, map(seconds_in, timed)))
    if any(seconds % 60 for seconds in stored) and not pairs:
        return "h:mm"
    if not (pairs or stored) or said == "h:mm" or (said and not stored):
        return said
    # Few pieces take hours, and few lots a day or more.
    long = [text for text in pairs if int(text[:-3]) >= 24]
    is_short = entry.per not in (None, LOT) or entry.unit in ("minutes", "seconds")
    if said or (entry.unit != "hours" and (is_short or long)):
        cause = f'{shown(str([*long, *pairs, *timed][0]))} may be "h:mm" or "mm:ss"'
        part.doubt(cause, None, column, part.key(column, "format"))
    return None


def _number_format(draft: Draft, column: int, entry: Column) -> str | None:
    """Whether a number among moments is a date that lost its format, or a time since the start."""
    part, texts = draft.part, [text for text in draft.filled(column) if not is_nothing(text)]
    numbers = [float(text.replace(",", ".")) for text in texts if _NUMBER.fullmatch(text)]
    says_date = bool(re.search("(?i)dat[eu]|termin", draft.header[column]))
    if says_date and entry.role in FUZZY_ROLES and any(map(_may_be_fuzzy, texts)):
        return "date"
    if not numbers or entry.unit or (entry.role == "lock" and {*numbers} <= {0, 1}):
        return draft.meanings[column].column.format
    start = checked_clock(draft.reading.start, "days").start
    is_actual = "actual" in entry.role or part.kind == PROGRESS
    is_dated = says_date or is_actual or any(map(dates.is_date, texts))
    is_dated = is_dated or any(re.fullmatch(r"0\d\.\d\d", text) for text in texts)  # with no year
    has_dates = is_dated or any("dat" in draft.header[c].lower() for c in part.of(*MOMENTS))
    if entry.role == "deadline" and {*numbers} == {1} and draft.part.of("due"):
        if column not in draft.stated:
            draft.doubt([column], "its 1 may say that the due date is a hard one")
    elif has_dates and (start or says_date) and all(dates.may_be_date(x, None) for x in numbers):
        return "date"
    if start and not is_actual and (is_dated or all(dates.may_be_date(x, start) for x in numbers)):
        cause = f'{numbers[0]:.15g} may be a "date", or a "number" since the start'
        part.doubt(cause, None, column, part.key(column, "format"))
    return None


def _may_be_fuzzy(text: str) -> bool:
    """As the date 10/12/14 may."""
    return len(text) < 9 and dates.is_date(text) and not dates.is_date(text, False)


def draft_notation(drafts: Sequence[Draft], reading: Reading) -> None:
    """The decimal mark and the order of day and month, as far as the cells show them."""
    columns = [(d, c, e.role) for d in drafts for c, e in d.part.entries.items()]
    numeric = [(d, c) for d, c, role in columns if ROLES[role].cells not in _WORDY]
    numeric = [(d, c) for d, c in numeric if d.part.of("period") or not _is_no_number(d.part, c)]
    if "decimal" not in reading.settings and (mark := _decimal_mark(numeric)):
        reading.settings["decimal"] = mark
    dated = [(draft, column) for draft, column, role in columns if role in (*MOMENTS, "absences")]
    if "dates" not in reading.settings and len(orders := set(_date_orders(dated)) - {None}) == 1:
        reading.settings["dates"] = orders.pop()


def _decimal_mark(columns: list[tuple[Draft, int]]) -> str | None:
    texts = [_NO_SIGN.sub("", draft.part.cells[column].lines) for draft, column in columns]
    text = "\n".join(texts)
    # Where commas join a time's numbers, 3,5 may be a time that lacks its third.
    if any(_TRIPLE.search(draft.part.cells[column].lines) for draft, column in columns):
        text = _PAIR.sub("", text)
    sure = {mark for mark, sign in ((".", _POINT), (",", _COMMA)) if sign.search(text)}
    if len(sure := sure | {match[2] for match in _BOTH.finditer(text)}) == 1:
        return sure.pop()
    marks = set()
    for (draft, column), own in zip(columns, texts, strict=True):
        # Thousands of hours are rare, and our own files have no marks for thousands.
        marks |= (found := set(_THREE_PLACES.findall(own)))
        usual = "," if draft.part.table.grid.delimiter == ";" else "."
        is_hours = draft.part.entries[column].unit in ("hours", "days") and found == {usual}
        if draft.part.ours and found == {draft.part.table.grid.delimiter}:
            return "."  # a spreadsheet that parts cells by commas has marked the thousands
        if found and not (draft.part.ours or is_hours):
            return None
    return marks.pop() if len(marks) == 1 else "," if sure and not marks else None


def _date_orders(columns: list[tuple[Draft, int]]) -> Iterator[str | None]:
    for draft, column in columns:
        yield draft.meanings[column].dates
        entry = draft.part.entries[column]
        short_years = entry.role not in FUZZY_ROLES or entry.format == "date"
        for text in draft.filled(column):
            shape = text[4:5] != "-" and dates.is_date(text, short_years) and dates.date_shape(text)
            if shape and (shape["mark"], order := dates.order_shown(shape)) != (".", "day-first"):
                yield order


def draft_words(draft: Draft) -> None:
    """What statuses, priorities and units mean. An unknown one is a doubt once it is read."""
    part, reading = draft.part, draft.reading
    for column in part.of(*STAGES, "priority", *UNIT_ROLES * (part.kind != "settings")):
        role, texts = part.entries[column].role, draft.filled(column)
        # Beside ticks alone, a blank may mean no.
        has_blanks = role == "active" and not (texts and {*map(str.lower, texts)} <= YES)
        for text in texts + [""] * has_blanks:
            meant = _word(role, text, draft.meanings[column].stem) if text else entries.OPEN
            if meant is not None and reading.word(role, text) is None:
                reading.learn(role, text, meant)
        if role == "status" and part.kind == WORK and column not in draft.stated:
            _check_status_of_jobs(draft, column)


def _word(role: str, text: str, heading: str) -> object:
    if role in UNIT_ROLES:
        return (said := headings.unit_in_cell(text)) and entries.unit_text(said)
    if role == "priority":
        return known.PRIORITIES.get(text.lower())
    if role in ("active", "done") and text.lower() in YES | NO:
        if (text.lower() in YES) == (role == "active"):
            return entries.OPEN
        return entries.INACTIVE if role == "active" or heading in known.INACTIVE else entries.CLOSED
    codes = headings.words(text)  # SAP lists several
    if {"cnf", "teco", "clsd"} & set(codes):
        return entries.CLOSED
    return entries.OPEN if codes and set(codes) <= known.OPEN else _STAGES.get("".join(codes))


def _check_status_of_jobs(draft: Draft, column: int) -> None:
    """A "Cancelled" on a job's first row alone may be meant for all its rows."""
    part, doubtful = draft.part, {x for x in draft.filled(column) if folded(x) in known.ABANDONED}
    rows = list(zip(part.jobs(), part.cells[column].names, strict=True)) if doubtful else []
    blank = {job for job, text in rows if not text}
    if found := [text for job, text in rows if job in blank and text in doubtful]:
        flag = option("columns", f"column job_status={part.table.labels[column]}")
        cause = f"{shown(found[0])} may be meant for one step, or for its whole job"
        draft.doubt([column], cause, f"fill in each row, or set {flag}")
