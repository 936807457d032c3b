"""The rows of a table that hold data, kept column by column."""

import re
from collections.abc import Iterator
from itertools import chain
from operator import itemgetter
from typing import Any

from fjspf._formats.request import Request, at, check_version, listed
from fjspf._formats.tables.cells import PLAIN_TYPES, Cells, read_name
from fjspf._formats.tables.columns import Columns
from fjspf._formats.tables.grid import Row, Table, as_text, is_blank
from fjspf._formats.tables.vocabulary import NO_MACHINE, UNITS

DITTO = ('"', "''", '-"-', "\u3003")  # as good as a blank: the same as above

_SUMS = ("total", "totals", "subtotal", "sub-total", "sub total", "grand total", "sum", "summe")
_TOTALS = {word + end for word in _SUMS for end in ("", ":")}
_NO_WORK = _TOTALS | NO_MACHINE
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
        # Equal texts become one object, which makes later passes much quicker. That does not pay
        # in a wide table's columns of times, which are mostly blank and are read once.
        shared = dict[str, str]().setdefault
        keys = _key_columns(table, request) if table.grid.delimiter else []
        is_long = len(keys) > 2
        for batch in filter(None, _data_batches(table, request, totals=not ours)):
            numbers, cells = zip(*batch, strict=True)
            self.numbers += numbers
            for column, more in zip(
                range(len(self.columns)), zip(*cells, strict=False), strict=False
            ):
                self.columns[column] += (
                    map(shared, more, more) if is_long or column in keys else more
                )
        if table.grid.hidden and (hidden := [n for n in self.numbers if n in table.grid.hidden]):
            request.concerns.append(
                f"used the hidden rows {listed(hidden)}, so the plan may hold work that was "
                "filtered out: delete the rows that should not count"
            )

    def names(self, column: int) -> list[str]:
        if column not in self._names:
            cells = self.columns[column]
            if not self.is_plain(column):
                return [read_name(cell, self.ours) for cell in cells]
            known = {cell: read_name(cell, self.ours) for cell in set(cells)}
            known |= {} if self.ours else {mark: "" for mark in DITTO if mark in known}
            if all(cell == name for cell, name in known.items()):
                return self._names.setdefault(column, cells)
            self._names[column] = list(map(known.__getitem__, cells))
        return self._names[column]

    def is_plain(self, column: int) -> bool:
        """Whether its cells can be keys, so that each distinct one is read once."""
        return (
            bool(self.table.grid.delimiter) or set(map(type, self.columns[column])) <= PLAIN_TYPES
        )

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
    return chain.from_iterable(_data_batches(table, request, totals))


def _data_batches(table: Table, request: Request, totals: bool) -> Iterator[list[tuple[int, Row]]]:
    below: list[tuple[int, Row]] = []
    skipped, keys = [], _key_columns(table, request)
    top, cells = next(table.rows(), (0, ()))
    has_units = _row_of_units(cells) is not None
    for batch in table.batches():
        if has_units and batch and batch[0][0] == top:
            del batch[0]
        rows = list(map(itemgetter(1), batch))
        if not below and _are_all_work(table, rows, keys):
            yield batch
            continue
        kept = []
        for number, row in batch:
            if totals and _is_total(row, keys):
                skipped.append(number)
            elif "" in row and (remark := _remark(row)):
                below += [] if remark.startswith(("#", "//")) else [(number, row)]
            else:
                kept += [*below, (number, row)]  # not the last, so a reader will say what they lack
                below.clear()
        yield kept
    if skipped:
        request.notes.append(f"ignored the totals in {table.grid.unit} {listed(skipped)}")
    if below:
        request.notes.append(f"ignored the remarks from {table.grid.place(below[0][0])} on")


def _key_columns(table: Table, request: Request) -> list[int]:
    """The columns that say which work a row is. A table of machines or dates has none."""
    columns = Columns(table, named=request.columns)
    jobs = columns.candidates("job")[:1]
    steps = (columns.candidates("step") + columns.candidates("operation"))[:1]
    found = jobs + steps + columns.candidates("machine")[:1]
    return found if steps or len(found) > 1 else columns.candidates("job")[:2]


def _are_all_work(table: Table, rows: list[Row], keys: list[int]) -> bool:
    """A quick test, which spares most rows a closer look."""
    if len(keys) < 2:
        return not keys
    if any(not all(map(itemgetter(k), rows)) and "" in map(itemgetter(k), rows) for k in keys[:-1]):
        return False
    last = table.texts(rows, keys[-1])
    return "" not in last and _NO_WORK.isdisjoint(map(str.lower, last))


def _is_total(row: Row, keys: list[int]) -> bool:
    """A row that says Total, and lacks what work would have. So a job may be named Total."""
    filled = [cell for column in keys if (cell := row[column]) != ""]
    if len(filled) == len(keys):
        words = [str(cell).lower() for cell in filled]
        return len(keys) > 1 and (
            words[-1] in _TOTALS or (words[0] in _TOTALS and _NO_WORK.issuperset(words))
        )
    said = [cell for cell in (*filled, row[0]) if isinstance(cell, str)]
    found = [cell for cell in said if _TOTAL.fullmatch(cell.strip())]
    return bool(found) and (len(filled) < 2 or row[keys[-1]] == "")


def may_be_summary(name: str) -> bool:
    return name.lower() in ("average", "mean", "capacity") or bool(_TOTAL.fullmatch(name))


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
