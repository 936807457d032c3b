"""Tells a table's rows of data from its totals, remarks, comments and row of units."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fjspf._formats.request import Request, listed
from fjspf._formats.tables.meaning.columns import Columns
from fjspf._formats.tables.sources.grid import Row, Table, as_text, is_blank
from fjspf._formats.tables.values.cells import is_absent
from fjspf._formats.tables.words.vocabulary import NO_MACHINE, UNIT_WORDS

_SUMS = ("total", "totals", "subtotal", "sub-total", "sub total", "grand total", "sum", "summe")
_TOTALS = {word + end for word in _SUMS for end in ("", ":")}
_NO_WORK = _TOTALS | NO_MACHINE
_TOTAL = re.compile(
    r"(?:(?:grand |sub-? ?)?totals?|sum|summe|gesamt|合计)(?:\b.{0,40})?|.{1,40} (?:sub)?total:?",
    re.IGNORECASE,
)


class Sieve:
    """Goes through a table once. Rows that say Total are left out only if `totals`."""

    def __init__(self, table: Table, request: Request, totals: bool) -> None:
        self._table, self._request, self._totals = table, request, totals
        self.keys = _key_columns(table, request)
        top, cells = next(table.rows(), (0, ()))
        self.units = _row_of_units(cells)  # by column
        self._units_row = None if self.units is None else top
        self._skipped: list[int] = []
        self._remarks: list[tuple[int, Row]] = []  # since the last row of data

    def rows(self) -> Iterator[tuple[int, Row]]:
        yield from self._kept(self._table.rows())
        self._tell()

    def batches(self) -> Iterator[tuple[Sequence[int], Sequence[Row]]]:
        """The same as row numbers and columns. Most batches need no look at each row."""
        for batch in self._table.batches():
            numbers, rows = zip(*batch, strict=True)
            columns = list(zip(*rows, strict=True)) if len(set(map(len, rows))) == 1 else []
            if self._table.is_tidy(numbers[-1], columns) and self._are_all_work(numbers, columns):
                yield numbers, columns
            elif kept := list(self._kept(self._table.tidied(batch))):
                numbers, rows = zip(*kept, strict=True)
                yield numbers, list(zip(*rows, strict=False))
        self._tell()

    def _are_all_work(self, numbers: Sequence[int], columns: Sequence[Row]) -> bool:
        has_units = self._units_row is not None and numbers[0] <= self._units_row
        if self._remarks or has_units or len(self.keys) == 1:
            return False
        if any("" in columns[key] for key in self.keys):
            return False
        last = self._table.texts(columns[self.keys[-1]]) if self.keys else ()
        return _NO_WORK.isdisjoint(map(str.lower, last))

    def _kept(self, rows: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
        for number, row in rows:
            if number == self._units_row:
                continue
            if self.keys and self._totals and _is_total(row, self.keys):
                self._skipped.append(number)
            elif self.keys and "" in row and (remark := _remark(row)):
                self._remarks += [] if remark.startswith(("#", "//")) else [(number, row)]
            else:
                yield from self._remarks  # they were not the last, so a reader says what they lack
                self._remarks.clear()
                yield number, row

    def _tell(self) -> None:
        grid, notes = self._table.grid, self._request.notes
        if self._skipped:
            notes.append(f"ignored the totals in {grid.unit} {listed(self._skipped)}")
        if self._remarks:
            notes.append(f"ignored the remarks from {grid.place(self._remarks[0][0])} on")


def _key_columns(table: Table, request: Request) -> list[int]:
    """The columns that say which work a row is. A table of machines or dates has none."""
    columns = Columns(table, named=request.columns)
    jobs = columns.candidates("job")[:1]
    steps = (columns.candidates("step") + columns.candidates("operation"))[:1]
    found = jobs + steps + columns.candidates("machine")[:1]
    return found if steps or len(found) > 1 else columns.candidates("job")[:2]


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


def ends_in_sums(columns: list[list[Any]]) -> bool:
    """Whether the last row says Total and sums up every column that it fills, even the steps."""
    filled = [cells for cells in columns if len(cells) > 2 and not is_blank(cells[-1])]
    if len(filled) < 2 or as_text(filled[0][-1]).lower() not in _TOTALS:
        return False
    try:
        numbers = [
            [float(as_text(cell).replace(",", ".")) for cell in cells if not is_absent(cell)]
            for cells in filled[1:]
        ]
    except ValueError:
        return False
    return all(each and math.isclose(sum(each[:-1]), each[-1]) for each in numbers)


def may_be_summary(name: str) -> bool:
    return name.lower() in ("average", "mean", "capacity") or bool(_TOTAL.fullmatch(name))


def _row_of_units(row: Row) -> dict[int, str] | None:
    texts = {c: as_text(cell).strip("()[]").lower() for c, cell in enumerate(row) if cell != ""}
    if set(texts.values()) == {"-"}:
        return {}
    if "" not in row[:3] or any(char.isdigit() for char in "".join(texts.values())):
        return None
    return {
        column: UNIT_WORDS[text] for column, text in texts.items() if text in UNIT_WORDS
    } or None


def _remark(row: Row) -> str | None:
    cells = (cell for cell in row if cell != "" and not is_blank(cell))
    first = as_text(next(cells))
    is_prose = first.count(" ") > 1 or first.startswith(("#", "//"))
    is_prose = is_prose or first.lower().rstrip(":") in ("total", "totals", "sum")
    return first if is_prose and next(cells, None) is None else None
