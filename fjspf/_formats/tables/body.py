"""The rows of a table that hold data, kept column by column."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

from fjspf._formats.request import Request, at, check_version, listed
from fjspf._formats.tables.cells import PLAIN_TYPES, Cells, read_name
from fjspf._formats.tables.columns import Columns
from fjspf._formats.tables.grid import Row, Table, as_text, is_blank
from fjspf._formats.tables.vocabulary import UNITS

DITTO = ('"', "''", '-"-', "\u3003")  # as good as a blank: the same as above
BATCH = 200  # rows; so few die young, and spare the garbage collector

_TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|合计)(?:\b.{0,40})?|.{1,40} (?:sub)?total:?",
    re.IGNORECASE,
)


class Body:
    def __init__(self, table: Table, request: Request, ours: bool) -> None:
        self.table, self.ours = table, ours
        self.numbers: list[int] = []
        self.columns: list[list[Any]] = [[] for _ in table.header]
        self.units = _row_of_units(next(table.rows(), (0, ()))[1]) or {}
        self._names: dict[int, list[str]] = {}
        rows = data_rows(table, request, totals=not ours)
        while batch := list(islice(rows, BATCH)):
            numbers, cells = zip(*batch, strict=True)
            self.numbers += numbers
            for column, more in zip(self.columns, zip(*cells, strict=False), strict=False):
                column += more
        if table.grid.hidden and (hidden := [n for n in self.numbers if n in table.grid.hidden]):
            request.concerns.append(
                f"used the hidden rows {listed(hidden)}, so the plan may hold work that was "
                "filtered out: delete the rows that should not count"
            )

    def names(self, column: int) -> list[str]:
        if column not in self._names:
            cells = self.columns[column]
            if not set(map(type, cells)) <= PLAIN_TYPES:
                return [read_name(cell, self.ours) for cell in cells]
            known = {cell: read_name(cell, self.ours) for cell in set(cells)}
            known |= {} if self.ours else dict.fromkeys(DITTO, "")
            self._names[column] = list(map(known.__getitem__, cells))
        return self._names[column]

    def place(self, row: int) -> str:
        return self.table.grid.place(self.numbers[row])

    def cell(self, row: int, column: int) -> str:
        return self.table.cell(self.numbers[row], column)


def filled_down(names: list[str]) -> list[str]:
    last = ""
    return [last := name or last for name in names] if "" in names else names


def is_ours(table: Table, columns: Columns) -> bool:
    """Whether the table carries our version, which must then be one that we know."""
    column = columns.one("fjspf_version")
    if column is None:
        return False
    for number, row in table.rows():
        if (version := Cells(table, [], None).moment(number, row, column)) is not None:
            with at(table.grid.place(number)):
                check_version(version)
            break
    return True


def data_rows(table: Table, request: Request, totals: bool) -> Iterator[tuple[int, Row]]:
    """The rows but for comments, units under the header, `totals`, and remarks at the foot."""
    below: list[tuple[int, Row]] = []
    skipped = []
    rows = table.rows()
    if _row_of_units(next(table.rows(), (0, ()))[1]) is not None:
        next(rows)
    keys = _key_columns(table)
    for entry in rows:
        if "" in (row := entry[1]):
            if totals and _is_total(row, keys):
                skipped.append(entry[0])
                continue
            if keys and (remark := _remark(row)):
                below += [] if remark.startswith(("#", "//")) else [entry]
                continue
        if below:
            yield from below  # they were not the last, so the reader will say what they lack
            below.clear()
        yield entry
    if skipped:
        request.notes.append(f"ignored the totals in {table.grid.unit} {listed(skipped)}")
    if below:
        request.notes.append(f"ignored the remarks from {table.grid.place(below[0][0])} on")


def _key_columns(table: Table) -> list[int]:
    """The columns that say which work a row is. A table of machines or dates has none."""
    columns = Columns(table)
    jobs = columns.candidates("job")[:1]
    steps = (columns.candidates("step") + columns.candidates("operation"))[:1]
    found = jobs + steps + columns.candidates("machine")[:1]
    return found if jobs or steps else [0, 1, 2] * (len(table.header) > 3 and not found)


def _is_total(row: Row, keys: list[int]) -> bool:
    """A row that says Total, and lacks what work would have. So a job may be named Total."""
    filled = [cell for column in keys if (cell := row[column]) != ""]
    if len(filled) == len(keys) or len(filled) > 2:
        return False
    said = [cell for cell in (*filled, row[0]) if isinstance(cell, str) and cell[-1:] != "0"]
    found = [cell for cell in said if _TOTAL.fullmatch(cell.strip())]
    return bool(found) and (len(filled) < 2 or row[keys[-1]] == "")


def _row_of_units(row: Row) -> dict[int, str] | None:
    texts = {c: as_text(cell).strip("()[]").lower() for c, cell in enumerate(row) if cell != ""}
    if set(texts.values()) == {"-"}:
        return {}
    if "" not in row[:3] or any(char.isdigit() for char in "".join(texts.values())):
        return None
    return {column: UNITS[text] for column, text in texts.items() if text in UNITS} or None


def _remark(row: Row) -> str | None:
    cells = (cell for cell in row if cell != "" and not is_blank(cell))
    first = as_text(next(cells))
    is_prose = first.count(" ") > 1 or first.startswith(("#", "//"))
    is_prose = is_prose or first.lower().rstrip(":") in ("total", "totals", "sum")
    return first if is_prose and next(cells, None) is None else None
